//! Equalities that hold, or fail, by the laws of a ring. A SAT solver cannot see through even the
//! distributive law at a dozen bits.

use std::collections::BTreeMap;

use caext_smtlib::{BitVec, Op, Term};

use super::{Rewrite, Rewriter};

/// The most terms that are looked into, and the most monomials that are multiplied out.
const MOST_STEPS: usize = 400;

/// For each product of terms, in order, its factor.
type Polynomial = BTreeMap<Vec<Term>, BitVec>;

pub(super) const EQ: &[Rewrite] = &[("eq-polynomial", |r, _, args| {
    let is_computed = |&arg: &Term| {
        matches!(r.cx.terms.op(arg), Op::BvAdd | Op::BvSub | Op::BvMul | Op::BvNeg | Op::BvNot | Op::Concat)
    };
    if !args.iter().all(is_computed) {
        return None;
    }
    let mut ring = Ring { rewriter: r, width: r.width(args[0]), steps: MOST_STEPS };
    let difference = ring.difference(args[0], args[1])?;
    difference.keys().all(Vec::is_empty).then(|| Term::from_bool(difference.is_empty()))
})];

struct Ring<'a, 'b> {
    rewriter: &'a Rewriter<'b>,
    width: u32,
    steps: usize,
}

impl Ring<'_, '_> {
    fn expand(&mut self, term: Term) -> Option<Polynomial> {
        self.steps = self.steps.checked_sub(1)?;
        let (terms, constant) =
            (&self.rewriter.cx.terms, |factor: BitVec| Polynomial::from([(Vec::new(), factor)]));
        let minus_one = constant(BitVec::ones(self.width));
        match (terms.op(term), terms.args(term), self.rewriter.bits(term), self.rewriter.shifted(term)) {
            (_, _, Some(literal), _) => Some(constant(literal.clone())),
            (.., Some((word, shift))) => self
                .times(word, &constant(BitVec::new(self.width, caext_smtlib::BigUint::from(1u8) << shift))),
            (Op::BvAdd, &[a, b], ..) => Some(sum(self.expand(a)?, self.expand(b)?)),
            (Op::BvSub, &[a, b], ..) => self.difference(a, b),
            (Op::BvNeg, &[a], ..) => self.times(a, &minus_one),
            (Op::BvNot, &[a], ..) => Some(sum(self.times(a, &minus_one)?, minus_one)),
            (Op::BvMul, &[a, b], ..) => self.expand(b).and_then(|other| self.times(a, &other)),
            _ => Some(Polynomial::from([(vec![term], BitVec::new(self.width, 1u8))])),
        }
    }

    fn difference(&mut self, a: Term, b: Term) -> Option<Polynomial> {
        Some(sum(
            self.expand(a)?,
            self.times(b, &Polynomial::from([(Vec::new(), BitVec::ones(self.width))]))?,
        ))
    }

    fn times(&mut self, term: Term, other: &Polynomial) -> Option<Polynomial> {
        let own = self.expand(term)?;
        self.steps = self.steps.checked_sub(own.len() * other.len())?;
        let products = own.iter().flat_map(|left| other.iter().map(move |right| (left, right))).map(
            |((x, c), (y, d))| {
                let mut monomial = [&x[..], y].concat();
                monomial.sort_unstable();
                (monomial, BitVec::new(self.width, c.number() * d.number()))
            },
        );
        Some(sum(Polynomial::new(), products))
    }
}

fn sum(mut total: Polynomial, more: impl IntoIterator<Item = (Vec<Term>, BitVec)>) -> Polynomial {
    for (monomial, factor) in more {
        let add = |old: &mut BitVec| *old = BitVec::new(factor.width(), old.number() + factor.number());
        total.entry(monomial).and_modify(add).or_insert(factor);
    }
    total.retain(|_, factor| !factor.is_zero());
    total
}
