//! Quantifiers and `lambda`, by enumeration.
//!
//! A large sort is enumerated too if the variable is only compared with closed terms and used to
//! read closed arrays: all values that none of those mention then behave alike, and one stands for
//! the rest.

use std::collections::BTreeSet;

use super::Evaluator;
use crate::{ArrayValue, Domain, Op, Term, Value};

/// The largest sort that is enumerated in full.
const SMALL: u64 = 1 << 16;

impl Evaluator<'_> {
    pub(super) fn quantifier(&mut self, term: Term) -> Option<bool> {
        let (variables, body) = self.terms.binder(term)?;
        let decisive = self.terms.op(term) == Op::Exists;
        let mut complete = true;
        let mut ranges = Vec::new();
        for &variable in variables {
            // A few values can still find a witness or a counterexample.
            ranges.push(self.range(variable, body).unwrap_or_else(|| {
                complete = false;
                self.domain(variable).values().take(4).collect()
            }));
        }
        let mut positions = vec![0; ranges.len()];
        while self.fuel > 0 {
            let values: Vec<Value> =
                ranges.iter().zip(&positions).map(|(range, &at)| range[at].clone()).collect();
            match self.under(body, variables, &values).and_then(|value| value.as_bool()) {
                Some(truth) if truth == decisive => return Some(decisive),
                Some(_) => {}
                None => complete = false,
            }
            let Some(next) = (0..ranges.len()).find(|&n| positions[n] + 1 < ranges[n].len()) else {
                return complete.then_some(!decisive);
            };
            positions[next] += 1;
            positions[..next].fill(0);
        }
        None
    }

    pub(super) fn lambda(&mut self, term: Term) -> Option<Value> {
        let (variables, body) = self.terms.binder(term)?;
        let mut cells = Vec::new();
        for index in self.range(variables[0], body)? {
            let element =
                self.under(body, variables, std::slice::from_ref(&index)).filter(|_| self.fuel > 0)?;
            cells.push((index, element));
        }
        let (_, default) = cells.pop()?;
        Some(Value::Array(ArrayValue::constant(self.domain(variables[0]), default).store_all(cells)))
    }

    fn domain(&self, variable: Term) -> Domain {
        Domain::new(self.terms, self.terms.sort(variable), &self.model.universe)
    }

    /// Values that show all that `body` can do with `variable`. The last stands for any left out.
    fn range(&mut self, variable: Term, body: Term) -> Option<Vec<Value>> {
        let domain = self.domain(variable);
        if domain.size() > 16
            && let Some(mentioned) = self.mentioned(variable, body)
        {
            let other = domain.values().find(|value| !mentioned.contains(value));
            return Some(mentioned.into_iter().chain(other).collect());
        }
        if domain.size() > SMALL.min(self.fuel) {
            return None;
        }
        self.fuel -= domain.size();
        Some(domain.values().collect())
    }

    /// The values that `body` singles out for `variable`, if it treats all others alike.
    fn mentioned(&mut self, variable: Term, body: Term) -> Option<BTreeSet<Value>> {
        let terms = self.terms;
        let mut mentioned = BTreeSet::new();
        let users = terms.reachable(&[body], |term| terms.free(term).binary_search(&variable).is_ok());
        self.fuel = self.fuel.saturating_sub(users.len() as u64);
        for user in users.into_iter().filter(|&user| terms.args(user).contains(&variable)) {
            match (terms.op(user), terms.args(user)) {
                (Op::Eq | Op::Distinct, &[a, b]) => {
                    _ = mentioned.insert(self.value(if a == variable { b } else { a })?)
                }
                (Op::Select, &[array, _]) => {
                    mentioned.extend(
                        self.value(array)?.as_array()?.exceptions().iter().map(|cell| cell.0.clone()),
                    );
                }
                _ => return None,
            }
        }
        (body != variable).then_some(mentioned)
    }
}
