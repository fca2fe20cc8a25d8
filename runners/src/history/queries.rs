//! A run beside its baseline, query by query. This needs no solver, only the rows of both.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::{BuildHasher, RandomState};

use super::listing::History;
use super::slowdowns::Slowdown;
use crate::base::{Answer, Kind, ModelCheck, Result, Verdict, digest};
use crate::folder::{Entry, Folder, Row};

/// What the rows say about the findings of both runs.
#[derive(Default)]
pub(super) struct Changes {
    /// For each of tonight's findings, the benchmarks of its queries that the baseline got right.
    pub regressed: BTreeMap<String, BTreeSet<String>>,
    /// For each of tonight's findings, the baseline's findings of that kind on the same queries.
    pub persisting: BTreeMap<String, BTreeSet<String>>,
    /// The baseline's findings whose queries are now all answered without fault.
    pub mended: BTreeSet<String>,
    /// For each solver, a query on which nobody can judge its answer, which is the opposite of an earlier one.
    pub flips: BTreeMap<String, String>,
    /// The worst first.
    pub slowdowns: Vec<Slowdown>,
    /// For each solver, the numbers of tonight's benchmarks that the baseline asked it about too.
    pub shared: BTreeMap<String, BTreeSet<u64>>,
}

/// What makes two rows the same question to the same solver.
#[derive(Hash)]
struct RowKey<'a> {
    line: Option<&'a str>,
    set: &'a str,
    benchmark: &'a str,
    query: usize,
    /// A campaign's formulas are the same only under the same seed.
    seed: Option<u64>,
}

impl<'a> RowKey<'a> {
    fn of(folder: &'a Folder, row: &'a Row) -> Self {
        let solver = folder.info.setup.solvers.iter().find(|solver| solver.name == row.solver);
        Self {
            line: solver.map(|solver| solver.line.as_str()),
            set: &row.set,
            benchmark: &row.benchmark,
            query: row.query,
            seed: folder.info.campaign.as_ref().map(|_| folder.info.setup.seed),
        }
    }
}

/// A row of the baseline, as far as the comparison needs it.
struct Before {
    answer: Answer,
    verdict: Verdict,
    model: ModelCheck,
    seconds: f32,
    findings: Box<str>,
    /// A hash of the benchmark's digest, if the baseline recorded one.
    script: Option<u64>,
}

impl Before {
    /// Whether the baseline got right the very thing that the finding `id` is about.
    fn was_right(&self, row: &Row, id: &str) -> bool {
        if !self.findings.is_empty() {
            return false;
        }
        match row.verdict {
            // A row that lacked evidence then has it now.
            Verdict::Wrong if id.contains("-wrong-") => Some(self.answer) == row.expected,
            _ if id.contains("-invalid-model-") => self.model == ModelCheck::Valid,
            _ if row.answer == Answer::Crash => matches!(self.verdict, Verdict::Correct | Verdict::Unjudged),
            // The fault shows on a formula that was made from this one, or is no solver's.
            _ => false,
        }
    }
}

/// An id without its hash, which leaves the solver and the kind.
fn stem(id: &str) -> &str {
    id.rsplit_once('-').map_or(id, |parts| parts.0)
}

pub(super) fn query_of(row: &Row) -> String {
    format!("{}/{}, query {}", row.set, row.benchmark, row.query)
}

pub(super) fn flip_id(line: &str, query: &str) -> String {
    format!("{line}-{}-{}", Kind::Disagreement, &digest(query.as_bytes())[..8])
}

impl Changes {
    pub fn between(baseline: &Folder, folder: &Folder) -> Result<Self> {
        let hasher = RandomState::new();
        let script_of = |entry: &Entry| entry.script.as_ref().map(|digest| hasher.hash_one(digest));
        let mut earlier = HashMap::new();
        // For each finding of the baseline, its queries that are not yet seen to be mended.
        let mut unmended = BTreeMap::<String, u64>::new();
        baseline.entries(|entry| {
            for row in &entry.rows {
                row.findings.split_whitespace().for_each(|id| *unmended.entry(id.into()).or_default() += 1);
                let before = Before {
                    answer: row.answer,
                    verdict: row.verdict,
                    model: row.model,
                    seconds: row.wall_s as f32,
                    findings: row.findings.as_str().into(),
                    script: script_of(&entry),
                };
                earlier.insert(hasher.hash_one(RowKey::of(baseline, row)), before);
            }
            Ok(())
        })?;

        let stored = History::stored_in(baseline)?.map(|history| history.bugs).unwrap_or_default();
        let flipped = stored.into_iter().filter(|bug| bug.example.is_none()).map(|bug| bug.id);
        let flipped = BTreeSet::from_iter(flipped.filter(|id| !folder.info.known.contains(id)));
        let mut changes = Self::default();
        folder.entries(|entry| {
            for row in &entry.rows {
                let Some(before) = earlier.get(&hasher.hash_one(RowKey::of(folder, row))) else { continue };
                let was_edited = before.script.zip(script_of(&entry)).is_some_and(|(old, new)| old != new);
                if was_edited || entry.not_run.is_some() {
                    continue;
                }
                changes.shared.entry(row.solver.clone()).or_default().insert(entry.number);
                let line = RowKey::of(folder, row).line.unwrap_or_default();
                changes.compare(
                    before,
                    row,
                    !flipped.is_empty() && flipped.contains(&flip_id(line, &query_of(row))),
                );
                if row.findings.is_empty() && matches!(row.verdict, Verdict::Correct | Verdict::Unjudged) {
                    for id in before.findings.split_whitespace() {
                        unmended.entry(id.into()).and_modify(|count| *count = count.saturating_sub(1));
                    }
                }
            }
            Ok(())
        })?;
        changes.mended = unmended.into_iter().filter(|(_, count)| *count == 0).map(|(id, _)| id).collect();
        changes.slowdowns.sort_by(|a, b| b.loss().total_cmp(&a.loss()));
        Ok(changes)
    }

    pub fn is_shared(&self, number: u64, solver: &str) -> bool {
        self.shared.get(solver).is_some_and(|numbers| numbers.contains(&number))
    }

    /// `had_flipped` says that the baseline's own answer was the opposite of an earlier one.
    fn compare(&mut self, before: &Before, row: &Row, had_flipped: bool) {
        for id in row.findings.split_whitespace() {
            if before.was_right(row, id) {
                self.regressed.entry(id.into()).or_default().insert(format!("{}/{}", row.set, row.benchmark));
            }
            let alike = before.findings.split_whitespace().filter(|old| stem(old) == stem(id));
            self.persisting.entry(id.into()).or_default().extend(alike.map(String::from));
        }
        let is_opposite = before
            .answer
            .status()
            .zip(row.answer.status())
            .is_some_and(|(old, new)| (old != new) != had_flipped);
        if is_opposite
            && row.verdict.lacks_evidence()
            && row.findings.is_empty()
            && before.verdict != Verdict::Wrong
        {
            self.flips.entry(row.solver.clone()).or_insert_with(|| query_of(row));
        }
        if before.answer.status().is_some() && before.verdict != Verdict::Wrong {
            self.slowdowns.extend(Slowdown::of(row, before.seconds.into()));
        }
    }
}
