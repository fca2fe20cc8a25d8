//! The time limits of a campaign, which follow each solver's usual time, so that one that hangs cannot keep
//! the campaign from testing.

use std::collections::VecDeque;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::judge::{Effort, SolverId};
use crate::process::Limits;

const RECENT: usize = 128;
/// With fewer times than these, a solver's usual time is not known.
const FEWEST_TIMES: usize = 4;
/// With fewer times than these, one slow formula would be their ninth decile, and let in ever slower ones.
const FEWEST_FOR_DECILE: usize = 24;

/// How long a campaign waits for a solver.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    /// The multiple of the time that nine in ten recent formulas took.
    factor: u32,
    least: Duration,
    /// The limit until the usual time is known. It doubles with each formula that runs out of it.
    first: Duration,
    /// What a fresh process gets on top of ten times the usual limit.
    to_start: Duration,
    /// For checking one model in a screening, and for each step in the search for evidence against a fault.
    to_evaluate: Duration,
    to_convict: Duration,
}

impl Patience {
    /// A solver that needs longer than this for a random formula most often hangs.
    pub const BRISK: Self = Self {
        factor: 3,
        least: Duration::from_millis(30),
        first: Duration::from_millis(250),
        to_start: Duration::from_secs(1),
        to_evaluate: Duration::from_millis(100),
        to_convict: Duration::from_secs(1),
    };
    /// For results that should hardly depend on the load of the machine.
    pub const STEADY: Self = Self {
        factor: 5,
        least: Duration::from_millis(60),
        first: Duration::MAX,
        to_start: Duration::MAX,
        to_evaluate: Duration::from_secs(1),
        to_convict: Duration::MAX,
    };
}

/// Formulas whose times are comparable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Workload {
    pub solver: SolverId,
    /// The position of their source.
    pub source: usize,
    pub is_constructed: bool,
}

impl Workload {
    /// The formulas of the first source, which take the least time.
    pub const fn quickest(solver: SolverId) -> Self {
        Self { solver, source: 0, is_constructed: false }
    }
}

#[derive(Default)]
struct History {
    /// The latest times taken to answer.
    times: VecDeque<Duration>,
    timeouts: u32,
}

pub(super) struct Pace {
    patience: Patience,
    histories: FxHashMap<Workload, History>,
}

impl Pace {
    pub fn new(patience: Patience) -> Self {
        Self { patience, histories: FxHashMap::default() }
    }

    /// The limits in a process that is running already.
    pub fn limits(&self, workload: Workload, most: Limits) -> Limits {
        let Patience { factor, least, first, .. } = self.patience;
        let Some(history) = self.histories.get(&workload) else { return most.within(first) };
        if history.times.len() < FEWEST_TIMES {
            return most.within(first.saturating_mul(2u32.saturating_pow(history.timeouts)));
        }
        let mut times = Vec::from(history.times.clone());
        let (position, factor) = if times.len() < FEWEST_FOR_DECILE {
            (times.len() / 2, 3 * factor)
        } else {
            (times.len() * 9 / 10, factor)
        };
        most.within(least.max(*times.select_nth_unstable(position).1 * factor))
    }

    /// The limits for showing again, in a fresh process, what was seen within [`Pace::limits`].
    pub fn fresh_limits(&self, workload: Workload, most: Limits) -> Limits {
        let usual = self.limits(workload, most).time();
        most.within(usual.saturating_mul(10).saturating_add(self.patience.to_start))
    }

    /// The limits of the harness's own work on a formula, which one hard model must not hold up either.
    pub fn for_evidence(&self, effort: Effort, most: Limits) -> Limits {
        most.within(if effort == Effort::Full { self.patience.to_convict } else { self.patience.to_evaluate })
    }

    pub fn note_time(&mut self, workload: Workload, time: Duration) {
        let times = &mut self.histories.entry(workload).or_default().times;
        times.push_front(time);
        times.truncate(RECENT);
    }

    pub fn note_timeout(&mut self, workload: Workload) {
        let history = self.histories.entry(workload).or_default();
        history.timeouts = history.timeouts.saturating_add(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WORKLOAD: Workload = Workload::quickest(SolverId::TESTED);
    const MOST: Limits = Limits::new(10.0, 0);

    #[test]
    fn a_slow_solver_gets_ever_more_time_until_its_usual_time_is_known() {
        let mut pace = Pace::new(Patience::BRISK);
        let mut seconds = Vec::new();
        for _ in 0..40 {
            seconds.push(pace.limits(WORKLOAD, MOST).timeout_s);
            pace.note_timeout(WORKLOAD);
        }
        assert_eq!((&seconds[..6], seconds[39]), (&[0.25, 0.5, 1.0, 2.0, 4.0, 8.0][..], 10.0));

        (0..FEWEST_TIMES).for_each(|_| pace.note_time(WORKLOAD, Duration::from_millis(250)));
        pace.note_time(WORKLOAD, Duration::from_secs(2));
        assert_eq!(pace.limits(WORKLOAD, MOST).timeout_s, 2.25);

        (0..FEWEST_FOR_DECILE).for_each(|_| pace.note_time(WORKLOAD, Duration::from_millis(250)));
        assert_eq!(pace.limits(WORKLOAD, MOST).timeout_s, 0.75);
        assert_eq!(pace.fresh_limits(WORKLOAD, MOST).timeout_s, 8.5);
    }
}
