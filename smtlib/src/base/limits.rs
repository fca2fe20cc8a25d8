//! The limits on input. Anything past one is refused at once, with an error that names it.

/// The widest bit-vector or floating-point sort, in bits.
pub const WIDTH: u32 = 1 << 20;
/// The longest input, in bytes after decompression.
pub const INPUT_BYTES: usize = 1 << 30;
/// The most distinct terms in a script, with definitions expanded.
pub const TERMS: usize = 20_000_000;
/// How often one call may expand the definitions so far, all taken together.
pub const EXPANSIONS_PER_CALL: u64 = 16;
/// How many steps all calls of a script may take beyond that.
pub const EXPANSION_STEPS: u64 = 2_000_000;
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
/// A `push` of more levels than this is in bulk.
pub const BULK_PUSH: usize = 100;
/// How many levels a script opens in bulk, all told. Each takes time, and a pop makes room for more.
pub const BULK_LEVELS: usize = 4 * LEVELS;
/// How many constructors and fields all datatypes have, with those of each instance of a parametric one.
pub const DATATYPE_PARTS: usize = 1_000_000;
/// How many bytes the wide literals of a script take, with the long lists of its terms' bound variables.
pub const WIDE_BYTES: u64 = 1 << 28;
/// The most bits in a number that is computed. A larger one has no value.
pub const NUMBER_BITS: u64 = 1 << 21;
/// The most bits in the longer part of a quotient that is read as one literal, and in the shorter one.
pub const FRACTION_BITS: [u64; 2] = [1 << 16, 1 << 12];
/// How deep the constructors of a computed value nest.
pub const VALUE_DEPTH: u32 = 2000;
/// How many terms one evaluator computes, counting each again whenever its variables change.
pub const EVALUATION_STEPS: u64 = 1 << 27;
/// How many machine words of large values one evaluator makes, compares or computes with.
pub const EVALUATION_WORDS: u64 = 1 << 25;
/// The most digits in a decimal numeral.
pub const DIGITS: usize = 320_000;
