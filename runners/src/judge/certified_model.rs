//! Settles a model that the evaluator leaves undecided for its quantifiers, by a certificate that the
//! assertions cannot be false under it.
//!
//! The reference writes the certificate and refutes its residue in processes of their own, under the panel's
//! limits. Only the checker runs here. Whatever goes wrong, the model stays undecided.

use std::process::Command;
use std::time::{Duration, Instant};

use caext_smtlib::{Script, Validity};

use crate::base::{Answer, ModelCheck, Result};
use crate::judge::{Checked, Panel};
use crate::process::{End, Process};
use crate::script::{TestCase, under_model};
use crate::solvers::Start;

impl Panel {
    /// Makes an undecided model `certified`, if there is a certificate for it.
    pub(super) fn certify_model(
        &mut self,
        case: &TestCase,
        query: usize,
        checked: &mut Checked,
    ) -> Result<()> {
        if checked.check == ModelCheck::Undecided
            && let Some(denial) = self.denial(case, query, checked)
            && self.refutes(&denial)?
        {
            checked.check = ModelCheck::Certified;
            checked.reason.clear();
        }
        Ok(())
    }

    /// The text of a script which says that an assertion is false under the model.
    fn denial(&self, case: &TestCase, query: usize, checked: &Checked) -> Option<String> {
        let (model, parsed) = (checked.model.as_ref()?, case.parsed()?);
        let terms = &parsed.with_models().terms;
        let mut assertions = parsed.query(query)?.assertions;
        assertions.retain(|&formula| !terms.is_solvability(formula));
        let deadline = Instant::now().checked_add(self.limits.time().max(Duration::from_secs(1)));
        // Its gaps may have been filled against a value that the solver lists for some term.
        if model.check(terms, &[], deadline) != Validity::Valid {
            return None;
        }
        Some(under_model::denial(terms, &assertions, model, deadline)?.to_string())
    }

    /// Whether a script of one query has a certificate that the checker accepts and the reference refutes.
    fn refutes(&mut self, text: &str) -> Result<bool> {
        let checked = |certificate: String| {
            let claim =
                caext_certificate::check(&Script::parse_tolerantly(text).ok()?, &certificate).ok()?.pop()?;
            TestCase::new(claim.residue.to_string()).ok()
        };
        let Some(residue) = self.certificate_for(text).and_then(checked) else { return Ok(false) };
        Ok(self.runners[0].ask(&residue, self.limits, Start::Reused)?[0].answer == Answer::Unsat)
    }

    fn certificate_for(&self, text: &str) -> Option<String> {
        let mut command = Command::new(self.runners[0].solver.location());
        command.args(["certify", "-", "--timeout", &self.limits.timeout_s.to_string()]);
        let output = Process::spawn(&mut command).ok()?.exchange(text.as_bytes(), None, self.limits).ok()?;
        (output.end == End::Exited(0)).then_some(output.stdout)
    }
}
