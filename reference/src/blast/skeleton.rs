//! A quantified formula without the names of its variables. Formulas with one skeleton differ only by a
//! one-to-one renaming, so they share their truth value.

use caext_smtlib::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// The formula's graph, arguments first.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Skeleton(Vec<Part>);

#[derive(PartialEq, Eq, Hash)]
enum Part {
    /// A term without variables.
    Ground(Term),
    Variable(Sort),
    /// An operator, and the positions of its arguments.
    Inner(Op, Vec<usize>),
}

impl Skeleton {
    pub fn of(terms: &Terms, formula: Term) -> Self {
        let is_ground = |term: Term| terms.free(term).is_empty() && !terms.has_binder(term);
        let order = caext_smtlib::post_order([formula], |term, needs| {
            needs.extend(terms.args(term).iter().filter(|_| !is_ground(term)));
            true
        });
        let positions: FxHashMap<Term, usize> = order.iter().copied().zip(0..).collect();
        let part = |&term: &Term| match terms.op(term) {
            _ if is_ground(term) => Part::Ground(term),
            Op::Bound(_) => Part::Variable(terms.sort(term)),
            op => Part::Inner(op, terms.args(term).iter().map(|arg| positions[arg]).collect()),
        };
        Self(order.iter().map(part).collect())
    }
}
