//! The totals of a campaign, and how they grew.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Answers, Tried};

/// The most points of a timeline.
const MOST_POINTS: usize = 256;

/// The totals of a campaign, which keeps rows only for findings.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    /// How many formulas of its shard the campaign has started.
    pub started: u64,
    pub formulas: u64,
    pub seconds: f64,
    /// Queries by their right answer.
    pub sat: u64,
    pub unsat: u64,
    /// The `sat` and `unsat` answers of all solvers, and those of them without evidence either way.
    #[serde(default)]
    pub answers: u64,
    #[serde(default)]
    pub unjudged: u64,
    /// Faults that were not filed, since they repeat a finding or would have starved the campaign.
    pub passed_over: u64,
    /// Faults that did not show again in a fresh process.
    pub unconfirmed: u64,
    pub solvers: Vec<SolverTally>,
    /// The totals so far at some moments, in order. The last point has the final ones.
    #[serde(default)]
    pub timeline: Vec<Point>,
    /// For each finding, the second at which it was first filed.
    #[serde(default)]
    pub found: BTreeMap<String, f64>,
    /// By the name of each feature of the generators.
    #[serde(default)]
    pub features: BTreeMap<String, FeatureTally>,
    #[serde(default)]
    pub tried: Tried,
    /// The edges of instrumented solvers that answered formulas have reached. Of several shards, or of a
    /// campaign that was resumed, it is the most that one part has reached.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub edges: u64,
}

/// Counts of formulas.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SolverTally {
    pub given: u64,
    /// Those on which it reported no error.
    pub accepted: u64,
    pub solved: u64,
    pub timeouts: u64,
    #[serde(default)]
    pub memouts: u64,
    pub faulty: u64,
    /// Counts of its queries.
    #[serde(default)]
    pub answers: Answers,
    /// What it said of the first formula that it refused.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refusal: Option<String>,
}

/// Counts of the formulas that were made with one feature switched on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FeatureTally {
    pub tried: u64,
    /// Those on which some solver reported an error.
    pub refused: u64,
    /// Those that showed a fault, be it new or not.
    pub faulty: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub seconds: f64,
    pub formulas: u64,
    /// Distinct findings.
    pub bugs: u64,
    #[serde(default, skip_serializing_if = "is_zero")]
    pub edges: u64,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

impl SolverTally {
    /// The solver's own message, if it refuses most formulas.
    pub fn usual_refusal(&self) -> Option<&str> {
        self.refusal.as_deref().filter(|_| self.accepted * 2 < self.given)
    }
}

impl Tally {
    /// Adds the counts of the latest work of this campaign, and extends the timeline to it.
    pub(crate) fn advance(&mut self, latest: &Self) {
        self.add_counts(latest);
        let Self { seconds, formulas, edges, .. } = *self;
        self.mark(Point { seconds, formulas, bugs: self.found.len() as u64, edges });
    }

    /// The totals of shards, taken to have started together. A finding of several counts once.
    pub(crate) fn of_shards(shards: &[&Self]) -> Self {
        let mut all = Self::default();
        let mut steps = Vec::new();
        for shard in shards {
            all.add_counts(shard);
            // A shard of a release without timelines has only its end.
            let points = shard.timeline.iter().map(|point| (point.seconds, point.formulas, point.edges));
            let mut before = 0;
            for (seconds, formulas, edges) in points.chain([(shard.seconds, shard.formulas, shard.edges)]) {
                steps.push((seconds, formulas.saturating_sub(before), edges));
                before = formulas;
            }
        }
        if shards.iter().all(|shard| shard.timeline.is_empty()) {
            return all;
        }
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut formulas = 0;
        let mut edges = 0;
        for moment in steps.chunk_by(|a, b| a.0 == b.0) {
            let seconds = moment[0].0;
            formulas += moment.iter().map(|step| step.1).sum::<u64>();
            edges = moment.iter().map(|step| step.2).fold(edges, u64::max);
            let bugs = all.found.values().filter(|&&first| first <= seconds).count() as u64;
            all.mark(Point { seconds, formulas, bugs, edges });
        }
        all
    }

    /// Ends the timeline with `point`. The point before it stays if it shows a new bug, or is not too close to
    /// its own predecessor.
    fn mark(&mut self, point: Point) {
        let spacing = (point.seconds / 100.0).max(0.1);
        if let [.., before, last] = self.timeline[..]
            && last.seconds - before.seconds < spacing
            && last.bugs == before.bugs
        {
            self.timeline.pop();
        }
        if self.timeline.len() >= MOST_POINTS {
            self.timeline = self.timeline.iter().copied().step_by(2).collect();
        }
        self.timeline.push(point);
    }

    fn add_counts(&mut self, other: &Self) {
        self.seconds = self.seconds.max(other.seconds);
        self.edges = self.edges.max(other.edges);
        self.formulas += other.formulas;
        self.sat += other.sat;
        self.unsat += other.unsat;
        self.answers += other.answers;
        self.unjudged += other.unjudged;
        self.passed_over += other.passed_over;
        self.unconfirmed += other.unconfirmed;
        self.tried.add(&other.tried);
        self.solvers.resize(self.solvers.len().max(other.solvers.len()), SolverTally::default());
        for (own, other) in self.solvers.iter_mut().zip(&other.solvers) {
            own.given += other.given;
            own.accepted += other.accepted;
            own.solved += other.solved;
            own.timeouts += other.timeouts;
            own.memouts += other.memouts;
            own.faulty += other.faulty;
            own.answers.add(other.answers);
            if own.refusal.is_none() {
                own.refusal.clone_from(&other.refusal);
            }
        }
        for (id, &seconds) in &other.found {
            let first = self.found.entry(id.clone()).or_insert(seconds);
            *first = first.min(seconds);
        }
        for (name, other) in &other.features {
            let own = self.features.entry(name.clone()).or_default();
            own.tried += other.tried;
            own.refused += other.refused;
            own.faulty += other.faulty;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A campaign that tests a formula each second, and finds these ids at these seconds.
    fn campaign(length: u32, finds: &[(u32, &str)]) -> Tally {
        let mut tally = Tally::default();
        for second in 1..=length {
            let seconds = f64::from(second);
            let found = finds.iter().filter(|find| find.0 == second).map(|find| (find.1.into(), seconds));
            let features = [("wide".into(), FeatureTally { tried: 1, refused: 0, faulty: 0 })].into();
            tally.advance(&Tally {
                formulas: 1,
                seconds,
                found: found.collect(),
                features,
                ..Tally::default()
            });
        }
        tally
    }

    #[test]
    fn a_long_timeline_stays_short_and_ends_with_the_totals() {
        let tally = campaign(100_000, &[(7, "a"), (99_990, "b"), (99_995, "a")]);
        assert!((64..=MOST_POINTS).contains(&tally.timeline.len()));
        assert!(tally.timeline.is_sorted_by(|a, b| a.seconds < b.seconds));
        assert!(tally.timeline.contains(&Point { seconds: 99_990.0, formulas: 99_990, bugs: 2, edges: 0 }));
        assert_eq!(
            tally.timeline.last(),
            Some(&Point { seconds: 100_000.0, formulas: 100_000, bugs: 2, edges: 0 })
        );
    }

    #[test]
    fn a_bug_of_two_shards_counts_once_from_its_first_sight() {
        let all = Tally::of_shards(&[&campaign(3, &[(3, "a")]), &campaign(4, &[(2, "a"), (4, "b")])]);
        let points = Vec::from_iter(all.timeline.iter().map(|point| (point.formulas, point.bugs)));
        assert_eq!(points, [(2, 0), (4, 1), (6, 1), (7, 2)]);
        assert_eq!(all.features["wide"].tried, 7);
    }
}
