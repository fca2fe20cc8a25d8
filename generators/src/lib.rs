//! The formulas of `caext`: crafted families, random scripts, mutations, re-encodings, k-induction.
//!
//! This crate serves the `caext` command and its fuzz targets; it is not a stable interface.
#![doc(hidden)]

mod benchmark;
pub mod btor2;
mod chains;
pub mod cover;
pub mod crafted;
mod dice;
pub mod encode;
pub mod induction;
pub mod logic;
mod mutate;
pub mod random;
pub mod transform;

pub use benchmark::{Benchmark, is_by_construction};
pub use chains::Scalar;
pub use dice::{BLOCK, Dice, entropy};
pub use mutate::mutate;
