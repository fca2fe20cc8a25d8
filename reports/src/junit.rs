//! JUnit XML: a suite for each solver, and a case for each query. A new finding is a failure; a known
//! one, or no answer, is skipped.

use std::fmt::Write;

use caext_runners::folder::Row;
use caext_runners::{Result, Verdict};

use crate::escape::xml;
use crate::{Novelty, Report};

#[derive(Clone, Default)]
struct Suite {
    cases: String,
    tests: u64,
    failures: u64,
    skipped: u64,
    time: f64,
}

impl Suite {
    fn add(&mut self, class: &str, name: &str, time: f64, outcome: Option<(&str, String)>) {
        let body = outcome
            .as_ref()
            .map_or(String::new(), |(element, message)| format!("<{element} message=\"{}\"/>", xml(message)));
        let _ = writeln!(
            self.cases,
            "<testcase classname=\"{}\" name=\"{}\" time=\"{time}\">{body}</testcase>",
            xml(class),
            xml(name)
        );
        (self.tests, self.time) = (self.tests + 1, self.time + time);
        self.failures += u64::from(matches!(outcome, Some(("failure", _))));
        self.skipped += u64::from(matches!(outcome, Some(("skipped", _))));
    }
}

impl Report<'_> {
    pub(crate) fn junit(&self) -> Result<String> {
        let (info, solvers) = (&self.folder.info, &self.folder.info.setup.solvers);
        let mut suites = vec![Suite::default(); solvers.len()];
        for (suite, own) in suites.iter_mut().zip(info.campaign.iter().flat_map(|tally| &tally.solvers)) {
            suite.add(
                "fuzz",
                "campaign",
                0.0,
                (own.given == 0).then(|| ("skipped", "it was given no formula".into())),
            );
        }
        self.folder.entries(|entry| {
            for row in &entry.rows {
                let name = if row.query > 1 {
                    format!("{} query {}", row.benchmark, row.query)
                } else {
                    row.benchmark.clone()
                };
                let own = suites.iter_mut().zip(solvers).filter(|(_, solver)| solver.name == row.solver);
                own.for_each(|(suite, solver)| {
                    suite.add(&format!("{}.{}", solver.line, row.set), &name, row.wall_s, self.outcome(row))
                });
            }
            Ok(())
        })?;
        let mut text =
            String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"caext\">\n");
        for (Suite { cases, tests, failures, skipped, time }, solver) in suites.into_iter().zip(solvers) {
            let counts = format!(
                "tests=\"{tests}\" failures=\"{failures}\" errors=\"0\" skipped=\"{skipped}\" time=\"{time:.3}\""
            );
            let _ =
                writeln!(text, "<testsuite name=\"{}\" {counts}>\n{cases}</testsuite>", xml(&solver.name));
        }
        Ok(text + "</testsuites>\n")
    }

    fn outcome(&self, row: &Row) -> Option<(&'static str, String)> {
        let own = self
            .comparison
            .findings
            .iter()
            .find(|listed| row.findings.split(' ').any(|id| id == listed.finding.id));
        match own {
            Some(listed) => {
                let message = format!(
                    "{} {}; see findings/{}/report.md",
                    listed.finding.solver,
                    listed.finding.summary(),
                    listed.finding.id
                );
                Some(if listed.novelty == Novelty::New {
                    ("failure", message)
                } else {
                    ("skipped", format!("known: {message}"))
                })
            }
            None => (row.verdict == Verdict::Unsolved)
                .then(|| ("skipped", format!("{} {}", row.answer, row.detail).trim_end().into())),
        }
    }
}
