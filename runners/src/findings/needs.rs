//! Whether a fault needs no option, an ordinary one or an expert one. The solver is asked again without them.

use crate::base::{Error, Needs, Result};
use crate::judge::{Effort, Panel, Retest, SolverId, Standing};
use crate::process::Limits;

/// The adapter's flags count only if they are for experts.
pub(super) fn of(panel: &Panel, culprit: SolverId, retest: Retest, limits: Limits) -> Result<Needs> {
    let solver = panel.solver(culprit);
    let varied = panel.runners[culprit].options();
    let shows_without = |options: &[String]| {
        match retest.run(&mut Panel::pair(&panel.own, solver.without(options)), Effort::Full, limits) {
            // The fault is kept even so.
            Err(Error::Interrupted) => Ok(false),
            standing => standing.map(|standing| standing == Standing::Wrong),
        }
    };
    let given = [&solver.spec.all_options(), varied].concat();
    let mut expert = Vec::new();
    for option in given.iter().chain(&solver.interface.flags) {
        if solver.is_expert(option)? {
            expert.push(option.clone());
        }
    }
    if !expert.is_empty() && !shows_without(&expert)? {
        return Ok(Needs::ExpertOption);
    }
    let has_ordinary = given.iter().any(|option| !expert.contains(option));
    let needs_ordinary = has_ordinary && !shows_without(&[given, expert].concat())?;
    Ok(if needs_ordinary { Needs::OrdinaryOption } else { Needs::NoOption })
}
