//! Arrays that have no value as a whole: a `lambda` such as the identity, stores over one, or an array of
//! which the model lists only some cells. They are read cell by cell, and compared where they can differ.

use rustc_hash::FxHashMap;

use super::breakpoints::Breakpoints;
use super::{Evaluator, Interpretation, Model};
use crate::{Op, Symbol, Term, Value};

/// How many steps all reads of one evaluator may take.
const MOST_STEPS: u64 = 4_000_000;
/// The largest index sort over which two arrays are compared cell by cell.
const MOST_CELLS: u64 = 1 << 12;

#[derive(Default)]
pub(super) struct LazyArrays {
    /// Whether some `lambda` has got no value, or the model has abstract arrays.
    pub are_present: bool,
    /// The cells of closed arrays that have been read.
    pub reads: FxHashMap<(Term, Value), Option<Value>>,
    steps: u64,
}

impl LazyArrays {
    pub fn under(model: &Model) -> Self {
        Self { are_present: !model.abstract_arrays.is_empty(), ..Self::default() }
    }
}

impl Evaluator<'_> {
    /// The value of a `select` whose array has none.
    pub(super) fn lazy_select(&mut self, term: Term) -> Option<Value> {
        let &[array, index] = self.terms.args(term) else { return None };
        if !self.lazy.are_present && self.model.cells.is_empty() {
            return None;
        }
        self.read(array, self.known(index)?.clone())
    }

    /// The value of `=` or `distinct` on two arrays of which one has no value.
    pub(super) fn lazy_comparison(&mut self, term: Term) -> Option<Value> {
        let terms = self.terms;
        let &[left, right] = terms.args(term) else { return None };
        let (index_sort, _) = terms.array_parts(terms.sort(left)).filter(|_| self.lazy.are_present)?;
        let domain = self.domains.of(index_sort);
        let breakpoints: Breakpoints = self.breakpoints_of_arrays(&[left, right], terms.free(term));
        let is_listed = !breakpoints.are_complete && domain.size() <= MOST_CELLS;
        let indices = if is_listed { self.listed(&domain)? } else { self.samples(&breakpoints, &domain, 2)? };
        let mut is_complete = is_listed || breakpoints.are_complete;
        for index in indices {
            let elements = self.read(left, index.clone()).zip(self.read(right, index));
            match elements.filter(|(a, b)| self.budget.pay_for([a, b]).is_some()) {
                Some((a, b)) if a != b => return Some(Value::Bool(terms.op(term) == Op::Distinct)),
                Some(_) => {}
                None => is_complete = false,
            }
        }
        is_complete.then_some(Value::Bool(terms.op(term) == Op::Eq))
    }

    /// A cell of an array term that has been evaluated.
    fn read(&mut self, array: Term, index: Value) -> Option<Value> {
        self.budget.step(0);
        self.budget.pay_for([&index])?;
        let key = self.terms.free(array).is_empty().then(|| (array, index.clone()));
        if let Some(element) = key.as_ref().and_then(|key| self.lazy.reads.get(key)) {
            return element.clone();
        }
        let mut entered = Vec::new();
        let element = self.descend(array, index, &mut entered);
        let element = element.filter(|element| self.budget.pay(element.own_weight()).is_some());
        entered.iter().for_each(|symbol| _ = self.unfolding.remove(symbol));
        self.lazy.reads.extend(key.map(|key| (key, element.clone())));
        element
    }

    /// Follows a read down to the term that holds its cell. `entered` gets the definitions on the way.
    fn descend(&mut self, mut array: Term, index: Value, entered: &mut Vec<Symbol>) -> Option<Value> {
        let (terms, model) = (self.terms, self.model);
        // The indices still to be applied to `array`, the next one last.
        let mut indices = vec![index];
        while self.lazy.steps < MOST_STEPS && !self.budget.has_stopped {
            self.lazy.steps += 1;
            if let Some(value) = self.known(array) {
                let element =
                    indices.iter().try_rfold(value, |value, index| Some(value.as_array()?.select(index)));
                return element.cloned();
            }
            let next = indices.last()?;
            self.budget.pay_for([next])?;
            array = match (terms.op(array), terms.args(array)) {
                (Op::Select, &[base, index]) => {
                    indices.push(self.known(index)?.clone());
                    base
                }
                (Op::Store, &[_, index, element]) if self.known(index)? == next => {
                    indices.pop();
                    element
                }
                (Op::Store, &[base, _, _]) => base,
                (Op::ConstArray(_), &[default]) => {
                    indices.pop();
                    default
                }
                (Op::Ite, &[condition, then, _]) if self.truth(condition)? => then,
                (Op::Ite, &[_, _, otherwise]) => otherwise,
                (Op::Lambda, &[variable, body]) => self.enter(body, &[variable], &[indices.pop()?])?,
                (Op::Apply(symbol), args) => {
                    let mut path = self.all_known(args)?;
                    let Some(Interpretation::Definition(variables, body)) = model.get(symbol) else {
                        path.extend(indices.into_iter().rev());
                        return model.cells.get(&symbol)?.get(&path).cloned();
                    };
                    // A circular definition has no value.
                    if !self.unfolding.insert(symbol) {
                        return None;
                    }
                    entered.push(symbol);
                    self.enter(*body, variables, &path)?
                }
                _ => return None,
            };
        }
        None
    }

    /// Evaluates `body` and its parts, unless it nests too deep for that.
    fn enter(&mut self, body: Term, variables: &[Term], values: &[Value]) -> Option<Term> {
        if self.depth == super::DEPTH {
            return None;
        }
        self.under(body, variables, values);
        self.lazy.steps += self.plans.get(&body).map_or(0, |plan| plan.len() as u64);
        Some(body)
    }
}
