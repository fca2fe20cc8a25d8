//! Everything that a run or a campaign is to do, and the parts of doing it that the two share.

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use crate::base::{Error, FORMAT, Result, now, thread_pool};
use crate::findings::{Finding, Suspicion};
use crate::folder::{Folder, Machine, Row, RunInfo, Setup, Shards, SolverInfo, Tally, Writer};
use crate::history::{Lineup, Member, Record};
use crate::judge::{Earlier, Judgement, Panel};
use crate::process::Limits;
use crate::script::generated::BuiltIn;
use crate::script::inputs;
use crate::script::inputs::{Input, Source};
use crate::solvers::{Build, Finder, Runner, Solver, Spec};
use crate::work::{benchmarks, campaign};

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
    /// This shard, from 1, and the number of shards.
    pub shard: (u64, u64),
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
    /// A finding that the folder did not have yet.
    fn found(&self, finding: &Finding);
    fn benchmarks(&self, done: u64, total: u64, findings: usize);
    fn campaign(&self, info: &RunInfo, findings: usize);
}

impl RunPlan {
    /// Does the work, up to its end or to Ctrl-C. `reference` is the `caext` program.
    pub fn execute(&self, reference: PathBuf, observer: &dyn Observer) -> Result<Folder> {
        let Prepared { info, solvers, earlier, inputs } = self.prepare(reference, observer)?;
        let writer = Mutex::new(Writer::open(&self.out, info, self.resume)?);
        let work =
            Work { plan: self, solvers, earlier, writer, observer, has_failed: AtomicBool::new(false) };
        let outcome = match self.campaign {
            Some(length) => campaign::conduct(&work, &inputs, length),
            None => benchmarks::conduct(&work, &inputs),
        };
        let writer = work.writer.into_inner().unwrap_or_else(PoisonError::into_inner);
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
        info.shards.present = (1..=self.shard.1).collect();
        let mut writer = Writer::open(&self.out, info, self.resume)?;
        writer.folder.info.shards.present.clear();
        writer.finish(false).map(|_| solvers)
    }

    /// Checks everything that can be checked beforehand.
    fn prepare(&self, reference: PathBuf, observer: &dyn Observer) -> Result<Prepared> {
        let inputs = self
            .built_in
            .map_or_else(|| inputs::collect(&self.sources, inputs::SMT_LIB), |set| Ok(set.inputs()))?;
        let finder = Finder { reference, announce: &|message| observer.announce(message) };
        let solvers = finder.panel(&self.solvers)?;
        let record = Record::open(self.baseline.as_deref(), self.ledger.as_deref())?;
        if self.campaign.is_some() {
            campaign::check_options(&solvers, self.limits)?;
        }
        let describe = |solver: &Solver| SolverInfo {
            name: solver.name.clone(),
            line: solver.line.clone(),
            version: solver.version.clone(),
            spec: solver.pinned_spec(),
        };
        let Self { seed, limits, assert_back, certify, .. } = *self;
        let info = RunInfo {
            format: FORMAT,
            caext: env!("CARGO_PKG_VERSION").into(),
            command: self.command.clone(),
            started: now(),
            machine: Machine::this(),
            setup: Setup {
                seed,
                limits,
                solvers: solvers.iter().map(describe).collect(),
                inputs: inputs::digest(&inputs),
                assert_back,
                certify,
            },
            shards: Shards { count: self.shard.1, present: vec![self.shard.0] },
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
            built_in: self.built_in,
            keys: vec![format!("{:016x}", RandomState::new().hash_one(SystemTime::now()))],
        };
        let lineup = Lineup::new(&info, &record, &finder);
        let revive = |member: &Member| {
            let player = member.different_earlier()?;
            Some((player.build.id.clone(), lineup.solver(player).ok()?.clone()))
        };
        let earlier = lineup.members.iter().map(revive).collect();
        Ok(Prepared { info, solvers, earlier, inputs })
    }

    /// The number, among all shards, of this shard's n-th benchmark or formula.
    pub(crate) fn number(&self, position: u64) -> u64 {
        position * self.shard.1 + self.shard.0 - 1
    }
}

struct Prepared {
    info: RunInfo,
    solvers: Vec<Solver>,
    earlier: Vec<Option<(String, Solver)>>,
    inputs: Vec<Input>,
}

pub(crate) struct Work<'a> {
    pub plan: &'a RunPlan,
    pub solvers: Vec<Solver>,
    /// For each solver, the id of the earlier build and that solver, if it is another and can be run.
    earlier: Vec<Option<(String, Solver)>>,
    pub observer: &'a dyn Observer,
    writer: Mutex<Writer>,
    has_failed: AtomicBool,
}

impl Work<'_> {
    pub fn writer(&self) -> MutexGuard<'_, Writer> {
        self.writer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives each job a panel and a state, and has it take steps until one returns `false` or any fails.
    pub fn in_parallel<S: Default>(
        &self,
        step: impl Fn(&mut Panel, &mut S) -> Result<bool> + Sync,
    ) -> Result<()> {
        let outcomes = thread_pool(self.plan.jobs)?.broadcast(|_| {
            let ready = |(build, solver): (String, Solver)| Earlier { build, runner: Runner::new(solver) };
            let mut panel = Panel {
                certifies: self.plan.certify,
                earlier: self.earlier.iter().map(|earlier| earlier.clone().map(ready)).collect(),
                ..Panel::new(self.solvers.iter().cloned(), self.plan.limits)
            };
            let mut state = S::default();
            let mut goes_on = true;
            while goes_on && !self.has_failed.load(Ordering::Relaxed) {
                goes_on = step(&mut panel, &mut state)
                    .inspect_err(|_| self.has_failed.store(true, Ordering::Relaxed))?;
            }
            Ok(())
        });
        outcomes.into_iter().collect()
    }

    /// Reduces a fault for up to `budget`, files it under its group, and returns the group's id.
    pub fn file(&self, panel: &mut Panel, suspicion: &Suspicion, budget: Duration) -> Result<String> {
        let draft = suspicion.investigate(panel, budget)?;
        // A reduction that was cut short gives a script that no fresh process has confirmed.
        if !budget.is_zero() && crate::base::interrupt::is_requested() {
            return Err(Error::Interrupted);
        }
        let finding = draft.finding.clone();
        draft.fault.iter().try_for_each(|fault| self.writer().keep(&finding, fault))?;
        if self.writer().wants(&finding) {
            let files = draft.files(self.plan.limits.time().max(Duration::from_secs(2)));
            let mut writer = self.writer();
            if !writer.has(&finding.id) {
                self.observer.found(&finding);
            }
            writer.store(&finding, &files)?;
        }
        Ok(finding.id)
    }

    /// A row for each solver on one query, without findings or opinions on models.
    pub fn rows(&self, set: &str, benchmark: &str, query: usize, judgement: &Judgement) -> Vec<Row> {
        let seconds = |time: Duration| (time.as_secs_f64() * 1e4).round() / 1e4;
        let row = |(position, solver): (usize, &Solver)| {
            let (reply, model) = (&judgement.replies[position], &judgement.models[position]);
            Row {
                set: set.into(),
                benchmark: benchmark.into(),
                query: query + 1,
                solver: solver.name.clone(),
                answer: reply.answer,
                expected: judgement.truth.map(|truth| truth.0.into()),
                evidence: judgement.truth.map(|truth| truth.1),
                verdict: judgement.verdict(position),
                model: model.check,
                wall_s: seconds(reply.wall),
                cpu_s: seconds(reply.cpu),
                memory_mb: (reply.memory as f64 / f64::from(1 << 20) * 10.0).round() / 10.0,
                accepted_by: String::new(),
                rejected_by: String::new(),
                findings: String::new(),
                detail: judgement.detail(position),
            }
        };
        self.solvers.iter().enumerate().map(row).collect()
    }
}
