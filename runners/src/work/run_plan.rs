//! Everything that a run or a campaign is to do. All that can be refused is refused before its folder is opened.

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use super::campaign::Corpus;
use super::jobs::{EarlierSolver, Solvers, Work};
use super::{benchmarks, campaign};
use crate::base::{Error, FORMAT, Result, digest, now, refuse};
use crate::findings::Finding;
use crate::folder::{Folder, Machine, RunInfo, Setup, Shards, SolverInfo, Tally, Writer};
use crate::history::{Lineup, Member, RecordSource};
use crate::process::Limits;
use crate::recording;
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
    /// Whether the ledger and the corpus are only read.
    #[serde(default)]
    pub no_record: bool,
    #[serde(default)]
    pub ignore_status: bool,
    #[serde(default)]
    pub keep_options: bool,
    /// When a campaign ends; `None` for a run of benchmarks.
    pub campaign: Option<Length>,
    /// Whether a campaign tests all formulas of some grammars in turn, in place of random ones.
    #[serde(default)]
    pub enumerates: bool,
    /// The features that a campaign does not draw.
    #[serde(default)]
    pub without: Vec<String>,
    /// The operators that each formula of a campaign uses.
    pub focus: Vec<String>,
    /// The folder of formulas that a campaign starts from and adds to.
    #[serde(default)]
    pub corpus: Option<PathBuf>,
    /// Whether a campaign makes no mutants of the formulas that it keeps.
    #[serde(default)]
    pub no_guidance: bool,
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
        let Prepared { info, solvers, inputs } = self.prepare(reference, observer)?;
        let corpus = self.open_corpus(observer)?;
        let writer = Writer::open(&self.out, info, self.resume)?;
        observer.opened();
        let work = Work::new(self, solvers, writer, observer);
        let outcome = match self.campaign {
            Some(length) => campaign::run(&work, &inputs, corpus, length),
            None => benchmarks::run(&work, &inputs),
        };
        let mut writer = work.into_writer();
        match outcome {
            Ok(()) => writer.finish(true),
            Err(Error::Interrupted) => {
                writer.folder.info.is_cut_short = self.campaign.is_some_and(|length| length.time.is_some());
                writer.finish(self.campaign.is_some_and(|length| length.count.is_none()))
            }
            Err(error) => Err(error),
        }
    }

    /// Makes the folder that all shards will be merged into, or checks that it is theirs.
    pub(crate) fn reserve(&self, reference: PathBuf, observer: &dyn Observer) -> Result<Vec<Solver>> {
        let Prepared { mut info, solvers, .. } = self.prepare(reference, observer)?;
        self.open_corpus(observer)?;
        info.shards.present = (1..=self.shard.count).collect();
        let mut writer = Writer::open(&self.out, info, self.resume)?;
        observer.opened();
        writer.folder.info.shards.present.clear();
        writer.finish(false).map(|_| solvers.tonight)
    }

    /// Checks everything that can be checked beforehand.
    fn prepare(&self, reference: PathBuf, observer: &dyn Observer) -> Result<Prepared> {
        let inputs = match &self.built_in {
            Some(set) => set.inputs()?,
            None => inputs::collect(&self.sources, inputs::SMT_LIB)?,
        };
        let finder = Finder { reference, announce: &|message| observer.announce(message) };
        let mut solvers = finder.panel(&self.specs_for(&inputs)?)?;
        let record = self.record()?;
        if self.campaign.is_some() {
            for solver in &mut solvers {
                solver.try_features(finder.announce)?;
                campaign::check_options(solver, self.limits)?;
            }
        }
        let mut info = self.describe(&solvers, &inputs, &finder);
        let lineup = Lineup::new(&info, &record.read(&info)?, &finder)?;
        let revive = |member: &Member| {
            let earlier = member.earlier.as_ref()?;
            Some(EarlierSolver {
                build: earlier.build.id.clone(),
                solver: lineup.solver(earlier).ok()?.clone(),
            })
        };
        let earlier: Vec<Option<EarlierSolver>> = lineup.members.iter().map(revive).collect();
        let named = |(solver, earlier): (&Solver, &Option<EarlierSolver>)| {
            Some((solver.name.clone(), earlier.as_ref()?.build.clone()))
        };
        info.earlier_builds = solvers.iter().zip(&earlier).filter_map(named).collect();
        for (solver, earlier) in solvers.iter().zip(&earlier).filter(|_| self.campaign.is_some()) {
            let Some(mut earlier) = earlier.as_ref().map(|earlier| earlier.solver.clone()) else { continue };
            earlier.try_features(&|_| ())?;
            let lost = (earlier.features - solver.features).names();
            // A build that could not be tried is taken to have all that its adapter names.
            if earlier.is_tried && !lost.is_empty() {
                info.lost_features.insert(solver.name.clone(), lost);
            }
        }
        Ok(Prepared {
            info,
            solvers: Solvers { own: finder.reference()?, tonight: solvers, earlier },
            inputs,
        })
    }

    /// The solvers that the user has named. Without any, recordings are judged by their own replies.
    fn specs_for(&self, inputs: &[Input]) -> Result<Vec<Spec>> {
        let sessions = Vec::from_iter(inputs.iter().filter_map(Input::session_file));
        sessions.iter().try_for_each(|file| recording::check_format(file))?;
        let mut specs = self.solvers.clone();
        if specs.is_empty() && !sessions.is_empty() && self.campaign.is_none() {
            specs.push(Spec::recorded());
        }
        if specs.iter().any(Spec::is_recorded) {
            if sessions.is_empty() || self.campaign.is_some() {
                refuse!("the solver `recorded` needs a run on the sessions of `caext record`");
            }
            if self.baseline.is_some() || self.ledger.is_some() {
                refuse!(
                    "recorded replies cannot be asked for again, as a baseline or a ledger needs; name a solver with `--solver` to replay the sessions on it"
                );
            }
        }
        Ok(specs)
    }

    fn open_corpus(&self, observer: &dyn Observer) -> Result<Option<Corpus>> {
        let open =
            |path: &PathBuf| Corpus::open(path, !self.no_record, &|message| observer.announce(message));
        self.corpus.as_ref().map(open).transpose()
    }

    /// What the run is compared with.
    pub fn record(&self) -> Result<RecordSource> {
        RecordSource::open(self.baseline.as_deref(), self.ledger.as_deref(), !self.no_record)
    }

    /// The `run.json` of a run that starts now.
    fn describe(&self, solvers: &[Solver], inputs: &[Input], finder: &Finder) -> RunInfo {
        let describe = |solver: &Solver| SolverInfo {
            name: solver.name.clone(),
            line: solver.line.clone(),
            version: solver.version.clone(),
            spec: solver.pinned_spec(),
        };
        let Self { seed, limits, assert_back, certify, ignore_status, keep_options, .. } = *self;
        RunInfo {
            format: FORMAT,
            caext: env!("CARGO_PKG_VERSION").into(),
            command: self.command.clone(),
            started: now(),
            started_ms: SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_millis() as u64),
            machine: Machine::this(),
            setup: Setup {
                seed,
                limits,
                solvers: solvers.iter().map(describe).collect(),
                inputs: self.digest(inputs),
                assert_back,
                certify,
                ignore_status,
                keep_options,
            },
            shards: Shards { count: self.shard.count, present: vec![self.shard.number] },
            benchmarks: if self.campaign.is_some() { 0 } else { inputs.len() as u64 },
            finished: false,
            is_cut_short: false,
            earlier_builds: Default::default(),
            lost_features: Default::default(),
            known: self.known.clone(),
            baseline: self
                .baseline
                .as_ref()
                .map(|path| std::path::absolute(path).unwrap_or(path.clone()).to_string_lossy().into()),
            campaign: self.campaign.map(|_| Tally::default()),
            builds: solvers
                .iter()
                .map(|solver| (solver.name.clone(), Build::keep(solver, self.no_record, finder.announce)))
                .collect(),
            sources: self.sources.iter().map(Source::anchored).collect(),
            built_in: self.built_in.clone(),
            keys: vec![format!("{:016x}", RandomState::new().hash_one(SystemTime::now()))],
        }
    }

    /// An enumeration makes other formulas of the same files, so it must not be resumed or merged with a
    /// random campaign.
    fn digest(&self, inputs: &[Input]) -> String {
        let mut files = inputs::digest(inputs);
        if !self.focus.is_empty() {
            files = digest(format!("focus {} {files}", self.focus.join(",")).as_bytes());
        }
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
    solvers: Solvers,
    inputs: Vec<Input>,
}
