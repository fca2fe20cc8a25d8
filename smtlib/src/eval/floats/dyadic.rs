//! Finite numbers, as an integer times a power of two.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::Zero;

use crate::RoundingMode;

/// `significand * 2^exponent`, with a sign that zero has too.
#[derive(Clone)]
pub(super) struct Dyadic {
    pub negative: bool,
    pub significand: BigUint,
    pub exponent: BigInt,
}

impl Dyadic {
    pub fn integer(negative: bool, significand: BigUint) -> Self {
        Self { negative, significand, exponent: BigInt::ZERO }
    }

    pub fn zero(negative: bool) -> Self {
        Self::integer(negative, BigUint::ZERO)
    }

    /// Stands for a number from `floor` to below `floor + 1`, times `2^exponent`. All those strictly between
    /// round alike to fewer bits than `floor` has, so the one in the middle will do.
    pub fn from_floor(negative: bool, floor: BigUint, is_exact: bool, exponent: BigInt) -> Self {
        Self { negative, significand: (floor << 1u8) + u8::from(!is_exact), exponent: exponent - 1 }
    }

    pub fn is_zero(&self) -> bool {
        self.significand.is_zero()
    }

    /// The exponent of the highest bit.
    pub fn top(&self) -> BigInt {
        &self.exponent + self.significand.bits() - 1
    }

    /// The magnitude in units of `2^unit`, rounded. The caller sees to it that this is not huge.
    pub fn in_units(&self, unit: &BigInt, mode: RoundingMode) -> BigUint {
        let distance = u64::try_from((unit - &self.exponent).magnitude()).unwrap_or(u64::MAX);
        if self.is_zero() {
            return BigUint::ZERO;
        } else if *unit <= self.exponent {
            return &self.significand << distance;
        }
        // Whatever is below half a unit rounds alike.
        let dropped = distance.min(self.significand.bits() + 1);
        let floor = &self.significand >> dropped;
        let rest = &self.significand - (&floor << dropped);
        let half = BigUint::from(1u8) << (dropped - 1);
        let goes_up = match mode {
            RoundingMode::NearestEven => rest > half || (rest == half && floor.is_odd()),
            RoundingMode::NearestAway => rest >= half,
            RoundingMode::Positive => !rest.is_zero() && !self.negative,
            RoundingMode::Negative => !rest.is_zero() && self.negative,
            RoundingMode::Zero => false,
        };
        floor + u8::from(goes_up)
    }

    /// The magnitude in units that divide it.
    pub fn in_exact_units(&self, unit: &BigInt) -> BigUint {
        self.in_units(unit, RoundingMode::Zero)
    }

    /// A number that rounds to `precision` bits as the quotient does. The divisor is not zero.
    pub fn quotient(&self, divisor: &Self, precision: u32) -> Self {
        let scale = u64::from(precision) + 2 + divisor.significand.bits();
        let (floor, rest) = (&self.significand << scale).div_rem(&divisor.significand);
        let exponent = &self.exponent - &divisor.exponent - scale;
        Self::from_floor(self.negative != divisor.negative, floor, rest.is_zero(), exponent)
    }
}
