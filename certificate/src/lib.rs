//! The checker for certificates of unsatisfiability. It shares no code with the solver.
//!
//! A certificate is a script without arrays or quantifiers. [`check`] accepts it only if each of its
//! assertions is either the abstraction of an assertion of the original, or a lemma that follows from
//! its rule. If any solver then refutes those assertions, the original is unsatisfiable.
//!
//! This crate serves the `caext` command; the stable interface is the certificate format.
#![doc(hidden)]

mod abstraction;
mod clause;
pub mod compat;
mod datatypes;
mod reader;
mod rules;

pub use abstraction::Abstraction;
pub use reader::{Claim, FORMAT, check};
