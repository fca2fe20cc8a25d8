//! A session's file has one JSON object on each line: a header, and then events in the order in which they passed.
//! It is only appended to, so any start of it is a recording too.

use serde::{Deserialize, Serialize};

pub(super) const FORMAT: u32 = 1;
pub(crate) const EXTENSION: &str = "session";

#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    pub format: u32,
    pub caext: String,
    pub started: String,
    pub command: Vec<String>,
    /// The position in `command` of the script's file; none if the script came on standard input.
    pub file: Option<usize>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Line {
    /// Microseconds since the start.
    pub us: u64,
    #[serde(flatten)]
    pub event: Event,
}

/// Text comes in the pieces in which it was read, which may end anywhere.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Event {
    In(String),
    Out(String),
    Err(String),
    /// Why the recorded script may not be the one that the solver read.
    Doubt(String),
    End(Ending),
}

/// It has either an exit code or a signal.
#[derive(Serialize, Deserialize)]
pub(super) struct Ending {
    pub code: Option<i32>,
    pub signal: Option<i32>,
    pub cpu_us: u64,
    pub memory_bytes: u64,
}
