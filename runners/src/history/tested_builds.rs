//! What the record knows of one solver apart from its bugs: its builds, and how much it answers.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::FORMAT;
use crate::folder::Answers;
use crate::solvers::Build;

/// The latest builds are always remembered, and older ones only while they may serve as the earlier solver.
const LATEST: usize = 3;
pub(super) const MOST_BUILDS: usize = 12;

/// The contents of a ledger's `solvers/NAME.json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TestedBuilds {
    format: u32,
    /// The latest last.
    pub(super) builds: Vec<TestedBuild>,
    /// For each workload, the counts of the last run that answered usefully.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) answers: BTreeMap<String, Answers>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct TestedBuild {
    #[serde(flatten)]
    pub build: Build,
    /// When its latest run started.
    #[serde(default)]
    pub started_ms: u64,
    /// Whether none of its runs has had answers, and been compared whole with an undamaged record.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_unproven: bool,
    /// The workloads on which it did worse than is on record, in a way that is no bug's.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub shortfalls: BTreeMap<String, Answers>,
    /// Whether someone has accepted that it answers less.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_accepted: bool,
}

impl Default for TestedBuilds {
    fn default() -> Self {
        Self { format: FORMAT, builds: Vec::new(), answers: BTreeMap::new() }
    }
}

impl TestedBuild {
    pub fn new(build: Build) -> Self {
        Self { build, started_ms: 0, is_unproven: false, shortfalls: BTreeMap::new(), is_accepted: false }
    }

    pub fn has_answered_usefully(&self) -> bool {
        !self.is_unproven && self.shortfalls.is_empty()
    }
}

impl TestedBuilds {
    /// The builds, the latest first.
    pub fn latest_first(&self) -> impl Iterator<Item = &Build> {
        self.builds.iter().rev().map(|tested| &tested.build)
    }

    /// Makes this build the latest, and returns its entry.
    pub(super) fn enter(&mut self, build: &Build) -> &mut TestedBuild {
        let known = self.builds.iter().position(|tested| tested.build.is_same_as(build));
        let tested = match known {
            Some(position) => TestedBuild { build: build.clone(), ..self.builds.remove(position) },
            None => TestedBuild { is_unproven: true, ..TestedBuild::new(build.clone()) },
        };
        self.builds.push_mut(tested)
    }

    /// Forgets old builds. Two sound ones stay for each choice of options, since one may be tonight's.
    pub(super) fn prune(&mut self, is_sound: impl Fn(&TestedBuild) -> bool) {
        let mut kept = Vec::<TestedBuild>::new();
        for tested in std::mem::take(&mut self.builds).into_iter().rev() {
            let is_alike =
                |other: &&TestedBuild| is_sound(other) && other.build.options() == tested.build.options();
            let is_needed = is_sound(&tested) && kept.iter().filter(is_alike).count() < 2;
            if kept.len() < LATEST || (is_needed && kept.len() < MOST_BUILDS) {
                kept.push(tested);
            }
        }
        self.builds = kept.into_iter().rev().collect();
    }

    /// Takes what the latest build with each choice of options answers as the new measure. Returns whether one
    /// had answered too little.
    pub fn accept_shortfalls(&mut self) -> bool {
        let mut seen = Vec::new();
        let mut had_some = false;
        for tested in self.builds.iter_mut().rev() {
            let options = tested.build.options();
            if !seen.contains(&options) && !tested.shortfalls.is_empty() {
                self.answers.append(&mut tested.shortfalls);
                tested.is_accepted = true;
                had_some = true;
            }
            seen.push(options);
        }
        had_some
    }
}
