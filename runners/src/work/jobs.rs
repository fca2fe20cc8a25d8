//! What the parallel jobs of a run or a campaign share. They write through one lock, and all stop when one fails.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::base::{Error, Result, interrupt, thread_pool};
use crate::findings::Investigation;
use crate::folder::Writer;
use crate::judge::{Earlier, Effort, OwnOptions, Panel, Policy, SolverId};
use crate::process::Limits;
use crate::solvers::Solver;
use crate::work::{Observer, RunPlan};

/// A solver as it was in the record, and the id of that build.
#[derive(Clone)]
pub(crate) struct EarlierSolver {
    pub build: String,
    pub solver: Solver,
}

/// All that a panel is made of.
pub(crate) struct Solvers {
    /// This very program.
    pub own: Solver,
    /// The reference, and then the solvers under test.
    pub tonight: Vec<Solver>,
    /// For each of those, the earlier one, if that is another build and can be run.
    pub earlier: Vec<Option<EarlierSolver>>,
}

impl Solvers {
    pub fn tested(&self) -> impl Iterator<Item = &Solver> {
        SolverId::tested(self.tonight.len()).map(|solver| &self.tonight[solver])
    }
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
    pub solvers: Solvers,
    pub observer: &'a dyn Observer,
    writer: Mutex<Writer>,
    has_failed: AtomicBool,
}

impl<'a> Work<'a> {
    pub fn new(plan: &'a RunPlan, solvers: Solvers, writer: Writer, observer: &'a dyn Observer) -> Self {
        Self { plan, solvers, observer, writer: Mutex::new(writer), has_failed: AtomicBool::new(false) }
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
        let Solvers { own, tonight, earlier } = &self.solvers;
        let ready = |EarlierSolver { build, solver }| Earlier { build, panel: Panel::pair(own, solver) };
        let mut panel = Panel::new(own, tonight.clone());
        panel.earlier = earlier.iter().map(|earlier| earlier.clone().map(ready)).collect();
        panel
    }

    pub fn policy(&self, effort: Effort, limits: Limits) -> Policy {
        let policy = Policy::new(effort, limits).certifying(self.plan.certify);
        if self.plan.keep_options { policy.with_own_options(OwnOptions::InOnlyRun) } else { policy }
    }

    /// Reduces a fault for up to `budget`, and files it under its group.
    pub fn file(&self, panel: &mut Panel, investigation: &Investigation, budget: Duration) -> Result<Filed> {
        /// A short limit for solvers must not cost a finding its certificate.
        const LEAST_TO_CERTIFY_S: f64 = 2.0;
        let files = investigation.run(panel, budget)?;
        // A reduction that was cut short gives a script that no fresh process has confirmed.
        if !budget.is_zero() && interrupt::is_requested() {
            return Err(Error::Interrupted);
        }
        let finding = files.finding.clone();
        if let Some(witnesses) = &files.witnesses {
            self.writer().keep(&finding, witnesses)?;
        }
        let mut is_new = false;
        if self.writer().wants(&finding) {
            let limits = self.plan.limits;
            let files = files
                .finish(panel, Limits { timeout_s: limits.timeout_s.max(LEAST_TO_CERTIFY_S), ..limits })?;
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
