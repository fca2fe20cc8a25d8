//! Exact numbers. The solver computes with another library than the evaluator, so that they share no mistake.

use caext_smtlib::{BigInt, BigRational, Sort, Value, limits};
pub(crate) use dashu_int::IBig as Integer;
use dashu_int::ops::BitTest;
pub(crate) use dashu_ratio::RBig as Rational;

/// The longest numbers of which a common divisor is sought. That takes quadratic time, and nothing interrupts it.
pub(crate) const MOST_CANCELLED_BITS: u64 = 1 << 18;

/// The number that a value is, if it is an integer or a real.
pub(crate) fn of_value(value: &Value) -> Option<Rational> {
    match value {
        Value::Int(number) => Some(integer(number).into()),
        Value::Real(number) => {
            Some(Rational::from_parts_signed(integer(number.numer()), integer(number.denom())))
        }
        _ => None,
    }
}

pub(crate) fn integer(number: &BigInt) -> Integer {
    Integer::from_le_bytes(&number.to_signed_bytes_le())
}

/// A number as a value of `sort`. For `Int` it must be whole.
pub(crate) fn to_value(sort: Sort, number: &Rational) -> Value {
    let big = |part: &Integer| BigInt::from_signed_bytes_le(&part.to_le_bytes());
    let numerator = big(number.numerator());
    if sort == Sort::INT {
        return Value::Int(numerator);
    }
    Value::real(BigRational::new_raw(numerator, big(&number.denominator().clone().into())))
}

/// How many bits it takes to write a number.
pub(crate) fn size(number: &Rational) -> u64 {
    (number.numerator().bit_len() + number.denominator().bit_len()) as u64
}

/// Whether a number is short enough to compute with.
pub(crate) fn is_within_limits(number: &Rational) -> bool {
    let shorter = number.numerator().bit_len().min(number.denominator().bit_len());
    size(number) <= limits::NUMBER_BITS && shorter as u64 <= MOST_CANCELLED_BITS
}

pub(crate) fn is_numeric(sort: Sort) -> bool {
    sort == Sort::INT || sort == Sort::REAL
}

pub(crate) fn power_of_two(exponent: usize) -> Rational {
    (Integer::ONE << exponent).into()
}
