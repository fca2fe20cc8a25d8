//! A term under a model: one that means the same there, and mentions none of the model's symbols.

use caext_smtlib::{Evaluator, Interpretation, Model, Op, Symbol, Term, Terms, Value};
use rustc_hash::FxHashMap;

use super::floats;
use super::linear::numeral;
use crate::base::Context;
use crate::base::number::Rational;

/// `formula` with its symbols replaced by what `model` says that they are.
pub(crate) fn apply_model(cx: &mut Context, model: &Model, formula: Term) -> Term {
    let is_ground = |term: Term| cx.terms.free(term).is_empty() && !cx.terms.has_binder(term);
    let mut evaluator = Evaluator::new(&cx.terms, model).until(cx.deadline.0);
    let above = cx.terms.reachable(&[formula], |term| !is_ground(term));
    let ground = above.iter().flat_map(|&term| cx.terms.args(term)).copied().filter(|&term| is_ground(term));
    let values: FxHashMap<Term, Value> =
        ground.filter_map(|term| Some((term, evaluator.value(term)?))).collect();
    let mut done =
        values.iter().map(|(&term, value)| (term, cx.terms.literal(cx.terms.sort(term), value))).collect();
    cx.terms.rebuild(&[formula], &mut done, |terms, term, args| {
        let rebuilt = terms.with_args(term, args);
        let op = terms.op(term);
        if let Op::Apply(symbol) = op {
            return look_up(terms, model, symbol, args).unwrap_or(rebuilt);
        }
        let choice = terms.unspecified(term).and_then(|symbol| look_up(terms, model, symbol, args));
        choice.and_then(|choice| completed(terms, op, args, rebuilt, choice)).unwrap_or(rebuilt)
    })[0]
}

/// The value of `symbol` at `args` as a chain of `ite`s, if `model` has a whole table for it.
fn look_up(terms: &mut Terms, model: &Model, symbol: Symbol, args: &[Term]) -> Option<Term> {
    let Interpretation::Table(rows, Some(default)) = model.get(symbol)? else { return None };
    let sort = terms.result(symbol);
    let last = terms.literal(sort, default);
    Some(rows.iter().filter(|row| row.1 != default).fold(last, |otherwise, (point, result)| {
        let tests = args.iter().zip(point).map(|(&arg, value)| {
            let literal = terms.literal(terms.sort(arg), value);
            terms.equal(arg, literal)
        });
        let tests: Vec<Term> = tests.collect();
        let (condition, result) = (terms.and(&tests), terms.literal(sort, result));
        terms.ite(condition, result, otherwise)
    }))
}

/// `term`, which applies `op` to `args`, with `choice` in its place where the standard gives it no value.
fn completed(terms: &mut Terms, op: Op, args: &[Term], term: Term, choice: Term) -> Option<Term> {
    match op {
        Op::Div | Op::IntDiv | Op::Mod => {
            let zero = numeral(terms, terms.sort(term), &Rational::ZERO);
            let is_by_zero = terms.equal(args[1], zero);
            Some(terms.ite(is_by_zero, choice, term))
        }
        Op::Field(constructor, _) => {
            let fits = terms.make(Op::Test(constructor), args);
            Some(terms.ite(fits, term, choice))
        }
        _ => floats::completed(terms, op, args, term, choice),
    }
}
