//! Floating point in any format. An operator decodes its operands, computes on integers, and rounds once.
//!
//! Exponents stay numbers, and two is never raised to them, so the cost follows the width of a format and
//! not its range. Only `fp.to_real` cannot avoid that, and has no value past the limit on numbers.

mod comparisons;
mod conversions;
mod dyadic;
mod format;
mod operations;

use num_bigint::BigUint;

use super::Outcome;
use crate::{BitVec, Op, RoundingMode, SortKind, Value};
use format::{Format, Number};

/// `op` on `values`, the last of which is of the kind `operand`. `None` if that costs too much.
pub(super) fn apply(op: Op, operand: SortKind, result: SortKind, values: &[&Value]) -> Option<Outcome> {
    let (mode, values) = match values {
        [Value::RoundingMode(mode), rest @ ..] => (*mode, rest),
        // What takes no rounding mode is exact.
        _ => (RoundingMode::NearestEven, values),
    };
    let rounded = |number: Number| Some(Outcome::Value(Format::of(result)?.round(mode, &number)));
    let Some(format) = Format::of(operand) else {
        return rounded(conversions::to_number(op, values.first()?, Format::of(result)?.precision)?);
    };
    let numbers: Vec<Number> =
        values.iter().map(|value| Some(format.decode(value.as_bits()?))).collect::<Option<_>>()?;
    let precision = format.precision;
    match (op, &numbers[..]) {
        (Op::FpAdd, [x, y]) => rounded(operations::add(x, y, mode, precision)),
        (Op::FpSub, [x, y]) => rounded(operations::add(x, &y.negated(), mode, precision)),
        (Op::FpMul, [x, y]) => rounded(operations::multiply(x, y)),
        (Op::FpFma, [x, y, z]) => rounded(operations::add(&operations::multiply(x, y), z, mode, precision)),
        (Op::FpDiv, [x, y]) => rounded(operations::divide(x, y, precision)),
        (Op::FpSqrt, [x]) => rounded(operations::square_root(x, precision)),
        (Op::FpRem, [x, y]) => rounded(operations::remainder(x, y)),
        (Op::FpRoundToIntegral, [x]) => rounded(operations::integral(x, mode)),
        (Op::FloatToFloat(..), [x]) => rounded(x.clone()),
        (Op::FpToUbv(width), [x]) => Some(conversions::to_bit_vector(x, mode, width, false)),
        (Op::FpToSbv(width), [x]) => Some(conversions::to_bit_vector(x, mode, width, true)),
        (Op::FpToReal, [x]) => conversions::to_real(x),
        (Op::FpMin | Op::FpMax, [x, y]) => {
            if x.is_zero() && y.is_zero() && x.is_negative() != y.is_negative() {
                return Some(Outcome::Unspecified);
            }
            let beats = if op == Op::FpMin { Op::FpLt } else { Op::FpGt };
            let first_wins =
                matches!(y, Number::NaN) || comparisons::apply(beats, format, values)?.as_bool()?;
            Some(Outcome::Value(values[usize::from(!first_wins)].clone()))
        }
        _ => comparisons::apply(op, format, values).map(Outcome::Value),
    }
}

/// The zero that has the sign of a float.
pub(super) fn zero_signed_as(float: &Value) -> Option<Value> {
    let bits = float.as_bits()?;
    let top = bits.width() - 1;
    Some(Value::Float(BitVec::new(bits.width(), BigUint::from(bits.bit(top)) << top)))
}
