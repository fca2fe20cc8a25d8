//! Checks of `caext` itself, each on any string of bytes. The `cargo fuzz` targets feed them from
//! libFuzzer, and the tests from a seed.
//!
//! This crate serves those two; it is not a stable interface.
#![doc(hidden)]

mod certificates;
mod engines;
mod incremental;
mod input;
mod models;
mod outcome;
mod pinned;
mod planted;
mod reading;
mod rewrites;
mod solving;
mod spellings;

pub use certificates::certificates;
pub use engines::{engines, two_engines};
pub use incremental::incremental;
pub use input::{features_of, mutated, script_of};
pub use models::models;
pub use outcome::{Checked, Failure};
pub use pinned::{pinned, pinned_benchmark};
pub use planted::planted;
pub use reading::{reader, round_trip};
pub use rewrites::rewrites;
pub use spellings::spellings;
