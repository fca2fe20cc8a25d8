//! The costly floating-point operators, by abstraction and refinement.
//!
//! Each starts as a sketch: its real circuit, but with free bits for the product, quotient or root of the
//! significands. So signs, special values, overflow and the rough size of the result are right from the
//! start, and need no laws. A candidate that gets the rest wrong is met with the right result for its
//! operands, and after a few of those with the whole circuit.

use caext_smtlib::{Args, Op, Term, Value};
use rustc_hash::FxHashMap;

use super::{Round, Theory};
use crate::base::{Lemma, Rule, Step, rules};
use crate::candidate::Key;
use crate::simplify::lower::Build;

rules! {
    /// The result of a floating-point operator that has no whole circuit yet, for one list of operands.
    FloatValue,
    /// Such an operator has equal results for equal operands.
    FloatCong,
}

/// How often a term is refined by values before it gets its circuit.
const MOST_VALUES: u32 = 4;

#[derive(Default)]
pub(crate) struct Floats {
    refinements: FxHashMap<Term, u32>,
}

impl Theory for Floats {
    fn rules(&self) -> &'static [Rule] {
        RULES
    }

    fn check(&mut self, round: &mut Round) -> Step<()> {
        let mut first_at = FxHashMap::default();
        for term in
            round.with_op(|op| matches!(op, Op::FpMul | Op::FpDiv | Op::FpFma | Op::FpSqrt | Op::FpRem))
        {
            if !round.candidate.blaster.is_put_off(term) {
                continue;
            }
            let args = Args::from(round.cx.terms.args(term));
            let point: Vec<Key> = args.iter().map(|&arg| round.key(arg)).collect();
            let first = *first_at.entry((round.cx.terms.op(term), point)).or_insert(term);
            if round.key(first) != round.key(term) {
                float_cong(round, first, term);
                continue;
            }
            let right = round.candidate.blaster.exact_float(&round.cx.terms, term)?;
            if right == round.value(term) {
                continue;
            }
            let count = self.refinements.entry(term).or_default();
            *count += 1;
            if *count > MOST_VALUES {
                round.objections.circuits.push(term);
            } else {
                float_value(round, term, &right);
            }
        }
        Ok(())
    }
}

/// `FloatCong`: x1 = y1 and ... and xn = yn implies op(x1..xn) = op(y1..yn). Circuits would leave the SAT
/// solver to find that out bit by bit.
fn float_cong(round: &mut Round, first: Term, second: Term) {
    let [xs, ys] = [first, second].map(|term| Args::from(round.cx.terms.args(term)));
    let mut literals: Vec<Term> = xs.into_iter().zip(ys).filter_map(|(x, y)| round.different(x, y)).collect();
    literals.push(round.equal(first, second));
    round.object(Lemma::new(Rule::FloatCong, literals));
}

/// `FloatValue`: x1 = v1 and ... and xn = vn implies op(x1..xn) = `right`.
fn float_value(round: &mut Round, term: Term, right: &Value) {
    let mut literals = Vec::new();
    for arg in Args::from(round.cx.terms.args(term)) {
        let value = round.term_for(round.cx.terms.sort(arg), &round.value(arg));
        literals.push(round.cx.terms.negated(Op::Eq, &[arg, value]));
    }
    let right = round.term_for(round.cx.terms.sort(term), right);
    literals.push(round.cx.terms.equal(term, right));
    round.object(Lemma::new(Rule::FloatValue, literals));
}
