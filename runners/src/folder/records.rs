//! What a run folder stores: `run.json`, and the rows of results.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Tally;
use super::exhibits::{Exhibits, excerpt};
use crate::base::{Answer, Evidence, ModelCheck, Verdict};
use crate::judge::SolverId;
use crate::process::Limits;
use crate::script::generated::BuiltIn;
use crate::script::inputs::Source;
use crate::solvers::{Build, NOT_REACHED, Spec};

/// The contents of `run.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RunInfo {
    pub format: u32,
    pub caext: String,
    pub command: Vec<String>,
    pub started: String,
    /// The same in milliseconds since 1970, by which a ledger tells which of two runs is the older.
    #[serde(default)]
    pub started_ms: u64,
    pub machine: Machine,
    #[serde(flatten)]
    pub setup: Setup,
    pub shards: Shards,
    /// How many benchmarks all shards have together; 0 for a campaign.
    pub benchmarks: u64,
    pub finished: bool,
    /// Whether a campaign was stopped before its `--time` was up.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_cut_short: bool,
    /// The ids of findings that do not count as new.
    pub known: Vec<String>,
    /// The run that this one was compared with.
    pub baseline: Option<String>,
    pub campaign: Option<Tally>,
    /// How to run each solver again, by its name.
    #[serde(default)]
    pub builds: BTreeMap<String, Build>,
    /// For each solver by its name, the id of the build that was asked about the answers that nobody can judge.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub earlier_builds: BTreeMap<String, String>,
    /// For each solver of a campaign by its name, the features that it refuses and the earlier one accepts.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub lost_features: BTreeMap<String, Vec<String>>,
    /// Where the benchmarks are, so that some can be run again.
    #[serde(default)]
    pub sources: Vec<Source>,
    #[serde(default)]
    pub built_in: Option<BuiltIn>,
    /// Tell this run from all others in a ledger. A run that was resumed or merged has several.
    #[serde(default)]
    pub keys: Vec<String>,
}

impl RunInfo {
    /// The solvers under test, with their positions.
    pub fn tested(&self) -> impl Iterator<Item = (usize, &SolverInfo)> {
        let solvers = &self.setup.solvers;
        SolverId::tested(solvers.len()).map(|solver| (solver.position(), &solvers[solver]))
    }

    /// The solver of this run that a later run's `line` is compared with.
    pub fn forerunner_of(&self, line: &str) -> Option<&SolverInfo> {
        let solvers = &self.setup.solvers;
        let other = || solvers.iter().rfind(|solver| without_version(&solver.line) == without_version(line));
        solvers.iter().find(|solver| solver.line == line).or_else(other)
    }

    pub fn build_of(&self, solver: &SolverInfo) -> Build {
        let described = || Build::described(&solver.name, &solver.version, &solver.spec);
        self.builds.get(&solver.name).cloned().unwrap_or_else(described)
    }
}

/// When a run has two releases of a solver, each is known by its full namewith the version.
pub(crate) fn without_version(line: &str) -> &str {
    line.split('@').next().unwrap_or(line)
}

/// What must be the same for results to belong to one run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub seed: u64,
    pub limits: Limits,
    pub solvers: Vec<SolverInfo>,
    /// A SHA-256 digest of the inputs' names and contents.
    pub inputs: String,
    pub assert_back: bool,
    pub certify: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub ignore_status: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keep_options: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SolverInfo {
    pub name: String,
    /// The name by which runs are compared.
    pub line: String,
    pub version: String,
    pub spec: Spec,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Machine {
    pub os: String,
    pub arch: String,
    pub cpu: String,
    pub cores: usize,
}

/// Which shards, numbered from 1, the folder holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shards {
    pub count: u64,
    pub present: Vec<u64>,
}

/// One line of `journal.jsonl`: all rows of one benchmark, which are stored together or not at all.
#[derive(Serialize, Deserialize)]
pub struct Entry {
    /// The benchmark's position among the inputs, or the formula's number in a campaign.
    pub number: u64,
    /// The start of a digest of its text.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub script: Option<String>,
    pub rows: Vec<Row>,
    /// Why no solver was asked, as for a file without a `check-sat`. The rows then say nothing about them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub not_run: Option<String>,
    /// For each solver by its name, the script's own options that it was not given.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub dropped_options: BTreeMap<String, Vec<String>>,
    /// For each solver by its name, the options that a campaign had switched on where it may have lost an answer.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub varied_options: BTreeMap<String, Vec<String>>,
    #[serde(default, skip_serializing_if = "Exhibits::is_empty")]
    pub exhibits: Exhibits,
}

/// One line of `results.csv`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    pub set: String,
    pub benchmark: String,
    /// Counted from 1.
    pub query: usize,
    pub solver: String,
    pub answer: Answer,
    pub expected: Option<Answer>,
    pub evidence: Option<Evidence>,
    pub verdict: Verdict,
    pub model: ModelCheck,
    pub wall_s: f64,
    pub cpu_s: f64,
    pub memory_mb: f64,
    /// The solvers that found the formula satisfiable, and unsatisfiable, with this model asserted.
    pub accepted_by: String,
    pub rejected_by: String,
    /// The ids of this row's findings. Like the solvers above, they are separated by spaces.
    pub findings: String,
    pub detail: String,
    /// All that the solver printed. The queries of a script share it, so it is stored with the entry.
    #[serde(skip)]
    pub(crate) transcript: Option<Arc<str>>,
    #[serde(skip)]
    pub(crate) dropped_options: Vec<String>,
}

impl Row {
    /// Whether the solver never came to this query.
    pub fn is_unreached(&self) -> bool {
        self.detail == NOT_REACHED
    }

    /// Whether it shows a fault, an error, or an answer that could not be judged.
    pub fn needs_a_look(&self) -> bool {
        !self.findings.is_empty()
            || self.verdict.lacks_evidence()
            || matches!(self.answer, Answer::Error | Answer::Crash)
    }
}

pub(super) const COLUMNS: &str = "set,benchmark,query,solver,answer,expected,evidence,verdict,model,wall_s,cpu_s,memory_mb,accepted_by,rejected_by,findings,detail\n";

/// Text for a CSV cell, with an apostrophe in front if a spreadsheet would take it for a formula.
pub fn inert(text: &str) -> String {
    let is_formula =
        text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{text}") } else { text.into() }
}

impl Entry {
    /// The entry for the rows of the script `text`, with the output behind each row that needs a look.
    pub(crate) fn new(number: u64, rows: Vec<Row>, text: Option<&str>) -> Self {
        /// Later benchmarks keep their text only if a row needs a look, so that a large journal stays small.
        const ALWAYS_WITH_TEXT: u64 = 1000;
        let mut exhibits = Exhibits::default();
        for row in rows.iter().filter(|row| row.needs_a_look()) {
            if let Some(transcript) = &row.transcript {
                exhibits.outputs.entry(row.solver.clone()).or_insert_with(|| excerpt(transcript));
            }
        }
        if number < ALWAYS_WITH_TEXT || rows.iter().any(Row::needs_a_look) {
            exhibits.input = text.map(excerpt);
        }
        let lacking = rows.iter().filter(|row| !row.dropped_options.is_empty());
        let dropped_options = lacking.map(|row| (row.solver.clone(), row.dropped_options.clone())).collect();
        Self {
            number,
            script: None,
            rows,
            not_run: None,
            dropped_options,
            varied_options: BTreeMap::new(),
            exhibits,
        }
    }

    pub(super) fn csv(&self) -> std::io::Result<Vec<u8>> {
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
        for mut row in self.rows.iter().cloned() {
            for text in [
                &mut row.set,
                &mut row.benchmark,
                &mut row.solver,
                &mut row.accepted_by,
                &mut row.rejected_by,
                &mut row.findings,
                &mut row.detail,
            ] {
                *text = inert(text);
            }
            writer.serialize(row)?;
        }
        writer.into_inner().map_err(|error| error.into_error())
    }
}

impl Setup {
    /// The first respect in which two setups differ.
    pub(crate) fn difference(&self, other: &Self) -> Option<String> {
        let names = |setup: &Self| {
            setup
                .solvers
                .iter()
                .map(|solver| format!("`{}` ({})", solver.spec.text, solver.version))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let limits =
            |setup: &Self| format!("{} and {} MiB", setup.limits.times(), setup.limits.memory_bytes >> 20);
        if self == other {
            return None;
        }
        Some(if self.solvers != other.solvers {
            format!(
                "the solvers or their options differ: one has {}; the other has {}",
                names(self),
                names(other)
            )
        } else if self.limits != other.limits {
            format!("the limits differ: {}, and {}", limits(self), limits(other))
        } else if self.inputs != other.inputs {
            "the inputs differ in their names or contents".into()
        } else if self.seed != other.seed {
            format!("the seeds differ: {}, and {}", self.seed, other.seed)
        } else {
            "`--certify`, `--no-assert-back`, `--keep-options` or `--ignore-status` differs".into()
        })
    }
}

impl Machine {
    pub(crate) fn this() -> Self {
        let description = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let cpu = description
            .lines()
            .find_map(|line| Some(line.strip_prefix("model name")?.split_once(':')?.1.trim()))
            .unwrap_or("unknown");
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self { os: std::env::consts::OS.into(), arch: std::env::consts::ARCH.into(), cpu: cpu.into(), cores }
    }
}

impl Shards {
    pub fn missing(&self) -> Vec<u64> {
        (1..=self.count).filter(|shard| !self.present.contains(shard)).collect()
    }
}
