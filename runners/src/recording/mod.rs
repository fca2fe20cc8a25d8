//! Sessions between a tool and its solver: recording one, and reading it again. Nothing here knows what a
//! command or a reply means.

mod format;
mod log;
mod relay;
mod script_file;
mod session;
mod signals;

pub(crate) use format::EXTENSION;
pub use relay::record;
pub(crate) use session::check_format;
pub use session::{Session, is_session, read_script};
