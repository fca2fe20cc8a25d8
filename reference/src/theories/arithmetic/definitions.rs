//! The operators that one formula defines in terms of simpler ones.

use caext_smtlib::{Args, Op, Sort, Term, Terms};

use crate::base::Fault;
use crate::base::number::{self, Rational};
use crate::simplify::linear::numeral;

/// A valid formula that says what `term` is, or for a conversion to a number, all that is simple to say.
pub(super) fn of(terms: &mut Terms, term: Term) -> Option<Term> {
    let args = Args::from(terms.args(term));
    Some(match (terms.op(term), &args[..]) {
        (Op::IntDiv | Op::Mod | Op::Div, &[dividend, divisor]) => {
            let zero = numeral(terms, terms.sort(term), &Rational::ZERO);
            let is_by_zero = terms.equal(divisor, zero);
            let unspecified = is_unspecified(terms, term)?;
            let exact = division(terms, term, dividend, divisor);
            let (by_zero, by_other) = (terms.and(&[is_by_zero, unspecified]), terms.not(is_by_zero));
            let by_other = terms.and(&[by_other, exact]);
            terms.or(&[by_zero, by_other])
        }
        (Op::ToInt, &[real]) => {
            let whole = terms.make(Op::ToReal, &[term]);
            let (fraction, one) =
                (terms.make(Op::Sub, &[real, whole]), numeral(terms, Sort::REAL, &Rational::ONE));
            is_below(terms, fraction, one)
        }
        (Op::UbvToInt, &[word]) => {
            let limit = numeral(terms, Sort::INT, &number::power_of_two(terms.width(word) as usize));
            is_below(terms, term, limit)
        }
        (Op::IntToBv(width), &[integer]) => {
            let modulus = numeral(terms, Sort::INT, &number::power_of_two(width as usize));
            let (back, remainder) =
                (terms.make(Op::UbvToInt, &[term]), terms.make(Op::Mod, &[integer, modulus]));
            terms.equal(back, remainder)
        }
        (Op::FpToReal, &[float]) => {
            let (is_finite, unspecified) = (is_finite(terms, float), is_unspecified(terms, term)?);
            terms.or(&[is_finite, unspecified])
        }
        _ => return None,
    })
}

/// What a quotient or remainder is, if the divisor is not zero.
fn division(terms: &mut Terms, term: Term, dividend: Term, divisor: Term) -> Term {
    let op = terms.op(term);
    let quotient = if op == Op::Mod { terms.make(Op::IntDiv, &[dividend, divisor]) } else { term };
    let product = terms.make(Op::Mul, &[divisor, quotient]);
    let remainder = terms.make(Op::Sub, &[dividend, product]);
    match op {
        Op::Div => terms.equal(product, dividend),
        Op::Mod => terms.equal(term, remainder),
        _ => {
            let limit =
                if Fault::ArithNegativeDivisor.is_on() { divisor } else { terms.make(Op::Abs, &[divisor]) };
            is_below(terms, remainder, limit)
        }
    }
}

/// `0 <= number < limit`
fn is_below(terms: &mut Terms, number: Term, limit: Term) -> Term {
    let zero = numeral(terms, terms.sort(number), &Rational::ZERO);
    let bounds = [terms.make(Op::Le, &[zero, number]), terms.make(Op::Lt, &[number, limit])];
    terms.and(&bounds)
}

/// That `term` has the value that the model chooses where the standard gives none.
fn is_unspecified(terms: &mut Terms, term: Term) -> Option<Term> {
    let (function, args) = (terms.unspecified(term)?, Args::from(terms.args(term)));
    let chosen = terms.make(Op::Apply(function), &args);
    Some(terms.equal(term, chosen))
}

pub(super) fn is_finite(terms: &mut Terms, float: Term) -> Term {
    let others = [Op::FpIsNaN, Op::FpIsInfinite].map(|test| terms.make(test, &[float]));
    let is_other = terms.or(&others);
    terms.not(is_other)
}
