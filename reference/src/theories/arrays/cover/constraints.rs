//! What the formula says about index terms, as far as the candidate relies on it.
//!
//! This only steers the choice of lemmas and guesses: each lemma is valid whatever is found here.

use caext_smtlib::{Op, Sort, Term, post_order};
use rustc_hash::FxHashMap;

use crate::base::Partition;
use crate::candidate::relevance;
use crate::circuit::{Lit, Support};
use crate::theories::Round;

/// `low < high`, or `low <= high` if the gap is 0.
pub(super) struct Order {
    pub low: Term,
    pub high: Term,
    pub gap: u32,
}

pub(super) struct Constraints {
    /// Conditions on one word of inputs, however they are spelled.
    pub unary: FxHashMap<Support, Vec<Lit>>,
    pub orders: Vec<Order>,
    /// A representative for each term that is equated with others.
    classes: FxHashMap<Term, Term>,
}

impl Constraints {
    pub fn gather(round: &mut Round) -> Self {
        let (terms, blaster) = (&round.cx.terms, round.candidate.blaster);
        let (mut unary, mut orders, mut equations) =
            (FxHashMap::<_, Vec<_>>::default(), Vec::new(), Vec::new());
        post_order(round.candidate.roots.iter().copied(), |formula, reasons| {
            let (truth, lit, args) = (blaster.truth(formula), blaster.lit(formula), terms.args(formula));
            let support = blaster.circuit.support(&[lit]);
            if support.is_one_word() {
                unary.entry(support).or_default().push(lit.is(truth));
            }
            match terms.op(formula) {
                Op::Eq if terms.sort(args[0]) == Sort::BOOL => reasons.extend(args),
                Op::Eq if truth && !terms.is_array(args[0]) => equations.push([args[0], args[1]]),
                Op::BvUlt if truth => orders.push(Order { low: args[0], high: args[1], gap: 1 }),
                Op::BvUlt => orders.push(Order { low: args[1], high: args[0], gap: 0 }),
                Op::Or | Op::Ite | Op::And
                    if support != Support::MANY && truth == (terms.op(formula) != Op::And) => {}
                Op::Not | Op::And | Op::Or | Op::Ite => relevance::reasons(terms, blaster, formula, reasons),
                _ => reasons.extend(blaster.definition(formula)),
            }
            true
        });
        let mut members: Vec<Term> = equations.iter().flatten().copied().collect();
        members.sort_unstable();
        members.dedup();
        let mut partition = Partition::new(members.len());
        for [a, b] in
            equations.iter().map(|sides| sides.map(|side| members.partition_point(|&member| member < side)))
        {
            partition.join(a, b);
        }
        let classes = (0..members.len()).map(|n| (members[n], members[partition.find(n)])).collect();
        Self { unary, orders, classes }
    }

    pub fn class(&self, term: Term) -> Term {
        self.classes.get(&term).copied().unwrap_or(term)
    }

    pub fn forces_equal(&self, a: Term, b: Term) -> bool {
        self.class(a) == self.class(b)
    }
}
