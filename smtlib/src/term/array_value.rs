//! Array values, which are equal when they agree at every index, whatever their defaults.
//!
//! A store shares structure with the array under it. Comparison goes through a canonical form,
//! made on first use: the default is the most frequent element, and the least one among ties.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use rpds::RedBlackTreeMapSync;

use crate::{Domain, Value};

/// A total function from an index sort: a default, and finitely many exceptions.
#[derive(Clone, Debug)]
pub struct ArrayValue(Arc<Cells>);

#[derive(Debug)]
struct Cells {
    indices: Domain,
    default: Value,
    /// Never holds `default`.
    exceptions: RedBlackTreeMapSync<Value, Value>,
    canonical: OnceLock<Canonical>,
}

#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Canonical {
    default: Value,
    exceptions: Vec<(Value, Value)>,
}

impl ArrayValue {
    pub fn constant(indices: Domain, default: Value) -> Self {
        let exceptions = RedBlackTreeMapSync::new_sync();
        Self(Arc::new(Cells { indices, default, exceptions, canonical: OnceLock::new() }))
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
        for (index, element) in cells {
            if element == *default {
                exceptions.remove_mut(&index);
            } else {
                exceptions.insert_mut(index, element);
            }
        }
        let (indices, default) = (indices.clone(), default.clone());
        Self(Arc::new(Cells { indices, default, exceptions, canonical: OnceLock::new() }))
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

impl PartialEq for ArrayValue {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for ArrayValue {}

impl PartialOrd for ArrayValue {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for ArrayValue {
    fn cmp(&self, other: &Self) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) { Ordering::Equal } else { self.canonical().cmp(other.canonical()) }
    }
}

impl Hash for ArrayValue {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.canonical().hash(state);
    }
}
