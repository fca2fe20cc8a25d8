//! Random arrays that are given by a formula.

use caext_smtlib::{Op, Sort, Term};

use super::Maker;

impl Maker<'_, '_> {
    pub(super) fn lambda(&mut self, index: Sort, element: Sort, depth: usize) -> Term {
        let variable = self.variable(index);
        self.bound.push(variable);
        let mut body = self.term(element, depth);
        // A body that does not mention its variable is only a constant array.
        if !self.terms.free(body).contains(&variable) && !self.dice.one_in(4) {
            let (place, other) = (self.term(index, 0), self.term(element, depth));
            let relation = if self.computes_with(index) { self.dice.pick(&[Op::Eq, Op::Lt]) } else { Op::Eq };
            let condition = self.terms.make(relation, &[variable, place]);
            body = self.terms.ite(condition, other, body);
        }
        self.bound.pop();
        self.terms.make(Op::Lambda, &[variable, body])
    }

    /// A lambda that is equal to another array, which is then read.
    pub(super) fn lambda_in_use(&mut self, sort: Sort) -> Vec<Term> {
        let Some((index, element)) = self.terms.array_parts(sort) else { return Vec::new() };
        let (lambda, array) = (self.lambda(index, element, 1), self.term(sort, 1));
        let mut formulas = vec![self.terms.equal(array, lambda)];
        for _ in 0..=self.dice.below(2) {
            let (place, content) = (self.leaf(index), self.leaf(element));
            let read = self.terms.select(array, place);
            formulas.push(self.terms.make(self.dice.pick(&[Op::Eq, Op::Distinct]), &[read, content]));
        }
        formulas
    }
}
