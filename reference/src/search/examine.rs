//! Shows one candidate to the list of theories, phase by phase.

use caext_smtlib::{Model, Op};

use crate::base::{Context, Step, Unknown};
use crate::candidate::Candidate;
use crate::theories::{Objections, Round, Scratch, Theory};

pub(super) enum Ruling {
    /// A model of the roots.
    Model(Model),
    Objections(Objections),
}

pub(super) fn examine(
    cx: &mut Context,
    theories: &mut [Box<dyn Theory>],
    mut candidate: Candidate,
) -> Step<Ruling> {
    let mut objections = Objections::default();
    let mut scratch = Scratch::default();
    if cx.options.trace {
        trace(&mut Round { cx, candidate: &candidate, objections: &mut objections, scratch: &mut scratch });
    }

    for sort in candidate.sorts_without_bits(&cx.terms) {
        cx.deadline.check()?;
        let owner =
            theories.iter_mut().find(|theory| theory.owns(&cx.terms, sort)).ok_or(Unknown::Incomplete)?;
        let mut round =
            Round { cx, candidate: &candidate, objections: &mut objections, scratch: &mut scratch };
        let valuation = owner.settle(&mut round, sort)?;
        candidate.settle(sort, valuation);
    }

    let mut round = Round { cx, candidate: &candidate, objections: &mut objections, scratch: &mut scratch };
    for theory in theories.iter_mut() {
        theory.check(&mut round)?;
    }
    if round.objections.count() > 0 {
        return Ok(Ruling::Objections(objections));
    }

    let mut model = Model::default();
    model.universe = candidate.universe.clone();
    for theory in theories {
        if !theory.accept(&mut round, &mut model)? {
            return Ok(Ruling::Objections(objections));
        }
    }
    Ok(Ruling::Model(model))
}

/// Adds to the trace the values that the SAT solver has chosen.
fn trace(round: &mut Round) {
    round.cx.note(|_| "Interp: a candidate".into());
    for term in round.with_op(|op| matches!(op, Op::Apply(_) | Op::Select)) {
        let sort = round.cx.terms.sort(term);
        if round.has_bits(sort) {
            let value = round.value(term);
            round
                .cx
                .note(|terms| format!("  {} = {}", terms.term_text(term), terms.value_text(sort, &value)));
        }
    }
}
