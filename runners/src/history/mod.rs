//! What a run means beside the record: which bugs are regressions, new, known and fixed.
//!
//! A formula's shape cannot tell two bugs apart, but behaviour can. So witnesses are replayed both ways:
//! the stored ones on tonight's solver, and tonight's on the earlier solver.
//!
//! The results are gathered first. `triage` and `gate` then run nothing, and read and write nothing.

mod bug;
mod compat;
mod export;
pub mod gate;
mod gather;
mod ledger;
mod lineup;
mod listing;
mod lost_answers;
mod night;
mod queries;
mod record;
mod slowdowns;
mod source;
mod tested_builds;
#[cfg(test)]
mod tests;
mod triage;

use std::time::{Duration, Instant};

pub use bug::{Bug, Lifetime, Moment};
pub use export::{Export, Project};
use gather::Gatherer;
pub use ledger::Ledger;
pub(crate) use lineup::{Lineup, Member};
pub use listing::{BugLifetimes, BugState, FailOn, History};
use lost_answers::LossFinder;
use queries::Changes;
pub use record::Record;
pub use slowdowns::Slowdown;
pub use source::RecordSource;

use crate::base::{Error, Result, interrupt};
use crate::folder::{Folder, SolverInfo};
use crate::solvers::Finder;

/// The comparison of a run with the record.
pub struct Comparison<'a> {
    pub folder: &'a Folder,
    pub source: &'a RecordSource,
    pub finder: &'a Finder<'a>,
    pub jobs: usize,
    /// The gate, if any. It decides which measurements are worth their time.
    pub fail_on: &'a [FailOn],
    /// The time for reducing a lost answer.
    pub reduce_time: Duration,
}

impl Comparison<'_> {
    /// Gives each bug its state, and brings the ledger up to date.
    pub fn run(&self) -> Result<History> {
        let start = Instant::now();
        let Self { folder, source, jobs, .. } = *self;
        let mut changes = match &source.baseline {
            Some(baseline) => Changes::between(baseline, folder)?,
            None => Changes::default(),
        };
        let slowdowns = std::mem::take(&mut changes.slowdowns);

        // The lock is held from reading to writing, so that runs which end together take turns.
        let writable = source.ledger.as_ref().filter(|_| source.records);
        let lock = writable.map(Ledger::lock).transpose()?;
        let record = source.read(&folder.info)?;
        let stored = History::stored_in(folder)?.filter(|stored| stored.has_record);
        let was_entered = stored.as_ref().is_some_and(|stored| compat::was_recorded(stored, &folder.info));
        let is_old = self.is_old(&record, was_entered);
        const OLD: &str = "The ledger has a later run than this one, and is left as it is.";
        if let Some(mut stored) = stored.filter(|_| is_old) {
            stored.warnings.retain(|warning| warning != OLD);
            stored.warnings.push(OLD.into());
            return Ok(stored);
        }

        let lineup = Lineup::new(&folder.info, &record, self.finder)?;
        // A campaign has other formulas each night, and asks the earlier solver instead.
        let shares_no_query =
            source.baseline.is_some() && changes.shared.is_empty() && folder.info.campaign.is_none();
        let (night, replayed) = Gatherer { folder, record: &record, lineup: &lineup, jobs }.night(changes)?;
        // Replays that were cut short say nothing, and must not be taken for the state of things.
        if interrupt::is_requested() {
            return Err(Error::Interrupted);
        }
        let (history, entered) = triage::triage(&record, &night);
        let mut history = History {
            has_record: source.baseline.is_some() || source.ledger.is_some(),
            has_baseline: source.baseline.is_some(),
            is_off_record: source.ledger.is_some() && !source.records,
            shares_no_query,
            slowdowns,
            replayed,
            ..history
        };
        if source.ledger.is_none() {
            history.ledger.clear();
        }
        if is_old {
            history.warnings.push(OLD.into());
        } else if let (Some(ledger), Some(lock)) = (writable, &lock) {
            let saved = ledger.update(lock, &record, &entered);
            history.is_recorded = saved.is_ok();
            history.note_failure(saved.err().map(|error| format!("The ledger is not up to date: {error}.")));
        }
        drop(lock);
        history.seconds = start.elapsed().as_secs_f64();

        if history.has_record && folder.info.finished {
            let finder = LossFinder {
                folder,
                record: &record,
                lineup: &lineup,
                jobs,
                reduce_time: self.reduce_time,
                is_wanted: self.fail_on.is_empty() || self.confirms_slowdowns(),
            };
            match finder.add_to(&mut history.slowdowns, &night.changes) {
                Ok(doubts) => history.doubts_on_losses = doubts,
                // The rest of the comparison holds, and is in the ledger already.
                Err(error) => {
                    history.doubts_on_losses.push(format!("Lost answers were not sought: {error}."))
                }
            }
        }
        if self.confirms_slowdowns() && folder.info.finished {
            self.confirm_slowdowns(&mut history, &lineup)?;
        }
        Ok(history)
    }

    /// Whether slowdowns are measured again.
    pub fn confirms_slowdowns(&self) -> bool {
        self.fail_on.contains(&FailOn::Slower)
    }

    /// Whether the ledger has moved on: to another build, or at all since this run was entered.
    fn is_old(&self, record: &Record, was_entered: bool) -> bool {
        let info = &self.folder.info;
        let has_moved_on = |solver: &SolverInfo| {
            let builds = record.solvers.get(&solver.line).into_iter().flat_map(|tested| &tested.builds);
            let mut later = builds.filter(|tested| tested.started_ms > info.start_ms());
            later.any(|tested| was_entered || !tested.build.is_same_as(&info.build_of(solver)))
        };
        info.setup.solvers.iter().any(has_moved_on) || compat::has_later_build(record, info)
    }

    /// Measures again the slowdowns of a history that was made without doing so.
    pub fn confirm_stored_slowdowns(&self, history: &mut History) -> Result<()> {
        if history.slowdowns.iter().any(|slowdown| slowdown.is_confirmed == Some(true)) {
            return Ok(());
        }
        let info = &self.folder.info;
        self.confirm_slowdowns(history, &Lineup::new(info, &self.source.read(info)?, self.finder)?)
    }

    fn confirm_slowdowns(&self, history: &mut History, lineup: &Lineup) -> Result<()> {
        let obstacle = slowdowns::confirm(&mut history.slowdowns, self.folder, lineup)?;
        history.note_failure(obstacle);
        Ok(())
    }
}
