//! JUnit XML: a suite for each solver, and a case for each query. A bug that fails the gate is a
//! failure, with the formula and the command in its body. Any other, or no answer, is skipped. A gate that
//! cannot tell is an error.

use std::fmt::Write;

use caext_runners::base::{Result, State, Verdict};
use caext_runners::folder::Row;
use caext_runners::history::gate::{self, Decision};
use caext_runners::history::{BugState, FailOn, Slowdown};

use crate::Report;
use crate::escape::xml;

/// The longest formula that a failure shows.
const MOST_SHOWN: usize = 20_000;

enum Outcome {
    Passed,
    Skipped(String),
    Failed { message: String, body: String },
    Error { message: String, body: String },
}

#[derive(Clone, Default)]
struct Suite {
    cases: String,
    tests: u64,
    failures: u64,
    errors: u64,
    skipped: u64,
    time: f64,
}

impl Suite {
    fn add(&mut self, class: &str, name: &str, time: f64, outcome: Outcome) {
        self.tests += 1;
        self.time += time;
        let inner = match outcome {
            Outcome::Passed => String::new(),
            Outcome::Skipped(message) => {
                self.skipped += 1;
                format!("<skipped message=\"{}\"/>", xml(&message))
            }
            Outcome::Failed { message, body } => {
                self.failures += 1;
                element("failure", &message, &body)
            }
            Outcome::Error { message, body } => {
                self.errors += 1;
                element("error", &message, &body)
            }
        };
        let class = xml(class);
        let name = xml(name);
        let _ = writeln!(
            self.cases,
            "<testcase classname=\"{class}\" name=\"{name}\" time=\"{time}\">{inner}</testcase>"
        );
    }
}

fn element(name: &str, message: &str, body: &str) -> String {
    let lines: Vec<String> = body.lines().map(xml).collect();
    format!("<{name} message=\"{}\">{}</{name}>", xml(message), lines.join("\n"))
}

impl Report<'_> {
    pub(crate) fn junit(&self) -> Result<String> {
        let info = &self.folder.info;
        let solvers = &self.folder.info.setup.solvers;
        let position_of = |name: &str| solvers.iter().position(|solver| solver.name == name).unwrap_or(0);
        let mut suites = vec![Suite::default(); solvers.len().max(1)];
        for (suite, own) in suites.iter_mut().zip(info.campaign.iter().flat_map(|tally| &tally.solvers)) {
            let outcome = if own.given == 0 {
                Outcome::Skipped("it was given no formula".into())
            } else {
                Outcome::Passed
            };
            suite.add("fuzz", "campaign", 0.0, outcome);
        }
        let slowdowns: Vec<&Slowdown> =
            self.history.slowdowns.iter().filter(|slow| slow.is_confirmed == Some(true)).collect();
        // A lost answer is confirmed under any gate, and fails only one.
        let slowdowns =
            if crate::fail_on(self.history).contains(&FailOn::Slower) { slowdowns } else { Vec::new() };
        self.folder.entries(|entry| {
            for row in &entry.rows {
                let position = position_of(&row.solver);
                let class =
                    format!("{}.{}", solvers.get(position).map_or("", |solver| &solver.line), row.set);
                let query = if row.query > 1 { format!(" query {}", row.query) } else { String::new() };
                let outcome = self.outcome_of_row(row, &slowdowns);
                suites[position].add(&class, &format!("{}{query}", row.benchmark), row.wall_s, outcome);
            }
            Ok(())
        })?;
        // A bug that only a stored witness shows has no row.
        for bug in self.history.bugs.iter().filter(|bug| bug.findings.is_empty() && bug.state <= State::Known)
        {
            let position = bug.solvers.first().map_or(0, |name| position_of(name));
            suites[position].add("record", &bug.id, 0.0, self.outcome_of_bug(bug));
        }
        // Where it fails, the cases above say why.
        let Decision { outcome, title, doubts, .. } = &self.decision;
        match outcome {
            _ if self.history.fail_on.is_empty() => {}
            gate::Outcome::Passes => suites[0].add("gate", title, 0.0, Outcome::Passed),
            gate::Outcome::CannotTell => suites[0].add(
                "gate",
                title,
                0.0,
                Outcome::Error { message: title.clone(), body: doubts.join("\n") },
            ),
            gate::Outcome::Fails => {}
        }

        let mut text =
            String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"caext\">\n");
        for (Suite { cases, tests, failures, errors, skipped, time }, solver) in
            suites.into_iter().zip(solvers)
        {
            let counts = format!(
                "tests=\"{tests}\" failures=\"{failures}\" errors=\"{errors}\" skipped=\"{skipped}\" time=\"{time:.3}\""
            );
            let _ =
                writeln!(text, "<testsuite name=\"{}\" {counts}>\n{cases}</testsuite>", xml(&solver.name));
        }
        Ok(text + "</testsuites>\n")
    }

    fn fails(&self, bug: &BugState) -> bool {
        crate::fail_on(self.history).iter().any(|which| which.applies_to(bug.state))
    }

    fn outcome_of_bug(&self, bug: &BugState) -> Outcome {
        let place =
            bug.findings.first().map_or(format!("bug {}", bug.id), |id| format!("findings/{id}/report.md"));
        let message = format!("{}: {} {}; see {place}", bug.state, bug.solvers.join(", "), bug.summary());
        if !self.fails(bug) {
            return Outcome::Skipped(message);
        }
        let mut body = format!("Why: {}.\n", bug.reason);
        if let Some(example) = &bug.example {
            body.extend((!example.command.is_empty()).then(|| format!("Command: {}\n", example.command)));
            body.extend(example.expected.map(|answer| format!("Right answer: {answer}\n")));
            body += &format!("\n; reduced.smt2\n{}", shortened(&example.script));
        }
        Outcome::Failed { message, body }
    }

    fn outcome_of_row(&self, row: &Row, slowdowns: &[&Slowdown]) -> Outcome {
        let bugs = row.findings.split_whitespace().filter_map(|id| self.history.bug_of(id));
        let bug = bugs.min_by_key(|bug| bug.state);
        let is_this_row = |slow: &&&Slowdown| {
            (&slow.solver, &slow.set, &slow.benchmark, slow.query)
                == (&row.solver, &row.set, &row.benchmark, row.query)
        };
        match (bug, slowdowns.iter().find(is_this_row)) {
            (Some(bug), slow) if self.fails(bug) || slow.is_none() => self.outcome_of_bug(bug),
            (_, Some(slow)) => outcome_of_slowdown(slow),
            _ if row.verdict == Verdict::Unsolved => {
                Outcome::Skipped(format!("{} {}", row.answer, row.detail).trim_end().into())
            }
            _ => Outcome::Passed,
        }
    }
}

fn outcome_of_slowdown(slow: &Slowdown) -> Outcome {
    let Slowdown { solver, before_s, now_s, answer, .. } = slow;
    let message = format!("slower: {solver} took {before_s:.2} s, and now gives {answer} after {now_s:.2} s");
    Outcome::Failed { message, body: format!("Command: {}\n\n{}", slow.command, shortened(&slow.formula)) }
}

fn shortened(formula: &str) -> String {
    let shown = &formula[..formula.floor_char_boundary(MOST_SHOWN)];
    format!("{shown}{}", if shown.len() < formula.len() { "\n; cut short here" } else { "" })
}
