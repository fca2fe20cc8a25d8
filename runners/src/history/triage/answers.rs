//! Whether tonight's solvers answered enough to be compared, and what the record keeps of their builds.

use std::collections::BTreeMap;

use super::Triage;
use crate::base::counted;
use crate::folder::Answers;
use crate::history::night::Tested;
use crate::history::queries::flip_id;
use crate::history::record::{Earlier, Record};

/// A solver answers far less if it is below this part of what it did.
const USEFUL_PART: f64 = 0.75;
/// A campaign with fewer queries than this may answer little by chance.
const FEWEST_DRAWN: u64 = 30;

/// A crash is a finding, and is weighed as one.
fn responses(answers: Answers) -> f64 {
    (answers.answered + answers.crashes) as f64
}

/// Whether these answers are far below a `share` of the queries. One query alone may be lost by chance.
pub(in crate::history) fn is_far_less(answers: Answers, share: f64) -> bool {
    let expected = share * answers.queries as f64;
    responses(answers) < USEFUL_PART * expected
        && (answers.answered == 0 || expected - responses(answers) >= 2.0)
}

impl Triage<'_> {
    /// The workloads of which a solver answers far less than it did, each with the share that it used to.
    pub(super) fn shortfalls<'t>(&self, tested: &'t Tested) -> BTreeMap<&'t String, f64> {
        let mut shortfalls = BTreeMap::new();
        for (name, &now) in tested.answers.iter().filter(|_| tested.is_under_test && self.night.is_whole) {
            let stored = self.record.least_answers(&tested.line, name).filter(|&before| {
                match self.night.is_campaign {
                    true => before.queries.min(now.queries) >= FEWEST_DRAWN,
                    // A set that has grown by hard files has a lower share, and no fewer answers.
                    false => responses(now) < USEFUL_PART * responses(before),
                }
            });
            let stored = stored.map(|before| responses(before) / before.queries as f64);
            let stored = stored.filter(|&share| is_far_less(self.with_unreadable(name, now), share));
            let sampled = tested.answered_earlier.get(name).map(|share| {
                let own = responses(now) / now.queries as f64;
                own + (1.0 - own) * share
            });
            if let Some(share) = stored.or(sampled.filter(|&share| is_far_less(now, share))) {
                shortfalls.insert(name, share);
            }
        }
        shortfalls
    }

    /// A file that cannot be read stands for a query without an answer.
    fn with_unreadable(&self, workload: &str, answers: Answers) -> Answers {
        Answers { queries: answers.queries + self.night.unreadable.get(workload).unwrap_or(&0), ..answers }
    }

    /// What a solver should have answered where it fell short. A run that has this one as its baseline needs that.
    pub(super) fn expected_of(&self, tested: &Tested) -> Option<(String, BTreeMap<String, Answers>)> {
        let expected = BTreeMap::from_iter(self.shortfalls(tested).into_iter().map(|(name, share)| {
            let queries = self.with_unreadable(name, tested.answers[name]).queries;
            (
                name.clone(),
                Answers { queries, answered: (share * queries as f64).round() as u64, ..Answers::default() },
            )
        }));
        (!expected.is_empty()).then(|| (tested.line.clone(), expected))
    }

    fn is_accepted(&self, tested: &Tested) -> bool {
        let mut builds = self.record.solvers.get(&tested.line).into_iter().flat_map(|own| &own.builds);
        builds.any(|own| own.is_accepted && own.build.is_same_as(&tested.build))
    }

    fn has_lost_features(&self, tested: &Tested) -> bool {
        !tested.lost_features.is_empty() && !self.is_accepted(tested)
    }

    pub(super) fn has_flipped(&self, tested: &Tested) -> bool {
        let query = self.night.changes.flips.get(&tested.build.name);
        query.is_some_and(|query| !self.night.known.contains(&flip_id(&tested.line, query)))
            && !self.is_accepted(tested)
    }

    /// Why a flipped answer would not show, if so.
    fn hides_flips(&self, tested: &Tested) -> Option<String> {
        if tested.has_consulted_earlier || tested.total().unjudged == 0 || self.is_accepted(tested) {
            return None;
        }
        let other_reason = || self.earlier(tested).build().and(tested.unconsulted_because.clone());
        self.obstacle(tested).or_else(other_reason).filter(|_| tested.is_under_test)
    }

    pub(super) fn is_useful(&self, tested: &Tested) -> bool {
        let total = tested.total();
        (total.answered > 0 || total.queries == 0) && self.shortfalls(tested).is_empty()
    }

    /// Why the answers of a solver under test do not show that it is as good as it was.
    pub(super) fn doubts_about(&self, tested: &Tested) -> Vec<String> {
        let name = &tested.build.name;
        let mut doubts = Vec::new();
        for (workload, share) in self.shortfalls(tested) {
            let Answers { answered, queries, .. } = self.with_unreadable(workload, tested.answers[workload]);
            doubts.push(format!(
                "{name} answers {answered} of {queries} queries of {workload}, and used to answer {:.0}%. If that is as it should be, `caext bugs LEDGER accept {}` records it.",
                share * 100.0,
                tested.line
            ));
        }
        if self.has_lost_features(tested) {
            doubts.push(format!(
                "{name} refuses what the earlier solver accepts: {}. If that is as it should be, `caext bugs LEDGER accept {}` records it.",
                tested.lost_features.join(", "),
                tested.line
            ));
        }
        if let Some(why) = self.hides_flips(tested) {
            doubts.push(format!(
                "Nobody can judge {} of {name}, and the earlier solver cannot be asked: {why}. To go on without it, run `caext bugs LEDGER accept {}`.",
                counted(tested.total().unjudged as usize, "answer"),
                tested.line
            ));
        }
        doubts
    }

    /// What was left out of the comparison of a solver under test.
    pub(super) fn warning_about(&self, tested: &Tested) -> Option<String> {
        let name = &tested.build.name;
        let unjudged = tested.total().unjudged;
        match self.earlier(tested) {
            Earlier::None => {
                let is_gone =
                    |line: &&String| self.night.solver(line).is_none_or(|own| own.line == tested.line);
                let lines = self.record.solvers.keys().chain(self.record.baseline.keys());
                let lines = Vec::from_iter(lines.filter(is_gone).map(String::as_str)).join(", ");
                (!lines.is_empty()).then(|| {
                    format!("{name} has no earlier solver: the record has {lines}, but no useful build of this name and these options.")
                })
            }
            Earlier::Other(_) | Earlier::Lost(_) if unjudged > 0 && !tested.has_consulted_earlier => {
                Some(format!(
                    "{unjudged} answers of {name} that nobody can judge were not put to the earlier solver."
                ))
            }
            _ => None,
        }
    }

    /// Enters tonight's builds into the record that has tonight's bugs already.
    pub(super) fn enter_builds(&self, record: &mut Record) {
        for tested in self.night.solvers.iter().filter(|own| !self.record.damaged_solvers.contains(&own.line))
        {
            let mut builds = record.solvers.remove(&tested.line).unwrap_or_default();
            let shortfalls = self.shortfalls(tested);
            let is_worse = self.has_lost_features(tested)
                || self.has_flipped(tested)
                || self.hides_flips(tested).is_some();
            let has_answered = tested.total().answered > 0;
            let entry = builds.enter(&tested.build);
            entry.started_ms = entry.started_ms.max(self.night.started_ms);
            let mut useful = BTreeMap::new();
            if self.night.is_whole && !tested.answers.is_empty() {
                entry.is_unproven &= !has_answered || !self.record.damage.is_empty();
                for (name, &answers) in &tested.answers {
                    if is_worse || shortfalls.contains_key(name) {
                        entry.shortfalls.insert(name.clone(), answers);
                    } else if has_answered {
                        entry.shortfalls.remove(name);
                        useful.insert(name.clone(), answers);
                    }
                }
            }
            if tested.is_under_test {
                builds.answers.append(&mut useful);
            }
            builds.prune(|tested| record.is_sound(tested));
            record.solvers.insert(tested.line.clone(), builds);
        }
    }
}
