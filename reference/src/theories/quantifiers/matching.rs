//! Instances by matching: a variable that is an argument of a function, or an index, takes the terms that
//! stand in that place in the candidate. Only instances that the model makes false are kept.

use caext_smtlib::{Evaluator, Model, Op, Term, Terms, Value};

use super::{FUEL, split};
use crate::base::{Context, Step};

const MOST_TRIED: usize = 64;
const MOST_KEPT: usize = 3;

/// For each variable of a quantifier, its term if it has one yet.
type Binding = Vec<Option<Term>>;

/// Terms for the variables of `formula` at which its body does not have `truth` under `model`.
pub(super) fn instances(
    cx: &mut Context,
    applications: &[Term],
    model: &Model,
    (formula, truth): (Term, bool),
) -> Step<Vec<Vec<Term>>> {
    let (variables, body) = split(&cx.terms, formula);
    let matches = matches(&cx.terms, applications, &variables, body);
    let mut tried = Vec::new();
    for binding in complete_bindings(&matches, variables.len()) {
        cx.deadline.check()?;
        let values: Vec<Term> = binding.into_iter().flatten().collect();
        tried.push((cx.terms.instantiate(body, &variables, &values), values));
    }
    let mut evaluator = Evaluator::new(&cx.terms, model).with_fuel(FUEL).until(cx.deadline.0);
    let failing =
        tried.into_iter().filter(|(instance, _)| evaluator.value(*instance) == Some(Value::Bool(!truth)));
    Ok(failing.map(|(_, values)| values).take(MOST_KEPT).collect())
}

/// Whether `pattern` is a read or an application that could become `application`.
pub(super) fn is_alike(terms: &Terms, pattern: Term, application: Term) -> bool {
    let first_sort = |term: Term| terms.args(term).first().map(|&arg| terms.sort(arg));
    terms.op(pattern) == terms.op(application) && first_sort(pattern) == first_sort(application)
}

/// What each of the `applications` binds, when something in `body` is matched with it.
fn matches(terms: &Terms, applications: &[Term], variables: &[Term], body: Term) -> Vec<Binding> {
    let mut patterns = terms.reachable(&[body], |term| !terms.free(term).is_empty());
    patterns.retain(|&term| matches!(terms.op(term), Op::Select | Op::Apply(_)));
    let mut found = Vec::new();
    for &application in applications {
        for &pattern in patterns.iter().filter(|&&pattern| is_alike(terms, pattern, application)) {
            let mut binding = vec![None; variables.len()];
            bind(terms, variables, pattern, application, &mut binding, 0);
            if binding.iter().any(Option::is_some) && !found.contains(&binding) {
                found.push(binding);
            }
        }
        if found.len() >= MOST_TRIED {
            break;
        }
    }
    found
}

fn bind(terms: &Terms, variables: &[Term], pattern: Term, ground: Term, binding: &mut Binding, depth: u32) {
    const DEEPEST: u32 = 3;
    for (&own, &other) in terms.args(pattern).iter().zip(terms.args(ground)) {
        if terms.sort(own) != terms.sort(other) || terms.free(own).is_empty() {
            continue;
        }
        match variables.iter().position(|&variable| variable == own) {
            Some(position) => binding[position] = binding[position].or(Some(other)),
            None if depth < DEEPEST && is_alike(terms, own, other) && !terms.op(own).is_binder() => {
                bind(terms, variables, own, other, binding, depth + 1);
            }
            None => {}
        }
    }
}

/// Bindings of all the variables, each joined from some of `matches`.
fn complete_bindings(matches: &[Binding], count: usize) -> Vec<Binding> {
    let mut bindings = vec![vec![None; count]];
    for position in 0..count {
        let mut longer = Vec::new();
        for binding in bindings {
            if binding[position].is_some() {
                longer.push(binding);
                continue;
            }
            for other in matches.iter().filter(|other| other[position].is_some()) {
                longer.push(binding.iter().zip(other).map(|(own, other)| own.or(*other)).collect());
            }
        }
        longer.truncate(MOST_TRIED);
        bindings = longer;
    }
    bindings
}
