//! Tries another build on a query that has shown a fault.

use std::time::Duration;

use crate::base::{Error, Kind, Result};
use crate::judge::{Effort, Fault, Judgement, OwnOptions, Panel, Policy, SolverId, Standing, Truth, Turn};
use crate::process::Limits;
use crate::script::TestCase;

/// The reference's time on a query that it has been asked before, and has most likely not solved.
const REFERENCE_TIME: Duration = Duration::from_secs(2);

/// A query on which some solver has shown a fault.
#[derive(Clone, Copy)]
pub(crate) struct Retest<'a> {
    pub case: &'a TestCase,
    pub query: usize,
    pub kind: Kind,
    pub truth: Option<Truth>,
}

impl<'a> Retest<'a> {
    pub fn of(case: &'a TestCase, query: usize, fault: &Fault, judgement: &Judgement) -> Self {
        Self { case, query, kind: fault.kind, truth: judgement.truth }
    }

    /// How the tested solver of a [`Panel::pair`] does. A screening gives what is to be presumed.
    pub fn run(self, pair: &mut Panel, effort: Effort, limits: Limits) -> Result<Standing> {
        if self.query >= self.case.queries() {
            return Ok(Standing::CannotTell("the script has no such query".into()));
        }
        let mut known = vec![None; self.query];
        known.push(self.truth);
        let policy = Policy::new(effort, limits).without_second_look().with_own_options(OwnOptions::Dropped);
        let reference = Turn { limits: limits.within(REFERENCE_TIME), ..policy.usual_turn().unprobed() };
        let needs_reference = !self.truth.is_some_and(Truth::is_firm);
        let policy =
            policy.with_turns([(SolverId::REFERENCE, needs_reference.then_some(reference))]).tracing_errors();
        let mut judgements = pair.judge(self.case, &known, &policy)?;
        let has_crashed = |judgement: &Judgement| judgement.replies[SolverId::TESTED].crash.is_some();
        if judgements[..self.query].iter().any(has_crashed) {
            return Ok(Standing::Wrong);
        }
        let judgement = &mut judgements[self.query];
        judgement.presume();
        Ok(judgement.standing_on_all(SolverId::TESTED, self.kind))
    }

    /// How the earlier build of the solver at fault does, if there is one.
    pub fn on_earlier(
        self,
        panel: &mut Panel,
        fault: &Fault,
        effort: Effort,
        limits: Limits,
    ) -> Result<Option<Standing>> {
        let Some(pair) = fault.party.culprit().and_then(|culprit| panel.earlier_panel(culprit)) else {
            return Ok(None);
        };
        match self.run(pair, effort, limits) {
            // A fault that is certain is kept even so.
            Err(Error::Interrupted) => Ok(None),
            // An earlier solver that cannot be started is no reason to stop tonight's run.
            Err(error @ Error::Io { .. }) => Ok(Some(Standing::CannotTell(error.to_string()))),
            outcome => outcome.map(Some),
        }
    }
}
