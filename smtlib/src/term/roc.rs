//! The read-over-constant axiom, which says with a quantifier that an array is constant.

use crate::{Op, Term, Terms};

/// The array and the default, if `formula` is `(forall ((i I)) (= (select array i) default))` and
/// neither mentions `i`. For Boolean elements the body may also be the read or its negation.
pub fn roc_axiom(terms: &Terms, formula: Term) -> Option<(Term, Term)> {
    let (Op::Forall, &[index, body]) = (terms.op(formula), terms.args(formula)) else { return None };
    let readings = match (terms.op(body), terms.args(body)) {
        (Op::Eq, &[a, b]) => [(a, b), (b, a)],
        (Op::Not, &[read]) => [(read, Term::FALSE); 2],
        _ => [(body, Term::TRUE); 2],
    };
    readings.into_iter().find_map(|(read, default)| {
        let (Op::Select, &[array, at]) = (terms.op(read), terms.args(read)) else { return None };
        let is_fixed = |term: Term| !terms.free(term).contains(&index);
        (at == index && is_fixed(array) && is_fixed(default)).then_some((array, default))
    })
}
