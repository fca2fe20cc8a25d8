//! Tonight's faults on the earlier solver: is each a regression, new, or a bug that is known?

use std::collections::BTreeSet;

use super::{Ruling, Tracked, Triage};
use crate::base::State;
use crate::findings::{Witness, Witnesses};
use crate::history::bug::{Bug, Lifetime};
use crate::history::night::{Found, Night, Subject, Tested};
use crate::history::record::{Earlier, Record};
use crate::judge::Standing;
use crate::solvers::Build;

/// What is known of how the earlier solver does on a fault.
enum Before {
    NoSolver,
    /// It is tonight's very build.
    Unchanged,
    /// It gets these of the fault's witnesses right.
    Right(Vec<Witness>),
    FailsToo,
    CannotTell(String),
}

/// One of tonight's faults, with all that it takes to place it.
struct Placing<'a> {
    found: &'a Found,
    tested: Option<&'a Tested>,
    witnesses: &'a Witnesses,
    before: Before,
    earlier_id: Option<String>,
}

/// Whether the record has this witness as one that this solver has shown.
fn is_on_record(record: &Record, witness: &Witness, line: &str) -> bool {
    let mut lifetimes = record.bugs.iter().filter_map(|bug| bug.lifetimes.get(line));
    lifetimes.any(|lifetime| lifetime.witnesses.contains(&witness.key))
}

/// Those of a fault's witnesses that must be tried on the earlier solver.
fn unknown<'a>(record: &Record, witnesses: &'a Witnesses, line: &str) -> Vec<&'a Witness> {
    if is_on_record(record, witnesses.source(), line) {
        return Vec::new();
    }
    witnesses.iter().filter(|witness| !is_on_record(record, witness, line)).collect()
}

/// The witnesses on which the triage will look up the earlier solver's standing.
pub(in crate::history) fn wanted_of_earlier<'a>(
    record: &'a Record,
    night: &'a Night,
    line: &str,
    earlier: &Build,
) -> Vec<&'a Witness> {
    let own = night
        .findings
        .iter()
        .filter(|found| found.subject.line == line && found.finding.changed_in.is_none());
    let tonight = own.flat_map(|found| &found.faults).flat_map(|witnesses| unknown(record, witnesses, line));
    let untried = record
        .bugs
        .iter()
        .filter(|bug| bug.lifetimes.get(line).is_some_and(|own| own.is_untried_on(earlier)));
    tonight.chain(untried.flat_map(|bug| &bug.witnesses)).collect()
}

/// Whether a finding looks like a bug. That alone does not make it this bug.
pub(in crate::history) fn resembles(bug: &Bug, found: &Found, night: &Night) -> bool {
    let on_same_queries = night.changes.persisting.get(&found.finding.id);
    bug.resembles(&found.finding, &found.subject.family)
        || on_same_queries.is_some_and(|ids| ids.iter().any(|id| bug.has_id(id)))
}

impl Triage<'_> {
    pub(super) fn place_findings(&mut self) {
        let night = self.night;
        for found in &night.findings {
            let Found { finding, subject, faults } = found;
            let tested = night.solver(&subject.line);
            let earlier_id = tested.and_then(|tested| Some(self.earlier(tested).build()?.id.clone()));
            let regressed = night.changes.regressed.get(&finding.id).cloned().unwrap_or_default();
            let mut shows_regression = false;
            for witnesses in faults {
                let is_regressed = regressed.contains(&witnesses.source().benchmark);
                let before = match self.before(tested, witnesses) {
                    Before::Right(right) => Before::Right(right),
                    _ if is_regressed || finding.changed_in.is_some() => {
                        Before::Right(witnesses.iter().cloned().collect())
                    }
                    other => other,
                };
                let position =
                    self.place(&Placing { found, tested, witnesses, before, earlier_id: earlier_id.clone() });
                shows_regression |= self.bugs[position].rulings[&subject.line].state == State::Regression;
                if is_regressed {
                    self.rule_regressed(position, subject, &regressed);
                    shows_regression = true;
                }
            }
            // The query that the baseline got right may not be among the faults that were kept.
            let first = self.bugs.iter().position(|tracked| tracked.findings.contains(&finding.id));
            if let Some(position) = first.filter(|_| !regressed.is_empty() && !shows_regression) {
                self.rule_regressed(position, subject, &regressed);
            }
        }
    }

    fn rule_regressed(&mut self, position: usize, subject: &Subject, benchmarks: &BTreeSet<String>) {
        if self.bugs[position].bug.lifetimes.get(&subject.line).is_some_and(|own| own.is_accepted()) {
            return;
        }
        let reason = format!("the baseline got {} right", benchmarks.first().map_or("", String::as_str));
        self.rule(position, &subject.line, Ruling::new(State::Regression, reason));
    }

    /// The bug that has this very witness.
    fn owner_of(&self, witness: &Witness, subject: &Subject) -> Option<usize> {
        self.bugs
            .iter()
            .position(|tracked| tracked.bug.family == subject.family && tracked.bug.has_witness(witness))
    }

    fn before(&self, tested: Option<&Tested>, witnesses: &Witnesses) -> Before {
        let Some(tested) = tested else { return Before::NoSolver };
        let unknown = unknown(self.record, witnesses, &tested.line);
        let untried =
            || Standing::CannotTell(self.obstacle(tested).unwrap_or_else(|| "it was not asked".into()));
        let standing =
            |witness: &Witness| tested.earlier_standings.get(&witness.key).cloned().unwrap_or_else(untried);
        let with =
            |wanted: Standing| unknown.iter().copied().filter(move |witness| standing(witness) == wanted);
        match (self.earlier(tested), unknown.first().map(|witness| standing(witness))) {
            (Earlier::None, _) => Before::NoSolver,
            (Earlier::Unchanged, _) => Before::Unchanged,
            _ if with(Standing::Right).next().is_some() => {
                Before::Right(with(Standing::Right).cloned().collect())
            }
            (_, Some(Standing::CannotTell(why))) if with(Standing::Wrong).next().is_none() => {
                Before::CannotTell(why)
            }
            _ => Before::FailsToo,
        }
    }

    /// Adds a fault to its bug, or to a new one. Returns the bug's position.
    fn place(&mut self, placing: &Placing) -> usize {
        let Found { finding, subject, .. } = placing.found;
        let witnesses = match &placing.before {
            Before::Right(right) => right.clone(),
            _ => placing.witnesses.iter().cloned().collect(),
        };
        let owner = witnesses.iter().rev().find_map(|witness| self.owner_of(witness, subject));
        let known = owner.or_else(|| self.bug_like(placing));
        let ruling = self.ruling(placing, known, owner.is_some());
        let unowned =
            Vec::from_iter(witnesses.iter().filter(|witness| self.owner_of(witness, subject).is_none()));
        let position = known.unwrap_or_else(|| {
            let mut bug =
                Bug::new(&finding.id, &subject.family, finding.kind, &finding.shape, &finding.grounds());
            unowned.iter().for_each(|witness| bug.add_witness(witness));
            self.add(Tracked::new(bug, None))
        });

        self.rule(position, &subject.line, ruling);
        let now = self.now(&subject.line);
        let tracked = &mut self.bugs[position];
        for witness in unowned {
            tracked.bug.add_witness(witness);
        }
        let stored =
            Vec::from_iter(witnesses.iter().filter(|own| tracked.bug.has_witness(own)).map(|own| &own.key));
        if let Some(lifetime) = tracked.bug.lifetimes.get_mut(&subject.line) {
            lifetime.note_shown(placing.tested.map(|tested| &tested.build), stored);
            lifetime.last = now;
        }
        tracked.bug.add_ids_of(finding);
        if !tracked.findings.contains(&finding.id) {
            tracked.findings.push(finding.id.clone());
        }
        if let Before::Right(_) = placing.before {
            tracked.bug.right_in.extend(placing.earlier_id.clone());
        }
        let candidates = tracked.example.iter().chain(&witnesses);
        tracked.example = candidates.min_by_key(|witness| witness.rank()).cloned();
        position
    }

    /// A bug of the fault's shape that behaves like it, in tonight's solver and in the earlier one.
    fn bug_like(&self, placing: &Placing) -> Option<usize> {
        // To accept a regression is not to accept those that later builds add.
        let covers_tonight = |lifetime: &Lifetime| {
            lifetime.is_open_regression()
                || placing.tested.is_some_and(|tested| lifetime.accepted_in.contains(&tested.build.id))
        };
        self.bugs.iter().position(|Tracked { bug, .. }| {
            let lifetime = bug.lifetimes.get(&placing.found.subject.line);
            let was_right = placing.earlier_id.as_ref().is_some_and(|id| bug.right_in.contains(id));

            let is_like_earlier = match placing.before {
                Before::Right(_) => was_right && lifetime.is_none_or(covers_tonight),
                Before::FailsToo => !was_right && !lifetime.is_some_and(Lifetime::is_open_regression),
                Before::CannotTell(_) => lifetime.is_some_and(|own| own.is_undecided),
                Before::NoSolver | Before::Unchanged => true,
            };
            // If the bug is another build's, this one has been asked.
            let is_present = match (lifetime, placing.tested) {
                (Some(lifetime), _) => !lifetime.is_fixed(),
                (None, Some(tested)) => {
                    bug.witnesses.iter().any(|own| tested.standing(own) == Standing::Wrong)
                }
                (None, None) => true,
            };
            is_like_earlier && is_present && resembles(bug, placing.found, self.night)
        })
    }

    /// The state of a fault that belongs to the bug at `known`, or to none yet.
    fn ruling(&self, placing: &Placing, known: Option<usize>, has_witness: bool) -> Ruling {
        let line = &placing.found.subject.line;
        let on_record = known.and_then(|position| self.bugs[position].before.as_ref());
        let lifetime = on_record.and_then(|bug| bug.lifetimes.get(line));
        let earlier = self.earlier_title(placing.tested);
        let was_right =
            || on_record.zip(placing.earlier_id.as_ref()).is_some_and(|(bug, id)| bug.right_in.contains(id));
        let is_open_elsewhere =
            lifetime.is_none() && on_record.is_some_and(|bug| bug.state() == State::Regression);
        match &placing.before {
            // The replay of its stored witnesses has the say on a bug that this solver has had.
            Before::Right(_) if lifetime.is_some_and(|own| was_right() || own.is_accepted()) => {
                return Ruling::new(State::Known, "the regression is on record");
            }
            Before::Right(_) if placing.found.finding.changed_in.is_some() => {
                return Ruling::new(State::Regression, format!("{earlier} gives the opposite answer"));
            }
            Before::Right(_) => return Ruling::new(State::Regression, format!("{earlier} gets it right")),
            Before::NoSolver | Before::Unchanged | Before::CannotTell(_) if is_open_elsewhere => {
                return Ruling::new(
                    State::Regression,
                    "it is on record as one, under another name of this solver",
                );
            }
            _ if has_witness && on_record.is_some() => {
                return Ruling::new(State::Known, "this witness is on record");
            }
            _ => {}
        }
        // A bug of this shape may have been fixed just now, and the fault is then a part of it that was not.
        let is_like_record = self
            .bugs
            .iter()
            .any(|other| other.was_open(line) && resembles(&other.bug, placing.found, self.night));
        let (state, record) = if is_like_record {
            (State::Known, "one like it is on record")
        } else {
            (State::New, "nothing like it is on record")
        };
        match &placing.before {
            Before::FailsToo => Ruling::new(state, format!("{record}, and {earlier} fails on it too")),
            Before::Unchanged => {
                Ruling::new(state, format!("{record}, and the record has no other build to ask"))
            }
            Before::CannotTell(why) => {
                Ruling::undecided(state, format!("{record}, and {earlier} tells nothing: {why}"))
            }
            Before::NoSolver if is_like_record => {
                Ruling::unconfirmed(state, format!("{record}, and there is no earlier solver to ask"))
            }
            Before::NoSolver | Before::Right(_) => Ruling::new(state, record),
        }
    }
}
