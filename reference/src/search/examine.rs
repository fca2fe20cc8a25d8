//! Shows one candidate to the list of theories, phase by phase.

use caext_smtlib::{Model, Op, Sort};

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

    let mut sorts = candidate.sorts_without_bits(&cx.terms);
    while let Some(&first) = sorts.first() {
        let terms = &cx.terms;
        let is_related = |&sort: &Sort| terms.are_one_family(first, sort);
        let mut settler = Settler {
            theories,
            candidate: &mut candidate,
            objections: &mut objections,
            scratch: &mut scratch,
        };
        if sorts.iter().any(|sort| is_related(sort) && terms.is_within_recursion(*sort)) {
            let family;
            (family, sorts) = sorts.into_iter().partition(is_related);
            settler.settle_in_turns(cx, family)?;
        } else {
            settler.settle(cx, sorts.remove(0))?;
        }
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

/// The first phase.
struct Settler<'a, 'b> {
    theories: &'a mut [Box<dyn Theory>],
    candidate: &'a mut Candidate<'b>,
    objections: &'a mut Objections,
    scratch: &'a mut Scratch,
}

impl Settler<'_, '_> {
    fn round<'a>(&'a mut self, cx: &'a mut Context) -> Round<'a> {
        Round { cx, candidate: self.candidate, objections: self.objections, scratch: self.scratch }
    }

    fn settle(&mut self, cx: &mut Context, sort: Sort) -> Step<()> {
        cx.deadline.check()?;
        let owner = self
            .theories
            .iter_mut()
            .find(|theory| theory.owns(&cx.terms, sort))
            .ok_or(Unknown::Incomplete)?;
        let mut round =
            Round { cx, candidate: self.candidate, objections: self.objections, scratch: self.scratch };
        let valuation = owner.settle(&mut round, sort)?;
        self.candidate.settle(sort, valuation);
        Ok(())
    }

    /// Settles datatypes and the arrays in which they hold themselves. Each needs the values of the other, so they
    /// take turns until nothing changes. That never happens if a term holds itself.
    fn settle_in_turns(&mut self, cx: &mut Context, mut family: Vec<Sort>) -> Step<()> {
        const MOST_TURNS: usize = 40;
        family.sort_unstable_by_key(|&sort| (!cx.terms.is_datatype(sort), sort));
        let mut members = self.candidate.relevant.clone();
        members.retain(|&term| family.contains(&cx.terms.sort(term)));
        let mut latest = Vec::new();
        for _ in 0..MOST_TURNS {
            for &sort in &family {
                self.settle(cx, sort)?;
                self.scratch.forget_values();
            }
            if !family.iter().all(|&sort| self.candidate.has_values(sort)) {
                return Ok(());
            }
            let round = self.round(cx);
            let values = Vec::from_iter(members.iter().map(|&term| round.value(term)));
            if std::mem::replace(&mut latest, values) == latest {
                return Ok(());
            }
        }
        Err(Unknown::Incomplete)
    }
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
