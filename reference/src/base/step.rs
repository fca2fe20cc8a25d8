//! Giving up: why, and when.

use std::time::Instant;

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unknown {
    Timeout,
    /// The formula needs more gates or terms than the limits allow.
    TooLarge,
    /// The engine does not decide this formula, or not within [`Options::effort`](crate::Options::effort).
    Incomplete,
}

/// The result of a step that may give up.
pub(crate) type Step<T> = Result<T, Unknown>;

/// When to give up.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Deadline(pub Option<Instant>);

impl Deadline {
    pub fn check(self) -> Step<()> {
        if self.0.is_some_and(|deadline| Instant::now() >= deadline) { Err(Unknown::Timeout) } else { Ok(()) }
    }

    /// Looks at the clock on one step of a loop in many.
    pub fn check_at(self, step: usize) -> Step<()> {
        if step % 16 == 15 { self.check() } else { Ok(()) }
    }
}
