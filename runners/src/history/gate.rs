//! The gate's decision: one pure function, whose words the page, the last line and JUnit repeat.
//!
//! It passes only on evidence. Whatever keeps a run from showing that nothing got worse is a doubt.

use super::listing::{FailOn, History};
use crate::base::{State, counted};
use crate::folder::{Answers, RunInfo, SetAnswers};

/// A solver may crash on all of a few files and be as it was. On this many, it does not work at all.
const MOST_CRASHES_ALONE: u64 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Passes,
    Fails,
    CannotTell,
}

pub struct Decision {
    pub outcome: Outcome,
    pub title: String,
    /// Each is a sentence or two.
    pub doubts: Vec<String>,
    /// Whether all solvers under test had something to be compared with.
    pub has_compared: bool,
}

/// What the decision needs to know of the run itself.
#[derive(Default)]
pub struct RunFacts {
    /// Why the run is not all that it was meant to be.
    pub gaps: Vec<String>,
    /// The shard, if one is gated on its own.
    pub shard: Option<String>,
    /// The solvers under test, with their answers.
    pub tested: Vec<(String, Answers)>,
}

impl RunFacts {
    /// `needs_all_shards` is unset for a shard that is gated on its own.
    pub fn of(info: &RunInfo, sets: &[SetAnswers], needs_all_shards: bool) -> Self {
        let mut gaps = Vec::new();
        if !info.finished {
            gaps.push("The run is not finished. Add --resume to its command to go on.".into());
        } else if info.is_cut_short {
            gaps.push(
                "The campaign was stopped before its time. Add --resume to its command to go on.".into(),
            );
        }
        let missing = Vec::from_iter(
            info.shards.missing().iter().map(|shard| format!("{shard}/{}", info.shards.count)),
        );
        if needs_all_shards && !missing.is_empty() {
            gaps.push(format!("Missing shards: {}.", missing.join(", ")));
        }
        if info.setup.solvers.first().is_some_and(|reference| !reference.spec.is_built_in()) {
            gaps.push("A program of yours has the name `caext`, and so takes the place of the reference. To test it, give it another name.".into());
        }
        let total = |position: usize| Answers::sum(sets.iter().map(|set| set.by_solver[position]));
        let mut tested =
            Vec::from_iter(info.tested().map(|(position, solver)| (solver.name.clone(), total(position))));
        // No earlier solver can vouch for a recording's answers.
        for (position, solver) in info.tested().filter(|(_, solver)| solver.spec.is_recorded()) {
            let Answers { answered, unjudged, .. } = total(position);
            if answered > 0 && unjudged == answered {
                gaps.push(format!(
                    "No answer of {} could be judged. Raise --reference-timeout, or run another solver beside it.",
                    solver.name
                ));
            }
        }
        // A small run leaves nothing to do for some shards.
        if !needs_all_shards
            && info.campaign.is_none()
            && info.shards.present.iter().all(|&shard| shard > info.benchmarks)
        {
            tested.clear();
        }
        let shard = info.shards.present.first().filter(|_| !missing.is_empty());
        Self { gaps, tested, shard: shard.map(|number| format!("{number} of {}", info.shards.count)) }
    }
}

pub fn decide(history: &History, run: &RunFacts, fail_on: &[FailOn]) -> Decision {
    let mut doubts = run.gaps.clone();
    for (name, answers) in &run.tested {
        let only_crashes =
            answers.crashes == answers.queries && (1..MOST_CRASHES_ALONE).contains(&answers.crashes);
        if answers.queries == 0 {
            doubts.push(format!("{name} was asked nothing."));
        } else if answers.answered == 0 && !only_crashes {
            doubts.push(format!("{name} answered nothing; check its command and the limits."));
        }
    }
    doubts.extend(history.doubts.iter().cloned());
    if history.has_failed {
        doubts.push("Some of the comparison could not be done.".into());
    }

    let gates_times = fail_on.contains(&FailOn::Slower);
    if gates_times && history.shares_no_query && !run.tested.is_empty() {
        doubts.push("No query is in the baseline too, so no times are compared.".into());
    }

    if gates_times {
        doubts.extend(history.doubts_on_losses.iter().cloned());
    }

    let is_compared = |name: &String| history.has_record && !history.uncompared.contains(name);
    let has_compared = run.tested.iter().all(|(name, _)| is_compared(name));
    let has_compared_some = has_compared || run.tested.iter().any(|(name, _)| is_compared(name));
    let [regressions, new, known] =
        [State::Regression, State::New, State::Known].map(|state| history.count(state));
    let slower = history.slowdowns.iter().filter(|slowdown| slowdown.is_confirmed == Some(true)).count();
    let fails = |state| fail_on.iter().any(|which| which.applies_to(state));
    let regressions_in_words = counted(regressions, "regression");

    let (outcome, title) = if regressions > 0 && fails(State::Regression) {
        (Outcome::Fails, format!("Something got worse: {regressions_in_words}"))
    } else if slower > 0 && gates_times {
        let lost = history.slowdowns.iter().filter(|slowdown| slowdown.is_lost).count();
        let noun = if lost == slower { "lost answer" } else { "slowdown" };
        (Outcome::Fails, format!("Something got worse: {}", counted(slower, noun)))
    } else if new > 0 && fails(State::New) {
        let rest = match has_compared && doubts.is_empty() {
            _ if !history.has_record => "",
            true => ", and no regression",
            false => ", and a regression is not ruled out",
        };
        (Outcome::Fails, format!("{}{rest}", counted(new, "new bug")))
    } else if known > 0 && fails(State::Known) {
        (Outcome::Fails, format!("{} still there", counted(known, "known bug")))
    } else if !doubts.is_empty() {
        (Outcome::CannotTell, "Cannot tell whether anything got worse".into())
    } else if gates_times && !history.has_baseline && has_compared_some {
        let found = if regressions > 0 { regressions_in_words } else { "No regression".into() };
        (Outcome::Passes, format!("{found}, and no baseline to compare times with"))
    } else if regressions > 0 {
        (Outcome::Passes, format!("No slowdown, but {regressions_in_words}"))
    } else if !has_compared_some {
        (Outcome::Passes, "Nothing to compare with".into())
    } else if !has_compared {
        (
            Outcome::Passes,
            format!("No regression, but nothing to compare {} with", history.uncompared.join(", ")),
        )
    } else if let Some(shard) = &run.shard {
        (Outcome::Passes, format!("No regression in shard {shard}"))
    } else {
        (Outcome::Passes, "Nothing got worse".into())
    };
    Decision { outcome, title, doubts, has_compared }
}
