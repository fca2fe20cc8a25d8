//! Arithmetic before rounding. A result is exact, or else rounds to `precision` bits as the exact one does.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::Signed;

use super::dyadic::Dyadic;
use super::format::Number::{self, Finite, Infinite, NaN};
use crate::RoundingMode;

pub(super) fn add(x: &Number, y: &Number, mode: RoundingMode, precision: u32) -> Number {
    match (x, y) {
        (NaN, _) | (_, NaN) => NaN,
        (Infinite { negative: a }, Infinite { negative: b }) if a != b => NaN,
        (Infinite { .. }, _) => x.clone(),
        (_, Infinite { .. }) => y.clone(),
        (Finite(a), Finite(b)) => {
            let mut sum = finite_sum(a, b, precision);
            if sum.is_zero() && a.negative != b.negative {
                sum.negative = mode == RoundingMode::Negative;
            }
            Finite(sum)
        }
    }
}

fn finite_sum(a: &Dyadic, b: &Dyadic, precision: u32) -> Dyadic {
    if a.is_zero() || b.is_zero() {
        return if a.is_zero() { b.clone() } else { a.clone() };
    }
    let (large, small) = if a.top() >= b.top() { (a, b) } else { (b, a) };
    // `large`, and each point near it at which rounding changes, is a multiple of 2^grain. So of an addend
    // below that, only the sign matters.
    let grain = (large.top() - precision - 2u8).min(large.exponent.clone());
    let speck = Dyadic { negative: small.negative, significand: 1u8.into(), exponent: &grain - 1 };
    let small = if small.top() < grain { &speck } else { small };
    let exponent = (&large.exponent).min(&small.exponent).clone();
    let [a, b] = [large, small].map(|x| x.in_exact_units(&exponent));
    let (negative, significand) = if large.negative == small.negative {
        (large.negative, a + b)
    } else if a >= b {
        (large.negative, a - b)
    } else {
        (small.negative, b - a)
    };
    Dyadic { negative, significand, exponent }
}

pub(super) fn multiply(x: &Number, y: &Number) -> Number {
    let negative = x.is_negative() != y.is_negative();
    match (x, y) {
        (NaN, _) | (_, NaN) => NaN,
        (Finite(a), Finite(b)) => Finite(Dyadic {
            negative,
            significand: &a.significand * &b.significand,
            exponent: &a.exponent + &b.exponent,
        }),
        _ if x.is_zero() || y.is_zero() => NaN,
        _ => Infinite { negative },
    }
}

pub(super) fn divide(x: &Number, y: &Number, precision: u32) -> Number {
    let negative = x.is_negative() != y.is_negative();
    match (x, y) {
        (NaN, _) | (_, NaN) | (Infinite { .. }, Infinite { .. }) => NaN,
        (_, Infinite { .. }) => Finite(Dyadic::zero(negative)),
        (Finite(a), Finite(b)) if !b.is_zero() => Finite(a.quotient(b, precision)),
        _ if x.is_zero() => NaN,
        _ => Infinite { negative },
    }
}

pub(super) fn square_root(x: &Number, precision: u32) -> Number {
    match x {
        _ if x.is_zero() => x.clone(),
        _ if x.is_negative() => NaN,
        NaN | Infinite { .. } => x.clone(),
        Finite(a) => {
            let exponent = a.exponent.div_floor(&2.into()) - precision - 2;
            let square = a.in_exact_units(&(&exponent * 2));
            let floor = square.sqrt();
            let is_exact = &floor * &floor == square;
            Finite(Dyadic::from_floor(false, floor, is_exact, exponent))
        }
    }
}

/// `x - n * y`, for the integer n nearest to `x / y`, and the even one in a tie.
pub(super) fn remainder(x: &Number, y: &Number) -> Number {
    match (x, y) {
        (NaN | Infinite { .. }, _) | (_, NaN) => NaN,
        _ if y.is_zero() => NaN,
        (Finite(a), Finite(b)) if !a.is_zero() && a.top() + 1 >= b.top() => Finite(finite_remainder(a, b)),
        _ => x.clone(),
    }
}

fn finite_remainder(a: &Dyadic, b: &Dyadic) -> Dyadic {
    let exponent = (&a.exponent).min(&b.exponent).clone();
    let (divisor, gap) = (b.in_exact_units(&exponent), &a.exponent - &exponent);
    // Modulo twice the divisor, the parity of the quotient still shows.
    let modulus = &divisor << 1u8;
    let reduced = &a.significand * BigUint::from(2u8).modpow(gap.magnitude(), &modulus) % modulus;
    let (parity, rest) = reduced.div_rem(&divisor);
    let excess = &divisor - &rest;
    if excess < rest || (excess == rest && parity.is_odd()) {
        Dyadic { negative: !a.negative, significand: excess, exponent }
    } else {
        Dyadic { negative: a.negative, significand: rest, exponent }
    }
}

pub(super) fn integral(x: &Number, mode: RoundingMode) -> Number {
    match x {
        Finite(a) if a.exponent.is_negative() => {
            Finite(Dyadic::integer(a.negative, a.in_units(&BigInt::ZERO, mode)))
        }
        _ => x.clone(),
    }
}
