//! The data behind the page's table and scatter plots: a row for each query, with a cell for each solver.
//!
//! Cells that differ only in time and memory share one outcome, which keeps a large run's page small.

use std::collections::HashMap;

use caext_runners::base::{Answer, Evidence, ModelCheck, Result, Verdict};
use caext_runners::folder::{Entry, Exhibits, Folder, Row};
use serde::Serialize;

use super::commands::Command;
use crate::Report;
use crate::doubt::Doubt;

/// The most queries of the benchmarks that need a look, and again of the others.
const MOST_QUERIES: usize = 100_000;
/// The most bytes of scripts and outputs for the benchmarks that need a look, and for the others.
const MOST_BYTES: (usize, usize) = (8 << 20, 2 << 20);

#[derive(Default, Serialize)]
pub(super) struct Grid {
    limit: f64,
    is_campaign: bool,
    solvers: Vec<Column>,
    outcomes: Vec<Outcome>,
    truths: Vec<Truth>,
    scripts: Vec<Script>,
    /// The queries that there was no room for.
    #[serde(skip)]
    pub left_out: usize,
}

#[derive(Serialize)]
struct Column {
    name: String,
    /// The name of its counterpart in the baseline.
    earlier: Option<String>,
    /// There is none if a campaign varied its options. The finding then has the command.
    command: Option<Command>,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
struct Outcome {
    answer: Answer,
    verdict: Verdict,
    model: ModelCheck,
    accepted_by: String,
    rejected_by: String,
    /// The ids of the bugs that it shows.
    bugs: Vec<String>,
    detail: String,
    doubt: Option<String>,
    is_unreached: bool,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
struct Truth {
    answer: Option<Answer>,
    evidence: Option<Evidence>,
    explanation: Option<&'static str>,
}

#[derive(Serialize)]
struct Script {
    #[serde(skip)]
    number: u64,
    set: String,
    name: String,
    #[serde(flatten)]
    exhibits: Exhibits,
    /// Whether the journal has a script or an output that there was no room for.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    is_cut: bool,
    queries: Vec<Query>,
}

#[derive(Serialize)]
struct Query {
    number: usize,
    truth: usize,
    /// By solver. A campaign has cells only for the solvers at fault.
    cells: Vec<Option<Cell>>,
    /// The baseline's cells, in the same order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    earlier: Vec<Option<Cell>>,
}

/// The position of its outcome, the milliseconds and the MiB. A browser reads whole numbers faster.
#[derive(Serialize)]
struct Cell(usize, u64, u64);

/// Gives equal values one position in a list.
struct Positions<T>(HashMap<T, usize>);

impl<T: Eq + std::hash::Hash> Positions<T> {
    fn of(&mut self, value: T) -> usize {
        let next = self.0.len();
        *self.0.entry(value).or_insert(next)
    }

    fn into_list(self) -> Vec<T> {
        let mut pairs = Vec::from_iter(self.0);
        pairs.sort_by_key(|&(_, position)| position);
        pairs.into_iter().map(|(value, _)| value).collect()
    }
}

/// What is left of the page for one class of benchmarks.
struct Room {
    queries: usize,
    bytes: usize,
}

impl Room {
    /// Takes the room for the texts, or drops them. Returns whether they fit.
    fn fit(&mut self, exhibits: &mut Exhibits) -> bool {
        let bytes: usize = exhibits.outputs.values().chain(&exhibits.input).map(String::len).sum();
        let Some(left) = self.bytes.checked_sub(bytes) else {
            *exhibits = Exhibits { file: exhibits.file.take(), ..Exhibits::default() };
            return false;
        };
        self.bytes = left;
        true
    }
}

struct Builder<'a> {
    report: &'a Report<'a>,
    grid: Grid,
    outcomes: Positions<Outcome>,
    truths: Positions<Truth>,
    /// For each benchmark by its set and name, its position among the scripts and the digest of its text.
    places: HashMap<(String, String), (usize, Option<String>)>,
}

impl Grid {
    pub fn of(report: &Report) -> Result<Self> {
        let info = &report.folder.info;
        let is_campaign = info.campaign.is_some();
        let baseline = report.baseline.filter(|baseline| !is_campaign && baseline.info.campaign.is_none());
        let solvers = info.setup.solvers.iter().map(|solver| Column {
            name: solver.name.clone(),
            earlier: baseline.and_then(|folder| Some(folder.info.forerunner_of(&solver.line)?.name.clone())),
            command: (!is_campaign || solver.spec.vary.is_empty())
                .then(|| Command::check(info, solver, &solver.spec.options)),
        });
        let limit = info.setup.limits.timeout_s;
        let mut builder = Builder {
            report,
            grid: Self { limit, is_campaign, solvers: solvers.collect(), ..Self::default() },
            outcomes: Positions(HashMap::new()),
            truths: Positions(HashMap::new()),
            places: HashMap::new(),
        };
        builder.add_run()?;
        if let Some(baseline) = baseline {
            builder.add_baseline(baseline)?;
        }
        let Builder { mut grid, outcomes, truths, .. } = builder;
        grid.scripts.sort_by_key(|script| script.number);
        Ok(Self { outcomes: outcomes.into_list(), truths: truths.into_list(), ..grid })
    }

    pub fn is_empty(&self) -> bool {
        self.scripts.is_empty()
    }
}

/// The rows of each query.
fn by_query(entry: &Entry) -> Vec<Vec<&Row>> {
    let mut rows = Vec::from_iter(&entry.rows);
    rows.sort_by_key(|row| row.query);
    rows.chunk_by(|a, b| a.query == b.query).map(<[_]>::to_vec).collect()
}

impl Builder<'_> {
    fn add_run(&mut self) -> Result<()> {
        let mut for_notable = Room { queries: MOST_QUERIES, bytes: MOST_BYTES.0 };
        let mut for_others = Room { queries: MOST_QUERIES, bytes: MOST_BYTES.1 };
        self.report.folder.entries(|entry| {
            if entry.not_run.is_none() {
                let is_notable = entry.rows.iter().any(Row::needs_a_look);
                self.add_script(entry, if is_notable { &mut for_notable } else { &mut for_others });
            }
            Ok(())
        })
    }

    fn add_script(&mut self, mut entry: Entry, room: &mut Room) {
        let mut exhibits = std::mem::take(&mut entry.exhibits);
        let mut queries = by_query(&entry);
        self.grid.left_out += queries.len().saturating_sub(room.queries);
        queries.truncate(room.queries);
        room.queries -= queries.len();
        let Some(first) = queries.first().map(|rows| rows[0]) else { return };
        let script = Script {
            number: entry.number,
            set: first.set.clone(),
            name: first.benchmark.clone(),
            is_cut: !room.fit(&mut exhibits),
            exhibits,
            queries: queries.iter().map(|rows| self.query(rows)).collect(),
        };
        let place = (self.grid.scripts.len(), entry.script.clone());
        self.places.insert((script.set.clone(), script.name.clone()), place);
        self.grid.scripts.push(script);
    }

    fn query(&mut self, rows: &[&Row]) -> Query {
        let Row { query, expected, evidence, .. } = *rows[0];
        let truth = Truth { answer: expected, evidence, explanation: evidence.map(Evidence::explanation) };
        let own = Vec::from_iter(self.report.names().map(|name| rows.iter().find(|row| row.solver == name)));
        let reference = own.first().copied().flatten().copied();
        let cells =
            own.iter().map(|row| row.map(|row| self.cell(row, Doubt::about(row, reference)))).collect();
        Query { number: query, truth: self.truths.of(truth), cells, earlier: Vec::new() }
    }

    fn cell(&mut self, row: &Row, doubt: Option<Doubt>) -> Cell {
        let bug_id = |id: &str| self.report.history.bug_of(id).map_or(id, |bug| &bug.id).to_owned();
        let outcome = Outcome {
            answer: row.answer,
            verdict: row.verdict,
            model: row.model,
            accepted_by: row.accepted_by.clone(),
            rejected_by: row.rejected_by.clone(),
            bugs: row.findings.split_whitespace().map(bug_id).collect(),
            detail: row.detail.clone(),
            doubt: doubt.map(Doubt::sentence),
            is_unreached: row.is_unreached(),
        };
        Cell(self.outcomes.of(outcome), (row.wall_s * 1000.0).round() as u64, row.memory_mb.round() as u64)
    }

    /// Adds the baseline's cells to the queries that it shares with the run. An edited file is another benchmark.
    fn add_baseline(&mut self, baseline: &Folder) -> Result<()> {
        let names = Vec::from_iter(self.grid.solvers.iter().map(|solver| solver.earlier.clone()));
        baseline.entries(|entry| {
            let Some(first) = entry.rows.first().filter(|_| entry.not_run.is_none()) else { return Ok(()) };
            let script = match self.places.get(&(first.set.clone(), first.benchmark.clone())) {
                Some((_, Some(digest))) if entry.script.as_ref().is_some_and(|old| old != digest) => None,
                place => place.map(|&(script, _)| script),
            };
            let Some(script) = script else { return Ok(()) };
            for (position, rows) in by_query(&entry).into_iter().enumerate() {
                let row_of =
                    |name: &Option<String>| rows.iter().find(|row| Some(&row.solver) == name.as_ref());
                let cells = names.iter().map(|name| row_of(name).map(|row| self.cell(row, None))).collect();
                if let Some(query) = self.grid.scripts[script].queries.get_mut(position) {
                    query.earlier = cells;
                }
            }
            Ok(())
        })
    }
}
