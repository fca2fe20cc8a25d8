//! The options that a campaign switches on and off: those that the user names, those that the solver lists, or
//! else the usual ones of its adapter; and the solver's checks of its own work.
//! The choice depends only on the seed and the formula's number.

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
/// What stands for no option, not even the usual ones.
const NONE: &str = "none";
/// How many formulas of a shard get the same choice of options, since a change needs a new process.
const EPOCH: u64 = 50;
/// The same for the usual options of a solver that starts anew for each formula anyway.
const SHORT_EPOCH: u64 = 3;
/// So many formulas come before any usual option, which may be slow, and show how long the solver should take.
const PLAIN_START: u64 = 24;
/// The most of the usual options that are on together. Most of them add a step and hide no other.
const MOST_USUAL: usize = 8;
/// In one epoch of this many, the solvers check their own models, cores and proofs.
const CHECKING_ODDS: u64 = 6;
/// One listed option in this many is one for experts, whose bugs the solvers' teams rank last.
const EXPERT_ODDS: usize = 5;

/// Refuses an option that the solver does not take, which would waste the campaign.
pub(crate) fn check_options(solver: &Solver, limits: Limits) -> Result<()> {
    for option in solver.spec.vary.iter().filter(|option| *option != NONE) {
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
    usual: Vec<String>,
    ordinary: Vec<String>,
    expert: Vec<String>,
    checks: Vec<String>,
    /// How many formulas get one choice.
    epoch: u64,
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
        let named = vary.iter().filter(|option| ![ALL, NONE].contains(&option.as_str())).cloned().collect();
        let mut pool = Self { named, epoch: EPOCH, ..Self::default() };
        if solver.takes_options() {
            pool.checks = solver.adapter.self_checks.all();
        }
        if solver.takes_options() && vary.is_empty() {
            let given = Vec::from_iter(solver.given_arguments().iter().map(|argument| name_of(argument)));
            pool.usual.clone_from(&solver.adapter.options.usual);
            pool.usual.retain(|option| !given.contains(&name_of(option)));
        }
        if !pool.usual.is_empty() && solver.interface.session.is_none() {
            pool.epoch = SHORT_EPOCH;
        }
        if vary.iter().any(|option| option == ALL) {
            for Choice { option, is_expert } in solver.choices()? {
                if is_expert { &mut pool.expert } else { &mut pool.ordinary }.push(option);
            }
        }
        Ok(pool)
    }

    fn has(&self, option: &String) -> bool {
        [&self.named, &self.usual, &self.ordinary, &self.expert, &self.checks]
            .iter()
            .any(|own| own.contains(option))
    }

    fn draw(&self, dice: &mut Dice) -> Vec<String> {
        let mut options = if self.usual.is_empty() { self.draw_named(dice) } else { self.draw_usual(dice) };
        // Two settings of one option would contradict each other.
        options.sort_by_key(|option| name_of(option));
        options.dedup_by_key(|option| name_of(option));
        options
    }

    /// Several options, and every other time none.
    fn draw_usual(&self, dice: &mut Dice) -> Vec<String> {
        let mut options = self.usual.clone();
        dice.shuffle(&mut options);
        options.truncate(if dice.one_in(2) { MOST_USUAL / 2 + dice.below(MOST_USUAL / 2 + 1) } else { 0 });
        options
    }

    /// About two options, and every fourth time none.
    fn draw_named(&self, dice: &mut Dice) -> Vec<String> {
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

    /// Gives each solver its options for the formula at `position`. A stored formula may wish for some, and gets
    /// those that the campaign could have drawn itself, since anyone may have edited the wish.
    pub fn vary(&self, panel: &mut Panel, position: u64, wish: Option<&[String]>) -> Result<()> {
        let chosen = || self.chosen.lock().unwrap_or_else(PoisonError::into_inner);
        for solver in panel.ids() {
            let granted =
                Vec::from_iter(wish.into_iter().flatten().filter(|own| self.pools[solver].has(own)).cloned());
            if wish.is_some() && (!granted.is_empty() || self.pools[solver].epoch == SHORT_EPOCH) {
                panel.runners[solver].set_options(granted);
                continue;
            }
            let epoch = position / self.pools[solver].epoch;
            let known = chosen().get(&(solver, epoch)).cloned();
            match known {
                Some(options) => panel.runners[solver].set_options(options),
                None => {
                    self.choose(&mut panel.runners[solver], solver, epoch)?;
                    chosen().retain(|&(own, other), _| own != solver || other + 2 > epoch);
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
        if !pool.usual.is_empty() && epoch * pool.epoch < PLAIN_START {
            options.clear();
        }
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
