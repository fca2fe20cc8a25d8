//! Terms that are worth trying for a variable: those that put a comparison in the body on its
//! boundary, or that make a read or an application in it one of the candidate's. They are found by undoing the operators between the comparison and the variable.
//!
//! An inverse need not be exact, since every proposal is evaluated before it is used.

use caext_smtlib::{Domain, Op, Sort, Term, Terms, Universe};
use rustc_hash::FxHashSet;

use super::matching::is_alike;
use crate::base::number::{self, Rational};
use crate::simplify::linear::numeral;
use crate::simplify::lower::Build;

/// The most pairs of a term and a target that are looked at.
const MOST_GOALS: usize = 400;

/// Closed terms for `variable`, the only open one in `body`.
pub(super) fn proposals(terms: &mut Terms, body: Term, variable: Term, applications: &[Term]) -> Vec<Term> {
    let (mut exact, mut near, mut matched) = (Vec::new(), Vec::new(), Vec::new());
    for term in terms.reachable(&[body], |term| terms.free(term).contains(&variable)) {
        let args = terms.args(term).to_vec();
        matched.extend(matches(terms, term, applications));
        match terms.op(term) {
            Op::Select => {
                exact.extend(stored_indices(terms, args[0]).into_iter().map(|index| (args[1], index)))
            }
            Op::Eq
            | Op::Distinct
            | Op::Le
            | Op::Lt
            | Op::Ge
            | Op::Gt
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
                    } else if number::is_numeric(terms.sort(side)) && terms.free(other).is_empty() {
                        let one = numeral(terms, terms.sort(side), &Rational::ONE);
                        near.extend([Op::Add, Op::Sub].map(|op| (side, terms.make(op, &[other, one]))));
                    }
                }
            }
            _ => {}
        }
    }
    let mut goals: std::collections::VecDeque<(Term, Term)> =
        exact.into_iter().chain(matched).chain(near).collect();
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

/// The goals that give `pattern` the arguments of one of the `applications`.
fn matches(terms: &Terms, pattern: Term, applications: &[Term]) -> Vec<(Term, Term)> {
    const MOST_MATCHES: usize = 24;
    let (op, args) = (terms.op(pattern), terms.args(pattern));
    if !matches!(op, Op::Select | Op::Apply(_)) || args.is_empty() {
        return Vec::new();
    }
    let alike = applications.iter().filter(|&&other| is_alike(terms, pattern, other)).take(MOST_MATCHES);
    alike.flat_map(|&other| args.iter().copied().zip(terms.args(other).iter().copied())).collect()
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
        (Op::Ite, _) | (Op::BvAnd | Op::BvOr, _) | (Op::BvUrem | Op::Mod | Op::Store, 0) => target,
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
        (Op::Neg, _) => terms.make(op, &[target]),
        (Op::Add, _) => {
            let others = args.iter().enumerate().filter(|&(at, _)| at != position);
            others.fold(target, |rest, (_, &summand)| terms.make(Op::Sub, &[rest, summand]))
        }
        (Op::Sub, 0) => terms.make(Op::Add, &[target, other]),
        (Op::Sub, _) => terms.make(op, &[other, target]),
        (Op::Mul, _) if terms.value(other).is_some() => {
            terms.make(if terms.sort(own) == Sort::INT { Op::IntDiv } else { Op::Div }, &[target, other])
        }
        (Op::IntDiv | Op::Div, 0) if terms.value(other).is_some() => terms.make(Op::Mul, &[other, target]),
        (Op::ToReal, _) => terms.make(Op::ToInt, &[target]),
        (Op::ToInt, _) => terms.make(Op::ToReal, &[target]),
        (Op::UbvToInt, _) => terms.make(Op::IntToBv(width), &[target]),
        (Op::Construct(constructor), _) => terms.make(Op::Field(constructor, position as u32), &[target]),
        (Op::Field(constructor, field), _) => {
            let sorts = terms.fields(constructor).to_vec().into_iter().zip(0..);
            let fields =
                sorts.map(|(sort, at)| if at == field { Some(target) } else { any_literal(terms, sort) });
            let fields: Vec<Term> = fields.collect::<Option<_>>()?;
            terms.make(Op::Construct(constructor), &fields)
        }
        (Op::Select, 0) => terms.const_array(terms.sort(own), target),
        (Op::Store, 2) => terms.select(target, args[1]),
        _ => return None,
    })
}

fn any_literal(terms: &mut Terms, sort: Sort) -> Option<Term> {
    terms.is_built_in(sort).then(|| terms.literal(sort, &Domain::new(terms, sort, &Universe::new()).nth(0)))
}
