//! Finds the right answer to a query. Evidence is tried from the strongest down, and none of it is a vote.

use caext_generators::encode;
use caext_reference::{Engine, Options, Solver};
use caext_smtlib::{Script, Status};

use crate::base::{Answer, Evidence, ModelCheck, Result};
use crate::judge::{Checked, Judgement, Panel, Truth, certify};
use crate::process::Limits;
use crate::script::{TestCase, as_terms, without_arrays};
use crate::solvers::Start;

/// The effort that enumeration gets when it is asked to settle a conflict.
const ENUMERATION_EFFORT: u32 = 100;

impl Panel {
    /// The right answer by the strongest evidence at hand. `constructed` is the one that it was built to have.
    pub(super) fn truth(
        &mut self,
        case: &TestCase,
        query: usize,
        known: &Judgement,
        constructed: Option<Status>,
    ) -> Result<Option<Truth>> {
        if known.models.iter().any(|model| model.proves_sat() && model.check == ModelCheck::Valid) {
            return Ok(Some(Truth { status: Status::Sat, evidence: Evidence::Model }));
        }
        let is_claimed = |status| known.status == Some(status) || known.claims().any(|claim| claim == status);
        let is_contested = self.is_thorough && is_claimed(Status::Sat) && is_claimed(Status::Unsat);
        let is_refuted = known.replies[0].answer == Answer::Unsat;
        let alone = || case.parsed()?.alone(query);

        if self.certifies
            && is_refuted
            && alone().is_some_and(|script| certify::checked(&script, 0, self.limits.time()).is_ok())
        {
            return Ok(Some(Truth { status: Status::Unsat, evidence: Evidence::Certificate }));
        }
        if is_contested && let Some(truth) = alone().and_then(|script| enumerate(script, self.limits)) {
            return Ok(Some(truth));
        }
        if known.models.iter().any(Checked::proves_sat) {
            return Ok(Some(Truth { status: Status::Sat, evidence: Evidence::CertifiedModel }));
        }
        if let Some(status) = constructed {
            return Ok(Some(Truth { status, evidence: Evidence::Construction }));
        }
        if is_refuted {
            return Ok(Some(Truth { status: Status::Unsat, evidence: Evidence::Reference }));
        }
        if is_contested
            && let Some(script) = alone().filter(as_terms::is_exact)
            && let Some(status) = self.on_other_encodings(&script, known)?
        {
            return Ok(Some(Truth { status, evidence: Evidence::Encoding }));
        }
        Ok(known.status.map(|status| Truth { status, evidence: Evidence::Status }))
    }

    /// The answer on the quantified and expanded encodings, if all who give one agree.
    ///
    /// A solver that says `sat` on the original and `sat` again on an encoding may only be repeating its
    /// mistake. So the answer counts only if some solver gives it that did not give it on the original.
    fn on_other_encodings(&mut self, script: &Script, original: &Judgement) -> Result<Option<Status>> {
        let encodings = [
            Some(encode::quantified(script)),
            Some(encode::native(script)),
            without_arrays::expanded(script).ok(),
        ];
        let mut answers = Vec::new();
        let mut has_changed_answer = false;
        for encoding in encodings.into_iter().flatten().filter(|other| other.roots() != script.roots()) {
            let Ok(encoded) = TestCase::new(encoding.to_string()) else { continue };
            for (solver, runner) in self.runners.iter_mut().enumerate() {
                if original.exemptions[solver].is_some() {
                    continue;
                }
                let answer = runner.ask(&encoded, self.limits, Start::Fresh)?[0].answer;
                has_changed_answer |= answer.status().is_some() && answer != original.replies[solver].answer;
                answers.extend(answer.status());
            }
        }
        let is_unanimous = answers.windows(2).all(|pair| pair[0] == pair[1]);
        Ok(if has_changed_answer && is_unanimous { answers.first().copied() } else { None })
    }
}

fn enumerate(mut script: Script, limits: Limits) -> Option<Truth> {
    const MOST_TERMS: usize = 2000;
    if script.terms.count() > MOST_TERMS {
        return None;
    }
    let mut options = Options::with_engine(Engine::Enumerate);
    options.effort = Some(ENUMERATION_EFFORT);
    options.timeout = Some(limits.time());
    let assertions = script.roots();
    let status = Solver::solve(&mut script.terms, &assertions, options).ok()?.status()?;
    let evidence = if status == Status::Sat { Evidence::Model } else { Evidence::Enumeration };
    Some(Truth { status, evidence })
}
