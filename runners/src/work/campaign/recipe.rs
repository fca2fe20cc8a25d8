//! How to make a generated script again: the generator, its features, and the bytes of its dice.
//!
//! A change to the bytes gives another script of the same generator, so the mutant of a pinned script is
//! pinned too, and has its answers by construction. The bytes are stored as the seeds that they come from.

use caext_generators::pinned::{self, Focus};
use caext_generators::random::{self, Features};
use caext_generators::spelling::{Spellings, spelled};
use caext_generators::{Dice, entropy, strings};
use serde::{Deserialize, Serialize};

/// A recipe with this many patches is not mutated further, so that it stays short.
const MOST_PATCHES: usize = 24;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Generator {
    Random,
    /// A random script, spelled in an unusual way.
    Spelled,
    /// A pinned script that uses these operators.
    Pinned(Vec<String>),
    /// A script with strings or sequences, around a planted model.
    Strings,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Recipe {
    pub generator: Generator,
    #[serde(with = "by_names")]
    pub features: Features,
    seed: u64,
    number: u64,
    /// How many bytes had been used when the generator got the dice.
    skipped: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    patches: Vec<Patch>,
}

/// The bytes from `start` up to `end` are those of another seed.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Patch {
    start: usize,
    end: usize,
    seed: u64,
}

impl Recipe {
    /// The generator goes on with `dice`, which are those of this seed and number.
    pub fn new(generator: Generator, features: Features, seed: u64, number: u64, dice: &Dice) -> Self {
        Self { generator, features, seed, number, skipped: dice.used(), patches: Vec::new() }
    }

    pub fn is_constructed(&self) -> bool {
        matches!(self.generator, Generator::Pinned(_) | Generator::Strings)
    }

    pub fn text(&self) -> String {
        self.follow().0
    }

    /// The script, and how many bytes it took.
    pub fn follow(&self) -> (String, usize) {
        let bytes = self.bytes();
        let dice = &mut Dice::new(&bytes);
        let text = match &self.generator {
            Generator::Random => random::script(dice, self.features).to_string(),
            Generator::Strings => strings::benchmark(dice, self.features).text(),
            Generator::Spelled => {
                let script = random::script(dice, self.features);
                let mut spellings = Spellings::PORTABLE;
                spellings.set(Spellings::LEVELS, self.features.contains(Features::INCREMENTAL));
                spelled(dice, &script, spellings)
            }
            Generator::Pinned(focus) => {
                pinned::benchmark(dice, self.features, &Focus::on(focus).unwrap_or_default()).text()
            }
        };
        (text, dice.used())
    }

    fn bytes(&self) -> Vec<u8> {
        let mut bytes = entropy(self.seed, self.number);
        bytes.drain(..self.skipped.min(bytes.len()));
        for &Patch { start, end, seed } in &self.patches {
            for (byte, new) in bytes.iter_mut().take(end).skip(start).zip(entropy(seed, 0)) {
                *byte = new;
            }
        }
        bytes
    }

    /// The recipe with other bytes somewhere among the first `used`. Generators draw the theories and sorts
    /// first, and values last. So a change keeps all that was drawn before it, and a short one may keep the rest.
    pub fn mutated(&self, dice: &mut Dice, used: usize) -> Option<Self> {
        let start = dice.below(used);
        let end = start + dice.pick(&[1, 1, 2, 4, 16, 64, used]);
        let mut mutant = self.clone();
        mutant.patches.retain(|patch| patch.start < start || end < patch.end);
        mutant.patches.push(Patch { start, end, seed: dice.below(1 << 30) as u64 });
        (mutant.patches.len() <= MOST_PATCHES).then_some(mutant)
    }
}

/// Features are stored by their names, in one string.
pub(super) mod by_names {
    use caext_generators::random::Features;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(features: &Features, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&features.names().join(" "))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Features, D::Error> {
        let names = String::deserialize(deserializer)?;
        Ok(Features::named(&Vec::from_iter(names.split(' ').map(String::from))))
    }
}

#[cfg(test)]
mod tests {
    use caext_generators::is_by_construction;

    use super::*;

    fn pinned(number: u64) -> Recipe {
        Recipe::new(Generator::Pinned(Vec::new()), Features::SMALL, 1, number, &Dice::new(&[]))
    }

    #[test]
    fn the_mutant_of_a_pinned_script_is_another_that_is_akin_to_it() {
        let shared = |one: &str, other: &str| {
            one.lines().filter(|line| line.starts_with("(assert") && other.contains(line)).count()
        };
        let (mut changed, mut kept, mut by_chance) = (0, 0, 0);
        for number in 0..30 {
            let (text, used) = pinned(number).follow();
            let mutant = pinned(number).mutated(&mut Dice::new(&entropy(2, number)), used).unwrap();
            let stored: Recipe = serde_json::from_str(&serde_json::to_string(&mutant).unwrap()).unwrap();
            let mutant = mutant.text();
            assert!(is_by_construction(&mutant) && stored.text() == mutant);
            changed += usize::from(mutant != text);
            kept += shared(&text, &mutant);
            by_chance += shared(&text, &pinned(number + 100).text());
        }
        assert!(changed > 15 && kept > 4 * by_chance, "{changed} changed, {kept} against {by_chance}");
    }
}
