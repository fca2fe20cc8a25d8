//! Solvers as programs: finding and installing them, asking them, and reading their replies and crashes.
//! Nothing here says whether a reply is right.

pub(crate) mod adapters;
mod ask;
mod build_files;
mod builds;
mod command;
mod crash;
mod finder;
pub(crate) mod install;
mod instrumentation;
mod learn;
mod libraries;
mod listed_options;
mod profile;
mod recorded;
mod remembered;
mod reply;
mod spec;
mod tryout;

pub use adapters::{Adapter, FORMAT as ADAPTER_FORMAT};
pub use ask::{Runner, Start};
pub use builds::Build;
pub use command::{Solver, is_setting};
pub(crate) use crash::Crash;
pub use finder::Finder;
pub use learn::learn;
pub(crate) use listed_options::Choice;
pub use profile::profile;
pub(crate) use reply::NOT_REACHED;
pub use reply::{Complaint, ProbeFault, Probed, Reply};
pub use spec::{AdapterFile, Spec};
