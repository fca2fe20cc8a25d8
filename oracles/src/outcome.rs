//! How an oracle fails: with a value, never a panic, so that its caller decides what follows.

use caext_smtlib::Status;

/// What went wrong.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Failure(String);

pub type Checked<T = ()> = Result<T, Failure>;

pub(crate) fn ensure(holds: bool, complaint: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(Failure(complaint())) }
}

pub(crate) fn failure(error: impl std::fmt::Display) -> Failure {
    Failure(error.to_string())
}

pub(crate) fn agree(opinions: &[(&str, Option<Status>)]) -> Checked {
    let says = |status| opinions.iter().any(|opinion| opinion.1 == Some(status));
    ensure(!says(Status::Sat) || !says(Status::Unsat), || format!("the answers differ: {opinions:?}"))
}
