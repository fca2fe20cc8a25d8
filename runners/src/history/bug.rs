//! A bug on record: its witnesses, and when each solver showed it.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::tested_builds::MOST_BUILDS;
use crate::base::{Kind, Needs, State};
use crate::findings::{Finding, Witness};
use crate::folder::RunInfo;
use crate::solvers::Build;

/// The version of a ledger's files.
pub const FORMAT: u32 = 1;
/// Every witness is tried again in each run, so a bug takes on no more than this many.
const MOST_WITNESSES: usize = 12;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bug {
    pub format: u32,
    pub id: String,
    /// The solver, whatever its build, its version and its suffix.
    pub family: String,
    pub kind: Kind,
    pub shape: String,
    /// What shows that it is a fault.
    pub grounds: String,
    /// By the name that a solver keeps from run to run.
    #[serde(rename = "sightings")]
    pub lifetimes: BTreeMap<String, Lifetime>,
    /// The ids of earlier builds that got it right, if it came as a regression.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub right_in: BTreeSet<String>,
    /// Other ids that name it: those of its findings, and of bugs that were merged into it.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub aliases: BTreeSet<String>,
    #[serde(default)]
    pub note: String,
    #[serde(default)]
    pub url: String,
    pub witnesses: Vec<Witness>,
}

/// The life of a bug in one solver.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lifetime {
    /// `new` after the run that found it, and then `known`; `regression` until it is accepted; in the end `fixed`.
    pub state: State,
    pub first: Moment,
    pub last: Moment,
    /// When it was last found to be fixed.
    pub fixed: Option<Moment>,
    /// When the run that found it so started, in milliseconds since 1970.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) fixed_ms: Option<u64>,
    pub change: Option<Change>,
    /// Whether it may be a regression, which the earlier solver could not tell.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_undecided: bool,

    /// Whether one build has both shown it and got it right.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_flaky: bool,
    /// The keys of the witnesses that this solver has failed on.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(super) witnesses: BTreeSet<String>,
    /// The options in the command of the last build that showed it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) options: Vec<String>,
    /// The ids of the latest builds that showed it, that got it right, and in which it was an open regression.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shown_by: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) right_by: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) regressed_in: Vec<String>,
    /// Those in which it was one until someone accepted it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) accepted_in: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Moment {
    pub version: String,
    pub date: String,
}

/// The latest change of state. The run that made it reports it again when it is resumed or merged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub run: String,
    pub state: State,
    pub reason: String,
}

impl Moment {
    pub(super) fn at(time: &str, version: &str) -> Self {
        Self { version: version.into(), date: time.chars().take("2026-01-31".len()).collect() }
    }

    pub(super) fn of(info: &RunInfo, version: &str) -> Self {
        Self::at(&info.started, version)
    }
}

impl Lifetime {
    pub(super) fn new(moment: Moment) -> Self {
        Self {
            state: State::Known,
            first: moment.clone(),
            last: moment,
            fixed: None,
            fixed_ms: None,
            change: None,
            is_undecided: false,

            is_flaky: false,
            witnesses: BTreeSet::new(),
            options: Vec::new(),
            shown_by: Vec::new(),
            right_by: Vec::new(),
            regressed_in: Vec::new(),
            accepted_in: Vec::new(),
        }
    }

    pub fn is_fixed(&self) -> bool {
        self.state == State::Fixed
    }

    /// What its state does not say, each part after a comma.
    pub fn remarks(&self) -> String {
        let all = [
            (self.is_undecided, ", undecided"),
            (self.is_accepted(), ", accepted"),
            (self.is_flaky, ", flaky"),
        ];
        all.into_iter().filter(|remark| remark.0).map(|remark| remark.1).collect()
    }

    /// Whether it is, or may be, a regression that nobody has accepted.
    pub fn is_open_regression(&self) -> bool {
        self.state == State::Regression || self.is_undecided
    }

    pub(super) fn is_accepted(&self) -> bool {
        !self.accepted_in.is_empty()
    }

    /// Whether it is open, and the record does not tell whether the build `earlier` has it.
    pub(super) fn is_untried_on(&self, earlier: &Build) -> bool {
        let is_settled = self.is_accepted() || self.is_flaky || self.shown_by.contains(&earlier.id);
        self.is_undecided || (matches!(self.state, State::New | State::Known) && !is_settled)
    }

    /// Makes it known, so that the builds which have it may serve as earlier solvers.
    pub(super) fn make_known(&mut self) {
        self.state = State::Known;
        self.change = None;
        self.is_undecided = false;
        self.regressed_in.clear();
    }

    pub(super) fn note_shown<'a>(
        &mut self,
        build: Option<&Build>,
        keys: impl IntoIterator<Item = &'a String>,
    ) {
        self.witnesses.extend(keys.into_iter().cloned());
        if let Some(build) = build {
            remember(&mut self.shown_by, &build.id);
            self.options = build.options_in_command();
        }
    }

    pub(super) fn note_right(&mut self, build: &Build) {
        remember(&mut self.right_by, &build.id);
    }

    pub(super) fn note_regressed(&mut self, build: &Build) {
        remember(&mut self.regressed_in, &build.id);
    }

    fn absorb(&mut self, other: Self) {
        let fixed = [&*self, &other].into_iter().filter(|part| part.is_fixed());
        let partly_right = Vec::from_iter(fixed.flat_map(|part| part.right_by.clone()));
        if other.state < self.state {
            self.state = other.state;
            self.change = other.change;
        }
        if other.first.date < self.first.date {
            self.first = other.first;
        }
        if other.last.date > self.last.date {
            self.last = other.last;
        }
        self.is_undecided |= other.is_undecided;
        self.is_flaky |= other.is_flaky;
        self.witnesses.extend(other.witnesses);
        other.shown_by.iter().for_each(|id| remember(&mut self.shown_by, id));
        other.regressed_in.iter().for_each(|id| remember(&mut self.regressed_in, id));
        // These builds will be asked again, so that the return of the fixed part shows.
        self.shown_by.retain(|id| !partly_right.contains(id));
    }
}

/// Adds the id of a build to a list of the latest.
fn remember(ids: &mut Vec<String>, id: &str) {
    if !id.is_empty() && ids.iter().all(|other| other != id) {
        ids.push(id.into());
        ids.drain(..ids.len().saturating_sub(MOST_BUILDS));
    }
}

impl Bug {
    /// A bug without witnesses or lifetimes.
    pub(super) fn new(id: &str, family: &str, kind: Kind, shape: &str, grounds: &str) -> Self {
        Self {
            format: FORMAT,
            id: id.into(),
            family: family.into(),
            kind,
            shape: shape.into(),
            grounds: grounds.into(),
            lifetimes: BTreeMap::new(),
            right_in: BTreeSet::new(),
            aliases: BTreeSet::new(),
            note: String::new(),
            url: String::new(),
            witnesses: Vec::new(),
        }
    }

    /// Its worst state in any solver.
    pub fn state(&self) -> State {
        self.lifetimes.values().map(|lifetime| lifetime.state).min().unwrap_or(State::Known)
    }

    /// Makes it known wherever it is an open regression. Returns whether it was one.
    pub fn accept(&mut self) -> bool {
        let mut was_open = false;
        for lifetime in self.lifetimes.values_mut().filter(|lifetime| lifetime.is_open_regression()) {
            lifetime.accepted_in = lifetime.regressed_in.clone();
            lifetime.make_known();
            was_open = true;
        }
        was_open
    }

    /// The least that one of its witnesses needs.
    pub fn needs(&self) -> Option<Needs> {
        self.witnesses.iter().filter_map(|witness| witness.needs).min()
    }

    /// The witness to show.
    pub fn example(&self) -> Option<&Witness> {
        self.witnesses.iter().min_by_key(|witness| witness.rank())
    }

    pub fn has_id(&self, id: &str) -> bool {
        self.id == id || self.aliases.contains(id)
    }

    pub(super) fn has_witness(&self, witness: &Witness) -> bool {
        self.witnesses.iter().any(|own| own.key == witness.key)
    }

    pub(super) fn add_witness(&mut self, witness: &Witness) {
        if self.witnesses.len() < MOST_WITNESSES && !self.has_witness(witness) {
            self.witnesses.push(witness.clone());
        }
    }

    pub(super) fn add_ids_of(&mut self, finding: &Finding) {
        let ids = [&finding.id].into_iter().chain(&finding.former_ids);
        self.aliases.extend(ids.filter(|id| **id != self.id).cloned());
    }

    /// Whether the finding has this bug's shape. That alone does not make it this bug.
    pub(super) fn resembles(&self, finding: &Finding, family: &str) -> bool {
        (self.family == family && self.kind == finding.kind && self.shape == finding.shape)
            || [&finding.id].into_iter().chain(&finding.former_ids).any(|id| self.has_id(id))
    }

    /// Takes over all that is known of `other`.
    pub fn absorb(&mut self, other: Self) {
        for witness in other.witnesses {
            if !self.has_witness(&witness) {
                self.witnesses.push(witness);
            }
        }
        for (line, theirs) in other.lifetimes {
            self.lifetimes.entry(line).or_insert_with(|| theirs.clone()).absorb(theirs);
        }
        self.right_in.extend(other.right_in);
        self.aliases.extend(other.aliases.into_iter().chain([other.id]));
        self.aliases.remove(&self.id);
        let mut remarks = vec![other.note];
        if self.url.is_empty() {
            self.url = other.url;
        } else if other.url != self.url {
            remarks.push(other.url);
        }
        for remark in remarks {
            if !self.note.contains(&remark) {
                self.note.extend([if self.note.is_empty() { "" } else { "\n" }, &remark]);
            }
        }
    }
}
