//! Random terms of a given sort, over every supported operator.

use caext_smtlib::{Op, Sort, SortKind, Term};

use super::{Features, Maker};

use Op::*;

const CONNECTIVES: &[Op] = &[And, Or, Xor, Implies, Eq];
const ARITHMETIC: &[Op] = &[
    BvAdd, BvSub, BvMul, BvAnd, BvOr, BvXor, BvNand, BvNor, BvXnor, BvUdiv, BvUrem, BvSdiv, BvSrem, BvSmod,
    BvShl, BvLshr, BvAshr, BvAdd, BvMul,
];
const COMPARISONS: &[Op] = &[BvUlt, BvUle, BvUgt, BvUge, BvSlt, BvSle, BvSgt, BvSge];
const OVERFLOWS: &[Op] = &[BvUaddo, BvSaddo, BvUsubo, BvSsubo, BvUmulo, BvSmulo, BvSdivo];
const FLOAT_COMPARISONS: &[Op] = &[FpEq, FpLt, FpLeq, FpGt, FpGeq];
const FLOAT_CLASSES: &[Op] =
    &[FpIsNormal, FpIsSubnormal, FpIsZero, FpIsInfinite, FpIsNaN, FpIsNegative, FpIsPositive];
/// Operators that can stand for each other.
const ALIKE: &[&[Op]] = &[
    ARITHMETIC,
    COMPARISONS,
    FLOAT_COMPARISONS,
    FLOAT_CLASSES,
    &[FpAdd, FpSub, FpMul, FpDiv],
    &[FpSqrt, FpRoundToIntegral],
    &[FpMin, FpMax, FpRem],
    &[Lt, Le, Gt, Ge],
    &[And, Or],
    &[BvNot, BvNeg],
    &[Forall, Exists],
];

impl Maker<'_, '_> {
    pub(super) fn term(&mut self, sort: Sort, depth: usize) -> Term {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(sort) };
        let has_datatypes = self.features.intersects(Features::DATATYPES | Features::RECURSIVE_DATATYPES);
        let term = match (self.dice.below(10), self.terms.kind(sort)) {
            (0, _) => None,
            (1, _) => Some(self.apply(Ite, &[Sort::BOOL, sort, sort], depth)),
            (3, _) if has_datatypes => self.selection(sort, depth).or_else(|| self.read(sort, depth)),
            (2 | 3, _) => self.read(sort, depth),
            (4, _) if !self.functions.is_empty() => self.application(sort, depth),
            (_, SortKind::Bool) => Some(self.formula(depth + 1)),
            (5, SortKind::BitVec(width)) if self.has(Features::FLOAT_ARITHMETIC) => {
                self.float_as_word(width, depth)
            }
            (5..9, SortKind::Float(e, s)) if self.has(Features::FLOAT_ARITHMETIC) => {
                self.computed_float(sort, e, s, depth)
            }
            (6, SortKind::BitVec(width)) if self.has(Features::CONVERSIONS) => {
                self.integer_as_word(width, depth)
            }
            (5, SortKind::Real) if self.has(Features::REAL_FLOATS | Features::FLOAT_ARITHMETIC) => {
                self.float_as_real(depth)
            }
            _ if self.computes_with(sort) => Some(self.number(sort, depth)),
            (_, SortKind::Datatype(_)) if has_datatypes => Some(self.construction(sort, depth)),
            (6 | 7, SortKind::Array(index, element))
                if self.has(Features::LAMBDAS) && self.bound.len() < 3 =>
            {
                Some(self.lambda(index, element, depth))
            }
            (_, SortKind::BitVec(width)) => Some(self.bit_vector(sort, width, depth)),
            (_, SortKind::Float(e, s)) => Some(self.float(sort, e, s, depth)),
            (5 | 6, SortKind::Array(..)) => {
                self.constant_array(sort, |maker, element| Some(maker.term(element, depth)))
            }
            (_, SortKind::Array(..)) => {
                let base = self.term(sort, depth);
                Some((0..=self.dice.below(3)).fold(base, |below, _| self.store_on(below, depth / 2)))
            }
            _ => self.read(sort, depth),
        };
        match term {
            Some(term) => self.remember(term),
            None => self.leaf(sort),
        }
    }

    pub(super) fn apply(&mut self, op: Op, sorts: &[Sort], depth: usize) -> Term {
        let args: Vec<Term> = sorts.iter().map(|&sort| self.term(sort, depth)).collect();
        self.terms.make(op, &args)
    }

    pub(super) fn apply_one_of(&mut self, ops: &[Op], sorts: &[Sort], depth: usize) -> Term {
        let op = self.dice.pick(ops);
        self.apply(op, sorts, depth)
    }

    fn on_words(&mut self, ops: &[Op], sort: Sort, depth: usize) -> Term {
        let (op, operands) = (self.dice.pick(ops), self.operands(sort, depth));
        self.terms.make(op, &operands)
    }

    fn store_on(&mut self, array: Term, depth: usize) -> Term {
        let Some((index, element)) = self.terms.array_parts(self.terms.sort(array)) else { return array };
        let known = if self.dice.one_in(3) { self.value(index) } else { None };
        let (index, element) = (known.unwrap_or_else(|| self.term(index, depth)), self.term(element, depth));
        self.terms.store(array, index, element)
    }

    fn read(&mut self, element: Sort, depth: usize) -> Option<Term> {
        let parts = |&array: &Sort| {
            self.terms.array_parts(array).filter(|parts| parts.1 == element).map(|parts| [array, parts.0])
        };
        let sorts = self.dice.try_pick(&self.arrays.iter().filter_map(parts).collect::<Vec<_>>())?;
        let mut array = self.term(sorts[0], depth);
        if self.dice.one_in(3) {
            array = self.store_on(array, 0);
        }
        let index = self.term(sorts[1], depth);
        Some(self.terms.select(array, index))
    }

    fn application(&mut self, result: Sort, depth: usize) -> Option<Term> {
        let fitting: Vec<_> = self
            .functions
            .iter()
            .copied()
            .filter(|&function| self.terms.result(function) == result)
            .collect();
        let function = self.dice.try_pick(&fitting)?;
        let parameters = self.terms.parameters(function).to_vec();
        Some(self.apply(Apply(function), &parameters, depth))
    }

    fn bit_vector(&mut self, sort: Sort, width: u32, depth: usize) -> Term {
        let part = 1 + self.dice.below(width as usize) as u32;
        let (low, high) = (self.terms.bv_sort(part), self.terms.bv_sort((width - part).max(1)));
        match self.dice.below(12) {
            1 => self.apply_one_of(&[BvNot, BvNeg, RotateLeft(part), RotateRight(part)], &[sort], depth),
            2 => self.apply_one_of(&[ZeroExtend(width - part), SignExtend(width - part)], &[low], depth),
            3 if part < width => self.apply(Concat, &[high, low], depth),
            4 if width.is_multiple_of(part) => self.apply(Repeat(width / part), &[low], depth),
            5 | 6 => {
                let sources: Vec<Sort> = self
                    .scalars
                    .iter()
                    .copied()
                    .filter(|&other| matches!(self.terms.kind(other), SortKind::BitVec(w) if w >= width))
                    .collect();
                let source = self.dice.try_pick(&sources).unwrap_or(sort);
                let word = self.term(source, depth);
                let from = self.dice.below((self.terms.width(word) - width + 1) as usize) as u32;
                self.terms.make(Extract(from + width - 1, from), &[word])
            }
            7 if width == 1 => {
                let compared = self.terms.bv_sort(2);
                self.apply(BvComp, &[compared; 2], depth)
            }
            _ => self.on_words(ARITHMETIC, sort, depth),
        }
    }

    fn float(&mut self, sort: Sort, e: u32, s: u32, depth: usize) -> Term {
        let [sign, exponent, fraction, pattern] = [1, e, s - 1, e + s].map(|width| self.terms.bv_sort(width));
        match self.dice.below(4) {
            1 => self.apply(Fp, &[sign, exponent, fraction], 0),
            2 => self.apply(ToFloat(e, s), &[pattern], depth),
            _ => self.apply_one_of(&[FpAbs, FpNeg], &[sort], depth),
        }
    }

    /// A Boolean term that is not a leaf.
    pub(crate) fn formula(&mut self, depth: usize) -> Term {
        let scalar = self.dice.pick(&self.scalars);
        let array = self.dice.try_pick(&self.arrays).unwrap_or(scalar);
        let inner = depth.saturating_sub(1);
        match (self.dice.below(14), self.terms.kind(scalar)) {
            (1 | 2, _) if depth > 1 => self.apply_one_of(CONNECTIVES, &[Sort::BOOL; 2], inner),
            (0 | 5 | 13, _) if !self.functions.is_empty() => self.congruence(inner),
            (3, _) if depth > 0 => {
                let formula = self.formula(inner);
                self.terms.not(formula)
            }
            (4..7, _) if depth > 0 && self.has(Features::QUANTIFIERS) && self.bound.len() < 4 => {
                self.quantifier(depth)
            }
            (4 | 7 | 8, _) => self.apply_one_of(&[Eq, Eq, Distinct], &[array; 2], inner + 1),
            (9, _) => self.distinct(scalar, array),
            (13, SortKind::BitVec(16..)) => {
                // A wide product that has to hit a value is not settled by simple laws.
                let (operands, result) = ([self.fresh(scalar), self.leaf(scalar)], self.value(scalar));
                let product = self.terms.make(self.dice.pick(&[BvMul, BvMul, BvUdiv, BvUrem]), &operands);
                let square = self.terms.make(BvMul, &[product, operands[0]]);
                self.terms.equal(self.dice.pick(&[product, square]), result.unwrap_or(operands[1]))
            }
            (10, SortKind::BitVec(_)) if self.has(Features::OVERFLOW_PREDICATES) => match self.dice.one_in(8)
            {
                true => self.apply(BvNego, &[scalar], inner),
                false => self.on_words(OVERFLOWS, scalar, inner),
            },
            (10..13, SortKind::BitVec(_)) => self.on_words(COMPARISONS, scalar, inner),
            (6 | 13, SortKind::Float(..)) if self.has(Features::FLOAT_ARITHMETIC) => {
                self.twin_results(scalar)
            }
            (10 | 11, SortKind::Float(..)) => self.apply_one_of(FLOAT_COMPARISONS, &[scalar; 2], inner),
            (12, SortKind::Float(..)) => self.apply_one_of(FLOAT_CLASSES, &[scalar], inner),
            (10 | 11, SortKind::Datatype(_)) => self.test(scalar, depth),
            _ if self.computes_with(scalar) => self.comparison(scalar, depth),
            (_, SortKind::Bool) => self.apply_one_of(&[Eq, Distinct], &[scalar; 2], inner),
            (_, SortKind::BitVec(_)) => self.on_words(&[Eq, Eq, Distinct], scalar, depth),
            _ => self.apply_one_of(&[Eq, Eq, Distinct], &[scalar; 2], depth),
        }
    }

    /// Applications of one function that differ, which says something about their arguments.
    fn congruence(&mut self, depth: usize) -> Term {
        let function = self.dice.pick(&self.functions);
        let parameters = self.terms.parameters(function).to_vec();
        let applications: Vec<Term> =
            (0..2 + self.dice.below(2)).map(|_| self.apply(Apply(function), &parameters, depth)).collect();
        self.terms.make(Distinct, &applications)
    }

    /// About as many different terms as their sort has values, where that is few.
    fn distinct(&mut self, scalar: Sort, array: Sort) -> Term {
        let sort = if self.dice.one_in(2) { array } else { scalar };
        let count = match self.size(sort) {
            size @ ..=5 => size as usize + self.dice.below(2),
            16.. if sort == scalar && self.dice.one_in(4) => 13 + self.dice.below(3),
            _ => 3,
        };
        let args: Vec<Term> = (0..count.max(2))
            .map(|_| if self.dice.one_in(4) { self.leaf(sort) } else { self.fresh(sort) })
            .collect();
        self.terms.make(Distinct, &args)
    }

    /// A term of the same sort as `term`, and often like it.
    pub(crate) fn variant_of(&mut self, term: Term) -> Term {
        let (op, sort, mut args) =
            (self.terms.op(term), self.terms.sort(term), self.terms.args(term).to_vec());
        let changed = match self.dice.below(6) {
            0 => ALIKE
                .iter()
                .find(|ops| ops.contains(&op))
                .map(|ops| self.terms.make(self.dice.pick(ops), &args)),
            1 if !op.is_binder() => {
                self.dice.shuffle(&mut args);
                self.terms.try_make(op, &args).ok().filter(|&shuffled| self.terms.sort(shuffled) == sort)
            }
            2 | 3 if sort == Sort::BOOL => Some(self.terms.not(term)),
            2 => Some(self.store_on(term, 0)),
            3 => self.constant_array(sort, |maker, element| Some(maker.leaf(element))),
            4 => Some(self.leaf(sort)),
            _ => None,
        };
        changed.filter(|&changed| changed != term).unwrap_or_else(|| self.term(sort, 2))
    }
}
