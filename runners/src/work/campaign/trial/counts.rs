//! What one formula adds to the totals of a campaign.

use caext_smtlib::Status;

use super::{Trial, has_solved};
use crate::base::{Answer, Verdict};
use crate::folder::{Answers, FeatureTally, SolverTally, Tally, Tried};
use crate::judge::{Fault, Judgement, Panel, Party, SolverId};

impl Trial<'_> {
    pub(super) fn count(&self, judgements: &[Judgement], faults: &[(usize, Fault)]) -> Tally {
        let mut tally = Tally { formulas: 1, ..Tally::default() };
        // What a solver makes of a malformed script says nothing about what it accepts or answers.
        let judgements = if self.formula.is_malformed { &[] } else { judgements };
        for judgement in judgements {
            match judgement.truth.map(|truth| truth.status) {
                Some(Status::Sat) => tally.sat += 1,
                Some(Status::Unsat) => tally.unsat += 1,
                None => {}
            }
            for solver in judgement.ids() {
                let verdict = judgement.verdict(solver);
                tally.answers += u64::from(verdict != Verdict::Unsolved);
                tally.unjudged += u64::from(verdict.lacks_evidence());
            }
        }
        for (solver, &is_asked) in SolverId::all(self.is_asked.len()).zip(&self.is_asked) {
            let answers = || judgements.iter().map(|judgement| judgement.replies[solver].answer);
            let refusal = judgements
                .iter()
                .map(|judgement| &judgement.replies[solver])
                .find(|reply| reply.is_refusal());
            let has_timed_out = answers().any(|answer| answer == Answer::Timeout);
            // A stored formula may have been made for another solver. One that refuses it was not given it.
            let is_asked =
                is_asked && !judgements.is_empty() && (refusal.is_none() || self.formula.stored.is_none());
            let refusal = refusal.filter(|_| is_asked);
            let is_blamed = faults.iter().any(|(_, fault)| fault.party == Party::Solver(solver));
            let mut counts = Answers::default();
            for judgement in judgements.iter().filter(|_| is_asked) {
                counts.count(
                    judgement.replies[solver].answer,
                    judgement.verdict(solver),
                    judgement.evidence(),
                );
            }
            tally.solvers.push(SolverTally {
                answers: counts,
                refusal: refusal.map(|reply| reply.detail.clone()),
                given: is_asked.into(),
                accepted: (is_asked && refusal.is_none()).into(),
                solved: (is_asked && has_solved(judgements, solver)).into(),
                timeouts: has_timed_out.into(),
                memouts: answers().any(|answer| answer == Answer::Memout).into(),
                faulty: is_blamed.into(),
            });
        }
        let is_refused = tally.solvers.iter().any(|own| own.accepted < own.given);
        let counts =
            FeatureTally { tried: 1, refused: is_refused.into(), faulty: (!faults.is_empty()).into() };
        tally.features = self.formula.feature_names.iter().map(|name| (name.clone(), counts)).collect();
        tally
    }

    /// What the formula has put to the solvers under test. A query without an answer has tested nothing.
    pub(super) fn tried(&self, panel: &Panel, judgements: &[Judgement]) -> Tried {
        let has_answered = |&solver: &SolverId| {
            judgements.iter().any(|judgement| judgement.replies[solver].answer.status().is_some())
        };
        let solvers = Vec::from_iter(SolverId::tested(self.is_asked.len()).filter(has_answered));
        let mut tried = self.case.script().filter(|_| !solvers.is_empty()).map(Tried::by).unwrap_or_default();
        for solver in solvers {
            let name = &self.work.solvers.tonight[solver].name;
            tried
                .options
                .extend(panel.runners[solver].options().iter().map(|option| (format!("{name} {option}"), 1)));
        }
        tried
    }
}
