//! The reference solver of `caext`: the CAEXT calculus for extensional constant arrays, over
//! bit-vectors that are blasted to CaDiCaL, with functions and quantifiers.
//!
//! The calculus is that of Preiner, Niemetz and Barrett, "Satisfiability Modulo Extensional Constant
//! Arrays". Build terms with [`smtlib::Terms`] and decide them with a [`Solver`]:
//!
//! ```
//! use caext_reference::smtlib::{Evaluator, Sort, Status, Terms};
//! use caext_reference::{Answer, Options, Solver};
//!
//! // Can two stores turn an array of zeros into an array of ones? Over `Bool` they can.
//! let mut terms = Terms::new();
//! let byte = terms.bv_sort(8);
//! let memory = terms.array_sort(Sort::BOOL, byte);
//! let (zero, one) = (terms.bv(8, 0u8), terms.bv(8, 1u8));
//! let (i, j) = (terms.declare("i", Sort::BOOL), terms.declare("j", Sort::BOOL));
//! let (zeros, ones) = (terms.const_array(memory, zero), terms.const_array(memory, one));
//! let once = terms.store(zeros, i, one);
//! let twice = terms.store(once, j, one);
//! let (covered, same_index) = (terms.equal(twice, ones), terms.equal(i, j));
//!
//! let mut solver = Solver::new(terms, Options::default());
//! solver.assert(covered)?;
//! let Answer::Sat(model) = solver.check(&[])? else { panic!("two stores cover Bool") };
//! let mut values = Evaluator::new(solver.terms(), &model);
//! assert_ne!(values.value(i), values.value(j));
//! assert_eq!(solver.check(&[same_index])?.status(), Some(Status::Unsat));
//! # Ok::<(), caext_reference::Error>(())
//! ```

// The layers. Each imports only those above it.

// Options, statistics, the clock, lemmas and deliberate faults.
mod base;
// Rewriting, lowering and substitution.
mod simplify;
// Gates, words, clauses and the SAT solver.
mod circuit;
// From terms to circuits.
mod blast;
// One interpretation, to be read.
mod candidate;
// The theories, behind one trait.
mod theories;
// The loop of candidates and lemmas.
mod search;
// The two second opinions.
mod engines;
// The list of theories, the assertion stack, the public solver and the SMT-LIB session.
mod solver;

pub use base::{Engine, Options, Stats, Unknown};
pub use caext_smtlib as smtlib;
pub use solver::{Answer, Error, Solver};

/// What the other crates of `caext` need. It is not a stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::base::{FAULTS, Lemma, Rule};
    pub use crate::engines::expand::{ExpandError, Expander};
    pub use crate::solver::{Session, solve_with_lemmas, solve_with_subqueries};
}
