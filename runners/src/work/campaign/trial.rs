//! The test of one formula. A fault is filed only after a fresh process has shown it again.

use std::time::{Duration, Instant};

use caext_smtlib::Status;

use super::budget::{FaultClass, Sighting};
use super::course::Course;
use super::formulas::Formula;
use super::pace::{Pace, Workload};
use super::steering::Yield;
use crate::base::{Answer, Error, Result, Verdict};
use crate::findings::{Suspicion, shape};
use crate::folder::{Entry, FeatureTally, Row, SolverTally, Tally};
use crate::judge::{Blame, Conduct, Judgement, Panel, Party, first_blames};
use crate::script::{Probe, TestCase};
use crate::solvers::{Reply, Start};
use crate::work::jobs::{Filed, Work};
use crate::work::rows::note_finding;

/// The most formulas that get rows. Later findings are still filed.
const MOST_ENTRIES: usize = 10_000;
/// The most bytes of a formula that is kept whole beside its rows.
const LARGEST_KEPT: usize = 64 << 10;

/// One formula in this many is also asked for values and cores, which takes a second run.
const PROBE_ODDS: u64 = 7;

pub(super) struct Trial<'a> {
    work: &'a Work<'a>,
    course: &'a Course,
    case: TestCase,
    number: u64,
    /// The seed files or the grammar that the formula was made from.
    parent: Option<String>,
    feature_names: Vec<String>,
    /// For each solver, whether it has the features that the formula needs.
    is_asked: Vec<bool>,
}

impl<'a> Trial<'a> {
    /// There is no trial of a formula that cannot be read.
    pub fn new(work: &'a Work<'a>, course: &'a Course, formula: Formula, number: u64) -> Option<Self> {
        let mut case = TestCase::new(formula.text).ok()?;
        // Few formulas have unsatisfiable assumptions, so all of those are asked.
        case.probes =
            if number.is_multiple_of(PROBE_ODDS) { Probe::ALL.into() } else { vec![Probe::Assumptions] };
        let is_asked =
            work.solvers.iter().map(|solver| solver.adapter.profile().contains(formula.needs)).collect();
        Some(Self {
            work,
            course,
            case,
            number,
            parent: formula.parent,
            feature_names: formula.feature_names,
            is_asked,
        })
    }

    /// Asks, counts, and files each fault that there is time for. Returns the counts.
    pub fn test(&self, panel: &mut Panel, pace: &mut Pace) -> Result<Tally> {
        let judgements = self.ask_quickly(panel, pace)?;
        let blames = first_blames(&judgements);
        let mut tally = self.count(&judgements, &blames);

        let mut rows = Vec::new();
        let mut gain = if blames.is_empty() { Yield::Nothing } else { Yield::Repeat };
        for (query, blame) in blames {
            let sighting = self.sighting(panel, &blame, query, &judgements[query])?;
            if !self.course.must_repeat() && !self.course.budget().admits(&sighting, self.course.worked()) {
                tally.passed_over += 1;
                continue;
            }
            let start = Instant::now();
            let confirmed = self.confirm(panel, pace, &blame)?;
            let shape = confirmed.as_ref().map(|(_, filed)| filed.shape.as_str());
            self.course.budget().charge(sighting, start.elapsed(), shape);
            match confirmed {
                Some((row, filed)) => {
                    if filed.is_new && !self.work.plan.known.contains(&filed.id) {
                        gain = Yield::NewBug;
                    }
                    rows.push(row);
                }
                None => tally.unconfirmed += 1,
            }
        }
        self.course.steering().note(&self.feature_names, gain);
        self.record(rows)?;
        Ok(tally)
    }

    fn workload(&self, solver: usize) -> Workload {
        Workload { solver, is_from_seed: self.parent.is_some() }
    }

    /// Asks in the processes that are running already, with limits that follow each solver's usual time.
    fn ask_quickly(&self, panel: &mut Panel, pace: &mut Pace) -> Result<Vec<Judgement>> {
        let mut judgements = self.judge(panel, |panel, solver| {
            let limits = pace.limits(self.workload(solver), panel.limits);
            let replies = panel.runners[solver].ask(&self.case, limits, Start::Reused)?;
            if replies.iter().all(|reply| reply.answer.status().is_some()) {
                pace.note_time(self.workload(solver), replies.iter().map(|reply| reply.wall).sum());
            } else if replies.iter().any(|reply| reply.answer == Answer::Timeout) {
                pace.note_timeout(self.workload(solver));
            }
            Ok(replies)
        })?;
        for solver in 0..panel.runners.len() {
            let limits = pace.limits(self.workload(solver), panel.limits);
            panel.probe(solver, &self.case, &mut judgements, limits, Start::Reused)?;
        }
        Ok(judgements)
    }

    /// Asks the culprit and the reference in fresh processes.
    fn ask_afresh(&self, panel: &mut Panel, pace: &mut Pace, culprit: usize) -> Result<Vec<Judgement>> {
        let mut judgements = self.judge(panel, |panel, solver| {
            if solver == culprit || solver == 0 {
                let limits = pace.fresh_limits(self.workload(solver), panel.limits);
                return panel.runners[solver].ask(&self.case, limits, Start::Fresh);
            }
            // The others were given time enough for what they have to say; one that hung would hang again.
            let limits = pace.limits(Workload { solver, is_from_seed: false }, panel.limits);
            panel.runners[solver].ask(&self.case, limits, Start::Reused)
        })?;
        let limits = pace.fresh_limits(self.workload(culprit), panel.limits);
        panel.probe(culprit, &self.case, &mut judgements, limits, Start::Fresh)?;
        Ok(judgements)
    }

    /// Judges the replies that `ask` gets. A solver that is not asked counts as saying `unknown`.
    fn judge(
        &self,
        panel: &mut Panel,
        mut ask: impl FnMut(&mut Panel, usize) -> Result<Vec<Reply>>,
    ) -> Result<Vec<Judgement>> {
        let mut replies = Vec::new();
        for (solver, &is_asked) in self.is_asked.iter().enumerate() {
            if is_asked {
                replies.push(ask(panel, solver)?);
            } else {
                replies.push(vec![Reply::new(Answer::Unknown, ""); self.case.queries()]);
            }
        }
        panel.is_thorough = false;
        panel.judge(&self.case, replies)
    }

    fn count(&self, judgements: &[Judgement], blames: &[(usize, Blame)]) -> Tally {
        let mut tally = Tally { formulas: 1, ..Tally::default() };
        for judgement in judgements {
            match judgement.truth.map(|truth| truth.status) {
                Some(Status::Sat) => tally.sat += 1,
                Some(Status::Unsat) => tally.unsat += 1,
                None => {}
            }
            for solver in 0..judgement.replies.len() {
                let verdict = judgement.verdict(solver);
                tally.answers += u64::from(verdict != Verdict::Unsolved);
                tally.unjudged += u64::from(verdict.lacks_evidence());
            }
        }
        for (solver, &is_asked) in self.is_asked.iter().enumerate() {
            let answers = || judgements.iter().map(|judgement| judgement.replies[solver].answer);
            let has_refused = answers().any(|answer| matches!(answer, Answer::Error | Answer::Unsupported));
            let has_solved = answers().all(|answer| answer.status().is_some());
            let has_timed_out = answers().any(|answer| answer == Answer::Timeout);
            let is_blamed = blames.iter().any(|(_, blame)| blame.party == Party::Solver(solver));
            tally.solvers.push(SolverTally {
                given: is_asked.into(),
                accepted: (is_asked && !has_refused).into(),
                solved: has_solved.into(),
                timeouts: has_timed_out.into(),
                memouts: answers().any(|answer| answer == Answer::Memout).into(),
                faulty: is_blamed.into(),
            });
        }
        let is_refused = tally.solvers.iter().any(|own| own.accepted < own.given);
        let counts =
            FeatureTally { tried: 1, refused: is_refused.into(), faulty: (!blames.is_empty()).into() };
        tally.features = self.feature_names.iter().map(|name| (name.clone(), counts)).collect();
        tally
    }

    fn sighting(
        &self,
        panel: &mut Panel,
        blame: &Blame,
        query: usize,
        judgement: &Judgement,
    ) -> Result<Sighting> {
        // A regression must not be passed over for looking like an old bug.
        let earlier =
            panel.earlier_conduct(blame, (&self.case, query), judgement, panel.limits, Start::Reused)?;
        let class = FaultClass { blame: blame.clone(), is_regression: earlier == Some(Conduct::Right) };
        let options = panel.runners[blame.party.solver().unwrap_or(0)].options();
        Ok(Sighting { class, shapes: shape::candidates(&self.case, options) })
    }

    /// Asks again in fresh processes, with as few options as show the fault. Files it, and returns its row.
    fn confirm(&self, panel: &mut Panel, pace: &mut Pace, blame: &Blame) -> Result<Option<(Row, Filed)>> {
        let culprit = blame.party.solver().unwrap_or(0);
        let usual = panel.runners[culprit].options().to_vec();
        let mut confirmed = None;
        for options in fewest_first(&usual) {
            panel.runners[culprit].set_options(options);
            let judgements = self.ask_afresh(panel, pace, culprit)?;
            if let Some(query) = judgements.iter().position(|judgement| judgement.blames().contains(blame)) {
                let (mut rows, filed) = self.file(panel, blame, &judgements, query)?;
                confirmed = Some((rows.swap_remove(culprit), filed));
                break;
            }
        }
        panel.runners[culprit].set_options(usual);
        Ok(confirmed)
    }

    /// Reduces and files a confirmed fault, and returns the rows of its query.
    fn file(
        &self,
        panel: &mut Panel,
        blame: &Blame,
        judgements: &[Judgement],
        query: usize,
    ) -> Result<(Vec<Row>, Filed)> {
        let name = match &self.parent {
            Some(seed) => format!("{} from {seed}", self.number),
            None => self.number.to_string(),
        };
        let benchmark = format!("fuzz/{name}");
        let suspicion = Suspicion { benchmark: &benchmark, case: &self.case, judgements, query, blame };
        let filed = match self.work.file(panel, &suspicion, self.course.time_for(self.work.plan.reduce_time))
        {
            // Ctrl-C ends the reduction, but the fault is certain, and is kept as it is.
            Err(Error::Interrupted) => self.work.file(panel, &suspicion, Duration::ZERO)?,
            other => other?,
        };
        let mut rows = self.work.rows("fuzz", &name, query, &judgements[query]);
        note_finding(&mut rows, blame, &filed.id);
        Ok((rows, filed))
    }

    fn record(&self, rows: Vec<Row>) -> Result<()> {
        let mut writer = self.work.writer();
        if !rows.is_empty() && writer.done.len() < MOST_ENTRIES {
            let text = &self.case.text;
            let entry = Entry::new(self.number, rows, Some(text));
            if text.len() <= LARGEST_KEPT {
                writer.append_with_script(entry, text)?;
            } else {
                writer.append(&entry)?;
            }
        }
        Ok(())
    }
}

/// The choices of options to try a fault with: none, then each alone, then all.
fn fewest_first(options: &[String]) -> Vec<Vec<String>> {
    let mut choices = vec![Vec::new()];
    choices.extend(options.iter().map(|option| vec![option.clone()]));
    if options.len() > 1 {
        choices.push(options.to_vec());
    }
    choices
}
