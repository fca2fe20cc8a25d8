//! What the journal keeps beside a benchmark's rows, so that a reader can see what they came from.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The most bytes that are kept of a script, and of one solver's output.
const MOST_BYTES: usize = 4096;

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Exhibits {
    /// Where the script is: an absolute path, or one within the run folder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The script, without its middle if it is long.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<String>,
    /// What solvers printed, by their names, and shortened likewise.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub outputs: BTreeMap<String, String>,
}

impl Exhibits {
    pub(super) fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

/// The start and the end of a long text. Queries and crash reports come last, so the end matters.
pub(super) fn excerpt(text: &str) -> String {
    if text.len() <= MOST_BYTES {
        return text.into();
    }
    let head = text.floor_char_boundary(MOST_BYTES / 2);
    let tail = text.floor_char_boundary(text.len() - MOST_BYTES / 2);
    format!("{}\n--- the middle is left out ---\n{}", &text[..head], &text[tail..])
}

/// Where in a run folder the script of this number is kept, if caext generated it.
pub(super) fn generated_file(number: u64) -> String {
    format!("inputs/{number}.smt2")
}
