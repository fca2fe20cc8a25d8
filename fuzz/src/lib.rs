//! The inputs of the fuzz targets. Each prints as SMT-LIB, so `cargo fuzz fmt` shows a crash as a script.

use std::env::{args_os, current_exe};
use std::fmt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use arbitrary::{Arbitrary, Result, Unstructured};
use caext_generators::random::Features;
use caext_oracles::{Checked, mutated, pinned_benchmark, script_of};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

pub const PLAIN: u32 = 0;
pub const INCREMENTAL: u32 = Features::INCREMENTAL.bits();
pub const OVERFLOW: u32 = Features::OVERFLOW_PREDICATES.bits();
/// The bytes are the text itself, not choices of the generator.
pub const TEXT: u32 = u32::MAX;
/// The bytes are choices of the generator of pinned scripts.
pub const PINNED: u32 = u32::MAX - 1;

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

/// A fuzz target that gives `$oracle` the choices for a random script with these features.
#[macro_export]
macro_rules! guided_target {
    ($features:expr, $oracle:expr) => {
        libfuzzer_sys::fuzz_target!(
            init: $crate::restart_with_defaults(),
            |input: $crate::Input<{ $features }>| input.check($oracle)
        );
        libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
            $crate::mutate($features, data, size, most, seed)
        });
    };
}

/// Options of libFuzzer that suit a solver. With its defaults half of all scripts count as new, most of them only
/// because some loop ran more often, and the bookkeeping of their corpus takes four fifths of the time.
const DEFAULTS: [(&str, u32); 3] = [("-use_counters=", 0), ("-entropic=", 0), ("-mutate_depth=", 1)];

/// Starts the target again with those of the [`DEFAULTS`] that the user has not chosen.
pub fn restart_with_defaults() {
    let is_chosen = |name: &str| args_os().any(|word| word.as_encoded_bytes().starts_with(name.as_bytes()));
    let missing: Vec<String> = DEFAULTS
        .iter()
        .filter(|(name, _)| !is_chosen(name))
        .map(|(name, value)| format!("{name}{value}"))
        .collect();
    if let Ok(program) = current_exe()
        && !missing.is_empty()
    {
        let error = Command::new(program).args(missing).args(args_os().skip(1)).exec();
        eprintln!("libFuzzer keeps its own defaults, because the target cannot restart: {error}");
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
            PINNED => f.write_str(&pinned_benchmark(self.0).text()),
            _ => write!(f, "{}", script_of(self.0, Features::from_bits_truncate(FEATURES)).0),
        }
    }
}
