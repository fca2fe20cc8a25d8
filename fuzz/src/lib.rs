//! The inputs of the fuzz targets. Each prints as SMT-LIB, so `cargo fuzz fmt` shows a crash as a script.

use std::fmt;

use arbitrary::{Arbitrary, Result, Unstructured};
use caext_generators::random::Features;
use caext_oracles::{Checked, mutated, script_of};

pub const PLAIN: u32 = 0;
pub const INCREMENTAL: u32 = Features::INCREMENTAL.bits();
pub const OVERFLOW: u32 = Features::OVERFLOW_PREDICATES.bits();
/// The bytes are the text itself, not choices of the generator.
pub const TEXT: u32 = u32::MAX;

/// Bytes that stand for a script with these features.
pub struct Input<'a, const FEATURES: u32>(&'a [u8]);

impl<const FEATURES: u32> Input<'_, FEATURES> {
    /// Panics if the oracle fails, which is how libFuzzer learns of it.
    pub fn check<T>(&self, oracle: fn(&[u8]) -> Checked<T>) {
        if let Err(failure) = oracle(self.0) {
            panic!("{failure}");
        }
    }
}

/// A mutator for libFuzzer that knows how bytes become a script with these features.
pub fn mutate(features: u32, data: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let changed = mutated(&data[..size], Features::from_bits_truncate(features), seed.into());
    let size = changed.len().min(most);
    data[..size].copy_from_slice(&changed[..size]);
    size
}

impl<'a, const FEATURES: u32> Arbitrary<'a> for Input<'a, FEATURES> {
    fn arbitrary(bytes: &mut Unstructured<'a>) -> Result<Self> {
        bytes.bytes(bytes.len()).map(Self)
    }
}

impl<const FEATURES: u32> fmt::Debug for Input<'_, FEATURES> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match FEATURES {
            TEXT => f.write_str(&String::from_utf8_lossy(self.0)),
            _ => write!(f, "{}", script_of(self.0, Features::from_bits_truncate(FEATURES)).0),
        }
    }
}
