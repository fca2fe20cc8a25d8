//! A finding: a fault that has been confirmed, reduced, and written up for a bug tracker.

mod draft;
pub(crate) mod shape;
mod witness;

pub use draft::{Draft, Finding, NOBODY, STATUS, Suspicion, code};
pub use witness::{Fault, Witness};
