//! Gives each bug its state, as a pure function of the record and tonight's results. First the bugs on record
//! are ruled on, and then each of tonight's faults is placed with the bug that it behaves like.

mod answers;
mod place;
mod replay;

use std::collections::BTreeMap;

pub(super) use answers::is_far_less;
pub(super) use place::{resembles, wanted_of_earlier};

use super::bug::{Bug, Change, Lifetime, Moment};
use super::listing::{BugLifetimes, BugState, History};
use super::night::{Night, Tested};
use super::queries::flip_id;
use super::record::{Earlier, Record};
use crate::base::{Kind, State, digest};
use crate::findings::Witness;

/// What tonight means beside the record, and the record with tonight entered.
pub(super) fn triage(record: &Record, night: &Night) -> (History, Record) {
    let bugs = record.bugs.iter().map(|bug| Tracked::new(bug.clone(), Some(bug.clone()))).collect();
    let mut triage = Triage { record, night, bugs };
    triage.rule_on_record();
    triage.place_findings();

    let mut history = History { bugs: triage.states(), doubts: record.damage.clone(), ..History::default() };
    for bug in history.bugs.iter().filter(|bug| bug.is_undecided) {
        history.doubts.push(format!(
            "{0} may be a regression: {1}. `caext bugs LEDGER accept {0}` makes it known.",
            bug.id, bug.reason
        ));
    }
    for tested in night.solvers.iter().filter(|tested| tested.is_under_test) {
        history.doubts.extend(triage.doubts_about(tested));
        history.warnings.extend(triage.warning_about(tested));
        history.expected.extend(triage.expected_of(tested));
        if triage.earlier(tested) == Earlier::None {
            history.uncompared.push(tested.build.name.clone());
        }
    }
    history.warnings.extend(triage.unmatched_ids());

    let bugs = triage.bugs.iter().map(|tracked| tracked.bug.clone()).filter(|bug| !bug.witnesses.is_empty());
    let mut entered = Record { bugs: bugs.collect(), ..record.clone() };
    triage.enter_builds(&mut entered);
    let lifetimes = |bug: &Bug| BugLifetimes { id: bug.id.clone(), lifetimes: bug.lifetimes.clone() };
    history.ledger = entered.bugs.iter().map(lifetimes).collect();
    (history, entered)
}

/// A bug's state in one solver tonight.
#[derive(Clone)]
struct Ruling {
    state: State,
    reason: String,
    certainty: Certainty,
}

/// The least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Certainty {
    /// It may be a regression, and the earlier solver does not tell.
    Undecided,
    /// Only the shape speaks for the state.
    Unconfirmed,
    Confirmed,
}

impl Ruling {
    fn new(state: State, reason: impl Into<String>) -> Self {
        Self { state, reason: reason.into(), certainty: Certainty::Confirmed }
    }

    fn unconfirmed(state: State, reason: impl Into<String>) -> Self {
        Self { certainty: Certainty::Unconfirmed, ..Self::new(state, reason) }
    }

    fn undecided(state: State, reason: impl Into<String>) -> Self {
        Self { certainty: Certainty::Undecided, ..Self::new(state, reason) }
    }

    /// The lower, the worse. Only a regression outweighs the doubt whether there is one.
    fn rank(&self) -> (bool, bool, State, Certainty) {
        (self.state != State::Regression, self.certainty != Certainty::Undecided, self.state, self.certainty)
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
        self.before.as_ref().is_some_and(|bug| match bug.lifetimes.get(line) {
            Some(lifetime) => !lifetime.is_fixed(),
            None => bug.state() != State::Fixed,
        })
    }
}

struct Triage<'a> {
    record: &'a Record,
    night: &'a Night,
    bugs: Vec<Tracked>,
}

impl Triage<'_> {
    fn earlier(&self, tested: &Tested) -> Earlier {
        self.record.earlier(&tested.line, &tested.build)
    }

    /// Why the earlier solver cannot be asked, if there should be one.
    fn obstacle(&self, tested: &Tested) -> Option<String> {
        if let Earlier::Lost(why) = self.earlier(tested) { Some(why) } else { tested.obstacle.clone() }
    }

    fn earlier_title(&self, tested: Option<&Tested>) -> String {
        match tested.map(|tested| self.earlier(tested)) {
            Some(Earlier::Other(build)) => format!("the earlier solver, {},", build.title()),
            Some(Earlier::Lost(_)) => "the earlier solver".into(),
            _ => "the baseline".into(),
        }
    }

    fn now(&self, line: &str) -> Moment {
        Moment::at(&self.night.started, self.night.solver(line).map_or("", |tested| &tested.build.version))
    }

    /// Adds a bug, under an id that no other has.
    fn add(&mut self, mut tracked: Tracked) -> usize {
        let is_taken = |id: &str| {
            self.record.damaged_bugs.contains_key(id) || self.bugs.iter().any(|other| other.bug.id == id)
        };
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
        let now = self.now(line);
        let night = self.night;
        let tracked = &mut self.bugs[position];
        let lifetime = tracked.bug.lifetimes.entry(line.into()).or_insert_with(|| Lifetime::new(now.clone()));
        // This run has been here before, and what it wrote then must not pass for old news.
        if let Some(change) = &lifetime.change
            && night.keys.contains(&change.run)
            && (ruling.state, change.state) == (State::Known, State::New)
        {
            ruling.state = State::New;
            ruling.reason.clone_from(&change.reason);
        }
        if tracked.rulings.get(line).is_some_and(|other| other.rank() <= ruling.rank()) {
            return;
        }
        let is_undecided = ruling.certainty == Certainty::Undecided;
        if ruling.state != State::Unseen {
            let is_change = ruling.state != lifetime.state || is_undecided != lifetime.is_undecided;
            if is_change && (ruling.state != State::Known || is_undecided) {
                let run = night.keys.first().cloned().unwrap_or_default();
                lifetime.change = Some(Change { run, state: ruling.state, reason: ruling.reason.clone() });
            }
            if is_change && ruling.state == State::Fixed {
                lifetime.fixed = Some(now);
                lifetime.fixed_ms = Some(night.started_ms);
            }
            lifetime.state = ruling.state;
            lifetime.is_undecided = is_undecided;
            if ruling.state != State::Known {
                lifetime.accepted_in.clear();
            }
        }
        if let Some(tested) = night.solver(line).filter(|_| ruling.state == State::Regression || is_undecided)
        {
            lifetime.note_regressed(&tested.build);
        }
        tracked.rulings.insert(line.into(), ruling);
    }

    /// A warning for each id under `known` that names no bug.
    fn unmatched_ids(&self) -> impl Iterator<Item = String> {
        let is_matched = |id: &String| {
            self.record.damaged_bugs.contains_key(id)
                || self.bugs.iter().any(|tracked| tracked.bug.has_id(id))
        };
        let unmatched = self.night.known.iter().filter(move |id| !is_matched(id));
        unmatched.map(|id| format!("The id {id} under `known` matches nothing in this run or on record."))
    }

    /// The bugs that this run has something to say about, the worst first.
    fn states(&self) -> Vec<BugState> {
        let mut states: Vec<BugState> =
            self.bugs.iter().filter_map(|tracked| self.state_of(tracked)).collect();
        states.extend(self.night.changes.flips.iter().filter_map(|(name, query)| self.flip(name, query)));
        states.sort_by_cached_key(BugState::rank);
        states
    }

    /// An answer that nobody can judge, and that is the opposite of an earlier one. It has no finding, since the
    /// earlier solver was not at hand during the run.
    fn flip(&self, name: &str, query: &str) -> Option<BugState> {
        let tested = self.night.solvers.iter().find(|tested| tested.build.name == name)?;
        let id = flip_id(&tested.line, query);
        if !self.has_flipped(tested) {
            return None;
        }
        let reason = format!(
            "the earlier solver gives the opposite answer on {query}; to accept that, run `caext bugs LEDGER accept {}` or list the id under `known`",
            tested.line
        );
        Some(BugState {
            solvers: vec![name.into()],
            ..BugState::new(State::Regression, &reason, &Bug::new(&id, name, Kind::Disagreement, "", "none"))
        })
    }

    fn state_of(&self, tracked: &Tracked) -> Option<BugState> {
        let bug = &tracked.bug;
        let mut ruling = tracked.rulings.values().min_by_key(|ruling| ruling.rank())?.clone();
        let is_present = ruling.state <= State::Known;
        let lines = tracked.rulings.iter().filter(|(_, own)| (own.state <= State::Known) == is_present);
        let name = |line: &String| self.night.solver(line).map_or(line, |tested| &tested.build.name).clone();
        // The user's list never covers a regression.
        let is_undecided = ruling.certainty == Certainty::Undecided;
        if ruling.state == State::New && !is_undecided && self.night.known.iter().any(|id| bug.has_id(id)) {
            ruling = Ruling::new(State::Known, "the configuration lists it as known");
        }
        let is_flaky = tracked.rulings.keys().any(|line| bug.lifetimes[line].is_flaky);
        if is_flaky {
            ruling.reason += "; it is flaky, since one build has both shown it and got it right";
        }
        Some(BugState {
            is_confirmed: ruling.certainty == Certainty::Confirmed,
            is_undecided,
            is_flaky,
            solvers: lines.map(|(line, _)| name(line)).collect(),
            findings: tracked.findings.clone(),
            example: tracked.example.as_ref().or(bug.example()).cloned(),
            ..BugState::new(ruling.state, &ruling.reason, bug)
        })
    }
}
