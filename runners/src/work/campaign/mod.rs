//! A fuzzing campaign. Solvers get formula after formula in one process; whatever looks like a fault is
//! confirmed in fresh ones before it is reduced and filed. Only findings and totals are stored.

mod budget;
mod corpus;
mod coverage;
mod focus;
mod job;
mod losses;
mod options;
mod pace;
mod pool;
mod recipe;
mod schedule;
mod seed;
mod shared;
mod source;
mod sources;
mod steering;
mod trial;

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use caext_generators::random::Features;
use caext_generators::{Dice, entropy};
pub(crate) use corpus::Corpus;
pub use focus::Focus;
use job::Job;
use options::Varier;
pub(crate) use options::check_options;
use pool::Pool;
use shared::Campaign;
use source::Request;
use sources::Sources;
use trial::Trial;

use crate::base::Result;
use crate::folder::Tally;
use crate::judge::{Panel, SolverId};
use crate::script::inputs::Input;
use crate::work::Length;
use crate::work::jobs::Work;

pub(crate) fn run(work: &Work, seeds: &[Input], corpus: Option<Corpus>, length: Length) -> Result<()> {
    let earlier = work.writer().folder.info.campaign.clone().unwrap_or_default();
    let map_sizes = map_sizes(work)?;
    let instrumented = map_sizes.iter().map(|&(solver, _)| work.solvers.tonight[solver].family());
    let pool = Pool::new(corpus, Vec::from_iter(BTreeSet::from_iter(instrumented)).join(" "));
    let focus = Focus::on(&work.plan.focus)?;
    work.solvers.tested().try_for_each(|solver| focus.check(solver, Features::named(&work.plan.without)))?;
    let sources = Sources::new(work, length, &focus, seeds, &pool)?;
    let campaign = Campaign::new(length, focus, earlier.seconds, work.plan.jobs);
    let varier = Varier::new(work)?;
    let next = AtomicU64::new(earlier.started);
    let ending = work.in_parallel(|panel, job: &mut Option<Job>| {
        if campaign.is_out_of_time() {
            return Ok(false);
        }
        let job = match job {
            Some(job) => job,
            None => job.insert(Job::new(panel, campaign.patience(), &map_sizes)?),
        };
        let position = next.fetch_add(1, Ordering::Relaxed);
        let number = work.plan.number(position);
        if length.count.is_some_and(|count| number >= count) {
            return Ok(false);
        }

        let bytes = entropy(work.plan.seed, number);
        let request = Request { work, campaign: &campaign, panel, number, dice: Dice::new(&bytes) };
        let counts =
            test_one(request, job, &sources, &pool, |panel, options| varier.vary(panel, position, options))?;
        let counts = Tally { seconds: campaign.elapsed().as_secs_f64(), edges: pool.edges(), ..counts };
        add_to_totals(work, counts, position)?;
        pool.save_if_due(campaign.elapsed())?;
        Ok(true)
    });
    ending.and(pool.save())
}

/// The instrumented solvers, each with the size of its map.
fn map_sizes(work: &Work) -> Result<Vec<(SolverId, usize)>> {
    let mut sizes = Vec::new();
    for id in SolverId::tested(work.solvers.tonight.len()) {
        let solver = &work.solvers.tonight[id];
        if let Some(size) = solver.edge_map_size(work.plan.limits)? {
            work.observer.announce(&format!("{} is instrumented, so its edges are counted", solver.name));
            sizes.push((id, size));
        }
    }
    Ok(sizes)
}

/// Takes a formula from a source, tests it, and tells the source and the pool what it gave.
fn test_one(
    mut request: Request,
    job: &mut Job,
    sources: &Sources,
    pool: &Pool,
    vary: impl Fn(&mut Panel, Option<&[String]>) -> Result<()>,
) -> Result<Tally> {
    let start = Instant::now();
    let Some(drawn) = sources.draw(&mut request)? else { return Ok(Tally::default()) };
    let Request { work, campaign, panel, number, .. } = request;
    vary(panel, drawn.formula.options.as_deref())?;
    let Some(trial) = Trial::new(work, campaign, &drawn.formula, drawn.source, number) else {
        sources.charge(&drawn, start.elapsed());
        return Ok(Tally::default());
    };
    let screening = trial.screen(panel, job)?;
    sources.charge(&drawn, start.elapsed());
    let (counts, outcome) = trial.conclude(panel, &job.pace, screening)?;
    sources.learn(&drawn, &outcome);
    pool.offer(&drawn.formula, &outcome)?;
    Ok(counts)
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
