//! Quantifiers and `lambda`, by enumeration.
//!
//! A large sort is covered by a few samples if its variable has [breakpoints](super::breakpoints).

use super::Evaluator;
use crate::{ArrayValue, Domain, Op, Term, Value};

/// The largest sort that is enumerated without a look for breakpoints.
const TINY: u64 = 16;
/// The largest sort that is enumerated in full.
const SMALL: u64 = 1 << 16;

/// The values that are tried for a variable.
struct Range {
    values: Vec<Value>,
    /// Whether they show all that the body can do. If not, they can still find a witness.
    is_complete: bool,
}

impl Evaluator<'_> {
    pub(super) fn quantifier(&mut self, term: Term) -> Option<bool> {
        let (variables, body) = self.terms.binder(term)?;
        let decisive = self.terms.op(term) == Op::Exists;
        let mut complete = true;
        let mut ranges = Vec::new();
        for &variable in variables {
            let range = self.range(term, variable)?;
            complete &= range.is_complete;
            ranges.push(range.values);
        }
        let mut positions = vec![0; ranges.len()];
        while self.fuel > 0 {
            let values: Vec<Value> =
                ranges.iter().zip(&positions).map(|(range, &at)| range[at].clone()).collect();
            self.budget.step(values.len());
            values.iter().try_for_each(|value| self.budget.pay(value.own_weight()))?;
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

    /// The array, if it has one element at all but finitely many indices, or is small.
    pub(super) fn lambda(&mut self, term: Term) -> Option<Value> {
        let variable = self.terms.args(term)[0];
        let domain = self.domain(variable);
        if domain.size() > TINY {
            let breakpoints = self.breakpoints(term, &[variable]);
            if breakpoints.are_complete {
                let samples = self.samples(&breakpoints, &domain, 1)?;
                let cells = self.cells(term, samples)?;
                let mut between = cells.iter().filter(|cell| !breakpoints.points.contains(&cell.0));
                let default = between.next().or(cells.first())?.1.clone();
                if between.all(|cell| cell.1 == default) {
                    return Some(Value::Array(ArrayValue::constant(domain, default).store_all(cells)));
                }
            }
        }
        let indices = self.whole(&domain)?;
        let mut cells = self.cells(term, indices)?;
        let (_, default) = cells.pop()?;
        Some(Value::Array(ArrayValue::constant(domain, default).store_all(cells)))
    }

    fn cells(&mut self, lambda: Term, indices: Vec<Value>) -> Option<Vec<(Value, Value)>> {
        let (variables, body) = self.terms.binder(lambda)?;
        let cell = |index: Value| {
            let element = self.under(body, variables, std::slice::from_ref(&index));
            let element = element.filter(|_| self.fuel > 0)?;
            self.budget.pay_for([&index, &element])?;
            Some((index, element))
        };
        indices.into_iter().map(cell).collect()
    }

    fn domain(&mut self, variable: Term) -> Domain {
        self.domains.of(self.terms.sort(variable))
    }

    /// All values, if there is fuel for them.
    fn whole(&mut self, domain: &Domain) -> Option<Vec<Value>> {
        if domain.size() > SMALL.min(self.fuel) {
            return None;
        }
        self.fuel -= domain.size();
        self.listed(domain)
    }

    /// All values, if the budget allows them.
    pub(super) fn listed(&mut self, domain: &Domain) -> Option<Vec<Value>> {
        domain.values().map(|value| self.budget.pay_for([&value]).map(|()| value)).collect()
    }

    fn range(&mut self, quantifier: Term, variable: Term) -> Option<Range> {
        let (terms, domain) = (self.terms, self.domain(variable));
        let mut worth_trying = Vec::new();
        if domain.size() > TINY {
            // Variables that are compared with each other need their breakpoints in common.
            let variables = terms.binder(quantifier).map_or(&[][..], |binder| binder.0).iter().copied();
            let peers = Vec::from_iter(variables.filter(|&other| terms.sort(other) == terms.sort(variable)));
            let groups = if peers.len() > 1 { vec![vec![variable], peers] } else { vec![peers] };
            for group in groups {
                let breakpoints = self.breakpoints(quantifier, &group);
                if breakpoints.are_complete {
                    return Some(Range {
                        values: self.samples(&breakpoints, &domain, group.len())?,
                        is_complete: true,
                    });
                }
                if group.len() == 1 {
                    worth_trying = self.samples(&breakpoints, &domain, 4)?;
                }
            }
        }
        Some(match self.whole(&domain) {
            Some(values) => Range { values, is_complete: true },
            None if worth_trying.is_empty() => {
                Range { values: domain.values().take(4).collect(), is_complete: false }
            }
            None => Range { values: worth_trying, is_complete: false },
        })
    }
}
