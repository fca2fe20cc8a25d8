//! What a run is compared with: a ledger, or else the findings of a baseline run.

use std::path::Path;

use super::bug::{Bug, Sighting};
use super::ledger::{Contents, Ledger};
use super::lineup::Lineup;
use super::triage::{Party, moment};
use crate::base::Result;
use crate::folder::{Folder, without_version};
use crate::solvers::Build;

#[derive(Default)]
pub struct Record {
    pub baseline: Option<Folder>,
    pub ledger: Option<Ledger>,
}

impl Record {
    pub fn open(baseline: Option<&Path>, ledger: Option<&Path>) -> Result<Self> {
        Ok(Self {
            baseline: baseline.map(Folder::open).transpose()?,
            ledger: ledger.map(Ledger::open_or_create).transpose()?,
        })
    }

    /// The solver that `tonight` is compared with: the baseline's, or else the ledger's latest other build.
    /// All runs of one night thus have the same earlier solver, in whatever order they end.
    pub(super) fn earlier_build(&self, line: &str, tonight: &Build) -> Result<Option<Build>> {
        if let Some(baseline) = &self.baseline
            && let Some(solver) = baseline.info.forerunner_of(line)
        {
            return Ok(Some(baseline.info.build_of(solver)));
        }
        let Some(ledger) = &self.ledger else { return Ok(None) };
        let mut builds = ledger.builds(line)?;
        if builds.is_empty() {
            builds = ledger.builds(without_version(line))?;
        }
        Ok(builds.iter().rfind(|build| !build.is_same_as(tonight)).or(builds.last()).cloned())
    }

    /// The bugs on record.
    pub(super) fn contents(&self, lineup: &Lineup) -> Result<Contents> {
        let baseline = match (&self.ledger, &self.baseline) {
            (Some(ledger), _) => return Ok(ledger.read()),
            (None, Some(baseline)) => baseline,
            (None, None) => return Ok(Contents::default()),
        };
        let mut contents = Contents::default();
        for finding in baseline.findings()? {
            let party = Party::of(&baseline.info, &finding);
            let mut bug = Bug::like(&finding, &party.family);
            bug.add_ids_of(&finding);
            for fault in baseline.faults(&finding)? {
                fault.witnesses().for_each(|witness| bug.add_witness(witness));
            }
            let lines = lineup.members.iter().map(|member| &member.line);
            let mut heirs: Vec<&String> =
                lines.filter(|line| without_version(line) == without_version(&party.line)).collect();
            if heirs.is_empty() || heirs.contains(&&party.line) {
                heirs = vec![&party.line];
            }
            let sighting = Sighting::new(moment(&baseline.info, &finding.version));
            bug.sightings = heirs.into_iter().map(|line| (line.clone(), sighting.clone())).collect();
            contents.bugs.push(bug);
        }
        Ok(contents)
    }
}
