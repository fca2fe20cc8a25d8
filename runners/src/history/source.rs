//! Where the record comes from: a ledger, a baseline run, or both.

use std::path::Path;

use super::bug::{Bug, Change, Lifetime, Moment};
use super::ledger::Ledger;
use super::listing::{BugState, History};
use super::night::{Subject, workload};
use super::record::Record;
use super::tested_builds::{TestedBuild, TestedBuilds};
use crate::base::{Result, State};
use crate::folder::{Answers, Folder, RunInfo, without_version};

#[derive(Default)]
pub struct RecordSource {
    pub baseline: Option<Folder>,
    pub ledger: Option<Ledger>,
    /// Whether the run is entered into the ledger.
    pub records: bool,
}

impl RecordSource {
    pub fn open(baseline: Option<&Path>, ledger: Option<&Path>, records: bool) -> Result<Self> {
        let open = if records { Ledger::open_or_create } else { Ledger::open_if_there };
        Ok(Self {
            baseline: baseline.map(Folder::open).transpose()?,
            ledger: ledger.map(open).transpose()?,
            records,
        })
    }

    /// The record that the run `tonight` is compared with.
    pub fn read(&self, tonight: &RunInfo) -> Result<Record> {
        let mut record = self.ledger.as_ref().map(Ledger::read).unwrap_or_default();
        let Some(baseline) = &self.baseline else { return Ok(record) };
        let info = &baseline.info;
        let sets = baseline.answers()?;
        let history = History::stored_in(baseline)?.unwrap_or_default();
        for (position, solver) in info.setup.solvers.iter().enumerate() {
            let counts = || sets.iter().map(|set| (workload(info, &set.name), set.by_solver[position]));
            let total = Answers::sum(counts().map(|(_, answers)| answers));
            let mut tested = TestedBuilds::default();
            tested.builds.push(TestedBuild {
                is_unproven: total.answered == 0,
                ..TestedBuild::new(info.build_of(solver))
            });
            tested.answers = counts().collect();
            if self.ledger.is_none() {
                tested.answers.extend(history.expected.get(&solver.line).cloned().unwrap_or_default());
            }
            record.baseline.insert(solver.line.clone(), tested);
        }
        if self.ledger.is_none() {
            record.bugs = bugs_of(baseline, &history, tonight)?;
        }
        Ok(record)
    }
}

/// A bug for each finding of a baseline, and for each regression that it had only from its own record.
fn bugs_of(baseline: &Folder, history: &History, tonight: &RunInfo) -> Result<Vec<Bug>> {
    let info = &baseline.info;
    // Without a ledger, it is the configuration that accepts a regression.
    let is_open = |bug: &&BugState| {
        (bug.state == State::Regression || bug.is_undecided) && !tonight.known.contains(&bug.id)
    };
    let regressions = Vec::from_iter(history.bugs.iter().filter(is_open));
    let mut bugs = Vec::new();
    let mut add = |mut bug: Bug, name: &str, open: Option<&BugState>| {
        let line = Subject::named(info, name).line;
        let build =
            info.setup.solvers.iter().find(|solver| solver.name == name).map(|solver| info.build_of(solver));
        let mut lifetime = Lifetime::new(Moment::of(info, build.as_ref().map_or("", |build| &build.version)));
        lifetime.note_shown(build.as_ref(), bug.witnesses.iter().map(|witness| &witness.key));
        if let Some(open) = open {
            lifetime.state = open.state;
            lifetime.is_undecided = open.is_undecided;
            lifetime.change =
                Some(Change { run: String::new(), state: open.state, reason: open.reason.clone() });
        }
        if let Some(build) = build.as_ref().filter(|_| lifetime.is_undecided) {
            lifetime.note_regressed(build);
        }
        let lines = tonight.setup.solvers.iter().map(|solver| &solver.line);
        let mut heirs = Vec::from_iter(lines.filter(|own| without_version(own) == without_version(&line)));
        if heirs.is_empty() || heirs.contains(&&line) {
            heirs = vec![&line];
        }
        bug.lifetimes = heirs.into_iter().map(|line| (line.clone(), lifetime.clone())).collect();
        bugs.push(bug);
    };
    for finding in baseline.findings()? {
        let family = Subject::named(info, finding.subject()).family;
        let mut bug = Bug::new(&finding.id, &family, finding.kind, &finding.shape, &finding.grounds());
        bug.add_ids_of(&finding);
        for witnesses in baseline.witnesses(&finding)? {
            witnesses.iter().for_each(|witness| bug.add_witness(witness));
        }
        add(
            bug,
            finding.subject(),
            regressions.iter().copied().find(|bug| bug.findings.contains(&finding.id)),
        );
    }
    for open in regressions.iter().filter(|open| open.findings.is_empty()) {
        if let (Some(name), Some(witness)) = (open.solvers.first(), &open.example) {
            let family = Subject::named(info, name).family;
            let mut bug = Bug::new(&open.id, &family, open.kind, &open.shape, &open.grounds);
            bug.add_witness(witness);
            add(bug, name, Some(open));
        }
    }
    Ok(bugs)
}
