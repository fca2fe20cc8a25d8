//! Long `distinct`s, of which only the pairs that collide are ever spelled out.

use caext_smtlib::{Op, SortKind, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Round, Theory, Wish};
use crate::base::{Lemma, Rule, Step, Unknown, number, rules};
use crate::simplify::lower::{self, LONGEST_LOWERED_DISTINCT};

rules! {
    /// Part of a long `distinct`.
    Distinct,
}

/// The most arguments for which all pairs are ever spelled out.
const MOST_EXPANDED: usize = 2000;

#[derive(Default)]
pub(crate) struct LongDistinct {
    /// The terms that have been spelled out for a truth value.
    expanded: FxHashSet<(Term, bool)>,
}

impl Theory for LongDistinct {
    fn rules(&self) -> &'static [Rule] {
        RULES
    }

    fn check(&mut self, round: &mut Round) -> Step<()> {
        for term in round.with_op(|op| op == Op::Distinct) {
            let args = round.cx.terms.args(term).to_vec();
            let truth = round.truth(term);
            if args.len() <= LONGEST_LOWERED_DISTINCT || self.expanded.contains(&(term, truth)) {
                continue;
            }
            let sort = round.cx.terms.sort(args[0]);
            if truth && round.cx.terms.is_built_in(sort) && round.domain(sort).size() < args.len() as u64 {
                let not_term = round.cx.terms.not(term);
                round.object(Lemma::new(Rule::Distinct, vec![not_term]));
            } else if truth && (round.has_bits(sort) || number::is_numeric(sort)) {
                if round.candidate.has_values(sort) {
                    separate(round, term, &args);
                }
            } else {
                // A false `distinct` is a disjunction over all pairs, and values without bits cannot be guessed.
                self.expand(round, term, &args)?;
            }
        }
        Ok(())
    }
}

impl LongDistinct {
    fn expand(&mut self, round: &mut Round, term: Term, args: &[Term]) -> Step<()> {
        if args.len() > MOST_EXPANDED {
            return Err(Unknown::TooLarge);
        }
        let truth = round.truth(term);
        let pairs = lower::pairwise_different(&mut round.cx.terms, args);
        let literals = vec![round.cx.unless(term, truth), round.cx.unless(pairs, !truth)];
        self.expanded.insert((term, truth));
        round.bring_in(term, truth, pairs);
        round.object(Lemma::new(Rule::Distinct, literals));
        Ok(())
    }
}

/// Objects to the arguments that have the value of an earlier one: by wishing them elsewhere, or by lemmas.
fn separate(round: &mut Round, term: Term, args: &[Term]) {
    let mut owners = FxHashMap::default();
    let mut alone = Vec::new();
    let mut collisions = Vec::new();
    for (position, &arg) in args.iter().enumerate() {
        match *owners.entry(round.key(arg)).or_insert(position) {
            owner if owner == position => alone.push(arg),
            owner => collisions.push((args[owner], arg)),
        }
    }
    if collisions.is_empty() {
        return;
    }
    let sort = round.cx.terms.sort(args[0]);
    let is_declared = matches!(round.cx.terms.kind(sort), SortKind::Declared(_));
    if !is_declared && round.has_bits(sort) && round.candidate.guess.is_some() {
        let used: FxHashSet<_> = owners.keys().map(|&key| round.value_of(key).clone()).collect();
        let domain = round.domain(sort);
        let unused = domain.values().filter(|value| !used.contains(value));
        let moves = collisions.iter().zip(unused).map(|(&(_, later), value)| Wish::Value(later, value));
        round.objections.wishes.extend(alone.into_iter().map(Wish::Keep).chain(moves));
        return;
    }
    let not_term = round.cx.terms.not(term);
    for (earlier, later) in collisions {
        let mut literals = vec![not_term];
        literals.extend(round.different(earlier, later));
        round.object(Lemma::new(Rule::Distinct, literals));
    }
}
