//! A fuzzing campaign. Solvers get formula after formula in one process; whatever looks like a fault is
//! confirmed in fresh ones before it is reduced and filed. Only findings and totals are stored.

mod budget;
mod formulas;
mod pace;
mod seeds;
mod shared;
mod steering;
mod trial;

use std::sync::atomic::{AtomicU64, Ordering};

use caext_generators::{Dice, entropy};
use formulas::Formulas;
use pace::Pace;
use shared::Campaign;
use trial::Trial;

use crate::base::{Answer, Result, refuse};
use crate::folder::Tally;
use crate::judge::Panel;
use crate::process::Limits;
use crate::script::TestCase;
use crate::script::inputs::Input;
use crate::solvers::{Runner, Solver, Start};
use crate::work::Length;
use crate::work::jobs::Work;

/// How many formulas of a shard get the same choice of options, since a change needs a new process.
const EPOCH: u64 = 50;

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

pub(crate) fn run(work: &Work, seeds: &[Input], length: Length) -> Result<()> {
    let earlier = work.writer().folder.info.campaign.clone().unwrap_or_default();
    let formulas = Formulas::new(work, seeds)?;
    let campaign = Campaign::new(length, earlier.seconds, work.plan.jobs);
    let next = AtomicU64::new(earlier.started);
    work.in_parallel(|panel, pace: &mut Option<Pace>| {
        if campaign.is_out_of_time() {
            return Ok(false);
        }
        let pace = pace.get_or_insert_with(|| Pace::new(campaign.patience()));

        let position = next.fetch_add(1, Ordering::Relaxed);
        let number = work.plan.number(position);
        if length.count.is_some_and(|count| number >= count) {
            return Ok(false);
        }
        choose_options(work, panel, position / EPOCH);
        let formula = formulas.nth(work, &campaign, panel, number)?;
        let mut counts = match Trial::new(work, &campaign, formula, number) {
            Some(trial) => trial.test(panel, pace)?,
            None => Tally::default(),
        };
        counts.seconds = campaign.elapsed().as_secs_f64();
        add_to_totals(work, counts, position)?;
        Ok(true)
    })
}

/// Counts the formula at `position`. The totals reach the screen ten times a second, and the disk once.
fn add_to_totals(work: &Work, mut counts: Tally, position: u64) -> Result<()> {
    let mut writer = work.writer();
    counts.found = writer.finding_ids().map(|id| (id.clone(), counts.seconds)).collect();
    let tally = writer.folder.info.campaign.get_or_insert_default();
    let before = tally.seconds;
    tally.advance(&counts);
    tally.started = tally.started.max(position + 1);

    let after = tally.seconds;
    let is_due = |times_a_second: f64| (before * times_a_second).floor() < (after * times_a_second).floor();
    if is_due(10.0) {
        work.observer.campaign(&writer.folder.info, writer.findings());
    }
    if is_due(1.0) {
        writer.folder.save()?;
    }
    Ok(())
}

/// Gives each solver about two of its options, and every fourth time none.
fn choose_options(work: &Work, panel: &mut Panel, epoch: u64) {
    for (position, runner) in
        panel.runners.iter_mut().enumerate().filter(|(_, runner)| !runner.solver.spec.vary.is_empty())
    {
        let bytes = entropy(!work.plan.seed, work.plan.number(epoch) << 8 | position as u64);
        let mut dice = Dice::new(&bytes);
        let mut options = runner.solver.spec.vary.clone();
        dice.shuffle(&mut options);
        options.truncate(dice.below(4));
        // Two settings of one option would contradict each other.
        options.sort();
        options.dedup_by_key(|option| option.split(['=', ' ']).next().map(str::to_owned));
        runner.set_options(options);
    }
}
