//! What goes wrong when reading SMT-LIB, and where.

use std::ops::Range;

/// Why some input was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is not well-formed, well-scoped and well-sorted SMT-LIB.
    Invalid,
    /// The text may be good SMT-LIB, but is outside the supported theories or past a limit.
    Unsupported,
    /// The deadline passed while it was read.
    Timeout,
}

/// A refusal, with the bytes of the input that it concerns.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    pub kind: ErrorKind,
    pub span: Range<usize>,
    pub message: String,
}

impl Error {
    #[doc(hidden)]
    pub fn invalid(span: Range<usize>, message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Invalid, span, message: message.into() }
    }

    pub(crate) fn unsupported(span: Range<usize>, what: impl std::fmt::Display) -> Self {
        Self { kind: ErrorKind::Unsupported, span, message: format!("unsupported: {what}") }
    }

    #[doc(hidden)]
    pub fn timeout(span: Range<usize>) -> Self {
        Self { kind: ErrorKind::Timeout, span, message: "out of time".into() }
    }

    /// The line and column, both from 1, at which the error starts in `text`.
    pub fn position(&self, text: &str) -> (usize, usize) {
        let before = text.get(..self.span.start).unwrap_or(text);
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }

    /// The error as `file:line:column: message`.
    pub fn located(&self, file: &str, text: &str) -> String {
        let (line, column) = self.position(text);
        format!("{file}:{line}:{column}: {}", self.message)
    }
}
