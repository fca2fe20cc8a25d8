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
mod domain;
mod error;
mod eval;
pub mod limits;
mod model;
mod model_reader;
mod op;
mod parser;
mod printer;
mod roc;
mod script;
pub mod sexp;
mod sort;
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
pub use op::Op;
pub use parser::{Parser, is_built_in};
pub use printer::Printer;
pub use roc::roc_axiom;
pub use script::{Command, Query, Script, Status};
pub use sort::{Sort, SortKind};
pub use term::{Args, Symbol, Term, Terms};
pub use text::{quote_string, quote_symbol};
pub use typing::SortError;
pub use value::{BitVec, RoundingMode, Value};
pub use walk::post_order;

pub use num_bigint::{BigInt, BigUint};
