//! Whether a script still shows a fault. The fault is judged anew each time, on evidence no weaker
//! than the reference's, so a reduction cannot drift to a script on which the solver is right.

use std::time::Duration;

use crate::base::{Answer, Evidence, Kind, Result};
use crate::judge::{Blame, Conduct, Judgement, Panel, Party};
use crate::process::Limits;
use crate::script::{Probe, TestCase};
use crate::solvers::{Reply, Start};

/// A script, and the query of it that shows the fault.
pub struct Showing {
    pub case: TestCase,
    pub query: usize,
    pub judgement: Judgement,
}

pub(crate) struct Oracle<'a> {
    pub panel: &'a mut Panel,
    blame: Blame,
    /// The solvers that it takes to show the fault, each with its limits.
    parties: Vec<Option<Limits>>,
    /// An answer that the reference must give, which is quicker to ask for than the culprit's.
    needed: Option<Answer>,
    /// The probe that it takes to show the fault.
    probe: Option<Probe>,
    /// How the earlier solver must do, and its limits. Without this, the reduction of a regression could
    /// slip to an old bug, and the other way round.
    earlier: Option<(Conduct, Limits)>,
}

impl<'a> Oracle<'a> {
    pub fn new(panel: &'a mut Panel, blame: &Blame, judgements: &[Judgement], query: usize) -> Self {
        let shown = &judgements[query];
        let is_all = blame.party == Party::Solver(0) || blame.kind == Kind::Disagreement;
        let prover = shown
            .models
            .iter()
            .position(|model| model.proves_sat())
            .filter(|_| blame.kind == Kind::WrongUnsat);
        let limits = |solver: usize| {
            // Solvers hang on some of the smaller scripts, which must not eat the budget.
            let answered = judgements
                .iter()
                .map(|judgement| &judgement.replies[solver])
                .filter(|reply| reply.answer != Answer::Timeout);
            let time = answered.map(|reply| reply.wall).sum::<Duration>() * 3
                + Duration::from_millis(if solver == 0 { 200 } else { 40 });
            (is_all || solver == 0 || Party::Solver(solver) == blame.party || Some(solver) == prover)
                .then(|| panel.limits.within(time))
        };
        let needed = match blame.kind {
            Kind::WrongSat if !is_all => Some(Answer::Unsat),
            Kind::WrongUnsat if prover == Some(0) => Some(Answer::Sat),
            _ => None,
        };
        Self {
            parties: (0..panel.runners.len()).map(limits).collect(),
            panel,
            blame: blame.clone(),
            needed,
            probe: blame
                .party
                .solver()
                .and_then(|culprit| Some(shown.replies[culprit].probed.as_ref()?.probe)),
            earlier: None,
        }
    }

    /// Keeps only scripts on which the earlier solver does as it did, in `time`, on the original.
    pub fn keep_earlier(&mut self, conduct: Conduct, time: Duration) {
        self.earlier = Some((conduct, self.panel.limits.within(time * 3 + Duration::from_millis(40))));
    }

    /// Takes from the culprit one varied option without which `text` still shows the fault, if there is one.
    pub fn without_an_option(&mut self, text: &str) -> Result<Option<Showing>> {
        let Party::Solver(culprit) = self.blame.party else { return Ok(None) };
        let options = self.panel.runners[culprit].options().to_vec();
        for dropped in 0..options.len() {
            self.panel.runners[culprit].set_options([&options[..dropped], &options[dropped + 1..]].concat());
            let shown = self.shows(text, Start::Fresh);
            if let Ok(Some(_)) = shown {
                return shown;
            }
            self.panel.runners[culprit].set_options(options.clone());
            shown?;
        }
        Ok(None)
    }

    /// A fresh start is the confirmation, so it gets the full limits and every kind of evidence.
    pub fn shows(&mut self, text: &str, start: Start) -> Result<Option<Showing>> {
        let Ok(mut case) = TestCase::new(text.to_owned()) else { return Ok(None) };
        case.probes = self.probe.into_iter().collect();
        let mut replies = Vec::<Vec<Reply>>::new();
        for (runner, limits) in self.panel.runners.iter_mut().zip(&self.parties) {
            replies.push(match limits {
                Some(limits) => runner.ask(
                    &case,
                    if start == Start::Fresh { self.panel.limits } else { *limits },
                    start,
                )?,
                None => vec![Reply::new(Answer::Unknown, ""); case.queries()],
            });
            if self.needed.is_some_and(|needed| replies[0].iter().all(|reply| reply.answer != needed)) {
                return Ok(None);
            }
        }
        let is_thorough = start == Start::Fresh || self.blame.party == Party::Solver(0);
        let usual = (
            std::mem::replace(&mut self.panel.is_thorough, is_thorough),
            std::mem::take(&mut self.panel.certifies),
        );
        let judgements = self.panel.judge(&case, replies);
        (self.panel.is_thorough, self.panel.certifies) = usual;
        let mut judgements = judgements?;
        if let Party::Solver(culprit) = self.blame.party {
            let limits =
                self.parties[culprit].filter(|_| start == Start::Reused).unwrap_or(self.panel.limits);
            self.panel.probe(culprit, &case, &mut judgements, limits, start)?;
        }
        let is_sure = |judgement: &Judgement| {
            !matches!(self.blame.kind, Kind::WrongSat | Kind::WrongUnsat)
                || judgement.truth.is_some_and(|truth| truth.evidence <= Evidence::Reference)
        };
        let found = judgements
            .into_iter()
            .enumerate()
            .find(|(_, judgement)| is_sure(judgement) && judgement.blames().contains(&self.blame));
        let Some((query, judgement)) = found else { return Ok(None) };
        if let Some((wanted, limits)) = &self.earlier {
            let limits = if start == Start::Fresh { self.panel.limits } else { *limits };
            let conduct =
                self.panel.earlier_conduct(&self.blame, (&case, query), &judgement, limits, start)?;
            if conduct.as_ref() != Some(wanted) {
                return Ok(None);
            }
        }
        Ok(Some(Showing { case, query, judgement }))
    }
}
