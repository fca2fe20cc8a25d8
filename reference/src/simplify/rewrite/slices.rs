//! Rules that move bits about: extraction, concatenation, masks and shifts.

use caext_smtlib::{Op, Term};

use super::logic::either;
use super::{Rewrite, Rewriter};
use crate::simplify::lower::Build;

fn bounds(op: Op) -> Option<(u32, u32)> {
    if let Op::Extract(high, low) = op { Some((high, low)) } else { None }
}

pub(super) const EXTRACT: &[Rewrite] = &[
    ("extract-all", |r, op, args| (bounds(op)? == (r.width(args[0]) - 1, 0)).then_some(args[0])),
    ("extract-extract", |r, op, args| {
        let ((high, low), (_, base)) = (bounds(op)?, bounds(r.cx.terms.op(args[0]))?);
        Some(r.extract(r.cx.terms.args(args[0])[0], high + base, low + base))
    }),
    ("extract-concat", |r, op, args| {
        let ((high, low), [upper, lower]) = (bounds(op)?, r.under(Op::Concat, args[0])?);
        let split = r.width(lower);
        let from_upper = (high >= split).then(|| r.extract(upper, high - split, low.saturating_sub(split)));
        let from_lower = (low < split).then(|| r.extract(lower, high.min(split - 1), low));
        from_upper
            .zip(from_lower)
            .map(|both| r.make(Op::Concat, &[both.0, both.1]))
            .or(from_upper)
            .or(from_lower)
    }),
    ("extract-extension", |r, op, args| {
        let (Op::SignExtend(_), &[inner]) = (r.cx.terms.op(args[0]), r.cx.terms.args(args[0])) else {
            return None;
        };
        (bounds(op)?.0 < r.width(inner)).then(|| r.make(op, &[inner]))
    }),
    ("extract-choice", |r, op, args| r.through_choice(args[0], |r, literal| r.make(op, &[literal]))),
];

pub(super) const CONCAT: &[Rewrite] = &[
    ("concat-adjacent", |r, _, args| r.adjacent(args[0], args[1])),
    ("concat-regroup", |r, op, args| {
        if let Some([first, second]) = r.under(op, args[0])
            && let Some(joined) = r.adjacent(second, args[1])
        {
            return Some(r.make(op, &[first, joined]));
        }
        let [second, third] = r.under(op, args[1])?;
        r.adjacent(args[0], second).map(|joined| r.make(op, &[joined, third]))
    }),
    ("concat-choice", |r, op, args| {
        r.is_literal(args[0])
            .then(|| r.through_choice(args[1], |r, literal| r.make(op, &[args[0], literal])))?
    }),
];

pub(super) const BITWISE: &[Rewrite] = &[
    ("bitwise-same", |r, op, args| {
        (args[0] == args[1]).then(|| if op == Op::BvXor { r.number(args[0], 0u8) } else { args[0] })
    }),
    ("bitwise-uniform", |r, op, args| {
        let ones = r.bits(args[1]).filter(|bits| bits.is_zero() || bits.is_ones())?.is_ones();
        Some(match (op, ones) {
            (Op::BvAnd, false) | (Op::BvOr, true) => args[1],
            (Op::BvXor, true) => r.make(Op::BvNot, &[args[0]]),
            _ => args[0],
        })
    }),
    ("bitwise-mask", |r, op, args| {
        let (mask, width) = (r.bits(args[1]).filter(|_| op != Op::BvXor)?, r.width(args[0]));
        let changes: Vec<u32> =
            (1..width).filter(|&bit| mask.bit(bit) != mask.bit(bit - 1)).take(3).collect();
        (changes.len() <= 2).then(|| r.by_halves(op, args, changes[0]))
    }),
    ("bitwise-concat", |r, op, args| {
        either(args, |joined, _| {
            let [upper, lower] = r.under(Op::Concat, joined)?;
            let is_uniform = |part| r.bits(part).is_some_and(|bits| bits.is_zero() || bits.is_ones());
            (is_uniform(upper) || is_uniform(lower)).then(|| r.by_halves(op, args, r.width(lower)))
        })
    }),
    ("bitwise-conditions", |r, op, args| {
        let (zero, one) = (r.number(args[0], 0u8), r.number(args[0], 1u8));
        let is_flag = |word| {
            word == one
                || r.under(Op::Ite, word)
                    .is_some_and(|[_, t, e]| [t, e] == [one, zero] || [e, t] == [one, zero])
        };
        (is_flag(args[0]) && is_flag(args[1])).then(|| {
            let conditions = [args[0], args[1]].map(|flag| r.make(Op::Eq, &[flag, one]));
            let connective = [(Op::BvAnd, Op::And), (Op::BvOr, Op::Or)]
                .into_iter()
                .find(|pair| pair.0 == op)
                .map_or(Op::Xor, |pair| pair.1);
            let condition = r.make(connective, &conditions);
            r.make(Op::Ite, &[condition, one, zero])
        })
    }),
];

pub(super) const SHIFT: &[Rewrite] = &[
    ("shift-zero", |r, _, args| {
        args.iter().any(|&arg| r.bits(arg).is_some_and(|bits| bits.is_zero())).then_some(args[0])
    }),
    ("shift-constant", |r, op, args| {
        let (word, width) = (args[0], r.width(args[0]));
        let by = u32::try_from(r.bits(args[1])?.number()).map_or(width, |by| by.min(width));
        if op == Op::BvAshr {
            let kept = r.extract(word, width - 1, by.min(width - 1));
            return Some(r.make(Op::SignExtend(by.min(width - 1)), &[kept]));
        }
        let zeros = r.terms().bv(by, 0u8);
        let parts = match op {
            _ if by == width => return Some(zeros),
            Op::BvShl => [r.extract(word, width - 1 - by, 0), zeros],
            _ => [zeros, r.extract(word, width - 1, by)],
        };
        Some(r.make(Op::Concat, &parts))
    }),
];

impl Rewriter<'_> {
    /// One word for two literals, or for two slices that meet.
    fn adjacent(&mut self, upper: Term, lower: Term) -> Option<Term> {
        let terms = &self.cx.terms;
        if self.is_literal(upper) && self.is_literal(lower) {
            return super::fold::term(self.terms(), Op::Concat, &[upper, lower]);
        }
        let ((high, above), (below, low)) = (bounds(terms.op(upper))?, bounds(terms.op(lower))?);
        let word = terms.args(upper)[0];
        (above == below + 1 && word == terms.args(lower)[0]).then(|| self.extract(word, high, low))
    }

    /// `op` on the bits of `args` from `split` up, and on those below.
    pub(super) fn halves(&mut self, op: Op, args: &[Term], split: u32) -> [Term; 2] {
        [(self.width(args[0]) - 1, split), (split - 1, 0)].map(|(high, low)| {
            let parts = [args[0], args[1]].map(|arg| self.extract(arg, high, low));
            self.make(op, &parts)
        })
    }

    fn by_halves(&mut self, op: Op, args: &[Term], split: u32) -> Term {
        let halves = self.halves(op, args, split);
        self.make(Op::Concat, &halves)
    }

    /// Applies `function` to both branches of a choice between literals.
    pub(super) fn through_choice(
        &mut self,
        choice: Term,
        function: impl Fn(&mut Self, Term) -> Term,
    ) -> Option<Term> {
        let [condition, then, otherwise] = self.under(Op::Ite, choice)?;
        (self.is_literal(then) && self.is_literal(otherwise)).then(|| {
            let [then, otherwise] = [then, otherwise].map(|branch| function(self, branch));
            self.make(Op::Ite, &[condition, then, otherwise])
        })
    }
}
