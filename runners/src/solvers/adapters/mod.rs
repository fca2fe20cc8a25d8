//! Adapters. All that is known about one solver is in its TOML file, and the code elsewhere names no solver.

mod built_in;
mod file;
mod messages;
mod options;
mod pattern;

pub(crate) use built_in::{DRIVERS, all, as_written, common_refusals, completed, named, of_command, unknown};
pub use file::{Adapter, FORMAT};
pub(crate) use file::{ExitCode, Input, Interface, Models, Package};
pub(crate) use messages::{Messages, mentions};
pub(crate) use options::{List, Setting, plain_name};
