//! Random floating-point arithmetic and conversions.

use caext_smtlib::{Op, Sort, SortKind, Term};

use super::{Features, Maker};

use Op::*;

/// The widest exponent and significand for which `fp.rem` is drawn. Solvers take minutes on wider ones.
const WIDEST_REMAINDER: u32 = 11;

impl Maker<'_, '_> {
    /// A float of the format `(e, s)`, from an operator that rounds or chooses.
    pub(super) fn computed_float(&mut self, sort: Sort, e: u32, s: u32, depth: usize) -> Option<Term> {
        let mode = self.terms.try_sort(SortKind::RoundingMode).ok()?;
        Some(match self.dice.below(12) {
            1 => self.apply(FpFma, &[mode, sort, sort, sort], depth / 2),
            2 | 3 => self.apply_one_of(&[FpSqrt, FpRoundToIntegral], &[mode, sort], depth),
            4 => self.apply_one_of(&[FpMin, FpMax], &[sort; 2], depth),
            5 if e.max(s) <= WIDEST_REMAINDER => self.apply(FpRem, &[sort; 2], depth),
            6 => {
                let source = self.scalar(|kind| matches!(kind, SortKind::Float(..)))?;
                self.apply(FloatToFloat(e, s), &[mode, source], depth)
            }
            7 => {
                let source = self.scalar(|kind| matches!(kind, SortKind::BitVec(_)))?;
                self.apply_one_of(&[SbvToFloat(e, s), UbvToFloat(e, s)], &[mode, source], depth)
            }
            8 | 9 if self.has(Features::REAL_FLOATS | Features::REALS) => {
                self.apply(RealToFloat(e, s), &[mode, Sort::REAL], depth / 2)
            }
            _ => self.apply_one_of(&[FpAdd, FpSub, FpMul, FpDiv], &[mode, sort, sort], depth),
        })
    }

    /// A float rounded to a bit-vector, if the script has floats.
    pub(super) fn float_as_word(&mut self, width: u32, depth: usize) -> Option<Term> {
        let source = self.scalar(|kind| matches!(kind, SortKind::Float(..)))?;
        let mode = self.terms.try_sort(SortKind::RoundingMode).ok()?;
        Some(self.apply_one_of(&[FpToUbv(width), FpToSbv(width)], &[mode, source], depth))
    }

    /// A float as a real, if the script has floats whose values are of moderate size.
    pub(super) fn float_as_real(&mut self, depth: usize) -> Option<Term> {
        let source = self.scalar(|kind| matches!(kind, SortKind::Float(..=8, _)))?;
        Some(self.apply(FpToReal, &[source], depth))
    }

    /// One costly operator gives two results on operands that compare equal, as only zeros allow.
    pub(super) fn twin_results(&mut self, sort: Sort) -> Term {
        let mode = self.terms.try_sort(SortKind::RoundingMode).expect("a sort without parameters");
        let (op, mode) = (self.dice.pick(&[FpMul, FpDiv]), self.leaf(mode));
        let [x, twin, other] = [(); 3].map(|()| self.fresh(sort));
        let results = [x, twin].map(|first| self.terms.make(op, &[mode, first, other]));
        let class = self.dice.pick(&[FpIsNormal, FpIsSubnormal, FpIsPositive, FpIsZero]);
        let parts = [
            self.terms.make(FpEq, &[x, twin]),
            self.terms.make(class, &[x]),
            self.terms.make(Distinct, &results),
        ];
        self.terms.and(&parts)
    }

    /// One of the script's scalar sorts whose kind is `wanted`.
    pub(super) fn scalar(&mut self, wanted: impl Fn(SortKind) -> bool) -> Option<Sort> {
        let sorts: Vec<Sort> =
            self.scalars.iter().copied().filter(|&sort| wanted(self.terms.kind(sort))).collect();
        self.dice.try_pick(&sorts)
    }
}
