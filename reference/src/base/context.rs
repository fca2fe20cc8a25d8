//! What all parts of one solver share: terms, options, the clock and the records.

use caext_smtlib::{Term, Terms};
use rustc_hash::FxHashMap;

use super::{Deadline, Lemma, Options, Stats, Step, Unknown};

/// What rewriting remembers. None of it depends on what is asserted.
#[derive(Default)]
pub(crate) struct Rewriting {
    pub runs: Runs,
    pub simplified: FxHashMap<Term, Term>,
    /// For an array of arrays, the array over pairs with the same cells, if there is one.
    pub flattened: FxHashMap<Term, Option<Term>>,
    /// How often each store on a row has been copied into a flat array.
    pub row_copies: FxHashMap<Term, u32>,
}

/// Stores on top of each other whose indices share a base, indexed by offset, so that a read
/// passes them all in one step.
pub(crate) struct Run {
    pub base: Option<Term>,
    pub below: Term,
    pub top: Term,
    /// The stores at each offset, lowest first. A store's id is above those of the stores under it.
    pub stores: FxHashMap<Option<Term>, smallvec::SmallVec<[Term; 2]>>,
}

#[derive(Default)]
pub(crate) struct Runs {
    pub runs: Vec<Run>,
    pub run_of: FxHashMap<Term, usize>,
}

#[derive(Default)]
pub(crate) struct Context {
    pub terms: Terms,
    pub options: Options,
    pub stats: Stats,
    pub deadline: Deadline,
    /// The rounds of lemmas in this check, those of inner searches included.
    pub rounds: u32,
    pub rewriting: Rewriting,
    pub trace: Vec<String>,
    /// The lemmas so far, if they are wanted. They must then speak of the input's own terms, so
    /// nothing is rewritten.
    pub lemmas: Option<Vec<Lemma>>,
    /// The formulas handed to the search for counterexamples, if they are wanted.
    pub subqueries: Option<Vec<Term>>,
}

impl Context {
    pub fn rewrites(&self) -> bool {
        !self.options.plain && self.lemmas.is_none()
    }

    pub fn spend_round(&mut self) -> Step<()> {
        self.rounds = self.rounds.saturating_add(1);
        if self.options.effort.is_some_and(|effort| self.rounds > effort) {
            return Err(Unknown::Incomplete);
        }
        self.deadline.check()
    }

    /// Adds a line to the trace, if there is one.
    pub fn note(&mut self, line: impl FnOnce(&Terms) -> String) {
        if self.options.trace {
            self.trace.push(line(&self.terms));
        }
    }

    /// `left = right`, written the same way whichever comes first.
    pub fn equal(&mut self, left: Term, right: Term) -> Term {
        self.terms.equal(left.min(right), left.max(right))
    }

    /// The literal that is false when `term` has this truth value.
    pub fn unless(&mut self, term: Term, truth: bool) -> Term {
        if truth { self.terms.not(term) } else { term }
    }
}
