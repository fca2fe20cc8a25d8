//! Formats: from a bit pattern to the number that it stands for, and back by rounding.

use num_bigint::{BigInt, BigUint};

use super::dyadic::Dyadic;
use crate::{BitVec, RoundingMode, SortKind, Value};

#[derive(Clone)]
pub(super) enum Number {
    NaN,
    Infinite { negative: bool },
    Finite(Dyadic),
}

impl Number {
    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Finite(x) if x.is_zero())
    }

    pub fn is_negative(&self) -> bool {
        matches!(self, Self::Infinite { negative: true } | Self::Finite(Dyadic { negative: true, .. }))
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::NaN => Self::NaN,
            Self::Infinite { negative } => Self::Infinite { negative: !negative },
            Self::Finite(x) => Self::Finite(Dyadic { negative: !x.negative, ..x.clone() }),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Format {
    /// The width of the exponent.
    pub exponent: u32,
    /// The width of the significand, with its hidden bit.
    pub precision: u32,
}

impl Format {
    pub fn of(kind: SortKind) -> Option<Self> {
        let SortKind::Float(exponent, precision) = kind else { return None };
        Some(Self { exponent, precision })
    }

    /// The exponent of the smallest subnormal number.
    fn least_unit(self) -> BigInt {
        let bias = (BigInt::from(1) << (self.exponent - 1)) - 1;
        1 - bias - (self.precision - 1)
    }

    pub fn decode(self, bits: &BitVec) -> Number {
        let negative = bits.bit(bits.width() - 1);
        let (field, fraction) =
            (bits.slice(self.precision - 1, self.exponent), bits.slice(0, self.precision - 1));
        if field.is_ones() {
            return if fraction.is_zero() { Number::Infinite { negative } } else { Number::NaN };
        }
        let (mut significand, mut exponent) = (fraction.number().clone(), self.least_unit());
        if !field.is_zero() {
            significand.set_bit((self.precision - 1).into(), true);
            exponent += BigInt::from(field.number() - 1u8);
        }
        Number::Finite(Dyadic { negative, significand, exponent })
    }

    pub fn round(self, mode: RoundingMode, number: &Number) -> Value {
        let infinity = BitVec::ones(self.exponent).number() << (self.precision - 1);
        let magnitude = match number {
            Number::NaN => infinity + 1u8,
            Number::Infinite { .. } => infinity,
            Number::Finite(x) if x.is_zero() => BigUint::ZERO,
            Number::Finite(x) => {
                let may_be_infinite = match mode {
                    RoundingMode::NearestEven | RoundingMode::NearestAway => true,
                    RoundingMode::Positive => !x.negative,
                    RoundingMode::Negative => x.negative,
                    RoundingMode::Zero => false,
                };
                self.unbounded_pattern(mode, x).min(infinity - u8::from(!may_be_infinite))
            }
        };
        let width = self.exponent + self.precision;
        let sign = BigUint::from(number.is_negative()) << (width - 1);
        Value::float(self.exponent, BitVec::new(width, sign | magnitude))
    }

    /// The pattern of the rounded magnitude, if there were no largest exponent. The hidden bit, and a carry
    /// out of the significand, add to the exponent field.
    fn unbounded_pattern(self, mode: RoundingMode, x: &Dyadic) -> BigUint {
        let unit = (x.top() - (self.precision - 1)).max(self.least_unit());
        ((&unit - self.least_unit()).magnitude() << (self.precision - 1)) + x.in_units(&unit, mode)
    }
}
