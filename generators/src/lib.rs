//! The formulas of `caext`: crafted families, random and pinned scripts, mutations, re-encodings, spellings,
//! k-induction.
//!
//! This crate serves the `caext` command and its fuzz targets; it is not a stable interface.
#![doc(hidden)]

mod benchmark;
pub mod btor2;
mod census;
mod chains;
pub mod cover;
pub mod crafted;
mod dice;
pub mod encode;
mod fuse;
pub mod grammar;
pub mod induction;
pub mod logic;
mod malform;
mod mutate;
mod needs;
pub mod random;
mod scalar;
pub mod spelling;
pub mod strings;
mod swap;
pub mod transform;

pub use benchmark::{Benchmark, is_by_construction};
pub use census::Census;
pub use dice::{BLOCK, Dice, entropy};
pub use fuse::{Parent, fuse};
pub use malform::malform;
pub use mutate::mutate;
pub use needs::needs;
pub use random::pinned;
pub use scalar::Scalar;
pub use swap::swap_operators;
