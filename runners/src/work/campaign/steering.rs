//! Steers a campaign towards the features that have shown new bugs, and away from those that repeat known ones.
//!
//! A feature is compared with the campaign as a whole, so one that nearly every formula has stays neutral.

use std::sync::{Mutex, MutexGuard, PoisonError};

use caext_generators::Dice;
use rustc_hash::FxHashMap;

/// No feature makes a formula more than this many times as likely, or as unlikely, so that none is starved.
const MOST_BIAS: f64 = 3.0;
/// Events that are added to both the seen and the expected ones, so that the first few do not decide alone.
const PRIOR_BUGS: f64 = 1.0;
const PRIOR_REPEATS: f64 = 4.0;

/// What a formula has shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Yield {
    Nothing,
    /// A fault that gave no new finding.
    Repeat,
    NewBug,
}

/// Counts of formulas.
#[derive(Clone, Copy, Default)]
struct Counts {
    tried: f64,
    repeats: f64,
    bugs: f64,
}

#[derive(Default)]
struct Record {
    all: Counts,
    by_feature: FxHashMap<String, Counts>,
}

#[derive(Default)]
pub(super) struct Steering(Mutex<Record>);

/// How many candidates to choose among. A campaign that must repeat is not steered.
pub(super) fn candidates(must_repeat: bool) -> usize {
    if must_repeat { 1 } else { 4 }
}

/// A position, each as likely as its weight. A single one takes no throw of the dice.
pub(super) fn weighted(dice: &mut Dice, weights: &[f64]) -> usize {
    const STEPS: usize = 1 << 24;
    if weights.len() < 2 {
        return 0;
    }
    let mut rest = weights.iter().sum::<f64>() * dice.below(STEPS) as f64 / STEPS as f64;
    let is_reached = |weight: &f64| {
        rest -= weight;
        rest < 0.0
    };
    weights.iter().position(is_reached).unwrap_or(0)
}

impl Counts {
    fn add(&mut self, gain: Yield) {
        self.tried += 1.0;
        self.repeats += f64::from(gain == Yield::Repeat);
        self.bugs += f64::from(gain == Yield::NewBug);
    }
}

impl Steering {
    fn record(&self) -> MutexGuard<'_, Record> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note(&self, features: &[String], gain: Yield) {
        let mut record = self.record();
        record.all.add(gain);
        for feature in features {
            record.by_feature.entry(feature.clone()).or_default().add(gain);
        }
    }

    /// The position of one of the candidates, each a list of features.
    pub fn choose(&self, dice: &mut Dice, candidates: &[Vec<String>]) -> usize {
        let record = self.record();
        let weigh = |features: &Vec<String>| features.iter().map(|feature| record.weight(feature)).product();
        weighted(dice, &Vec::from_iter(candidates.iter().map(weigh)))
    }
}

impl Record {
    /// How many more new bugs than an average feature it has shown, over how many more repeats.
    fn weight(&self, feature: &str) -> f64 {
        let Some(own) = self.by_feature.get(feature) else { return 1.0 };
        let share = own.tried / self.all.tried;
        let promise = (own.bugs + PRIOR_BUGS) / (self.all.bugs * share + PRIOR_BUGS);
        let staleness = (own.repeats + PRIOR_REPEATS) / (self.all.repeats * share + PRIOR_REPEATS);
        (promise / staleness).clamp(MOST_BIAS.recip(), MOST_BIAS)
    }
}

#[cfg(test)]
mod tests {
    use caext_generators::entropy;

    use super::*;

    #[test]
    fn new_bugs_attract_and_repeats_repel_but_nothing_is_starved() {
        let candidates =
            ["stale", "quiet", "fruitful"].map(|name| vec!["common".to_owned(), name.to_owned()]);
        let steering = Steering::default();
        for round in 0..100 {
            steering.note(&candidates[0], Yield::Repeat);
            steering.note(&candidates[1], Yield::Nothing);
            steering.note(&candidates[2], if round % 10 == 0 { Yield::NewBug } else { Yield::Nothing });
        }
        let bytes = entropy(0, 0);
        let mut dice = Dice::new(&bytes);
        let mut chosen = [0; 3];
        (0..1000).for_each(|_| chosen[steering.choose(&mut dice, &candidates)] += 1);
        assert!(0 < chosen[0] && 2 * chosen[0] < chosen[1] && chosen[1] < chosen[2], "{chosen:?}");
        assert_eq!(steering.record().weight("common"), 1.0);
    }
}
