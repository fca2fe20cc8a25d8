//! Quotes text in Markdown. A solver's output cannot break out of its fence.

/// The longest formula or model that a report shows in full.
const MOST_SHOWN: usize = 20_000;

/// Text in Markdown's backticks, whatever it holds.
pub fn code(text: &str) -> String {
    let fence = fence(text, 1);
    let text = text.replace(['\n', '\r'], " ");
    if fence.len() > 1 { format!("{fence} {text} {fence}") } else { format!("`{text}`") }
}

/// A fenced block, cut short if it is long.
pub(super) fn block(language: &str, text: &str) -> String {
    let fence = fence(text, 3);
    let shown = &text[..text.floor_char_boundary(MOST_SHOWN)];
    format!(
        "{fence}{language}\n{}{}\n{fence}",
        shown.trim().replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), " "),
        if shown.len() < text.len() { "\n; cut short here" } else { "" }
    )
}

fn fence(text: &str, least: usize) -> String {
    "`".repeat(text.split(|c| c != '`').map(|run| run.len() + 1).fold(least, usize::max))
}
