//! What a run means beside the record: which bugs are regressions, new, known and fixed.
//!
//! A formula's shape cannot tell two bugs apart, but behaviour can. So witnesses are replayed both ways:
//! the stored ones on tonight's solver, and tonight's on the earlier solver.

mod bug;
mod export;
mod ledger;
mod lineup;
mod listing;
mod queries;
mod record;
mod slowdowns;
mod triage;

use std::time::Instant;

pub use bug::{Bug, Moment, Sighting};
pub use export::{Project, export};
pub use ledger::{Contents, Ledger};
pub(crate) use lineup::{Lineup, Member};
pub use listing::{History, Life, Listed};
use queries::Changes;
pub use record::Record;
pub use slowdowns::Slowdown;
use triage::Triage;

use crate::base::{Error, Result, interrupt};
use crate::folder::Folder;
use crate::solvers::Finder;

/// The comparison of a run with the record.
pub struct Comparison<'a> {
    pub folder: &'a Folder,
    pub record: &'a Record,
    pub finder: &'a Finder<'a>,
    pub jobs: usize,
    /// Whether slowdowns are measured again.
    pub confirms_slowdowns: bool,
}

impl Comparison<'_> {
    /// Gives each bug its state, and brings the ledger up to date.
    pub fn run(&self) -> Result<History> {
        let start = Instant::now();
        let Self { folder, record, .. } = *self;
        let lineup = Lineup::new(&folder.info, record, self.finder);
        let mut changes = match &record.baseline {
            Some(baseline) => Changes::between(baseline, folder)?,
            None => Changes::default(),
        };
        let mut history = History::new(record);
        history.slowdowns = std::mem::take(&mut changes.slowdowns);
        history.warnings.clone_from(&lineup.warnings);

        // The lock is held from reading to writing, so that runs which end together take turns.
        let lock = record.ledger.as_ref().map(Ledger::lock).transpose()?;
        let contents = record.contents(&lineup)?;
        history.warnings.extend(contents.damage.iter().cloned());
        let mut triage = Triage::new(folder, contents, &lineup, &changes, self.jobs);
        history.replayed = triage.replay_record()?;
        triage.place_findings()?;
        // Replays that were cut short say nothing, and must not be taken for the state of things.
        if interrupt::is_requested() {
            return Err(Error::Interrupted);
        }
        history.warnings.extend(triage.unmatched_ids());
        history.bugs = triage.listing();
        if let (Some(ledger), Some(lock)) = (&record.ledger, lock) {
            history.ledger = triage.lives();
            let mut saved = triage.changed_bugs().try_for_each(|bug| ledger.save(&lock, bug));
            // A build that answers nothing would be of no use as the next run's earlier solver.
            let answering = folder.answering_solvers()?;
            for member in
                lineup.members.iter().filter(|member| answering.contains(&member.tonight.build.name))
            {
                saved = saved.and_then(|()| ledger.add_build(&lock, &member.line, &member.tonight.build));
            }
            history.note_failure(saved.err().map(|error| format!("The ledger is not up to date: {error}.")));
        }
        history.seconds = start.elapsed().as_secs_f64();

        if self.confirms_slowdowns {
            self.confirm_slowdowns(&mut history, &lineup)?;
        }
        Ok(history)
    }

    /// Measures again the slowdowns of a history that was made without doing so.
    pub fn confirm_stored_slowdowns(&self, history: &mut History) -> Result<()> {
        if history.slowdowns.iter().any(|slowdown| slowdown.is_confirmed == Some(true)) {
            return Ok(());
        }
        self.confirm_slowdowns(history, &Lineup::new(&self.folder.info, self.record, self.finder))
    }

    fn confirm_slowdowns(&self, history: &mut History, lineup: &Lineup) -> Result<()> {
        let obstacle = slowdowns::confirm(&mut history.slowdowns, self.folder, lineup)?;
        history.note_failure(obstacle);
        Ok(())
    }
}
