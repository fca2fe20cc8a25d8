//! Values. Two values of one sort are equal in SMT-LIB exactly when they are equal in Rust.

use std::sync::{Arc, OnceLock};

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::{ArrayValue, SortKind, limits};

/// A bit-vector of any width.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BitVec {
    width: u32,
    number: BigUint,
}

impl BitVec {
    /// The low `width` bits of `number`.
    pub fn new(width: u32, number: impl Into<BigUint>) -> Self {
        let mut number = number.into();
        if number.bits() > u64::from(width) {
            number &= Self::ones(width).number;
        }
        Self { width, number }
    }

    pub fn ones(width: u32) -> Self {
        Self { width, number: (BigUint::one() << width) - 1u8 }
    }

    pub fn width(&self) -> u32 {
        self.width
    }

    /// The bits as an unsigned number.
    pub fn number(&self) -> &BigUint {
        &self.number
    }

    pub fn bit(&self, position: u32) -> bool {
        self.number.bit(position.into())
    }

    pub fn is_zero(&self) -> bool {
        self.number.is_zero()
    }

    pub fn is_ones(&self) -> bool {
        self.number.trailing_ones() == u64::from(self.width)
    }

    /// The `width` bits from position `low` up.
    pub(crate) fn slice(&self, low: u32, width: u32) -> Self {
        Self::new(width, &self.number >> low)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum RoundingMode {
    NearestEven,
    NearestAway,
    Positive,
    Negative,
    Zero,
}

impl RoundingMode {
    pub const ALL: [Self; 5] =
        [Self::NearestEven, Self::NearestAway, Self::Positive, Self::Negative, Self::Zero];

    /// The short and the long SMT-LIB name.
    #[doc(hidden)]
    pub fn names(self) -> [&'static str; 2] {
        match self {
            Self::NearestEven => ["RNE", "roundNearestTiesToEven"],
            Self::NearestAway => ["RNA", "roundNearestTiesToAway"],
            Self::Positive => ["RTP", "roundTowardPositive"],
            Self::Negative => ["RTN", "roundTowardNegative"],
            Self::Zero => ["RTZ", "roundTowardZero"],
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|mode| mode.names().contains(&name))
    }
}

/// A value. Its sort is known from where it stands.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value {
    Bool(bool),
    Int(BigInt),
    RoundingMode(RoundingMode),
    BitVec(BitVec),
    /// An IEEE 754 bit pattern. Make it with [`Value::float`], which leaves one NaN.
    Float(BitVec),
    /// The n-th element of a declared sort.
    Element(u32),
    Array(ArrayValue),
    /// In lowest terms. Make it with [`Value::real`]. It is boxed, since it would double the size of every value.
    Real(Box<BigRational>),
    Datatype(DatatypeValue),
    /// The code points of a string.
    #[doc(hidden)]
    String(Arc<[u32]>),
    /// The fields are the elements.
    #[doc(hidden)]
    Sequence(DatatypeValue),
    /// The syntax of a regular expression. Only here may values that differ in Rust be equal in SMT-LIB.
    #[doc(hidden)]
    Regex(DatatypeValue),
}

/// A constructor applied to values.
#[derive(Clone, Debug)]
pub struct DatatypeValue(pub(super) Arc<Construction>);

#[derive(Debug)]
pub(super) struct Construction {
    position: u32,
    fields: Box<[Value]>,
    depth: u32,
    pub weight: u64,
    pub hash: OnceLock<u64>,
}

impl DatatypeValue {
    pub(super) fn new(position: u32, fields: Vec<Value>) -> Self {
        let depth = fields.iter().map(Value::depth).max().unwrap_or(0).saturating_add(1);
        let weight = fields.iter().map(Value::weight).sum();
        Self(Arc::new(Construction { position, fields: fields.into(), depth, weight, hash: OnceLock::new() }))
    }

    /// The position of the constructor in the declaration of its datatype, from 0.
    pub fn position(&self) -> u32 {
        self.0.position
    }

    pub fn fields(&self) -> &[Value] {
        &self.0.fields
    }
}

/// A long list would otherwise take a frame of the stack for each of its cells.
impl Drop for Construction {
    fn drop(&mut self) {
        if self.depth == 1 {
            return;
        }
        let mut fields = std::mem::take(&mut self.fields).into_vec();
        while let Some(field) = fields.pop() {
            if let Value::Datatype(inner) | Value::Sequence(inner) | Value::Regex(inner) = field
                && let Some(mut inner) = Arc::into_inner(inner.0)
            {
                fields.extend(std::mem::take(&mut inner.fields));
            }
        }
    }
}

impl Value {
    pub fn real(number: BigRational) -> Self {
        Self::Real(Box::new(number))
    }

    /// The float with this bit pattern and `exponent` exponent bits. Every NaN becomes the positive
    /// one with only the lowest fraction bit set.
    pub fn float(exponent: u32, bits: BitVec) -> Self {
        let fraction = bits.width - 1 - exponent;
        if bits.slice(fraction, exponent).is_ones() && !bits.slice(0, fraction).is_zero() {
            return Self::Float(BitVec::new(bits.width, (BitVec::ones(exponent).number << fraction) + 1u8));
        }
        Self::Float(bits)
    }

    /// The constructor at `position` of some datatype, applied to `fields`.
    pub fn datatype(position: u32, fields: Vec<Self>) -> Self {
        Self::Datatype(DatatypeValue::new(position, fields))
    }

    /// The fields of a constructor, a sequence or a regular expression.
    pub(super) fn construction(&self) -> Option<&DatatypeValue> {
        if let Self::Datatype(data) | Self::Sequence(data) | Self::Regex(data) = self {
            Some(data)
        } else {
            None
        }
    }

    /// How deep its constructors nest. An array between two counts as several, for the stack that it takes.
    pub(super) fn depth(&self) -> u32 {
        const OF_AN_ARRAY: u32 = 8;
        match self {
            Self::Array(array) if array.0.depth > 0 => array.0.depth.saturating_add(OF_AN_ARRAY),
            _ => self.construction().map_or(0, |data| data.0.depth),
        }
    }

    /// Whether the value is small enough to compute with.
    pub(crate) fn is_within_limits(&self) -> bool {
        match self {
            Self::Int(number) => number.bits() <= limits::NUMBER_BITS,
            Self::Real(number) => number.numer().bits() + number.denom().bits() <= limits::NUMBER_BITS,
            _ => self.depth() <= limits::VALUE_DEPTH,
        }
    }

    /// The quotient of two integers, unless the divisor is zero or it takes long to bring to lowest terms.
    pub(super) fn quotient(above: &BigInt, below: &BigInt) -> Option<Self> {
        let [shorter, longer] = if above.bits() < below.bits() { [above, below] } else { [below, above] };
        if below.is_zero()
            || longer.bits() > limits::FRACTION_BITS[0]
            || shorter.bits() > limits::FRACTION_BITS[1]
        {
            return None;
        }
        let common = common_divisor(above, below) * below.signum();
        Some(Self::real(BigRational::new_raw(above / &common, below / &common)))
    }

    /// The real `digits / 10^places`. Only twos and fives can cancel, which is faster than a common divisor.
    pub(crate) fn decimal(mut digits: BigInt, places: u32) -> Self {
        let twos = digits.trailing_zeros().unwrap_or(u64::MAX).min(places.into()) as u32;
        digits >>= twos;
        let mut fives = places;
        for step in [27, 1] {
            let power = 5u64.pow(step);
            while fives >= step && (&digits % power).is_zero() {
                digits /= power;
                fives -= step;
            }
        }
        Self::real(BigRational::new_raw(digits, BigInt::from(5).pow(fives) << (places - twos)))
    }

    /// An integer or a real as a rational.
    pub fn as_number(&self) -> Option<BigRational> {
        match self {
            Self::Int(number) => Some(BigRational::from_integer(number.clone())),
            Self::Real(number) => Some(BigRational::clone(number)),
            _ => None,
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Self::Bool(truth) = self { Some(*truth) } else { None }
    }

    /// The bits of a bit-vector or a float.
    pub fn as_bits(&self) -> Option<&BitVec> {
        if let Self::BitVec(bits) | Self::Float(bits) = self { Some(bits) } else { None }
    }

    pub fn as_array(&self) -> Option<&ArrayValue> {
        if let Self::Array(array) = self { Some(array) } else { None }
    }

    /// The float whose bit pattern is the concatenation of `parts`.
    pub(crate) fn assemble_float(kind: SortKind, parts: &[&Self]) -> Option<Self> {
        let SortKind::Float(e, s) = kind else { return None };
        let mut number = BigUint::ZERO;
        for part in parts {
            let bits = part.as_bits()?;
            number = number << bits.width() | bits.number();
        }
        Some(Self::float(e, BitVec::new(e + s, number)))
    }
}

/// The greatest common divisor. The library takes a step for each bit of the longer number, which one
/// division avoids.
pub(crate) fn common_divisor(a: &BigInt, b: &BigInt) -> BigInt {
    let [shorter, longer] = if a.bits() < b.bits() { [a, b] } else { [b, a] };
    if shorter.is_zero() { longer.abs() } else { shorter.gcd(&(longer % shorter)) }
}
