//! Rules for sums, products and comparisons. Literals come last among commuting arguments, and
//! move to the outside of sums, so that an index reads as a base plus an offset.

use std::collections::BTreeMap;

use caext_smtlib::{BigUint, BitVec, Op, Term};

use super::logic::either;
use super::{Rewrite, Rewriter};
use crate::base::Fault;
use crate::simplify::lower::Build;

/// The most nodes of a sum that are looked into.
const MOST_SUMMANDS: usize = 48;

pub(super) const NEGATION: &[Rewrite] = &[
    ("negation-twice", |r, op, args| r.under(op, args[0]).map(|[inner]| inner)),
    ("negation-choice", |r, op, args| r.through_choice(args[0], |r, literal| r.make(op, &[literal]))),
];

pub(super) const SUM: &[Rewrite] = &[
    ("sum-zero", |r, _, args| r.bits(args[1])?.is_zero().then_some(args[0])),
    ("subtract-literal", |r, op, args| {
        (op == Op::BvSub && r.is_literal(args[1])).then(|| {
            let negated = r.make(Op::BvNeg, &[args[1]]);
            r.make(Op::BvAdd, &[args[0], negated])
        })
    }),
    ("sum-offsets", |r, op, args| {
        let zero = r.number(args[0], 0u8);
        let [[x, c], [y, d]] = [args[0], args[1]].map(|arg| r.offset(arg).unwrap_or([arg, zero]));
        if r.is_literal(args[1]) {
            return (c != zero).then(|| r.make(op, &[c, y])).map(|offset| r.make(op, &[x, offset]));
        }
        let parts = (c != zero || d != zero).then(|| [r.make(op, &[x, y]), r.make(op, &[c, d])])?;
        Some(r.make(Op::BvAdd, &parts))
    }),
    ("sum-collect", |r, op, args| {
        let sum = r.linear(args[0], args[1], op == Op::BvSub);
        ((sum.cancelled || sum.merged) && sum.factors.len() <= 2)
            .then(|| r.sum(args[0], sum.factors.into_iter(), sum.constant))
    }),
];

pub(super) const PRODUCT: &[Rewrite] = &[
    ("product-zero", |r, op, args| {
        r.bits(args[1])?.is_zero().then(|| match op {
            Op::BvMul => args[1],
            Op::BvUdiv => r.make(Op::BvNot, &[args[1]]),
            _ => args[0],
        })
    }),
    ("product-power-of-two", |r, op, args| {
        let exponent = Some(r.bits(args[1])?.number()).filter(|number| number.count_ones() == 1)?.bits() - 1;
        let (op, operand) = match op {
            Op::BvMul => (Op::BvShl, exponent.into()),
            Op::BvUdiv => (Op::BvLshr, exponent.into()),
            _ => (Op::BvAnd, (BigUint::from(1u8) << exponent) - 1u8),
        };
        let operand = r.number(args[0], operand);
        Some(r.make(op, &[args[0], operand]))
    }),
    ("product-minus-one", |r, op, args| {
        (op == Op::BvMul && r.bits(args[1])?.is_ones()).then(|| r.make(Op::BvNeg, &[args[0]]))
    }),
    ("product-literals", |r, op, args| {
        let [x, c] = r
            .under(op, args[0])
            .filter(|&[_, c]| op == Op::BvMul && r.is_literal(c) && r.is_literal(args[1]))?;
        let factor = r.make(op, &[c, args[1]]);
        Some(r.make(op, &[x, factor]))
    }),
    ("product-choice", |r, op, args| {
        let over = |r: &mut Rewriter, choice, other| {
            r.through_choice(choice, |r, literal| r.make(op, &[other, literal]))
        };
        let is_flag = |r: &Rewriter, choice| {
            r.under::<3>(Op::Ite, choice)
                .is_some_and(|parts| parts[1..].iter().any(|&part| r.bits(part).is_some_and(BitVec::is_zero)))
        };
        either(args, |choice, other| {
            (op == Op::BvMul && is_flag(r, choice)).then(|| over(r, choice, other))?
        })
    }),
];

pub(super) const ORDER: &[Rewrite] = &[
    ("less-same", |_, _, args| (args[0] == args[1]).then_some(Term::FALSE)),
    ("less-extreme", |r, op, args| {
        let [low, high] = [args[0], args[1]].map(|arg| r.bits(arg).filter(|_| op == Op::BvUlt));
        if low.is_some_and(BitVec::is_ones) || high.is_some_and(BitVec::is_zero) {
            return Some(Term::FALSE);
        }
        if Fault::RewriteOrder.is_on() && high.is_some_and(BitVec::is_ones) {
            return Some(Term::TRUE);
        }
        (low.is_some_and(BitVec::is_zero) || high.is_some_and(BitVec::is_ones))
            .then(|| r.negated(Op::Eq, args))
    }),
    ("less-choice", |r, op, args| match (r.is_literal(args[0]), r.is_literal(args[1])) {
        (true, _) => r.through_choice(args[1], |r, literal| r.make(op, &[args[0], literal])),
        (_, true) => r.through_choice(args[0], |r, literal| r.make(op, &[literal, args[1]])),
        _ => None,
    }),
];

pub(super) const EQ: &[Rewrite] = &[
    ("eq-concat", |r, op, args| {
        let split = r.width(r.under::<2>(Op::Concat, args[0])?[1]);
        let is_aligned = r.under(Op::Concat, args[1]).is_some_and(|[_, lower]| r.width(lower) == split);
        (is_aligned || r.is_literal(args[1]))
            .then(|| r.halves(op, args, split))
            .map(|halves| r.make(Op::And, &halves))
    }),
    ("eq-inverse", |r, op, args| {
        let (inner, operands) = (r.cx.terms.op(args[0]), r.cx.terms.args(args[0]));
        let (word, undone) = match (inner, operands) {
            _ if !r.is_literal(args[1]) => return None,
            (Op::BvNot | Op::BvNeg, &[word]) => (word, r.make(inner, &[args[1]])),
            (Op::BvXor, &[word, mask]) if r.is_literal(mask) => (word, r.make(inner, &[args[1], mask])),
            (Op::BvAdd, &[word, offset]) if r.is_literal(offset) => {
                (word, r.make(Op::BvSub, &[args[1], offset]))
            }
            (Op::BvXor | Op::BvSub, &[a, b]) if r.bits(args[1])?.is_zero() => (a, b),
            _ => return None,
        };
        Some(r.make(op, &[word, undone]))
    }),
    ("eq-cancel", |r, op, args| {
        let is_sum =
            |&arg: &Term| matches!(r.cx.terms.op(arg), Op::BvAdd | Op::BvSub | Op::BvNeg | Op::BvMul);
        let sum =
            args.iter().any(is_sum).then(|| r.linear(args[0], args[1], true)).filter(|sum| sum.cancelled)?;
        let top = r.width(args[0]) - 1;
        let (negative, positive): (Vec<_>, Vec<_>) =
            sum.factors.into_iter().partition(|(_, factor)| factor.bit(top));
        let moved = negative.into_iter().map(|(term, factor)| (term, negate(&factor)));
        let sides = [
            r.sum(args[0], positive.into_iter(), BitVec::new(top + 1, 0u8)),
            r.sum(args[0], moved, negate(&sum.constant)),
        ];
        Some(r.make(op, &sides))
    }),
];

/// A constant plus multiples of terms.
struct Linear {
    factors: BTreeMap<Term, BitVec>,
    constant: BitVec,
    /// Whether some term dropped out.
    cancelled: bool,
    /// Whether some term was met twice.
    merged: bool,
}

fn negate(bits: &BitVec) -> BitVec {
    BitVec::new(bits.width(), (BigUint::from(1u8) << bits.width()) - bits.number())
}

impl Rewriter<'_> {
    /// The base and the literal of `base + literal`.
    fn offset(&self, term: Term) -> Option<[Term; 2]> {
        self.under(Op::BvAdd, term).filter(|&[_, offset]| self.is_literal(offset))
    }

    /// The word and the amount, if `term` is what a left shift by a literal is rewritten to.
    pub(super) fn shifted(&self, term: Term) -> Option<(Term, u32)> {
        let [upper, zeros] = self
            .under(Op::Concat, term)
            .filter(|&[_, lower]| self.bits(lower).is_some_and(BitVec::is_zero))?;
        let [word] = self.under(Op::Extract(self.width(upper) - 1, 0), upper)?;
        (self.width(word) == self.width(term)).then(|| (word, self.width(zeros)))
    }

    /// `a + b`, or `a - b`.
    fn linear(&self, a: Term, b: Term, subtract: bool) -> Linear {
        let width = self.width(a);
        let (zero, one) = (BitVec::new(width, 0u8), BitVec::new(width, 1u8));
        let mut sum =
            Linear { factors: BTreeMap::new(), constant: zero.clone(), cancelled: false, merged: false };
        let mut pending = std::collections::VecDeque::from([
            (a, one.clone()),
            (b, if subtract { negate(&one) } else { one }),
        ]);
        let mut opened = 0;
        while let Some((term, factor)) = pending.pop_front() {
            opened += 1;
            let times = |literal: &BitVec| BitVec::new(width, literal.number() * factor.number());
            match (self.cx.terms.op(term), self.cx.terms.args(term), self.bits(term)) {
                (_, _, Some(literal)) => {
                    sum.constant = BitVec::new(width, sum.constant.number() + times(literal).number())
                }
                (Op::BvAdd, &[x, y], _) if opened < MOST_SUMMANDS => {
                    pending.extend([(x, factor.clone()), (y, factor)])
                }
                (Op::BvSub, &[x, y], _) if opened < MOST_SUMMANDS => {
                    pending.extend([(y, negate(&factor)), (x, factor)])
                }
                (Op::BvNeg, &[x], _) if opened < MOST_SUMMANDS => pending.push_back((x, negate(&factor))),
                (Op::BvMul, &[x, c], _) if opened < MOST_SUMMANDS && self.is_literal(c) => {
                    pending.extend(self.bits(c).map(|c| (x, times(c))))
                }
                _ if opened < MOST_SUMMANDS
                    && let Some((x, shift)) = self.shifted(term) =>
                {
                    pending.push_back((x, BitVec::new(width, factor.number() << shift)));
                }
                _ => {
                    sum.merged |= sum.factors.contains_key(&term);
                    let total = sum.factors.entry(term).or_insert_with(|| zero.clone());
                    *total = BitVec::new(width, total.number() + factor.number());
                }
            }
        }
        sum.cancelled = sum.factors.values().any(BitVec::is_zero);
        sum.factors.retain(|_, factor| !factor.is_zero());
        sum
    }

    fn sum(&mut self, like: Term, factors: impl Iterator<Item = (Term, BitVec)>, constant: BitVec) -> Term {
        let start = self.number(like, constant.number().clone());
        factors.fold(start, |total, (term, factor)| {
            let factor = self.number(like, factor.number().clone());
            let product = self.make(Op::BvMul, &[term, factor]);
            self.make(Op::BvAdd, &[total, product])
        })
    }
}
