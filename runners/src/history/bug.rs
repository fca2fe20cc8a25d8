//! A bug on record: its witnesses, and when each solver showed it.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::base::{Kind, State};
use crate::findings::{Finding, Witness};

/// The version of a ledger's files.
pub const FORMAT: u32 = 1;
/// Every witness is tried again in each run, so a bug takes on no more than this many.
const MOST_WITNESSES: usize = 12;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bug {
    pub format: u32,
    pub id: String,
    /// The solver, whatever its build: `z3` for `z3@5.5.0` and for `z3-dev`.
    pub family: String,
    pub kind: Kind,
    pub shape: String,
    /// What shows that it is a fault.
    pub grounds: String,
    /// By the name that a solver keeps from run to run.
    pub sightings: BTreeMap<String, Sighting>,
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
pub struct Sighting {
    /// `new` or `regression` after the run that found it, then `known`, and in the end `fixed`.
    pub state: State,
    pub first: Moment,
    pub last: Moment,
    /// When it was last found to be fixed.
    pub fixed: Option<Moment>,
    pub change: Option<Change>,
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

impl Sighting {
    pub(super) fn new(moment: Moment) -> Self {
        Self { state: State::Known, first: moment.clone(), last: moment, fixed: None, change: None }
    }

    pub fn is_fixed(&self) -> bool {
        self.state == State::Fixed
    }
}

impl Bug {
    /// A bug like `finding`, as yet without witnesses or sightings.
    pub(super) fn like(finding: &Finding, family: &str) -> Self {
        Self {
            format: FORMAT,
            id: finding.id.clone(),
            family: family.into(),
            kind: finding.kind,
            shape: finding.shape.clone(),
            grounds: finding.grounds(),
            sightings: BTreeMap::new(),
            right_in: BTreeSet::new(),
            aliases: BTreeSet::new(),
            note: String::new(),
            url: String::new(),
            witnesses: Vec::new(),
        }
    }

    /// Its worst state in any solver.
    pub fn state(&self) -> State {
        self.sightings.values().map(|sighting| sighting.state).min().unwrap_or(State::Known)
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
        for (line, theirs) in other.sightings {
            let own = self.sightings.entry(line).or_insert_with(|| theirs.clone());
            own.state = own.state.min(theirs.state);
            if theirs.first.date < own.first.date {
                own.first = theirs.first;
            }
            if theirs.last.date > own.last.date {
                own.last = theirs.last;
            }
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
