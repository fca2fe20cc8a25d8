//! The SMT-LIB language as `caext` speaks it: sorts, terms, scripts, models, and an evaluator.
//!
//! Nothing here knows of any solver, so the [`Evaluator`] can judge them all.
//!
//! ```
//! use caext_smtlib::{Model, Script, Validity};
//!
//! let mut script = Script::parse("(declare-const x Bool) (assert (not x)) (check-sat)")?;
//! let query = script.queries().next().expect("one check-sat");
//! let model = Model::read("((define-fun x () Bool false))", &mut script, &query)?;
//! assert_eq!(model.check(&script.terms, &query.assertions, None), Validity::Valid);
//! # Ok::<(), caext_smtlib::Error>(())
//! ```

// The layers, in order. Each imports only those above it.
mod base; // Errors, limits, source text and s-expressions.

mod term; // Sorts, operators, values, and the store of terms.

mod command; // The commands of a script.

mod parser; // From s-expressions to commands and terms.

mod printer; // From commands and terms to text, avoiding the names that the parser knows.

mod eval; // Models, and the value of a term under one.

mod script; // Whole scripts, and the queries that they pose.

mod model_printer; // From a model to the response to `get-model`.

mod model_reader; // From a solver's reply to a model for a query.

mod compat; // What only the files of earlier releases need.

pub use base::{Error, ErrorKind};
pub use command::Command;
pub use eval::{Evaluator, Interpretation, Model, Validity};
pub use num_bigint::{BigInt, BigUint};
pub use num_rational::BigRational;
pub use script::{Query, Script, Status};
pub use term::{
    ArrayValue, BitVec, Constructor, DatatypeValue, Domain, Op, RoundingMode, Sort, SortError, SortKind,
    Symbol, Term, Terms, Universe, Value,
};

// What is hidden from the documentation serves the other crates of `caext`, and is not stable.
#[doc(hidden)]
pub use {
    base::{limits, sexp, source},
    parser::{Parser, Tolerance, is_built_in, only_prints},
    printer::Printer,
    script::QueryIndex,
    term::{
        Args, Copier, LAST_CHARACTER, Operand, StringOp, Template, Variant, map_variable, post_order,
        quote_string, quote_symbol, roc_axiom,
    },
};
