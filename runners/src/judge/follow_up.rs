//! Faults that show only on a formula that was made from the benchmark. A solver that answers `unsat`
//! with a valid model asserted back is wrong on that new formula, whatever it said on the first.

use std::rc::Rc;

use caext_smtlib::Status;

use crate::base::{Answer, Evidence, Kind, ModelCheck, Result};
use crate::judge::assert_back::Opinion;
use crate::judge::{Fault, Judgement, Panel, Party, Policy, SolverId, Truth};
use crate::script::{TestCase, as_terms};
use crate::solvers::Start;

/// How many formulas made from one script are examined for each solver.
const MOST_EXAMINED: usize = 3;

/// A fault on a new formula, which has one query.
pub(crate) struct FollowUp {
    pub case: Rc<TestCase>,
    pub judgements: Vec<Judgement>,
    pub fault: Fault,
    /// How the formula was made, to follow the benchmark's name.
    pub origin: &'static str,
}

/// Looks for follow-ups to the queries of one script.
pub(crate) struct FollowUps {
    policy: Policy,
    examined: Vec<usize>,
    found: Vec<FollowUp>,
}

impl FollowUps {
    pub fn new(panel: &Panel, policy: &Policy) -> Self {
        Self {
            policy: policy.clone().without_second_look(),
            examined: vec![0; panel.runners.len()],
            found: Vec::new(),
        }
    }

    /// The follow-ups that were found since the last call.
    pub fn take(&mut self) -> Vec<FollowUp> {
        std::mem::take(&mut self.found)
    }

    /// Examines each script on which a solver crashed, or rejected a valid model. `opinions` are by the
    /// model's author, and then by solver.
    pub fn of_opinions(
        &mut self,
        panel: &mut Panel,
        judgement: &Judgement,
        opinions: &[Vec<Opinion>],
    ) -> Result<()> {
        for (checked, opinions) in judgement.models.iter().zip(opinions) {
            // Unspecified values are not asserted back, and solvers differ in which of them they allow.
            let is_valid =
                checked.check == ModelCheck::Valid && checked.proves_sat() && !checked.needs_unspecified;
            for (solver, opinion) in panel.ids().zip(opinions) {
                // A solver that does the same on the query itself has its finding already.
                let own = &judgement.replies[solver];
                let rejects = is_valid && opinion.answer == Answer::Unsat && own.answer != Answer::Unsat;
                if rejects || (opinion.has_crashed && own.crash.is_none()) {
                    self.examine(panel, solver, &opinion.case, is_valid, "with a model asserted back")?;
                }
            }
        }
        Ok(())
    }

    /// An `unsat` cannot be judged if the query has opaque atoms that no model can vouch for. With plain
    /// Booleans in their place it can, and the solver may well repeat its mistake.
    pub fn of_abstraction(
        &mut self,
        panel: &mut Panel,
        case: &TestCase,
        query: usize,
        judgement: &Judgement,
    ) -> Result<()> {
        let is_doubted = |&solver: &SolverId| {
            judgement.replies[solver].answer == Answer::Unsat && judgement.verdict(solver).lacks_evidence()
        };
        let doubted: Vec<SolverId> = panel.ids().filter(is_doubted).collect();
        if doubted.is_empty() {
            return Ok(());
        }
        let script =
            case.parsed().and_then(|parsed| parsed.alone(query)).filter(|script| !as_terms::is_exact(script));
        let Some(plain) = script.and_then(|script| TestCase::new(script.to_string()).ok()).map(Rc::new)
        else {
            return Ok(());
        };
        for solver in doubted {
            if self.examined[solver] >= MOST_EXAMINED {
                continue;
            }
            match panel.runners[solver].ask(&plain, self.policy.limits, Start::Reused)?[0].answer {
                Answer::Unsat => {
                    self.examine(panel, solver, &plain, false, "with its foreign atoms as Booleans")?
                }
                Answer::Timeout => self.examined[solver] += 1,
                _ => {}
            }
        }
        Ok(())
    }

    /// Asks every solver in a fresh process. `has_model` says that a valid model satisfies the formula.
    fn examine(
        &mut self,
        panel: &mut Panel,
        solver: SolverId,
        case: &Rc<TestCase>,
        has_model: bool,
        origin: &'static str,
    ) -> Result<()> {
        let is_suspect = |fault: &Fault| fault.party == Party::Solver(solver);
        if self.examined[solver] >= MOST_EXAMINED || self.found.iter().any(|found| is_suspect(&found.fault)) {
            return Ok(());
        }
        self.examined[solver] += 1;
        let known = has_model.then_some(Truth { status: Status::Sat, evidence: Evidence::Model });
        let judgements = panel.judge(case, &[known], &self.policy)?;
        let mut faults = judgements[0].faults().into_iter();
        if let Some(fault) =
            faults.find(|fault| is_suspect(fault) && matches!(fault.kind, Kind::WrongUnsat | Kind::Crash))
        {
            self.found.push(FollowUp { case: case.clone(), judgements, fault, origin });
        }
        Ok(())
    }
}
