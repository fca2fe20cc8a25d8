//! How a campaign shares out its time, so that neither a solver that hangs nor one that is often wrong
//! keeps it from testing.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use crate::process::Limits;

const RECENT: usize = 128;
const LEAST_TIME: Duration = Duration::from_millis(60);

#[derive(Default)]
pub(super) struct Pace {
    /// The latest times taken, by solver and by whether the formula came from a seed file.
    times: FxHashMap<(usize, bool), VecDeque<Duration>>,
    started: Option<Instant>,
    reducing: Duration,
    /// How often faults that looked alike before reduction have been reduced.
    reduced: FxHashMap<String, u32>,
}

impl Pace {
    /// Five times what nine in ten recent formulas took.
    pub fn limits(&mut self, key: (usize, bool), most: Limits) -> Limits {
        self.started.get_or_insert_with(Instant::now);
        let mut times = Vec::from_iter(self.times.get(&key).into_iter().flatten().copied());
        if times.len() < 4 {
            return most;
        }
        let position = times.len() * 9 / 10;
        most.within(LEAST_TIME.max(*times.select_nth_unstable(position).1 * 5))
    }

    pub fn note_time(&mut self, key: (usize, bool), time: Duration) {
        let times = self.times.entry(key).or_default();
        times.push_front(time);
        times.truncate(RECENT);
    }

    /// Whether to confirm and reduce a fault. The first of its `sort` always is; one whose `look` is new
    /// may take more of the time than a familiar one.
    pub fn may_reduce(&mut self, sort: String, look: String) -> bool {
        let share = match [&sort, &look].map(|key| self.reduced.get(key)) {
            [None, _] => 1.0,
            [_, None | Some(..3)] => 0.6,
            _ => 0.25,
        };
        let may =
            self.reducing <= self.started.map_or(Duration::ZERO, |started| started.elapsed()).mul_f64(share);
        [sort, look].into_iter().filter(|_| may).for_each(|key| *self.reduced.entry(key).or_default() += 1);
        may
    }

    pub fn note_reduction(&mut self, time: Duration) {
        self.reducing += time;
    }
}
