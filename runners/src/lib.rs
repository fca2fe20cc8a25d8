//! The harness of `caext`: solver processes, verdicts, campaigns, reduction and the run folder.
//!
//! This crate serves the `caext` command and its fuzz targets; it is not a stable interface.
#![doc(hidden)]

pub mod assert_back;
pub mod bisect;
mod campaign;
mod case;
pub mod certify;
pub mod check;
pub mod convert;
mod crash;
mod error;
pub mod finding;
pub mod folder;
mod follow_up;
pub mod history;
pub mod inputs;
pub mod interrupt;
pub mod judge;
pub mod oracles;
mod parsed;
pub mod plan;
mod process;
mod reduce;
mod reply;
mod retest;
mod run;
mod runner;
pub mod sets;
mod shape;
pub mod slurm;
mod solvers;
pub mod witness;
mod words;

pub use case::Case;
pub use error::{At, Error, Result};
pub use finding::Finding;
pub use judge::{Judgement, Panel};
pub use plan::{Observer, Plan};
pub use process::Limits;
pub use reduce::{Outcome, Predicate, Reduction, Search, ShellTest, SlowTest};
pub use reply::Reply;
pub use runner::{Runner, Start};
pub use solvers::{Build, Finder, Solver, Spec};
pub use words::{Answer, Evidence, Kind, ModelCheck, State, Verdict};
