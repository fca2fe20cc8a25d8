//! The figures of a run, gathered in one pass over its journal.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use caext_runners::base::{Answer, ModelCheck, Result, Verdict};
use caext_runners::folder::{Folder, Row};
use caext_runners::history::BugState;
use caext_runners::process::Limits;

use crate::doubt::Doubt;

/// A solver's counts of queries on one set.
#[derive(Clone, Default)]
pub(crate) struct Score {
    pub sat: u64,
    pub unsat: u64,
    pub unsolved: u64,
    pub timeouts: u64,
    pub memouts: u64,
    pub unsupported: u64,
    pub wrong_sat: u64,
    pub wrong_unsat: u64,
    /// Seconds, with the time limit for each benchmark that is not wholly solved.
    pub penalised: f64,
    /// For each benchmark, its time if every query was answered and none wrongly.
    pub times: Vec<Option<f32>>,
}

pub(crate) struct Set {
    pub name: String,
    /// The number of its first benchmark.
    first: u64,
    pub benchmarks: u64,
    pub queries: u64,
    /// By solver.
    pub scores: Vec<Score>,
}

/// What became of one solver's models.
#[derive(Clone, Default)]
pub(crate) struct Models {
    pub total: u64,
    pub valid: u64,
    pub invalid: u64,
    /// For each solver, how many it rejected, and on how many it gave an answer.
    pub opinions: Vec<(u64, u64)>,
}

/// The queries to which a solver gave an error.
#[derive(Clone, Default)]
pub(crate) struct Errors {
    pub queries: u64,
    pub count: u64,
    /// The first benchmark by name, and its error.
    pub first: String,
}

/// A solver that gives opposite answers on the two encodings of one formula.
pub(crate) struct Contradiction {
    pub solver: String,
    pub benchmark: String,
    pub native: Answer,
    pub quantified: Answer,
    pub expected: Option<Answer>,
}

#[derive(Default)]
pub(crate) struct Summary {
    pub sets: Vec<Set>,
    pub models: Vec<Models>,
    pub errors: Vec<Errors>,
    pub contradictions: Vec<Contradiction>,
    /// For each file that no solver was asked about, the reason.
    pub not_run: BTreeSet<String>,
    /// For each solver by its name, the files' own options that it was not given.
    pub dropped_options: BTreeMap<String, BTreeSet<String>>,
    /// How many answers were not judged, by the reason and the solver's position.
    pub doubts: BTreeMap<(Doubt, usize), u64>,
    /// How many queries show each finding.
    pub occurrences: HashMap<String, u64>,
}

impl Summary {
    /// How many queries of this run show the findings of a bug.
    pub fn occurrences_of(&self, bug: &BugState) -> u64 {
        bug.findings.iter().filter_map(|id| self.occurrences.get(id)).sum()
    }

    /// Counts what each solver did on one benchmark.
    fn add_solvers(&mut self, set: &mut Set, rows: &[Row], names: &[&str], limits: Limits) {
        let rows_of = |name: &&str| Vec::from_iter(rows.iter().filter(|row| row.solver == *name));
        let by_solver = Vec::from_iter(names.iter().map(rows_of));
        for (solver, own) in by_solver.iter().enumerate() {
            set.scores[solver].add(own, limits);
            for (query, row) in own.iter().enumerate() {
                self.models[solver].add(row, names);
                self.errors[solver].add(row);
                let is_under_test = solver > 0 || names.len() == 1;
                if is_under_test && let Some(doubt) = Doubt::about(row, by_solver[0].get(query).copied()) {
                    *self.doubts.entry((doubt, solver)).or_default() += 1;
                }
            }
        }
    }

    pub fn of(folder: &Folder) -> Result<Self> {
        let setup = &folder.info.setup;
        let is_run = folder.info.campaign.is_none();
        let names: Vec<&str> = setup.solvers.iter().map(|solver| solver.name.as_str()).collect();
        let blank = Models { opinions: vec![(0, 0); names.len()], ..Models::default() };
        let mut summary = Self {
            models: vec![blank; names.len()],
            errors: vec![Errors::default(); names.len()],
            ..Self::default()
        };
        let mut sets = BTreeMap::<String, Set>::new();
        let mut halves = HashMap::new();
        folder.entries(|entry| {
            if let Some(reason) = entry.not_run {
                summary.not_run.insert(reason);
                return Ok(());
            }
            for (solver, options) in entry.dropped_options {
                summary.dropped_options.entry(solver).or_default().extend(options);
            }
            if let Some(first) = entry.rows.first().filter(|_| is_run) {
                let blank = || Set {
                    name: first.set.clone(),
                    first: entry.number,
                    benchmarks: 0,
                    queries: 0,
                    scores: vec![Score::default(); names.len()],
                };
                let set = sets.entry(first.set.clone()).or_insert_with(blank);
                set.first = set.first.min(entry.number);
                set.benchmarks += 1;
                set.queries += (entry.rows.len() / names.len().max(1)) as u64;
                summary.add_solvers(set, &entry.rows, &names, setup.limits);
            }
            for row in entry.rows {
                summary.contradictions.extend(contradiction(&row, &mut halves));
                for id in row.findings.split_whitespace() {
                    *summary.occurrences.entry(id.into()).or_default() += 1;
                }
            }
            Ok(())
        })?;
        summary.sets = sets.into_values().collect();
        summary.sets.sort_by_key(|set| set.first);
        summary.contradictions.sort_by(|a, b| (&a.solver, &a.benchmark).cmp(&(&b.solver, &b.benchmark)));
        Ok(summary)
    }
}

impl Score {
    fn add(&mut self, rows: &[&Row], limits: Limits) {
        for row in rows {
            let is_wrong = u64::from(row.verdict == Verdict::Wrong);
            match row.answer {
                Answer::Sat => (self.sat, self.wrong_sat) = (self.sat + 1, self.wrong_sat + is_wrong),
                Answer::Unsat => {
                    (self.unsat, self.wrong_unsat) = (self.unsat + 1, self.wrong_unsat + is_wrong)
                }
                answer => {
                    self.unsolved += 1;
                    self.timeouts += u64::from(answer == Answer::Timeout);
                    self.memouts += u64::from(answer == Answer::Memout);
                    self.unsupported += u64::from(answer == Answer::Unsupported);
                }
            }
        }
        let time = rows
            .iter()
            .all(|row| row.verdict != Verdict::Unsolved)
            .then(|| rows.iter().map(|row| row.wall_s).sum::<f64>());
        let cost = |row: &&Row| if row.verdict == Verdict::Unsolved { limits.timeout_s } else { row.wall_s };
        self.penalised += match time {
            Some(time) => time,
            None if limits.is_for_each_query() => rows.iter().map(cost).sum(),
            None => limits.timeout_s,
        };
        self.times.push(
            time.filter(|_| rows.iter().all(|row| row.verdict != Verdict::Wrong)).map(|time| time as f32),
        );
    }
}

impl Errors {
    fn add(&mut self, row: &Row) {
        self.queries += 1;
        if row.answer == Answer::Error {
            let example = format!("{}: {}", row.benchmark, row.detail);
            if self.count == 0 || example < self.first {
                self.first = example;
            }
            self.count += 1;
        }
    }
}

impl Models {
    fn add(&mut self, row: &Row, names: &[&str]) {
        self.total += u64::from(row.model != ModelCheck::None);
        self.valid += u64::from(matches!(row.model, ModelCheck::Valid | ModelCheck::Certified));
        self.invalid += u64::from(row.model == ModelCheck::Invalid);
        for (name, (rejected, answered)) in names.iter().zip(&mut self.opinions) {
            let [accepts, rejects] = [&row.accepted_by, &row.rejected_by]
                .map(|list| u64::from(list.split(' ').any(|listed| listed == *name)));
            (*rejected, *answered) = (*rejected + rejects, *answered + rejects + accepts);
        }
    }
}

/// Two benchmarks are encodings of one formula if their paths differ only in `native` and `quantified`.
/// `halves` holds the answers whose other half has not come yet.
fn contradiction(
    row: &Row,
    halves: &mut HashMap<(String, usize, String), (bool, Answer)>,
) -> Option<Contradiction> {
    let path = format!("{}/{}", row.set, row.benchmark);
    let is_native = path.contains("native");
    if row.answer.status().is_none() || is_native == path.contains("quantified") {
        return None;
    }
    let key = (path.replace("quantified", "native"), row.query, row.solver.clone());
    let Some((_, other)) = halves.remove(&key).filter(|half| half.0 != is_native) else {
        halves.insert(key, (is_native, row.answer));
        return None;
    };
    let (native, quantified) = if is_native { (row.answer, other) } else { (other, row.answer) };
    (native != quantified).then(|| Contradiction {
        solver: row.solver.clone(),
        benchmark: key.0,
        native,
        quantified,
        expected: row.expected,
    })
}
