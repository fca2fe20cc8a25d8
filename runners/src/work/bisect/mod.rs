//! Where a solver's behaviour on a script changed: among its releases, or among the commits of a checkout.

mod build;
mod commits;
mod git;
mod releases;

pub use commits::{Change, CommitBisection, Found};
pub use git::Commit;
pub use releases::{Behaviour, Bisection};
