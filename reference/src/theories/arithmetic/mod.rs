//! Integers and reals.
//!
//! The SAT solver says which comparisons hold. [`problem`] makes bounds of them for the [`simplex`], and
//! [`splitting`] makes integers whole. Either they give every relevant number a value, by which the other
//! theories then compare indices and arguments, or they name the comparisons that cannot hold together.

mod bounds;
mod conversions;
mod definitions;
mod lattice;
mod problem;
mod products;
mod refinement;
mod simplex;
mod splitting;
mod tableau;

use std::rc::Rc;

use caext_smtlib::{Op, Sort, Term, Terms, Value};
use rustc_hash::FxHashSet;

use super::{Round, Theory};
use crate::base::number::{self, Rational};
use crate::base::{Lemma, Rule, Step, rules};
use crate::candidate::{Keys, Valuation};
use crate::simplify::linear::numeral;
use bounds::{Conflict, Reason};
use problem::{Numbers, Problem};
use refinement::Refinement;
use splitting::{Hole, Outcome};

rules! {
    /// Some comparisons of numbers cannot hold together.
    Simplex,
    /// A number is below a value that it cannot have, or above it.
    Split,
    /// What a division, a rounding or a conversion means.
    Define,
    /// A product lies on the right side of its tangent plane at a point.
    Tangent,
    /// A conversion keeps order.
    Conversion,
}

/// How many splits are tried on one candidate before the SAT solver is given the first few, to learn from.
const SPLITS: usize = 40;
const SPLITS_HANDED_OVER: usize = 3;
/// How many conflicts the simplex looks for in one candidate.
const MOST_CONFLICTS: usize = 8;

#[derive(Default)]
pub(crate) struct Arithmetic {
    problem: Problem,
    refinement: Refinement,
    defined: FxHashSet<Term>,
    /// Both sorts are solved at once. This is the result, while the candidate is being settled.
    settled: Option<Option<Rc<Numbers>>>,
}

struct Solution(Sort, Rc<Numbers>);

impl Valuation for Solution {
    fn value(&self, term: Term, _: &Keys) -> Option<Value> {
        Some(number::to_value(self.0, self.1.get(&term)?))
    }
}

impl Theory for Arithmetic {
    fn rules(&self) -> &'static [Rule] {
        RULES
    }

    fn owns(&self, _: &Terms, sort: Sort) -> bool {
        number::is_numeric(sort)
    }

    fn settle(&mut self, round: &mut Round, sort: Sort) -> Step<Option<Box<dyn Valuation>>> {
        if self.settled.is_none() {
            self.settled = Some(self.solve(round)?.map(Rc::new));
        }
        Ok(self.settled.clone().flatten().map(|numbers| Box::new(Solution(sort, numbers)) as _))
    }

    fn check(&mut self, _: &mut Round) -> Step<()> {
        self.settled = None;
        Ok(())
    }
}

impl Arithmetic {
    fn solve(&mut self, round: &mut Round) -> Step<Option<Numbers>> {
        let before = round.objections.count();
        let mut conflicts = self.problem.load(round)?;
        self.define(round);
        for _ in 0..MOST_CONFLICTS {
            let Err(conflict) = self.problem.simplex.check(round.cx.deadline)? else { break };
            conflicts.push(conflict);
            self.problem.simplex.drop_broken_bound();
        }
        conflicts.into_iter().for_each(|conflict| object(round, conflict));
        if round.objections.count() > before {
            return Ok(None);
        }
        match self.problem.solve(SPLITS, round.cx.deadline)? {
            Outcome::Solved => return self.refinement.settle(round, &mut self.problem),
            Outcome::Conflict(conflict) => object(round, conflict),
            Outcome::Open(holes) => {
                holes.iter().take(SPLITS_HANDED_OVER).for_each(|hole| self.split(round, hole))
            }
        }
        Ok(None)
    }

    /// `Define`, once for each term that needs it.
    fn define(&mut self, round: &mut Round) {
        let has_definition = |op| {
            matches!(
                op,
                Op::IntDiv | Op::Mod | Op::Div | Op::ToInt | Op::UbvToInt | Op::IntToBv(_) | Op::FpToReal
            )
        };
        for term in round.with_op(has_definition) {
            let is_linear = round.cx.terms.op(term) == Op::Div && !self.problem.is_leaf(term);
            if !is_linear
                && self.defined.insert(term)
                && let Some(definition) = definitions::of(&mut round.cx.terms, term)
            {
                round.define(Rule::Define, term, definition);
            }
        }
    }

    /// `Split`: the SAT solver chooses the side of a hole from now on.
    fn split(&self, round: &mut Round, hole: &Hole) {
        let terms = &mut round.cx.terms;
        if let Reason::Formula(equality, _) = hole.reason {
            let (a, b) = (terms.args(equality)[0], terms.args(equality)[1]);
            let sides = [terms.make(Op::Lt, &[a, b]), terms.make(Op::Lt, &[b, a])];
            let differ = terms.or(&sides);
            round.bring_in(equality, false, differ);
            round.object(Lemma::new(Rule::Split, vec![equality, differ]));
            return;
        }
        let sum = self.problem.meaning(hole.variable);
        let (term, floor) =
            (sum.to_term(terms, Sort::INT), numeral(terms, Sort::INT, &Rational::from(hole.at.floor())));
        let is_below = terms.make(Op::Le, &[term, floor]);
        let is_above = terms.not(is_below);
        let either = terms.or(&[is_below, is_above]);
        sum.parts.keys().for_each(|&leaf| round.define(Rule::Split, leaf, either));
    }
}

/// `Simplex`: not all the reasons of a conflict hold.
fn object(round: &mut Round, mut conflict: Conflict) {
    conflict.sort_unstable();
    conflict.dedup();
    let literal = |reason: Reason| match reason {
        Reason::Formula(formula, truth) => Some(round.cx.unless(formula, truth)),
        Reason::Valid | Reason::Split(_) => None,
    };
    let literals = conflict.into_iter().filter_map(literal).collect();
    round.object(Lemma::new(Rule::Simplex, literals));
}
