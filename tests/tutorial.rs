//! Runs the commands of the tutorial, and looks for the output that it shows.

use crate::common::*;

const TUTORIAL: &str = include_str!("../docs/tutorial.md");
const END_OF_STEP: &str = "--- end of step ---";

/// An `sh` block, and the `text` block after it if there is one.
struct Step {
    commands: &'static str,
    shown: &'static str,
}

fn steps() -> Vec<Step> {
    let mut steps = Vec::new();
    for block in TUTORIAL.split("\n```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("sh", commands) => steps.push(Step { commands, shown: "" }),
            ("text", shown) => steps.last_mut().unwrap().shown = shown,
            (language, _) => panic!("a block of `{language}` would not be tested"),
        }
    }
    steps
}

/// Whether `line` is the one that the tutorial shows, in which `...` stands for any text.
fn is_shown_as(line: &str, shown: &str) -> bool {
    let Some((start, rest)) = shown.split_once("...") else { return line == shown };
    let Some(line) = line.strip_prefix(start) else { return false };
    (0..=line.len()).filter_map(|skipped| line.get(skipped..)).any(|tail| is_shown_as(tail, rest))
}

#[test]
#[ignore = "installs solvers from PyPI"]
fn its_commands_print_what_it_shows() {
    let steps = steps();
    let script = steps.iter().map(|step| format!("{}\necho '{END_OF_STEP}'\n", step.commands));
    let outcome = Sandbox::new().write("steps", String::from_iter(script)).shell("sh -e steps 2>&1", "");
    assert_eq!(outcome.code, 0, "{}", outcome.stdout);
    let outputs = Vec::from_iter(outcome.stdout.split(END_OF_STEP));
    assert!(steps.len() > 5 && outputs.len() == steps.len() + 1, "{}", outcome.stdout);
    for (step, printed) in steps.iter().zip(outputs) {
        for shown in step.shown.lines() {
            let is_printed = printed.lines().any(|line| is_shown_as(line, shown));
            assert!(is_printed, "{}\ndoes not print\n{shown}\nbut\n{printed}", step.commands);
        }
    }
}
