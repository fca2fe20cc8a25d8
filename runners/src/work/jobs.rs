//! What the parallel jobs of a run or a campaign share. They write through one lock, and all stop when one fails.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::base::{Error, Result, interrupt, thread_pool};
use crate::findings::Suspicion;
use crate::folder::Writer;
use crate::judge::{Earlier, Panel};
use crate::solvers::{Runner, Solver};
use crate::work::{Observer, RunPlan};

/// A solver as it was in the record, and the id of that build.
#[derive(Clone)]
pub(crate) struct EarlierSolver {
    pub build: String,
    pub solver: Solver,
}

/// The group that a fault was filed under.
pub(crate) struct Filed {
    pub id: String,
    pub shape: String,
    /// Whether the folder had no such group before.
    pub is_new: bool,
}

pub(crate) struct Work<'a> {
    pub plan: &'a RunPlan,
    pub solvers: Vec<Solver>,
    /// For each solver, the earlier one, if that is another build and can be run.
    earlier: Vec<Option<EarlierSolver>>,
    pub observer: &'a dyn Observer,
    writer: Mutex<Writer>,
    has_failed: AtomicBool,
}

impl<'a> Work<'a> {
    pub fn new(
        plan: &'a RunPlan,
        solvers: Vec<Solver>,
        earlier: Vec<Option<EarlierSolver>>,
        writer: Writer,
        observer: &'a dyn Observer,
    ) -> Self {
        Self {
            plan,
            solvers,
            earlier,
            observer,
            writer: Mutex::new(writer),
            has_failed: AtomicBool::new(false),
        }
    }

    pub fn into_writer(self) -> Writer {
        self.writer.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn writer(&self) -> MutexGuard<'_, Writer> {
        self.writer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives each job a panel and a state, and has it take steps until one returns `false` or any fails.
    pub fn in_parallel<S: Default>(
        &self,
        step: impl Fn(&mut Panel, &mut S) -> Result<bool> + Sync,
    ) -> Result<()> {
        let outcomes = thread_pool(self.plan.jobs)?.broadcast(|_| {
            let mut panel = self.panel();
            let mut state = S::default();
            while !self.has_failed.load(Ordering::Relaxed) {
                match step(&mut panel, &mut state) {
                    Ok(true) => {}
                    Ok(false) => break,
                    Err(error) => {
                        self.has_failed.store(true, Ordering::Relaxed);
                        return Err(error);
                    }
                }
            }
            Ok(())
        });
        outcomes.into_iter().collect()
    }

    /// A panel for one job, which shares no process with another.
    fn panel(&self) -> Panel {
        let ready = |EarlierSolver { build, solver }| Earlier { build, runner: Runner::new(solver) };
        Panel {
            certifies: self.plan.certify,
            earlier: self.earlier.iter().map(|earlier| earlier.clone().map(ready)).collect(),
            ..Panel::new(self.solvers.iter().cloned(), self.plan.limits)
        }
    }

    /// Reduces a fault for up to `budget`, and files it under its group.
    pub fn file(&self, panel: &mut Panel, suspicion: &Suspicion, budget: Duration) -> Result<Filed> {
        let draft = suspicion.investigate(panel, budget)?;
        // A reduction that was cut short gives a script that no fresh process has confirmed.
        if !budget.is_zero() && interrupt::is_requested() {
            return Err(Error::Interrupted);
        }
        let finding = draft.finding.clone();
        if let Some(fault) = &draft.fault {
            self.writer().keep(&finding, fault)?;
        }
        let mut is_new = false;
        if self.writer().wants(&finding) {
            let files = draft.files(self.plan.limits.time().max(Duration::from_secs(2)));
            let mut writer = self.writer();
            is_new = !writer.has(&finding.id);
            if is_new {
                self.observer.found(&finding);
            }
            writer.store(&finding, &files)?;
        }
        Ok(Filed { id: finding.id, shape: finding.shape, is_new })
    }
}
