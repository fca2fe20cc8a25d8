//! Looks for unspecified values that make a model valid, where the solver has not said which it chose.
//!
//! It is a search with backtracking over the values that the assertions suggest. It may miss, and the model
//! then stays undecided.

use std::collections::BTreeMap;
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::fractions::shifted;
use super::{Call, Evaluator, Interpretation, Model, Validity};
use crate::{Domain, Op, Term, Terms, Value};

/// How many steps of evaluation the search may take, and how many fillings it may try.
const MOST_STEPS: u64 = 3_000_000;
const MOST_TRIES: usize = 2000;
/// How many values are tried for one gap.
const MOST_CANDIDATES: usize = 16;

/// A gap that has been filled, and the values still to try for it, the next one last.
struct Choice {
    gap: Call,
    untried: Vec<Value>,
}

/// The model with values for the unspecified terms that the assertions need, if some make them all true.
pub(super) fn fill(
    terms: &Terms,
    mut model: Model,
    assertions: &[Term],
    deadline: Option<Instant>,
) -> Option<Model> {
    let mut choices: Vec<Choice> = Vec::new();
    let mut steps = 0;
    for _ in 0..MOST_TRIES {
        let mut evaluator = Evaluator::new(terms, &model).until(deadline);
        match evaluator.check(assertions) {
            Validity::Valid => return Some(model),
            Validity::Undecided => choices.push(evaluator.next_choice(assertions)?),
            Validity::Invalid(_) => {}
        }
        steps += evaluator.budget.steps + evaluator.budget.words;
        if steps > MOST_STEPS || evaluator.budget.has_stopped {
            return None;
        }
        loop {
            let choice = choices.last_mut()?;
            let rows = rows_of(&mut model, &choice.gap)?;
            if let Some(value) = choice.untried.pop() {
                rows.insert(choice.gap.args.clone(), value);
                break;
            }
            rows.remove(&choice.gap.args);
            choices.pop();
        }
    }
    None
}

fn rows_of<'a>(model: &'a mut Model, gap: &Call) -> Option<&'a mut BTreeMap<Vec<Value>, Value>> {
    if model.cannot_read(gap.symbol) {
        return None;
    }
    match model.symbols.entry(gap.symbol).or_insert_with(|| Interpretation::Table(BTreeMap::new(), None)) {
        Interpretation::Table(rows, None) => Some(rows),
        _ => None,
    }
}

/// A number with its neighbours, which satisfy strict comparisons.
fn with_neighbours(value: &Value) -> Vec<Value> {
    match value {
        Value::Int(number) => vec![value.clone(), Value::Int(number + 1), Value::Int(number - 1)],
        Value::Real(number) => {
            vec![value.clone(), shifted(number, 1), shifted(number, -1)]
        }
        _ => vec![value.clone()],
    }
}

impl Evaluator<'_> {
    /// The first gap that an undecided assertion needs. It is offered what it is compared with, then the first
    /// values of its sort, and then whatever else of its sort the assertions hold.
    fn next_choice(&self, assertions: &[Term]) -> Option<Choice> {
        let terms = self.terms;
        let term = assertions.iter().find_map(|&assertion| self.first_needed(assertion))?;
        let (gap, sort) = (self.missed[&term].clone(), terms.sort(term));
        let all = terms.subterms(assertions);
        let is_this_gap = |arg: &Term| self.missed.get(arg) == Some(&gap);
        let mut users =
            Vec::from_iter(all.iter().copied().filter(|&user| terms.args(user).iter().any(is_this_gap)));
        users.sort_by_key(|&user| terms.op(user) != Op::Eq);
        let values_of =
            |term: &Term| self.known(*term).filter(|_| terms.sort(*term) == sort).map(with_neighbours);
        let siblings = users.iter().flat_map(|&user| terms.args(user)).filter_map(values_of).flatten();
        let domain = Domain::new(terms, sort, &self.model.universe);
        let others = all.iter().filter_map(values_of).flatten();

        let mut seen = FxHashSet::default();
        let candidates = siblings.chain(domain.values().take(3)).chain(others);
        let mut untried =
            Vec::from_iter(candidates.filter(|value| seen.insert(value.clone())).take(MOST_CANDIDATES));
        untried.reverse();
        Some(Choice { gap, untried })
    }
}
