//! Uncaught exceptions of Java, Python and OCaml. The site is the exception's name with the innermost function,
//! and leaves out its message, which may quote the input.

/// How each report starts.
pub(super) const SIGNS: [&str; 3] =
    ["exception in thread \"", "traceback (most recent call last)", "fatal error: exception "];

pub(super) fn site(lines: &[&str]) -> Option<String> {
    let [java, python, ocaml] =
        SIGNS.map(|sign| lines.iter().position(|line| line.to_lowercase().contains(sign)));
    let (name, function) = match (java, python, ocaml) {
        (Some(start), ..) => of_java(&lines[start..]),
        (_, Some(start), _) => of_python(&lines[start + 1..]),
        (_, _, Some(start)) => of_ocaml(&lines[start..]),
        _ => return None,
    };
    let name = name.and_then(|name| name.split([':', '(', ' ']).next()).unwrap_or("exception");
    Some(format!("uncaught {name}{}", function.map_or(String::new(), |function| format!(" in {function}"))))
}

type Parts<'a> = (Option<&'a str>, Option<&'a str>);

fn of_java<'a>(lines: &[&'a str]) -> Parts<'a> {
    let name = lines[0].split_once("thread \"").and_then(|(_, rest)| Some(rest.split_once("\" ")?.1));
    let frames = lines.iter().filter_map(|line| line.trim().strip_prefix("at ")?.split('(').next());
    // The runtime's own frames are the same for many bugs, and the top of a full stack is anywhere in the cycle.
    let own = frames.filter(|frame| !frame.starts_with("java."));
    (name, if lines[0].contains("StackOverflowError") { own.take(50).min() } else { own.take(1).next() })
}

fn of_python<'a>(lines: &[&'a str]) -> Parts<'a> {
    let end = lines.iter().position(|line| !line.starts_with(' ')).unwrap_or(lines.len());
    let frame = lines[..end].iter().rfind(|line| line.trim().starts_with("File \""));
    (lines.get(end).copied(), frame.and_then(|frame| Some(frame.rsplit_once(", in ")?.1)))
}

fn of_ocaml<'a>(lines: &[&'a str]) -> Parts<'a> {
    let name = lines[0].split_once("exception ").map(|(_, name)| name);
    let frames =
        lines.iter().filter_map(|line| line.strip_prefix("Raised at ").or(line.strip_prefix("Called from ")));
    (name, frames.filter_map(|frame| frame.split(' ').next()).find(|frame| !frame.starts_with("Stdlib")))
}
