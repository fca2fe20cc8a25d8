//! Sums of terms with rational factors, which is what linear arithmetic makes of a term.

use std::collections::BTreeMap;

use caext_smtlib::{Op, Sort, Term, Terms};

use crate::base::number::{self, Rational};

/// Longer sums are not rewritten, since a chain of them would take quadratic room.
pub(crate) const MOST_WRITTEN: usize = 16;

/// `constant` plus each *leaf* times its factor. A leaf is any term that is not taken apart. No factor is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Linear {
    pub parts: BTreeMap<Term, Rational>,
    pub constant: Rational,
}

impl Linear {
    pub fn leaf(term: Term) -> Self {
        Self { parts: BTreeMap::from([(term, Rational::ONE)]), constant: Rational::ZERO }
    }

    pub fn constant(constant: Rational) -> Self {
        Self { parts: BTreeMap::new(), constant }
    }

    pub fn as_constant(&self) -> Option<&Rational> {
        self.parts.is_empty().then_some(&self.constant)
    }

    /// `self + factor * other`
    #[must_use]
    pub fn plus(mut self, factor: &Rational, other: &Self) -> Self {
        for (&leaf, own) in &other.parts {
            let sum = self.parts.remove(&leaf).unwrap_or_default() + own * factor;
            if !sum.is_zero() {
                self.parts.insert(leaf, sum);
            }
        }
        self.constant += &other.constant * factor;
        self
    }

    #[must_use]
    pub fn minus(&self, other: &Self) -> Self {
        self.clone().plus(&Rational::NEG_ONE, other)
    }

    #[must_use]
    pub fn times(&self, factor: &Rational) -> Self {
        Self::default().plus(factor, self)
    }

    /// Whether `op` is linear on at least some arguments.
    pub fn may_take_apart(op: Op) -> bool {
        matches!(op, Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::ToReal)
    }

    /// The result of an operator, if that is linear and its numbers are within the limit.
    pub fn combine(op: Op, args: &[&Self]) -> Option<Self> {
        let result = match (op, args) {
            (Op::Add, _) => {
                let add = |sum: Self, arg: &&Self| {
                    Some(sum.plus(&Rational::ONE, arg)).filter(|sum| number::is_within_limits(&sum.constant))
                };
                args.iter().try_fold(Self::default(), add)?
            }
            (Op::Sub, [a, b]) => a.minus(b),
            (Op::Neg, [a]) => a.times(&Rational::NEG_ONE),
            (Op::ToReal, &[a]) => a.clone(),
            (Op::Mul, [a, b]) => match a.as_constant() {
                Some(factor) => b.times(factor),
                None => a.times(b.as_constant()?),
            },
            (Op::Div, [a, b]) => {
                let divisor = b.as_constant().filter(|divisor| !divisor.is_zero())?;
                if number::size(divisor).min(number::size(&a.constant)) > number::MOST_CANCELLED_BITS {
                    return None;
                }
                a.times(&(Rational::ONE / divisor))
            }
            _ => return None,
        };
        let fits = result.parts.values().chain([&result.constant]).all(number::is_within_limits);
        fits.then_some(result)
    }

    /// The sum that a term spells, if [`Linear::to_term`] could have made it. Deeper terms are leaves.
    pub fn read(terms: &Terms, term: Term) -> Self {
        const DEPTH_OF_A_SUM: u32 = 3;
        Self::read_within(terms, term, DEPTH_OF_A_SUM)
    }

    fn read_within(terms: &Terms, term: Term, depth: u32) -> Self {
        if let Some(constant) = terms.value(term).and_then(number::of_value) {
            return Self::constant(constant);
        }
        let op = terms.op(term);
        if depth == 0 || !Self::may_take_apart(op) || terms.args(term).len() > MOST_WRITTEN + 1 {
            return Self::leaf(term);
        }
        let args: Vec<Self> =
            terms.args(term).iter().map(|&arg| Self::read_within(terms, arg, depth - 1)).collect();
        Self::combine(op, &Vec::from_iter(&args)).unwrap_or_else(|| Self::leaf(term))
    }

    /// The sum as a term of `sort`: the leaves in order, and then the constant.
    pub fn to_term(&self, terms: &mut Terms, sort: Sort) -> Term {
        let mut summands = Vec::new();
        for (&leaf, factor) in &self.parts {
            let leaf = if terms.sort(leaf) == sort { leaf } else { terms.make(Op::ToReal, &[leaf]) };
            if factor.is_one() {
                summands.push(leaf);
            } else {
                let factor = numeral(terms, sort, factor);
                summands.push(terms.make(Op::Mul, &[factor, leaf]));
            }
        }
        if summands.is_empty() || !self.constant.is_zero() {
            summands.push(numeral(terms, sort, &self.constant));
        }
        if let [only] = summands[..] { only } else { terms.make(Op::Add, &summands) }
    }
}

pub(crate) fn numeral(terms: &mut Terms, sort: Sort, number: &Rational) -> Term {
    terms.literal(sort, &number::to_value(sort, number))
}
