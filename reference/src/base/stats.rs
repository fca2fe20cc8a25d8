//! How often each rule and each rewrite was applied.

use std::collections::BTreeMap;
use std::fmt;

use rustc_hash::FxHashMap;

use super::Rule;

/// Counters for the rules and rewrites, over the life of a solver.
#[derive(Clone, Debug, Default)]
pub struct Stats {
    /// The rules in the order in which they are shown.
    rules: Vec<Rule>,
    counts: FxHashMap<Rule, u64>,
    rewrites: BTreeMap<&'static str, u64>,
}

impl Stats {
    pub(crate) fn for_rules(rules: Vec<Rule>) -> Self {
        Self { rules, ..Self::default() }
    }

    pub(crate) fn count(&mut self, rule: Rule) {
        *self.counts.entry(rule).or_default() += 1;
    }

    pub(crate) fn count_rewrite(&mut self, name: &'static str) {
        *self.rewrites.entry(name).or_default() += 1;
    }

    /// Every rule with its count, then the rewrites that were used.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let rules = self.rules.iter().map(|rule| (rule.name(), self.counts.get(rule).copied().unwrap_or(0)));
        rules.chain(self.rewrites.iter().map(|(&name, &count)| (name, count)))
    }
}

/// The counters as an SMT-LIB attribute list.
impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<String> = self.iter().map(|(name, count)| format!(":{name} {count}")).collect();
        write!(f, "({})", pairs.join("\n "))
    }
}
