//! What a run is compared with: the bugs and builds of a ledger, or else those of a baseline run.

use std::collections::{BTreeMap, BTreeSet};

use super::bug::Bug;
use super::tested_builds::{TestedBuild, TestedBuilds};
use crate::folder::without_version;
use crate::solvers::Build;

#[derive(Clone, Default)]
pub struct Record {
    pub bugs: Vec<Bug>,
    /// By the name that a solver keeps from run to run.
    pub solvers: BTreeMap<String, TestedBuilds>,
    /// The same for a baseline, whose solvers go before the ledger's.
    pub(super) baseline: BTreeMap<String, TestedBuilds>,
    /// What is wrong with each part that cannot be read. Such a part is never written over.
    pub damage: Vec<String>,
    /// The same for the bugs among those, by their ids.
    pub damaged_bugs: BTreeMap<String, String>,
    pub(super) damaged_solvers: BTreeSet<String>,
}

/// The solver that tonight's is compared with.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Earlier {
    /// The record has no sound build with these options.
    None,
    /// The only one is tonight's very build.
    Unchanged,
    Other(Box<Build>),
    /// There should be one, and this is why it cannot be named.
    Lost(String),
}

impl Earlier {
    pub fn build(&self) -> Option<&Build> {
        if let Self::Other(build) = self { Some(build) } else { None }
    }
}

/// The entry of `line`, or else that of another release of the same solver.
fn entry_of<'a>(solvers: &'a BTreeMap<String, TestedBuilds>, line: &str) -> Option<&'a TestedBuilds> {
    let mut releases = solvers.iter().filter(|(other, _)| without_version(other) == without_version(line));
    solvers.get(line).or_else(|| solvers.get(without_version(line))).or_else(|| Some(releases.next_back()?.1))
}

impl Record {
    /// The baseline's solver, or else the latest other build with the same options that answered usefully and
    /// had no open regression. All runs of one night thus have the same one, in whatever order they end.
    pub(super) fn earlier(&self, line: &str, tonight: &Build) -> Earlier {
        let choose = |build: &Build| match build.is_same_as(tonight) {
            true => Earlier::Unchanged,
            // Another release of caext cannot be run.
            false if build.spec.is_built_in() && tonight.spec.is_built_in() => Earlier::Unchanged,
            false => Earlier::Other(Box::new(build.clone())),
        };
        let baseline = entry_of(&self.baseline, line).and_then(|tested| tested.builds.last());
        if let Some(tested) = baseline.filter(|tested| self.is_sound(tested)) {
            return choose(&tested.build);
        }
        if self.damaged_solvers.contains(line) {
            return Earlier::Lost("the ledger's list of its builds is damaged".into());
        }
        let builds = entry_of(&self.solvers, line).map_or(&[][..], |tested| &tested.builds);
        let is_fit =
            |tested: &&TestedBuild| self.is_sound(tested) && tested.build.options() == tonight.options();
        let fit = Vec::from_iter(builds.iter().filter(is_fit).map(|tested| &tested.build));
        match (fit.iter().rfind(|build| !build.is_same_as(tonight)).or(fit.last()), baseline) {
            (Some(build), _) => choose(build),
            (None, Some(tested)) if tested.has_answered_usefully() => choose(&tested.build),
            (None, Some(_)) => Earlier::Lost("it answered nothing in the baseline".into()),
            (None, None) => Earlier::None,
        }
    }

    /// Whether a build answered usefully, and is not known or suspected to have had a regression.
    pub(super) fn is_sound(&self, tested: &TestedBuild) -> bool {
        let mut lifetimes = self.bugs.iter().flat_map(|bug| bug.lifetimes.values());
        tested.has_answered_usefully() && !lifetimes.any(|own| own.regressed_in.contains(&tested.build.id))
    }

    /// What a solver answered of a workload when it last did well.
    pub(super) fn answers(&self, line: &str, workload: &str) -> Option<crate::folder::Answers> {
        let of = |solvers| entry_of(solvers, line)?.answers.get(workload).copied();
        of(&self.baseline).or_else(|| of(&self.solvers))
    }
}
