//! Integers and reals, exactly, and their conversions to and from bit-vectors.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::budget::Budget;
use super::{Outcome, fractions};
use crate::{BitVec, Op, Value};

/// `None` if a number grows past the limit, or the budget runs out.
pub(super) fn apply(op: Op, values: &[&Value], budget: &mut Budget) -> Option<Outcome> {
    let value = match values {
        [Value::BitVec(bits)] => from_bits(op, bits)?,
        [_, divisor] if matches!(op, Op::Div | Op::IntDiv | Op::Mod) && divisor.as_number()?.is_zero() => {
            return Some(Outcome::Unspecified);
        }
        [a, b] if matches!(op, Op::Lt | Op::Le | Op::Gt | Op::Ge) => compare(op, a, b)?,
        [Value::Int(_), ..] => {
            on_integers(op, &values.iter().filter_map(|value| integer(value)).collect::<Vec<_>>())?
        }
        _ => on_reals(op, &values.iter().filter_map(|value| real(value)).collect::<Vec<_>>(), budget)?,
    };
    value.is_within_limits().then_some(Outcome::Value(value))
}

fn integer(value: &Value) -> Option<&BigInt> {
    if let Value::Int(number) = value { Some(number) } else { None }
}

fn real(value: &Value) -> Option<&BigRational> {
    if let Value::Real(number) = value { Some(number) } else { None }
}

fn from_bits(op: Op, bits: &BitVec) -> Option<Value> {
    let unsigned = BigInt::from(bits.number().clone());
    match op {
        Op::SbvToInt if bits.bit(bits.width() - 1) => {
            Some(Value::Int(unsigned - (BigInt::from(1) << bits.width())))
        }
        Op::UbvToInt | Op::SbvToInt => Some(Value::Int(unsigned)),
        _ => None,
    }
}

fn on_integers(op: Op, numbers: &[&BigInt]) -> Option<Value> {
    Some(match (op, numbers) {
        (Op::Add, _) => Value::Int(numbers.iter().copied().sum()),
        (Op::Sub, &[a, b]) => Value::Int(a - b),
        (Op::Mul, &[a, b]) => Value::Int(a * b),
        (Op::Neg, &[a]) => Value::Int(-a),
        (Op::Abs, &[a]) => Value::Int(a.abs()),
        // The remainder is never negative.
        (Op::Mod, &[a, b]) => Value::Int(a.mod_floor(&b.abs())),
        (Op::IntDiv, &[a, b]) => Value::Int(a.div_floor(&b.abs()) * b.signum()),
        (Op::ToReal, &[a]) => Value::real(BigRational::from_integer(a.clone())),
        (Op::IntToBv(width), &[a]) => {
            let remainder = a.mod_floor(&(BigInt::from(1) << width));
            Value::BitVec(BitVec::new(width, remainder.into_parts().1))
        }
        _ => return None,
    })
}

fn on_reals(op: Op, numbers: &[&BigRational], budget: &mut Budget) -> Option<Value> {
    Some(match (op, numbers) {
        (Op::Add, [first, rest @ ..]) => Value::real(
            rest.iter().try_fold((*first).clone(), |sum, next| fractions::sum(&sum, next, budget))?,
        ),
        (Op::Sub, &[a, b]) => Value::real(fractions::sum(a, &-b, budget)?),
        (Op::Mul, &[a, b]) => Value::real(fractions::product(a, b, budget)?),
        (Op::Div, &[a, b]) => Value::real(fractions::product(a, &b.recip(), budget)?),
        (Op::Neg, &[a]) => Value::real(-a),
        (Op::Abs, &[a]) => Value::real(BigRational::new_raw(a.numer().abs(), a.denom().clone())),
        (Op::ToInt, &[a]) => Value::Int(a.numer().div_floor(a.denom())),
        (Op::IsInt, &[a]) => Value::Bool(a.is_integer()),
        _ => return None,
    })
}

fn compare(op: Op, a: &Value, b: &Value) -> Option<Value> {
    Some(Value::Bool(match op {
        Op::Lt => a < b,
        Op::Le => a <= b,
        Op::Gt => a > b,
        Op::Ge => a >= b,
        _ => return None,
    }))
}
