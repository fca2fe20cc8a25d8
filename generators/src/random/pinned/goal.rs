//! What a script asks about.

use caext_smtlib::Term;

/// A term whose value is asked for. It is no array.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub term: Term,
    /// What is evaluated in its place: a term that has the same value in every model.
    pub meaning: Term,
    /// A word or number to equate it with, plus whatever offset that takes. Without one, it is equated with
    /// its value.
    pub other_side: Option<Term>,
}

impl From<Term> for Goal {
    fn from(term: Term) -> Self {
        Self { term, meaning: term, other_side: None }
    }
}
