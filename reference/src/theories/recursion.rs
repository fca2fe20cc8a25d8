//! Recursive functions, unfolded one call at a time.

use caext_smtlib::{Args, Op, Term};
use rustc_hash::FxHashSet;

use super::{Round, Theory};
use crate::base::{Rule, Step, rules};
use crate::simplify::rewrite::Rewriter;

rules! {
    /// A call of a recursive function equals its body.
    Unfold,
}

/// Later calls are left as they are. The answer is then `sat` only if the evaluator confirms the model.
const MOST_UNFOLDED: usize = 400;

#[derive(Default)]
pub(crate) struct Recursion {
    unfolded: FxHashSet<Term>,
}

impl Theory for Recursion {
    fn rules(&self) -> &'static [Rule] {
        RULES
    }

    /// A definition asserts its equation, which may be false of what stays when the definition is popped.
    fn survives_pop(&self) -> bool {
        self.unfolded.is_empty()
    }

    fn check(&mut self, round: &mut Round) -> Step<()> {
        for call in round.with_op(|op| matches!(op, Op::Apply(_))) {
            let terms = &mut round.cx.terms;
            let definition = terms.symbol(call).and_then(|symbol| terms.recursive_definition(symbol));
            let Some((parameters, body)) = definition else { continue };
            if self.unfolded.len() < MOST_UNFOLDED && self.unfolded.insert(call) {
                let (parameters, args) = (Args::from(parameters), Args::from(terms.args(call)));
                let body = terms.instantiate(body, &parameters, &args);
                let body = Rewriter::new(round.cx).simplify(body)?;
                let equation = round.cx.terms.equal(call, body);
                round.define(Rule::Unfold, call, equation);
            }
        }
        Ok(())
    }
}
