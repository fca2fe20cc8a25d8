//! Values as graphs. Arrays and constructors share their parts, so a value that takes a few words in memory
//! may be far too long to write out. Measuring, comparing and hashing therefore enter a large part only once.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use num_rational::BigRational;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{ArrayValue, DatatypeValue, Value};

/// The machine words that any value takes, without its digits and parts.
const BASE_WEIGHT: u64 = 4;
/// Greater weights count as this, so that no sum of them overflows.
const MOST_WEIGHT: u64 = u32::MAX as u64;
/// A part that weighs no more than this is cheaper to enter again than to remember.
const LIGHT: u64 = 256;

/// Where an array or a constructor is in memory. It names that part for as long as the whole is borrowed.
pub(crate) type Address = usize;

impl Value {
    /// About how many machine words a clone of the value takes. A clone shares all parts.
    pub(crate) fn own_weight(&self) -> u64 {
        let bits = match self {
            Self::Int(number) => number.bits(),
            Self::Real(number) => number.numer().bits() + number.denom().bits(),
            Self::BitVec(bits) | Self::Float(bits) => bits.width().into(),
            _ => 0,
        };
        BASE_WEIGHT + bits / 64
    }

    /// About how many machine words the value would take if it shared nothing.
    pub(crate) fn weight(&self) -> u64 {
        let parts = match self {
            Self::Array(array) => array.0.weight,
            Self::String(characters) => characters.len() as u64 / 2,
            _ => self.construction().map_or(0, |data| data.0.weight),
        };
        (self.own_weight() + parts).min(MOST_WEIGHT)
    }

    /// As [`Value::weight`], with each large part counted once. That is the work of comparing the value.
    pub(crate) fn shared_weight(&self) -> u64 {
        let (mut sum, mut pending, mut seen) = (0, Vec::new(), FxHashSet::default());
        let mut next = Some(self);
        while let Some(value) = next {
            match value.address() {
                Some(address) => {
                    sum += BASE_WEIGHT;
                    if seen.insert(address) {
                        pending.extend(value.parts());
                    }
                }
                None => sum += value.weight(),
            }
            next = pending.pop();
        }
        sum
    }

    /// Whether the value is long when it is written out, mostly because it repeats large parts.
    pub(crate) fn is_repetitive(&self) -> bool {
        const LONG: u64 = 1 << 14;
        self.weight() > LONG && (self.weight() == MOST_WEIGHT || self.weight() / 4 > self.shared_weight())
    }

    /// The address of a value that has parts, and is worth remembering.
    pub(crate) fn address(&self) -> Option<Address> {
        match self {
            Self::Array(array) if array.0.weight > LIGHT => Some(Arc::as_ptr(&array.0).addr()),
            _ => self
                .construction()
                .filter(|data| data.0.weight > LIGHT)
                .map(|data| Arc::as_ptr(&data.0).addr()),
        }
    }

    /// The fields of a constructor, or the default of an array and the two sides of each exception.
    fn parts(&self) -> impl Iterator<Item = &Self> {
        let fields = self.construction().map_or(&[][..], DatatypeValue::fields);
        fields.iter().chain(self.as_array().into_iter().flat_map(ArrayValue::parts))
    }

    /// The place of the value's kind in the order of values.
    fn rank(&self) -> u8 {
        match self {
            Self::Bool(_) => 0,
            Self::Int(_) => 1,
            Self::RoundingMode(_) => 2,
            Self::BitVec(_) => 3,
            Self::Float(_) => 4,
            Self::Element(_) => 5,
            Self::Array(_) => 6,
            Self::Real(_) => 7,
            Self::Datatype(_) => 8,
            Self::String(_) => 9,
            Self::Sequence(_) => 10,
            Self::Regex(_) => 11,
        }
    }
}

impl ArrayValue {
    fn parts(&self) -> impl Iterator<Item = &Value> {
        let cells = self.exceptions().iter().flat_map(|(index, element)| [index, element]);
        std::iter::once(self.default()).chain(cells)
    }
}

/// One lexicographic comparison, which remembers the pairs of large parts that it has found equal.
#[derive(Default)]
struct Comparison(FxHashSet<(Address, Address)>);

impl Comparison {
    fn values(&mut self, a: &Value, b: &Value) -> Ordering {
        match (a, b) {
            (Value::Bool(a), Value::Bool(b)) => a.cmp(b),
            (Value::Int(a), Value::Int(b)) => a.cmp(b),
            (Value::RoundingMode(a), Value::RoundingMode(b)) => a.cmp(b),
            (Value::BitVec(a), Value::BitVec(b)) | (Value::Float(a), Value::Float(b)) => a.cmp(b),
            (Value::Element(a), Value::Element(b)) => a.cmp(b),
            (Value::Real(a), Value::Real(b)) => compare_reals(a, b),
            (Value::Array(x), Value::Array(y)) => self.once(a, b, |own| own.arrays(x, y)),
            (Value::String(a), Value::String(b)) => a.cmp(b),
            (Value::Datatype(x), Value::Datatype(y))
            | (Value::Sequence(x), Value::Sequence(y))
            | (Value::Regex(x), Value::Regex(y)) => self.once(a, b, |own| own.constructions(x, y)),
            _ => a.rank().cmp(&b.rank()),
        }
    }

    fn once(&mut self, a: &Value, b: &Value, compare: impl FnOnce(&mut Self) -> Ordering) -> Ordering {
        // The first difference ends the whole comparison, so a pair that comes again was equal.
        let is_new = a.address().zip(b.address()).is_none_or(|pair| pair.0 != pair.1 && self.0.insert(pair));
        if is_new { compare(self) } else { Ordering::Equal }
    }

    fn arrays(&mut self, a: &ArrayValue, b: &ArrayValue) -> Ordering {
        if Arc::ptr_eq(&a.0, &b.0) {
            return Ordering::Equal;
        }
        self.lists(a.parts(), b.parts()).then_with(|| a.exceptions().len().cmp(&b.exceptions().len()))
    }

    fn constructions(&mut self, a: &DatatypeValue, b: &DatatypeValue) -> Ordering {
        let order =
            a.position().cmp(&b.position()).then_with(|| self.lists(a.fields().iter(), b.fields().iter()));
        order.then(a.fields().len().cmp(&b.fields().len()))
    }

    fn lists<'a>(
        &mut self,
        a: impl Iterator<Item = &'a Value>,
        b: impl Iterator<Item = &'a Value>,
    ) -> Ordering {
        a.zip(b).map(|(a, b)| self.values(a, b)).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}

/// The library compares and hashes a rational by its continued fraction, which takes quadratic memory.
fn compare_reals(a: &BigRational, b: &BigRational) -> Ordering {
    if a.denom() == b.denom() {
        return a.numer().cmp(b.numer());
    }
    (a.numer() * b.denom()).cmp(&(b.numer() * a.denom()))
}

/// Equality and order, by a method of [`Comparison`].
macro_rules! compared_by {
    ($type:ty, $method:ident) => {
        impl Ord for $type {
            fn cmp(&self, other: &Self) -> Ordering {
                Comparison::default().$method(self, other)
            }
        }

        impl PartialOrd for $type {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other).is_eq()
            }
        }

        impl Eq for $type {}
    };
}

compared_by!(Value, values);
compared_by!(ArrayValue, arrays);
compared_by!(DatatypeValue, constructions);

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Self::Bool(truth) => truth.hash(state),
            Self::Int(number) => number.hash(state),
            Self::RoundingMode(mode) => mode.hash(state),
            Self::BitVec(bits) | Self::Float(bits) => bits.hash(state),
            Self::Element(number) => number.hash(state),
            Self::Array(array) => array.hash(state),
            Self::Real(number) => (number.numer(), number.denom()).hash(state),
            Self::Datatype(data) | Self::Sequence(data) | Self::Regex(data) => data.hash(state),
            Self::String(characters) => characters.hash(state),
        }
    }
}

impl Hash for ArrayValue {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash.get_or_init(|| FxBuildHasher.hash_one((self.default(), self.exceptions()))).hash(state);
    }
}

impl Hash for DatatypeValue {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash.get_or_init(|| FxBuildHasher.hash_one((self.position(), self.fields()))).hash(state);
    }
}
