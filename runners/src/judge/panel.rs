//! The solvers that are asked together. The first is always the reference.

use caext_generators::is_by_construction;

use crate::base::{Error, ModelCheck, Result, interrupt};
use crate::judge::{Checked, Judgement, check_model};
use crate::process::Limits;
use crate::script::TestCase;
use crate::solvers::{Reply, Runner, Solver, Start};

/// Solvers that are asked together.
pub struct Panel {
    pub runners: Vec<Runner>,
    pub limits: Limits,
    /// Whether each `unsat` of the reference is certified.
    pub certifies: bool,
    /// Whether conflicts go to enumeration and to other encodings, which takes time.
    pub is_thorough: bool,
    /// For each solver, the earlier one that its faults are tried on, if there is one.
    pub(crate) earlier: Vec<Option<Earlier>>,
}

/// A solver as it was before, which is another build than tonight's.
pub(crate) struct Earlier {
    pub build: String,
    pub runner: Runner,
}

impl Panel {
    pub fn new(solvers: impl IntoIterator<Item = Solver>, limits: Limits) -> Self {
        Self {
            runners: solvers.into_iter().map(Runner::new).collect(),
            limits,
            certifies: false,
            is_thorough: true,
            earlier: Vec::new(),
        }
    }

    /// Asks every solver, and judges every query.
    pub fn examine(&mut self, case: &TestCase, start: Start) -> Result<Vec<Judgement>> {
        let mut replies = Vec::new();
        for runner in &mut self.runners {
            replies.push(runner.ask(case, self.limits, start)?);
        }
        let mut judgements = self.judge(case, replies)?;
        for solver in 0..self.runners.len() {
            self.probe(solver, case, &mut judgements, self.limits, start)?;
        }
        Ok(judgements)
    }

    /// Judges replies that are listed by solver, and then by query.
    pub(crate) fn judge(&mut self, case: &TestCase, replies: Vec<Vec<Reply>>) -> Result<Vec<Judgement>> {
        let mut by_solver: Vec<_> = replies.into_iter().map(Vec::into_iter).collect();
        let is_constructed = case.statuses.iter().any(Option::is_some) && is_by_construction(&case.text);
        let exemptions: Vec<Option<String>> =
            self.runners.iter().map(|runner| runner.solver.semantic_option().map(str::to_owned)).collect();
        let mut judgements = Vec::new();
        for (query, &status) in case.statuses.iter().enumerate() {
            interrupt::check().or(Err(Error::Interrupted))?;
            let replies: Vec<Reply> = by_solver.iter_mut().filter_map(Iterator::next).collect();
            let mut models = Vec::new();
            for (reply, exemption) in replies.iter().zip(&exemptions) {
                let mut checked = check_model(case, query, reply.model.as_deref(), self.limits);
                self.certify_model(case, query, &mut checked)?;
                let is_excused = exemption.is_some() && checked.check == ModelCheck::Invalid;
                models.push(if is_excused { Checked::unread(ModelCheck::Undecided, "") } else { checked });
            }
            let mut judgement =
                Judgement { replies, models, truth: None, status, exemptions: exemptions.clone() };
            judgement.truth = self.truth(case, query, &judgement, status.filter(|_| is_constructed))?;
            judgements.push(judgement);
        }
        Ok(judgements)
    }
}
