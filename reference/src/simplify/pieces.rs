//! Arrays that universal formulas define piece by piece, such as `forall k. k > 10 => a[k] = 3k - 2`.
//!
//! No list of cells is a model of that. So `a` is replaced by `lambda k. if k > 10 then 3k - 2 else b[k]`, with
//! a new array `b`. That loses no model, since `b` may be the old `a`. The formulas stay asserted.

use std::collections::BTreeMap;

use caext_smtlib::{Op, Term, Terms, roc_axiom};
use rustc_hash::FxHashSet;

use super::rewrite::parts;
use crate::base::number;

/// Where `guard` holds of `variable`, the array holds `element`.
struct Piece {
    variable: Term,
    guard: Term,
    element: Term,
}

/// A definition for each of the `fresh` constants that the true `universals` give pieces.
pub(super) fn definitions(
    terms: &mut Terms,
    universals: &[Term],
    fresh: &FxHashSet<Term>,
) -> Vec<(Term, Term)> {
    let mut pieces = BTreeMap::<Term, Vec<Piece>>::new();
    for &formula in universals {
        if let Some((array, piece)) = piece_of(terms, formula, fresh) {
            pieces.entry(array).or_default().push(piece);
        }
    }
    pieces.into_iter().map(|(array, pieces)| (array, join(terms, array, &pieces))).collect()
}

fn piece_of(terms: &mut Terms, formula: Term, fresh: &FxHashSet<Term>) -> Option<(Term, Piece)> {
    let (&[variable], body) = terms.binder(formula)? else { return None };
    // Over a finite sort, or with one element for all indices, a list of cells will do.
    if !number::is_numeric(terms.sort(variable))
        || terms.has_binder(body)
        || roc_axiom(terms, formula).is_some()
    {
        return None;
    }
    // The body says that these cannot all have their truth values.
    let mut conditions = parts(terms, &[body], false);
    let cell = |(position, &(condition, truth)): (usize, &(Term, bool))| {
        let (Op::Eq, &[a, b], false) = (terms.op(condition), terms.args(condition), truth) else {
            return None;
        };
        [(a, b), (b, a)].into_iter().find_map(|(read, element)| match (terms.op(read), terms.args(read)) {
            (Op::Select, &[array, index]) if index == variable && fresh.contains(&array) => {
                Some((position, array, element))
            }
            _ => None,
        })
    };
    let (position, array, element) = conditions.iter().enumerate().find_map(cell)?;
    conditions.remove(position);
    let guards: Vec<Term> =
        conditions.into_iter().map(|(part, truth)| if truth { part } else { terms.not(part) }).collect();
    let guard = terms.and(&guards);
    (!terms.subterms(&[guard, element]).contains(&array))
        .then_some((array, Piece { variable, guard, element }))
}

fn join(terms: &mut Terms, array: Term, pieces: &[Piece]) -> Term {
    let index = terms.bound("k", terms.sort(pieces[0].variable));
    let rest = terms.declare("rest", terms.sort(array));
    let mut body = terms.select(rest, index);
    for piece in pieces {
        let [guard, element] =
            [piece.guard, piece.element].map(|part| terms.instantiate(part, &[piece.variable], &[index]));
        body = terms.ite(guard, element, body);
    }
    terms.make(Op::Lambda, &[index, body])
}
