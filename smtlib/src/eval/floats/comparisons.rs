//! The operators that only look at bit patterns: signs, classes and comparisons.

use std::cmp::Ordering;

use num_bigint::{BigInt, BigUint};

use super::format::Format;
use crate::{BitVec, Op, Value};

pub(super) fn apply(op: Op, format: Format, values: &[&Value]) -> Option<Value> {
    let Format { exponent: e, precision: s } = format;
    let (a, b) = (values.first()?.as_bits()?, values.last()?.as_bits()?);
    let top = e + s - 1;
    let (exponent, fraction) = (a.slice(s - 1, e), a.slice(0, s - 1));
    let is_nan = |x: &BitVec| x.slice(s - 1, e).is_ones() && !x.slice(0, s - 1).is_zero();
    // Floats other than NaN are ordered as their signed magnitudes are.
    let rank = |x: &BitVec| {
        let magnitude = BigInt::from(x.slice(0, top).number().clone());
        if x.bit(top) { -magnitude } else { magnitude }
    };
    let order = (!is_nan(a) && !is_nan(b)).then(|| rank(a).cmp(&rank(b)));
    let with_sign = |sign: bool| {
        Value::float(e, BitVec::new(e + s, BigUint::from(sign) << top | a.slice(0, top).number()))
    };
    Some(Value::Bool(match op {
        Op::FpAbs => return Some(with_sign(false)),
        Op::FpNeg => return Some(with_sign(!a.bit(top))),
        Op::FpEq => order.is_some_and(Ordering::is_eq),
        Op::FpLt => order.is_some_and(Ordering::is_lt),
        Op::FpLeq => order.is_some_and(Ordering::is_le),
        Op::FpGt => order.is_some_and(Ordering::is_gt),
        Op::FpGeq => order.is_some_and(Ordering::is_ge),
        Op::FpIsNormal => !exponent.is_zero() && !exponent.is_ones(),
        Op::FpIsSubnormal => exponent.is_zero() && !fraction.is_zero(),
        Op::FpIsZero => exponent.is_zero() && fraction.is_zero(),
        Op::FpIsInfinite => exponent.is_ones() && fraction.is_zero(),
        Op::FpIsNaN => is_nan(a),
        Op::FpIsNegative => !is_nan(a) && a.bit(top),
        Op::FpIsPositive => !is_nan(a) && !a.bit(top),
        _ => return None,
    }))
}
