//! Which source is next. Each gets a fixed share of the time, however long its formulas take and whatever they show.

use std::time::Duration;

use caext_generators::Dice;

/// What a source gets of a campaign.
#[derive(Clone, Copy)]
pub(super) struct Share {
    /// Its part of the time.
    pub time: u32,
    /// The time that goes to other sources before it gets any.
    pub delay: Duration,
    /// Its part of the formulas, in a campaign that must repeat and so cannot go by time. A source without
    /// one is offered every formula first.
    pub odds: usize,
}

pub(super) struct Schedule {
    shares: Vec<Share>,
    /// For each source, the time that it has had, over its share.
    clocks: Vec<Duration>,
    spent: Duration,
}

impl Schedule {
    pub fn new(shares: Vec<Share>) -> Self {
        Self { clocks: vec![Duration::ZERO; shares.len()], shares, spent: Duration::ZERO }
    }

    /// The sources, with the one that is furthest behind its share first.
    pub fn by_time(&self) -> Vec<usize> {
        let mut sources = Vec::from_iter(0..self.shares.len());
        sources.sort_by_key(|&source| (self.is_delayed(source), self.clocks[source]));
        sources
    }

    /// The sources without odds, and then one that is drawn.
    pub fn by_dice(&self, dice: &mut Dice) -> Vec<usize> {
        let sources = || self.shares.iter().enumerate();
        let lots = Vec::from_iter(sources().flat_map(|(source, share)| vec![source; share.odds]));
        let first = sources().filter(|(_, share)| share.odds == 0).map(|(source, _)| source);
        first.chain([dice.pick(&lots)]).collect()
    }

    /// Notes the time that a formula took. A source that is delayed, or was `passed` over because it had no
    /// formula, saves up no time.
    pub fn charge(&mut self, source: usize, time: Duration, passed: &[usize]) {
        let now = self.clocks[source];
        for other in 0..self.shares.len() {
            if self.is_delayed(other) || passed.contains(&other) {
                self.clocks[other] = self.clocks[other].max(now);
            }
        }
        self.clocks[source] += time / self.shares[source].time;
        self.spent += time;
    }

    fn is_delayed(&self, source: usize) -> bool {
        self.spent < self.shares[source].delay
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_source_gets_its_share_from_when_it_is_ready_however_long_its_formulas_take() {
        for milliseconds in [1, 300] {
            let share = |time, delay| Share { time, delay: Duration::from_secs(delay), odds: 1 };
            let mut schedule = Schedule::new(vec![share(2, 0), share(3, 10), share(5, 0)]);
            let mut spent = [Duration::ZERO; 3];
            while schedule.spent < Duration::from_secs(160) {
                // The last source has no formula in the first minute.
                let order = schedule.by_time();
                let passed = usize::from(order[0] == 2 && schedule.spent < Duration::from_secs(60));
                let source = order[passed];
                let time = Duration::from_millis([10, milliseconds, 20][source]);
                schedule.charge(source, time, &order[..passed]);
                spent[source] += time;
            }
            assert_eq!(spent.map(|time| time.as_secs_f64().round()), [50.0, 60.0, 50.0]);
        }
    }
}
