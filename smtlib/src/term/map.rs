//! Z3's `((_ map f) a b)`, which is held as the `lambda` that applies f to the reads of a and b.
//!
//! Solvers have other code for `map` than for `lambda`. The name of the variable therefore records how the term
//! was written, so that it is printed in the same way.

use rustc_hash::FxHashSet;

use crate::{Op, Sort, Term, Terms};

const VARIABLE: &str = "map!i";

/// A new variable for a `lambda` that stands for a `map` over arrays with this index sort.
pub fn map_variable(terms: &mut Terms, index: Sort) -> Term {
    terms.bound(VARIABLE, index)
}

/// The application and the arrays that it reads, if `term` was written as a `map` and still is one.
pub(crate) fn as_map(terms: &Terms, term: Term) -> Option<(Term, Vec<Term>)> {
    let (Op::Lambda, &[variable, body]) = (terms.op(term), terms.args(term)) else { return None };
    if terms.name(terms.symbol(variable)?) != VARIABLE || !can_be_mapped(terms, body) {
        return None;
    }
    // A read that is repeated is one term, so nothing would abbreviate its array.
    let mut seen = FxHashSet::default();
    let array = |&read: &Term| {
        let (Op::Select, &[array, at]) = (terms.op(read), terms.args(read)) else { return None };
        let is_short = seen.insert(array) || terms.args(array).is_empty();
        (at == variable && is_short && !terms.free(array).contains(&variable)).then_some(array)
    };
    let arrays: Vec<Term> = terms.args(body).iter().map(array).collect::<Option<_>>()?;
    (!arrays.is_empty()).then_some((body, arrays))
}

/// Whether Z3 takes the operator of `application`, by its plain name, as the function of a `map`.
fn can_be_mapped(terms: &Terms, application: Term) -> bool {
    use Op::*;
    match terms.op(application) {
        Apply(_) | Not | Ite => true,
        And | Or | Xor | Implies | Add | Sub | BvAnd | BvOr | BvXor | BvAdd | BvSub => {
            terms.args(application).len() == 2
        }
        _ => false,
    }
}
