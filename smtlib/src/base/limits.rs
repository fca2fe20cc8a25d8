//! The limits on input. Anything past one is refused at once, with an error that names it.

/// The widest bit-vector or floating-point sort, in bits.
pub const WIDTH: u32 = 1 << 20;
/// The longest input, in bytes after decompression.
pub const INPUT_BYTES: usize = 1 << 30;
/// The most distinct terms in a script, with definitions expanded.
pub const TERMS: usize = 20_000_000;
/// How deep array sorts nest.
pub const SORT_DEPTH: u32 = 200;
/// How many sorts one sort names when it is written out in full.
pub const SORT_SIZE: u32 = 10_000;
/// How deep quantifiers nest.
pub const BINDER_DEPTH: u32 = 200;
/// How many bound variables one term mentions.
pub const BOUND_VARIABLES: usize = 8192;
/// How many assertion levels are open at once.
pub const LEVELS: usize = 1_000_000;
/// The most bits in an integer that is computed. A larger one has no value.
pub const NUMBER_BITS: u64 = 1 << 21;
/// The same for the longer part of a fraction, and for the shorter one.
pub const FRACTION_BITS: [u64; 2] = [1 << 16, 1 << 12];
/// How deep the constructors of a computed value nest.
pub const VALUE_DEPTH: u32 = 2000;
/// How many constructors and fields a computed value has, when it is written out in full.
pub const VALUE_SIZE: u32 = 1 << 20;
/// The most digits in a decimal numeral.
pub const DIGITS: usize = 320_000;
