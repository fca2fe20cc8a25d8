//! A bug as a regression test, in the form in which each solver's project keeps them.

use std::time::Duration;

use caext_reference::{Options, Solver};
use caext_smtlib::{Status, sexp};

use super::Bug;
use crate::base::{Answer, Kind, Result, refuse};
use crate::findings::Witness;
use crate::script::TestCase;

/// The time for the reference on each query whose answer the witness does not record.
const TIME: Duration = Duration::from_secs(10);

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
struct Test<'a> {
    bug: &'a Bug,
    witness: &'a Witness,
    case: TestCase,
    answers: Vec<Status>,
    /// The witness's options, if they are this project's.
    options: Vec<String>,
}

/// The files of the test.
pub fn export(bug: &Bug, project: Project) -> Result<Vec<TestFile>> {
    let Some(witness) = bug.example() else { refuse!("{} has no witness", bug.id) };
    let Ok(case) = TestCase::new(witness.script.clone()) else {
        refuse!("the witness of {} cannot be read", bug.id)
    };
    if matches!(witness.kind, Kind::WrongValue | Kind::WrongCore)
        || (witness.is_reduced && !case.probes.is_empty())
    {
        refuse!(
            "{} shows only when values or cores are asked for, so a test of answers would pass; use its witness",
            bug.id
        )
    }
    let mut answers = Vec::new();
    for query in 0..case.queries() {
        let recorded = witness.expected.and_then(Answer::status).filter(|_| query + 1 == witness.query);
        let Some(answer) = recorded.or_else(|| solve(&case, query)) else {
            refuse!(
                "the right answer to query {} of {} is not known, and a test must state it",
                query + 1,
                bug.id
            )
        };
        answers.push(answer);
    }
    let family = match project {
        Project::Z3 => "z3",
        Project::Cvc5 => "cvc5",
        Project::Bitwuzla => "bitwuzla",
    };
    let options = witness.options.iter().filter(|_| bug.family == family);
    let options = options.flat_map(|option| option.split_whitespace()).map(String::from).collect();
    let test = Test { bug, witness, case, answers, options };
    let file = |extension: &str, text| TestFile { name: format!("{}.{extension}", bug.id), text };
    Ok(match project {
        Project::Z3 => {
            let expected = test.answers.iter().map(|answer| format!("{answer}\n")).collect();
            vec![file("smt2", test.for_z3()), file("expected.out", expected)]
        }
        Project::Cvc5 => vec![file("smt2", test.for_cvc5())],
        Project::Bitwuzla => vec![file("smt2", test.for_bitwuzla())],
    })
}

fn solve(case: &TestCase, query: usize) -> Option<Status> {
    let mut script = case.parsed()?.alone(query)?;
    let mut options = Options::default();
    options.timeout = Some(TIME);
    let assertions = script.roots();
    Solver::solve(&mut script.terms, &assertions, options).ok()?.status()
}

impl Test<'_> {
    fn for_z3(&self) -> String {
        let mut settings: Vec<&str> = self.options.iter().map(String::as_str).collect();
        settings.extend((self.witness.kind == Kind::InvalidModel).then_some("model_validate=true"));
        let setting = |option: &str| match option.split_once('=') {
            Some((name, value)) => format!("(set-option :{name} {value})\n"),
            None => format!("; Needs the flag {option}\n"),
        };
        self.remarks() + &settings.into_iter().map(setting).collect::<String>() + &self.commands(false, false)
    }

    fn for_cvc5(&self) -> String {
        let mut flags: Vec<&str> = self.options.iter().map(String::as_str).collect();
        flags.extend(self.case.is_incremental.then_some("--incremental"));
        flags.extend(self.mentions(&["const"]).then_some("--arrays-exp"));
        flags.extend(
            self.mentions(&["FloatingPoint", "Float16", "Float128", "fp", "to_fp"]).then_some("--fp-exp"),
        );
        flags.extend((self.witness.kind == Kind::InvalidModel).then_some("--check-models"));
        let expectations: String =
            self.answers.iter().map(|answer| format!("; EXPECT: {answer}\n")).collect();
        let command_line = format!("; COMMAND-LINE: {}", flags.join(" "));
        format!("{}\n{expectations}{}{}", command_line.trim_end(), self.remarks(), self.commands(true, false))
    }

    fn for_bitwuzla(&self) -> String {
        let mut flags: Vec<&str> = self.options.iter().map(String::as_str).collect();
        flags.extend((self.witness.kind == Kind::InvalidModel).then_some("--check-model"));
        let needs =
            if flags.is_empty() { String::new() } else { format!("; Run it with {}\n", flags.join(" ")) };
        self.remarks() + &needs + &self.commands(true, true)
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
        let adapter =
            if needs_logic { &crate::solvers::adapters::OTHER } else { &crate::solvers::adapters::REFERENCE };
        let rendered = self.case.render(adapter.dialect(), |_| false);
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
