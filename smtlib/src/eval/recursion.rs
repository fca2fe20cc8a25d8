//! Recursive definitions, unfolded under a budget.
//!
//! A body is evaluated with the calls that have been settled so far. If that does not give its value, the
//! first call that it needs is settled, and the body is evaluated again. So only the branches that are taken
//! get unfolded, and the depth of the recursion takes no stack. A value that is found this way is the
//! function's value in every solution of its equation.

use super::{Call, Evaluator};
use crate::{Op, Term, Value};

/// How many calls may wait for each other.
const MOST_WAITING: usize = 50_000;

impl Evaluator<'_> {
    /// The value of `term`, which is this call of a recursive function.
    pub(super) fn recursive_call(&mut self, term: Term, call: Call) -> Option<Value> {
        if let Some(settled) = self.calls.get(&call) {
            return settled.clone();
        }
        if self.is_unfolding {
            self.missed.entry(term).or_insert(call);
            return None;
        }
        // A call that never ends must leave something for the others.
        let share = self.fuel / 2;
        let mut inner = Evaluator::new(self.terms, self.model).with_fuel(share);
        inner.budget = self.budget;
        inner.is_unfolding = true;
        inner.depth = self.depth;
        inner.calls = std::mem::take(&mut self.calls);
        let value = inner.settle(call);
        self.calls = inner.calls;
        self.budget = inner.budget;
        self.fuel -= share - inner.fuel;
        self.missed.extend(inner.missed);
        value
    }

    fn settle(&mut self, root: Call) -> Option<Value> {
        let terms = self.terms;
        // A call counts as unknown while it waits, which ends circular ones.
        self.calls.insert(root.clone(), None);
        let mut waiting = vec![root.clone()];
        while let Some(call) = waiting.last().filter(|_| self.fuel > 0 && waiting.len() <= MOST_WAITING) {
            let (parameters, body) = terms.recursive_definition(call.symbol)?;
            self.forget_unsettled();
            let value = self.under(body, parameters, &call.args);
            match self.first_needed(body).map(|term| self.missed[&term].clone()) {
                Some(needed) => {
                    self.calls.insert(needed.clone(), None);
                    waiting.push(needed);
                }
                None => _ = self.calls.insert(waiting.pop()?, value),
            }
        }
        self.calls[&root].clone()
    }

    /// Drops all that may depend on the parameters, or on a call that was not settled.
    fn forget_unsettled(&mut self) {
        let terms = self.terms;
        self.fuel = self.fuel.saturating_sub(self.values.len() as u64);
        self.values.retain(|&term, value| value.is_some() && terms.free(term).is_empty());
        self.plans.clear();
        self.missed.retain(|_, call| terms.recursive_definition(call.symbol).is_none());
        self.lazy.reads.clear();
    }

    /// The first of the missed calls that `root` needs for a value, from left to right and along the branches
    /// that are taken. It is a recursive call while those are being settled, and otherwise an unspecified one.
    pub(super) fn first_needed(&self, root: Term) -> Option<Term> {
        let terms = self.terms;
        let is_missed = |term: &Term| {
            let is_recursive = |call: &Call| terms.recursive_definition(call.symbol).is_some();
            self.missed.get(term).is_some_and(|call| is_recursive(call) == self.is_unfolding)
        };
        let unknown = crate::post_order([root], |term, children| {
            if is_missed(&term) {
                return true;
            }
            if self.known(term).is_some() {
                return false;
            }
            match (terms.op(term), terms.args(term)) {
                (Op::Ite, &[condition, then, otherwise]) => children.push(match self.truth(condition) {
                    Some(true) => then,
                    Some(false) => otherwise,
                    None => condition,
                }),
                (_, args) => children.extend(args),
            }
            true
        });
        // Under a binder only the last round has left its values, and a call hides its body.
        let hides = |&term: &Term| match terms.op(term) {
            Op::Apply(symbol) => !self.is_unfolding && terms.recursive_definition(symbol).is_some(),
            op => op.is_binder(),
        };
        let hidden =
            || self.missed.keys().copied().filter(is_missed).min().filter(|_| unknown.iter().any(hides));
        unknown.iter().copied().find(is_missed).or_else(hidden)
    }
}
