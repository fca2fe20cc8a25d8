//! A finding: a fault that has been confirmed, reduced, and written up for a bug tracker.

mod compat;
mod identity;
mod investigation;
mod markdown;
mod needs;
pub(crate) mod shape;
mod tracker_report;
mod witness;

pub use identity::{Finding, NOBODY, STATUS, summary_of};
pub use investigation::Investigation;
pub use tracker_report::FindingFiles;
pub use witness::{Witness, Witnesses};
