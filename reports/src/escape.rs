//! Users' text as text, in each format.

/// Control characters would move a terminal's cursor, and XML has no way to write them.
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { '\u{fffd}' } else { c })
        .collect()
}

fn replacing(text: &str, special: impl Fn(char) -> Option<String>) -> String {
    printable(text).chars().map(|c| special(c).unwrap_or_else(|| c.into())).collect()
}

pub(crate) fn xml(text: &str) -> String {
    replacing(text, |c| matches!(c, '<' | '>' | '&' | '"' | '\'').then(|| format!("&#{};", c as u32)))
}

pub(crate) fn markdown(text: &str) -> String {
    replacing(text, |c| match c {
        '<' | '>' | '&' => Some(format!("&#{};", c as u32)),
        _ => "\\`*_[]|~#!$".contains(c).then(|| format!("\\{c}")),
    })
}

pub(crate) fn latex(text: &str) -> String {
    replacing(text, |c| {
        let name = match c {
            '\\' => "textbackslash",
            '~' => "textasciitilde",
            '^' => "textasciicircum",
            '<' => "textless",
            '>' => "textgreater",
            '|' => "textbar",
            // At the start of a row these would be read as part of the `\\` before them.
            '[' | ']' | '*' => return Some(format!("{{{c}}}")),
            '\u{fffd}' => return Some("?".into()),
            _ => return "&%$#_{}".contains(c).then(|| format!("\\{c}")),
        };
        Some(format!("\\{name}{{}}"))
    })
}
