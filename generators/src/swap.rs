//! Swaps the operators of a script for others of the same type, as OpFuzz does. The script keeps its size and
//! shape, and its answer is not known.

use caext_smtlib::{Command, Op, Script, Term, Terms};
use rustc_hash::FxHashMap;

use crate::random::Features;
use crate::{Dice, logic};

const MOST_SWAPS: usize = 6;

/// The operators that may be swapped in, with the features that they need. Their sorts decide where they fit.
const OPERATORS: [(Features, &str); 7] = [
    (Features::empty(), "and or xor => = distinct + - < <= > >="),
    (
        Features::empty(),
        "bvnot bvneg bvand bvor bvxor bvnand bvnor bvxnor bvadd bvsub bvmul bvshl bvlshr bvashr",
    ),
    (Features::empty(), "bvudiv bvurem bvsdiv bvsrem bvsmod bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge"),
    (Features::OVERFLOW_PREDICATES, "bvuaddo bvsaddo bvusubo bvssubo bvumulo bvsmulo bvsdivo"),
    (Features::NONLINEAR, "* / div mod abs"),
    (
        Features::empty(),
        "fp.abs fp.neg fp.eq fp.lt fp.leq fp.gt fp.geq fp.isNormal fp.isSubnormal fp.isZero fp.isInfinite \
         fp.isNaN fp.isNegative fp.isPositive",
    ),
    (Features::empty(), "fp.add fp.sub fp.mul fp.div fp.sqrt fp.roundToIntegral fp.min fp.max"),
];

/// `script` with a few operators swapped.
pub fn swap_operators(dice: &mut Dice, script: &Script, features: Features) -> Script {
    let mut script = script.clone();
    script.commands.retain(|command| !matches!(command, Command::SetInfo(..)));
    let allowed = OPERATORS.iter().filter(|(needs, _)| features.contains(*needs));
    let named = allowed.flat_map(|(_, names)| names.split_whitespace()).filter_map(Op::named);
    let operators = Vec::from_iter(named);

    let terms = &script.terms;
    let mut targets = terms.subterms(&script.roots());
    targets.retain(|&term| !terms.args(term).is_empty());
    let mut swaps = FxHashMap::default();
    let wanted = 1 + dice.below(MOST_SWAPS);
    while swaps.len() < wanted && !targets.is_empty() {
        let target = targets.swap_remove(dice.below(targets.len()));
        if let Some(op) = dice.try_pick(&substitutes(&mut script.terms, target, &operators)) {
            swaps.insert(target, op);
        }
    }
    script.rebuild(|terms, term, args| match swaps.get(&term) {
        Some(&op) => terms.make(op, args),
        None => terms.with_args(term, args),
    });
    logic::drawn(dice, script)
}

/// The other operators that take the arguments of `term` and give its sort.
fn substitutes(terms: &mut Terms, term: Term, operators: &[Op]) -> Vec<Op> {
    let (own, sort, args) = (terms.op(term), terms.sort(term), terms.args(term).to_vec());
    match own {
        Op::Forall => return vec![Op::Exists],
        Op::Exists => return vec![Op::Forall],
        // An assumption must stay a literal, and a `lambda` takes no terms but variables.
        Op::Not | Op::Lambda => return Vec::new(),
        _ => {}
    }
    let fits =
        |op: &Op| *op != own && terms.try_make(*op, &args).is_ok_and(|other| terms.sort(other) == sort);
    operators.iter().copied().filter(fits).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::entropy;

    #[test]
    fn every_operator_of_the_type_is_swapped_in_and_no_other() {
        let script = Script::parse("(declare-const x Int) (assert (< (+ x 1) x)) (check-sat)").unwrap();
        let mut seen = BTreeSet::new();
        for number in 0..200 {
            let swapped = swap_operators(&mut Dice::new(&entropy(0, number)), &script, Features::empty());
            assert_ne!(swapped.roots(), script.roots());
            let terms = &swapped.terms;
            seen.extend(terms.subterms(&swapped.roots()).into_iter().map(|term| terms.op(term).name()));
        }
        assert_eq!(Vec::from_iter(seen), ["", "+", "-", "<", "<=", "=", ">", ">=", "distinct"]);
    }

    #[test]
    fn every_listed_name_is_an_operator() {
        assert!(
            OPERATORS
                .iter()
                .flat_map(|entry| entry.1.split_whitespace())
                .all(|name| Op::named(name).is_some())
        );
    }
}
