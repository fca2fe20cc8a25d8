//! A fuzzing campaign. Solvers get formula after formula in one process; whatever looks like a fault is
//! confirmed in fresh ones before it is reduced and filed. Only findings and totals are stored.

mod budget;
mod formulas;
mod options;
mod pace;
mod seeds;
mod shared;
mod steering;
mod trial;

use std::sync::atomic::{AtomicU64, Ordering};

use formulas::Formulas;
use options::Varier;
pub(crate) use options::check_options;
use pace::Pace;
use shared::Campaign;
use trial::Trial;

use crate::base::Result;
use crate::folder::Tally;
use crate::script::inputs::Input;
use crate::work::Length;
use crate::work::jobs::Work;

pub(crate) fn run(work: &Work, seeds: &[Input], length: Length) -> Result<()> {
    let earlier = work.writer().folder.info.campaign.clone().unwrap_or_default();
    let formulas = Formulas::new(work, seeds)?;
    let campaign = Campaign::new(length, earlier.seconds, work.plan.jobs);
    let varier = Varier::new(work)?;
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
        varier.vary(panel, position)?;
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
    // The user should not have to wait for the end to learn why.
    const EARLY: u64 = 30;
    let solvers = work.solvers.tonight.iter().zip(&tally.solvers).filter(|_| tally.formulas == EARLY);
    for (name, refusal) in solvers.filter_map(|(solver, own)| Some((&solver.name, own.usual_refusal()?))) {
        work.observer.announce(&format!("{name} refuses most formulas, saying: {refusal}"));
    }
    if is_due(10.0) {
        work.observer.campaign(&writer.folder.info, writer.findings());
    }
    if is_due(1.0) {
        writer.folder.save()?;
    }
    Ok(())
}
