//! Pushes and pops leave nothing behind that changes an answer.

use caext_generators::random::Features;
use caext_reference::{Answer, Engine, Solver};
use caext_smtlib::Command;

use crate::input::script_of;
use crate::outcome::{Checked, agree, failure};
use crate::solving::{options, plain_options, solve};

/// One solver that lives through pushes and pops answers as a new one does, and its cores are unsatisfiable.
/// Returns whether there was a query, and both solvers answered every one.
pub fn incremental(bytes: &[u8]) -> Checked<bool> {
    let (script, mut dice) = script_of(bytes, Features::INCREMENTAL);
    let settings = if dice.one_in(4) { plain_options() } else { options(Engine::Caext) };
    let mut solver = Solver::new(script.terms.clone(), settings);
    let mut queries = script.queries();
    let mut decided = Vec::new();
    for command in &script.commands {
        match command {
            Command::Assert(formula, _) => solver.assert(*formula).map_err(failure)?,
            Command::Push(count) => (0..*count).for_each(|_| solver.push()),
            Command::Pop(count) => (0..*count).try_for_each(|_| solver.pop()).map_err(failure)?,
            Command::CheckSat(assumptions) => {
                let answer = solver.check(assumptions).map_err(failure)?;
                let mut formulas = queries.next().unwrap_or_default().assertions;
                if let Answer::Unsat(core) = &answer {
                    formulas.splice(formulas.len() - assumptions.len().., core.iter().copied());
                }
                let anew = solve(&script.terms, &formulas, options(Engine::Caext))?;
                agree(&[("incremental", answer.status()), ("anew", anew)])?;
                decided.push(anew.is_some() && answer.status().is_some());
            }
            _ => {}
        }
    }
    Ok(!decided.is_empty() && !decided.contains(&false))
}
