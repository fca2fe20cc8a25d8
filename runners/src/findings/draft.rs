//! A finding: a fault that has been confirmed, reduced, and written up for a bug tracker.

use std::fmt::Write;
use std::time::{Duration, Instant};

use crate::base::digest;
use caext_smtlib::Status;
use serde::{Deserialize, Serialize};

use crate::base::{Answer, Evidence, Kind, ModelCheck, Result};
use crate::findings::{Fault, Witness, shape};
use crate::judge::{Blame, Conduct, Earlier, Judgement, Panel, Party, certify};
use crate::reduce::{Oracle, reduce};
use crate::script::TestCase;
use crate::solvers::Start;

/// The party that is blamed when a file's own status is wrong.
pub const STATUS: &str = ":status";
/// What stands for the solver of a disagreement, which blames no one.
pub const NOBODY: &str = ":nobody";
/// The longest formula or model that a report shows in full.
const MOST_SHOWN: usize = 20_000;
/// The longest certificate that a report holds, so that it can be pasted whole.
const MOST_INLINED: usize = 4000;

/// The contents of `finding.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finding {
    pub format: u32,
    /// The same in every run for one solver, kind and shape, whatever the solver's version.
    pub id: String,
    pub solver: String,
    pub version: String,
    pub kind: Kind,
    /// The traits of the reduced formula or the site of a crash; failing those, the options that it needs.
    pub shape: String,
    /// Where the original came from.
    pub benchmark: String,
    /// The query of `reduced.smt2` that shows the fault, from 1.
    pub query: usize,
    pub answer: Answer,
    pub expected: Option<Answer>,
    pub evidence: Option<Evidence>,
    pub command: String,
    /// The varied options without which the fault does not show.
    pub options: Vec<String>,
    pub reduced_bytes: usize,
    /// Whether a model is invalid by the solver's own word, and not by the evaluator.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_admitted: bool,
    /// The ids that earlier releases give this fault, where they differ.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub former_ids: Vec<String>,
}

/// A finding with the files of its folder.
pub struct Draft {
    pub finding: Finding,
    pub(crate) fault: Option<Fault>,
    pub original: String,
    pub reduced: String,
    /// Paragraphs of evidence, in Markdown.
    notes: Vec<String>,
    provenance: Option<String>,
    /// What the solver printed on each of the two scripts, by the name of its file.
    outputs: Vec<(&'static str, String)>,
}

/// A fault that one query of a script shows.
pub struct Suspicion<'a> {
    pub benchmark: &'a str,
    pub case: &'a TestCase,
    pub judgements: &'a [Judgement],
    pub query: usize,
    pub blame: &'a Blame,
}

impl Suspicion<'_> {
    /// Reduces the script for up to `budget`. If nothing smaller shows the fault, the original stands.
    pub fn investigate(&self, panel: &mut Panel, budget: Duration) -> Result<Draft> {
        let judgement = &self.judgements[self.query];
        let start = Instant::now();
        let earlier = panel.earlier_conduct(
            self.blame,
            (self.case, self.query),
            judgement,
            panel.limits,
            Start::Fresh,
        )?;
        let time = start.elapsed();
        let original_options = self.options(panel);
        let mut reduced = None;
        if !budget.is_zero() && self.blame.party != Party::Status {
            let mut oracle = Oracle::new(panel, self.blame, self.judgements, self.query);
            if let Some(conduct @ (Conduct::Right | Conduct::Wrong)) = earlier.clone() {
                oracle.keep_earlier(conduct, time);
            }
            reduced = reduce(&mut oracle, self.case, budget)?;
        }
        let mut draft = match &reduced {
            Some(shown) => self.draft(panel, &shown.case, shown.query, &shown.judgement),
            None => self.draft(panel, self.case, self.query, judgement),
        };
        let seconds = |judgements: &[Judgement]| match self.blame.party {
            Party::Solver(solver) => {
                judgements.iter().map(|judgement| judgement.replies[solver].wall.as_secs_f64()).sum()
            }
            _ => 0.0,
        };
        let original = Witness {
            query: self.query + 1,
            expected: judgement.truth.map(|truth| truth.0.into()),
            options: original_options,
            is_reduced: false,
            seconds: seconds(&self.judgements[..=self.query]),
            ..draft.finding.witness(self.case.text.clone())
        };
        let witness = Witness {
            options: self.options(panel),
            is_reduced: reduced.is_some(),
            seconds: reduced.map_or(original.seconds, |shown| seconds(&[shown.judgement])),
            ..draft.finding.witness(draft.reduced.clone())
        };
        draft.fault = Some(Fault::new(witness, Some(original)));
        if let (Some(Conduct::Right), Party::Solver(solver)) = (earlier, self.blame.party) {
            draft.set_apart(&panel.runners[solver].solver.line, panel.earlier[solver].as_ref());
        }
        Ok(draft)
    }

    /// The options that the blamed solver now has: those of the configuration, and the varied ones.
    fn options(&self, panel: &Panel) -> Vec<String> {
        let Party::Solver(solver) = self.blame.party else { return Vec::new() };
        let runner = &panel.runners[solver];
        [&runner.solver.spec.options[..], runner.options()].concat()
    }

    /// The finding, with `case` as its reduced script.
    fn draft(&self, panel: &Panel, case: &TestCase, query: usize, judgement: &Judgement) -> Draft {
        let kind = self.blame.kind;
        let culprit = if let Party::Solver(position) = self.blame.party { Some(position) } else { None };
        let solver = culprit.map(|position| &panel.runners[position].solver);
        let options = culprit.map_or(Vec::new(), |position| panel.runners[position].options().to_vec());
        let shape = match &self.blame.crash {
            Some(crash) => shape::of_crash(&crash.site, &options),
            None => shape::of(case, &options),
        };
        let (line, name, answer) = match self.blame.party {
            Party::Solver(position) => {
                let solver = &panel.runners[position].solver;
                (solver.line.as_str(), solver.name.as_str(), judgement.replies[position].answer)
            }
            Party::Status => ("status", STATUS, judgement.status.map_or(Answer::Unknown, Answer::from)),
            Party::Nobody => ("nobody", NOBODY, Answer::Unknown),
        };
        let shows_in_model = kind == Kind::InvalidModel
            || (kind == Kind::Crash && matches!(answer, Answer::Sat | Answer::Unknown));
        let reduced = match solver {
            Some(solver) => case.render(solver.adapter.dialect(), |number| shows_in_model && number == query),
            None => case.text.clone(),
        };
        let id = id_of(line, kind, &shape);
        let mut former_ids = self.former_ids(panel, judgement, line, &shape, &options);
        former_ids.retain(|former| *former != id);
        let finding = Finding {
            format: crate::base::FORMAT,
            id,
            solver: name.into(),
            version: solver.map_or("", |solver| &solver.version).into(),
            kind,
            shape,
            benchmark: self.benchmark.into(),
            query: query + 1,
            answer,
            expected: judgement.truth.map(|truth| truth.0.into()),
            evidence: judgement.truth.map(|truth| truth.1),
            command: solver
                .map_or(String::new(), |solver| solver.shown_command("reduced.smt2", case.is_incremental)),
            options,
            reduced_bytes: reduced.len(),
            is_admitted: kind == Kind::InvalidModel
                && culprit.is_some_and(|position| judgement.models[position].check != ModelCheck::Invalid),
            former_ids,
        };
        let runs = [("output.txt", judgement), ("original-output.txt", &self.judgements[self.query])];
        let output_of = |(file, judgement): (&'static str, &Judgement)| {
            Some((file, judgement.replies[culprit?].transcript.as_deref()?.to_owned()))
        };
        Draft {
            finding,
            fault: None,
            original: self.case.text.clone(),
            reduced,
            notes: notes(panel, judgement, kind, culprit),
            provenance: solver.and_then(|solver| solver.provenance()),
            outputs: runs.into_iter().filter_map(output_of).collect(),
        }
    }

    /// Release 0.1.0 spells a crash's site more coarsely, files a disagreement under the first solver that
    /// says `sat`, and leaves a script of other theories in those theories.
    fn former_ids(
        &self,
        panel: &Panel,
        judgement: &Judgement,
        line: &str,
        shape: &str,
        options: &[String],
    ) -> Vec<String> {
        let first_sat = judgement.replies.iter().position(|reply| reply.answer == Answer::Sat);
        let line = match (self.blame.party, first_sat) {
            (Party::Nobody, Some(position)) => &panel.runners[position].solver.line,
            _ => line,
        };
        let mut shapes = Vec::new();
        match &self.blame.crash {
            Some(crash) => shapes.push(shape::of_crash(&crash.former_site, options)),
            None => {
                shapes.push(shape.to_owned());
                let is_foreign = self.case.script().is_none_or(|script| !script.is_understood());
                shapes
                    .extend(is_foreign.then(|| shape::of(self.case, options)).filter(|other| other != shape));
            }
        }
        shapes.iter().map(|shape| id_of(line, self.blame.kind, shape)).collect()
    }
}

fn id_of(line: &str, kind: Kind, shape: &str) -> String {
    let key = [line, &kind.to_string(), shape].join("\n");
    format!("{line}-{kind}-{}", &digest(key.as_bytes())[..8])
}

fn notes(panel: &Panel, judgement: &Judgement, kind: Kind, culprit: Option<usize>) -> Vec<String> {
    let name = |solver: usize| code(&panel.runners[solver].solver.name);
    let model = |solver: usize| block("smt2", judgement.replies[solver].model.as_deref().unwrap_or(""));
    match (kind, culprit) {
        (Kind::Crash, Some(n)) => {
            let reply = &judgement.replies[n];
            vec![block("text", reply.transcript.as_deref().unwrap_or(&reply.detail))]
        }
        (Kind::InvalidModel, Some(n)) if judgement.models[n].check != ModelCheck::Invalid => {
            let complaint = judgement.replies[n].model_complaint.as_deref().unwrap_or("");
            vec!["The solver finds its own model invalid:".into(), block("text", complaint), model(n)]
        }
        (Kind::InvalidModel, Some(n)) => vec![
            format!("By an evaluator that shares no code with any solver, {}:", judgement.models[n].reason),
            model(n),
        ],
        (Kind::Disagreement, _) => {
            let answers =
                judgement.replies.iter().enumerate().filter_map(|(n, reply)| {
                    Some(format!("- {} answers `{}`", name(n), reply.answer.status()?))
                });
            vec![
                "Nothing shows who is right, so no one is blamed.".into(),
                answers.collect::<Vec<_>>().join("\n"),
            ]
        }
        _ => {
            let prover = judgement.models.iter().position(|model| model.check == ModelCheck::Valid);
            let reason = judgement.truth.map(|truth| truth.1.explanation().to_owned());
            reason
                .into_iter()
                .chain(prover.map(|n| format!("The model, from {}:\n\n{}", name(n), model(n))))
                .collect()
        }
    }
}

/// Text in Markdown's backticks, whatever it holds.
pub fn code(text: &str) -> String {
    let (fence, text) = (fence(text, 1), text.replace(['\n', '\r'], " "));
    if fence.len() > 1 { format!("{fence} {text} {fence}") } else { format!("`{text}`") }
}

fn block(language: &str, text: &str) -> String {
    let (fence, shown) = (fence(text, 3), &text[..text.floor_char_boundary(MOST_SHOWN)]);
    format!(
        "{fence}{language}\n{}{}\n{fence}",
        shown.trim().replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), " "),
        if shown.len() < text.len() { "\n; cut short here" } else { "" }
    )
}

fn fence(text: &str, least: usize) -> String {
    "`".repeat(text.split(|c| c != '`').map(|run| run.len() + 1).fold(least, usize::max))
}

impl Finding {
    /// What shows that it is a fault. `evidence` is only that for the right answer.
    pub fn grounds(&self) -> String {
        match (self.kind, self.evidence) {
            (Kind::Crash, _) => "crash".into(),
            (Kind::InvalidModel, _) if self.is_admitted => "own check".into(),
            (Kind::InvalidModel, _) => "evaluator".into(),
            (_, evidence) => evidence.map_or("none".into(), |evidence| evidence.to_string()),
        }
    }

    /// What went wrong, in a few words.
    pub fn summary(&self) -> &'static str {
        self.kind.summary()
    }

    /// Its reduced script as a witness, as yet without a key.
    pub(crate) fn witness(&self, script: String) -> Witness {
        Witness {
            key: String::new(),
            kind: self.kind,
            query: self.query,
            expected: self.expected,
            options: self.options.clone(),
            is_reduced: true,
            benchmark: self.benchmark.clone(),
            command: self.command.clone(),
            seconds: 0.0,
            script,
        }
    }
}

impl Draft {
    /// Gives a regression an id of its own, so that it is not folded into an old bug of its shape.
    fn set_apart(&mut self, line: &str, earlier: Option<&Earlier>) {
        let finding = &mut self.finding;
        let build = earlier.map_or("", |earlier| &earlier.build);
        let id = id_of(line, finding.kind, &format!("{}\nright in {build}", finding.shape));
        finding.former_ids.push(std::mem::replace(&mut finding.id, id));
    }

    /// The files of the finding's folder, by name. Each wrong `sat` gets a certificate, or the reason why not.
    pub fn files(mut self, timeout: Duration) -> Vec<(&'static str, String)> {
        let mut files = Vec::new();
        if self.finding.kind == Kind::WrongSat {
            match self.certificate(timeout) {
                Ok(text) => files.push(("certificate.smt2", text)),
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
        files
    }

    fn certificate(&mut self, timeout: Duration) -> std::result::Result<String, String> {
        let case = TestCase::new(self.reduced.clone()).map_err(|error| error.to_string())?;
        let script = case.script().ok_or("the reference cannot read the formula")?;
        let certificate =
            certify::checked(script, self.finding.query - 1, timeout).map_err(|reason| reason.to_string())?;
        let mut note = String::from(
            "`certificate.smt2` proves `unsat` without any array reasoning. It holds the formula with array operators as plain functions",
        );
        note += if certificate.rules.is_empty() {
            ", which is unsatisfiable even so.\n"
        } else {
            ", and these lemmas.\n\n"
        };
        for rule in certificate.rules.iter().collect::<std::collections::BTreeSet<_>>() {
            let count = certificate.rules.iter().filter(|other| *other == rule).count();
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
        let text = certify::file(&[certificate]);
        self.notes.push(if text.len() <= MOST_INLINED {
            block("smt2", &text)
        } else {
            "It is too long to show here, so attach the file.".into()
        });
        Ok(text)
    }

    fn report(&self) -> String {
        let finding = &self.finding;
        let mut facts = Vec::new();
        if !finding.command.is_empty() {
            facts.extend([("Version", code(&finding.version)), ("Command", code(&finding.command))]);
        }
        facts.extend(
            (self.reduced.matches("(check-sat").count() > 1).then(|| ("Query", finding.query.to_string())),
        );
        facts.extend((finding.solver != NOBODY).then(|| ("Answer given", format!("`{}`", finding.answer))));
        facts.push((
            "Right answer",
            finding
                .expected
                .and_then(Answer::status)
                .map_or("not known".into(), |status: Status| format!("`{status}`")),
        ));
        let facts: Vec<String> = facts.iter().map(|(name, value)| format!("- **{name}:** {value}")).collect();

        let title = format!("# {} {} ({})", code(&finding.solver), finding.summary(), code(&finding.shape));
        let credit = format!("Found by caext {}; finding {}.", env!("CARGO_PKG_VERSION"), code(&finding.id));
        let parts = [title, facts.join("\n")].into_iter().chain(self.provenance.clone());
        let parts = parts.chain([
            "## Formula (`reduced.smt2`)".into(),
            block("smt2", &self.reduced),
            "## Evidence".into(),
        ]);
        parts.chain(self.notes.iter().cloned()).chain([credit]).collect::<Vec<_>>().join("\n\n") + "\n"
    }
}
