//! What every layer of the solver shares: options, statistics, the clock, lemmas and deliberate faults.

mod context;
mod faults;
mod lemma;
pub(crate) mod number;
mod options;
mod partition;
mod stats;
mod step;

pub(crate) use context::{Context, Run, Runs};
pub use faults::FAULTS;
pub(crate) use faults::Fault;
pub(crate) use lemma::rules;
pub use lemma::{Lemma, Rule};
pub use options::{Engine, Options};
pub(crate) use partition::Partition;
pub use stats::Stats;
pub use step::Unknown;
pub(crate) use step::{Deadline, Step};
