//! What a run is compared with: the bugs and builds of a ledger, or else those of a baseline run.

use std::collections::{BTreeMap, BTreeSet};

use super::bug::Bug;
use super::night::has_less_time;
use super::tested_builds::{TestedBuild, TestedBuilds};
use crate::folder::{Answers, without_version};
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
    /// If every build has answered too little somewhere, it is the first that answered at all.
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
            (None, None) => {
                let has_answered = |tested: &&TestedBuild| {
                    !tested.is_unproven && tested.build.options() == tonight.options()
                };
                let is_clean = |tested: &&TestedBuild| !self.has_regressed(tested);
                match builds.iter().filter(has_answered).find(is_clean) {
                    Some(tested) => choose(&tested.build),
                    None if builds.is_empty() && self.baseline.is_empty() && self.has_bugs_of(line) => {
                        Earlier::Lost("the ledger has its bugs, but no list of its builds".into())
                    }
                    None => Earlier::None,
                }
            }
        }
    }

    /// Whether a build answered usefully, and is not known or suspected to have had a regression.
    pub(super) fn is_sound(&self, tested: &TestedBuild) -> bool {
        tested.has_answered_usefully() && !self.has_regressed(tested)
    }

    fn has_regressed(&self, tested: &TestedBuild) -> bool {
        let mut lifetimes = self.bugs.iter().flat_map(|bug| bug.lifetimes.values());
        lifetimes.any(|own| own.regressed_in.contains(&tested.build.id))
    }

    fn has_bugs_of(&self, line: &str) -> bool {
        self.bugs.iter().any(|bug| bug.lifetimes.contains_key(line))
    }

    /// What a solver answered of a workload when it last did well.
    pub(super) fn answers(&self, line: &str, workload: &str) -> Option<Answers> {
        let of = |solvers| entry_of(solvers, line)?.answers.get(workload).copied();
        of(&self.baseline).or_else(|| of(&self.solvers))
    }

    /// The same, or else the most that it answered of that set in less time.
    pub(super) fn least_answers(&self, line: &str, workload: &str) -> Option<Answers> {
        let entries =
            [&self.baseline, &self.solvers].into_iter().filter_map(|solvers| entry_of(solvers, line));
        let harder =
            entries.flat_map(|tested| &tested.answers).filter(|(own, _)| has_less_time(own, workload));
        self.answers(line, workload).or_else(|| harder.map(|(_, &own)| own).max_by_key(|own| own.answered))
    }
}
