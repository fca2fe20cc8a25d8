//! Shapes for preprocessors, which solve equations, normalise sums and look for what is asserted elsewhere.

use caext_smtlib::{Op, Sort, SortKind, Term};

use super::goal::Goal;
use super::patterns::Sweep;
use super::signatures::ring;

use Op::*;

/// The most operands of a `distinct`.
const MOST_DISTINCT: u64 = 20;

fn equation(term: Term, other_side: Term) -> Goal {
    Goal { other_side: Some(other_side), ..term.into() }
}

impl Sweep<'_, '_, '_> {
    /// A few goals that belong together.
    pub fn shape(&mut self) -> Vec<Goal> {
        let sort = self.maker.dice.pick(&self.maker.scalars);
        let is_word = matches!(self.maker.terms.kind(sort), SortKind::BitVec(_));
        let is_ring = is_word || self.maker.computes_with(sort);
        match self.maker.dice.below(24) {
            0..3 if is_ring => self.linear_cycle(sort),
            3..7 | 20.. if is_ring => self.sums_of_products(sort),
            7 | 8 if is_word => self.slices(sort),
            9 => vec![self.large_distinct(sort).into()],
            10..14 if is_word => vec![self.idiom(sort).into()],
            14..17 => vec![self.constraint_on_an_unknown(sort).into()],
            _ => self.embedded_constraint(sort),
        }
    }

    /// An equation, disequation or bound that has a new constant for one side.
    fn constraint_on_an_unknown(&mut self, sort: Sort) -> Term {
        let relations: &[Op] = match self.maker.terms.kind(sort) {
            SortKind::BitVec(_) => &[Eq, Eq, BvUlt, BvUge, BvSlt, BvSge],
            SortKind::Int | SortKind::Real => &[Eq, Lt, Ge],
            _ => &[Eq, Distinct],
        };
        let other = if self.maker.dice.one_in(2) { self.compound(sort, 1) } else { self.literal(sort) };
        let (relation, unknown) = (self.maker.dice.pick(relations), self.maker.fresh(sort));
        self.fold_in_any_order(relation, vec![unknown, other])
    }

    /// Equations that each give one unknown in terms of the next, and the last in terms of the first.
    fn linear_cycle(&mut self, sort: Sort) -> Vec<Goal> {
        let unknowns: Vec<Term> = (0..=self.maker.dice.below(3)).map(|_| self.maker.fresh(sort)).collect();
        let mut goals = Vec::new();
        for (position, &unknown) in unknowns.iter().enumerate() {
            let left = self.linear_in(unknown);
            let next = match self.maker.dice.below(4) {
                0 => self.compound(sort, 1),
                _ => unknowns[(position + 1) % unknowns.len()],
            };
            let right = self.linear_in(next);
            goals.push(if self.maker.dice.one_in(4) { left.into() } else { equation(left, right) });
        }
        goals
    }

    fn linear_in(&mut self, mut term: Term) -> Term {
        let sort = self.maker.terms.sort(term);
        let [add, subtract, multiply] = ring(sort);
        for _ in 0..self.maker.dice.below(4) {
            term = match self.maker.dice.pick(&[Some(add), Some(subtract), Some(multiply), None]) {
                None => self.negated(term),
                Some(op) => {
                    let other = if op == multiply { self.literal(sort) } else { self.leaf(sort) };
                    self.fold_in_any_order(op, vec![term, other])
                }
            };
        }
        term
    }

    /// Equations for parts of one word, which may overlap or leave gaps, and one that takes it apart.
    fn slices(&mut self, sort: Sort) -> Vec<Goal> {
        let whole = self.maker.fresh(sort);
        let width = self.maker.terms.width(whole);
        let (mut goals, mut slices, mut low) = (Vec::new(), Vec::new(), 0);
        while low < width && slices.len() < 4 {
            let high = width - 1 - self.maker.dice.below((width - low) as usize) as u32;
            let slice = self.apply(Extract(high, low), &[whole]);
            let other = match self.maker.dice.below(3) {
                0 => self.leaf(self.maker.terms.sort(slice)),
                _ => {
                    let source = if self.maker.dice.one_in(3) { whole } else { self.constant(sort) };
                    let from = self.maker.dice.below((width - high + low) as usize) as u32;
                    self.apply(Extract(from + high - low, from), &[source])
                }
            };
            goals.push(if self.maker.dice.one_in(3) { slice.into() } else { equation(slice, other) });
            slices.push(other);
            low = self.maker.dice.pick(&[high + 1, high + 1, high + 2, high, low]);
        }
        let joined = slices.iter().copied().reduce(|low, high| self.apply(Concat, &[high, low]));
        let fits = |&joined: &Term| self.maker.terms.width(joined) == width;
        goals.extend(joined.filter(fits).map(|joined| equation(joined, whole)));
        goals
    }

    /// Two sums with most products in common. In one of them, a common factor may be taken out.
    fn sums_of_products(&mut self, sort: Sort) -> Vec<Goal> {
        let [add, _, multiply] = ring(sort);
        let common = self.factor(sort);
        let mut products: Vec<Vec<Term>> = Vec::new();
        for _ in 0..2 + self.maker.dice.below(3) {
            products.push((0..self.maker.dice.pick(&[1, 1, 2])).map(|_| self.factor(sort)).collect());
        }
        let mut sums = [common; 2];
        for sum in &mut sums {
            let (shares, is_factored) = (!self.maker.dice.one_in(3), self.maker.dice.one_in(2));
            let mut summands = Vec::new();
            for mut factors in products.clone() {
                factors.extend((shares && !is_factored).then_some(common));
                let product = self.fold_in_any_order(multiply, factors);
                summands.push(if self.maker.dice.one_in(6) { self.negated(product) } else { product });
            }
            *sum = self.fold_in_any_order(add, summands);
            if shares && is_factored {
                *sum = self.fold_in_any_order(multiply, vec![common, *sum]);
            }
            if self.maker.dice.one_in(2) {
                let extra = self.leaf(sort);
                *sum = self.fold_in_any_order(add, vec![*sum, extra]);
            }
        }
        let order = if add == Add { Lt } else { self.maker.dice.pick(&[BvUlt, BvSlt]) };
        match self.maker.dice.below(4) {
            0 => sums.map(Goal::from).into(),
            1 => vec![equation(sums[0], sums[1])],
            2 => vec![self.apply(Eq, &sums).into()],
            _ => vec![self.apply(order, &sums).into(), sums[0].into()],
        }
    }

    /// A leaf, which may be negated, added to another, or shifted, since that multiplies too.
    fn factor(&mut self, sort: Sort) -> Term {
        let leaf = self.leaf(sort);
        match self.maker.dice.below(8) {
            6 => self.negated(leaf),
            5 => {
                let other = self.leaf(sort);
                self.apply(ring(sort)[0], &[leaf, other])
            }
            7 if !self.maker.computes_with(sort) => {
                let amount = self.leaf(sort);
                self.apply(BvShl, &[leaf, amount])
            }
            _ => leaf,
        }
    }

    /// `op` over all the `terms`, of which there is at least one, in any order and grouping.
    fn fold_in_any_order(&mut self, op: Op, mut terms: Vec<Term>) -> Term {
        while terms.len() > 1 {
            let pair = [(); 2].map(|()| terms.swap_remove(self.maker.dice.below(terms.len())));
            terms.push(self.apply(op, &pair));
        }
        terms[0]
    }

    /// As many constants as the sort has values, or nearly, where those are few.
    fn large_distinct(&mut self, sort: Sort) -> Term {
        let size = self.maker.size(sort).min(4 + self.maker.dice.below(MOST_DISTINCT as usize) as u64);
        let count = (size + self.maker.dice.below(3) as u64 - 1).max(2);
        let args: Vec<Term> = (0..count).map(|_| self.maker.fresh(sort)).collect();
        self.apply(Distinct, &args)
    }

    /// A formula, and terms that have it as a condition.
    fn embedded_constraint(&mut self, sort: Sort) -> Vec<Goal> {
        let constraint =
            if self.maker.dice.one_in(4) { self.constant(Sort::BOOL) } else { self.compound(Sort::BOOL, 1) };
        let mut goals = vec![constraint.into()];
        for _ in 0..=self.maker.dice.below(2) {
            let other = self.compound(Sort::BOOL, 1);
            let connective = self.maker.dice.pick(&[And, Or, Xor, Implies, Eq]);
            let formula = self.fold_in_any_order(connective, vec![constraint, other]);
            let args = [self.maker.dice.pick(&[constraint, formula]), self.leaf(sort), self.leaf(sort)];
            goals.extend([formula, self.apply(Ite, &args)].map(Goal::from));
        }
        self.maker.dice.shuffle(&mut goals);
        goals
    }
}
