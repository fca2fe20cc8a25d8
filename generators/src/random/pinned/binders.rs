//! Goals with binders. Each is made from a closed term, by putting a variable in the place of a constant.
//!
//! Either the variable has so few values that the evaluator tries them all, or only a few of them matter.

use caext_smtlib::{BigUint, Op, Sort, SortKind, Term};
use rustc_hash::FxHashMap;

use super::goal::Goal;
use super::patterns::Sweep;
use super::signatures::{orders, ring};
use crate::random::{Features, Maker};

use Op::*;

/// The most values of a variable that ranges freely.
const MOST_VALUES: u64 = 16;
/// The widest variable that a guard multiplies.
const WIDEST_MULTIPLIED: u32 = 16;

/// Operators whose results SMT-LIB leaves open for some operands. Solvers take special care of them under binders.
const PARTIAL: [&str; 7] = ["fp.min", "fp.max", "fp.to_ubv", "fp.to_sbv", "div", "mod", "selector"];
const COMPARISONS: [Op; 10] = [BvUlt, BvUle, BvUgt, BvUge, BvSlt, BvSle, BvSgt, BvSge, Eq, Distinct];

/// A variable, the constant whose place it takes, and the term with that change.
struct Abstraction {
    variable: Term,
    constant: Term,
    body: Term,
}

impl Maker<'_, '_> {
    /// Abstracts one of the constants of `term` that have at most `most` values, or else one that it lacks.
    fn abstraction(&mut self, term: Term, most: u64) -> Abstraction {
        let mut constants = self.terms.subterms(&[term]);
        constants.retain(|&part| {
            self.terms.is_constant(part)
                && !self.terms.is_array(part)
                && self.size(self.terms.sort(part)) <= most
        });
        let constant = self.dice.try_pick(&constants).unwrap_or_else(|| self.fresh(Sort::BOOL));
        let variable = self.variable(self.terms.sort(constant));
        Abstraction { variable, constant, body: self.replaced(term, constant, variable) }
    }

    fn replaced(&mut self, term: Term, old: Term, new: Term) -> Term {
        let mut done = FxHashMap::from_iter([(old, new)]);
        self.terms.rebuild(&[term], &mut done, |terms, term, args| terms.with_args(term, args))[0]
    }
}

impl Sweep<'_, '_, '_> {
    /// Goals that use the binder of this name.
    pub fn binders(&mut self, name: &str) -> Vec<Goal> {
        let formula = self.body();
        let quantifier = if name == "forall" { Forall } else { Exists };
        // Without constant arrays, only the cells that closed terms name have known values.
        let is_all_known = self.maker.arrays.is_empty() || self.maker.has(Features::CONSTANTS);
        if name == "lambda" {
            vec![self.beta_redex(formula)]
        } else if self.maker.dice.one_in(3)
            && let Some(goal) = self.over_all_words(quantifier)
        {
            vec![goal]
        } else if is_all_known && self.maker.dice.one_in(2) {
            self.shared_block(quantifier, formula)
        } else {
            let mut term = self.one_point(quantifier, formula);
            if self.maker.dice.one_in(3) {
                let outer = self.maker.dice.pick(&[Forall, Exists]);
                term = self.one_point(outer, term);
            }
            vec![Goal { term, ..formula.into() }]
        }
    }

    fn body(&mut self) -> Term {
        let name = self.maker.dice.pick(&PARTIAL);
        let Some(partial) = self.pattern(name) else { return self.compound(Sort::BOOL, 2) };
        let other = self.leaf(self.maker.terms.sort(partial));
        self.apply(Eq, &[partial, other])
    }

    /// A comparison with a term that takes every value as its variable does. Only the extremes matter, and the
    /// other side itself, but a solver has to invert the term to see that.
    fn over_all_words(&mut self, quantifier: Op) -> Option<Goal> {
        let sort = self.maker.dice.pick(&self.maker.scalars);
        let SortKind::BitVec(width) = self.maker.terms.kind(sort) else { return None };
        let variable = self.maker.variable(sort);
        let mut ranging = variable;
        for _ in 0..=self.maker.dice.below(2) {
            let image = self.injection(ranging);
            if self.maker.terms.sort(image) == sort {
                ranging = image;
            }
        }
        let (relation, other) = (self.maker.dice.pick(&COMPARISONS), self.operand(sort, 1, None));
        let branch = self.maker.dice.one_in(3).then(|| (self.constant(Sort::BOOL), self.leaf(sort)));
        let is_swapped = self.maker.dice.one_in(2);
        let terms = &mut self.maker.terms;
        let (zero, sign) = (terms.bv(width, 0u8), terms.bv(width, BigUint::from(1u8) << (width - 1)));
        let deciding = [zero, terms.make(BvNot, &[zero]), sign, terms.make(BvNot, &[sign]), other];
        let mut compared = |side| {
            let side = branch.map_or(side, |(condition, otherwise)| terms.ite(condition, side, otherwise));
            terms.make(relation, &if is_swapped { [other, side] } else { [side, other] })
        };
        let (body, cases) = (compared(ranging), deciding.map(&mut compared));
        let meaning = if quantifier == Forall { terms.and(&cases) } else { terms.or(&cases) };
        Some(Goal { term: terms.quantify(quantifier, &[variable], body), ..meaning.into() })
    }

    /// `(select (lambda ((y S)) t[y]) x)`, which means `t[x]`.
    fn beta_redex(&mut self, formula: Term) -> Goal {
        let mut parts = self.maker.terms.subterms(&[formula]);
        parts.retain(|&part| {
            let terms = &self.maker.terms;
            !terms.is_array(part) && terms.free(part).is_empty() && terms.sort(part) != Sort::ROUNDING_MODE
        });
        parts.reverse();
        let meaning = self.maker.dice.pick(&parts);
        let Abstraction { variable, constant, body } = self.maker.abstraction(meaning, u64::MAX);
        let array = self.maker.terms.make(Lambda, &[variable, body]);
        Goal { term: self.maker.terms.select(array, constant), ..meaning.into() }
    }

    /// `forall y. y = x => p[y]` or `exists y. y = x and p[y]`, which both mean `p[x]`. The sides of the
    /// equation are put through the same injective operators, which a solver has to invert.
    fn one_point(&mut self, quantifier: Op, formula: Term) -> Term {
        let Abstraction { variable, constant, body } = self.maker.abstraction(formula, u64::MAX);
        let mut left = variable;
        for _ in 0..self.maker.dice.below(3) {
            left = self.injection(left);
        }
        let mut sides = [left, self.maker.replaced(left, variable, constant)];
        self.maker.dice.shuffle(&mut sides);
        let terms = &mut self.maker.terms;
        let guard = match orders(terms, terms.sort(left)).filter(|_| self.maker.dice.one_in(4)) {
            // This cannot be eliminated, so it takes an instance.
            Some(orders) => {
                let bounds = orders.map(|op| terms.make(op, &sides));
                terms.and(&bounds)
            }
            None => terms.make(Eq, &sides),
        };
        let excuse = terms.not(guard);
        let guarded = match quantifier {
            Exists => terms.and(&[guard, body]),
            _ if self.maker.dice.one_in(2) => terms.or(&[body, excuse]),
            _ => terms.make(Implies, &[guard, body]),
        };
        terms.quantify(quantifier, &[variable], guarded)
    }

    /// An injective function of `term`.
    fn injection(&mut self, term: Term) -> Term {
        let (sort, width) = (self.maker.terms.sort(term), self.maker.terms.width(term));
        if !matches!(self.maker.terms.kind(sort), SortKind::BitVec(_) | SortKind::Int | SortKind::Real) {
            return self.negated(term);
        }
        let [add, subtract, multiply] = ring(sort);
        let (op, other) = match self.maker.dice.below(6) {
            0 => return self.negated(term),
            1 => (subtract, self.constant(sort)),
            2 if width == 0 => (multiply, self.maker.factor(sort)),
            2 if width <= WIDEST_MULTIPLIED => {
                (multiply, self.maker.terms.bv(width, 2 * self.maker.dice.below(8) + 1))
            }
            3 if width > 0 => (BvXor, self.constant(sort)),
            4 if width > 0 && self.maker.has(Features::WIDE) => (Concat, self.constant(sort)),
            _ => (add, self.constant(sort)),
        };
        let mut args = [term, other];
        self.maker.dice.shuffle(&mut args);
        self.maker.terms.make(op, &args)
    }

    /// One quantified block alone, under two binders, and merged with one of them, and a look-alike of those.
    fn shared_block(&mut self, quantifier: Op, formula: Term) -> Vec<Goal> {
        let mut inner = self.maker.abstraction(formula, MOST_VALUES);
        for _ in 0..self.maker.dice.below(3) {
            inner.body = self.loosely_guarded(&inner);
        }
        let block = self.maker.terms.quantify(quantifier, &[inner.variable], inner.body);
        let outer = self.maker.abstraction(block, MOST_VALUES);
        let shared = self.maker.dice.pick(&[outer.body, outer.body, block]);
        let mut formulas = vec![block];
        for _ in 0..2 {
            let mut body = shared;
            if self.maker.dice.one_in(2) {
                let (beside, op) = (self.compound(Sort::BOOL, 1), self.maker.dice.pick(&[Or, And, Eq]));
                let beside = self.maker.replaced(beside, outer.constant, outer.variable);
                body = self.apply(op, &[beside, body]);
            }
            let quantifier = self.maker.dice.pick(&[quantifier, Forall, Exists]);
            formulas.push(self.maker.terms.quantify(quantifier, &[outer.variable], body));
        }
        let open = self.maker.replaced(inner.body, outer.constant, outer.variable);
        let merged = self.maker.terms.quantify(quantifier, &[outer.variable, inner.variable], open);
        let model = self.maker.dice.pick(&[merged, formulas[0], formulas[1]]);
        formulas.extend([merged, self.maker.look_alike(model)]);
        formulas.into_iter().map(Goal::from).collect()
    }

    /// The body with an equation for its variable, under any connective, and perhaps with the variable on both
    /// sides. Only some of these allow the variable to be eliminated.
    fn loosely_guarded(&mut self, abstraction: &Abstraction) -> Term {
        let &Abstraction { variable, constant, body } = abstraction;
        let left = if self.maker.dice.one_in(2) { self.injection(variable) } else { variable };
        let right = self.operand(self.maker.terms.sort(left), 1, None);
        let mut sides = [left, self.maker.replaced(right, constant, variable)];
        self.swap_at_times(&mut sides);
        let relation = self.maker.dice.pick(&[Eq, Distinct]);
        let mut parts = [self.apply(relation, &sides), body];
        self.swap_at_times(&mut parts);
        let connective = self.maker.dice.pick(&[Implies, And, Or]);
        self.apply(connective, &parts)
    }
}
