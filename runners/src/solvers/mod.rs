//! Solvers as programs: finding and installing them, asking them, and reading their replies and crashes.
//! Nothing here says whether a reply is right.

pub(crate) mod adapters;
mod ask;
mod builds;
mod command;
mod crash;
mod finder;
pub(crate) mod install;
mod libraries;
mod profile;
mod reply;
mod semantics;
mod spec;

pub use ask::{Runner, Start};
pub use builds::Build;
pub use command::Solver;
pub(crate) use crash::Crash;
pub use finder::Finder;
pub use profile::profile;
pub use reply::{ProbeFault, Probed, Reply};
pub use spec::Spec;
