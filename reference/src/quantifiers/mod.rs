//! Quantifiers, by Skolemisation and model-based instantiation.
//!
//! A quantified formula is an atom of the abstraction. Where the candidate needs a witness, new
//! constants give one. Where it needs the body to hold for all values, a second search looks for a
//! counterexample under the model, and that becomes an instance.

mod instances;
mod inversion;

use caext_smtlib::{Args, Evaluator, Interpretation, Model, Op, Term, Terms, Value, roc_axiom};
use rustc_hash::FxHashMap;

use crate::Rule;
use crate::candidate::Candidate;
use crate::context::{Context, Lemma, Step};
use crate::rewrite::Rewriter;
use crate::search::Found;
use crate::stack::Stack;

/// How much the evaluator may spend on a quantifier before a search is cheaper.
const FUEL: u64 = 2000;

/// Adds the lemmas that need no model, and returns the formulas that must hold for all values.
pub(crate) fn witness(candidate: &mut Candidate) -> Step<Vec<Term>> {
    let mut universals = Vec::new();
    for formula in candidate.with_op(|op| matches!(op, Op::Forall | Op::Exists)) {
        let (cx, truth) = (&mut *candidate.cx, candidate.blaster.truth(formula));
        let is_done = !candidate.companions.of(formula, truth).is_empty();
        if let Some((array, default)) =
            roc_axiom(&cx.terms, formula).filter(|_| !cx.options.no_roc_recognition)
        {
            if !is_done {
                let constant = cx.terms.const_array(cx.terms.sort(array), default);
                let equality = cx.equal(array, constant);
                imply(candidate, Rule::RocAxiom, formula, equality, Vec::new());
            }
        } else if truth == (cx.terms.op(formula) == Op::Forall) {
            universals.push(formula);
        } else if !is_done {
            let witnesses = constants_for(&mut cx.terms, formula);
            add_instance(candidate, Rule::Skolem, formula, witnesses)?;
        }
    }
    Ok(universals)
}

/// Adds an instance of each formula that `model` does not satisfy. Returns whether it satisfies all.
pub(crate) fn instantiate(candidate: &mut Candidate, model: &mut Model, universals: &[Term]) -> Step<bool> {
    let terms = &candidate.cx.terms;
    for sort in terms.sorts_in(universals).into_iter().filter(|&sort| terms.sort_name(sort).is_some()) {
        model.universe.entry(sort).or_insert(1);
    }
    model.complete(terms, &terms.symbols_in(universals));
    let (mut all_hold, mut ground) = (true, None);
    for &formula in universals {
        let truth = candidate.blaster.truth(formula);
        if let Some(values) = counterexample(candidate.cx, model, formula, truth)? {
            all_hold = false;
            let ground = ground.get_or_insert_with(|| instances::Ground::of(candidate));
            for instance in instances::choose(candidate, ground, model, formula, &values)? {
                add_instance(candidate, Rule::Inst, formula, instance)?;
            }
        }
    }
    Ok(all_hold)
}

/// Adds the lemma that `consequence` has the truth value that `formula` has now.
fn imply(candidate: &mut Candidate, rule: Rule, formula: Term, consequence: Term, at: Vec<Term>) {
    let truth = candidate.blaster.truth(formula);
    let literals = vec![candidate.cx.unless(formula, truth), candidate.cx.unless(consequence, !truth)];
    candidate.companions.add(formula, truth, consequence);
    candidate.lemmas.push(Lemma { at, ..Lemma::new(rule, literals) });
}

fn add_instance(candidate: &mut Candidate, rule: Rule, formula: Term, values: Vec<Term>) -> Step<()> {
    let instance = body_at(&mut candidate.cx.terms, formula, &values);
    let instance = Rewriter::new(candidate.cx).simplify(instance)?;
    imply(candidate, rule, formula, instance, values);
    Ok(())
}

fn split(terms: &Terms, formula: Term) -> (Args, Term) {
    terms.binder(formula).map_or((Args::new(), formula), |(variables, body)| (variables.into(), body))
}

fn body_at(terms: &mut Terms, formula: Term, values: &[Term]) -> Term {
    let (variables, body) = split(terms, formula);
    terms.instantiate(body, &variables, values)
}

fn constants_for(terms: &mut Terms, formula: Term) -> Vec<Term> {
    split(terms, formula).0.into_iter().map(|variable| terms.declare("sk", terms.sort(variable))).collect()
}

/// Values of the variables at which the body of `formula` does not have `truth` under `model`.
fn counterexample(cx: &mut Context, model: &Model, formula: Term, truth: bool) -> Step<Option<Vec<Value>>> {
    let is_recording = cx.subqueries.is_some();
    if !is_recording
        && Evaluator::new(&cx.terms, model).with_fuel(FUEL).value(formula) == Some(Value::Bool(truth))
    {
        return Ok(None);
    }
    let constants = constants_for(&mut cx.terms, formula);
    let under_model = apply_model(cx, model, formula);
    let body = body_at(&mut cx.terms, under_model, &constants);
    let query = cx.unless(body, truth);
    cx.subqueries.iter_mut().for_each(|queries| queries.push(query));
    // The inner search proves nothing about the input, so it leaves no lemmas and no trace.
    let outer = (cx.lemmas.take(), std::mem::take(&mut cx.options.trace));
    let found = Stack::decide(cx, model.universe.clone(), query);
    (cx.lemmas, cx.options.trace) = outer;
    let Found::Model(mut inner) = found? else { return Ok(None) };
    inner.complete(&cx.terms, &cx.terms.symbols_in(&constants));
    let mut evaluator = Evaluator::new(&cx.terms, &inner);
    constants
        .iter()
        .map(|&constant| evaluator.value(constant))
        .collect::<Option<_>>()
        .map(Some)
        .ok_or(crate::Unknown::Incomplete)
}

/// `formula` with its symbols replaced by what `model` says that they are.
fn apply_model(cx: &mut Context, model: &Model, formula: Term) -> Term {
    let is_ground = |term: Term| cx.terms.free(term).is_empty() && !cx.terms.has_binder(term);
    let mut evaluator = Evaluator::new(&cx.terms, model);
    let above = cx.terms.reachable(&[formula], |term| !is_ground(term));
    let ground = above.iter().flat_map(|&term| cx.terms.args(term)).copied().filter(|&term| is_ground(term));
    let values: FxHashMap<Term, Value> =
        ground.filter_map(|term| Some((term, evaluator.value(term)?))).collect();
    let mut done =
        values.iter().map(|(&term, value)| (term, cx.terms.literal(cx.terms.sort(term), value))).collect();
    cx.terms.rebuild(&[formula], &mut done, |terms, term, args| {
        let table = if let Op::Apply(symbol) = terms.op(term) { model.get(symbol) } else { None };
        let Some(Interpretation::Table(rows, Some(default))) = table else {
            return terms.with_args(term, args);
        };
        let sort = terms.sort(term);
        let last = terms.literal(sort, default);
        rows.iter().filter(|row| row.1 != default).fold(last, |otherwise, (point, result)| {
            let tests = args.iter().zip(point).map(|(&arg, value)| {
                let literal = terms.literal(terms.sort(arg), value);
                terms.equal(arg, literal)
            });
            let tests: Vec<Term> = tests.collect();
            let (condition, result) = (terms.and(&tests), terms.literal(sort, result));
            terms.ite(condition, result, otherwise)
        })
    })[0]
}
