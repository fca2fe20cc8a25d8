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

mod array_value;
mod copy;
mod domain;
mod error;
mod eval;
#[doc(hidden)]
pub mod limits;
mod model;
mod model_reader;
mod op;
mod parser;
mod printer;
mod queries;
mod roc;
mod script;
#[doc(hidden)]
pub mod sexp;
mod sort;
#[doc(hidden)]
pub mod source;
mod term;
mod text;
mod typing;
mod value;
mod walk;

pub use array_value::ArrayValue;
pub use domain::{Domain, Universe};
pub use error::{Error, ErrorKind};
pub use eval::Evaluator;
pub use model::{Interpretation, Model, Validity};
pub use num_bigint::{BigInt, BigUint};
pub use op::Op;
pub use script::{Command, Query, Script, Status};
pub use sort::{Sort, SortKind};
pub use term::{Symbol, Term, Terms};
pub use typing::SortError;
pub use value::{BitVec, RoundingMode, Value};

// What is hidden from the documentation serves the other crates of `caext`, and is not stable.
#[doc(hidden)]
pub use {
    copy::Copier,
    parser::{Parser, Tolerance, is_built_in, only_prints},
    printer::Printer,
    queries::QueryIndex,
    roc::roc_axiom,
    term::Args,
    text::{quote_string, quote_symbol},
    walk::post_order,
};
