//! All that a process printed, as text for a finding to keep.

use crate::process::{End, Output};

const MOST_BYTES: usize = 1 << 20;
/// What the labels and the notes on gaps can take.
const FRAME_BYTES: usize = 256;

/// Both streams and the end. If they are too long, each keeps its start and its end.
pub(super) fn of(output: &Output, path: Option<&str>) -> String {
    let stdout = without_path(&output.stdout, path);
    let stderr = without_path(&output.stderr, path);
    let room = MOST_BYTES - FRAME_BYTES;
    // Each stream gets half, and whatever the other does not need.
    let for_stderr = stderr.len().min(room - stdout.len().min(room / 2));
    format!(
        "--- standard output ---\n{}--- standard error ---\n{}--- the solver {} ---\n",
        shortened(&stdout, room - for_stderr),
        shortened(&stderr, for_stderr),
        how(output.end)
    )
}

/// The name of the input file means nothing to the user, and differs from run to run.
pub(super) fn without_path(text: &str, path: Option<&str>) -> String {
    path.map_or_else(|| text.into(), |path| text.replace(path, "input"))
}

/// How the process ended, as the rest of a sentence about it.
pub(super) fn how(end: End) -> String {
    match end {
        End::Ready => "waited for the next script".into(),
        End::Exited(code) => format!("exited with code {code}"),
        End::Signalled(signal) => match signal_hook::low_level::signal_name(signal) {
            Some(name) => format!("was ended by {name}"),
            None => format!("was ended by signal {signal}"),
        },
        End::Timeout => "was stopped at the time limit".into(),
        End::Memout => "was stopped at the memory limit".into(),
        End::Flood => "was stopped at the limit on output".into(),
        End::Prompt => "was stopped while it waited for a person".into(),
        End::Unrecorded => "has no recorded end".into(),
    }
}

pub(super) fn shortened(text: &str, room: usize) -> String {
    let mut kept = if text.len() <= room {
        text.to_owned()
    } else {
        format!("{}\n--- the middle is left out ---\n{}", head(text, room / 2), tail(text, room / 2))
    };
    if !kept.is_empty() && !kept.ends_with('\n') {
        kept.push('\n');
    }
    kept
}

pub(super) fn head(text: &str, bytes: usize) -> &str {
    &text[..text.floor_char_boundary(bytes)]
}

pub(super) fn tail(text: &str, bytes: usize) -> &str {
    &text[text.floor_char_boundary(text.len().saturating_sub(bytes))..]
}
