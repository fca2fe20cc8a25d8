//! The time limits of a campaign, which follow each solver's usual time, so that one that hangs cannot keep
//! the campaign from testing.

use std::collections::VecDeque;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::process::Limits;

const RECENT: usize = 128;

/// How a limit follows from the time that nine in ten recent formulas took.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    factor: u32,
    least: Duration,
}

impl Patience {
    /// Most formulas that take a solver this long would take it ten times as long.
    pub const BRISK: Self = Self { factor: 3, least: Duration::from_millis(30) };
    /// For results that should hardly depend on the load of the machine.
    pub const STEADY: Self = Self { factor: 5, least: Duration::from_millis(60) };
}

/// Formulas whose times are comparable: those made from seed files take longer than random ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Workload {
    pub solver: usize,
    pub is_from_seed: bool,
}

#[derive(Default)]
pub(super) struct Pace {
    /// The latest times taken.
    times: FxHashMap<Workload, VecDeque<Duration>>,
}

impl Pace {
    pub fn limits(&self, workload: Workload, patience: Patience, most: Limits) -> Limits {
        let mut times = Vec::from_iter(self.times.get(&workload).into_iter().flatten().copied());
        if times.len() < 4 {
            return most;
        }
        let position = times.len() * 9 / 10;
        most.within(patience.least.max(*times.select_nth_unstable(position).1 * patience.factor))
    }

    pub fn note_time(&mut self, workload: Workload, time: Duration) {
        let times = self.times.entry(workload).or_default();
        times.push_front(time);
        times.truncate(RECENT);
    }
}
