//! The predicate of `reduce --slower-than`: a solver is still at work when its time is up.

use std::time::Instant;

use super::{Outcome, Predicate};
use crate::base::{Answer, Result};
use crate::process::Limits;
use crate::script::TestCase;
use crate::solvers::{Runner, Solver, Start};

pub struct SlowTest {
    pub solver: Solver,
    /// The solver is slow if it runs into this time limit.
    pub limits: Limits,
}

impl SlowTest {
    /// The commands of a script that solvers get to see, which is where a reduction starts.
    pub fn start(case: &TestCase) -> String {
        case.commands().join("\n") + "\n"
    }

    /// A script as this solver was given it, which is what a report needs.
    pub fn as_given(&self, text: &str) -> String {
        match TestCase::new(text.to_owned()) {
            Ok(case) => case.render(&self.solver.dialect(), |_| false),
            Err(_) => text.to_owned(),
        }
    }
}

impl Predicate for SlowTest {
    fn test(&self, text: &str) -> Result<Outcome> {
        let Ok(case) = TestCase::new(text.to_owned()) else {
            return Ok(Outcome::Fails("it has no query".to_owned()));
        };
        let start = Instant::now();
        let replies = Runner::new(self.solver.clone()).ask(&case, self.limits, Start::Fresh)?;
        let time = start.elapsed();
        let is_orderly = |answer: Answer| answer.status().is_some() || answer == Answer::Unknown;
        let first_failure = replies.iter().find(|reply| !is_orderly(reply.answer));
        // A solver that gives up at a time limit of its own was not stopped at ours.
        if first_failure.is_some_and(|reply| reply.answer == Answer::Timeout) && time >= self.limits.time() {
            return Ok(Outcome::Holds);
        }
        let answer = first_failure.or(replies.last()).map_or(Answer::Unknown, |reply| reply.answer);
        let detail = first_failure.and_then(|reply| reply.detail.lines().next());
        Ok(Outcome::Fails(format!(
            "{} ends with `{answer}` after {:.2} s{}",
            self.solver.name,
            time.as_secs_f64(),
            detail.map_or(String::new(), |detail| format!(": {detail}"))
        )))
    }

    fn confirmations(&self) -> usize {
        2
    }
}
