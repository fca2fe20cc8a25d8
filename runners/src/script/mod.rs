//! Scripts under test: where they come from, and the text that a solver gets. No solver process is run here.

pub(crate) mod as_terms;
pub mod generated;
pub mod inputs;
pub mod manifest;
pub(crate) mod probe;
pub(crate) mod recovery;
mod test_case;
pub(crate) mod under_model;
pub mod without_arrays;

pub use test_case::{Dialect, Interpolation, Probe, TestCase};
