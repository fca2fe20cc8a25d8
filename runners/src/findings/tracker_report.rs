//! The files of a finding's folder. Its `report.md` can be pasted into a bug tracker as it is.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::identity::NOBODY;
use super::markdown::{block, code};
use crate::base::{Answer, Error, Evidence, Kind, ModelCheck, Result};
use crate::findings::{Finding, Witnesses};
use crate::judge::{Fault, Judgement, Panel, SolverId, certify, reference};
use crate::process::Limits;

/// The longest certificate that a report holds, so that it can be pasted whole.
const MOST_INLINED: usize = 4000;

/// A finding with the files of its folder.
pub struct FindingFiles {
    pub finding: Finding,
    pub(crate) witnesses: Option<Witnesses>,
    pub original: String,
    pub reduced: String,
    /// The assertions of the reduced query that refute it, if it took a core to find them.
    pub(super) core: Option<Vec<usize>>,
    /// Paragraphs of evidence, in Markdown.
    pub(super) notes: Vec<String>,
    pub(super) provenance: Option<String>,
    /// What the solver printed on each of the two scripts, by the name of its file.
    pub(super) outputs: Vec<(&'static str, String)>,
}

impl FindingFiles {
    /// The files of the finding's folder, by name. Each wrong `sat` gets a certificate, or the reason why not.
    pub fn finish(mut self, panel: &Panel, limits: Limits) -> Result<Vec<(&'static str, String)>> {
        let mut files = Vec::new();
        if self.finding.kind == Kind::WrongSat {
            let outcome = match reference::certificate(
                &panel.own,
                &self.reduced,
                self.finding.query - 1,
                self.core.as_deref(),
                limits,
            ) {
                Err(Error::Interrupted) => Err("the run was stopped".into()),
                outcome => outcome?,
            };
            match outcome {
                Ok(text) => {
                    self.explain(&text);
                    files.push(("certificate.smt2", text));
                }
                Err(reason) => self.notes.push(format!("There is no certificate: {}.", code(&reason))),
            }
        }
        let json = serde_json::to_string_pretty(&self.finding).unwrap_or_default() + "\n";
        files.extend([
            ("report.md", self.report()),
            ("finding.json", json),
            ("original.smt2", self.original),
            ("reduced.smt2", self.reduced),
        ]);
        files.extend(self.outputs);
        Ok(files)
    }

    fn explain(&mut self, certificate: &str) {
        let rules = certify::rules_in(certificate);
        let mut note = String::from(
            "`certificate.smt2` proves `unsat` without any array reasoning. It holds the formula with array operators as plain functions",
        );
        note +=
            if rules.is_empty() { ", which is unsatisfiable even so.\n" } else { ", and these lemmas.\n\n" };
        for rule in rules.iter().collect::<BTreeSet<_>>() {
            let count = rules.iter().filter(|other| *other == rule).count();
            let _ = writeln!(
                note,
                "- {rule}{}: {}",
                if count > 1 { format!(" ({count} times)") } else { String::new() },
                certify::explanation(rule)
            );
        }
        self.notes.retain(|note| note != Evidence::Reference.explanation());
        self.notes.push(note + "\nAny solver can refute it. To check the lemmas too, run `caext check-certificate reduced.smt2 certificate.smt2`.");
        self.finding.evidence = self.finding.evidence.min(Some(Evidence::Certificate));

        self.notes.push(if certificate.len() <= MOST_INLINED {
            block("smt2", certificate)
        } else {
            "It is too long to show here, so attach the file.".into()
        });
    }

    fn report(&self) -> String {
        let finding = &self.finding;
        let mut facts = Vec::new();
        let mut fact = |name: &str, value: String| facts.push(format!("- **{name}:** {value}"));
        if !finding.command.is_empty() {
            fact("Version", code(&finding.version));
            fact("Command", code(&finding.command));
        }
        if let Some(needs) = finding.needs {
            fact("Needs", needs.to_string());
        }
        if self.reduced.matches("(check-sat").count() > 1 {
            fact("Query", finding.query.to_string());
        }
        if finding.subject() != NOBODY {
            fact("Answer given", format!("`{}`", finding.answer));
        }
        match finding.expected.and_then(Answer::status) {
            Some(status) => fact("Right answer", format!("`{status}`")),
            None => fact("Right answer", "not known".into()),
        }

        let title = format!("# {} {} ({})", code(finding.subject()), finding.summary(), code(&finding.shape));
        let mut paragraphs = vec![title, facts.join("\n")];
        paragraphs.extend(self.provenance.clone());
        paragraphs.push("## Formula (`reduced.smt2`)".into());
        paragraphs.push(block("smt2", &self.reduced));
        paragraphs.push("## Evidence".into());
        paragraphs.extend(self.notes.iter().cloned());
        paragraphs.push(format!(
            "Found by caext {}; finding {}.",
            env!("CARGO_PKG_VERSION"),
            code(&finding.id)
        ));
        paragraphs.join("\n\n") + "\n"
    }
}

/// The paragraphs of evidence for a fault.
pub(super) fn notes(panel: &Panel, judgement: &Judgement, fault: &Fault) -> Vec<String> {
    let mut notes = evidence(panel, judgement, fault);
    if fault.party.culprit().is_some_and(|solver| judgement.right_when_plain.contains(&solver)) {
        notes.push("The solver is right on this script as caext prints it, so how the script is spelled matters. If it can be read in two ways, the mistake may be caext's.".into());
    }
    notes
}

fn evidence(panel: &Panel, judgement: &Judgement, fault: &Fault) -> Vec<String> {
    let name = |solver: SolverId| code(&panel.solver(solver).name);
    let model = |solver: SolverId| block("smt2", judgement.replies[solver].model.as_deref().unwrap_or(""));
    let kind = fault.kind;
    match (kind, fault.party.solver()) {
        (Kind::Crash, Some(n)) => {
            let reply = &judgement.replies[n];
            vec![block("text", reply.transcript.as_deref().unwrap_or(&reply.detail))]
        }
        (_, Some(n))
            if let Some(complaint) = &judgement.replies[n].complaint
                && complaint.kind == kind
                && judgement.models[n].check != ModelCheck::Invalid =>
        {
            let mut notes =
                vec![format!("The solver {}:", complaint.summary()), block("text", &complaint.words)];
            notes.extend(judgement.replies[n].model.is_some().then(|| model(n)));
            notes
        }
        (Kind::InvalidModel, Some(n)) => vec![
            format!("By an evaluator that shares no code with any solver, {}:", judgement.models[n].reason),
            model(n),
        ],
        (Kind::WrongValue | Kind::WrongCore | Kind::WrongInterpolant, Some(n)) => {
            let Some(fault) = judgement.replies[n].probe_fault() else { return Vec::new() };
            let mut notes = vec![
                "By an evaluator that shares no code with any solver:".into(),
                block("text", &fault.reason),
                block("smt2", &fault.exhibit),
            ];
            if kind == Kind::WrongValue {
                notes.push(format!("Its model:\n\n{}", model(n)));
            }
            notes
        }
        (Kind::Disagreement, Some(n)) => vec![format!(
            "{} answers `{}`, and its earlier build gives the opposite answer. One of them is wrong, and nothing shows which.",
            name(n),
            judgement.replies[n].answer
        )],
        (Kind::Disagreement, None) => {
            let mut answers = Vec::new();
            for (n, reply) in judgement.ids().zip(&judgement.replies) {
                if let Some(status) = reply.answer.status() {
                    answers.push(format!("- {} answers `{status}`", name(n)));
                }
            }
            let doubt = if judgement.is_misread {
                "Several solvers agree with each other on this script, and with caext on the script as caext prints it. So the question is how to read it, and no one is blamed."
            } else {
                "Nothing shows who is right, so no one is blamed."
            };
            vec![doubt.into(), answers.join("\n")]
        }
        _ => {
            let mut notes = Vec::new();
            if let Some(evidence) = judgement.evidence() {
                notes.push(evidence.explanation().to_owned());
            }
            if let Some(n) = judgement.prover() {
                notes.push(format!("The model, from {}:\n\n{}", name(n), model(n)));
            }
            notes
        }
    }
}
