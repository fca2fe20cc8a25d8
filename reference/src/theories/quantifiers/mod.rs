//! Quantifiers, by Skolemisation and model-based instantiation.
//!
//! A quantified formula is an atom of the abstraction. Where the candidate needs a witness, new
//! constants give one. Where it needs the body to hold for all values, a second search looks for a
//! counterexample under the model, and that becomes an instance.

mod instances;
mod inversion;
mod lambdas;
mod matching;

use std::collections::BTreeMap;

use caext_smtlib::{Args, Evaluator, Interpretation, Model, Op, Term, Terms, Value, roc_axiom};
use rustc_hash::FxHashSet;

use super::{Round, Subsolver, Theory};
use crate::base::{Context, Fault, Lemma, Rule, Step, Unknown, rules};
use crate::simplify::apply_model;
use crate::simplify::rewrite::Rewriter;

rules! {
    /// A witness for an existential quantifier.
    Skolem,
    /// An instance of a universal quantifier.
    Inst,
    /// The read-over-constant axiom says that an array is constant.
    RocAxiom,
    /// A lambda holds at an index what its body says.
    Beta,
}

/// How much the evaluator may spend on a quantifier before a search is cheaper.
const FUEL: u64 = 2000;

pub(crate) struct Quantifiers {
    solve: Subsolver,
    /// The formulas that one lemma has done away with, for a truth value.
    discharged: FxHashSet<(Term, bool)>,
    /// The formulas that the candidate needs to hold for all values.
    universals: Vec<Term>,
    lambdas: lambdas::Lambdas,
}

impl Quantifiers {
    pub fn new(solve: Subsolver) -> Self {
        Self {
            solve,
            discharged: FxHashSet::default(),
            universals: Vec::new(),
            lambdas: lambdas::Lambdas::default(),
        }
    }
}

impl Theory for Quantifiers {
    fn rules(&self) -> &'static [Rule] {
        RULES
    }

    /// Adds the lemmas that need no model.
    fn check(&mut self, round: &mut Round) -> Step<()> {
        self.universals.clear();
        for formula in round.with_op(|op| matches!(op, Op::Forall | Op::Exists)) {
            let truth = round.truth(formula);
            let cx = &mut *round.cx;
            let axiom = roc_axiom(&cx.terms, formula).filter(|_| !cx.options.no_roc_recognition);
            if axiom.is_none() && truth == (cx.terms.op(formula) == Op::Forall) {
                self.universals.push(formula);
                continue;
            }
            if !self.discharged.insert((formula, truth)) {
                continue;
            }
            if let Some((array, default)) = axiom {
                let constant = cx.terms.const_array(cx.terms.sort(array), default);
                let equality = cx.equal(array, constant);
                imply(round, Rule::RocAxiom, formula, equality, Vec::new());
            } else {
                let mut witnesses = constants_for(&mut cx.terms, formula);
                if Fault::SkolemFirstValue.is_on() {
                    let sort = round.cx.terms.sort(witnesses[0]);
                    witnesses[0] = round.term_for(sort, &round.domain(sort).nth(0));
                }
                add_instance(round, Rule::Skolem, formula, witnesses)?;
            }
        }
        self.lambdas.check(round)
    }

    /// Adds an instance of each universal formula that `model` does not satisfy.
    fn accept(&mut self, round: &mut Round, model: &mut Model) -> Step<bool> {
        let whole = self.lambdas.whole.clone();
        let mut claims: Vec<(Term, bool)> =
            self.universals.iter().map(|&formula| (formula, round.truth(formula))).collect();
        claims.extend(whole.iter().map(|&lambda| (lambdas::agreement(round, model, lambda), true)));
        let formulas: Vec<Term> = claims.iter().map(|claim| claim.0).collect();
        complete(&round.cx.terms, model, &formulas);
        let mut all_hold = true;
        let mut ground = None;
        for (position, (formula, truth)) in claims.into_iter().enumerate() {
            let Some(values) = counterexample(round.cx, self.solve, model, formula, truth)? else { continue };
            all_hold = false;
            let ground = ground.get_or_insert_with(|| instances::Ground::of(round));
            for instance in instances::choose(round, ground, model, (formula, truth), &values)? {
                match position.checked_sub(self.universals.len()) {
                    Some(position) => self.lambdas.reduce(round, whole[position], instance[0])?,
                    None => add_instance(round, Rule::Inst, formula, instance)?,
                }
            }
        }
        Ok(all_hold)
    }
}

/// Fills the gaps that `model` has for `formulas`. What the instances have demanded of a function at most
/// arguments, they are likely to demand at all.
fn complete(terms: &Terms, model: &mut Model, formulas: &[Term]) {
    for sort in terms.sorts_in(formulas).into_iter().filter(|&sort| terms.sort_name(sort).is_some()) {
        model.universe.entry(sort).or_insert(1);
    }
    let symbols = terms.open_symbols_in(formulas);
    for &symbol in &symbols {
        let Some(Interpretation::Table(rows, None)) = model.get(symbol) else { continue };
        let mut counts = BTreeMap::<&Value, usize>::new();
        rows.values().for_each(|result| *counts.entry(result).or_default() += 1);
        let commonest = counts.into_iter().max_by_key(|&(_, count)| count).map(|(result, _)| result.clone());
        model.set(symbol, Interpretation::Table(rows.clone(), commonest));
    }
    model.complete(terms, &symbols);
}

/// Adds the lemma that `consequence` has the truth value that `formula` has now.
fn imply(round: &mut Round, rule: Rule, formula: Term, consequence: Term, at: Vec<Term>) {
    let truth = round.truth(formula);
    let mut literals = vec![round.cx.unless(formula, truth), round.cx.unless(consequence, !truth)];
    if rule == Rule::Inst && Fault::InstanceUnguarded.is_on() {
        literals[0] = literals[1];
    }
    round.bring_in(formula, truth, consequence);
    round.object(Lemma { at, ..Lemma::new(rule, literals) });
}

fn add_instance(round: &mut Round, rule: Rule, formula: Term, values: Vec<Term>) -> Step<()> {
    let instance = body_at(&mut round.cx.terms, formula, &values);
    let instance = Rewriter::new(round.cx).simplify(instance)?;
    imply(round, rule, formula, instance, values);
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
fn counterexample(
    cx: &mut Context,
    solve: Subsolver,
    model: &Model,
    formula: Term,
    truth: bool,
) -> Step<Option<Vec<Value>>> {
    let is_recording = cx.subqueries.is_some();
    if !is_recording
        && Evaluator::new(&cx.terms, model).with_fuel(FUEL).until(cx.deadline.0).value(formula)
            == Some(Value::Bool(truth))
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
    let found = solve(cx, model.universe.clone(), query);
    (cx.lemmas, cx.options.trace) = outer;
    let Some(mut inner) = found? else { return Ok(None) };
    inner.complete(&cx.terms, &cx.terms.symbols_in(&constants));
    let mut evaluator = Evaluator::new(&cx.terms, &inner);
    constants
        .iter()
        .map(|&constant| evaluator.value(constant))
        .collect::<Option<_>>()
        .map(Some)
        .ok_or(Unknown::Incomplete)
}
