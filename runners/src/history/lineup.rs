//! Tonight's solvers, each with the earlier solver that it is compared with, and the replaying of witnesses
//! on them.

use std::collections::HashMap;
use std::sync::OnceLock;
use std::time::Duration;

use rayon::prelude::*;

use super::Record;
use crate::base::{Error, Result};
use crate::findings::Witness;
use crate::folder::RunInfo;
use crate::judge::{Effort, Panel, Retest, Standing};
use crate::process::Limits;
use crate::script::TestCase;
use crate::solvers::{Build, Finder, Solver};

/// A witness gets five times what it once took, and at least this or else the run's own limit.
const USUAL_TIME: Duration = Duration::from_secs(10);

/// A build that is made ready to run when it is first needed.
pub(crate) struct LazySolver {
    pub build: Build,
    solver: OnceLock<std::result::Result<Solver, String>>,
}

impl LazySolver {
    fn new(build: Build) -> Self {
        Self { build, solver: OnceLock::new() }
    }
}

pub(crate) struct Member {
    /// The name that the solver keeps from run to run.
    pub line: String,
    pub tonight: LazySolver,
    /// The earlier solver, if that is another build.
    pub earlier: Option<LazySolver>,
}

pub(crate) struct Lineup<'a> {
    pub members: Vec<Member>,
    finder: &'a Finder<'a>,
    pub(super) reference: Solver,
    limits: Limits,
}

/// A witness to be tried on a solver.
pub(super) struct Replay<'a> {
    pub witness: &'a Witness,
    /// How often the solver must get it right to be believed. With none, it is expected to fail, and the word
    /// of a process that has served others is enough for that.
    pub passes: usize,
}

impl<'a> Lineup<'a> {
    pub fn new(info: &RunInfo, record: &Record, finder: &'a Finder) -> Result<Self> {
        let mut members = Vec::new();
        for solver in &info.setup.solvers {
            let build = info.build_of(solver);
            let earlier = record.earlier(&solver.line, &build).build().cloned().map(LazySolver::new);
            members.push(Member { line: solver.line.clone(), tonight: LazySolver::new(build), earlier });
        }
        Ok(Self { members, finder, reference: finder.reference()?, limits: info.setup.limits })
    }

    pub fn named(&self, name: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.tonight.build.name == name)
    }

    /// The solver, or why it cannot be run.
    pub fn solver<'s>(&self, lazy: &'s LazySolver) -> std::result::Result<&'s Solver, String> {
        let revive = || {
            let cannot = |error| format!("{} cannot be run: {error}", lazy.build.title());
            lazy.build.revive(self.finder).map_err(cannot)
        };
        lazy.solver.get_or_init(revive).as_ref().map_err(String::clone)
    }

    /// How a solver does, by the key of each witness, with `jobs` replays at once.
    pub(super) fn replay(
        &self,
        lazy: &LazySolver,
        mut replays: Vec<Replay>,
        jobs: usize,
    ) -> Result<HashMap<String, Standing>> {
        if replays.is_empty() {
            return Ok(HashMap::new());
        }
        replays.sort_by_key(|replay| (&replay.witness.options, &replay.witness.key, replay.passes == 0));
        replays.dedup_by_key(|replay| &replay.witness.key);
        let solver = self.solver(lazy);
        let Self { reference, limits, .. } = self;
        let standing = |pair: &mut Option<Pair>, replay: &Replay| {
            let outcome = solver.clone().map_err(Error::Refused).and_then(|solver| {
                let mut options = replay.witness.options.clone();
                options.retain(|option| !lazy.build.spec.options.contains(option));
                pair.take_if(|pair| pair.options != options);
                let new = || Pair { panel: Panel::pair(reference, solver.with_options(&options)), options };
                replay.run(&mut pair.get_or_insert_with(new).panel, *limits)
            });
            (
                replay.witness.key.clone(),
                outcome.unwrap_or_else(|error| Standing::CannotTell(error.to_string())),
            )
        };
        // One long stretch for each job lets a process serve many witnesses.
        let stretch = replays.len().div_ceil(jobs.max(1) * 2);
        let pool = crate::base::thread_pool(jobs)?;
        Ok(pool.install(|| replays.par_iter().with_min_len(stretch).map_init(|| None, standing).collect()))
    }
}

/// The reference, and the solver with these further options.
struct Pair {
    panel: Panel,
    options: Vec<String>,
}

impl Replay<'_> {
    fn run(&self, pair: &mut Panel, limits: Limits) -> Result<Standing> {
        let witness = self.witness;
        let case =
            TestCase::new(witness.script.clone()).map_err(|error| Error::Refused(error.to_string()))?;
        // What the original says of itself was weighed when the witness was stored.
        let case = case.without_statuses();
        let query = witness.query.saturating_sub(1);
        let retest = Retest { case: &case, query, kind: witness.kind, truth: witness.truth() };
        let timeout_s = limits.within(USUAL_TIME).timeout_s.max(witness.seconds.clamp(0.0, 1e6) * 5.0);
        let limits = Limits { timeout_s, ..limits };

        let is_presumed_enough = retest.truth.is_none_or(|truth| truth.is_firm());
        if self.passes == 0
            && is_presumed_enough
            && retest.run(pair, Effort::Screen, limits)? == Standing::Wrong
        {
            return Ok(Standing::Wrong);
        }
        for _ in 0..self.passes.max(1) {
            let standing = retest.run(pair, Effort::Full, limits)?;
            if standing != Standing::Right {
                return Ok(standing);
            }
        }
        Ok(Standing::Right)
    }
}
