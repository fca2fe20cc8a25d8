//! How a campaign shares out its time, so that neither a solver that hangs nor one that is often wrong
//! keeps it from testing.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use crate::judge::Blame;
use crate::process::Limits;

const RECENT: usize = 128;
const LEAST_TIME: Duration = Duration::from_millis(60);

/// Formulas whose times are comparable: those made from seed files take longer than random ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Workload {
    pub solver: usize,
    pub is_from_seed: bool,
}

/// Faults that cannot be told apart without looking at their formulas.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct FaultClass {
    pub blame: Blame,
    /// Whether the earlier solver gets the formula right.
    pub is_regression: bool,
}

#[derive(Default)]
pub(super) struct Pace {
    /// The latest times taken.
    times: FxHashMap<Workload, VecDeque<Duration>>,
    started: Option<Instant>,
    reducing: Duration,
    /// How often faults of each class have been reduced, by the shape that they had before reduction.
    reduced: FxHashMap<FaultClass, FxHashMap<String, u32>>,
}

impl Pace {
    /// Five times what nine in ten recent formulas took.
    pub fn limits(&mut self, workload: Workload, most: Limits) -> Limits {
        self.started.get_or_insert_with(Instant::now);
        let mut times = Vec::from_iter(self.times.get(&workload).into_iter().flatten().copied());
        if times.len() < 4 {
            return most;
        }
        let position = times.len() * 9 / 10;
        most.within(LEAST_TIME.max(*times.select_nth_unstable(position).1 * 5))
    }

    pub fn note_time(&mut self, workload: Workload, time: Duration) {
        let times = self.times.entry(workload).or_default();
        times.push_front(time);
        times.truncate(RECENT);
    }

    /// Whether to confirm and reduce a fault. The first of its class always is; one whose shape is new
    /// may take more of the time than a familiar one.
    pub fn may_reduce(&mut self, class: FaultClass, shape: String) -> bool {
        let share = match self.reduced.get(&class) {
            None => 1.0,
            Some(by_shape) if by_shape.get(&shape).is_none_or(|&count| count < 3) => 0.6,
            Some(_) => 0.25,
        };
        let elapsed = self.started.map_or(Duration::ZERO, |started| started.elapsed());
        if self.reducing > elapsed.mul_f64(share) {
            return false;
        }
        *self.reduced.entry(class).or_default().entry(shape).or_default() += 1;
        true
    }

    pub fn note_reduction(&mut self, time: Duration) {
        self.reducing += time;
    }
}
