//! Conversions between numbers and words or floats. The SAT solver chooses one end and the simplex the other.
//! Where they disagree, a lemma says on which side of a number both ends lie.

use caext_smtlib::{BigInt, Op, RoundingMode, Sort, SortKind, Term, Terms, Value, limits};

use dashu_int::ops::{BitTest, UnsignedAbs};

use super::definitions::is_finite;
use crate::base::number::{self, Rational};
use crate::base::{Step, Unknown};
use crate::simplify::linear::numeral;

/// The number that a word or a float of `sort` stands for. Infinities and NaN have none.
pub(super) fn number_of(terms: &Terms, sort: Sort, value: &Value) -> Step<Option<Rational>> {
    let Some(bits) = value.as_bits() else { return Ok(None) };
    let field = |low: u32, width: u32| BigInt::from(bits.number() >> low) % (BigInt::from(1) << width);
    let SortKind::Float(e, s) = terms.kind(sort) else {
        return Ok(Some(number::integer(&field(0, bits.width())).into()));
    };
    let (exponent, fraction) = (field(s - 1, e), field(0, s - 1));
    if &exponent + 1 == BigInt::from(1) << e {
        return Ok(None);
    }
    let is_normal = exponent != BigInt::ZERO;
    let significand = fraction + (BigInt::from(is_normal) << (s - 1));
    if significand == BigInt::ZERO {
        return Ok(Some(Rational::ZERO));
    }
    let bias: BigInt = (BigInt::from(1) << (e - 1)) - 1;
    let power: BigInt = exponent.max(1.into()) - bias - (s - 1);
    let shift = u64::try_from(power.magnitude()).ok().filter(|&shift| shift <= limits::NUMBER_BITS);
    let scale = number::power_of_two(shift.ok_or(Unknown::TooLarge)? as usize);
    let significand = Rational::from(number::integer(&significand));
    let magnitude = if power < BigInt::ZERO { significand / scale } else { significand * scale };
    Ok(Some(if bits.bit(e + s - 1) { -magnitude } else { magnitude }))
}

/// `term`, which is the number of a word or of a finite float, compares to `at` as its argument does. For a
/// word, `at` must be within its range.
pub(super) fn order_of_number(terms: &mut Terms, term: Term, at: &Rational) -> Term {
    let source = terms.args(term)[0];
    let limit = numeral(terms, terms.sort(term), at);
    let is_word = terms.op(term) == Op::UbvToInt;
    let (op, below, above) = match (terms.value(limit).cloned(), terms.kind(terms.sort(source))) {
        (Some(Value::Int(number)), SortKind::BitVec(width)) => {
            let word = terms.bv(width, number.into_parts().1);
            (Op::BvUle, word, word)
        }
        _ => {
            let [below, above] = [RoundingMode::Negative, RoundingMode::Positive].map(|mode| {
                let mode = terms.literal(Sort::ROUNDING_MODE, &Value::RoundingMode(mode));
                rounded(terms, terms.sort(source), mode, limit)
            });
            (Op::FpLeq, below, above)
        }
    };
    let laws =
        [([term, limit], [source, below]), ([limit, term], [above, source])].map(|(numbers, sources)| {
            let (left, right) = (terms.make(Op::Le, &numbers), terms.make(op, &sources));
            terms.equal(left, right)
        });
    let law = terms.and(&laws);
    if is_word {
        return law;
    }
    let is_finite = is_finite(terms, source);
    terms.make(Op::Implies, &[is_finite, law])
}

/// The numbers of two words of one width are in the order of the words.
pub(super) fn order_of_two(terms: &mut Terms, first: Term, second: Term) -> Term {
    let laws = [[first, second], [second, first]].map(|numbers| {
        let words = numbers.map(|number| terms.args(number)[0]);
        let (left, right) = (terms.make(Op::Le, &numbers), terms.make(Op::BvUle, &words));
        terms.equal(left, right)
    });
    terms.and(&laws)
}

/// The number of a word is the sum of its bits' weights.
pub(super) fn sum_of_bits(terms: &mut Terms, term: Term) -> Term {
    let word = terms.args(term)[0];
    let (zero, set) = (numeral(terms, Sort::INT, &Rational::ZERO), terms.bv(1, 1u8));
    let mut summands = vec![zero];
    for position in 0..terms.width(word) {
        let bit = terms.make(Op::Extract(position, position), &[word]);
        let is_set = terms.equal(bit, set);
        let weight = numeral(terms, Sort::INT, &number::power_of_two(position as usize));
        summands.push(terms.ite(is_set, weight, zero));
    }
    let sum = terms.make(Op::Add, &summands);
    terms.equal(term, sum)
}

/// The nearest numbers around `real` that are floats of `sort`, or midway between two. All numbers strictly
/// between them round alike. If `real` is such a number, it is both.
pub(super) fn cell_of(terms: &Terms, sort: Sort, real: &Rational) -> [Rational; 2] {
    let SortKind::Float(e, s) = terms.kind(sort) else { unreachable!("the sort of a float") };
    let least_exponent = 2 - (1i64 << (e - 1).min(62));
    // This may be one too low, which only makes the cell narrower.
    let exponent = real.numerator().unsigned_abs().bit_len() as i64 - real.denominator().bit_len() as i64 - 1;
    let power = exponent.max(least_exponent) - i64::from(s);
    let scale = number::power_of_two(power.unsigned_abs() as usize);
    let step = if power < 0 { Rational::ONE / scale } else { scale };
    let steps = real / &step;
    [steps.floor(), steps.ceil()].map(|count| Rational::from(count) * &step)
}

/// What `term`, the float for a real, is when the real is within `cell`.
pub(super) fn float_in_cell(terms: &mut Terms, term: Term, [low, high]: &[Rational; 2]) -> Term {
    let (mode, real) = (terms.args(term)[0], terms.args(term)[1]);
    let middle = (low + high) / Rational::from(2);
    let [low, middle, high] = [low, &middle, high].map(|number| numeral(terms, Sort::REAL, number));
    let float = rounded(terms, terms.sort(term), mode, middle);
    let cases =
        [terms.equal(term, float), terms.make(Op::Le, &[real, low]), terms.make(Op::Le, &[high, real])];
    terms.or(&cases)
}

/// Rounding keeps order: `term`, the float for a real, compares to the float for `at` as the real does.
pub(super) fn order_of_float(terms: &mut Terms, term: Term, at: &Rational) -> Term {
    let (mode, real) = (terms.args(term)[0], terms.args(term)[1]);
    let limit = numeral(terms, Sort::REAL, at);
    let float = rounded(terms, terms.sort(term), mode, limit);
    let laws = [([term, float], [limit, real]), ([float, term], [real, limit])].map(|(floats, reals)| {
        let cases = [terms.make(Op::FpLeq, &floats), terms.make(Op::Lt, &reals)];
        terms.or(&cases)
    });
    terms.and(&laws)
}

/// The float for a real is negative just if the real is.
pub(super) fn sign_of_float(terms: &mut Terms, term: Term) -> Term {
    let (real, zero) = (terms.args(term)[1], numeral(terms, Sort::REAL, &Rational::ZERO));
    let (left, right) = (terms.make(Op::Lt, &[real, zero]), terms.make(Op::FpIsNegative, &[term]));
    terms.equal(left, right)
}

fn rounded(terms: &mut Terms, sort: Sort, mode: Term, real: Term) -> Term {
    let SortKind::Float(e, s) = terms.kind(sort) else { unreachable!("the sort of a float") };
    terms.make(Op::RealToFloat(e, s), &[mode, real])
}
