//! How a solver does on a script whose right answer is known already.

use caext_smtlib::Status;

use crate::base::{Answer, Error, Kind, ModelCheck, Result};
use crate::judge::{Blame, Judgement, Panel, Party, check_model, probing};
use crate::process::Limits;
use crate::script::TestCase;
use crate::solvers::{Runner, Start};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Conduct {
    Right,
    /// It shows a fault, of whatever kind.
    Wrong,
    /// There is no telling, for this reason.
    Unclear(String),
}

/// A query on which some solver has shown a fault.
#[derive(Clone, Copy)]
pub(crate) struct Retest<'a> {
    pub case: &'a TestCase,
    pub query: usize,
    pub kind: Kind,
    pub expected: Option<Status>,
}

impl Retest<'_> {
    pub fn conduct_of(self, runner: &mut Runner, limits: Limits, start: Start) -> Result<Conduct> {
        if let Some(option) = runner.solver.semantic_option().filter(|_| self.kind != Kind::Crash) {
            return Ok(Conduct::Unclear(format!("`{option}` changes what formulas mean")));
        }
        let replies = runner.ask(self.case, limits, start)?;
        let Some(reply) = replies.get(self.query) else {
            return Ok(Conduct::Unclear("the script has no such query".into()));
        };
        let model = check_model(self.case, self.query, reply.model.as_deref(), limits).check;
        let claim = reply.answer.status();
        let is_wrong = claim.zip(self.expected).is_some_and(|(claim, expected)| claim != expected);
        let has_crashed = replies[..=self.query].iter().any(|reply| reply.crash.is_some());
        if is_wrong || has_crashed || model == ModelCheck::Invalid || reply.model_complaint.is_some() {
            return Ok(Conduct::Wrong);
        }
        let answers = Vec::from_iter(replies.iter().map(|reply| reply.answer.status()));
        let mut has_passed = false;
        for &probe in &self.case.probes {
            let responses = probing::respond(runner, self.case, probe, &answers, limits, start)?;
            let Some(response) = responses.get(self.query) else { continue };
            if response.shows_fault(self.expected) {
                return Ok(Conduct::Wrong);
            } else if response.reply.answer == Answer::Timeout {
                return Ok(Conduct::Unclear("it runs out of time when asked for values or cores".into()));
            }
            has_passed |= response.passes && probing::fault_of(probe) == self.kind;
        }
        Ok(match (self.kind, reply.answer) {
            (Kind::WrongValue | Kind::WrongCore, Answer::Sat | Answer::Unsat) if !has_passed => {
                Conduct::Unclear("its values or its core cannot be checked".into())
            }
            // To give up politely is a proper end to a crash.
            (Kind::Crash, Answer::Sat | Answer::Unsat | Answer::Unknown | Answer::Unsupported) => {
                Conduct::Right
            }
            (Kind::InvalidModel, Answer::Sat) if model != ModelCheck::Valid => {
                Conduct::Unclear("its model cannot be checked".into())
            }
            (Kind::InvalidModel, Answer::Sat) => Conduct::Right,
            _ if claim.is_some() && self.expected.is_some() => Conduct::Right,
            (_, answer) => Conduct::Unclear(format!("it gives {answer} {}", reply.detail).trim_end().into()),
        })
    }
}

impl Panel {
    /// How the earlier solver of the blamed one does on a query, with the same varied options.
    pub(crate) fn earlier_conduct(
        &mut self,
        blame: &Blame,
        (case, query): (&TestCase, usize),
        judgement: &Judgement,
        limits: Limits,
        start: Start,
    ) -> Result<Option<Conduct>> {
        let Party::Solver(culprit) = blame.party else { return Ok(None) };
        let Some(Some(earlier)) = self.earlier.get_mut(culprit) else { return Ok(None) };
        earlier.runner.set_options(self.runners[culprit].options().to_vec());
        let retest =
            Retest { case, query, kind: blame.kind, expected: judgement.truth.map(|truth| truth.status) };
        match retest.conduct_of(&mut earlier.runner, limits, start) {
            // An earlier solver that cannot be started is no reason to stop tonight's run.
            Err(error @ Error::Io { .. }) => Ok(Some(Conduct::Unclear(error.to_string()))),
            outcome => outcome.map(Some),
        }
    }
}
