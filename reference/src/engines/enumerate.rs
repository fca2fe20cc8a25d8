//! The `enumerate` engine: the evaluator over all assignments, and no SAT solver.
//!
//! It fills in one constant or one row of a function at a time. The evaluator often knows that an
//! assertion is false long before everything has a value, which cuts off that whole branch.

use std::collections::BTreeMap;

use caext_smtlib::{Domain, Evaluator, Interpretation, Model, Op, Symbol, Term, Terms, Validity, Value};

use crate::base::{Context, Step, Unknown};

/// The largest size that is tried for a declared sort.
const LARGEST_UNIVERSE: u32 = 6;
/// The most values that are tried for one cell, and the most rows of a function under a quantifier.
const MOST_VALUES: u64 = 1 << 16;

/// A constant, or a function at some arguments.
type Cell = (Symbol, Vec<Value>);

pub(crate) fn decide(cx: &mut Context, formulas: &[Term]) -> Step<Option<Model>> {
    let mut sorts = cx.terms.sorts_in(&cx.terms.with_recursive_bodies(formulas));
    sorts.retain(|&sort| cx.terms.sort_name(sort).is_some());
    let mut budget = cx.options.effort.map_or(u64::MAX, |effort| u64::from(effort) * 20);
    super::for_each_universe(cx, formulas, &sorts, LARGEST_UNIVERSE, |cx, universe| {
        let mut model = Model::default();
        model.universe = universe.clone();
        search(cx, formulas, model, &mut budget)
    })
}

fn search(cx: &Context, formulas: &[Term], mut model: Model, budget: &mut u64) -> Step<Option<Model>> {
    let terms = &cx.terms;
    let mut applications = terms.subterms(formulas);
    applications.retain(|&term| matches!(terms.op(term), Op::Apply(_)) || terms.unspecified(term).is_some());
    let (mut choices, mut is_complete) = (Vec::<(Cell, Domain, u64)>::new(), true);
    loop {
        cx.deadline.check()?;
        *budget = budget.checked_sub(1).ok_or(Unknown::Incomplete)?;
        let mut evaluator = Evaluator::new(terms, &model).until(cx.deadline.0);
        if let Some(effort) = cx.options.effort {
            evaluator = evaluator.with_fuel(u64::from(effort) * 25);
        }
        match evaluator.check(formulas) {
            Validity::Valid => return Ok(Some(model)),
            Validity::Invalid(_) => {}
            Validity::Undecided => {
                match applications.iter().find_map(|&term| open_cell(terms, &model, &mut evaluator, term)) {
                    Some(cell) => {
                        let domain = Domain::new(terms, terms.result(cell.0), &model.universe);
                        choices.push((cell, domain, 0));
                    }
                    None => is_complete = false,
                }
            }
        }
        loop {
            let Some((cell, domain, next)) = choices.last_mut() else {
                return if is_complete { Ok(None) } else { Err(Unknown::Incomplete) };
            };
            let value = (*next < domain.size().min(MOST_VALUES)).then(|| domain.nth(*next));
            *next += 1;
            if set(&mut model, cell, value) {
                break;
            }
            is_complete &= domain.size() <= MOST_VALUES;
            choices.pop();
        }
    }
}

/// A cell that `application` may need and that has no value yet.
fn open_cell(terms: &Terms, model: &Model, evaluator: &mut Evaluator, application: Term) -> Option<Cell> {
    let symbol = terms.symbol(application).or_else(|| terms.unspecified(application))?;
    if terms.recursive_definition(symbol).is_some() {
        return None;
    }
    let is_open = |point: &Vec<Value>| match model.get(symbol) {
        Some(Interpretation::Table(rows, _)) => !rows.contains_key(point),
        other => other.is_none(),
    };
    if terms.free(application).is_empty() {
        let point = terms.args(application).iter().map(|&arg| evaluator.value(arg)).collect::<Option<_>>();
        return Some((symbol, point.filter(is_open)?));
    }
    let domains: Vec<Domain> =
        terms.parameters(symbol).iter().map(|&sort| Domain::new(terms, sort, &model.universe)).collect();
    let rows = domains.iter().fold(1u64, |rows, domain| rows.saturating_mul(domain.size()));
    let point = |row: u64| {
        domains
            .iter()
            .scan(row, |rest, domain| Some(domain.nth(std::mem::replace(rest, *rest / domain.size()))))
            .collect()
    };
    Some((symbol, (0..rows.min(MOST_VALUES)).map(point).find(is_open)?))
}

/// Fills or empties a cell, and returns whether it is filled.
fn set(model: &mut Model, (symbol, point): &Cell, value: Option<Value>) -> bool {
    let is_filled = value.is_some();
    let mut rows = match model.unset(*symbol) {
        Some(Interpretation::Table(rows, _)) => rows,
        _ => BTreeMap::new(),
    };
    match value {
        Some(value) if point.is_empty() => model.set(*symbol, Interpretation::Value(value)),
        None if point.is_empty() => {}
        value => {
            rows.remove(point);
            rows.extend(value.map(|value| (point.clone(), value)));
            model.set(*symbol, Interpretation::Table(rows, None));
        }
    }
    is_filled
}
