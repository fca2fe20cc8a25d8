//! Random arrays that are given by a formula.

use caext_smtlib::{Op, Sort, SortKind, Term, map_variable};

use super::Maker;

impl Maker<'_, '_> {
    pub(super) fn lambda(&mut self, index: Sort, element: Sort, depth: usize) -> Term {
        if self.dice.one_in(3) {
            return self.map(index, element, depth);
        }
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

    /// An operator, applied to some arrays element by element.
    fn map(&mut self, index: Sort, element: Sort, depth: usize) -> Term {
        let (op, parameters) = self.operator_into(element);
        let variable = map_variable(&mut self.terms, index);
        let mut reads = Vec::new();
        for parameter in parameters {
            let sort = self.terms.array_sort(index, parameter);
            let array = self.term(sort, depth);
            reads.push(self.terms.select(array, variable));
        }
        let body = self.terms.make(op, &reads);
        self.terms.make(Op::Lambda, &[variable, body])
    }

    fn operator_into(&mut self, result: Sort) -> (Op, Vec<Sort>) {
        use Op::*;
        let binary: &[Op] = match self.terms.kind(result) {
            SortKind::Bool => &[And, Or, Xor, Implies],
            SortKind::BitVec(_) => &[BvAnd, BvOr, BvXor, BvAdd, BvSub],
            _ if self.computes_with(result) => &[Add, Sub],
            _ => &[],
        };
        match (self.dice.below(5), self.dice.try_pick(binary)) {
            (0, _) if result == Sort::BOOL => (Not, vec![result]),
            (0..3, Some(op)) => (op, vec![result; 2]),
            (3, _) => (Ite, vec![Sort::BOOL, result, result]),
            _ => {
                let (name, parameters) = (self.name("m"), vec![result; 1 + self.dice.below(2)]);
                (Apply(self.terms.declare_function(&name, &parameters, result)), parameters)
            }
        }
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
