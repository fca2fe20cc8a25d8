//! Rules for the connectives, `ite`, and equality of any sort.

use caext_smtlib::{Op, Sort, Term, Terms, post_order};

use super::{Rewrite, Rewriter};
use crate::simplify::lower::Build;

/// The formulas, each with a truth value, whose conjunction says that all `formulas` have `truth`.
pub(crate) fn parts(terms: &Terms, formulas: &[Term], truth: bool) -> Vec<(Term, bool)> {
    let mut found = Vec::new();
    post_order(formulas.iter().map(|&formula| (formula, truth)), |(term, truth), inner| {
        match (terms.op(term), truth) {
            (Op::Not, _) => inner.push((terms.args(term)[0], !truth)),
            (Op::And, true) | (Op::Or, false) => {
                inner.extend(terms.args(term).iter().map(|&arg| (arg, truth)))
            }
            _ => found.push((term, truth)),
        }
        true
    });
    found
}

pub(super) const NOT: &[Rewrite] =
    &[("not-not", |r, _, args| r.under(Op::Not, args[0]).map(|[inner]| inner))];

pub(super) const JUNCTION: &[Rewrite] = &[
    ("junction-decided", |r, op, args| {
        let decisive = Term::from_bool(op == Op::Or);
        // The arguments are in order, but for the literals at the end.
        let open = &args[..args.partition_point(|&arg| !r.is_literal(arg))];
        let has_opposite =
            |&arg: &Term| r.under(Op::Not, arg).is_some_and(|[inner]| open.binary_search(&inner).is_ok());
        (args.contains(&decisive) || open.iter().any(has_opposite)).then_some(decisive)
    }),
    ("junction-shorter", |r, op, args| {
        let mut rest: Vec<Term> = args.iter().copied().filter(|&arg| !r.is_literal(arg)).collect();
        rest.dedup();
        (rest.len() < args.len())
            .then(|| if op == Op::And { r.terms().and(&rest) } else { r.terms().or(&rest) })
    }),
];

pub(super) const ITE: &[Rewrite] = &[
    ("ite-decided", |_, _, args| match args[0] {
        Term::FALSE => Some(args[2]),
        condition => (condition == Term::TRUE || args[1] == args[2]).then_some(args[1]),
    }),
    ("ite-not", |r, op, args| {
        r.under(Op::Not, args[0]).map(|[condition]| r.make(op, &[condition, args[2], args[1]]))
    }),
    ("ite-nested", |r, op, args| {
        let branch = |n: usize| {
            r.under::<3>(op, args[n]).filter(|inner| inner[0] == args[0]).map_or(args[n], |inner| inner[n])
        };
        let branches = [args[0], branch(1), branch(2)];
        (branches != args).then(|| r.make(op, &branches))
    }),
    ("ite-formula", |r, _, args| {
        let (condition, fixed, other) = match (args[1], args[2]) {
            (fixed @ (Term::TRUE | Term::FALSE), other) => (args[0], fixed, other),
            (other, fixed @ (Term::TRUE | Term::FALSE)) => (r.not(args[0]), fixed, other),
            _ => return None,
        };
        let (op, first) = if fixed == Term::TRUE { (Op::Or, condition) } else { (Op::And, r.not(condition)) };
        Some(r.make(op, &[first, other]))
    }),
];

pub(super) const EQ: &[Rewrite] = &[
    ("eq-same", |_, _, args| (args[0] == args[1]).then_some(Term::TRUE)),
    ("eq-formula", |r, op, args| match args[1] {
        Term::TRUE => Some(args[0]),
        Term::FALSE => Some(r.not(args[0])),
        _ if r.cx.terms.sort(args[0]) != Sort::BOOL => None,
        _ => either(args, |a, b| r.under(Op::Not, a).map(|[a]| r.negated(op, &[a, b]))),
    }),
    ("eq-ite", |r, op, args| {
        either(args, |choice, other| {
            let [condition, then, otherwise] = r.under(Op::Ite, choice)?;
            // One branch must be decided at once, so that the comparison is not doubled.
            let is_decided = |branch: Term| branch == other || (r.is_literal(branch) && r.is_literal(other));
            (is_decided(then) || is_decided(otherwise)).then(|| {
                let [then, otherwise] = [then, otherwise].map(|branch| r.make(op, &[branch, other]));
                r.make(Op::Ite, &[condition, then, otherwise])
            })
        })
    }),
    ("eq-constant-arrays", |r: &mut Rewriter, op, args| {
        let constant = Op::ConstArray(r.cx.terms.sort(args[0]));
        let ([v], [w]) = (r.under(constant, args[0])?, r.under(constant, args[1])?);
        Some(r.make(op, &[v, w]))
    }),
];

/// Tries a rule on two arguments in both orders.
pub(super) fn either(args: &[Term], mut rule: impl FnMut(Term, Term) -> Option<Term>) -> Option<Term> {
    rule(args[0], args[1]).or_else(|| rule(args[1], args[0]))
}
