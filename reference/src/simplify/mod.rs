//! From terms to simpler terms with the same value: lowering, rewriting, and replacing defined constants.

pub(crate) mod linear;
mod build;
pub(crate) mod floats;
pub(crate) mod lower;
mod pieces;
pub(crate) mod rewrite;
mod substitution;

pub(crate) use substitution::{Mark, Substitution};
