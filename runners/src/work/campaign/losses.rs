//! Watches for answers that a solver has lost since its earlier build. A campaign keeps those formulas, and the
//! comparison with the record confirms and reduces them when the machine is quiet.

use std::time::Duration;

use crate::base::{Error, Result};
use crate::judge::{Panel, SolverId};
use crate::process::Limits;
use crate::reduce::{Loss, LostTest};
use crate::script::TestCase;
use crate::solvers::{Runner, Start};

/// With this many, the gate has its answer.
const MOST_LOSSES: usize = 5;
/// The share of the time that may go to the formulas that a solver gave up on.
const SHARE: f64 = 0.04;

/// What all jobs have found, and spent on it.
#[derive(Default)]
pub(super) struct Losses {
    found: usize,
    spent: Duration,
}

impl Losses {
    /// Whether to look at another formula. A campaign that must repeat has no time that it has `worked`.
    pub fn admits(&self, worked: Option<Duration>) -> bool {
        self.found < MOST_LOSSES && worked.is_none_or(|worked| self.spent <= worked.mul_f64(SHARE))
    }

    pub fn charge(&mut self, time: Duration, is_found: bool) {
        self.spent += time;
        self.found += usize::from(is_found);
    }
}

/// The answer that a solver has lost, if its earlier build answers `query` within a third of the `usual` limit
/// that the solver had for it.
pub(super) fn find(
    panel: &mut Panel,
    solver: SolverId,
    case: &TestCase,
    query: usize,
    usual: Limits,
    limits: Limits,
) -> Result<Option<Loss>> {
    let (tonight, reference) = (panel.solver(solver).clone(), panel.own.clone());
    let Some(pair) = panel.earlier_panel(solver) else { return Ok(None) };
    let look = |earlier: &mut Runner| {
        if earlier.ask(case, usual.within(usual.time() / 3), Start::Reused)?[query].answer.status().is_none()
        {
            return Ok(None);
        }
        let test = LostTest { solver: tonight, earlier: earlier.solver.clone(), reference, limits };
        Ok(test.measure(case)?.ok())
    };
    match look(&mut pair.runners[SolverId::TESTED]) {
        // An earlier solver that cannot be started is no reason to stop tonight's run.
        Err(Error::Io { .. }) => Ok(None),
        outcome => outcome,
    }
}
