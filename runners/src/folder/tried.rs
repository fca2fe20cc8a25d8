//! What a campaign has put to its solvers, and so also what it has not.

use std::collections::BTreeMap;

use caext_generators::{Census, pinned};
use caext_smtlib::Script;
use serde::{Deserialize, Serialize};

/// For each operator, sort, command and option, the number of answered formulas that used it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Tried {
    pub operators: BTreeMap<String, u64>,
    pub sorts: BTreeMap<String, u64>,
    pub commands: BTreeMap<String, u64>,
    /// Each after the name of its solver.
    pub options: BTreeMap<String, u64>,
}

impl Tried {
    pub(crate) fn by(script: &Script) -> Self {
        fn once(names: impl IntoIterator<Item = impl Into<String>>) -> BTreeMap<String, u64> {
            names.into_iter().map(|name| (name.into(), 1)).collect()
        }
        let Census { operators, sorts, commands } = Census::of(script);
        Self {
            operators: once(operators),
            sorts: once(sorts),
            commands: once(commands),
            options: BTreeMap::new(),
        }
    }

    pub(super) fn add(&mut self, other: &Self) {
        let own = [&mut self.operators, &mut self.sorts, &mut self.commands, &mut self.options];
        for (own, (_, other)) in own.into_iter().zip(other.parts()) {
            for (name, count) in other {
                *own.entry(name.clone()).or_default() += count;
            }
        }
    }

    /// The counts under their headings.
    pub fn parts(&self) -> [(&'static str, &BTreeMap<String, u64>); 4] {
        [
            ("Operators", &self.operators),
            ("Sorts", &self.sorts),
            ("Commands", &self.commands),
            ("Options", &self.options),
        ]
    }

    /// The operators that caext can write, and that no answered formula has used.
    pub fn unused_operators(&self) -> Vec<&'static str> {
        pinned::operators()
            .into_iter()
            .map(|(name, _)| name)
            .filter(|&name| !self.operators.contains_key(name))
            .collect()
    }
}
