//! From terms to simpler terms with the same value: lowering, rewriting, and replacing defined constants.

mod build;
pub(crate) mod floats;
pub(crate) mod linear;
pub(crate) mod lower;
mod pieces;
pub(crate) mod rewrite;
pub(crate) mod strings;
mod substitution;
mod under_model;

pub(crate) use substitution::{Mark, Substitution};
pub(crate) use under_model::apply_model;
