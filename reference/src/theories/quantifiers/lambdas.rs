//! Arrays that a `lambda` gives. To the array theory each is an array like any other. A read that reaches one
//! gets its element from the body. Where the whole array matters, it has to agree with the body at all
//! indices, which is a universal formula.

use caext_smtlib::{Interpretation, Model, Op, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Fault, Rule, Step};
use crate::simplify::rewrite::Rewriter;
use crate::theories::Round;

#[derive(Default)]
pub(super) struct Lambdas {
    /// The lambdas and indices that have their lemma.
    reduced: FxHashSet<(Term, Term)>,
    /// The lambdas of which this candidate needs more than some reads.
    pub whole: Vec<Term>,
}

impl Lambdas {
    pub fn check(&mut self, round: &mut Round) -> Step<()> {
        self.whole.clear();
        let origins = origins(round);
        if origins.is_empty() {
            return Ok(());
        }
        for &term in &round.candidate.relevant {
            let (op, args) = (round.cx.terms.op(term), round.cx.terms.args(term).to_vec());
            let whole = match op {
                Op::Select | Op::Store => &args[1..],
                Op::Ite => &[],
                Op::Eq if !round.truth(term) => &[],
                _ if op.is_binder() || round.candidate.blaster.definition(term).is_some() => &[],
                _ => &args[..],
            };
            self.whole.extend(whole.iter().filter_map(|arg| origins.get(arg)));
            if let (Op::Select, Some(&lambda)) = (op, args.first().and_then(|array| origins.get(array))) {
                self.reduce(round, lambda, args[1])?;
            }
        }
        self.whole.sort_unstable();
        self.whole.dedup();
        Ok(())
    }

    /// `Beta`: a lambda holds at an index what its body says.
    pub fn reduce(&mut self, round: &mut Round, lambda: Term, index: Term) -> Step<()> {
        if !self.reduced.insert((lambda, index)) {
            return Ok(());
        }
        let at = if Fault::BetaAtFirstIndex.is_on() {
            let sort = round.cx.terms.sort(index);
            round.term_for(sort, &round.domain(sort).nth(0))
        } else {
            index
        };
        let element = super::body_at(&mut round.cx.terms, lambda, &[at]);
        let element = Rewriter::new(round.cx).simplify(element)?;
        let read = round.cx.terms.select(lambda, index);
        let equation = round.cx.terms.equal(read, element);
        round.define(Rule::Beta, lambda, equation);
        Ok(())
    }
}

/// The formula that, under `model`, a lambda is the array that this candidate takes it for.
pub(super) fn agreement(round: &mut Round, model: &mut Model, lambda: Term) -> Term {
    let array = denote(round, model, lambda);
    let terms = &mut round.cx.terms;
    let variable = terms.bound("i", terms.sort(terms.args(lambda)[0]));
    let body = super::body_at(terms, lambda, &[variable]);
    let read = terms.select(array, variable);
    let agrees = terms.equal(read, body);
    terms.quantify(Op::Forall, &[variable], agrees)
}

/// A term that has, under `model`, the value that this candidate gives to a lambda. Elements of declared sorts have
/// no literals, and a term that stands for one may depend on this very lambda, so they need a new constant.
fn denote(round: &mut Round, model: &mut Model, lambda: Term) -> Term {
    let (sort, value) = (round.cx.terms.sort(lambda), round.value(lambda));
    let terms = &mut round.cx.terms;
    if terms.sorts_within([sort]).into_iter().all(|part| terms.sort_name(part).is_none()) {
        return round.term_for(sort, &value);
    }
    let symbol = terms.declare_function("taken", &[], sort);
    model.set(symbol, Interpretation::Value(value));
    terms.make(Op::Apply(symbol), &[])
}

/// For each relevant array that is a lambda, perhaps under stores and branches, that lambda.
fn origins(round: &Round) -> FxHashMap<Term, Term> {
    let terms = &round.cx.terms;
    let mut arrays = round.candidate.relevant.clone();
    arrays.retain(|&term| terms.has_binder(term) && terms.is_array(term));
    arrays.sort_unstable();
    let mut origins = FxHashMap::default();
    for array in arrays {
        let origin = match (terms.op(array), terms.args(array)) {
            (Op::Lambda, _) => Some(array),
            (Op::Store, [base, ..]) => origins.get(base).copied(),
            (Op::Ite, [condition, then, otherwise]) => {
                origins.get(if round.truth(*condition) { then } else { otherwise }).copied()
            }
            _ => None,
        };
        origins.extend(origin.map(|lambda| (array, lambda)));
    }
    origins
}
