//! The outcome of a comparison, as a run folder stores it in `history.json`. The reports are made from it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::bug::{Bug, Lifetime, Moment};
use super::slowdowns::Slowdown;
use crate::base::{At, FORMAT, Kind, Needs, Result, State, read_versioned, write_whole};
use crate::findings::{Witness, summary_of};
use crate::folder::{Answers, Folder, HISTORY};

/// What fails a gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum FailOn {
    /// Any finding, known ones too
    Any,
    /// A regression, or a bug that is not on record
    New,
    /// A bug that the earlier solver does not have, or that was fixed and is back
    Regression,
    /// A lost answer or a slowdown that shows again when it is measured again
    Slower,
}

impl FailOn {
    pub fn applies_to(self, state: State) -> bool {
        match self {
            Self::Any => state <= State::Known,
            Self::New => state <= State::New,
            Self::Regression => state == State::Regression,
            Self::Slower => false,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct History {
    pub format: u32,
    /// Whether there was a baseline or a ledger.
    pub has_record: bool,
    pub has_baseline: bool,
    /// Whether the run was entered into a ledger.
    #[serde(default)]
    pub is_recorded: bool,
    /// Whether it was kept out of the ledger, as a pull request's run is.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_off_record: bool,
    /// Whether it has no query in common with its baseline.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub shares_no_query: bool,
    /// By solver and workload, what should have been answered where far less was.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub expected: BTreeMap<String, BTreeMap<String, Answers>>,
    /// The gate that the run was put to, if any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fail_on: Vec<FailOn>,
    /// The solvers under test that have no earlier solver.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub uncompared: Vec<String>,
    /// Why the comparison cannot show that nothing got worse.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<String>,
    /// Why it cannot show that no answer was lost, which matters only to a gate on slowdowns.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub doubts_on_losses: Vec<String>,
    /// The worst first.
    pub bugs: Vec<BugState>,
    /// Every bug of the ledger as this run left it, those that were fixed long ago too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ledger: Vec<BugLifetimes>,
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
pub struct BugLifetimes {
    pub id: String,
    /// By the name that a solver keeps from run to run.
    #[serde(rename = "sightings")]
    pub lifetimes: BTreeMap<String, Lifetime>,
}

/// A bug as this run sees it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BugState {
    pub state: State,
    /// Why it has that state, as a clause.
    pub reason: String,
    /// Whether behaviour bears the state out. Otherwise only the shape speaks for it.
    pub is_confirmed: bool,
    /// Whether it may be a regression, which the earlier solver could not tell.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_undecided: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_flaky: bool,
    pub id: String,
    /// The names of the solvers that show it, or that used to.
    pub solvers: Vec<String>,
    pub kind: Kind,
    pub shape: String,
    pub grounds: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub needs: Option<Needs>,
    /// This run's findings of it. There are none if only a stored witness shows it.
    pub findings: Vec<String>,
    pub example: Option<Witness>,
    pub first_seen: Option<Moment>,
    pub note: String,
    pub url: String,
}

impl BugLifetimes {
    /// Takes over each lifetime that another shard left in a worse state, as the bug itself does.
    fn add(&mut self, other: Self) {
        for (line, theirs) in other.lifetimes {
            if self.lifetimes.get(&line).is_none_or(|own| theirs.state < own.state) {
                self.lifetimes.insert(line, theirs);
            }
        }
    }
}

impl BugState {
    pub(super) fn new(state: State, reason: &str, bug: &Bug) -> Self {
        let first_seen =
            bug.lifetimes.values().map(|lifetime| &lifetime.first).min_by_key(|first| &first.date);
        Self {
            state,
            reason: reason.into(),
            is_confirmed: true,
            is_undecided: false,
            is_flaky: false,
            id: bug.id.clone(),
            solvers: Vec::new(),
            kind: bug.kind,
            shape: bug.shape.clone(),
            grounds: bug.grounds.clone(),
            needs: bug.needs(),
            findings: Vec::new(),
            example: None,
            first_seen: first_seen.cloned(),
            note: bug.note.clone(),
            url: bug.url.clone(),
        }
    }

    /// The lower, the sooner it is to be read.
    pub(super) fn rank(&self) -> (State, Needs, usize, String) {
        (self.state, self.needs.unwrap_or(Needs::NoOption), self.kind.severity(), self.id.clone())
    }

    /// What went wrong, to follow the names of its solvers.
    pub fn summary(&self) -> &'static str {
        summary_of(self.kind, self.solvers.first().map_or("", String::as_str))
    }
}

impl Default for History {
    fn default() -> Self {
        Self {
            format: FORMAT,
            has_record: false,
            has_baseline: false,
            is_recorded: false,
            is_off_record: false,
            shares_no_query: false,
            expected: BTreeMap::new(),
            fail_on: Vec::new(),
            uncompared: Vec::new(),
            doubts: Vec::new(),
            doubts_on_losses: Vec::new(),
            bugs: Vec::new(),
            ledger: Vec::new(),
            slowdowns: Vec::new(),
            warnings: Vec::new(),
            has_failed: false,
            replayed: 0,
            seconds: 0.0,
        }
    }
}

impl History {
    /// The findings of a run that is still going on, each as a new bug. No solver is run to compare them.
    pub fn so_far(folder: &Folder) -> Result<Self> {
        let mut history = Self::default();
        for finding in folder.findings()? {
            let bug = Bug::new(&finding.id, "", finding.kind, &finding.shape, &finding.grounds());
            history.bugs.push(BugState {
                example: folder.witnesses(&finding)?.into_iter().next().map(|witnesses| witnesses.reduced),
                needs: finding.needs,
                solvers: vec![finding.subject().into()],
                findings: vec![finding.id],
                ..BugState::new(State::New, "it has not been compared yet", &bug)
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
    pub fn bug_of(&self, finding: &str) -> Option<&BugState> {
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
        self.bugs.sort_by_cached_key(BugState::rank);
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
        for (own, others) in [
            (&mut self.doubts, other.doubts),
            (&mut self.doubts_on_losses, other.doubts_on_losses),
            (&mut self.uncompared, other.uncompared),
        ] {
            let unknown = Vec::from_iter(others.into_iter().filter(|other| !own.contains(other)));
            own.extend(unknown);
        }
        self.has_failed |= other.has_failed;
        self.is_off_record |= other.is_off_record;
        self.shares_no_query &= other.shares_no_query;
        self.replayed += other.replayed;
        self.seconds += other.seconds;
    }
}
