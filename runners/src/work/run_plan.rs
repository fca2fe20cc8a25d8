//! Everything that a run or a campaign is to do. All that can be refused is refused before its folder is opened.

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use super::jobs::{EarlierSolver, Work};
use super::{benchmarks, campaign};
use crate::base::{Error, FORMAT, Result, digest, now};
use crate::findings::Finding;
use crate::folder::{Folder, Machine, RunInfo, Setup, Shards, SolverInfo, Tally, Writer};
use crate::history::{Lineup, Member, Record};
use crate::process::Limits;
use crate::script::generated::BuiltIn;
use crate::script::inputs;
use crate::script::inputs::{Input, Source};
use crate::solvers::{Build, Finder, Solver, Spec};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RunPlan {
    /// The command line, for the record.
    pub command: Vec<String>,
    /// Benchmarks, or the seeds of a campaign.
    pub sources: Vec<Source>,
    /// A set that is generated for the run, in place of `sources`.
    pub built_in: Option<BuiltIn>,
    pub solvers: Vec<Spec>,
    pub limits: Limits,
    pub jobs: usize,
    pub out: PathBuf,
    pub resume: bool,
    pub shard: Shard,
    pub seed: u64,
    pub reduce_time: Duration,
    pub assert_back: bool,
    pub certify: bool,
    pub known: Vec<String>,
    pub baseline: Option<PathBuf>,
    #[serde(default)]
    pub ledger: Option<PathBuf>,
    /// When a campaign ends; `None` for a run of benchmarks.
    pub campaign: Option<Length>,
    /// Whether a campaign tests all formulas of some grammars in turn, in place of random ones.
    #[serde(default)]
    pub enumerates: bool,
    /// The features that a campaign does not draw.
    #[serde(default)]
    pub without: Vec<String>,
}

/// One part of work that is split. A plan stores it as the pair of its fields.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(from = "(u64, u64)", into = "(u64, u64)")]
pub struct Shard {
    /// Counted from 1.
    pub number: u64,
    pub count: u64,
}

impl From<(u64, u64)> for Shard {
    fn from((number, count): (u64, u64)) -> Self {
        Self { number, count }
    }
}

impl From<Shard> for (u64, u64) {
    fn from(shard: Shard) -> Self {
        (shard.number, shard.count)
    }
}

/// A campaign ends when either is reached, or else on Ctrl-C.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Length {
    pub time: Option<Duration>,
    pub count: Option<u64>,
}

/// Hears how the work is going.
pub trait Observer: Sync {
    fn announce(&self, message: &str);
    /// The run folder is this run's from now on.
    fn opened(&self);
    /// A finding that the folder did not have yet.
    fn found(&self, finding: &Finding);
    fn benchmarks(&self, done: u64, total: u64, findings: usize);
    fn campaign(&self, info: &RunInfo, findings: usize);
}

impl RunPlan {
    /// Does the work, up to its end or to Ctrl-C. `reference` is the `caext` program.
    pub fn execute(&self, reference: PathBuf, observer: &dyn Observer) -> Result<Folder> {
        let Prepared { info, solvers, earlier, inputs } = self.prepare(reference, observer)?;
        let writer = Writer::open(&self.out, info, self.resume)?;
        observer.opened();
        let work = Work::new(self, solvers, earlier, writer, observer);
        let outcome = match self.campaign {
            Some(length) => campaign::conduct(&work, &inputs, length),
            None => benchmarks::conduct(&work, &inputs),
        };
        let writer = work.into_writer();
        match outcome {
            Ok(()) => writer.finish(true),
            Err(Error::Interrupted) => {
                writer.finish(self.campaign.is_some_and(|length| length.count.is_none()))
            }
            Err(error) => Err(error),
        }
    }

    /// Makes the folder that all shards will be merged into, or checks that it is theirs.
    pub(crate) fn reserve(&self, reference: PathBuf, observer: &dyn Observer) -> Result<Vec<Solver>> {
        let Prepared { mut info, solvers, .. } = self.prepare(reference, observer)?;
        info.shards.present = (1..=self.shard.count).collect();
        let mut writer = Writer::open(&self.out, info, self.resume)?;
        observer.opened();
        writer.folder.info.shards.present.clear();
        writer.finish(false).map(|_| solvers)
    }

    /// Checks everything that can be checked beforehand.
    fn prepare(&self, reference: PathBuf, observer: &dyn Observer) -> Result<Prepared> {
        let inputs = match &self.built_in {
            Some(set) => set.inputs()?,
            None => inputs::collect(&self.sources, inputs::SMT_LIB)?,
        };
        let finder = Finder { reference, announce: &|message| observer.announce(message) };
        let solvers = finder.panel(&self.solvers)?;
        let record = Record::open(self.baseline.as_deref(), self.ledger.as_deref())?;
        if self.campaign.is_some() {
            campaign::check_options(&solvers, self.limits)?;
        }
        let info = self.describe(&solvers, &inputs, &finder);
        let lineup = Lineup::new(&info, &record, &finder);
        let revive = |member: &Member| {
            let player = member.different_earlier()?;
            let solver = lineup.solver(player).ok()?.clone();
            Some(EarlierSolver { build: player.build.id.clone(), solver })
        };
        let earlier = lineup.members.iter().map(revive).collect();
        Ok(Prepared { info, solvers, earlier, inputs })
    }

    /// The `run.json` of a run that starts now.
    fn describe(&self, solvers: &[Solver], inputs: &[Input], finder: &Finder) -> RunInfo {
        let describe = |solver: &Solver| SolverInfo {
            name: solver.name.clone(),
            line: solver.line.clone(),
            version: solver.version.clone(),
            spec: solver.pinned_spec(),
        };
        let Self { seed, limits, assert_back, certify, .. } = *self;
        RunInfo {
            format: FORMAT,
            caext: env!("CARGO_PKG_VERSION").into(),
            command: self.command.clone(),
            started: now(),
            machine: Machine::this(),
            setup: Setup {
                seed,
                limits,
                solvers: solvers.iter().map(describe).collect(),
                inputs: self.digest(inputs),
                assert_back,
                certify,
            },
            shards: Shards { count: self.shard.count, present: vec![self.shard.number] },
            benchmarks: if self.campaign.is_some() { 0 } else { inputs.len() as u64 },
            finished: false,
            known: self.known.clone(),
            baseline: self
                .baseline
                .as_ref()
                .map(|path| std::path::absolute(path).unwrap_or(path.clone()).to_string_lossy().into()),
            campaign: self.campaign.map(|_| Tally::default()),
            builds: solvers
                .iter()
                .map(|solver| (solver.name.clone(), Build::keep(solver, finder.announce)))
                .collect(),
            sources: self.sources.iter().map(Source::anchored).collect(),
            built_in: self.built_in.clone(),
            keys: vec![format!("{:016x}", RandomState::new().hash_one(SystemTime::now()))],
        }
    }

    /// An enumeration makes other formulas of the same files, so it must not be resumed or merged with a
    /// random campaign.
    fn digest(&self, inputs: &[Input]) -> String {
        let files = inputs::digest(inputs);
        match (self.enumerates, &self.without[..]) {
            (true, _) => digest(format!("enumerate {files}").as_bytes()),
            (false, []) => files,
            (false, names) => digest(format!("without {} {files}", names.join(",")).as_bytes()),
        }
    }

    /// The number, among all shards, of this shard's n-th benchmark or formula.
    pub(crate) fn number(&self, position: u64) -> u64 {
        position * self.shard.count + self.shard.number - 1
    }
}

struct Prepared {
    info: RunInfo,
    solvers: Vec<Solver>,
    earlier: Vec<Option<EarlierSolver>>,
    inputs: Vec<Input>,
}
