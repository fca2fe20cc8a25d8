//! How a solver is set up.

use std::time::Duration;

/// A decision procedure. The three are independent enough to check each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The CAEXT calculus, with lemmas on demand.
    #[default]
    Caext,
    /// Arrays over small index sorts, written out element by element.
    Expand,
    /// The evaluator over all assignments, without a SAT solver.
    Enumerate,
}

/// Options of a [`Solver`](crate::Solver). Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    pub engine: Engine,
    /// The time for each check, after which the answer is `unknown`.
    pub timeout: Option<Duration>,
    /// Turns off rewriting, abstraction, counting and guessing, which leaves the paper's calculus.
    pub plain: bool,
    /// Treats `(forall ((i I)) (= (select a i) v))` as any other quantifier, not as a constant array.
    pub no_roc_recognition: bool,
    /// Records the derivation, for [`Solver::take_trace`](crate::Solver::take_trace).
    pub trace: bool,
    /// Bounds the work of each check, in the same way on every machine: SAT conflicts, rounds of
    /// lemmas, and assignments enumerated.
    pub effort: Option<u32>,
}

impl Options {
    /// The defaults, but for the engine.
    pub fn with_engine(engine: Engine) -> Self {
        Self { engine, ..Self::default() }
    }
}
