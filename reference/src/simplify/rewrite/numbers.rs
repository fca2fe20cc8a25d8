//! Rules for integers and reals.

use caext_smtlib::{Op, Sort, Term};

use super::{Rewrite, Rewriter};
use crate::base::number::{self, Rational};
use crate::simplify::linear::{Linear, MOST_WRITTEN, numeral};

pub(super) const SUM: &[Rewrite] = &[("linear-sum", |r, op, args| {
    let sort = if op == Op::ToReal { Sort::REAL } else { r.cx.terms.sort(args[0]) };
    let args: Vec<Linear> = args.iter().map(|&arg| Linear::read(&r.cx.terms, arg)).collect();
    let sum = Linear::combine(op, &Vec::from_iter(&args)).filter(|sum| sum.parts.len() <= MOST_WRITTEN)?;
    Some(sum.to_term(&mut r.cx.terms, sort))
})];

pub(super) const COMPARISON: &[Rewrite] = &[("constant-difference", |r, op, args| {
    let difference = r.difference(args[0], args[1])?;
    Some(Term::from_bool(if op == Op::Eq { difference.is_zero() } else { difference <= Rational::ZERO }))
})];

pub(super) const ROUNDING: &[Rewrite] = &[("whole-part", |r, op, args| {
    let number = |term: Term| r.cx.terms.value(term).and_then(number::of_value);
    let dividend = number(args[0])?;
    let divisor =
        if op == Op::ToInt { Rational::ONE } else { number(args[1]).filter(|divisor| !divisor.is_zero())? };
    let exact = &dividend / &divisor;
    let quotient = Rational::from(if divisor > Rational::ZERO { exact.floor() } else { exact.ceil() });
    let result = if op == Op::Mod { dividend - quotient * divisor } else { quotient };
    Some(numeral(&mut r.cx.terms, Sort::INT, &result))
})];

impl Rewriter<'_> {
    /// `a - b`, if they are numbers and that is constant.
    fn difference(&self, a: Term, b: Term) -> Option<Rational> {
        let terms = &self.cx.terms;
        if !number::is_numeric(terms.sort(a)) {
            return None;
        }
        Linear::read(terms, a).minus(&Linear::read(terms, b)).as_constant().cloned()
    }
}
