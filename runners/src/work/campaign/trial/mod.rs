//! The test of one formula. A fault is filed only after a fresh process has shown it again.

mod counts;
mod rows;

use std::time::{Duration, Instant};

use super::budget::{FaultClass, Unreduced};
use super::job::Job;
use super::pace::{Pace, Workload};
use super::shared::Campaign;
use super::source::{Formula, Outcome};
use super::steering::Yield;
use crate::base::{Answer, Error, Result};
use crate::findings::{Investigation, shape};
use crate::folder::{Row, Tally};
use crate::judge::{Effort, Fault, Judgement, Panel, Party, Retest, SolverId, Standing, Turn, first_faults};
use crate::process::Limits;
use crate::script::{Probe, TestCase};
use crate::solvers::Start;
use crate::work::jobs::{Filed, Work};
use crate::work::rows::note_finding;

/// One formula in this many is also asked for values and cores, and another for interpolants. Each takes a
/// further run. Setbacks come a quarter as often.
const PROBE_ODDS: u64 = 7;

pub(super) struct Trial<'a> {
    work: &'a Work<'a>,
    campaign: &'a Campaign,
    case: TestCase,
    number: u64,
    formula: &'a Formula,
    /// The position of its source.
    source: usize,
    /// For each solver, whether it has the features that the formula needs.
    is_asked: Vec<bool>,
    limits: Limits,
}

/// What the solvers said at first, and the edges that the instrumented ones took for it.
pub(super) struct Screening {
    judgements: Vec<Judgement>,
    edges: Vec<(SolverId, Vec<u32>)>,
}

impl<'a> Trial<'a> {
    /// There is no trial of a formula that cannot be read.
    pub fn new(
        work: &'a Work<'a>,
        campaign: &'a Campaign,
        formula: &'a Formula,
        source: usize,
        number: u64,
    ) -> Option<Self> {
        let mut case = TestCase::new(formula.text.clone()).ok()?;
        case.probes = if campaign.focus.probes.is_empty() {
            probes_for(formula, number)
        } else {
            campaign.focus.probes.clone()
        };
        case.is_only_for_crashes = formula.is_malformed;
        let mut is_asked =
            Vec::from_iter(work.solvers.tonight.iter().map(|solver| solver.features.contains(formula.needs)));
        // The reference is then needed only to confirm a fault.
        if (formula.is_constructed || formula.is_malformed) && is_asked.len() > 1 {
            is_asked[SolverId::REFERENCE] = false;
        }
        let limits = campaign.limits(work.plan.limits);
        Some(Self { work, campaign, case, number, formula, source, is_asked, limits })
    }

    /// Asks in the processes that are running already, with limits that follow each solver's usual time. The
    /// faults that follow are only suspected.
    pub fn screen(&self, panel: &mut Panel, job: &mut Job) -> Result<Screening> {
        job.take_edges();
        let for_evidence = job.pace.for_evidence(Effort::Screen, self.limits);
        let mut judgements = self.judge(panel, Effort::Screen, for_evidence, |solver| Turn {
            limits: self.screening_limits(&job.pace, solver),
            start: Start::Reused,
            is_probed: true,
        })?;
        judgements.iter_mut().for_each(Judgement::presume);
        for solver in panel.ids() {
            let replies = || judgements.iter().map(|judgement| &judgement.replies[solver]);
            if has_solved(&judgements, solver) {
                job.pace.note_time(self.workload(solver), replies().map(|reply| reply.wall).sum());
            } else if replies().any(|reply| reply.answer == Answer::Timeout) {
                job.pace.note_timeout(self.workload(solver));
            }
        }
        let mut edges = job.take_edges();
        edges.retain(|&(solver, _)| self.is_asked[solver]);
        Ok(Screening { judgements, edges })
    }

    /// A stored formula may be slower than those before it, so it gets a multiple of the time that it once took.
    fn screening_limits(&self, pace: &Pace, solver: SolverId) -> Limits {
        let once = self.formula.stored.as_ref().map_or(Duration::ZERO, |stored| stored.time);
        self.limits.within(pace.limits(self.workload(solver), self.limits).time().max(once * 3))
    }

    /// Counts, and files each fault that there is time for.
    pub fn conclude(&self, panel: &mut Panel, pace: &Pace, screening: Screening) -> Result<(Tally, Outcome)> {
        let Screening { judgements, edges } = screening;
        let faults = first_faults(&judgements);
        let mut tally = self.count(&judgements, &faults);
        tally.tried = self.tried(panel, &judgements);
        let mut asked = SolverId::tested(self.is_asked.len()).filter(|&solver| self.is_asked[solver]);
        let mut outcome = Outcome {
            gain: if faults.is_empty() { Yield::Nothing } else { Yield::Repeat },
            time: judgements.iter().flat_map(|judgement| &judgement.replies).map(|reply| reply.wall).sum(),
            is_probed: self.case.probes.iter().any(|&probe| probe != Probe::Assumptions),
            options: edges.first().map_or(Vec::new(), |&(solver, _)| panel.runners[solver].options().into()),
            is_answered: !self.formula.is_malformed && asked.all(|solver| has_solved(&judgements, solver)),
            edges,
            findings: Vec::new(),
        };

        let mut rows = Vec::new();
        for (query, fault) in &faults {
            let unreduced = self.unreduced(panel, fault, *query, &judgements[*query])?;
            if !self.campaign.must_repeat()
                && !self.campaign.budget().admits(&unreduced, self.campaign.worked())
            {
                tally.passed_over += 1;
                continue;
            }
            let start = Instant::now();
            let reduce_time = self.campaign.time_for(self.work.plan.reduce_time, unreduced.is_old_crash);
            let confirmed = self.confirm(panel, pace, fault, &faults, reduce_time)?;
            let shape = confirmed.as_ref().map(|(_, filed)| filed.shape.as_str());
            self.campaign.budget().charge(unreduced, start.elapsed(), shape);
            match confirmed {
                Some((row, filed)) => {
                    if filed.is_new && !self.work.plan.known.contains(&filed.id) {
                        outcome.gain = Yield::NewBug;
                        outcome.findings.push(filed.id);
                    }
                    rows.push(row);
                }
                None => tally.unconfirmed += 1,
            }
        }
        let lost = self.lost_answers(panel, pace, &judgements)?;
        self.record(panel, rows, lost)?;
        Ok((tally, outcome))
    }

    fn name(&self) -> String {
        match &self.formula.parent {
            Some(seed) => format!("{} from {seed}", self.number),
            None => self.number.to_string(),
        }
    }

    fn workload(&self, solver: SolverId) -> Workload {
        Workload { solver, source: self.source, is_constructed: self.formula.is_constructed }
    }

    /// Judges with a turn for each solver that has the features that the formula needs.
    fn judge(
        &self,
        panel: &mut Panel,
        effort: Effort,
        limits: Limits,
        turn: impl Fn(SolverId) -> Turn,
    ) -> Result<Vec<Judgement>> {
        let is_asked =
            |solver| self.is_asked[solver] || (solver == SolverId::REFERENCE && effort == Effort::Full);
        let turns = panel.ids().map(|solver| (solver, is_asked(solver).then(|| turn(solver))));
        panel.judge(&self.case, &[], &self.work.policy(effort, limits).with_turns(turns))
    }

    /// Whether another screening shows the fault. That is much quicker than to judge with full effort.
    fn shows_again(&self, panel: &mut Panel, pace: &Pace, fault: &Fault) -> Result<bool> {
        let mut judgements =
            self.judge(panel, Effort::Screen, pace.for_evidence(Effort::Screen, self.limits), |solver| {
                let limits = pace.fresh_limits(self.workload(solver), self.limits);
                Turn { limits, start: Start::Reused, is_probed: fault.party == Party::Solver(solver) }
            })?;
        judgements.iter_mut().for_each(Judgement::presume);
        Ok(first_faults(&judgements).iter().any(|(_, own)| own == fault))
    }

    /// Judges with full effort, and with the reference and those whom the fault is about in fresh processes.
    fn judge_afresh(&self, panel: &mut Panel, pace: &Pace, fault: &Fault) -> Result<Vec<Judgement>> {
        self.judge(panel, Effort::Full, pace.for_evidence(Effort::Full, self.limits), |solver| {
            // The reference has nothing to say about a crash.
            if is_asked_afresh(solver, fault)
                && (fault.crash.is_none() || fault.party == Party::Solver(solver))
            {
                let limits = pace.fresh_limits(self.workload(solver), self.limits);
                return Turn { limits, start: Start::Fresh, is_probed: fault.party == Party::Solver(solver) };
            }
            // The others were given time enough for what they have to say; one that hung would hang again.
            let limits = pace.limits(Workload::quickest(solver), self.limits);
            Turn { limits, start: Start::Reused, is_probed: false }
        })
    }

    fn unreduced(
        &self,
        panel: &mut Panel,
        fault: &Fault,
        query: usize,
        judgement: &Judgement,
    ) -> Result<Unreduced> {
        // A regression must not be passed over for looking like an old bug.
        let retest = Retest::of(&self.case, query, fault, judgement);
        let earlier = retest.on_earlier(panel, fault, Effort::Screen, self.limits)?;
        let class = FaultClass { fault: fault.clone(), is_regression: earlier == Some(Standing::Right) };
        let options = fault.party.solver().map_or(&[][..], |solver| panel.runners[solver].options());
        let is_old_crash = fault.crash.is_some() && earlier == Some(Standing::Wrong);
        Ok(Unreduced { class, is_old_crash, shapes: shape::candidates(&self.case, options) })
    }

    /// Judges again, with as few options as show the fault. Files it, and returns its row. Full effort may
    /// find another fault in its place, such as the wrong answer behind a disagreement.
    fn confirm(
        &self,
        panel: &mut Panel,
        pace: &Pace,
        suspected: &Fault,
        all_suspected: &[(usize, Fault)],
        reduce_time: Duration,
    ) -> Result<Option<(Row, Filed)>> {
        let solver = suspected.party.solver().unwrap_or(SolverId::REFERENCE);
        let usual = panel.runners[solver].options().to_vec();
        let is_in_its_place = |fault: &Fault| {
            all_suspected.iter().all(|(_, other)| other != fault)
                && fault.party.solver().is_none_or(|solver| is_asked_afresh(solver, suspected))
        };
        let mut confirmed = None;
        for options in fewest_first(&usual) {
            let is_as_screened = options == usual;
            panel.runners[solver].set_options(options);
            let is_hurried = self.campaign.is_out_of_time() && !self.campaign.must_repeat();
            if !is_as_screened && (is_hurried || !self.shows_again(panel, pace, suspected)?) {
                continue;
            }
            let judgements = self.judge_afresh(panel, pace, suspected)?;
            let faults = first_faults(&judgements);
            let other = || faults.iter().find(|(_, fault)| is_as_screened && is_in_its_place(fault));
            if let Some((query, fault)) = faults.iter().find(|(_, fault)| fault == suspected).or_else(other) {
                confirmed = Some(self.file(panel, fault, &judgements, *query, reduce_time)?);
                break;
            }
        }
        panel.runners[solver].set_options(usual);
        Ok(confirmed)
    }

    /// Reduces and files a confirmed fault, and returns its row.
    fn file(
        &self,
        panel: &mut Panel,
        fault: &Fault,
        judgements: &[Judgement],
        query: usize,
        reduce_time: Duration,
    ) -> Result<(Row, Filed)> {
        let name = self.name();
        let benchmark = format!("fuzz/{name}");
        let investigation = Investigation {
            benchmark: &benchmark,
            case: &self.case,
            judgements,
            query,
            fault,
            limits: self.limits,
        };
        let filed = match self.work.file(panel, &investigation, reduce_time) {
            // Ctrl-C ends the reduction, but the fault is certain, and is kept as it is.
            Err(Error::Interrupted) => self.work.file(panel, &investigation, Duration::ZERO)?,
            other => other?,
        };
        let mut rows = self.work.rows("fuzz", &name, query, &judgements[query]);
        Ok((note_finding(&mut rows, fault, &filed.id).clone(), filed))
    }
}

fn probes_for(formula: &Formula, number: u64) -> Vec<Probe> {
    match &formula.stored {
        _ if formula.is_malformed => Vec::new(),
        // These take longest to run again.
        None if formula.is_constructed && !(number / PROBE_ODDS).is_multiple_of(2) => Vec::new(),
        Some(stored) if stored.is_probed => [&Probe::COMMON[..], &[Probe::Interpolants]].concat(),
        None if number.is_multiple_of(PROBE_ODDS) => Probe::COMMON.into(),
        None if number % PROBE_ODDS == 2 => vec![Probe::Interpolants],
        _ if number % (4 * PROBE_ODDS) == 4 => Probe::SETBACKS.into(),
        _ if formula.is_constructed => Vec::new(),
        // Few of these have unsatisfiable assumptions, so all that have are asked.
        _ => vec![Probe::Assumptions],
    }
}

fn has_solved(judgements: &[Judgement], solver: SolverId) -> bool {
    judgements.iter().all(|judgement| judgement.replies[solver].answer.status().is_some())
}

fn is_asked_afresh(solver: SolverId, fault: &Fault) -> bool {
    solver == SolverId::REFERENCE || fault.party.solver().is_none_or(|own| own == solver)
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
