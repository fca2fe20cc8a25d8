//! Random quantified formulas: the axiom for constant arrays, any body, and look-alikes of earlier ones.

use caext_smtlib::{Op, Sort, Term};

use super::Maker;

impl Maker<'_, '_> {
    pub(super) fn quantifier(&mut self, depth: usize) -> Term {
        let array = self.dice.pick(&self.arrays);
        let Some((index, element)) = self.terms.array_parts(array) else { return Term::TRUE };
        let formula = match (self.dice.below(8), self.dice.try_pick(&self.quantified)) {
            (6 | 7, _) => self.read_over_constant(array, index, element, depth),
            (4 | 5, Some(earlier)) => self.look_alike(earlier),
            _ => {
                let sorts = [index, index, index, element, array, self.dice.pick(&self.scalars)];
                let variables: Vec<Term> = (0..=usize::from(self.dice.one_in(3)))
                    .map(|_| {
                        let sort = self.dice.pick(&sorts);
                        self.variable(sort)
                    })
                    .collect();
                let outer = self.bound.len();
                self.bound.extend(&variables);
                let body = self.formula(depth.max(2) - usize::from(outer > 0));
                self.bound.truncate(outer);
                self.terms.quantify(self.dice.pick(&[Op::Forall, Op::Forall, Op::Exists]), &variables, body)
            }
        };
        self.quantified.extend(self.terms.free(formula).is_empty().then_some(formula));
        formula
    }

    pub(super) fn variable(&mut self, sort: Sort) -> Term {
        let name = self.name("b");
        self.terms.bound(&name, sort)
    }

    fn read_over_constant(&mut self, array: Sort, index: Sort, element: Sort, depth: usize) -> Term {
        let (variable, array, default) =
            (self.variable(index), self.term(array, depth - 1), self.leaf(element));
        let read = self.terms.select(array, variable);
        let body = self.terms.equal(read, default);
        self.terms.quantify(Op::Forall, &[variable], body)
    }

    /// `earlier` with new variables, which are bound one by one, in any order and by either quantifier.
    pub(super) fn look_alike(&mut self, earlier: Term) -> Term {
        let Some((old, body)) = self.terms.binder(earlier).map(|(old, body)| (old.to_vec(), body)) else {
            return earlier;
        };
        let mut new: Vec<Term> =
            old.iter().map(|&variable| self.variable(self.terms.sort(variable))).collect();
        let body = self.terms.instantiate(body, &old, &new);
        self.dice.shuffle(&mut new);
        let formula = new.iter().fold(body, |body, &variable| {
            let op = self.dice.pick(&[self.terms.op(earlier), Op::Forall, Op::Exists]);
            self.terms.quantify(op, &[variable], body)
        });
        if self.dice.one_in(2) { self.terms.not(formula) } else { formula }
    }

    /// What verifiers say about arrays of integers: ranges that are filled, sorted or equal, and a few reads.
    pub(super) fn array_properties(&mut self) -> Vec<Term> {
        let sort = self.add_array(Sort::INT, Sort::INT);
        let mut arrays = vec![self.fresh(sort), self.fresh(sort)];
        let places: Vec<Term> = (0..3).map(|_| self.leaf(Sort::INT)).collect();
        let element = self.leaf(Sort::INT);
        arrays.push(self.terms.store(arrays[0], self.dice.pick(&places), element));
        let mut formulas = Vec::new();
        for _ in 0..2 + self.dice.below(3) {
            self.dice.next_block();
            let [i, j] = [(); 2].map(|()| self.variable(Sort::INT));
            let [low, high] = [(); 2].map(|()| self.dice.pick(&places));
            let [a, b] = [(); 2].map(|()| self.dice.pick(&arrays));
            let (variables, other) = match self.dice.below(4) {
                0 => (vec![i], self.leaf(Sort::INT)),
                1 => (vec![i], self.terms.select(b, i)),
                2 => (vec![i], self.terms.select(b, low)),
                _ => (vec![i, j], self.terms.select(a, j)),
            };
            let rising = [&[low], &variables[..], &[high]].concat();
            let guards: Vec<Term> = rising
                .windows(2)
                .map(|pair| self.terms.make(self.dice.pick(&[Op::Le, Op::Lt]), pair))
                .collect();
            let (guard, read) = (self.terms.and(&guards), self.terms.select(a, i));
            let claim =
                self.terms.make(self.dice.pick(&[Op::Eq, Op::Le, Op::Lt, Op::Distinct]), &[read, other]);
            let body = self.terms.make(Op::Implies, &[guard, claim]);
            let property = self.terms.quantify(Op::Forall, &variables, body);
            formulas.push(if self.dice.one_in(3) { self.terms.not(property) } else { property });
        }
        formulas
    }
}
