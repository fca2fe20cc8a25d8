//! Steers a campaign towards the features that have shown new bugs, and away from those that repeat known ones.
//!
//! A feature is compared with the campaign as a whole, so one that nearly every formula has stays neutral.

use std::time::Duration;

use caext_generators::Dice;
use rustc_hash::FxHashMap;

use super::pace::Origin;

/// The feature under which pinned scripts are counted.
pub(super) const PINNED: &str = "pinned";
/// No feature makes a formula more than this many times as likely, or as unlikely, so that none is starved.
const MOST_BIAS: f64 = 3.0;
/// Events that are added to both the seen and the expected ones, so that the first few do not decide alone.
const PRIOR_BUGS: f64 = 1.0;
const PRIOR_REPEATS: f64 = 4.0;
/// The time that goes to other formulas before pinned scripts get any. The commonest bugs show within it.
const HEAD_START: Duration = Duration::from_secs(3);
/// From then on, pinned scripts get this many times as long as the others.
const PINNED_WEIGHT: f64 = 1.5;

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
pub(super) struct Steering {
    all: Counts,
    by_feature: FxHashMap<String, Counts>,
    on_pinned: Duration,
    on_others: Duration,
}

impl Counts {
    fn add(&mut self, gain: Yield) {
        self.tried += 1.0;
        self.repeats += f64::from(gain == Yield::Repeat);
        self.bugs += f64::from(gain == Yield::NewBug);
    }
}

impl Steering {
    pub fn note(&mut self, features: &[String], gain: Yield) {
        self.all.add(gain);
        for feature in features {
            self.by_feature.entry(feature.clone()).or_default().add(gain);
        }
    }

    pub fn note_time(&mut self, origin: Origin, time: Duration) {
        *(if origin == Origin::Pinned { &mut self.on_pinned } else { &mut self.on_others }) += time;
    }

    /// Whether pinned scripts are behind their share of the time.
    pub fn is_pinned_due(&self) -> bool {
        self.on_pinned
            < self.on_others.saturating_sub(HEAD_START).mul_f64(PINNED_WEIGHT * self.weight(PINNED))
    }

    /// The position of one of the candidates, each a list of features. A single one takes no throw of the dice.
    pub fn choose(&self, dice: &mut Dice, candidates: &[Vec<String>]) -> usize {
        const STEPS: usize = 1 << 16;
        if candidates.len() < 2 {
            return 0;
        }
        let weigh = |features: &Vec<String>| features.iter().map(|feature| self.weight(feature)).product();
        let weights: Vec<f64> = candidates.iter().map(weigh).collect();
        let mut rest = weights.iter().sum::<f64>() * dice.below(STEPS) as f64 / STEPS as f64;
        let is_reached = |weight: &f64| {
            rest -= weight;
            rest < 0.0
        };
        weights.iter().position(is_reached).unwrap_or(0)
    }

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
    fn pinned_scripts_get_their_share_of_the_time_however_long_each_takes() {
        for milliseconds in [1, 500] {
            let mut steering = Steering::default();
            assert!(!steering.is_pinned_due());
            while steering.on_others < Duration::from_secs(103) {
                match steering.is_pinned_due() {
                    true => steering.note_time(Origin::Pinned, Duration::from_millis(milliseconds)),
                    false => steering.note_time(Origin::Random, Duration::from_millis(10)),
                }
            }
            assert_eq!(steering.on_pinned.as_secs_f64().round(), 150.0);
        }
    }

    #[test]
    fn new_bugs_attract_and_repeats_repel_but_nothing_is_starved() {
        let candidates =
            ["stale", "quiet", "fruitful"].map(|name| vec!["common".to_owned(), name.to_owned()]);
        let mut steering = Steering::default();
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
        assert_eq!(steering.weight("common"), 1.0);
    }
}
