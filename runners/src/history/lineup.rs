//! Tonight's solvers, each with the earlier solver that it is compared with, and the replaying of witnesses
//! on them.

use std::collections::HashMap;
use std::sync::OnceLock;
use std::time::Duration;

use rayon::prelude::*;

use super::Record;
use crate::base::{Answer, Error, Result};
use crate::findings::Witness;
use crate::folder::RunInfo;
use crate::judge::{Conduct, Retest};
use crate::process::Limits;
use crate::script::TestCase;
use crate::solvers::{Build, Finder, Runner, Solver, Start};

/// A witness gets five times what it once took, and at least this or else the run's own limit.
const USUAL_TIME: Duration = Duration::from_secs(10);

/// A build that is made ready to run when it is first needed.
pub(crate) struct Player {
    pub build: Build,
    solver: OnceLock<std::result::Result<Solver, String>>,
}

impl Player {
    fn new(build: Build) -> Self {
        Self { build, solver: OnceLock::new() }
    }
}

pub(crate) struct Member {
    /// The name that the solver keeps from run to run.
    pub line: String,
    pub tonight: Player,
    pub earlier: Option<Player>,
}

impl Member {
    /// The earlier solver, unless it is tonight's very build.
    pub fn different_earlier(&self) -> Option<&Player> {
        self.earlier.as_ref().filter(|earlier| !earlier.build.is_same_as(&self.tonight.build))
    }
}

pub(crate) struct Lineup<'a> {
    pub members: Vec<Member>,
    /// What is wrong with the ledger's lists of builds.
    pub warnings: Vec<String>,
    finder: &'a Finder<'a>,
    limits: Limits,
}

/// A witness to be tried on a solver.
pub(super) struct Replay<'a> {
    pub player: &'a Player,
    pub witness: &'a Witness,
    /// Whether it is expected to fail. Only then is the word of a process that has served others enough.
    pub should_fail: bool,
}

impl<'a> Lineup<'a> {
    pub fn new(info: &RunInfo, record: &Record, finder: &'a Finder) -> Self {
        let mut lineup =
            Self { members: Vec::new(), warnings: Vec::new(), finder, limits: info.setup.limits };
        for solver in &info.setup.solvers {
            let build = info.build_of(solver);
            let earlier = record.earlier_build(&solver.line, &build).unwrap_or_else(|error| {
                lineup
                    .warnings
                    .push(format!("The ledger's list of the builds of {} is damaged: {error}", solver.line));
                None
            });
            let tonight = Player::new(build);
            let earlier = earlier.map(Player::new);
            lineup.members.push(Member { line: solver.line.clone(), tonight, earlier });
        }
        lineup
    }

    pub fn named(&self, name: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.tonight.build.name == name)
    }

    /// The solver of a player, or why it cannot be run.
    pub fn solver<'p>(&self, player: &'p Player) -> std::result::Result<&'p Solver, String> {
        let revive = || {
            let cannot = |error| format!("{} cannot be run: {error}", player.build.title());
            player.build.revive(self.finder).map_err(cannot)
        };
        player.solver.get_or_init(revive).as_ref().map_err(String::clone)
    }

    /// How each replay goes, with `jobs` of them at once.
    pub(super) fn replay(&self, replays: &[Replay], jobs: usize) -> Result<Vec<Conduct>> {
        if replays.is_empty() {
            return Ok(Vec::new());
        }
        let solvers: Vec<_> = replays.iter().map(|replay| self.solver(replay.player)).collect();
        let limits = self.limits;
        // One long stretch for each job lets a process serve many witnesses.
        let stretch = replays.len().div_ceil(jobs.max(1) * 2);
        let pool = crate::base::thread_pool(jobs)?;
        Ok(pool.install(|| {
            let pairs = replays.par_iter().zip(solvers).with_min_len(stretch);
            let conduct =
                |runners: &mut _, (replay, solver): (&Replay, std::result::Result<&Solver, String>)| {
                    let outcome =
                        solver.map_err(Error::Refused).and_then(|solver| replay.run(runners, solver, limits));
                    outcome.unwrap_or_else(|error| Conduct::Unclear(error.to_string()))
                };
            pairs.map_init(HashMap::new, conduct).collect()
        }))
    }
}

/// The runners of one job, by build and further options.
type Runners = HashMap<(String, Vec<String>), Runner>;

impl Replay<'_> {
    fn run(&self, runners: &mut Runners, solver: &Solver, limits: Limits) -> Result<Conduct> {
        const MOST_RUNNERS: usize = 4;
        let witness = self.witness;
        let case =
            TestCase::new(witness.script.clone()).map_err(|error| Error::Refused(error.to_string()))?;
        let retest = Retest {
            case: &case,
            query: witness.query.saturating_sub(1),
            kind: witness.kind,
            expected: witness.expected.and_then(Answer::status),
        };
        let timeout_s = limits.within(USUAL_TIME).timeout_s.max(witness.seconds.clamp(0.0, 1e6) * 5.0);
        let limits = Limits { timeout_s, ..limits };

        let mut options = witness.options.clone();
        options.retain(|option| !self.player.build.spec.options.contains(option));
        let key = (self.player.build.id.clone(), options);
        if runners.len() >= MOST_RUNNERS && !runners.contains_key(&key) {
            runners.clear();
        }
        let runner =
            runners.entry(key).or_insert_with_key(|(_, options)| Runner::new(solver.with_options(options)));
        if self.should_fail && retest.conduct_of(runner, limits, Start::Reused)? == Conduct::Wrong {
            return Ok(Conduct::Wrong);
        }
        retest.conduct_of(runner, limits, Start::Fresh)
    }
}
