//! Tonight's faults on the earlier solver: is each a regression, new, or a bug that is known?

use std::collections::BTreeSet;

use super::{Party, Ruling, Tracked, Triage};
use crate::base::{Kind, Result, State};
use crate::findings::{Fault, Finding, Witness};
use crate::history::bug::Bug;
use crate::history::lineup::{Member, Replay};
use crate::judge::Conduct;

/// What is known of how the earlier solver does on a fault.
#[derive(Clone)]
enum Earlier {
    Absent,
    /// It gets these of the fault's witnesses right.
    Right(Vec<Witness>),
    FailsToo,
    Unclear(String),
}

/// One of tonight's faults, with all that it takes to place it.
struct Placing<'a> {
    finding: &'a Finding,
    party: &'a Party,
    member: Option<&'a Member>,
    fault: &'a Fault,
    earlier: Earlier,
}

impl Placing<'_> {
    fn earlier_id(&self) -> Option<&String> {
        self.member?.earlier.as_ref().map(|earlier| &earlier.build.id)
    }

    fn earlier_title(&self) -> String {
        let earlier = self.member.and_then(|member| member.earlier.as_ref());
        earlier.map_or("the baseline".into(), |earlier| {
            format!("the earlier solver, {},", earlier.build.title())
        })
    }
}

impl<'a> Triage<'a> {
    pub fn place_findings(&mut self) -> Result<()> {
        for finding in self.folder.findings()? {
            let party = Party::of(&self.folder.info, &finding);
            let member = self.lineup.named(&finding.solver).filter(|_| finding.kind != Kind::Disagreement);
            let regressed = self.changes.regressed.get(&finding.id).cloned().unwrap_or_default();
            let faults = self.folder.faults(&finding)?;
            let mut shows_regression = false;
            for fault in &faults {
                let is_regressed = regressed.contains(&fault.source().benchmark);
                let earlier = match self.ask_earlier(member, &party, fault)? {
                    Earlier::Right(witnesses) => Earlier::Right(witnesses),
                    _ if is_regressed => Earlier::Right(fault.witnesses().cloned().collect()),
                    other => other,
                };
                let placing = Placing { finding: &finding, party: &party, member, fault, earlier };
                let position = self.place(&placing)?;
                shows_regression |= self.bugs[position].rulings[&party.line].state == State::Regression;
                if is_regressed {
                    self.rule_regressed(position, &party, &regressed);
                    shows_regression = true;
                }
            }
            // The query that the baseline got right may not be among the faults that were kept.
            let first = self.bugs.iter().position(|tracked| tracked.findings.contains(&finding.id));
            if let Some(position) = first.filter(|_| !regressed.is_empty() && !shows_regression) {
                self.rule_regressed(position, &party, &regressed);
            }
        }
        Ok(())
    }

    fn rule_regressed(&mut self, position: usize, party: &Party, benchmarks: &BTreeSet<String>) {
        let reason = format!("the baseline got {} right", benchmarks.first().map_or("", String::as_str));
        self.rule(position, &party.line, Ruling::new(State::Regression, reason));
    }

    /// The bug that has this very witness.
    fn owner_of(&self, witness: &Witness, party: &Party) -> Option<usize> {
        self.bugs
            .iter()
            .position(|tracked| tracked.bug.family == party.family && tracked.bug.has_witness(witness))
    }

    /// Tries the earlier solver on those witnesses that the record does not have for this solver.
    fn ask_earlier(&self, member: Option<&Member>, party: &Party, fault: &Fault) -> Result<Earlier> {
        let Some(member) = member.filter(|member| member.earlier.is_some()) else {
            return Ok(Earlier::Absent);
        };
        let is_on_record = |witness: &Witness| {
            let owner =
                self.owner_of(witness, party).and_then(|position| self.bugs[position].before.as_ref());
            owner.is_some_and(|bug| bug.sightings.contains_key(&party.line))
        };
        let Some(player) = member.different_earlier().filter(|_| !is_on_record(fault.source())) else {
            return Ok(Earlier::FailsToo);
        };
        let unknown = fault.witnesses().filter(|witness| !is_on_record(witness));
        let replays: Vec<Replay> =
            unknown.map(|witness| Replay { player, witness, should_fail: false }).collect();
        let conducts = self.lineup.replay(&replays, self.jobs)?;
        let right = replays.iter().zip(&conducts).filter(|(_, conduct)| **conduct == Conduct::Right);
        let right: Vec<Witness> = right.map(|(replay, _)| replay.witness.clone()).collect();
        Ok(match conducts.first() {
            _ if !right.is_empty() => Earlier::Right(right),
            Some(Conduct::Unclear(why)) if !conducts.contains(&Conduct::Wrong) => {
                Earlier::Unclear(why.clone())
            }
            _ => Earlier::FailsToo,
        })
    }

    /// Adds a fault to its bug, or to a new one. Returns the bug's position.
    fn place(&mut self, placing: &Placing) -> Result<usize> {
        let Placing { finding, party, fault, .. } = *placing;
        let witnesses = match &placing.earlier {
            Earlier::Right(witnesses) => witnesses.clone(),
            _ => fault.witnesses().cloned().collect(),
        };
        let owner = witnesses.iter().rev().find_map(|witness| self.owner_of(witness, party));
        let found = match owner {
            Some(position) => Some(position),
            None => self.bug_like(placing)?,
        };
        let ruling = self.ruling(placing, found, owner.is_some());
        let unowned: Vec<&Witness> =
            witnesses.iter().filter(|witness| self.owner_of(witness, party).is_none()).collect();
        let position = found.unwrap_or_else(|| {
            let mut bug = Bug::like(finding, &party.family);
            unowned.iter().for_each(|witness| bug.add_witness(witness));
            self.add(Tracked::new(bug, None))
        });

        let tracked = &mut self.bugs[position];
        unowned.into_iter().for_each(|witness| tracked.bug.add_witness(witness));
        tracked.bug.add_ids_of(finding);
        if !tracked.findings.contains(&finding.id) {
            tracked.findings.push(finding.id.clone());
        }
        if let Earlier::Right(_) = placing.earlier {
            tracked.bug.right_in.extend(placing.earlier_id().cloned());
        }
        let candidates = tracked.example.iter().chain(&witnesses);
        tracked.example = candidates.min_by_key(|witness| witness.rank()).cloned();
        self.rule(position, &party.line, ruling);
        Ok(position)
    }

    fn resembles(&self, tracked: &Tracked, placing: &Placing) -> bool {
        let on_same_queries = self.changes.persisting.get(&placing.finding.id);
        tracked.bug.resembles(placing.finding, &placing.party.family)
            || on_same_queries.is_some_and(|ids| ids.iter().any(|id| tracked.bug.has_id(id)))
    }

    /// A bug of the fault's shape that behaves like it, in tonight's solver and in the earlier one.
    fn bug_like(&self, placing: &Placing) -> Result<Option<usize>> {
        for (position, tracked) in self.bugs.iter().enumerate() {
            let was_right = placing.earlier_id().is_some_and(|id| tracked.bug.right_in.contains(id));
            let is_like_earlier = match placing.earlier {
                Earlier::Right(_) => was_right,
                Earlier::FailsToo => !was_right,
                Earlier::Absent | Earlier::Unclear(_) => true,
            };
            if is_like_earlier && self.resembles(tracked, placing) && self.is_present(tracked, placing)? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    /// Whether the fault's solver has this bug, as far as is known. If the bug is another build's, it is asked.
    fn is_present(&self, tracked: &Tracked, placing: &Placing) -> Result<bool> {
        if let Some(sighting) = tracked.bug.sightings.get(&placing.party.line) {
            return Ok(!sighting.is_fixed());
        }
        let (Some(member), Some(witness)) = (placing.member, tracked.bug.example()) else { return Ok(true) };
        let replay = Replay { player: &member.tonight, witness, should_fail: false };
        Ok(self.lineup.replay(&[replay], 1)? == [Conduct::Wrong])
    }

    /// The state of a fault that belongs to the bug at `found`, or to none yet.
    fn ruling(&self, placing: &Placing, found: Option<usize>, has_witness: bool) -> Ruling {
        let line = &placing.party.line;
        let tracked = found.map(|position| &self.bugs[position]);
        let sighting = tracked.and_then(|tracked| tracked.before.as_ref()?.sightings.get(line));
        let earlier = placing.earlier_title();
        match (sighting, &placing.earlier) {
            (Some(sighting), _) if sighting.is_fixed() => {
                return Ruling::new(State::Regression, "it was fixed, and is back");
            }
            (Some(_), Earlier::Right(_)) => return Ruling::new(State::Known, "the regression is on record"),
            (None, Earlier::Right(_)) => {
                return Ruling::new(State::Regression, format!("{earlier} gets it right"));
            }
            _ if has_witness && tracked.is_some_and(|tracked| tracked.before.is_some()) => {
                return Ruling::new(State::Known, "this witness is on record");
            }
            _ => {}
        }
        // A bug of this shape may have been fixed just now, and the fault is then a part of it that was not.
        let is_like_record =
            self.bugs.iter().any(|other| other.was_open(line) && self.resembles(other, placing));
        let (state, record) = if is_like_record {
            (State::Known, "one like it is on record")
        } else {
            (State::New, "nothing like it is on record")
        };
        match &placing.earlier {
            Earlier::FailsToo => Ruling::new(state, format!("{record}, and {earlier} fails on it too")),
            Earlier::Unclear(why) => {
                Ruling::unconfirmed(state, format!("{record}, and {earlier} tells nothing: {why}"))
            }
            _ if is_like_record => {
                Ruling::unconfirmed(state, format!("{record}, and there is no earlier solver to ask"))
            }
            _ => Ruling::new(state, record),
        }
    }
}
