//! Formulas aimed at rewriters and at quantifier instantiation: deep terms over one narrow word, or
//! over one sort of numbers or floats.
//!
//! A wrong rewrite rarely changes the answer to a random formula. It always does when a term is
//! compared with its twin, in which the operands are hidden so that the rewrite cannot fire.

use caext_smtlib::{Op, Sort, SortKind, Term, Terms};

use super::{Features, Maker};

/// Two formulas that make `a` equal to `b`, and of which neither is an equation to substitute.
pub(super) fn equal_by_cases(terms: &mut Terms, a: Term, b: Term) -> [Term; 2] {
    let (equal, cases) = (terms.equal(a, b), [(); 2].map(|()| terms.declare("case", Sort::BOOL)));
    let both = terms.and(&cases);
    [both, terms.not(cases[0])].map(|excuse| terms.or(&[equal, excuse]))
}

impl Maker<'_, '_> {
    pub(super) fn words(&mut self) -> Vec<Term> {
        let bits = self.terms.bv_sort(self.dice.pick(&[2, 3, 3, 4, 1]));
        let mut computed = self.scalars.clone();
        computed.retain(|&sort| {
            let is_float = matches!(self.terms.kind(sort), SortKind::Float(..));
            self.computes_with(sort) || (is_float && self.has(Features::FLOAT_ARITHMETIC))
        });
        let word = self.dice.try_pick(&computed).unwrap_or(bits);
        let memory = self.terms.array_sort(word, word);
        (self.scalars, self.arrays) =
            ([&[Sort::BOOL, word, word, word], &computed[..]].concat(), vec![memory]);
        if matches!(self.terms.kind(word), SortKind::Float(..)) {
            // With values for operands, one side is folded and the other goes through the solver's circuits.
            self.is_ground = !self.dice.one_in(4);
            self.scalars.push(bits);
        }
        self.features -= Features::DATATYPES | Features::RECURSIVE_DATATYPES | Features::LAMBDAS;
        if self.dice.one_in(2) {
            self.features -= Features::CONSTANTS;
        }
        if self.has(Features::QUANTIFIERS) {
            return (0..=self.dice.below(3)).map(|_| self.quantifier(3)).collect();
        }
        let (sort, depth) = (self.dice.pick(&[word, word, word, Sort::BOOL, memory]), 2 + self.dice.below(2));
        let term = self.term(sort, depth);
        let model = if self.dice.one_in(3) { self.variant_of(term) } else { term };
        let mut formulas = Vec::new();
        let twin = self.twin(model, &mut formulas);
        formulas.push(self.terms.make(Op::Distinct, &[term, twin]));
        formulas
    }

    /// `term` with many operands replaced by constants, which the formulas in `ties` hold to them.
    fn twin(&mut self, term: Term, ties: &mut Vec<Term>) -> Term {
        let has_numbers = self.features.intersects(Features::ARITHMETIC | Features::REALS);
        let (has_floats, dice) = (self.has(Features::FLOAT_ARITHMETIC), &mut *self.dice);
        self.terms.rebuild(&[term], &mut Default::default(), |terms, term, args| {
            // A default has to stay as it is, for solvers that take only values there.
            let is_constant_array = matches!(terms.op(term), Op::ConstArray(_));
            let mut args = args.to_vec();
            for arg in args.iter_mut().filter(|_| !is_constant_array) {
                // A factor or divisor that is a value has to stay one, or the term is no longer linear.
                let is_factor = matches!(terms.op(term), Op::Mul | Op::Div | Op::IntDiv | Op::Mod);
                let orders = match terms.kind(terms.sort(*arg)) {
                    SortKind::BitVec(_) => Some([Op::BvUle, Op::BvUge]),
                    SortKind::Int | SortKind::Real if has_numbers && !is_factor => Some([Op::Le, Op::Ge]),
                    SortKind::Float(..) | SortKind::RoundingMode if has_floats => None,
                    _ => continue,
                };
                if dice.one_in(2) {
                    let hidden = terms.declare("y", terms.sort(*arg));
                    ties.extend(match orders {
                        Some(orders) => orders.map(|op| terms.make(op, &[hidden, *arg])),
                        None => equal_by_cases(terms, hidden, *arg),
                    });
                    *arg = hidden;
                }
            }
            terms.with_args(term, &args)
        })[0]
    }

    /// Two words that often have something in common, as the left side of a rewrite does.
    pub(super) fn operands(&mut self, sort: Sort, depth: usize) -> [Term; 2] {
        let first = self.term(sort, depth);
        let mut parts = self.terms.args(first).to_vec();
        let related = match self.dice.below(12) {
            0..7 => None,
            7 => self.value(sort),
            8 => Some(self.terms.make(self.dice.pick(&[Op::BvNot, Op::BvNeg]), &[first])),
            9 => self.dice.try_pick(&parts).filter(|&part| self.terms.sort(part) == sort),
            _ if parts.is_empty() => Some(first),
            _ => {
                let position = self.dice.below(parts.len());
                parts[position] = self.leaf(self.terms.sort(parts[position]));
                Some(self.terms.with_args(first, &parts))
            }
        };
        let mut pair = [first, related.unwrap_or_else(|| self.term(sort, depth))];
        self.dice.shuffle(&mut pair);
        pair
    }
}
