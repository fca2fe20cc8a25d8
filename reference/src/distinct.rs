//! Long `distinct`s, of which only the pairs that collide are ever spelled out.

use caext_smtlib::{Op, SortKind, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::candidate::Candidate;
use crate::context::{Lemma, Step};
use crate::guess::Wish;
use crate::{Rule, Unknown, lower};

/// The most arguments for which all pairs are spelled out at once.
pub(crate) const MOST_EAGER: usize = 12;

/// The most arguments for which all pairs are ever spelled out.
const MOST_EXPANDED: usize = 2000;

pub(crate) fn check(candidate: &mut Candidate) -> Step<()> {
    for term in candidate.with_op(|op| op == Op::Distinct) {
        let args = candidate.cx.terms.args(term).to_vec();
        let truth = candidate.blaster.truth(term);
        if args.len() <= MOST_EAGER || !candidate.companions.of(term, truth).is_empty() {
            continue;
        }
        let sort = candidate.cx.terms.sort(args[0]);
        if truth && candidate.cx.terms.is_built_in(sort) && candidate.domain(sort).size() < args.len() as u64
        {
            let not_term = candidate.cx.terms.not(term);
            candidate.lemmas.push(Lemma::new(Rule::Distinct, vec![not_term]));
        } else if candidate.cx.terms.is_array(args[0]) || !truth {
            // Arrays have no values yet, and a false `distinct` is a disjunction over all pairs.
            if args.len() > MOST_EXPANDED {
                return Err(Unknown::TooLarge);
            }
            let pairs = lower::pairwise_different(&mut candidate.cx.terms, &args);
            let literals = vec![candidate.cx.unless(term, truth), candidate.cx.unless(pairs, !truth)];
            candidate.companions.add(term, truth, pairs);
            candidate.lemmas.push(Lemma::new(Rule::Distinct, literals));
        } else {
            separate(candidate, term, &args);
        }
    }
    Ok(())
}

fn separate(candidate: &mut Candidate, term: Term, args: &[Term]) {
    let mut owners = FxHashMap::default();
    let owner =
        |(position, &arg): (usize, &Term)| (*owners.entry(candidate.key(arg)).or_insert(position), position);
    let (alone, collisions): (Vec<_>, Vec<_>) =
        args.iter().enumerate().map(owner).partition(|(first, own)| first == own);
    let sort = candidate.cx.terms.sort(args[0]);
    let is_declared = matches!(candidate.cx.terms.kind(sort), SortKind::Declared(_));
    let (domain, not_term) = (candidate.domain(sort), candidate.cx.terms.not(term));
    if collisions.is_empty() {
    } else if !is_declared && candidate.guess.is_some() {
        let used: FxHashSet<_> = owners.keys().map(|&key| candidate.value_of(key).clone()).collect();
        let unused = domain.values().filter(|value| !used.contains(value));
        candidate.wishes.extend(alone.iter().map(|&(position, _)| Wish::Keep(args[position])));
        candidate.wishes.extend(
            collisions.iter().zip(unused).map(|(&(_, later), value)| Wish::Value(args[later], value)),
        );
    } else {
        for (earlier, later) in collisions {
            let literals = [Some(not_term), candidate.different(args[earlier], args[later])];
            candidate.lemmas.push(Lemma::new(Rule::Distinct, literals.into_iter().flatten().collect()));
        }
    }
}
