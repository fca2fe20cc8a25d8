//! Sorts, operators and values, and the store of well-sorted terms that are made of them.
//!
//! These share a folder because they need each other: the store holds sorts and values, and checks
//! the sorts of each term that it makes.

mod array_value;
mod copy;
mod datatype;
mod domain;
mod family;
mod indices;
mod map;
mod op;
mod roc;
mod sharing;
mod sort;
mod store;
mod string_op;
mod strings;
mod text;
mod typing;
mod unspecified;
mod value;
mod walk;

pub use array_value::ArrayValue;
pub use copy::Copier;
pub use datatype::{Constructor, Template, Variant};
pub(crate) use domain::Domains;
pub use domain::{Domain, Universe};
pub(crate) use map::as_map;
pub use map::map_variable;
pub use op::Op;
pub use roc::roc_axiom;
pub use sort::{Sort, SortKind};
pub use store::{Args, Symbol, Term, Terms};
pub use string_op::{Operand, StringOp};
pub use strings::LAST_CHARACTER;
pub(crate) use strings::unescape;
pub use text::{quote_string, quote_symbol};
pub use typing::SortError;
pub(crate) use value::common_divisor;
pub use value::{BitVec, DatatypeValue, RoundingMode, Value};
pub use walk::post_order;
