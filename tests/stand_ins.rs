//! The cases in `stand-ins/`: what solvers do, and how it must be read.
//!
//! Each folder has scripts, and a `case.json` with a solver and the right reading. Where the real solver
//! cannot be made to misbehave, `solver.sh` plays it, and its first comment names the source file that
//! defines the behaviour. Crash sites and stack frames are illustrative.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::common::*;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StandIn {
    /// `{dir}` stands for the case's folder, and `{z3}` for a real Z3.
    solver: String,
    #[serde(default)]
    also: Vec<String>,
    expect: Expected,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Expected {
    answers: Option<Vec<Allowed>>,
    /// The check of the first model.
    model: Option<String>,
    /// The kinds of the solver's findings, in order.
    findings: Vec<String>,
    /// Text that some file of those findings holds.
    kept: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
enum Allowed {
    One(String),
    Any(Vec<String>),
}

impl Allowed {
    fn has(&self, answer: &String) -> bool {
        match self {
            Self::One(allowed) => allowed == answer,
            Self::Any(allowed) => allowed.contains(answer),
        }
    }
}

fn entries(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// Runs one case, and returns what differs from its expectation.
fn misreadings(folder: &Path, z3: &str) -> Vec<String> {
    let case: StandIn = serde_json::from_slice(&std::fs::read(folder.join("case.json")).unwrap()).unwrap();
    let home = shell_words::quote(folder.to_str().unwrap());
    let mut arguments = format!("run {home}/input*.smt2 --timeout 5 --reduce-time 1 --out r");
    for spec in [&case.solver].into_iter().chain(&case.also) {
        let spec = spec.replace("{dir}", &home).replace("{z3}", &shell_words::quote(z3));
        arguments += &format!(" --solver {}", shell_words::quote(&spec));
    }
    let sandbox = Sandbox::new();
    sandbox.run(&arguments);
    differences(&sandbox, case.solver.split('=').next().unwrap(), &case.expect)
}

fn differences(sandbox: &Sandbox, solver: &str, expected: &Expected) -> Vec<String> {
    let mut differences = Vec::new();
    let answers = sandbox.columns("r", solver, &["answer"]);
    if let Some(allowed) = &expected.answers
        && (allowed.len() != answers.len()
            || allowed.iter().zip(&answers).any(|(allowed, answer)| !allowed.has(answer)))
    {
        differences.push(format!("the answers are {answers:?}, not {allowed:?}"));
    }
    let model = sandbox.columns("r", solver, &["model"]).remove(0);
    if expected.model.as_ref().is_some_and(|expected| *expected != model) {
        differences.push(format!("the model is {model}"));
    }
    let mut findings = sandbox.findings("r");
    findings.retain(|finding| finding["solver"] == solver);
    let kinds: Vec<&str> = findings.iter().map(|finding| finding["kind"].as_str().unwrap()).collect();
    if kinds != expected.findings {
        differences.push(format!("the findings are {kinds:?}, not {:?}", expected.findings));
    }
    if let Some(text) = &expected.kept {
        let homes =
            findings.iter().map(|finding| sandbox.path("r/findings").join(finding["id"].as_str().unwrap()));
        let holds_text =
            |file: PathBuf| std::fs::read_to_string(file).is_ok_and(|contents| contents.contains(text));
        if !homes.flat_map(entries).any(holds_text) {
            differences.push(format!("no finding keeps {text:?}"));
        }
    }
    differences
}

fn check_cases(is_chosen: impl Fn(&Path) -> bool, z3: &str) {
    let mut failures = Vec::new();
    for folder in entries(project("tests/stand-ins")).into_iter().filter(|folder| is_chosen(folder)) {
        let name = folder.file_name().unwrap().display();
        failures.extend(misreadings(&folder, z3).iter().map(|difference| format!("{name}: {difference}")));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn is_played(folder: &Path) -> bool {
    folder.join("solver.sh").exists()
}

#[test]
fn played_solvers_are_read_rightly() {
    check_cases(is_played, "");
}

#[test]
#[ignore = "needs real solvers"]
fn real_solvers_are_read_rightly() {
    let sandbox = Sandbox::new();
    sandbox.run("solvers install z3@5.5.0");
    let listing = sandbox.run("solvers");
    let line = listing.lines().find(|line| line.starts_with("z3@5.5.0")).unwrap();
    check_cases(|folder| !is_played(folder), line[line.find('/').unwrap()..].trim_end());
}

/// The answers of a solver that `body` plays, and who is blamed.
fn play(body: &str, script: &str) -> (Vec<String>, Vec<String>) {
    let sandbox = Sandbox::new();
    sandbox.stand_in("fake", body).write("f.smt2", script);
    sandbox.run("run f.smt2 --solver 'fake=./fake {}' --no-assert-back --reduce-time 1 --out r");
    (sandbox.columns("r", "fake", &["answer"]), sandbox.blames("r"))
}

#[test]
fn a_crash_on_a_forbidden_get_model_blames_no_one() {
    let (answers, blames) = play(r#"echo unsat; grep -q get-model "$1" && kill -s SEGV $$"#, UNSAT);
    assert_eq!(answers, ["unsat"]);
    assert!(blames.is_empty());
    assert_eq!(play("echo unsat; kill -s SEGV $$", UNSAT).1, ["fake crash"]);
}

#[test]
fn only_an_option_or_a_logic_may_be_declined() {
    let declining =
        |command| format!(r#"sed -n 's/^({command}.*/unsupported/p; s/^(check-sat.*/sat/p' "$1""#);
    assert_eq!(play(&declining("set-option"), SAT).0, ["sat"]);
    assert_eq!(play(&declining("set-logic"), SAT).0, ["sat"]);
    assert_eq!(play(&declining("assert"), UNSAT).0, ["unsupported"]);
    assert_eq!(play("echo unsupported; echo sat", UNSAT).0, ["unsupported"]);
}
