//! A finding: a fault that has been confirmed, reduced, and written up for a bug tracker.

mod identity;
mod markdown;
pub(crate) mod shape;
mod suspicion;
mod tracker_report;
mod witness;

pub use identity::{Finding, NOBODY, STATUS};
pub use suspicion::Suspicion;
pub use tracker_report::Draft;
pub use witness::{Fault, Witness};
