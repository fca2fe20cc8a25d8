//! Terms that are worth trying for a variable: those that put a comparison in the body on its
//! boundary, found by undoing the operators between the comparison and the variable.
//!
//! An inverse need not be exact, since every proposal is evaluated before it is used.

use caext_smtlib::{Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;

use crate::simplify::lower::Build;

/// The most pairs of a term and a target that are looked at.
const MOST_GOALS: usize = 400;

/// Closed terms for `variable`, the only open one in `body`.
pub(super) fn proposals(terms: &mut Terms, body: Term, variable: Term) -> Vec<Term> {
    let (mut exact, mut near) = (Vec::new(), Vec::new());
    for term in terms.reachable(&[body], |term| terms.free(term).contains(&variable)) {
        let args = terms.args(term).to_vec();
        match terms.op(term) {
            Op::Select => {
                exact.extend(stored_indices(terms, args[0]).into_iter().map(|index| (args[1], index)))
            }
            Op::Eq
            | Op::Distinct
            | Op::BvUlt
            | Op::BvUle
            | Op::BvUgt
            | Op::BvUge
            | Op::BvSlt
            | Op::BvSle
            | Op::BvSgt
            | Op::BvSge => {
                for (side, other) in [(args[0], args[1]), (args[1], args[0])] {
                    exact.push((side, other));
                    if terms.width(side) > 0 && terms.free(other).is_empty() {
                        let one = terms.number(other, 1u8);
                        near.extend([Op::BvAdd, Op::BvSub].map(|op| (side, terms.make(op, &[other, one]))));
                    }
                }
            }
            _ => {}
        }
    }
    let mut goals: std::collections::VecDeque<(Term, Term)> = exact.into_iter().chain(near).collect();
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some((term, target)) = goals.pop_front().filter(|_| seen.len() < MOST_GOALS) {
        if !terms.free(term).contains(&variable)
            || !terms.free(target).is_empty()
            || terms.has_binder(target)
            || !seen.insert((term, target))
        {
            continue;
        }
        if term == variable {
            found.push(target);
        }
        for (position, arg) in terms.args(term).to_vec().into_iter().enumerate() {
            if terms.free(arg).contains(&variable) && terms.sort(arg) != Sort::BOOL {
                inverse(terms, term, position, target)
                    .into_iter()
                    .for_each(|goal| goals.push_front((arg, goal)));
            }
        }
    }
    found
}

fn stored_indices(terms: &Terms, array: Term) -> Vec<Term> {
    let stores = std::iter::successors(Some(array), |&store| terms.args(store).first().copied());
    stores
        .take_while(|&store| terms.op(store) == Op::Store)
        .map(|store| terms.args(store)[1])
        .take(MOST_GOALS)
        .collect()
}

/// What the argument at `position` should be for `term` to equal `target`.
fn inverse(terms: &mut Terms, term: Term, position: usize, target: Term) -> Option<Term> {
    let (op, args) = (terms.op(term), terms.args(term).to_vec());
    let (own, other) = (args[position], args[args.len() - 1 - position]);
    let (width, target_width) = (terms.width(own), terms.width(target));
    Some(match (op, position) {
        (Op::Ite, _) | (Op::BvAnd | Op::BvOr, _) | (Op::BvUrem | Op::Store, 0) => target,
        (Op::BvNot | Op::BvNeg, _) => terms.make(op, &[target]),
        (Op::BvXor, _) => terms.make(op, &[target, other]),
        (Op::BvAdd, _) => terms.make(Op::BvSub, &[target, other]),
        (Op::BvSub, 0) => terms.make(Op::BvAdd, &[target, other]),
        (Op::BvSub, _) => terms.make(op, &[other, target]),
        (Op::BvMul, _) => terms.make(Op::BvUdiv, &[target, other]),
        (Op::BvUdiv, 0) => terms.make(Op::BvMul, &[target, other]),
        (Op::BvShl, 0) => terms.make(Op::BvLshr, &[target, other]),
        (Op::BvLshr | Op::BvAshr, 0) => terms.make(Op::BvShl, &[target, other]),
        (Op::Concat, 0) => terms.make(Op::Extract(target_width - 1, target_width - width), &[target]),
        (Op::Concat | Op::ZeroExtend(_) | Op::SignExtend(_), _) => {
            terms.make(Op::Extract(width - 1, 0), &[target])
        }
        (Op::Extract(_, low), _) => {
            let (widened, shift) =
                (terms.make(Op::ZeroExtend(width - target_width), &[target]), terms.bv(width, low));
            terms.make(Op::BvShl, &[widened, shift])
        }
        (Op::Select, 0) => terms.const_array(terms.sort(own), target),
        (Op::Store, 2) => terms.select(target, args[1]),
        _ => return None,
    })
}
