//! Whether a script still shows a fault. The fault is judged anew each time, on evidence no weaker
//! than the reference's, so a reduction cannot drift to a script on which the solver is right.

use std::time::Duration;

use crate::base::{Answer, Kind, Result};
use crate::judge::{Effort, Fault, Judgement, Panel, Party, Policy, Retest, SolverId, Standing, Turn};
use crate::process::Limits;
use crate::script::{Probe, TestCase};
use crate::solvers::Start;

/// A script that still shows the fault, and the query that does.
pub(crate) struct Reduced {
    pub case: TestCase,
    pub query: usize,
    pub judgement: Judgement,
}

pub(crate) struct Oracle<'a> {
    panel: &'a mut Panel,
    fault: Fault,
    limits: Limits,
    /// For the steps of the reduction, and for its result.
    screening: Policy,
    confirmation: Policy,
    /// The probe that it takes to show the fault.
    probe: Option<Probe>,
    /// How the earlier solver must do, and its limits in a screening. Without this, the reduction of a
    /// regression could slip to an old bug, and the other way round.
    earlier: Option<(Standing, Limits)>,
}

impl<'a> Oracle<'a> {
    pub fn new(
        panel: &'a mut Panel,
        limits: Limits,
        fault: &Fault,
        judgements: &[Judgement],
        query: usize,
    ) -> Self {
        let shown = &judgements[query];
        let culprit = fault.party.solver();
        let needs_all = culprit.is_none_or(|culprit| culprit == SolverId::REFERENCE);
        let prover = if fault.kind == Kind::WrongUnsat { shown.prover() } else { None };
        // It is quicker to ask the reference for this than to ask the culprit.
        let needed = match fault.kind {
            Kind::WrongSat if !needs_all => Some(Answer::Unsat),
            Kind::WrongUnsat if prover == Some(SolverId::REFERENCE) => Some(Answer::Sat),
            _ => None,
        };
        let policy = |effort, start| {
            let turn = |solver| {
                let takes_part =
                    needs_all || [Some(SolverId::REFERENCE), culprit, prover].contains(&Some(solver));
                let limits =
                    if start == Start::Fresh { limits } else { limits.within(step_time(judgements, solver)) };
                (solver, takes_part.then_some(Turn { limits, start, is_probed: Some(solver) == culprit }))
            };
            Policy::new(effort, limits)
                .with_turns(panel.ids().map(turn))
                .needing(needed)
                .consulting_earlier(matches!(fault.party, Party::EitherBuild(_)))
                .without_second_look()
        };
        // Only enumeration can overrule the reference where no solver has a model.
        let effort = if culprit == Some(SolverId::REFERENCE) { Effort::Full } else { Effort::Screen };
        Self {
            screening: policy(effort, Start::Reused),
            confirmation: policy(Effort::Full, Start::Fresh),
            panel,
            fault: fault.clone(),
            limits,
            probe: culprit.and_then(|culprit| Some(shown.replies[culprit].probed.as_ref()?.probe)),
            earlier: None,
        }
    }

    /// Keeps only scripts on which the earlier solver does as it did, in `time`, on the original.
    pub fn keep_earlier(&mut self, standing: Standing, time: Duration) {
        self.earlier = Some((standing, self.limits.within(time * 3 + Duration::from_millis(40))));
    }

    /// Takes from the culprit one varied option without which `text` still shows the fault, if there is one.
    pub fn without_an_option(&mut self, text: &str) -> Result<Option<Reduced>> {
        let Some(culprit) = self.fault.party.solver() else { return Ok(None) };
        let options = self.panel.runners[culprit].options().to_vec();
        for dropped in 0..options.len() {
            self.panel.runners[culprit].set_options([&options[..dropped], &options[dropped + 1..]].concat());
            let shown = self.shows(text, Effort::Full);
            if let Ok(Some(_)) = shown {
                return shown;
            }
            self.panel.runners[culprit].set_options(options.clone());
            shown?;
        }
        Ok(None)
    }

    pub fn shows(&mut self, text: &str, effort: Effort) -> Result<Option<Reduced>> {
        let Ok(mut case) = TestCase::new(text.to_owned()) else { return Ok(None) };
        case.probes = self.probe.into_iter().collect();
        let policy = if effort == Effort::Full { &self.confirmation } else { &self.screening };
        let mut judgements = self.panel.judge(&case, &[], policy)?;
        judgements.iter_mut().for_each(Judgement::presume);
        let is_sure = |judgement: &Judgement| {
            !matches!(self.fault.kind, Kind::WrongSat | Kind::WrongUnsat)
                || judgement.truth.is_some_and(|truth| truth.is_firm())
        };
        let found = judgements
            .into_iter()
            .enumerate()
            .find(|(_, judgement)| is_sure(judgement) && judgement.faults().contains(&self.fault));
        let Some((query, judgement)) = found else { return Ok(None) };
        if let Some((wanted, limits)) = &self.earlier {
            let limits = if effort == Effort::Full { self.limits } else { *limits };
            let retest = Retest::of(&case, query, &self.fault, &judgement);
            if retest.on_earlier(self.panel, &self.fault, effort, limits)?.as_ref() != Some(wanted) {
                return Ok(None);
            }
        }
        Ok(Some(Reduced { case, query, judgement }))
    }
}

/// A solver's time for one step. Solvers hang on some of the smaller scripts, which must not eat the budget.
fn step_time(judgements: &[Judgement], solver: SolverId) -> Duration {
    let replies = judgements.iter().map(|judgement| &judgement.replies[solver]);
    let taken: Duration =
        replies.filter(|reply| reply.answer != Answer::Timeout).map(|reply| reply.wall).sum();
    taken * 3 + Duration::from_millis(if solver == SolverId::REFERENCE { 200 } else { 40 })
}
