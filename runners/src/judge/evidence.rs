//! Finds the right answer to a query. Evidence is tried from the strongest down, and none of it is a vote.

use caext_generators::encode;
use caext_smtlib::{Script, Status, Validity};

use crate::base::{Answer, Evidence, ModelCheck, Result};
use crate::judge::model_check::evaluation_deadline;
use crate::judge::probing::Refutation;
use crate::judge::{Checked, Effort, Judgement, Panel, Policy, SolverId, Truth, check_model, reference};
use crate::process::Limits;
use crate::script::{TestCase, as_terms, under_model, without_arrays};
use crate::solvers::Start;

impl Panel {
    /// Gives a judgement its truth. `given` is the answer that the script comes with.
    pub(super) fn find_truth(
        &mut self,
        case: &TestCase,
        query: usize,
        judgement: &mut Judgement,
        given: Option<Truth>,
        policy: &Policy,
    ) -> Result<()> {
        let by = |evidence, status| Some(Truth { status, evidence });
        let has_model =
            |check| judgement.models.iter().any(|model| model.proves_sat() && model.check == check);
        if has_model(ModelCheck::Valid) {
            judgement.truth = by(Evidence::Model, Status::Sat);
            return Ok(());
        }
        let alone = || case.parsed()?.alone(query);
        let mut truth = given;
        if has_model(ModelCheck::Certified) {
            truth = Truth::strongest([truth, by(Evidence::CertifiedModel, Status::Sat)]);
        }
        if judgement.replies[SolverId::REFERENCE].answer == Answer::Unsat {
            let mut evidence = Evidence::Reference;
            if policy.certifies
                && let Some(script) = alone()
                && self.is_certified(&script, policy.limits)?
            {
                evidence = Evidence::Certificate;
            }
            truth = Truth::strongest([truth, by(evidence, Status::Unsat)]);
        }

        let stated = [given.map(|given| given.status), judgement.status];
        let is_claimed =
            |status| stated.contains(&Some(status)) || judgement.claims().any(|own| own == status);
        let is_weaker_than = |truth: Option<Truth>, evidence| truth.is_none_or(|own| own.evidence > evidence);
        if is_claimed(Status::Sat)
            && is_claimed(Status::Unsat)
            && is_weaker_than(truth, Evidence::Certificate)
        {
            if policy.effort == Effort::Screen {
                judgement.presumed = truth;
                return Ok(());
            }
            if let Some(script) = alone() {
                truth = self.enumerate(&script, policy.limits)?.or(truth);
                if is_weaker_than(truth, Evidence::Encoding)
                    && as_terms::is_exact(&script)
                    && let Some(status) = self.on_other_encodings(&script, judgement, policy)?
                {
                    truth = by(Evidence::Encoding, status);
                }
            }
        }
        judgement.truth = truth;
        Ok(())
    }

    fn is_certified(&self, script: &Script, limits: Limits) -> Result<bool> {
        Ok(reference::certificate(&self.own, &script.to_string(), 0, None, limits)?.is_ok())
    }

    /// Settles a model that the evaluator leaves undecided for its quantifiers, by a certificate that the
    /// assertions cannot be false under it. Whatever goes wrong, the model stays undecided.
    pub(super) fn certify_model(
        &self,
        case: &TestCase,
        query: usize,
        checked: &mut Checked,
        limits: Limits,
    ) -> Result<()> {
        if checked.check == ModelCheck::Undecided
            && let Some(denial) = denial(case, query, checked, limits)
            && self.is_certified(&denial, limits)?
        {
            checked.check = ModelCheck::Certified;
            checked.reason.clear();
        }
        Ok(())
    }

    /// Settles a model that only names some arrays, if the reference finds contents for them that the evaluator accepts.
    pub(super) fn fill_arrays(
        &mut self,
        case: &TestCase,
        query: usize,
        checked: &mut Checked,
        limits: Limits,
    ) -> Result<()> {
        let script = || {
            let parsed = case.parsed()?;
            under_model::with_free_arrays(
                &parsed.with_models().terms,
                &parsed.query(query)?.assertions,
                checked.model.as_ref()?,
            )
        };
        if checked.check == ModelCheck::Undecided
            && let Some(script) = script()
            && let Refutation::Model(_) = self.refute(&script, limits)?
        {
            // The values that the gaps were first filled with are not those that fit.
            *checked = Checked::unread(ModelCheck::Valid, "");
        }
        Ok(())
    }

    fn enumerate(&mut self, script: &Script, limits: Limits) -> Result<Option<Truth>> {
        const MOST_TERMS: usize = 2000;
        if script.terms.count() > MOST_TERMS {
            return Ok(None);
        }
        let Ok(case) = TestCase::new(script.to_string()) else { return Ok(None) };
        let reply = self.enumerator.ask(&case, limits, Start::Reused)?.swap_remove(0);
        // Printed, an opaque term is a plain constant, whose value says nothing about the original.
        let has_model = || {
            as_terms::is_exact(script) && check_model(&case, 0, reply.model.as_deref(), limits).proves_sat()
        };
        Ok(match reply.answer {
            Answer::Unsat => Some(Truth { status: Status::Unsat, evidence: Evidence::Enumeration }),
            Answer::Sat if has_model() => Some(Truth { status: Status::Sat, evidence: Evidence::Model }),
            _ => None,
        })
    }

    /// The answer on the other encodings, if all who give one agree.
    ///
    /// A solver that says `sat` on the original and `sat` again on an encoding may only be repeating its
    /// mistake. So the answer counts only if some solver gives it that did not give it on the original.
    fn on_other_encodings(
        &mut self,
        script: &Script,
        original: &Judgement,
        policy: &Policy,
    ) -> Result<Option<Status>> {
        let encodings = [
            Some(encode::quantified(script)),
            Some(encode::native(script)),
            without_arrays::expanded(script).ok(),
        ];
        let mut answers = Vec::new();
        let mut has_changed_answer = false;
        for encoding in encodings.into_iter().flatten().filter(|other| other.roots() != script.roots()) {
            let Ok(encoded) = TestCase::new(encoding.to_string()) else { continue };
            for solver in self.ids().filter(|&solver| original.exemptions[solver].is_none()) {
                let Some(turn) = policy.turn(solver) else { continue };
                let answer = self.runners[solver].ask(&encoded, turn.limits, turn.start)?[0].answer;
                has_changed_answer |= answer.status().is_some() && answer != original.replies[solver].answer;
                answers.extend(answer.status());
            }
        }
        let is_unanimous = answers.windows(2).all(|pair| pair[0] == pair[1]);
        Ok(if has_changed_answer && is_unanimous { answers.first().copied() } else { None })
    }
}

/// A script which says that an assertion is false under the model.
fn denial(case: &TestCase, query: usize, checked: &Checked, limits: Limits) -> Option<Script> {
    let model = checked.model.as_ref()?;
    let parsed = case.parsed()?;
    let terms = &parsed.with_models().terms;
    let mut assertions = parsed.query(query)?.assertions;
    assertions.retain(|&formula| !terms.is_solvability(formula));
    let deadline = evaluation_deadline(limits);
    // Its gaps may have been filled against a value that the solver lists for some term.
    if model.check(terms, &[], deadline) != Validity::Valid {
        return None;
    }
    under_model::denial(terms, &assertions, model, deadline)
}
