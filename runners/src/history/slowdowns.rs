//! Queries that take longer than in the baseline. One measurement may be noise, so before a slowdown fails
//! a gate it is measured again, alone on the machine and beside the earlier solver.

use serde::{Deserialize, Serialize};

use super::lineup::Lineup;
use crate::base::{Answer, Result, digest};
use crate::folder::{Folder, Row};
use crate::process::Limits;
use crate::script::inputs::Input;
use crate::script::{TestCase, inputs};
use crate::solvers::{Runner, Solver, Start};

/// A query is slower if it takes this many times as long, and this many seconds more.
const FACTOR: f64 = 2.0;
const SECONDS: f64 = 0.5;
/// How often a slowdown must show again.
pub(super) const REPEATS: usize = 2;
/// With this many confirmed, the gate has its answer, and the others are not measured again.
const MOST_CONFIRMED: usize = 10;
/// How many bytes of a confirmed slowdown's script are kept for the reports.
const MOST_KEPT: usize = 32 << 10;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Slowdown {
    pub solver: String,
    pub set: String,
    pub benchmark: String,
    /// Counted from 1.
    pub query: usize,
    pub before_s: f64,
    pub now_s: f64,
    pub answer: Answer,
    /// Whether it showed again, if it was measured again.
    pub is_confirmed: Option<bool>,
    /// For a confirmed one, the command and the start of the script.
    pub command: String,
    pub formula: String,
    /// Whether the earlier solver decides it quickly, and tonight's never does. `formula` is then a whole script.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_lost: bool,
}

/// One measurement of a query.
#[derive(Clone, Copy)]
struct Timing {
    answer: Answer,
    seconds: f64,
}

impl Timing {
    fn is_worse_than(self, before_s: f64) -> bool {
        match self.answer {
            Answer::Sat | Answer::Unsat | Answer::Timeout => {
                self.seconds > before_s * FACTOR && self.seconds > before_s + SECONDS
            }
            // A crash is a finding.
            answer => answer != Answer::Crash,
        }
    }
}

impl Slowdown {
    pub(super) fn of(row: &Row, before_s: f64) -> Option<Self> {
        Timing { answer: row.answer, seconds: row.wall_s }
            .is_worse_than(before_s)
            .then(|| Self::new(row, before_s))
    }

    pub(super) fn new(row: &Row, before_s: f64) -> Self {
        Self {
            solver: row.solver.clone(),
            set: row.set.clone(),
            benchmark: row.benchmark.clone(),
            query: row.query,
            before_s,
            now_s: row.wall_s,
            answer: row.answer,
            is_confirmed: None,
            command: String::new(),
            formula: String::new(),
            is_lost: false,
        }
    }

    pub(super) fn is_same_query(&self, other: &Self) -> bool {
        (&self.solver, &self.set, &self.benchmark, self.query)
            == (&other.solver, &other.set, &other.benchmark, other.query)
    }

    /// For a lost answer, the file in the run folder that the reports write its script to.
    pub fn file(&self) -> Option<String> {
        let key = digest(format!("{} {}", self.solver, self.formula).as_bytes());
        self.is_lost.then(|| format!("lost-answers/{}.smt2", &key[..8]))
    }

    pub(super) fn confirm_as_lost(&mut self, solver: &Solver, script: &str, is_incremental: bool) {
        self.is_confirmed = Some(true);
        self.is_lost = true;
        self.formula = script.into();
        self.command = solver.shown_command(&self.file().unwrap_or_default(), script, is_incremental);
    }

    /// The seconds that were lost. A lost answer is the greatest loss.
    pub(super) fn loss(&self) -> f64 {
        if self.answer.status().is_some() { self.now_s - self.before_s } else { f64::MAX }
    }

    fn measure(&self, solver: &Solver, case: &TestCase, limits: Limits) -> Result<Timing> {
        let replies = Runner::new(solver.clone()).ask(case, limits, Start::Fresh)?;
        let reply = replies.get(self.query.saturating_sub(1));
        Ok(Timing {
            answer: reply.map_or(Answer::Error, |reply| reply.answer),
            seconds: reply.map_or(0.0, |reply| reply.wall.as_secs_f64()),
        })
    }

    fn shows_again(
        &self,
        solver: &Solver,
        earlier: Option<&Solver>,
        case: &TestCase,
        limits: Limits,
    ) -> Result<bool> {
        for _ in 0..REPEATS {
            let now = self.measure(solver, case, limits)?;
            if !now.is_worse_than(self.before_s) {
                return Ok(false);
            }
            // The earlier solver is slow too if it is the machine that is.
            let Some(earlier) = earlier else { continue };
            let before = self.measure(earlier, case, limits)?;
            let is_timed = before.answer.status().is_some() || before.answer == Answer::Timeout;
            if is_timed && !now.is_worse_than(before.seconds) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Measures slowdowns again, one at a time. Returns why some could not be, if that is so.
pub(super) fn confirm(
    slowdowns: &mut [Slowdown],
    folder: &Folder,
    lineup: &Lineup,
) -> Result<Option<String>> {
    if slowdowns.is_empty() {
        return Ok(None);
    }
    let inputs: Vec<Input> = match &folder.info.built_in {
        Some(set) => set.inputs()?,
        None => inputs::collect(&folder.info.sources, inputs::SMT_LIB).unwrap_or_default(),
    };
    let mut confirmed = slowdowns.iter().filter(|slowdown| slowdown.is_lost).count();
    let mut obstacle = None;
    for slowdown in slowdowns.iter_mut().filter(|slowdown| !slowdown.is_lost) {
        if confirmed >= MOST_CONFIRMED {
            break;
        }
        let input =
            inputs.iter().find(|input| *input.set == slowdown.set && input.name == slowdown.benchmark);
        let Some(case) = input.and_then(|input| TestCase::new(input.read().ok()?).ok()) else {
            obstacle = Some(format!("{}/{} cannot be read", slowdown.set, slowdown.benchmark));
            continue;
        };
        let Some(member) = lineup.named(&slowdown.solver) else { continue };
        let solver = match lineup.solver(&member.tonight) {
            Ok(solver) => solver,
            Err(reason) => {
                obstacle = Some(reason);
                continue;
            }
        };
        let earlier = member.earlier.as_ref().and_then(|earlier| lineup.solver(earlier).ok());
        let is_confirmed = slowdown.shows_again(solver, earlier, &case, folder.info.setup.limits)?;
        slowdown.is_confirmed = Some(is_confirmed);
        if is_confirmed {
            confirmed += 1;
            slowdown.command = solver.shown_command(&slowdown.benchmark, "", case.is_incremental);
            slowdown.formula = case.text[..case.text.floor_char_boundary(MOST_KEPT)].into();
        }
    }
    Ok(obstacle.map(|reason| format!("Some slowdowns could not be measured again: {reason}.")))
}
