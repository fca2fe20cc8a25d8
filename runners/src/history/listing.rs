//! The outcome of a comparison, as a run folder stores it in `history.json`. The reports are made from it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Moment, Record, Sighting, Slowdown};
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
    /// Every bug of the ledger as this run left it, those that were fixed long ago too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ledger: Vec<Life>,
    pub slowdowns: Vec<Slowdown>,
    pub warnings: Vec<String>,
    /// Whether some of the work failed, so that no gate may pass. A warning says which.
    pub has_failed: bool,
    /// How many stored witnesses were replayed, and how long the whole comparison took.
    pub replayed: usize,
    pub seconds: f64,
}

/// When each solver showed a bug of the ledger.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Life {
    pub id: String,
    /// By the name that a solver keeps from run to run.
    pub sightings: BTreeMap<String, Sighting>,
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

impl Life {
    /// Takes over each sighting that another shard left in a worse state, as the bug itself does.
    fn add(&mut self, other: Self) {
        for (line, theirs) in other.sightings {
            if self.sightings.get(&line).is_none_or(|own| theirs.state < own.state) {
                self.sightings.insert(line, theirs);
            }
        }
    }
}

impl History {
    pub(super) fn new(record: &Record) -> Self {
        Self {
            format: FORMAT,
            has_record: record.baseline.is_some() || record.ledger.is_some(),
            has_baseline: record.baseline.is_some(),
            bugs: Vec::new(),
            ledger: Vec::new(),
            slowdowns: Vec::new(),
            warnings: Vec::new(),
            has_failed: false,
            replayed: 0,
            seconds: 0.0,
        }
    }

    /// The findings of a run that is still going on, each as a new bug. No solver is run to compare them.
    pub fn so_far(folder: &Folder) -> Result<Self> {
        let mut history = Self::new(&Record::default());
        for finding in folder.findings()? {
            history.bugs.push(Listed {
                state: State::New,
                reason: "it has not been compared yet".into(),
                is_confirmed: true,
                example: folder.faults(&finding)?.into_iter().next().map(|fault| fault.reduced),
                grounds: finding.grounds(),
                findings: vec![finding.id.clone()],
                id: finding.id,
                solvers: vec![finding.solver],
                kind: finding.kind,
                shape: finding.shape,
                first_seen: None,
                note: String::new(),
                url: String::new(),
            });
        }
        Ok(history)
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
        for life in other.ledger {
            match self.ledger.iter_mut().find(|own| own.id == life.id) {
                Some(own) => own.add(life),
                None => self.ledger.push(life),
            }
        }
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
