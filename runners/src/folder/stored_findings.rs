//! Reads the findings of a run folder, and the faults that were folded into each.

use std::path::PathBuf;

use crate::base::{Result, read_versioned};
use crate::findings::{Finding, Witnesses};
use crate::folder::Folder;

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

    /// The witnesses of the faults of a finding that were kept, the best example first.
    pub fn witnesses(&self, finding: &Finding) -> Result<Vec<Witnesses>> {
        let mut faults = Vec::<Witnesses>::new();
        for entry in std::fs::read_dir(self.faults_home(&finding.id)).into_iter().flatten().flatten() {
            if entry.path().extension().is_some_and(|extension| extension == "json") {
                faults.push(read_versioned(&entry.path())?);
            }
        }
        if faults.is_empty() {
            faults.push(self.witnesses_in_files(finding)?);
        }
        faults.sort_by(|a, b| (a.reduced.rank(), &a.source().key).cmp(&(b.reduced.rank(), &b.source().key)));
        Ok(faults)
    }
}
