//! A script that is made to fit a model is never refuted.

use caext_generators::Dice;
use caext_generators::random::Features;
use caext_reference::Engine;
use caext_smtlib::{Domain, Evaluator, Interpretation, Model, Sort, Status, Term, Terms};

use crate::input::script_of;
use crate::outcome::{Checked, ensure};
use crate::solving::{options, plain_options, solve};

/// The evaluator's steps for one script.
const FUEL: u64 = 20_000;

/// The constants get random values, and most parts of the script are asserted with the truth that they
/// then have. This finds a wrong `unsat` in theories that no second engine decides. Returns whether
/// something was asserted, and then found satisfiable.
pub fn planted(bytes: &[u8]) -> Checked<bool> {
    let (script, mut dice) = script_of(bytes, Features::empty());
    let parts = script.terms.subterms(&script.roots());
    let model = small_values(&mut dice, &script.terms, &parts);
    let mut evaluator = Evaluator::new(&script.terms, &model).with_fuel(FUEL);
    let (mut terms, mut facts) = (script.terms.clone(), Vec::new());
    for part in parts {
        if terms.sort(part) == Sort::BOOL
            && terms.free(part).is_empty()
            && !dice.one_in(4)
            && let Some(truth) = evaluator.value(part).and_then(|value| value.as_bool())
        {
            facts.push(if truth { part } else { terms.not(part) });
        }
    }
    let mut is_decided = !facts.is_empty();
    for options in [options(Engine::Caext), plain_options()] {
        let status = solve(&terms, &facts, options)?;
        ensure(status != Some(Status::Unsat), || "what holds in a model is refuted".into())?;
        is_decided &= status.is_some();
    }
    Ok(is_decided)
}

fn small_values(dice: &mut Dice, terms: &Terms, parts: &[Term]) -> Model {
    let mut model = Model::default();
    for &part in parts.iter().filter(|&&part| terms.is_constant(part)) {
        if let Some(symbol) = terms.symbol(part) {
            let domain = Domain::new(terms, terms.sort(part), &model.universe);
            model.set(symbol, Interpretation::Value(domain.nth(dice.below(12) as u64)));
        }
    }
    model
}
