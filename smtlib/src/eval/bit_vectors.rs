//! Bit-vector operators, by their meaning on integers.

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::{BitVec, Op, Value};

fn unsigned(a: &BitVec) -> BigInt {
    a.number().clone().into()
}

fn signed(a: &BitVec) -> BigInt {
    if a.bit(a.width() - 1) { unsigned(a) - (BigInt::one() << a.width()) } else { unsigned(a) }
}

/// `number` modulo 2^width.
fn wrap(width: u32, number: BigInt) -> Value {
    let number = if number.is_negative() { number & unsigned(&BitVec::ones(width)) } else { number };
    Value::BitVec(BitVec::new(width, number.into_parts().1))
}

fn overflows_unsigned(width: u32, number: BigInt) -> Value {
    Value::Bool(number.is_negative() || number.bits() > width.into())
}

fn overflows_signed(width: u32, number: BigInt) -> Value {
    overflows_unsigned(width, number + (BigInt::one() << (width - 1)))
}

pub(super) fn unary(op: Op, a: &BitVec) -> Option<Value> {
    let width = a.width();
    let rotate_left = |by: u32| wrap(width, unsigned(a) << by | unsigned(a) >> (width - by));
    Some(match op {
        Op::BvNot => wrap(width, !unsigned(a)),
        Op::BvNeg => wrap(width, -unsigned(a)),
        Op::BvNego => overflows_signed(width, -signed(a)),
        Op::Extract(high, low) => Value::BitVec(a.slice(low, high - low + 1)),
        Op::ZeroExtend(n) => wrap(width + n, unsigned(a)),
        Op::SignExtend(n) => wrap(width + n, signed(a)),
        Op::RotateLeft(n) => rotate_left(n % width),
        Op::RotateRight(n) => rotate_left(width - n % width),
        Op::Repeat(n) => {
            let (mut number, mut copies): (BigUint, u32) = (a.number().clone(), 1);
            while copies < n {
                (number, copies) = (&number << (width * copies) | number, copies * 2);
            }
            Value::BitVec(BitVec::new(width * n, number))
        }
        _ => return None,
    })
}

pub(super) fn binary(op: Op, a: &BitVec, b: &BitVec) -> Option<Value> {
    let width = a.width();
    let (x, y) = (unsigned(a), unsigned(b));
    let shift = y.to_u32().unwrap_or(width).min(width);
    let word = |number| wrap(width, number);
    Some(match op {
        Op::Concat => wrap(width + b.width(), x << b.width() | y),
        Op::BvComp => wrap(1, (a == b).into()),
        Op::BvAnd => word(x & y),
        Op::BvOr => word(x | y),
        Op::BvXor => word(x ^ y),
        Op::BvNand => word(!(x & y)),
        Op::BvNor => word(!(x | y)),
        Op::BvXnor => word(!(x ^ y)),
        Op::BvAdd => word(x + y),
        Op::BvSub => word(x - y),
        Op::BvMul => word(x * y),
        Op::BvUdiv if b.is_zero() => word((-1).into()),
        Op::BvSdiv if b.is_zero() => word(if signed(a).is_negative() { 1 } else { -1 }.into()),
        Op::BvUrem | Op::BvSrem | Op::BvSmod if b.is_zero() => word(x),
        Op::BvUdiv => word(x / y),
        Op::BvUrem => word(x % y),
        Op::BvSdiv => word(signed(a) / signed(b)),
        Op::BvSrem => word(signed(a) % signed(b)),
        Op::BvSmod => {
            let (rest, divisor) = (signed(a) % signed(b), signed(b));
            word(if rest.is_zero() || rest.sign() == divisor.sign() { rest } else { rest + divisor })
        }
        Op::BvShl => word(x << shift),
        Op::BvLshr => word(x >> shift),
        Op::BvAshr => word(signed(a) >> shift),
        Op::BvUlt => Value::Bool(x < y),
        Op::BvUle => Value::Bool(x <= y),
        Op::BvUgt => Value::Bool(x > y),
        Op::BvUge => Value::Bool(x >= y),
        Op::BvSlt => Value::Bool(signed(a) < signed(b)),
        Op::BvSle => Value::Bool(signed(a) <= signed(b)),
        Op::BvSgt => Value::Bool(signed(a) > signed(b)),
        Op::BvSge => Value::Bool(signed(a) >= signed(b)),
        Op::BvUaddo => overflows_unsigned(width, x + y),
        Op::BvUsubo => overflows_unsigned(width, x - y),
        Op::BvUmulo => overflows_unsigned(width, x * y),
        Op::BvSaddo => overflows_signed(width, signed(a) + signed(b)),
        Op::BvSsubo => overflows_signed(width, signed(a) - signed(b)),
        Op::BvSmulo => overflows_signed(width, signed(a) * signed(b)),
        Op::BvSdivo if b.is_zero() => Value::Bool(false),
        Op::BvSdivo => overflows_signed(width, signed(a) / signed(b)),
        _ => return None,
    })
}
