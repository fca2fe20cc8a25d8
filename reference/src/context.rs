//! What all parts of one solver share: terms, options, the clock and the records.

use std::time::Instant;

use caext_smtlib::{Term, Terms};

use crate::{Options, Rule, Stats, Unknown};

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

/// A valid clause, with what it takes to see that it is valid.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub rule: Rule,
    pub literals: Vec<Term>,
    /// A walk through arrays, each joined to the next by a store, an equality or a branch.
    pub path: Vec<Term>,
    /// What the rule is applied at: an index, a witness, a set of indices, or instances.
    pub at: Vec<Term>,
    /// Whether other lemmas refute whatever this one does, so that the search may set it aside.
    pub(crate) is_optional: bool,
}

impl Lemma {
    pub(crate) fn new(rule: Rule, literals: Vec<Term>) -> Self {
        Self { rule, literals, path: Vec::new(), at: Vec::new(), is_optional: false }
    }
}

#[derive(Default)]
pub(crate) struct Context {
    pub terms: Terms,
    pub options: Options,
    pub stats: Stats,
    pub deadline: Deadline,
    /// The rounds of lemmas in this check, those of inner searches included.
    pub rounds: u32,
    pub rewriting: crate::rewrite::Tables,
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
