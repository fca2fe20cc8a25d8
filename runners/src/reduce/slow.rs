//! The predicates on time: a solver is still at work when its time is up, or has lost an answer that another
//! gives quickly.

use std::time::{Duration, Instant};

use super::{Outcome, Predicate};
use crate::base::{Answer, Kind, Result};
use crate::judge::{Effort, Panel, Retest, Standing};
use crate::process::Limits;
use crate::script::TestCase;
use crate::solvers::{Reply, Runner, Solver, Start};

/// A solver hangs if it takes this many times as long as the earlier one, and at least [`MOMENT`].
const HANG_FACTOR: u32 = 10;
const MOMENT: Duration = Duration::from_secs(1);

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
}

/// A script as this solver was given it, which is what a report needs.
pub fn as_given(solver: &Solver, text: &str) -> String {
    match TestCase::new(text.to_owned()) {
        Ok(case) => case.render(&solver.dialect(), |_| false),
        Err(_) => text.to_owned(),
    }
}

fn is_orderly(answer: Answer) -> bool {
    answer.status().is_some() || answer == Answer::Unknown
}

/// Whether this is what a solver gives in place of an answer that it has lost.
pub(crate) fn is_given_up(answer: Answer) -> bool {
    matches!(answer, Answer::Unknown | Answer::Timeout)
}

impl Predicate for SlowTest {
    fn test(&self, text: &str) -> Result<Outcome> {
        let Ok(case) = TestCase::new(text.to_owned()) else {
            return Ok(Outcome::Fails("it has no query".to_owned()));
        };
        let start = Instant::now();
        let replies = Runner::new(self.solver.clone()).ask(&case, self.limits, Start::Fresh)?;
        let time = start.elapsed();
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

/// The earlier solver decides a query quickly, and the solver hangs or says `unknown`.
pub struct LostTest {
    pub solver: Solver,
    pub earlier: Solver,
    pub reference: Solver,
    /// A tenth of this time counts as quick, and so does a second.
    pub limits: Limits,
}

/// One measurement of a lost answer.
pub(crate) struct Loss {
    pub query: usize,
    pub answer: Answer,
    pub before: Duration,
    pub now: Duration,
}

impl LostTest {
    /// The lost answer, or what happened instead. The solver's limit follows the earlier one's time just before
    /// and after, so a busy machine gives both more.
    pub(crate) fn measure(&self, case: &TestCase) -> Result<std::result::Result<Loss, String>> {
        let ask = |solver: &Solver, limits| Runner::new(solver.clone()).ask(case, limits, Start::Fresh);
        let is_decided = |reply: &Reply| reply.answer.status().is_some();
        let time_to =
            |query: usize, replies: &[Reply]| replies[..=query].iter().map(|own| own.wall).sum::<Duration>();
        let name = &self.earlier.name;

        let quickly = self.limits.within(MOMENT.max(self.limits.time() / HANG_FACTOR));
        let before = ask(&self.earlier, quickly)?;
        let Some(last) = before.iter().rposition(is_decided) else {
            return Ok(Err(format!("{name} gives `{}` within {} s", before[0].answer, quickly.timeout_s)));
        };
        let patience = MOMENT.max(time_to(last, &before) * HANG_FACTOR);
        let now = ask(&self.solver, Limits { timeout_s: patience.as_secs_f64(), ..self.limits })?;
        // It never came to the queries after a timeout or an error.
        let reached = now.iter().position(|reply| !is_orderly(reply.answer)).unwrap_or(last).min(last);
        let is_lost = |&query: &usize| is_decided(&before[query]) && is_given_up(now[query].answer);
        let Some(query) = (0..=reached).find(is_lost) else {
            return Ok(Err(format!("{} gives `{}`", self.solver.name, now[reached].answer)));
        };
        let answer = now[query].answer;
        if answer == Answer::Timeout {
            let after = ask(&self.earlier, quickly)?;
            if !is_decided(&after[query]) || time_to(query, &after) * (HANG_FACTOR / 2) > patience {
                return Ok(Err(format!("{name} is not quick every time")));
            }
        }
        // To give up is better than to be wrong.
        let retest = Retest { case, query, kind: Kind::WrongSat, truth: None };
        let mut pair = Panel::pair(&self.reference, self.earlier.clone());
        if retest.run(&mut pair, Effort::Full, quickly)? == Standing::Wrong {
            return Ok(Err(format!("{name} is wrong on it")));
        }
        Ok(Ok(Loss { query, answer, before: time_to(query, &before), now: time_to(query, &now) }))
    }
}

impl Predicate for LostTest {
    fn test(&self, text: &str) -> Result<Outcome> {
        let Ok(case) = TestCase::new(text.to_owned()) else {
            return Ok(Outcome::Fails("it has no query".to_owned()));
        };
        Ok(self.measure(&case)?.map_or_else(Outcome::Fails, |_| Outcome::Holds))
    }

    fn confirmations(&self) -> usize {
        2
    }
}
