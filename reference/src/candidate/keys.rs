//! Small numbers that stand for values, so that theories can compare and hash them quickly.

use caext_smtlib::{Sort, Term, Value};
use rustc_hash::FxHashMap;

/// Stands for a value within one candidate. Terms of one sort are equal when their keys are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Key(u32);

#[derive(Default)]
pub(crate) struct Keys {
    of_terms: FxHashMap<Term, Key>,
    /// The sort is part of the key, since arrays of different sorts can compare as equal.
    of_values: FxHashMap<(Sort, Value), Key>,
    values: Vec<Value>,
}

impl Keys {
    pub fn of(&self, term: Term) -> Option<Key> {
        self.of_terms.get(&term).copied()
    }

    /// Notes the value of a term, and returns its key.
    pub fn add(&mut self, term: Term, sort: Sort, value: Value) -> Key {
        let key = *self.of_values.entry((sort, value)).or_insert_with_key(|(_, value)| {
            self.values.push(value.clone());
            Key(self.values.len() as u32 - 1)
        });
        self.of_terms.insert(term, key);
        key
    }

    /// Forgets which term has which key. The keys keep their values.
    pub fn forget_terms(&mut self) {
        self.of_terms.clear();
    }

    pub fn value(&self, key: Key) -> &Value {
        &self.values[key.0 as usize]
    }
}
