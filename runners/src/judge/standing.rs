//! Whether one solver is right on one query. A solver is cleared only by evidence, never by the mere absence
//! of a fault: a bisection would follow a guess into the wrong half, and a ledger would call a bug fixed.

use crate::base::{Answer, Kind, ModelCheck, Verdict};
use crate::judge::{Judgement, Party, SolverId, probing};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Standing {
    Right,
    Wrong,
    /// With the reason, as a clause about the solver.
    CannotTell(String),
}

impl Judgement {
    /// The kinds of fault that a solver shows.
    pub fn kinds_of(&self, solver: SolverId) -> Vec<Kind> {
        let own = self.faults().into_iter().filter(|fault| fault.party == Party::Solver(solver));
        own.map(|fault| fault.kind).collect()
    }

    /// How a solver stands as to one kind of fault, or as to all.
    pub fn standing(&self, solver: SolverId, asked: Option<Kind>) -> Standing {
        if self.kinds_of(solver).into_iter().any(|kind| asked.is_none_or(|asked| asked == kind)) {
            return Standing::Wrong;
        }
        self.doubt(solver, asked).map_or(Standing::Right, Standing::CannotTell)
    }

    /// As to one kind of fault, where to show another instead is no better.
    pub(crate) fn standing_on_all(&self, solver: SolverId, kind: Kind) -> Standing {
        if self.kinds_of(solver).is_empty() { self.standing(solver, Some(kind)) } else { Standing::Wrong }
    }

    /// Why a solver that does not show this kind of fault is not cleared of it.
    fn doubt(&self, solver: SolverId, asked: Option<Kind>) -> Option<String> {
        let reply = &self.replies[solver];
        let verdict = self.verdict(solver);
        let unless = |is_clear: bool, doubt: &str| (!is_clear).then(|| doubt.to_owned());
        match (asked, reply.answer) {
            (Some(_), _) if reply.is_probe_unfinished => {
                Some("it runs out of time when asked for more than answers".into())
            }
            // To give up politely is a proper end to a crash. After an error or a timeout, the solver may
            // not have come as far as the crash.
            (Some(Kind::Crash), Answer::Sat | Answer::Unsat | Answer::Unknown | Answer::Unsupported) => None,
            (Some(Kind::Crash), Answer::Error) if self.right_to_refuse.contains(&solver) => None,
            (_, answer) if answer.status().is_none() => {
                Some(format!("it gives {answer} {}", reply.detail).trim_end().into())
            }
            (Some(Kind::InvalidModel | Kind::WrongValue), Answer::Unsat)
            | (Some(Kind::WrongCore | Kind::WrongInterpolant), Answer::Sat) => {
                unless(verdict != Verdict::Wrong, "its answer is wrong")
            }
            (Some(Kind::InvalidModel), _) => {
                let is_valid = matches!(self.models[solver].check, ModelCheck::Valid | ModelCheck::Certified);
                unless(is_valid, "its model cannot be checked")
            }
            (Some(kind), _) if kind.needs_probe() => {
                let has_passed = reply.passed.iter().any(|&probe| probing::fault_of(probe) == asked);
                unless(has_passed, "its values, its core or its interpolants cannot be checked")
            }
            (_, answer) => unless(verdict == Verdict::Correct, &format!("its {answer} is {verdict}")),
        }
    }
}
