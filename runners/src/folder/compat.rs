//! What run folders of earlier releases lack.

use crate::base::{At, Kind, Result};
use crate::findings::{Finding, Witness, Witnesses};
use crate::folder::{Answers, Folder, RunInfo, SolverTally};
use crate::script::TestCase;

impl Folder {
    /// The witnesses that a finding's own files hold. A folder of the first release of 0.1.0 keeps no others.
    pub(super) fn witnesses_in_files(&self, finding: &Finding) -> Result<Witnesses> {
        let read = |name: &str| {
            let path = self.home(&finding.id).join(name);
            caext_smtlib::source::read(&path).at(&path)
        };
        let solver = self.info.setup.solvers.iter().find(|solver| solver.name == finding.solver);
        let mut reduced = finding.witness(read("reduced.smt2")?);
        reduced.options.splice(..0, solver.iter().flat_map(|solver| solver.spec.options.iter().cloned()));
        // Which of the original's queries showed the fault is not recorded. Its options are not either,
        // and only a wrong answer keeps the right one through reduction.
        let is_plain =
            self.info.campaign.is_none() || solver.is_some_and(|solver| solver.spec.vary.is_empty());
        let expected = finding.expected.filter(|_| matches!(finding.kind, Kind::WrongSat | Kind::WrongUnsat));
        let original = read("original.smt2").ok().and_then(|text| TestCase::new(text).ok());
        let original = original.filter(|case| is_plain && case.queries() == 1);
        let original = original.map(|case| Witness {
            script: case.text,
            query: 1,
            expected,
            is_reduced: false,
            ..reduced.clone()
        });
        Ok(Witnesses::new(reduced, original))
    }
}

impl SolverTally {
    /// A campaign of 0.1.0 counts only formulas for each solver, and not how many of its answers were judged.
    pub(super) fn answers(&self) -> Answers {
        if self.answers.queries > 0 {
            return self.answers;
        }
        Answers { queries: self.given, answered: self.solved, ..Answers::default() }
    }
}

impl RunInfo {
    /// When the run started. One of 0.1.0 records that only to the second.
    pub(crate) fn start_ms(&self) -> u64 {
        let stated = humantime::parse_rfc3339(&self.started).ok();
        let since_1970 = stated.and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
        if self.started_ms > 0 {
            self.started_ms
        } else {
            since_1970.map_or(0, |time| time.as_millis() as u64)
        }
    }
}
