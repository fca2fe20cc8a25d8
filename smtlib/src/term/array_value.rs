//! Array values, which are equal when they agree at every index, whatever their defaults.
//!
//! A store shares structure with the array under it. Comparison goes through a canonical form,
//! made on first use: the default is the most frequent element, and the least one among ties.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use rpds::RedBlackTreeMapSync;

use crate::{Domain, Value};

/// A total function from an index sort: a default, and finitely many exceptions.
#[derive(Clone, Debug)]
pub struct ArrayValue(pub(super) Arc<Cells>);

#[derive(Debug)]
pub(super) struct Cells {
    indices: Domain,
    default: Value,
    /// Never holds `default`.
    exceptions: RedBlackTreeMapSync<Value, Value>,
    /// The sum of the weights of the default and of the exceptions.
    pub weight: u64,
    /// No element that it holds, or has held, is deeper.
    pub depth: u32,
    canonical: OnceLock<Canonical>,
    pub hash: OnceLock<u64>,
}

#[derive(Debug)]
struct Canonical {
    default: Value,
    exceptions: Vec<(Value, Value)>,
}

impl ArrayValue {
    pub fn constant(indices: Domain, default: Value) -> Self {
        let weight = default.weight();
        let depth = default.depth();
        Self::new(indices, default, RedBlackTreeMapSync::new_sync(), weight, depth)
    }

    fn new(
        indices: Domain,
        default: Value,
        exceptions: RedBlackTreeMapSync<Value, Value>,
        weight: u64,
        depth: u32,
    ) -> Self {
        Self(Arc::new(Cells {
            indices,
            default,
            exceptions,
            weight,
            depth,
            canonical: OnceLock::new(),
            hash: OnceLock::new(),
        }))
    }

    pub fn select(&self, index: &Value) -> &Value {
        self.0.exceptions.get(index).unwrap_or(&self.0.default)
    }

    #[must_use]
    pub fn store(&self, index: Value, element: Value) -> Self {
        self.store_all([(index, element)])
    }

    /// The array after each store in turn.
    #[must_use]
    pub fn store_all(&self, cells: impl IntoIterator<Item = (Value, Value)>) -> Self {
        let Cells { indices, default, exceptions, .. } = &*self.0;
        let mut exceptions = exceptions.clone();
        let mut weight = self.0.weight;
        let mut depth = self.0.depth;
        for (index, element) in cells {
            // Equal values may differ in weight, so the index that is there counts.
            weight -= exceptions.get_key_value(&index).map_or(0, |(at, old)| at.weight() + old.weight());
            if element == *default {
                exceptions.remove_mut(&index);
            } else {
                weight += index.weight() + element.weight();
                depth = depth.max(element.depth());
                exceptions.insert_mut(index, element);
            }
        }
        Self::new(indices.clone(), default.clone(), exceptions, weight, depth)
    }

    /// The default as it was given, whether or not any cell holds it.
    pub(crate) fn given_default(&self) -> &Value {
        &self.0.default
    }

    /// The most frequent element.
    pub fn default(&self) -> &Value {
        &self.canonical().default
    }

    /// The cells that do not hold [`ArrayValue::default`], by index.
    pub fn exceptions(&self) -> &[(Value, Value)] {
        &self.canonical().exceptions
    }

    fn canonical(&self) -> &Canonical {
        self.0.canonical.get_or_init(|| {
            let Cells { indices, default, exceptions, .. } = &*self.0;
            if (exceptions.size() as u64) * 2 < indices.size() {
                let exceptions = exceptions.iter().map(|(i, e)| (i.clone(), e.clone())).collect();
                return Canonical { default: default.clone(), exceptions };
            }
            let cells: BTreeMap<Value, &Value> =
                indices.values().map(|i| (i.clone(), self.select(&i))).collect();
            let mut counts = BTreeMap::<&Value, usize>::new();
            cells.values().for_each(|element| *counts.entry(element).or_default() += 1);
            let most = counts.into_iter().min_by_key(|&(_, count)| Reverse(count));
            let default = most.map_or(default, |(element, _)| element);
            let exceptions = cells.into_iter().filter(|(_, e)| *e != default).map(|(i, e)| (i, e.clone()));
            Canonical { default: default.clone(), exceptions: exceptions.collect() }
        })
    }
}
