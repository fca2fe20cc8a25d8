//! What the jobs of one campaign share: its clock, and its budgets for reductions and for lost answers.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::budget::Budget;
use super::focus::Focus;
use super::losses::Losses;
use super::pace::Patience;
use crate::process::Limits;
use crate::work::Length;

/// The share of `--time` by which the last reductions may run over.
const OVERTIME: f64 = 0.04;

/// One reduction may take this share of `--time`, or [`BRIEF_REDUCTION`] if that is longer.
const REDUCTION_SHARE: f64 = 0.04;
const BRIEF_REDUCTION: Duration = Duration::from_secs(2);

/// A solver gets this much time even at the very end.
const SHORTEST_LIMIT: Duration = Duration::from_secs(2);

pub(super) struct Campaign {
    pub focus: Focus,
    length: Length,
    start: Instant,
    /// How long the campaign had run before it was resumed.
    earlier: Duration,
    jobs: usize,
    budget: Mutex<Budget>,
    losses: Mutex<Losses>,
}

impl Campaign {
    pub fn new(length: Length, focus: Focus, earlier_seconds: f64, jobs: usize) -> Self {
        let earlier = Duration::try_from_secs_f64(earlier_seconds).unwrap_or_default();
        Self {
            length,
            focus,
            start: Instant::now(),
            earlier,
            jobs,
            budget: Mutex::default(),
            losses: Mutex::default(),
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.earlier.saturating_add(self.start.elapsed())
    }

    /// The time of all jobs together, since the campaign was last started.
    pub fn worked(&self) -> Duration {
        self.start.elapsed().mul_f64(self.jobs as f64)
    }

    pub fn is_out_of_time(&self) -> bool {
        self.length.time.is_some_and(|time| self.elapsed() >= time)
    }

    /// Whether it must do the same whenever it is run, and so may not act on what happens to be found first.
    pub fn must_repeat(&self) -> bool {
        self.length.count.is_some()
    }

    pub fn patience(&self) -> Patience {
        if self.must_repeat() { Patience::STEADY } else { Patience::BRISK }
    }

    /// `wanted`, or as much of it as is left for a reduction. An old crash is told by its site however large its
    /// script is, so a short gate does better to look for regressions.
    pub fn time_for(&self, wanted: Duration, is_old_crash: bool) -> Duration {
        let Some(time) = self.length.time else { return wanted };
        let wanted = if self.must_repeat() {
            wanted
        } else {
            let wanted = wanted.min(BRIEF_REDUCTION.max(time.mul_f64(REDUCTION_SHARE)));
            if is_old_crash { wanted / 8 } else { wanted }
        };
        wanted.min(self.time_left(time))
    }

    /// `usual`, or less when the end is near, so that a solver that hangs cannot hold it up.
    pub fn limits(&self, usual: Limits) -> Limits {
        let time = self.length.time.filter(|_| !self.must_repeat());
        time.map_or(usual, |time| usual.within(self.time_left(time).max(SHORTEST_LIMIT)))
    }

    /// What is left of `time` and its overtime.
    fn time_left(&self, time: Duration) -> Duration {
        time.saturating_add(time.mul_f64(OVERTIME)).saturating_sub(self.elapsed())
    }

    pub fn losses(&self) -> MutexGuard<'_, Losses> {
        self.losses.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn budget(&self) -> MutexGuard<'_, Budget> {
        self.budget.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
