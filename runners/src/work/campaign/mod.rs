//! A fuzzing campaign. Solvers get formula after formula in one process; whatever looks like a fault is
//! confirmed in fresh ones before it is reduced and filed. Only findings and totals are stored.

mod formulas;
mod pace;

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use caext_generators::{Dice, entropy};
use caext_smtlib::Status;

use crate::base::{Answer, Error, Result, Verdict, refuse};
use crate::findings::{Suspicion, shape};
use crate::folder::{Entry, SolverTally, Tally};
use crate::judge::{Blame, Conduct, Judgement, Panel, Party, first_blames};
use crate::process::Limits;
use crate::script::TestCase;
use crate::script::inputs::Input;
use crate::solvers::{Reply, Runner, Solver, Start};
use crate::work::run_plan::Work;
use crate::work::{Length, benchmarks};
use formulas::{Formula, Formulas};
use pace::Pace;

/// How many formulas of a shard get the same choice of options, since a change needs a new process.
const EPOCH: u64 = 50;
/// The most formulas that get rows. Later findings are still filed.
const MOST_ENTRIES: usize = 10_000;

/// Refuses an option that its solver does not take, which would waste the campaign.
pub(crate) fn check_options(solvers: &[Solver], limits: Limits) -> Result<()> {
    let Ok(case) = TestCase::new("(check-sat)".into()) else { return Ok(()) };
    for (solver, option) in
        solvers.iter().flat_map(|solver| solver.spec.vary.iter().map(move |option| (solver, option)))
    {
        let mut runner = Runner::new(solver.with_options(std::slice::from_ref(option)));
        let reply = runner.ask(&case, Limits { timeout_s: 20.0, ..limits }, Start::Fresh)?.swap_remove(0);
        if matches!(reply.answer, Answer::Error | Answer::Unsupported) {
            refuse!("{} does not take the option `{option}`: {}", solver.name, reply.detail);
        }
    }
    Ok(())
}

pub(crate) fn conduct(work: &Work, seeds: &[Input], length: Length) -> Result<()> {
    let earlier = work.writer().folder.info.campaign.clone().unwrap_or_default();
    let (formulas, start, next) =
        (Formulas::new(work, seeds)?, Instant::now(), AtomicU64::new(earlier.started));
    let seconds = || earlier.seconds + start.elapsed().as_secs_f64();
    work.in_parallel(|panel, pace: &mut Pace| {
        if length.time.is_some_and(|time| seconds() >= time.as_secs_f64()) {
            return Ok(false);
        }
        let position = next.fetch_add(1, Ordering::Relaxed);
        let number = work.plan.number(position);
        if length.count.is_some_and(|count| number >= count) {
            return Ok(false);
        }
        choose_options(work, panel, position / EPOCH);
        let formula = formulas.nth(work, panel, number)?;
        let counts = Trial { work, panel, pace, number, is_hurried: length.count.is_none() }.test(formula)?;
        let mut writer = work.writer();
        let tally = writer.folder.info.campaign.get_or_insert_default();
        let before = tally.seconds;
        tally.add(&Tally { seconds: seconds(), ..counts });
        tally.started = tally.started.max(position + 1);
        // The totals reach the screen ten times a second, and the disk once.
        let [is_shown, is_saved] =
            [10.0, 1.0].map(|rate| (before * rate).floor() < (tally.seconds * rate).floor());
        if is_shown {
            work.observer.campaign(&writer.folder.info, writer.findings());
        }
        if is_saved { writer.folder.save().map(|()| true) } else { Ok(true) }
    })
}

/// Gives each solver about two of its options, and every fourth time none.
fn choose_options(work: &Work, panel: &mut Panel, epoch: u64) {
    for (position, runner) in
        panel.runners.iter_mut().enumerate().filter(|(_, runner)| !runner.solver.spec.vary.is_empty())
    {
        let bytes = entropy(!work.plan.seed, work.plan.number(epoch) << 8 | position as u64);
        let (mut dice, mut options) = (Dice::new(&bytes), runner.solver.spec.vary.clone());
        dice.shuffle(&mut options);
        options.truncate(dice.below(4));
        // Two settings of one option would contradict each other.
        options.sort();
        options.dedup_by_key(|option| option.split(['=', ' ']).next().map(str::to_owned));
        runner.set_options(options);
    }
}

/// The test of one formula.
struct Trial<'a> {
    work: &'a Work<'a>,
    panel: &'a mut Panel,
    pace: &'a mut Pace,
    number: u64,
    /// Whether faults may be passed over. A campaign of a given count examines all, so that it can be repeated.
    is_hurried: bool,
}

impl Trial<'_> {
    fn test(mut self, formula: Formula) -> Result<Tally> {
        let Ok(case) = TestCase::new(formula.text) else { return Ok(Tally::default()) };
        let is_asked: Vec<bool> =
            self.work.solvers.iter().map(|solver| solver.adapter.profile().contains(formula.needs)).collect();
        let mut tally = Tally { formulas: 1, ..Tally::default() };
        let judgements = self.ask(&case, &is_asked, |trial, solver| {
            let key = (solver, formula.parent.is_some());
            let replies = trial.panel.runners[solver].ask(
                &case,
                trial.pace.limits(key, trial.panel.limits),
                Start::Reused,
            )?;
            if replies.iter().all(|reply| reply.answer.status().is_some()) {
                trial.pace.note_time(key, replies.iter().map(|reply| reply.wall).sum());
            }
            Ok(replies)
        })?;
        let truths = |status| {
            judgements
                .iter()
                .filter(|judgement| judgement.truth.is_some_and(|truth| truth.0 == status))
                .count() as u64
        };
        (tally.sat, tally.unsat) = (truths(Status::Sat), truths(Status::Unsat));
        for judgement in &judgements {
            for verdict in (0..judgement.replies.len()).map(|solver| judgement.verdict(solver)) {
                tally.answers += u64::from(verdict != Verdict::Unsolved);
                tally.unjudged += u64::from(verdict.lacks_evidence());
            }
        }
        let blames = first_blames(&judgements);
        for (solver, &is_asked) in is_asked.iter().enumerate() {
            let all = |holds: fn(Answer) -> bool| {
                u64::from(
                    is_asked && judgements.iter().all(|judgement| holds(judgement.replies[solver].answer)),
                )
            };
            tally.solvers.push(SolverTally {
                given: all(|_| true),
                accepted: all(|answer| !matches!(answer, Answer::Error | Answer::Unsupported)),
                solved: all(|answer| answer.status().is_some()),
                timeouts: all(|_| true) - all(|answer| answer != Answer::Timeout),
                faulty: blames.iter().any(|(_, blame)| blame.party == Party::Solver(solver)).into(),
            });
        }
        let mut rows = Vec::new();
        for (query, blame) in blames {
            // A regression must not be passed over for looking like an old bug.
            let limits = self.panel.limits;
            let earlier = match self.is_hurried {
                true => self.panel.earlier_conduct(
                    &blame,
                    (&case, query),
                    &judgements[query],
                    limits,
                    Start::Reused,
                )?,
                false => None,
            };
            let sort = format!("{blame:?} {}", earlier == Some(Conduct::Right));
            if self.is_hurried && !self.pace.may_reduce(sort.clone(), sort + &shape::of(&case, &[])) {
                tally.passed_over += 1;
                continue;
            }
            let (start, name) = (
                Instant::now(),
                format!(
                    "{}{}",
                    self.number,
                    formula.parent.as_ref().map_or(String::new(), |seed| format!(" from {seed}"))
                ),
            );
            let filed = self.confirm(&case, &blame, &is_asked, &name)?;
            tally.unconfirmed += u64::from(filed.is_none());
            rows.extend(filed);
            self.pace.note_reduction(start.elapsed());
        }
        let mut writer = self.work.writer();
        if !rows.is_empty() && writer.done.len() < MOST_ENTRIES {
            writer.append(&Entry { number: self.number, script: None, rows })?;
        }
        Ok(tally)
    }

    fn ask(
        &mut self,
        case: &TestCase,
        is_asked: &[bool],
        mut ask: impl FnMut(&mut Self, usize) -> Result<Vec<Reply>>,
    ) -> Result<Vec<Judgement>> {
        let mut replies = Vec::new();
        for (solver, &is_asked) in is_asked.iter().enumerate() {
            replies.push(if is_asked {
                ask(self, solver)?
            } else {
                vec![Reply::new(Answer::Unknown, ""); case.queries()]
            });
        }
        self.panel.is_thorough = false;
        self.panel.judge(case, replies)
    }

    /// Asks again in fresh processes, with as few options as show the fault. Files it, and returns its row.
    fn confirm(
        &mut self,
        case: &TestCase,
        blame: &Blame,
        is_asked: &[bool],
        name: &str,
    ) -> Result<Option<crate::folder::Row>> {
        let culprit = if let Party::Solver(solver) = blame.party { solver } else { 0 };
        let usual = self.panel.runners[culprit].options().to_vec();
        let fewer = (0..usual.len()).map(|n| vec![usual[n].clone()]).filter(|_| usual.len() > 1);
        let mut row = None;
        for options in [Vec::new()].into_iter().chain(fewer).chain((!usual.is_empty()).then(|| usual.clone()))
        {
            self.panel.runners[culprit].set_options(options);
            // The others were given time enough for what they have to say; one that hung would hang again.
            let judgements = self.ask(case, is_asked, |trial, solver| {
                let limits = if solver == culprit || solver == 0 {
                    trial.panel.limits
                } else {
                    trial.pace.limits((solver, false), trial.panel.limits)
                };
                trial.panel.runners[solver].ask(
                    case,
                    limits,
                    if solver == culprit || solver == 0 { Start::Fresh } else { Start::Reused },
                )
            })?;
            let Some((query, _)) = first_blames(&judgements).into_iter().find(|found| found.1 == *blame)
            else {
                continue;
            };
            let suspicion =
                Suspicion { benchmark: &format!("fuzz/{name}"), case, judgements: &judgements, query, blame };
            let id = match self.work.file(self.panel, &suspicion, self.work.plan.reduce_time) {
                // Ctrl-C ends the reduction, but the fault is certain, and is kept as it is.
                Err(Error::Interrupted) => self.work.file(self.panel, &suspicion, Duration::ZERO)?,
                other => other?,
            };
            let mut rows = self.work.rows("fuzz", name, query, &judgements[query]);
            benchmarks::note_finding(&mut rows, blame, &id);
            row = Some(rows.swap_remove(culprit));
            break;
        }
        self.panel.runners[culprit].set_options(usual);
        Ok(row)
    }
}
