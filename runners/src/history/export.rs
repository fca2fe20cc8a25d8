//! A bug as a regression test, in the form in which each solver's project keeps them.

use caext_smtlib::{Status, sexp};

use super::{Bug, Record};
use crate::base::{Answer, At, Kind, Result, refuse};
use crate::findings::Witness;
use crate::judge::{Effort, Panel, Policy};
use crate::process::Limits;
use crate::script::{Dialect, TestCase};
use crate::solvers::{Build, Finder, is_setting};

const LIMITS: Limits = Limits::new(30.0, 8 << 30);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Project {
    Z3,
    Cvc5,
    Bitwuzla,
}

pub struct TestFile {
    pub name: String,
    pub text: String,
}

/// A witness with the right answer to each of its queries.
pub struct Export<'a> {
    bug: &'a Bug,
    project: Project,
    witness: &'a Witness,
    case: TestCase,
    answers: Vec<Status>,
    /// The latest build on record that showed the bug.
    faulty: Option<&'a Build>,
    /// The options that the solver had, if they are this project's.
    options: Vec<String>,
}

impl Project {
    fn family(self) -> &'static str {
        match self {
            Self::Z3 => "z3",
            Self::Cvc5 => "cvc5",
            Self::Bitwuzla => "bitwuzla",
        }
    }
}

impl<'a> Export<'a> {
    pub fn new(bug: &'a Bug, record: &'a Record, project: Project, finder: &Finder) -> Result<Self> {
        let Some(witness) = bug.example() else { refuse!("{} has no witness", bug.id) };
        let Ok(case) = TestCase::new(witness.script.clone()) else {
            refuse!("the witness of {} cannot be read", bug.id)
        };
        if witness.kind.needs_probe() || (witness.is_reduced && !case.probes.is_empty()) {
            refuse!(
                "{} shows only when more than answers is asked for, so a test of answers would pass; use its witness",
                bug.id
            )
        }
        let mut known = vec![None; witness.query - 1];
        known.push(witness.truth().filter(|_| witness.kind != Kind::Disagreement));
        let reference = finder.reference()?;
        let mut panel = Panel::new(&reference, vec![reference.clone()]);
        let mut answers = Vec::new();
        for (query, judgement) in
            panel.judge(&case, &known, &Policy::new(Effort::Full, LIMITS))?.iter().enumerate()
        {
            let Some(truth) = judgement.truth else {
                refuse!(
                    "the right answer to query {} of {} is not known, and a test must state it",
                    query + 1,
                    bug.id
                )
            };
            answers.push(truth.status);
        }
        let faulty = bug.lifetimes.iter().find_map(|(line, lifetime)| {
            record.solvers.get(line)?.latest_first().find(|build| lifetime.shown_by.contains(&build.id))
        });
        let mut options = Vec::new();
        if bug.family == project.family() {
            let in_command = bug.lifetimes.values().next().map_or(&[][..], |lifetime| &lifetime.options);
            let words = in_command
                .iter()
                .chain(&witness.options)
                .filter(|option| !is_setting(option))
                .flat_map(|option| option.split_whitespace());
            options.extend(words.map(String::from));
        }
        Ok(Self { bug, project, witness, case, answers, faulty, options })
    }

    pub fn files(&self) -> Vec<TestFile> {
        let file = |extension: &str, text| TestFile { name: format!("{}.{extension}", self.bug.id), text };
        let mut files = vec![file("smt2", self.script())];
        if self.project == Project::Z3 {
            files.push(file(
                "expected.out",
                self.answers.iter().map(|answer| format!("{answer}\n")).collect(),
            ));
        }
        files
    }

    /// Runs the test on the faulty build, as its project would. Returns a warning unless it fails there.
    pub fn try_on_faulty_build(&self, finder: &Finder) -> Result<Option<String>> {
        let untried = |why| Ok(Some(format!("The test was not tried on the faulty build: {why}.")));
        let Some(build) = self.faulty else { return untried("the ledger no longer lists one".into()) };
        let solver = match build.revive(finder) {
            Ok(solver) => solver,
            Err(error) => return untried(format!("{} cannot be run: {error}", build.title())),
        };
        let replies = if self.bug.family == self.project.family() {
            solver.without(&solver.spec.all_options()).answer_as_it_stands(
                &self.script(),
                &self.flags(),
                self.answers.len(),
                LIMITS,
            )
        } else {
            solver.with_options(&self.witness.options).answer_as_it_stands(
                &self.script(),
                &[],
                self.answers.len(),
                LIMITS,
            )
        };
        let passes = replies.at(&build.name)?.iter().zip(&self.answers).all(|(reply, &right)| {
            reply.answer == Answer::from(right) && reply.crash.is_none() && reply.complaint.is_none()
        });
        Ok(passes.then(|| {
            format!("The test passes on the faulty build, {}, so it would not catch this bug.", build.title())
        }))
    }

    fn script(&self) -> String {
        let flags = self.flags().join(" ");
        match self.project {
            Project::Z3 => self.for_z3(),
            Project::Cvc5 => {
                let expectations: String =
                    self.answers.iter().map(|answer| format!("; EXPECT: {answer}\n")).collect();
                let command_line = format!("; COMMAND-LINE: {flags}");
                format!(
                    "{}\n{expectations}{}{}",
                    command_line.trim_end(),
                    self.remarks(),
                    self.commands(true, false)
                )
            }
            Project::Bitwuzla => {
                let needs = if flags.is_empty() { String::new() } else { format!("; Run it with {flags}\n") };
                self.remarks() + &needs + &self.commands(true, true)
            }
        }
    }

    /// The flags that the project's test driver gives the solver. Z3's gives none.
    fn flags(&self) -> Vec<&str> {
        let mut flags: Vec<&str> = self.options.iter().map(String::as_str).collect();
        let checks_models = self.witness.kind == Kind::InvalidModel;
        match self.project {
            Project::Z3 => flags.clear(),
            Project::Cvc5 => {
                let has_floats = self.mentions(&["FloatingPoint", "Float16", "Float128", "fp", "to_fp"]);
                flags.extend(self.case.is_incremental.then_some("--incremental"));
                flags.extend(self.mentions(&["const"]).then_some("--arrays-exp"));
                flags.extend(has_floats.then_some("--fp-exp"));
                flags.extend(checks_models.then_some("--check-models"));
            }
            Project::Bitwuzla => flags.extend(checks_models.then_some("--check-model")),
        }
        flags
    }

    fn for_z3(&self) -> String {
        let mut settings: Vec<&str> = self.options.iter().map(String::as_str).collect();
        settings.extend((self.witness.kind == Kind::InvalidModel).then_some("model_validate=true"));
        let setting = |option: &str| match option.split_once('=') {
            Some((name, value)) => format!("(set-option :{name} {value})\n"),
            None => format!("; Needs the flag {option}\n"),
        };
        self.remarks() + &settings.into_iter().map(setting).collect::<String>() + &self.commands(false, false)
    }

    fn mentions(&self, words: &[&str]) -> bool {
        let text = &self.case.text;
        let trees = sexp::read_all(text).unwrap_or_default();
        let mut parts = trees.iter().flat_map(|tree| tree.root(text).descendants());
        parts.any(|part| part.word().is_some_and(|word| words.contains(&word)))
    }

    /// Comments on where the test came from. Only what a user cannot have written goes in whole, since
    /// test drivers read their directives from comments.
    fn remarks(&self) -> String {
        let url = self.bug.url.split_whitespace().next().map_or(String::new(), |url| format!("; {url}\n"));
        format!("; Found by caext: {}\n{url}", self.bug.id)
    }

    fn commands(&self, needs_logic: bool, states_status: bool) -> String {
        let settings = self.witness.options.iter().filter(|option| is_setting(option)).cloned().collect();
        let rendered = self.case.render(&Dialect { settings, ..Dialect::standard(needs_logic) }, |_| false);
        let mut answers = self.answers.iter();
        let mut text = String::new();
        for tree in sexp::read_all(&rendered).unwrap_or_default() {
            let command = tree.root(&rendered);
            if command.text().starts_with("(set-option :produce-models") {
                continue;
            }
            if states_status && command.head().is_some_and(|head| head.starts_with("check-sat")) {
                text.extend(answers.next().map(|answer| format!("(set-info :status {answer})\n")));
            }
            text.extend([command.text(), "\n"]);
        }
        text
    }
}
