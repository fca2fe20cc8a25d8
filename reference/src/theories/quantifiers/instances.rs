//! From the values of a counterexample to terms. A value rules out one model; a term that stays a
//! counterexample when the model changes can rule out all of them.

use caext_smtlib::{Evaluator, Model, Op, Sort, Term, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FUEL, inversion, matching, split};
use crate::base::Step;
use crate::simplify::rewrite::Rewriter;
use crate::theories::Round;

/// The most proposals that are evaluated for one variable.
const MOST_TRIED: usize = 48;

/// The relevant terms, as candidates for instances.
pub(super) struct Ground {
    /// For each value, the oldest term that has it and is not a literal.
    by_value: FxHashMap<(Sort, Value), Term>,
    /// The reads and the applications of functions, oldest first, for matching.
    applications: Vec<Term>,
}

impl Ground {
    pub fn of(round: &mut Round) -> Self {
        let mut terms = round.with_op(|op| !matches!(op, Op::Literal(_)));
        terms.sort_unstable();
        let is_application = |&term: &Term| {
            matches!(round.cx.terms.op(term), Op::Select | Op::Apply(_)) && !round.cx.terms.is_constant(term)
        };
        let applications = terms.iter().copied().filter(is_application).collect();
        terms.retain(|&term| round.cx.terms.sort(term) != Sort::BOOL && !round.cx.terms.is_array(term));
        let with_value = |term: Term| ((round.cx.terms.sort(term), round.value(term)), term);
        Self { by_value: terms.into_iter().rev().map(with_value).collect(), applications }
    }
}

/// Instances that `model` does not satisfy, given that the body fails at `values`.
pub(super) fn choose(
    round: &mut Round,
    ground: &Ground,
    model: &Model,
    (formula, truth): (Term, bool),
    values: &[Value],
) -> Step<Vec<Vec<Term>>> {
    let (variables, body) = split(&round.cx.terms, formula);
    let sorts: Vec<Sort> = variables.iter().map(|&variable| round.cx.terms.sort(variable)).collect();
    let by_value: Vec<Term> =
        sorts.iter().zip(values).map(|(&sort, value)| round.term_for(sort, value)).collect();
    let mut chooser = Chooser { round, ground, model, truth };
    let mut by_term = by_value.clone();
    // Arrays go last, when the indices at which they are read are known.
    let mut order: Vec<usize> = (0..variables.len()).collect();
    order.sort_by_key(|&n| values[n].as_array().is_some());
    for n in order {
        chooser.round.cx.deadline.check()?;
        let others = [&by_term[..n], &[variables[n]], &by_term[n + 1..]].concat();
        let rest = chooser.round.cx.terms.instantiate(body, &variables, &others);
        by_term[n] = chooser.term(rest, variables[n], &values[n])?.unwrap_or(by_value[n]);
    }
    let joint = chooser.joint(formula, values, &by_value)?;
    let mut instances = matching::instances(round.cx, &ground.applications, model, (formula, truth))?;
    for instance in [Some(by_term), joint, Some(by_value)].into_iter().flatten() {
        if !instances.contains(&instance) {
            instances.push(instance);
        }
    }
    Ok(instances)
}

struct Chooser<'a, 'b> {
    round: &'a mut Round<'b>,
    ground: &'a Ground,
    model: &'a Model,
    truth: bool,
}

impl Chooser<'_, '_> {
    fn evaluate(&self, term: Term) -> Option<Value> {
        Evaluator::new(&self.round.cx.terms, self.model)
            .with_fuel(FUEL)
            .until(self.round.cx.deadline.0)
            .value(term)
    }

    fn refutes(&mut self, body: Term, variable: Term, term: Term) -> bool {
        let instance = self.round.cx.terms.instantiate(body, &[variable], &[term]);
        self.evaluate(instance) == Some(Value::Bool(!self.truth))
    }

    /// An instance with one term for all the variables that share a value, if some do. The body may tie
    /// them together, and then no term for one of them alone keeps it failing.
    fn joint(&mut self, formula: Term, values: &[Value], by_value: &[Term]) -> Step<Option<Vec<Term>>> {
        let (variables, body) = split(&self.round.cx.terms, formula);
        let mut seen = FxHashSet::default();
        let Some(twin) = by_value.iter().position(|&value| !seen.insert(value)) else { return Ok(None) };
        let sharing = |term: Term| -> Vec<Term> {
            by_value.iter().map(|&value| if value == by_value[twin] { term } else { value }).collect()
        };
        let rest = self.round.cx.terms.instantiate(body, &variables, &sharing(variables[twin]));
        Ok(self.term(rest, variables[twin], &values[twin])?.map(sharing))
    }

    /// A term for the one open variable of `body` at which it fails, as it does at `value`.
    fn term(&mut self, body: Term, variable: Term, value: &Value) -> Step<Option<Term>> {
        let body = Rewriter::new(self.round.cx).simplify(body)?;
        let sort = self.round.cx.terms.sort(variable);
        if sort == Sort::BOOL || self.round.cx.terms.free(body).is_empty() {
            return Ok(None);
        }
        let mut proposals =
            inversion::proposals(&mut self.round.cx.terms, body, variable, &self.ground.applications);
        proposals.truncate(MOST_TRIED);
        proposals.retain(|&term| !self.round.cx.terms.symbols_in(&[term]).is_empty());
        let same = proposals.iter().copied().find(|&term| self.evaluate(term).as_ref() == Some(value));
        let solved = same.or_else(|| proposals.into_iter().find(|&term| self.refutes(body, variable, term)));
        match (solved, value) {
            (None, Value::Array(_)) => self.array(body, variable, value),
            _ => Ok(solved.or_else(|| self.ground.by_value.get(&(sort, value.clone())).copied())),
        }
    }

    /// An array that is built from a term for each cell that the body reads.
    fn array(&mut self, body: Term, variable: Term, value: &Value) -> Step<Option<Term>> {
        const MOST_CELLS: usize = 8;
        let terms = &self.round.cx.terms;
        let (sort, open) =
            (terms.sort(variable), terms.reachable(&[body], |term| !terms.free(term).is_empty()));
        let (Some(array), Some((_, element_sort))) = (value.as_array(), terms.array_parts(sort)) else {
            return Ok(None);
        };
        let reads = open
            .into_iter()
            .filter(|&term| terms.op(term) == Op::Select && terms.sort(terms.args(term)[0]) == sort);
        let mut indices: Vec<Term> =
            reads.map(|read| terms.args(read)[1]).filter(|&index| terms.free(index).is_empty()).collect();
        indices.sort_unstable();
        indices.dedup();
        indices.truncate(MOST_CELLS);
        let mut result = self.round.term_for(sort, value);
        for index in indices {
            let Some(element) = self.evaluate(index).map(|at| array.select(&at).clone()) else { continue };
            let terms = &mut self.round.cx.terms;
            let cell = terms.bound("cell", element_sort);
            let with_cell = terms.store(result, index, cell);
            let rest = terms.instantiate(body, &[variable], &[with_cell]);
            let chosen = self
                .term(rest, cell, &element)?
                .unwrap_or_else(|| self.round.term_for(element_sort, &element));
            result = self.round.cx.terms.store(result, index, chosen);
        }
        Ok(Some(result))
    }
}
