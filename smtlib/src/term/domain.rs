//! The set of values of a sort: how many there are, and a fixed order in which to list them.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigUint;

use crate::{ArrayValue, BitVec, RoundingMode, Sort, SortKind, Terms, Value};

/// The size of each declared sort. A sort that is left out has one element, the least possible.
pub type Universe = BTreeMap<Sort, u32>;

/// The values of one sort.
#[derive(Clone, Debug)]
pub struct Domain {
    kind: SortKind,
    size: u64,
    /// The index and element domains of an array sort.
    parts: Option<Arc<(Domain, Domain)>>,
}

impl Domain {
    pub fn new(terms: &Terms, sort: Sort, universe: &Universe) -> Self {
        let kind = terms.kind(sort);
        let mut parts = None;
        let size = match kind {
            SortKind::Bool => 2,
            SortKind::RoundingMode => 5,
            SortKind::BitVec(width) => 2u64.saturating_pow(width),
            SortKind::Float(e, s) if e + s < 64 => (1 << (e + s)) - (1 << s) + 3,
            SortKind::Float(..) | SortKind::Int => u64::MAX,
            SortKind::Declared(_) => universe.get(&sort).map_or(1, |&size| size.max(1).into()),
            SortKind::Array(index, element) => {
                let (index, element) =
                    (Self::new(terms, index, universe), Self::new(terms, element, universe));
                let size = element.size.saturating_pow(index.size.min(64) as u32);
                parts = Some(Arc::new((index, element)));
                size
            }
        };
        Self { kind, size, parts }
    }

    /// The number of values, or `u64::MAX` if there are that many or more.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The values, each once.
    pub fn values(&self) -> impl Iterator<Item = Value> {
        (0..self.size).map(|n| self.nth(n))
    }

    /// The value at position `n`, counting round and round.
    pub fn nth(&self, n: u64) -> Value {
        let mut n = n % self.size;
        match (self.kind, self.parts.as_deref()) {
            (_, Some((indices, elements))) => {
                let mut array = ArrayValue::constant(indices.clone(), elements.nth(0));
                let mut position = 0;
                while n > 0 {
                    array = array.store(indices.nth(position), elements.nth(n));
                    (n, position) = (n / elements.size, position + 1);
                }
                Value::Array(array)
            }
            (SortKind::Bool, _) => Value::Bool(n == 1),
            (SortKind::Int, _) => Value::Int(n.into()),
            (SortKind::RoundingMode, _) => Value::RoundingMode(RoundingMode::ALL[n as usize]),
            (SortKind::BitVec(width), _) => Value::BitVec(BitVec::new(width, n)),
            // Signs alternate, and magnitudes rise from zero through infinity to the one NaN.
            (SortKind::Float(e, s), _) => Value::float(
                e,
                BitVec::new(e + s, BigUint::from(n % 2) << (e + s - 1) | BigUint::from(n / 2)),
            ),
            _ => Value::Element(n as u32),
        }
    }
}
