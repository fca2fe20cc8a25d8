//! Strings and sequences, which are not solved. Their terms are words that only tell them apart, and their
//! operators are functions, known only on literals. So a candidate that is accepted here may be no model.

use caext_smtlib::{Args, Op, Operand, SortKind, Term, Terms, post_order};
use rustc_hash::FxHashMap;

use super::{Round, Theory};
use crate::base::{Rule, Step, rules};
use crate::simplify::strings::fold;

rules! {
    /// x1 = l1 and ... and xn = ln implies op(x1..xn) = l, for literals on which the operator gives l.
    Fold,
}

/// The search could go on for ever choosing other arguments, so a term gets no more lemmas than this.
const MOST_LEMMAS: usize = 16;

#[derive(Default)]
pub(crate) struct Strings {
    /// The lemmas of each term so far.
    given: FxHashMap<Term, Vec<Term>>,
}

impl Theory for Strings {
    fn rules(&self) -> &'static [Rule] {
        RULES
    }

    fn check(&mut self, round: &mut Round) -> Step<()> {
        // What the terms so far should be, so that one round settles a ground term of any depth.
        let mut folded = FxHashMap::default();
        for term in round.with_op(|op| op.of_strings().is_some() && !makes_regex(op)) {
            round.cx.deadline.check()?;
            let leaves = leaves(&round.cx.terms, term);
            let with_literal =
                |leaf| Some((leaf, folded.get(&leaf).copied().or_else(|| literal(round, leaf))?));
            let Some(known) = leaves.into_iter().map(with_literal).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let terms = &mut round.cx.terms;
            let (op, args) = (terms.op(term), Args::from(terms.args(term)));
            let args = terms.rebuild(&args, &mut known.iter().copied().collect(), Terms::with_args);
            let Some(result) = fold(terms, op, &args) else { continue };
            folded.insert(term, result);
            if literal(round, term) != Some(result) {
                self.object(round, term, &known, result);
            }
        }
        Ok(())
    }
}

impl Strings {
    fn object(&mut self, round: &mut Round, term: Term, known: &[(Term, Term)], result: Term) {
        let mut literals =
            Vec::from_iter(known.iter().filter_map(|&(leaf, literal)| round.different(leaf, literal)));
        literals.push(round.equal(term, result));
        let lemma = round.cx.terms.or(&literals);
        let given = self.given.entry(term).or_default();
        if given.len() < MOST_LEMMAS && !given.contains(&lemma) {
            given.push(lemma);
            round.define(Rule::Fold, term, lemma);
        }
    }
}

fn makes_regex(op: Op) -> bool {
    op.of_strings().is_some_and(|own| own.signature().1 == Operand::Regex)
}

/// The arguments of `term`, with the strings in a regular expression in its place.
fn leaves(terms: &Terms, term: Term) -> Vec<Term> {
    let mut parts = post_order(terms.args(term).iter().copied(), |part, inner| {
        if makes_regex(terms.op(part)) {
            inner.extend(terms.args(part));
        }
        true
    });
    parts.retain(|&part| !makes_regex(terms.op(part)));
    parts
}

/// The literal that a relevant term equals in this candidate, if there is one.
fn literal(round: &mut Round, term: Term) -> Option<Term> {
    let terms = &round.cx.terms;
    let sort = terms.sort(term);
    let value = match terms.kind(sort) {
        SortKind::Array(..) | SortKind::Datatype(_) | SortKind::Declared(_) => return None,
        _ if terms.is_of_strings(sort) => round.candidate.blaster.string_literal(terms, term)?.clone(),
        _ => round.candidate.has_values(sort).then(|| round.value(term))?,
    };
    Some(round.cx.terms.literal(sort, &value))
}
