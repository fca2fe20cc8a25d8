//! Between floats and the numbers of other theories.

use num_bigint::{BigInt, BigUint, Sign};
use num_rational::BigRational;
use num_traits::Signed;

use super::Outcome;
use super::dyadic::Dyadic;
use super::format::Number;
use crate::{BitVec, Op, RoundingMode, Value, limits};

/// A number that rounds to `precision` bits as the operand of `to_fp` or `to_fp_unsigned` does.
pub(super) fn to_number(op: Op, value: &Value, precision: u32) -> Option<Number> {
    let integer = |number: &BigInt| Dyadic::integer(number.is_negative(), number.magnitude().clone());
    Some(Number::Finite(match (op, value) {
        (Op::RealToFloat(..), Value::Real(real)) => {
            integer(real.numer()).quotient(&integer(real.denom()), precision)
        }
        (Op::SbvToFloat(..), Value::BitVec(bits)) if bits.bit(bits.width() - 1) => {
            Dyadic::integer(true, (BigUint::from(1u8) << bits.width()) - bits.number())
        }
        (Op::SbvToFloat(..) | Op::UbvToFloat(..), Value::BitVec(bits)) => {
            Dyadic::integer(false, bits.number().clone())
        }
        _ => return None,
    }))
}

/// Unspecified unless the rounded number is in range.
pub(super) fn to_bit_vector(x: &Number, mode: RoundingMode, width: u32, is_signed: bool) -> Outcome {
    let Number::Finite(x) = x else { return Outcome::Unspecified };
    if !x.is_zero() && x.top() >= width.into() {
        return Outcome::Unspecified;
    }
    let magnitude = x.in_units(&BigInt::ZERO, mode);
    let modulus = BigUint::from(1u8) << width;
    let fits = match (is_signed, x.negative) {
        (false, false) => magnitude < modulus,
        (false, true) => magnitude == BigUint::ZERO,
        (true, false) => magnitude < &modulus >> 1u8,
        (true, true) => magnitude <= &modulus >> 1u8,
    };
    if !fits {
        return Outcome::Unspecified;
    }
    Outcome::Value(Value::BitVec(BitVec::new(
        width,
        if x.negative { modulus - magnitude } else { magnitude },
    )))
}

/// `None` if the number is past the limit.
pub(super) fn to_real(x: &Number) -> Option<Outcome> {
    let Number::Finite(x) = x else { return Some(Outcome::Unspecified) };
    let Some(zeros) = x.significand.trailing_zeros() else {
        return Some(Outcome::Value(Value::real(BigRational::default())));
    };
    let odd =
        BigInt::from_biguint(if x.negative { Sign::Minus } else { Sign::Plus }, &x.significand >> zeros);
    let exponent = &x.exponent + zeros;
    let room = limits::NUMBER_BITS - odd.bits();
    let distance = u64::try_from(exponent.magnitude()).ok().filter(|&distance| distance <= room)?;
    Some(Outcome::Value(Value::real(if exponent.is_negative() {
        BigRational::new_raw(odd, BigInt::from(1) << distance)
    } else {
        BigRational::from_integer(odd << distance)
    })))
}
