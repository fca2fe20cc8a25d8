//! Input before it has a meaning: bytes, text and s-expressions, with their limits and errors.

mod error;
#[doc(hidden)]
pub mod limits;
#[doc(hidden)]
pub mod sexp;
#[doc(hidden)]
pub mod source;

pub use error::{Error, ErrorKind};
