//! The run folder. `journal.jsonl` is the record: a benchmark is done once its line is whole.
//! Every other file is replaced whole or can be made again, so a run may be killed at any moment.

mod answers;
mod compat;
mod exhibits;
mod journal;
mod merge;
mod records;
mod stored_findings;
mod tally;
mod tried;
mod writer;

use std::path::{Path, PathBuf};

pub use answers::{Answers, SetAnswers};
pub use exhibits::Exhibits;
pub use merge::merge;
pub(crate) use records::without_version;
pub use records::{Entry, Machine, Row, RunInfo, Setup, Shards, SolverInfo, inert};
pub use tally::{FeatureTally, Point, SolverTally, Tally};
pub use tried::Tried;
pub(crate) use writer::Writer;

use crate::base::{At, Result, read_versioned, refuse};

pub const MOST_SHARDS: u64 = 100_000;
const JOURNAL: &str = "journal.jsonl";
pub(crate) const HISTORY: &str = "history.json";

/// A run folder, opened for reading.
pub struct Folder {
    pub path: PathBuf,
    pub info: RunInfo,
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self> {
        if !path.join("run.json").exists() {
            refuse!("{} is not a run folder: it has no run.json", path.display());
        }
        let info: RunInfo = read_versioned(&path.join("run.json"))?;
        if !info.setup.limits.is_in_range() || !(1..=MOST_SHARDS).contains(&info.shards.count) {
            refuse!(
                "{}: the time limit or the number of shards is out of range",
                path.join("run.json").display()
            );
        }
        Ok(Self { path: path.into(), info })
    }

    /// Keeps any other process from writing to the folder while the file is open.
    pub fn lock(path: &Path) -> Result<std::fs::File> {
        let file = std::fs::File::options().create(true).append(true).open(path.join(".lock")).at(path)?;
        match file.try_lock() {
            Err(std::fs::TryLockError::WouldBlock) => refuse!("another run is using {}", path.display()),
            // Some network file systems have no locks.
            _ => Ok(file),
        }
    }
}
