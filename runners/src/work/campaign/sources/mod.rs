//! The sources of a campaign, and their shares of it. With `--count`, the n-th formula depends only on the
//! seed, n, the solvers, the seed files and the corpus.

mod focused;
mod grammars;
mod malformed;
mod mutants;
mod pinned;
mod random;
mod replay;
mod seeds;
mod strings;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use caext_generators::random::Features;
use focused::Focused;
use grammars::Grammars;
use malformed::Malformed;
use mutants::Mutants;
use pinned::Pinned;
use random::Random;
use replay::Replay;
use seeds::Seeds;
use strings::Strings;

use super::focus::Focus;
use super::pool::Pool;
use super::schedule::{Schedule, Share};
use super::seed;
use super::source::{Formula, Outcome, Request, Source};
use crate::base::Result;
use crate::script::inputs::Input;
use crate::work::Length;
use crate::work::jobs::Work;

/// The commonest bugs show in random scripts within this time, so those get a head start.
const HEAD_START: Duration = Duration::from_secs(3);

pub(super) struct Sources<'a> {
    sources: Vec<Box<dyn Source + 'a>>,
    schedule: Mutex<Schedule>,
}

/// A formula, with where it came from.
pub(super) struct Drawn {
    pub formula: Formula,
    pub source: usize,
    /// The sources that were asked first, and had none.
    passed: Vec<usize>,
}

impl<'a> Sources<'a> {
    /// The first source is the one whose formulas take the least time.
    pub fn new(work: &Work, length: Length, focus: &Focus, inputs: &[Input], pool: &'a Pool) -> Result<Self> {
        let plan = work.plan;
        let seeds = seed::read(inputs, work.observer)?;
        let now = |time, odds| Share { time, delay: Duration::ZERO, odds };
        let later = |time, odds| Share { time, delay: HEAD_START, odds };
        let mut all: Vec<(Box<dyn Source>, Share)> = Vec::new();
        if plan.enumerates {
            all.push((Box::new(Grammars::new(work, seeds)?), now(1, 1)));
        } else if focus.is_malformed {
            all.push((Box::new(Malformed), now(40, 1)));
        } else if focus.needs_pinned() {
            all.push((Box::new(Focused(Pinned)), now(40, 1)));
        } else if let Some(strings) = Strings::new(work).filter(|_| focus.features.intersects(Features::TEXT))
        {
            all.push((Box::new(Focused(strings)), now(40, 1)));
        } else if !focus.takes_any() {
            all.push((Box::new(Focused(Random::default())), now(40, 1)));
        } else {
            let parts = if seeds.is_empty() { 2 } else { 1 };
            all.push((Box::new(Random::default()), now(6 * parts, 9 * parts as usize)));
            if !seeds.is_empty() {
                all.push((Box::new(Seeds::new(seeds)), now(6, 9)));
            }
            all.push((Box::new(Pinned), later(28, 6)));
            all.push((Box::new(Malformed), later(1, 1)));
            if let Some(strings) = Strings::new(work) {
                all.push((Box::new(strings), later(4, 2)));
            }
        }

        if let Some(corpus) = &pool.corpus {
            all.push((Box::new(Replay::new(corpus)), now(80, 0)));
        }
        // Which formulas are kept depends on their times, and a mutant may not meet a focus.
        if !plan.no_guidance && !plan.enumerates && focus.takes_any() && length.count.is_none() {
            all.push((Box::new(Mutants(pool)), later(16, 0)));
        }
        let (sources, shares) = all.into_iter().unzip();
        Ok(Self { sources, schedule: Mutex::new(Schedule::new(shares)) })
    }

    fn schedule(&self) -> MutexGuard<'_, Schedule> {
        self.schedule.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn draw(&self, request: &mut Request) -> Result<Option<Drawn>> {
        let order = if request.campaign.must_repeat() {
            self.schedule().by_dice(&mut request.dice)
        } else {
            self.schedule().by_time()
        };
        for (position, &source) in order.iter().enumerate() {
            if let Some(formula) = self.sources[source].formula(request)? {
                return Ok(Some(Drawn { formula, source, passed: order[..position].into() }));
            }
        }
        Ok(None)
    }

    /// Notes the time that it took to make a formula and to ask about it.
    pub fn charge(&self, drawn: &Drawn, time: Duration) {
        self.schedule().charge(drawn.source, time, &drawn.passed);
    }

    pub fn learn(&self, drawn: &Drawn, outcome: &Outcome) {
        self.sources[drawn.source].learn(&drawn.formula, outcome);
    }
}
