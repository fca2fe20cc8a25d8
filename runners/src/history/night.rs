//! Tonight's results, as plain data. With the record, they are all that the triage looks at.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::queries::Changes;
use crate::findings::{Finding, Witness, Witnesses};
use crate::folder::{Answers, RunInfo};
use crate::judge::Standing;
use crate::process::Limits;
use crate::solvers::Build;

#[derive(Default)]
pub(super) struct Night {
    /// What tells this run from all others.
    pub keys: Vec<String>,
    pub started: String,
    pub started_ms: u64,
    /// Whether it came to its end.
    pub is_whole: bool,
    pub is_campaign: bool,
    /// The ids that the configuration lists as known.
    pub known: Vec<String>,
    pub solvers: Vec<Tested>,
    pub findings: Vec<Found>,
    pub changes: Changes,
    /// By workload, how many files could not be read.
    pub unreadable: BTreeMap<String, u64>,
}

/// One solver's results.
pub(super) struct Tested {
    /// The name that the solver keeps from run to run.
    pub line: String,
    pub build: Build,
    pub is_under_test: bool,
    /// By workload.
    pub answers: BTreeMap<String, Answers>,
    /// For some workloads, the share of the unanswered queries that the earlier solver answers.
    pub answered_earlier: BTreeMap<String, f64>,
    /// How it does on witnesses, by their keys. Those of its own findings are among them.
    pub standings: HashMap<String, Standing>,
    /// The witnesses of flaky bugs, fixed since, on which it fails every time.
    pub always_wrong: HashSet<String>,
    /// How the earlier solver does on witnesses.
    pub earlier_standings: HashMap<String, Standing>,
    /// Why the earlier solver cannot be run, if so.
    pub obstacle: Option<String>,
    /// The features that the earlier solver accepts, and that a campaign left out since this one refuses them.
    pub lost_features: Vec<String>,
    /// Whether its answers that nobody can judge were compared with those of the earlier solver.
    pub has_consulted_earlier: bool,
    /// Why they were not, if the earlier solver can be run.
    pub unconsulted_because: Option<String>,
}

/// A finding with the witnesses of its faults.
pub(super) struct Found {
    pub finding: Finding,
    pub subject: Subject,
    pub faults: Vec<Witnesses>,
}

/// Whom a finding is about.
#[derive(Clone)]
pub(super) struct Subject {
    pub line: String,
    pub family: String,
}

impl Subject {
    pub fn named(info: &RunInfo, name: &str) -> Self {
        match info.setup.solvers.iter().find(|solver| solver.name == name) {
            Some(solver) => Self { line: solver.line.clone(), family: info.build_of(solver).family },
            // `:status` or `:nobody`.
            None => Self { line: name.into(), family: name.into() },
        }
    }
}

impl Night {
    pub fn solver(&self, line: &str) -> Option<&Tested> {
        self.solvers.iter().find(|solver| solver.line == line)
    }
}

impl Tested {
    pub fn standing(&self, witness: &Witness) -> Standing {
        self.standings.get(&witness.key).cloned().unwrap_or(Standing::CannotTell("it was not asked".into()))
    }

    pub fn total(&self) -> Answers {
        Answers::sum(self.answers.values().copied())
    }
}

/// Names a set with the conditions under which two runs should answer about as much of it.
pub(super) fn workload(info: &RunInfo, set: &str) -> String {
    let mut name = set.to_owned();
    if info.campaign.is_some() {
        name.extend([" ", info.setup.inputs.get(..8).unwrap_or("")]);
    } else if !info.shards.missing().is_empty() {
        name += &format!(", shards {:?} of {}", info.shards.present, info.shards.count);
    }
    format!("{name} at {}", Limits { reference_timeout_s: None, ..info.setup.limits }.times())
}

/// Whether one workload is the other with a shorter time limit.
pub(super) fn has_less_time(workload: &str, other: &str) -> bool {
    fn parts(workload: &str) -> Option<(&str, f64)> {
        let (set, seconds) = workload.strip_suffix(" s")?.rsplit_once(" at ")?;
        Some((set, seconds.parse().ok()?))
    }
    parts(workload).zip(parts(other)).is_some_and(|(own, other)| own.0 == other.0 && own.1 < other.1)
}
