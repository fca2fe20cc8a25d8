//! Reads the findings of a run folder, and the faults that were folded into each.

use std::path::PathBuf;

use crate::base::{At, Kind, Result, read_versioned};
use crate::findings::{Fault, Finding, Witness};
use crate::folder::Folder;
use crate::script::TestCase;

impl Folder {
    /// The folder of a finding.
    pub fn home(&self, id: &str) -> PathBuf {
        self.path.join("findings").join(id)
    }

    pub fn findings(&self) -> Result<Vec<Finding>> {
        let mut findings = Vec::<Finding>::new();
        for entry in std::fs::read_dir(self.path.join("findings")).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let file = entry.path().join("finding.json");
            if !name.starts_with('.') && file.exists() {
                findings.push(Finding { id: name, ..read_versioned(&file)? });
            }
        }
        findings.sort_by(|a, b| (a.kind, &a.id).cmp(&(b.kind, &b.id)));
        Ok(findings)
    }

    /// Where the faults that were folded into a finding are kept.
    pub(super) fn faults_home(&self, id: &str) -> PathBuf {
        self.path.join("faults").join(id)
    }

    /// The faults of a finding that were kept, the best example first.
    pub fn faults(&self, finding: &Finding) -> Result<Vec<Fault>> {
        let mut faults = Vec::<Fault>::new();
        for entry in std::fs::read_dir(self.faults_home(&finding.id)).into_iter().flatten().flatten() {
            if entry.path().extension().is_some_and(|extension| extension == "json") {
                faults.push(read_versioned(&entry.path())?);
            }
        }
        if faults.is_empty() {
            faults.push(self.only_fault(finding)?);
        }
        faults.sort_by(|a, b| (a.reduced.rank(), &a.source().key).cmp(&(b.reduced.rank(), &b.source().key)));
        Ok(faults)
    }

    /// The fault that a finding's own files show. A folder of the first release keeps no other.
    fn only_fault(&self, finding: &Finding) -> Result<Fault> {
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
        Ok(Fault::new(reduced, original))
    }
}
