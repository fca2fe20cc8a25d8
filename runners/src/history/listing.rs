//! The outcome of a comparison, as a run folder stores it in `history.json`. The reports are made from it.

use serde::{Deserialize, Serialize};

use super::{Moment, Record, Slowdown};
use crate::base::{At, FORMAT, Kind, Result, State, read_versioned, write_whole};
use crate::findings::Witness;
use crate::folder::{Folder, HISTORY};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct History {
    pub format: u32,
    /// Whether there was a baseline or a ledger.
    pub has_record: bool,
    pub has_baseline: bool,
    /// The worst first.
    pub bugs: Vec<Listed>,
    pub slowdowns: Vec<Slowdown>,
    pub warnings: Vec<String>,
    /// Whether some of the work failed, so that no gate may pass. A warning says which.
    pub has_failed: bool,
    /// How many stored witnesses were replayed, and how long the whole comparison took.
    pub replayed: usize,
    pub seconds: f64,
}

/// A bug as this run sees it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Listed {
    pub state: State,
    /// Why it has that state, as a clause.
    pub reason: String,
    /// Whether behaviour bears the state out. Otherwise only the shape speaks for it.
    pub is_confirmed: bool,
    pub id: String,
    /// The names of the solvers that show it, or that used to.
    pub solvers: Vec<String>,
    pub kind: Kind,
    pub shape: String,
    pub grounds: String,
    /// This run's findings of it. There are none if only a stored witness shows it.
    pub findings: Vec<String>,
    pub example: Option<Witness>,
    pub first_seen: Option<Moment>,
    pub note: String,
    pub url: String,
}

impl History {
    pub(super) fn new(record: &Record) -> Self {
        Self {
            format: FORMAT,
            has_record: record.baseline.is_some() || record.ledger.is_some(),
            has_baseline: record.baseline.is_some(),
            bugs: Vec::new(),
            slowdowns: Vec::new(),
            warnings: Vec::new(),
            has_failed: false,
            replayed: 0,
            seconds: 0.0,
        }
    }

    pub(super) fn note_failure(&mut self, warning: Option<String>) {
        self.has_failed |= warning.is_some();
        self.warnings.extend(warning);
    }

    pub fn count(&self, state: State) -> usize {
        self.bugs.iter().filter(|bug| bug.state == state).count()
    }

    /// The worst bug that a finding of this run belongs to.
    pub fn bug_of(&self, finding: &str) -> Option<&Listed> {
        self.bugs.iter().find(|bug| bug.findings.iter().any(|id| id == finding))
    }

    /// The history that a run stored when it ended, if it did.
    pub fn stored_in(folder: &Folder) -> Result<Option<Self>> {
        let path = folder.path.join(HISTORY);
        path.exists().then(|| read_versioned(&path)).transpose()
    }

    pub fn store_in(&self, folder: &Folder) -> Result<()> {
        let path = folder.path.join(HISTORY);
        write_whole(&path, serde_json::to_string_pretty(self).at(&path)? + "\n")
    }

    /// Adds the history of another shard. A bug takes the worse of its two states, and a shard that saw
    /// it fixed knows more than one that did not see it.
    pub fn add(&mut self, other: Self) {
        for mut bug in other.bugs {
            let Some(own) = self.bugs.iter_mut().find(|own| own.id == bug.id) else {
                self.bugs.push(bug);
                continue;
            };
            if bug.state < own.state {
                std::mem::swap(own, &mut bug);
            }
            bug.findings.retain(|id| !own.findings.contains(id));
            own.findings.extend(bug.findings);
        }
        self.bugs.sort_by_key(|bug| bug.state);
        self.slowdowns.extend(other.slowdowns);
        // An id under `known` that one shard does not match may be matched by another.
        let is_about_known = |warning: &String| warning.contains("`known`");
        self.warnings.retain(|warning| !is_about_known(warning) || other.warnings.contains(warning));
        for warning in other.warnings {
            if !is_about_known(&warning) && !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        self.has_failed |= other.has_failed;
        self.replayed += other.replayed;
        self.seconds += other.seconds;
    }
}
