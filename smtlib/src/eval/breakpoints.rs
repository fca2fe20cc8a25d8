//! Where a term can change as a variable runs over a large sort.
//!
//! Suppose that the variable is only compared with settled terms, used as an index, and passed to functions
//! that do no more with it. Then the term is constant between the values that those mention, and a few
//! samples show all that it can do.

use std::collections::BTreeSet;

use num_bigint::{BigInt, BigUint};
use rustc_hash::FxHashSet;

use super::fractions::shifted;
use super::{Evaluator, Interpretation};
use crate::{BitVec, Domain, Op, Symbol, Term, Value};

pub(super) struct Breakpoints {
    pub points: BTreeSet<Value>,
    /// Whether it matters on which side of a point a value is. If not, all other values behave alike.
    pub is_ordered: bool,
    /// Whether nothing else is done with the variable. If not, the points are only worth trying.
    pub are_complete: bool,
}

/// A place whose breakpoints count too. The flag says that the outer variables have their values there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Variable { variable: Term, body: Term, sees_outer: bool },
    Array { array: Term, sees_outer: bool },
}

struct Search<'a> {
    /// The variables that keep their present values.
    outer: &'a [Term],
    /// The variables that may be compared with each other, since they share their breakpoints.
    peers: &'a [Term],
    pending: Vec<Place>,
    found: Breakpoints,
}

impl Breakpoints {
    /// The points, and enough other values for `count` variables to stand in every order to them and to
    /// each other.
    fn samples(&self, domain: &Domain, count: usize) -> Vec<Value> {
        let mut samples = self.points.clone();
        samples.extend(domain.values().filter(|value| !self.points.contains(value)).take(count));
        if self.is_ordered {
            let mut anchors = samples.clone();
            if let Some(Value::BitVec(bits)) = samples.first() {
                // The unsigned order wraps around at zero, and the signed one at its least value.
                let ends = [BigUint::ZERO, BigUint::from(1u8) << (bits.width() - 1)];
                anchors.extend(ends.map(|end| Value::BitVec(BitVec::new(bits.width(), end))));
            }
            let anchors = Vec::from_iter(anchors);
            for (position, anchor) in anchors.iter().enumerate() {
                samples.insert(anchor.clone());
                for step in 1..=count {
                    samples.extend(around(anchor, anchors.get(position + 1), step).into_iter().flatten());
                }
            }
        }
        samples.into_iter().collect()
    }
}

/// The `step`-th value below an anchor, and the `step`-th above it. A real stays below the `next` anchor.
fn around(anchor: &Value, next: Option<&Value>, step: usize) -> Option<[Value; 2]> {
    Some(match anchor {
        Value::Int(number) => [number - step, number + step].map(Value::Int),
        Value::BitVec(bits) => {
            let below = bits.number() + BitVec::ones(bits.width()).number() * step;
            [below, bits.number() + step].map(|number| Value::BitVec(BitVec::new(bits.width(), number)))
        }
        Value::Real(number) => {
            let above = match next {
                Some(Value::Real(next)) => {
                    Value::real(&**number + (&**next - &**number) / BigInt::from(step + 1))
                }
                _ => shifted(number, step as isize),
            };
            [shifted(number, -(step as isize)), above]
        }
        _ => return None,
    })
}

fn is_order(op: Op) -> bool {
    use Op::*;
    matches!(op, Lt | Le | Gt | Ge | BvUlt | BvUle | BvUgt | BvUge | BvSlt | BvSle | BvSgt | BvSge)
}

impl Evaluator<'_> {
    /// The samples for `count` variables, if the budget allows them.
    pub(super) fn samples(
        &mut self,
        breakpoints: &Breakpoints,
        domain: &Domain,
        count: usize,
    ) -> Option<Vec<Value>> {
        let first = domain.nth(0);
        let neighbours = if breakpoints.is_ordered { 2 * count } else { 0 };
        for anchor in breakpoints.points.iter().chain(std::iter::repeat_n(&first, count)) {
            self.budget.step(neighbours);
            self.budget.pay_for([anchor])?;
            // A sample is made, and then sorted in among the others.
            self.budget.pay(4 * neighbours as u64 * anchor.own_weight())?;
            if let Value::Real(real) = anchor {
                let bits = real.numer().bits() + real.denom().bits();
                (0..neighbours).try_for_each(|_| self.budget.pay_for_divisor(bits, bits))?;
            }
        }
        (!self.budget.has_stopped).then(|| breakpoints.samples(domain, count))
    }

    /// The breakpoints that `variables`, which are of one sort and bound by `binder`, have in common.
    pub(super) fn breakpoints(&mut self, binder: Term, variables: &[Term]) -> Breakpoints {
        let terms = self.terms;
        let body = terms.binder(binder).map_or(binder, |(_, body)| body);
        let places = variables.iter().map(|&variable| Place::Variable { variable, body, sees_outer: true });
        self.search(places.collect(), terms.free(binder), variables)
    }

    /// The indices at which these arrays can change.
    pub(super) fn breakpoints_of_arrays(&mut self, arrays: &[Term], outer: &[Term]) -> Breakpoints {
        self.search(
            arrays.iter().map(|&array| Place::Array { array, sees_outer: true }).collect(),
            outer,
            &[],
        )
    }

    fn search(&mut self, pending: Vec<Place>, outer: &[Term], peers: &[Term]) -> Breakpoints {
        let found = Breakpoints { points: BTreeSet::new(), is_ordered: false, are_complete: true };
        let mut search = Search { outer, peers, pending, found };
        let mut seen = FxHashSet::default();
        while let Some(place) = search.pending.pop() {
            if !seen.insert(place) {
                continue;
            }
            let outcome = match place {
                _ if self.fuel == 0 => None,
                Place::Variable { variable, body, sees_outer } => {
                    self.visit_variable(&mut search, variable, body, sees_outer)
                }
                Place::Array { array, sees_outer } => self.visit_array(&mut search, array, sees_outer),
            };
            self.fuel = self.fuel.saturating_sub(1);
            search.found.are_complete &= outcome.is_some();
        }
        search.found
    }

    /// The value of a term that depends on none of the variables that vary.
    fn settled(&mut self, search: &Search, term: Term, sees_outer: bool) -> Option<Value> {
        let value = match self.terms.free(term) {
            [] => self.value(term),
            free if sees_outer && free.iter().all(|variable| search.outer.contains(variable)) => {
                self.under(term, &[], &[])
            }
            _ => None,
        };
        value.filter(|value| self.budget.pay_for([value]).is_some())
    }

    fn visit_variable(
        &mut self,
        search: &mut Search,
        variable: Term,
        body: Term,
        sees_outer: bool,
    ) -> Option<()> {
        let terms = self.terms;
        let holders = terms.reachable(&[body], |term| terms.free(term).binary_search(&variable).is_ok());
        self.fuel = self.fuel.saturating_sub(holders.len() as u64);
        for user in holders.into_iter().filter(|&user| terms.args(user).contains(&variable)) {
            let outcome = self.visit_use(search, variable, user, sees_outer);
            search.found.are_complete &= outcome.is_some();
        }
        (body != variable).then_some(())
    }

    fn visit_use(&mut self, search: &mut Search, variable: Term, user: Term, sees_outer: bool) -> Option<()> {
        let terms = self.terms;
        match (terms.op(user), terms.args(user)) {
            // A sample may be one of the points in another spelling.
            _ if self.is_regex(variable) => return None,
            (op, args) if matches!(op, Op::Eq | Op::Distinct) || is_order(op) => {
                search.found.is_ordered |= is_order(op);
                for &other in args.iter().filter(|&&other| other != variable) {
                    if !(search.peers.contains(&variable) && search.peers.contains(&other)) {
                        let point = self.settled(search, other, sees_outer)?;
                        search.found.points.insert(point);
                    }
                }
            }
            (Op::Select, &[array, _]) if array != variable => {
                search.pending.push(Place::Array { array, sees_outer })
            }
            (Op::Apply(symbol), args) => {
                for position in (0..args.len()).filter(|&position| args[position] == variable) {
                    self.visit_parameter(search, symbol, position)?;
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn visit_parameter(&mut self, search: &mut Search, symbol: Symbol, position: usize) -> Option<()> {
        match self.model.get(symbol)? {
            Interpretation::Value(_) => {}
            Interpretation::Table(rows, _) => {
                for point in rows.keys().filter_map(|args| args.get(position)) {
                    self.budget.step(0);
                    self.budget.pay_for([point])?;
                    search.found.points.insert(point.clone());
                }
            }
            Interpretation::Definition(variables, body) => {
                let variable = *variables.get(position)?;
                search.pending.push(Place::Variable { variable, body: *body, sees_outer: false })
            }
        }
        Some(())
    }

    fn visit_array(&mut self, search: &mut Search, array: Term, sees_outer: bool) -> Option<()> {
        if let Some(value) = self.settled(search, array, sees_outer) {
            search.found.points.extend(value.as_array()?.exceptions().iter().map(|cell| cell.0.clone()));
            return Some(());
        }
        let part = |array| Place::Array { array, sees_outer };
        match (self.terms.op(array), self.terms.args(array)) {
            (Op::ConstArray(_), _) => {}
            (Op::Store, &[base, index, _]) => {
                search.pending.push(part(base));
                let point = self.settled(search, index, sees_outer)?;
                search.found.points.insert(point);
            }
            (Op::Ite, &[_, then, otherwise]) => search.pending.extend([part(then), part(otherwise)]),
            (Op::Lambda, &[variable, body]) => {
                search.pending.push(Place::Variable { variable, body, sees_outer })
            }
            (Op::Apply(symbol), _)
                if let Some(Interpretation::Definition(_, body)) = self.model.get(symbol) =>
            {
                search.pending.push(Place::Array { array: *body, sees_outer: false })
            }
            _ => return None,
        }
        Some(())
    }
}
