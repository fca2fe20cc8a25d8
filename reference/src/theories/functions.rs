//! Uninterpreted constants and functions. The operators of strings are functions too.

use std::collections::BTreeMap;

use caext_smtlib::{Args, Interpretation, Model, Op, Symbol, Term, Value};
use rustc_hash::FxHashMap;

use super::{Round, Theory};
use crate::base::{Fault, Lemma, Rule, Step, rules};
use crate::candidate::Key;

rules! {
    /// A function has equal results for equal arguments.
    CongF,
}

pub(crate) struct Functions;

impl Theory for Functions {
    fn rules(&self) -> &'static [Rule] {
        RULES
    }

    fn check(&mut self, round: &mut Round) -> Step<()> {
        let mut first_at = FxHashMap::default();
        for application in round.with_op(|op| matches!(op, Op::Apply(_)) || op.of_strings().is_some()) {
            let terms = &round.cx.terms;
            let (op, args) = (terms.op(application), Args::from(terms.args(application)));
            let has_values =
                args.iter().chain([&application]).all(|&term| round.candidate.has_values(terms.sort(term)));
            if args.is_empty() || !has_values || Fault::NoCongF.is_on() {
                continue;
            }
            let point: Vec<Key> = args.iter().map(|&arg| round.key(arg)).collect();
            let first = *first_at.entry((op, point)).or_insert(application);
            if first != application && round.key(first) != round.key(application) {
                congruence(round, first, application);
            }
        }
        Ok(())
    }

    fn accept(&mut self, round: &mut Round, model: &mut Model) -> Step<bool> {
        let mut tables = BTreeMap::<Symbol, BTreeMap<Vec<Value>, Value>>::new();
        for (step, &term) in round.candidate.relevant.iter().enumerate() {
            round.cx.deadline.check_at(step)?;
            let Op::Apply(symbol) = round.cx.terms.op(term) else { continue };
            let point: Vec<Value> = round.cx.terms.args(term).iter().map(|&arg| round.value(arg)).collect();
            if point.is_empty() {
                model.set(symbol, Interpretation::Value(round.value(term)));
            } else {
                tables.entry(symbol).or_default().insert(point, round.value(term));
            }
        }
        for (symbol, rows) in tables {
            model.set(symbol, Interpretation::Table(rows, None));
        }
        Ok(true)
    }
}

/// `CongF`: x1 = y1 and ... and xn = yn implies f(x1..xn) = f(y1..yn).
fn congruence(round: &mut Round, first: Term, second: Term) {
    let [others, args] = [first, second].map(|application| Args::from(round.cx.terms.args(application)));
    let mut literals: Vec<Term> =
        args.into_iter().zip(others).filter_map(|(x, y)| round.different(x, y)).collect();
    literals.push(round.equal(first, second));
    round.object(Lemma::new(Rule::CongF, literals));
}
