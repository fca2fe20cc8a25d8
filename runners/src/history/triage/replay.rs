//! The stored witnesses on tonight's solvers: is each bug still there, fixed, or back?

use std::collections::HashMap;

use super::{Ruling, Tracked, Triage};
use crate::base::{Kind, Result, State};
use crate::history::lineup::{Member, Replay};
use crate::judge::Conduct;

/// How one solver did, by the key of the witness.
type Conducts = HashMap<String, Conduct>;

impl Triage<'_> {
    /// Rules on every bug on record. Returns how many witnesses were replayed.
    pub fn replay_record(&mut self) -> Result<usize> {
        let mut count = 0;
        for member in &self.lineup.members {
            let conducts = self.replay_on(member)?;
            count += conducts.len();
            for position in 0..self.bugs.len() {
                if self.concerns(position, member) {
                    self.rule_on_replay(position, member, &conducts);
                }
            }
        }
        // What no solver can be asked about is mended if the baseline's queries now are.
        for position in 0..self.bugs.len() {
            let Tracked { bug, rulings, .. } = &self.bugs[position];
            let is_open = rulings.values().all(|ruling| ruling.state == State::Unseen);
            if is_open && self.changes.mended.contains(&bug.id) {
                for line in Vec::from_iter(bug.sightings.keys().cloned()) {
                    let reason = "every query that showed it in the baseline is now answered without fault";
                    self.rule(position, &line, Ruling::unconfirmed(State::Fixed, reason));
                }
            }
        }
        Ok(count)
    }

    fn concerns(&self, position: usize, member: &Member) -> bool {
        let bug = &self.bugs[position].bug;
        bug.kind != Kind::Disagreement && bug.sightings.contains_key(&member.line)
    }

    fn replay_on(&self, member: &Member) -> Result<Conducts> {
        let mut replays = Vec::new();
        for position in (0..self.bugs.len()).filter(|&position| self.concerns(position, member)) {
            let bug = &self.bugs[position].bug;
            let should_fail = !bug.sightings[&member.line].is_fixed();
            replays.extend(bug.witnesses.iter().map(|witness| Replay {
                player: &member.tonight,
                witness,
                should_fail,
            }));
        }
        replays.sort_by_key(|replay| &replay.witness.options);
        let conducts = self.lineup.replay(&replays, self.jobs)?;
        Ok(replays.iter().map(|replay| replay.witness.key.clone()).zip(conducts).collect())
    }

    fn rule_on_replay(&mut self, position: usize, member: &Member, conducts: &Conducts) {
        let own: Vec<&Conduct> =
            self.bugs[position].bug.witnesses.iter().map(|witness| &conducts[&witness.key]).collect();
        let fails = own.contains(&&Conduct::Wrong);
        if fails && own.contains(&&Conduct::Right) {
            let part = self.split_off(position, |key| conducts[key] == Conduct::Right);
            self.rule_on_replay(part, member, conducts);
        }
        let doubt =
            own.iter().find_map(|conduct| if let Conduct::Unclear(why) = conduct { Some(why) } else { None });
        let sighting = &self.bugs[position].bug.sightings[&member.line];
        let solver = member.tonight.build.title();
        let is_fixed_by_this_run =
            sighting.change.as_ref().is_some_and(|change| self.folder.info.keys.contains(&change.run));
        let ruling = match (fails, doubt) {
            (true, _) if sighting.is_fixed() => {
                Ruling::new(State::Regression, format!("it was fixed, and is back in {solver}"))
            }
            (true, _) => {
                Ruling::new(State::Known, format!("it is on record, and {solver} still fails on its witness"))
            }
            (false, _) if sighting.is_fixed() && !is_fixed_by_this_run => return,
            (false, Some(why)) => Ruling::unconfirmed(
                State::Unseen,
                format!("a stored witness tells nothing of {solver}: {why}"),
            ),
            (false, None) => Ruling::new(State::Fixed, format!("{solver} gets every stored witness right")),
        };
        self.rule(position, &member.line, ruling);
    }

    /// Witnesses on which one solver behaves differently are of different bugs. Moves some to a new bug
    /// with the same past, and returns its position.
    fn split_off(&mut self, position: usize, is_moved: impl Fn(&str) -> bool) -> usize {
        let whole = &mut self.bugs[position];
        let mut part = Tracked::new(whole.bug.clone(), whole.before.clone());
        part.rulings = whole.rulings.clone();
        part.bug.witnesses.retain(|witness| is_moved(&witness.key));
        whole.bug.witnesses.retain(|witness| !is_moved(&witness.key));
        self.add(part)
    }
}
