//! Reduction under any predicate on a script's text, with several candidates tested at once.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::latest_first;
use super::sexp::{Candidate, Candidates, Shrinker, Test};
use crate::base::{At, Error, Result, STACK_BYTES};

pub enum Outcome {
    Holds,
    /// With what happened instead, as the end of a sentence such as "it exits with status 3".
    Fails(String),
}

pub trait Predicate: Sync {
    fn test(&self, text: &str) -> Result<Outcome>;

    /// How many more times a result must pass, if the predicate is noisy.
    fn confirmations(&self) -> usize {
        0
    }

    fn holds(&self, text: &str) -> Result<bool> {
        Ok(matches!(self.test(text)?, Outcome::Holds))
    }
}

pub struct Search {
    /// How many candidates are tested at once.
    pub jobs: usize,
    pub budget: Duration,
}

pub struct Reduction {
    pub text: String,
    /// How many candidates were tested.
    pub tests: usize,
    pub is_out_of_time: bool,
    /// Whether a smaller script had passed, but failed when it was tested again.
    pub has_fallen_back: bool,
}

impl Search {
    /// Shrinks `text`, for which the predicate holds. An interruption gives the best script so far.
    pub fn reduce(&self, text: &str, predicate: &dyn Predicate) -> Result<Reduction> {
        let deadline = Instant::now() + self.budget;
        let mut pool = Pool { predicate, jobs: self.jobs, tests: AtomicUsize::new(0), accepted: Vec::new() };
        let mut shrinker = Shrinker::new(text, &mut pool, deadline)?;
        let outcome = shrinker.shrink();
        let best = shrinker.best;
        let is_out_of_time = Instant::now() >= deadline;
        let result = match outcome {
            Ok(()) if predicate.confirmations() > 0 => pool.confirmed(text),
            outcome => outcome.map(|()| best.clone()),
        };
        let text = match result {
            Err(Error::Interrupted) => best.clone(),
            result => result?,
        };
        Ok(Reduction { has_fallen_back: text != best, text, tests: pool.tests.into_inner(), is_out_of_time })
    }
}

struct Pool<'a> {
    predicate: &'a dyn Predicate,
    jobs: usize,
    tests: AtomicUsize,
    /// For a noisy predicate, the scripts that passed, each smaller than the one before.
    accepted: Vec<String>,
}

/// A candidate that passed or could not be tested, and its place in the order.
struct Stop {
    number: usize,
    outcome: Result<Candidate>,
}

impl Pool<'_> {
    /// The latest step that passes every repetition, or else the original.
    fn confirmed(&self, original: &str) -> Result<String> {
        'steps: for text in latest_first(&self.accepted) {
            for _ in 0..self.predicate.confirmations() {
                if !self.predicate.holds(text)? {
                    continue 'steps;
                }
            }
            return Ok(text.clone());
        }
        Ok(original.to_owned())
    }

    /// Candidates are handed out in order and each is tested to its end, so none before a stop is missed.
    fn earliest_stop(&self, candidates: &mut Candidates) -> Result<Option<Stop>> {
        let queue = Mutex::new(candidates.enumerate());
        let stops = Mutex::new(Vec::new());
        let is_stopped = AtomicBool::new(false);
        let work = || {
            while !is_stopped.load(Ordering::Relaxed) {
                let next = queue.lock().unwrap_or_else(PoisonError::into_inner).next();
                let Some((number, candidate)) = next else { return };
                self.tests.fetch_add(1, Ordering::Relaxed);
                let outcome = match self.predicate.holds(&candidate.text) {
                    Ok(false) => continue,
                    holds => holds.map(|_| candidate),
                };
                is_stopped.store(true, Ordering::Relaxed);
                stops.lock().unwrap_or_else(PoisonError::into_inner).push(Stop { number, outcome });
            }
        };
        std::thread::scope(|scope| -> Result<()> {
            for _ in 1..self.jobs {
                let worker = std::thread::Builder::new().stack_size(STACK_BYTES);
                worker.spawn_scoped(scope, work).at("starting a thread")?;
            }
            work();
            Ok(())
        })?;
        let stops = stops.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(stops.into_iter().min_by_key(|stop| stop.number))
    }
}

impl Test for Pool<'_> {
    fn first_passing(&mut self, candidates: &mut Candidates) -> Result<Option<Candidate>> {
        let Some(stop) = self.earliest_stop(candidates)? else { return Ok(None) };
        let winner = stop.outcome?;
        let is_smallest = self.accepted.last().is_none_or(|last| winner.text.len() <= last.len());
        if is_smallest && self.predicate.confirmations() > 0 {
            self.accepted.push(winner.text.clone());
        }
        Ok(Some(winner))
    }
}
