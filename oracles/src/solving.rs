//! The reference as the oracles run it: bounded by effort, so that a failure can be repeated.

use caext_reference::{Engine, Options, Solver};
use caext_smtlib::{Status, Term, Terms};

use crate::outcome::{Checked, failure};

pub(crate) const BRIEF: std::time::Duration = std::time::Duration::from_millis(50);

pub(crate) fn options(engine: Engine) -> Options {
    let mut options = Options::with_engine(engine);
    options.effort = Some(if engine == Engine::Enumerate { 40 } else { 60 });
    options
}

pub(crate) fn plain_options() -> Options {
    let mut options = options(Engine::Caext);
    options.plain = true;
    options
}

pub(crate) fn solve(terms: &Terms, assertions: &[Term], options: Options) -> Checked<Option<Status>> {
    Ok(Solver::solve(&mut terms.clone(), assertions, options).map_err(failure)?.status())
}
