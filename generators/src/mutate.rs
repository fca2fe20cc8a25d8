//! Sort-aware mutation of users' scripts. A mutant is well-sorted; its answer is not known.

use caext_smtlib::{Command, Op, Script, Term};

use crate::random::{Features, Maker};
use crate::{Dice, logic};

/// `script` with a few terms or assertions changed.
pub fn mutate(dice: &mut Dice, script: &Script, features: Features) -> Script {
    let mut script = script.clone();
    script.commands.retain(|command| !matches!(command, Command::SetInfo(..)));
    for _ in 0..=dice.below(3) {
        let mut subterms = script.terms.subterms(&script.roots());
        subterms.retain(|&term| !matches!(script.terms.op(term), Op::Bound(_)));
        // Arrays are a small part of real files, and the part that is of interest.
        let near_arrays: Vec<Term> = subterms
            .iter()
            .copied()
            .filter(|&term| script.terms.args(term).iter().any(|&arg| script.terms.is_array(arg)))
            .collect();
        let Some(target) = dice.try_pick(if near_arrays.is_empty() { &subterms } else { &near_arrays })
        else {
            break;
        };
        let target = match dice.below(3) {
            0 => target,
            1 => dice.pick(&subterms),
            _ => dice
                .try_pick(script.terms.args(target))
                .filter(|arg| subterms.contains(arg))
                .unwrap_or(target),
        };
        let mut maker = Maker::around(dice, std::mem::take(&mut script.terms), &subterms, features);
        let (replacement, extra) = (maker.variant_of(target), maker.formula(2));
        script.terms = maker.into_terms();
        script.rebuild(
            |terms, term, args| if term == target { replacement } else { terms.with_args(term, args) },
        );
        let assertions: Vec<usize> = (0..script.commands.len())
            .filter(|&n| matches!(script.commands[n], Command::Assert(..)))
            .collect();
        match (dice.below(6), dice.try_pick(&assertions)) {
            (1, Some(position)) if assertions.len() > 1 => drop(script.commands.remove(position)),
            (2, Some(position)) => script.commands.insert(position, Command::Assert(extra, None)),
            _ => {}
        }
    }
    logic::drawn(dice, script)
}
