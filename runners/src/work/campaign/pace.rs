//! The time limits of a campaign, which follow each solver's usual time, so that one that hangs cannot keep
//! the campaign from testing.

use std::collections::VecDeque;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::process::Limits;

const RECENT: usize = 128;
const LEAST_TIME: Duration = Duration::from_millis(50);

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
    /// Three times what nine in ten recent formulas took.
    pub fn limits(&self, workload: Workload, most: Limits) -> Limits {
        let mut times = Vec::from_iter(self.times.get(&workload).into_iter().flatten().copied());
        if times.len() < 4 {
            return most;
        }
        let position = times.len() * 9 / 10;
        most.within(LEAST_TIME.max(*times.select_nth_unstable(position).1 * 3))
    }

    pub fn note_time(&mut self, workload: Workload, time: Duration) {
        let times = self.times.entry(workload).or_default();
        times.push_front(time);
        times.truncate(RECENT);
    }
}
