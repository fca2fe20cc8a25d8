//! Changes whose effect is known, so that a large formula with a known answer yields many more.

use caext_smtlib::{Command, Evaluator, Model, Op, Script, Term, Terms};

use crate::random::Features;
use crate::{Dice, encode};

/// A script with the same answers: re-encoded, renamed or reordered.
pub fn equivalent(dice: &mut Dice, script: &Script, features: Features) -> Script {
    let mut script = match dice.below(4) {
        1 if features.contains(Features::QUANTIFIERS) => encode::quantified(script),
        2 if features.contains(Features::CONSTANTS) => encode::native(script),
        _ => script.clone(),
    };
    if dice.one_in(2) {
        let mask = dice.below(1 << 16);
        script.rename(|number| format!("s{}", number ^ mask));
    }
    reorder(dice, &mut script);
    script
}

/// Shuffles neighbouring assertions, and the arguments of operators that commute.
fn reorder(dice: &mut Dice, script: &mut Script) {
    let is_assertion = |command: &Command| matches!(command, Command::Assert(..));
    script.commands.chunk_by_mut(|a, b| is_assertion(a) && is_assertion(b)).for_each(|run| dice.shuffle(run));
    script.rebuild(|terms, term, args| {
        let mut args = args.to_vec();
        if matches!(
            terms.op(term),
            Op::And | Op::Or | Op::Xor | Op::Eq | Op::Distinct | Op::BvAnd | Op::BvOr | Op::BvAdd | Op::BvMul
        ) {
            dice.shuffle(&mut args);
        }
        terms.with_args(term, &args)
    });
}

/// The assertions with some constants held at their values in `model`. If that satisfies the
/// assertions, it satisfies the result.
pub fn fixed_to_model(
    dice: &mut Dice,
    terms: &Terms,
    assertions: &[Term],
    model: &Model,
    features: Features,
) -> Script {
    let (mut evaluator, mut extended, mut formulas) =
        (Evaluator::new(terms, model), terms.clone(), assertions.to_vec());
    let odds = 1 + dice.below(4);
    for constant in terms.subterms(assertions).into_iter().filter(|&term| terms.is_constant(term)) {
        let can_be_written = terms.is_built_in(terms.sort(constant))
            && (!terms.is_array(constant)
                || features.contains(Features::CONSTANTS | Features::SEVERAL_DEFAULTS));
        if let Some(value) = evaluator.value(constant).filter(|_| can_be_written && dice.below(odds) == 0) {
            let literal = extended.literal(terms.sort(constant), &value);
            formulas.push(extended.equal(constant, literal));
        }
    }
    Script::asking(extended, &formulas)
}
