//! Bounds on the variables of the simplex, and the numbers that they are made of.

use std::ops::{Add, Mul, Sub};

use caext_smtlib::Term;

use crate::base::number::Rational;

/// A rational plus a multiple of a positive number too small to matter, so that `x < 3` is `x <= 3 - d`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Point {
    pub exact: Rational,
    pub nudge: Rational,
}

impl Point {
    pub fn at(exact: Rational) -> Self {
        Self { exact, nudge: Rational::ZERO }
    }

    pub fn is_whole(&self) -> bool {
        self.exact.is_int() && self.nudge.is_zero()
    }

    pub fn floor(&self) -> Self {
        let is_just_below = self.exact.is_int() && self.nudge < Rational::ZERO;
        Self::at(if is_just_below { &self.exact - Rational::ONE } else { self.exact.floor().into() })
    }

    pub fn ceiling(&self) -> Self {
        if self.is_whole() { self.clone() } else { Self::at(self.floor().exact + Rational::ONE) }
    }

    /// The number that it is when the small number is `small`.
    pub fn with(&self, small: &Rational) -> Rational {
        &self.exact + &self.nudge * small
    }
}

impl Add for &Point {
    type Output = Point;

    fn add(self, other: Self) -> Point {
        Point { exact: &self.exact + &other.exact, nudge: &self.nudge + &other.nudge }
    }
}

impl Sub for &Point {
    type Output = Point;

    fn sub(self, other: Self) -> Point {
        Point { exact: &self.exact - &other.exact, nudge: &self.nudge - &other.nudge }
    }
}

impl Mul<&Rational> for &Point {
    type Output = Point;

    fn mul(self, factor: &Rational) -> Point {
        Point { exact: &self.exact * factor, nudge: &self.nudge * factor }
    }
}

pub(super) type Variable = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// Whether `point` is outside a bound at `limit` on this side.
    pub fn excludes(self, limit: &Point, point: &Point) -> bool {
        if self == Self::Lower { point < limit } else { point > limit }
    }
}

/// Why a bound holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reason {
    /// It always does.
    Valid,
    /// The candidate gives the formula this truth value.
    Formula(Term, bool),
    /// It is one side of the split at this depth.
    Split(usize),
}

/// Reasons that cannot all hold.
pub(super) type Conflict = Vec<Reason>;

#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub variable: Variable,
    pub side: Side,
    pub limit: Point,
    pub reason: Reason,
}

impl Bound {
    /// The bound that keeps `variable` on one side of `limit`, and off it if `is_strict`.
    pub fn new(variable: Variable, side: Side, limit: &Rational, is_strict: bool, reason: Reason) -> Self {
        let nudge = match side {
            _ if !is_strict => Rational::ZERO,
            Side::Lower => Rational::ONE,
            Side::Upper => Rational::NEG_ONE,
        };
        Self { variable, side, limit: Point { exact: limit.clone(), nudge }, reason }
    }
}
