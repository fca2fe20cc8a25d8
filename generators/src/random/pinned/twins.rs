//! Claims that hold for all values of the constants, and so need no pins: a term equals its *twin*, which has
//! the same operators on operands that no rewriter sees through.
//!
//! A pin shows a wrong rewrite only if the chosen values do. A twin always shows it, but takes a search, which
//! is quick only over narrow words and linear arithmetic.

use caext_smtlib::{Op, Sort, SortKind, Term};
use rustc_hash::FxHashMap;

use super::claims::Claim;
use super::goal::Goal;
use crate::random::words::equal_by_cases;
use crate::random::{Features, Maker};

const WIDEST: u32 = 5;
/// Each takes many instances.
const MOST_WITH_BINDERS: usize = 3;

impl Maker<'_, '_> {
    pub(super) fn affords_twins(&self) -> bool {
        let is_easy = |&sort: &Sort| match self.terms.kind(sort) {
            SortKind::BitVec(width) => width <= WIDEST,
            SortKind::Int | SortKind::Real => !self.has(Features::NONLINEAR),
            SortKind::Float(..) => false,
            _ => true,
        };
        self.scalars.iter().all(is_easy)
    }

    /// A claim for each goal, but for only a few with binders, and the ties under which they hold.
    pub(super) fn twin_claims(&mut self, goals: &[Goal]) -> (Vec<Claim>, [Term; 2]) {
        let (veil, truth) = (self.fresh(Sort::BOOL), Term::TRUE);
        let (mut goals, plain): (Vec<Goal>, Vec<Goal>) =
            goals.iter().partition(|goal| self.terms.has_binder(goal.term));
        goals.truncate(MOST_WITH_BINDERS);
        goals.extend(plain);
        let roots = Vec::from_iter(goals.iter().map(|goal| goal.meaning));

        let mut decoys = FxHashMap::default();
        let twins = self.terms.rebuild(&roots, &mut FxHashMap::default(), |terms, term, args| {
            if terms.value(term).is_some() {
                return term;
            }
            let mut args = args.to_vec();
            // Some solvers take only values as defaults, factors and divisors.
            let needs_values =
                matches!(terms.op(term), Op::ConstArray(_) | Op::Mul | Op::Div | Op::IntDiv | Op::Mod);
            let is_veiled = !needs_values && !terms.op(term).is_binder();
            for (position, arg) in args.iter_mut().enumerate().filter(|_| is_veiled) {
                let sort = terms.sort(*arg);
                if matches!(
                    terms.kind(sort),
                    SortKind::Bool | SortKind::BitVec(_) | SortKind::Int | SortKind::Real
                ) {
                    // Equal operands get different decoys, so that they no longer look equal.
                    let decoy =
                        *decoys.entry((sort, position)).or_insert_with(|| terms.declare("decoy", sort));
                    *arg = terms.ite(veil, *arg, decoy);
                }
            }
            terms.with_args(term, &args)
        });
        let claim = |(goal, twin): (Goal, Term)| {
            let truth = self.terms.equal(goal.term, twin);
            Claim { truth, lies: vec![self.terms.not(truth)] }
        };
        let claims = goals.into_iter().zip(twins).map(claim).collect();
        (claims, equal_by_cases(&mut self.terms, veil, truth))
    }
}
