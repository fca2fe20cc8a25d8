//! Why the harness cannot go on. What a solver does wrong is a result, never an error.

use std::io;
use std::path::Path;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{place}: {source}")]
    Io { place: String, source: io::Error },
    /// Something that the user asked for cannot be done; the message says what to do.
    #[error("{0}")]
    Refused(String),
    #[error("interrupted")]
    Interrupted,
}

pub type Result<T> = std::result::Result<T, Error>;

/// Names the file or program that an I/O error is about.
pub trait At<T> {
    fn at(self, place: impl AsRef<Path>) -> Result<T>;
}

impl<T, E: Into<io::Error>> At<T> for std::result::Result<T, E> {
    fn at(self, place: impl AsRef<Path>) -> Result<T> {
        self.map_err(|error| match error.into() {
            source if source.kind() == io::ErrorKind::Interrupted => Error::Interrupted,
            source => Error::Io { place: place.as_ref().display().to_string(), source },
        })
    }
}

/// Returns [`Error::Refused`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::base::Error::Refused(format!($($message)*))) };
}
pub(crate) use refuse;
