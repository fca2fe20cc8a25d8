//! Word-level rewriting. Every rule has a name, keeps the value of its term under all models, and has
//! examples in `tests.rs` that are checked against the evaluator.

mod arrays;
mod binders;
mod bit_vectors;
mod datatypes;
pub(crate) mod fold;
mod logic;
mod numbers;
mod polynomial;
mod rows;
mod slices;
#[cfg(test)]
mod tests;

use caext_smtlib::{Args, BitVec, Op, Term, Terms, Value};

pub(crate) use arrays::never_equal;
pub(crate) use logic::parts;

use crate::base::{Context, Step};
use crate::simplify::lower::{self, Build};

/// How deep rules may call on rules. Past it, terms are made as they are.
const DEPTH: u32 = 100;

/// A name, and the result for an operator and its rewritten arguments if the rule applies.
type Rewrite = (&'static str, fn(&mut Rewriter, Op, &[Term]) -> Option<Term>);

fn rules(op: Op) -> &'static [&'static [Rewrite]] {
    match op {
        Op::Not => &[logic::NOT],
        Op::And | Op::Or => &[logic::JUNCTION],
        Op::Ite => &[logic::ITE],
        Op::Eq => &[
            logic::EQ,
            polynomial::EQ,
            bit_vectors::EQ,
            numbers::COMPARISON,
            datatypes::EQ,
            binders::EQ,
            rows::EQ,
        ],
        Op::Test(_) | Op::Field(..) => &[datatypes::ACCESS],
        Op::Le => &[numbers::COMPARISON],
        Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::ToReal => &[numbers::SUM],
        Op::IntDiv | Op::Mod | Op::ToInt => &[numbers::ROUNDING],
        Op::Select => &[arrays::SELECT, binders::SELECT],
        Op::Store => &[arrays::STORE],
        Op::Forall | Op::Exists => &[binders::QUANTIFIER],
        Op::Lambda => &[binders::LAMBDA],
        Op::Extract(..) => &[slices::EXTRACT],
        Op::Concat => &[slices::CONCAT],
        Op::BvNot | Op::BvNeg => &[bit_vectors::NEGATION],
        Op::BvAnd | Op::BvOr | Op::BvXor => &[slices::BITWISE],
        Op::BvShl | Op::BvLshr | Op::BvAshr => &[slices::SHIFT],
        Op::BvAdd | Op::BvSub => &[bit_vectors::SUM],
        Op::BvMul | Op::BvUdiv | Op::BvUrem => &[bit_vectors::PRODUCT],
        Op::BvUlt | Op::BvSlt => &[bit_vectors::ORDER],
        _ => &[],
    }
}

pub(crate) struct Rewriter<'a> {
    cx: &'a mut Context,
    depth: u32,
}

impl Build for Rewriter<'_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.cx.terms
    }

    fn make(&mut self, op: Op, args: &[Term]) -> Term {
        let mut args = Args::from(args);
        if matches!(
            op,
            Op::And | Op::Or | Op::Eq | Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvAdd | Op::BvMul | Op::Mul
        ) {
            args.sort_unstable_by_key(|&arg| (self.cx.terms.value(arg).is_some(), arg));
        }
        if matches!(op, Op::FpAdd | Op::FpMul | Op::FpFma) {
            args[1..3].sort_unstable();
        }
        self.depth += 1;
        let result = if self.depth < DEPTH { self.apply(op, &args) } else { None };
        self.depth -= 1;
        result.unwrap_or_else(|| self.cx.terms.make(op, &args))
    }
}

impl<'a> Rewriter<'a> {
    pub fn new(cx: &'a mut Context) -> Self {
        Self { cx, depth: 0 }
    }

    fn apply(&mut self, op: Op, args: &[Term]) -> Option<Term> {
        const FIRST: &[Rewrite] = &[
            ("lower", |r, op, args| lower::lower(r, op, args)),
            ("fold", |r, op, args| fold::term(r.terms(), op, args)),
        ];
        let (name, result) = FIRST
            .iter()
            .chain(rules(op).iter().copied().flatten())
            .find_map(|(name, rule)| Some((name, rule(self, op, args)?)))?;
        self.cx.stats.count_rewrite(name);
        Some(result)
    }

    /// `term` rewritten, given its rewritten arguments.
    pub fn step(&mut self, term: Term, args: &[Term]) -> Term {
        match self.cx.terms.op(term) {
            _ if args.is_empty() => term,
            op if self.cx.rewrites() => self.make(op, args),
            _ => self.cx.terms.with_args(term, args),
        }
    }

    /// A whole term rewritten.
    pub fn simplify(&mut self, root: Term) -> Step<Term> {
        if !self.cx.rewrites() {
            return Ok(root);
        }
        let order =
            self.cx.terms.reachable(&[root], |term| !self.cx.rewriting.simplified.contains_key(&term));
        for (step, term) in order.into_iter().enumerate() {
            self.cx.deadline.check_at(step)?;
            let args: Args =
                self.cx.terms.args(term).iter().map(|arg| self.cx.rewriting.simplified[arg]).collect();
            let result = self.step(term, &args);
            self.cx.rewriting.simplified.insert(term, result);
        }
        Ok(self.cx.rewriting.simplified[&root])
    }

    /// The arguments of `term`, if it applies `op`.
    fn under<const N: usize>(&self, op: Op, term: Term) -> Option<[Term; N]> {
        self.cx.terms.args(term).try_into().ok().filter(|_| self.cx.terms.op(term) == op)
    }

    fn is_literal(&self, term: Term) -> bool {
        self.cx.terms.value(term).is_some()
    }

    fn bits(&self, term: Term) -> Option<&BitVec> {
        if let Value::BitVec(bits) = self.cx.terms.value(term)? { Some(bits) } else { None }
    }

    fn width(&self, term: Term) -> u32 {
        self.cx.terms.width(term)
    }

    fn extract(&mut self, word: Term, high: u32, low: u32) -> Term {
        self.make(Op::Extract(high, low), &[word])
    }
}
