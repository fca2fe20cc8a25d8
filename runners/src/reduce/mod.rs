//! Shrinks a script while it keeps a property: a solver's fault, a command's success, being slow, or a lost answer.

mod command;
mod edits;
mod fault;
mod oracle;
mod predicate;
mod retype;
mod sexp;
mod slow;

pub use command::ShellTest;
pub(crate) use fault::reduce;
pub(crate) use oracle::{Oracle, Reduced};
pub use predicate::{Outcome, Predicate, Reduction, Search};
pub(crate) use slow::{Loss, is_given_up};
pub use slow::{LostTest, SlowTest, as_given};

/// The steps of a reduction to fall back on: the last, then ever further back.
fn latest_first(steps: &[String]) -> impl Iterator<Item = &String> {
    let distances = std::iter::successors(Some(1), |distance: &usize| distance.checked_mul(2));
    distances.map_while(|distance| steps.get(steps.len().checked_sub(distance)?))
}
