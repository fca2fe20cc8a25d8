//! What the subcommands share: reading arguments and files, and showing errors.

use std::io::IsTerminal;
use std::time::Duration;

use annotate_snippets::{Level, Renderer, Snippet};
use caext_smtlib::Error;

/// A positive number of seconds.
pub fn seconds(text: &str) -> Result<Duration, String> {
    const MOST: f64 = 1e9;
    let number = text.parse().ok().filter(|&number: &f64| number > 0.0 && number <= MOST);
    number
        .map(Duration::from_secs_f64)
        .ok_or_else(|| format!("expected a number of seconds above 0 and up to {MOST}"))
}

/// The place of an error in its text, underlined.
pub fn snippet(name: &str, text: &str, error: &Error) -> String {
    const CONTEXT: usize = 50;
    let (line, at) = (error.position(text).0, text.floor_char_boundary(error.span.start));
    let start = text[..at]
        .rfind('\n')
        .map_or(0, |newline| newline + 1)
        .max(text.floor_char_boundary(at.saturating_sub(CONTEXT)));
    let end = text[at..]
        .find('\n')
        .map_or(text.len(), |length| at + length)
        .min(text.floor_char_boundary(at + CONTEXT));
    let shown: String =
        text[start..end].chars().map(|c| if c.is_ascii_control() { ' ' } else { c }).collect();
    let marked = Level::Error.span(at - start..error.span.end.clamp(at, end) - start);
    let title = error.located(name, text);
    let message =
        Level::Error.title(&title).snippet(Snippet::source(&shown).line_start(line).annotation(marked));
    let is_coloured =
        std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if is_coloured { Renderer::styled() } else { Renderer::plain() }.render(message).to_string()
}
