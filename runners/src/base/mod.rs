//! What every layer needs. Nothing here knows of scripts, solvers or run folders.

mod clock;
mod digest;
mod error;
mod files;
pub mod interrupt;
mod threads;
mod vocabulary;

pub use clock::now;
pub(crate) use digest::digest;
pub(crate) use error::refuse;
pub use error::{At, Error, Result};
pub use files::{FORMAT, write_whole, write_whole_with};
pub(crate) use files::{read_versioned, write_lastingly};
pub use threads::STACK_BYTES;
pub(crate) use threads::thread_pool;
pub use vocabulary::{Answer, Evidence, Kind, ModelCheck, Needs, State, Verdict, counted, is_name};
