//! Gives each bug its state. First the stored witnesses are replayed on tonight's solvers, and then each of
//! tonight's faults is placed with the bug that it behaves like.

mod place;
mod replay;

use std::collections::{BTreeMap, BTreeSet};

use super::bug::{Bug, Change, Moment, Sighting};
use super::ledger::Contents;
use super::lineup::Lineup;
use super::listing::{Life, Listed};
use super::queries::Changes;
use crate::base::{State, digest};
use crate::findings::{Finding, Witness};
use crate::folder::{Folder, RunInfo};

/// Whom a finding is against.
pub(super) struct Party {
    pub line: String,
    pub family: String,
}

impl Party {
    pub fn of(info: &RunInfo, finding: &Finding) -> Self {
        match info.setup.solvers.iter().find(|solver| solver.name == finding.solver) {
            Some(solver) => Self { line: solver.line.clone(), family: info.build_of(solver).family },
            // `:status` or `:nobody`.
            None => Self { line: finding.solver.clone(), family: finding.solver.clone() },
        }
    }
}

pub(super) fn moment(info: &RunInfo, version: &str) -> Moment {
    Moment { version: version.into(), date: info.started.chars().take("2026-01-31".len()).collect() }
}

/// A bug's state in one solver tonight.
#[derive(Clone)]
struct Ruling {
    state: State,
    reason: String,
    is_confirmed: bool,
}

impl Ruling {
    fn new(state: State, reason: impl Into<String>) -> Self {
        Self { state, reason: reason.into(), is_confirmed: true }
    }

    fn unconfirmed(state: State, reason: impl Into<String>) -> Self {
        Self { is_confirmed: false, ..Self::new(state, reason) }
    }
}

/// A bug, and what this run has learnt of it.
struct Tracked {
    bug: Bug,
    /// The bug as the record has it; `None` if it was first seen in this run.
    before: Option<Bug>,
    /// By solver.
    rulings: BTreeMap<String, Ruling>,
    findings: Vec<String>,
    /// The best of this run's witnesses.
    example: Option<Witness>,
}

impl Tracked {
    fn new(bug: Bug, before: Option<Bug>) -> Self {
        Self { bug, before, rulings: BTreeMap::new(), findings: Vec::new(), example: None }
    }

    /// Whether the record has it as not fixed: in this solver, or in any if this one never showed it.
    fn was_open(&self, line: &str) -> bool {
        self.before.as_ref().is_some_and(|bug| match bug.sightings.get(line) {
            Some(sighting) => !sighting.is_fixed(),
            None => bug.state() != State::Fixed,
        })
    }
}

pub(super) struct Triage<'a> {
    folder: &'a Folder,
    lineup: &'a Lineup<'a>,
    changes: &'a Changes,
    jobs: usize,
    bugs: Vec<Tracked>,
    damaged_ids: BTreeSet<String>,
}

impl<'a> Triage<'a> {
    pub fn new(
        folder: &'a Folder,
        contents: Contents,
        lineup: &'a Lineup,
        changes: &'a Changes,
        jobs: usize,
    ) -> Self {
        let bugs = contents.bugs.into_iter().map(|bug| Tracked::new(bug.clone(), Some(bug))).collect();
        Self { folder, lineup, changes, jobs, bugs, damaged_ids: contents.damaged_ids }
    }

    /// Adds a bug, under an id that no other has.
    fn add(&mut self, mut tracked: Tracked) -> usize {
        let is_taken =
            |id: &str| self.damaged_ids.contains(id) || self.bugs.iter().any(|other| other.bug.id == id);
        let bug = &mut tracked.bug;
        let witness = bug.example().map_or("", |witness| &witness.key).to_owned();
        while is_taken(&bug.id) {
            let stem = bug.id.rsplit_once('-').map_or(&bug.id[..], |parts| parts.0);
            let other = format!("{stem}-{}", &digest(format!("{}{witness}", bug.id).as_bytes())[..8]);
            bug.aliases.insert(std::mem::replace(&mut bug.id, other));
        }
        self.bugs.push(tracked);
        self.bugs.len() - 1
    }

    /// Rules on a bug in one solver, unless there is a worse ruling already.
    fn rule(&mut self, position: usize, line: &str, mut ruling: Ruling) {
        let info = &self.folder.info;
        let tracked = &mut self.bugs[position];
        let member = self.lineup.members.iter().find(|member| member.line == line);
        let now = moment(info, member.map_or("", |member| &member.tonight.build.version));
        let sighting = tracked.bug.sightings.entry(line.into()).or_insert_with(|| Sighting::new(now.clone()));
        // This run has been here before, and what it wrote then must not pass for old news.
        let own_change = sighting.change.as_ref().filter(|change| info.keys.contains(&change.run));
        if let Some(change) =
            own_change.filter(|change| ruling.state == State::Known && change.state < State::Known)
        {
            (ruling.state, ruling.reason) = (change.state, change.reason.clone());
        }
        // A doubt about one of a known bug's faults is worth more than certainty about another.
        let weight = |ruling: &Ruling| (ruling.state, ruling.is_confirmed);
        if tracked.rulings.get(line).is_some_and(|other| weight(other) <= weight(&ruling)) {
            return;
        }
        if ruling.state != State::Unseen {
            sighting.state = ruling.state;
        }
        match ruling.state {
            State::Fixed => sighting.fixed = Some(now),
            State::Unseen => {}
            _ => sighting.last = now,
        }
        if let (State::Regression | State::New | State::Fixed, Some(run)) = (ruling.state, info.keys.first())
        {
            sighting.change =
                Some(Change { run: run.clone(), state: ruling.state, reason: ruling.reason.clone() });
        }
        tracked.rulings.insert(line.into(), ruling);
    }

    /// A warning for each id under `known` that names no bug.
    pub fn unmatched_ids(&self) -> impl Iterator<Item = String> {
        let is_matched = |id: &String| {
            self.damaged_ids.contains(id) || self.bugs.iter().any(|tracked| tracked.bug.has_id(id))
        };
        let unmatched = self.folder.info.known.iter().filter(move |id| !is_matched(id));
        unmatched.map(|id| format!("The id {id} under `known` matches nothing in this run or on record."))
    }

    /// The bugs that this run has something to say about, the worst first.
    pub fn listing(&self) -> Vec<Listed> {
        let mut listed: Vec<Listed> = self.bugs.iter().filter_map(|tracked| self.listed(tracked)).collect();
        listed.sort_by(|a, b| (a.state, a.kind, &a.id).cmp(&(b.state, b.kind, &b.id)));
        listed
    }

    fn listed(&self, tracked: &Tracked) -> Option<Listed> {
        let bug = &tracked.bug;
        let mut ruling = tracked.rulings.values().min_by_key(|ruling| ruling.state)?.clone();
        let is_present = ruling.state <= State::Known;
        let lines = tracked.rulings.iter().filter(|(_, own)| (own.state <= State::Known) == is_present);
        let name = |line: &String| {
            let member = self.lineup.members.iter().find(|member| member.line == *line);
            member.map_or(line, |member| &member.tonight.build.name).clone()
        };
        // The user's list never covers a regression.
        if ruling.state == State::New && self.folder.info.known.iter().any(|id| bug.has_id(id)) {
            ruling = Ruling::new(State::Known, "the configuration lists it as known");
        }
        Some(Listed {
            state: ruling.state,
            reason: ruling.reason,
            is_confirmed: ruling.is_confirmed,
            id: bug.id.clone(),
            solvers: lines.map(|(line, _)| name(line)).collect(),
            kind: bug.kind,
            shape: bug.shape.clone(),
            grounds: bug.grounds.clone(),
            findings: tracked.findings.clone(),
            example: tracked.example.as_ref().or(bug.example()).cloned(),
            first_seen: bug
                .sightings
                .values()
                .map(|sighting| &sighting.first)
                .min_by_key(|first| &first.date)
                .cloned(),
            note: bug.note.clone(),
            url: bug.url.clone(),
        })
    }

    /// When each bug was seen, whether or not this run has something to say about it.
    pub fn lives(&self) -> Vec<Life> {
        let bugs = self.bugs.iter().map(|tracked| &tracked.bug).filter(|bug| !bug.witnesses.is_empty());
        bugs.map(|bug| Life { id: bug.id.clone(), sightings: bug.sightings.clone() }).collect()
    }

    /// The bugs to write back. Those that were split off come before the bugs that gave up their
    /// witnesses, so that a stop in between loses none.
    pub fn changed_bugs(&self) -> impl Iterator<Item = &Bug> {
        let changed = self.bugs.iter().rev().filter(|tracked| tracked.before.as_ref() != Some(&tracked.bug));
        changed.map(|tracked| &tracked.bug).filter(|bug| !bug.witnesses.is_empty())
    }
}
