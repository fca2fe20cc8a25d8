//! The options that a campaign switches on and off: those that the user names, those that the solver lists, and
//! the solver's checks of its own work. The choice depends only on the seed and the formula's number.

use std::sync::{Mutex, PoisonError};

use caext_generators::{Dice, entropy};
use rustc_hash::FxHashMap;

use crate::base::{Result, refuse};
use crate::judge::{Panel, SolverId};
use crate::process::Limits;
use crate::script::TestCase;
use crate::solvers::{Choice, Runner, Solver, Start};
use crate::work::jobs::Work;

/// What stands for all the options that a solver lists.
const ALL: &str = "all";
/// How many formulas of a shard get the same choice of options, since a change needs a new process.
const EPOCH: u64 = 50;
/// In one epoch of this many, the solvers check their own models, cores and proofs.
const CHECKING_ODDS: u64 = 6;
/// One listed option in this many is one for experts, whose bugs the solvers' teams rank last.
const EXPERT_ODDS: usize = 5;

/// Refuses an option that the solver does not take, which would waste the campaign.
pub(crate) fn check_options(solver: &Solver, limits: Limits) -> Result<()> {
    for option in &solver.spec.vary {
        if option == ALL {
            solver.choices()?;
            continue;
        }
        let mut runner = Runner::new(solver.with_options(std::slice::from_ref(option)));
        let reply =
            runner.ask(&TestCase::tiny(), Limits { timeout_s: 20.0, ..limits }, Start::Fresh)?.swap_remove(0);
        if reply.is_refusal() {
            refuse!("{} does not take the option `{option}`: {}", solver.name, reply.detail);
        }
    }
    Ok(())
}

/// What one solver's options are drawn from.
#[derive(Default)]
struct Pool {
    named: Vec<String>,
    ordinary: Vec<String>,
    expert: Vec<String>,
    checks: Vec<String>,
}

pub(super) struct Varier<'a> {
    work: &'a Work<'a>,
    pools: Vec<Pool>,
    /// The choices of the latest epochs, without what the solvers refuse.
    chosen: Mutex<FxHashMap<(SolverId, u64), Vec<String>>>,
}

impl Pool {
    fn of(solver: &Solver) -> Result<Self> {
        let vary = &solver.spec.vary;
        let mut pool =
            Self { named: vary.iter().filter(|option| *option != ALL).cloned().collect(), ..Self::default() };
        if solver.takes_options() {
            pool.checks = solver.adapter.self_checks.all();
        }
        if vary.iter().any(|option| option == ALL) {
            for Choice { option, is_expert } in solver.choices()? {
                if is_expert { &mut pool.expert } else { &mut pool.ordinary }.push(option);
            }
        }
        Ok(pool)
    }

    /// About two options, and every fourth time none.
    fn draw(&self, dice: &mut Dice) -> Vec<String> {
        let mut options = self.named.clone();
        dice.shuffle(&mut options);
        let count = dice.below(4);
        for _ in 0..count {
            let listed = if dice.one_in(EXPERT_ODDS) && !self.expert.is_empty() {
                &self.expert
            } else {
                &self.ordinary
            };
            if !listed.is_empty() {
                options.insert(
                    dice.below(options.len().min(count) + 1),
                    listed[dice.below(listed.len())].clone(),
                );
            }
        }
        options.truncate(count);
        // Two settings of one option would contradict each other.
        options.sort_by_key(|option| name_of(option));
        options.dedup_by_key(|option| name_of(option));
        options
    }
}

fn name_of(option: &str) -> String {
    option.split(['=', ' ']).next().unwrap_or("").replacen("--no-", "--", 1)
}

impl<'a> Varier<'a> {
    pub fn new(work: &'a Work<'a>) -> Result<Self> {
        let pools = work.solvers.tonight.iter().map(Pool::of).collect::<Result<_>>()?;
        Ok(Self { work, pools, chosen: Mutex::default() })
    }

    /// Gives each solver its options for the formula at `position`.
    pub fn vary(&self, panel: &mut Panel, position: u64) -> Result<()> {
        let epoch = position / EPOCH;
        let chosen = || self.chosen.lock().unwrap_or_else(PoisonError::into_inner);
        for solver in panel.ids() {
            let known = chosen().get(&(solver, epoch)).cloned();
            match known {
                Some(options) => panel.runners[solver].set_options(options),
                None => {
                    self.choose(&mut panel.runners[solver], solver, epoch)?;
                    chosen().retain(|&(_, other), _| other + 2 > epoch);
                    chosen().insert((solver, epoch), panel.runners[solver].options().to_vec());
                }
            }
        }
        Ok(())
    }

    fn choose(&self, runner: &mut Runner, solver: SolverId, epoch: u64) -> Result<()> {
        let plan = self.work.plan;
        let pool = &self.pools[solver];
        let bytes = entropy(!plan.seed, plan.number(epoch) << 8 | solver.position() as u64);
        let mut options = pool.draw(&mut Dice::new(&bytes));
        if epoch % CHECKING_ODDS == 1 {
            options.splice(..0, pool.checks.iter().cloned());
        }
        // A build may refuse a listed option, alone or beside another.
        loop {
            runner.set_options(options.clone());
            if options.iter().all(|option| pool.named.contains(option)) || runner.works()? {
                return Ok(());
            }
            options.pop();
        }
    }
}
