//! The stored witnesses on tonight's solvers: is each bug still there, fixed, or back?

use super::{Ruling, Tracked, Triage};
use crate::base::State;
use crate::history::bug::Lifetime;
use crate::history::night::Tested;
use crate::judge::Standing;

impl Triage<'_> {
    /// Rules on every bug on record.
    pub(super) fn rule_on_record(&mut self) {
        for tested in &self.night.solvers {
            for position in 0..self.bugs.len() {
                if self.bugs[position].bug.lifetimes.contains_key(&tested.line) {
                    let part = self.split(position, tested);
                    for position in part.into_iter().chain([position]) {
                        self.rule_on_replay(position, tested);
                    }
                }
            }
        }
        // What no solver can be asked about is mended if the baseline's queries now are.
        for position in 0..self.bugs.len() {
            let Tracked { bug, rulings, .. } = &self.bugs[position];
            let is_open = rulings.values().all(|ruling| ruling.state == State::Unseen);
            if is_open && self.night.changes.mended.contains(&bug.id) {
                for line in Vec::from_iter(bug.lifetimes.keys().cloned()) {
                    let reason = "every query that showed it in the baseline is now answered without fault";
                    self.rule(position, &line, Ruling::unconfirmed(State::Fixed, reason));
                }
            }
        }
    }

    fn rule_on_replay(&mut self, position: usize, tested: &Tested) {
        let bug = &self.bugs[position].bug;
        let Some(mut lifetime) = bug.lifetimes.get(&tested.line).cloned() else { return };
        let standings = || bug.witnesses.iter().map(|witness| (&witness.key, tested.standing(witness)));
        let failing =
            Vec::from_iter(standings().filter(|own| own.1 == Standing::Wrong).map(|own| own.0.clone()));
        let ruling = if failing.is_empty() {
            let doubt = standings().find_map(|(_, standing)| match standing {
                Standing::CannotTell(why) => Some(why),
                _ => None,
            });
            self.when_not_shown(&mut lifetime, tested, doubt)
        } else {
            let ruling = self.when_shown(&mut lifetime, tested, &failing);
            lifetime.note_shown(Some(&tested.build), &failing);
            lifetime.last = self.now(&tested.line);
            Some(ruling)
        };
        self.bugs[position].bug.lifetimes.insert(tested.line.clone(), lifetime);
        if let Some(ruling) = ruling {
            self.rule(position, &tested.line, ruling);
        }
    }

    fn when_shown(&self, lifetime: &mut Lifetime, tested: &Tested, failing: &[String]) -> Ruling {
        let solver = tested.build.title();
        if lifetime.is_fixed() {
            lifetime.is_flaky |= lifetime.right_by.contains(&tested.build.id);
            if !lifetime.is_flaky && lifetime.fixed_ms.is_some_and(|fixed| fixed > self.night.started_ms) {
                return Ruling::new(State::Known, "it was fixed only after this run started");
            }
            let is_steady = !lifetime.right_by.contains(&tested.build.id)
                && failing.iter().any(|key| tested.always_wrong.contains(key));
            if !lifetime.is_flaky || is_steady {
                lifetime.is_flaky = false;
                return Ruling::new(State::Regression, format!("it was fixed, and is back in {solver}"));
            }
            lifetime.state = if lifetime.regressed_in.is_empty() { State::Known } else { State::Regression };
        }
        if let Some(build) = self.earlier(tested).build().filter(|build| lifetime.is_untried_on(build)) {
            let earlier = Vec::from_iter(failing.iter().filter_map(|key| tested.earlier_standings.get(key)));
            let title = self.earlier_title(Some(tested));
            if earlier.contains(&&Standing::Right) {
                return Ruling::new(State::Regression, format!("{title} gets it right"));
            } else if lifetime.is_undecided
                && earlier.contains(&&Standing::Wrong)
                && !lifetime.regressed_in.contains(&build.id)
            {
                lifetime.make_known();
                return Ruling::new(State::Known, format!("it is on record, and {title} fails on it too"));
            }
        }
        let ruling =
            Ruling::new(State::Known, format!("it is on record, and {solver} still fails on its witness"));
        still_open(lifetime, ruling)
    }

    /// There is nothing to say of a bug that was fixed before.
    fn when_not_shown(
        &self,
        lifetime: &mut Lifetime,
        tested: &Tested,
        doubt: Option<String>,
    ) -> Option<Ruling> {
        let solver = tested.build.title();
        let options = tested.build.options();
        let missing = lifetime.options.iter().find(|option| !options.contains(option));
        let doubt = doubt.map(|why| format!("a stored witness tells nothing of {solver}: {why}"));
        let doubt = doubt
            .or_else(|| missing.map(|option| format!("it showed with `{option}`, which {solver} lacks")));
        let doubt = doubt
            .or_else(|| (!self.is_useful(tested)).then(|| format!("{solver} answers too little to fix it")));
        if lifetime.is_fixed() {
            if doubt.is_some() {
                return None;
            }
            lifetime.note_right(&tested.build);
            let is_news =
                lifetime.change.as_ref().is_some_and(|change| self.night.keys.contains(&change.run));
            return is_news
                .then(|| Ruling::new(State::Fixed, format!("{solver} gets every stored witness right")));
        }
        Some(match doubt {
            Some(doubt) => still_open(lifetime, Ruling::unconfirmed(State::Unseen, doubt)),
            None if lifetime.shown_by.contains(&tested.build.id) => {
                lifetime.is_flaky = true;
                still_open(lifetime, Ruling::new(State::Known, format!("{solver} gets it right this time")))
            }
            None => {
                lifetime.note_right(&tested.build);
                Ruling::new(State::Fixed, format!("{solver} gets every stored witness right"))
            }
        })
    }

    /// Witnesses on which one solver behaves differently are of different bugs. Moves those that it gets right
    /// to a new bug, and returns its position. Each part keeps the past of the solvers that showed it.
    fn split(&mut self, position: usize, tested: &Tested) -> Option<usize> {
        let whole = &mut self.bugs[position];
        let lifetime = &whole.bug.lifetimes[&tested.line];
        let may_be_luck = lifetime.is_flaky || lifetime.shown_by.contains(&tested.build.id);
        let (moved, kept): (Vec<_>, Vec<_>) = whole.bug.witnesses.iter().cloned().partition(|witness| {
            tested.standing(witness) == Standing::Right
                && !(may_be_luck && lifetime.witnesses.contains(&witness.key))
        });
        if moved.is_empty() || kept.iter().all(|witness| tested.standing(witness) != Standing::Wrong) {
            return None;
        }
        let mut part = Tracked {
            rulings: whole.rulings.clone(),
            ..Tracked::new(whole.bug.clone(), whole.before.clone())
        };
        for (tracked, witnesses, stays) in [(&mut part, moved, None), (whole, kept, Some(&tested.line))] {
            tracked.bug.lifetimes.retain(|line, lifetime| {
                lifetime.witnesses.retain(|key| witnesses.iter().any(|witness| witness.key == *key));
                !lifetime.witnesses.is_empty() || Some(line) == stays
            });
            tracked.rulings.retain(|line, _| tracked.bug.lifetimes.contains_key(line));
            tracked.bug.witnesses = witnesses;
        }
        (!part.bug.lifetimes.is_empty()).then(|| self.add(part))
    }
}

/// The ruling on a bug that is not fixed: a regression stays one, and so does a doubt whether it is one.
fn still_open(lifetime: &Lifetime, mut ruling: Ruling) -> Ruling {
    let cause = lifetime.change.as_ref().map_or("it is on record as one", |change| &change.reason);
    if lifetime.state == State::Regression {
        ruling = Ruling::new(State::Regression, cause);
    } else if lifetime.is_undecided {
        ruling = Ruling::undecided(lifetime.state, cause);
    }
    ruling
}
