//! Signed integers for exponents. Each result is wider than its operands, so nothing overflows.

use crate::circuit::{Circuit, Lit, Word};

/// A word in two's complement.
#[derive(Clone)]
pub(super) struct Exponent(Word);

impl Exponent {
    pub fn unsigned(word: &[Lit]) -> Self {
        Self([word, &[Lit::FALSE]].concat())
    }

    pub fn constant(number: usize) -> Self {
        let width = usize::BITS - number.leading_zeros();
        Self::unsigned(&Circuit::constant(width, &number.into()))
    }

    /// `2^width - 1`
    pub fn ones(width: usize) -> Self {
        Self::unsigned(&vec![Lit::TRUE; width])
    }

    pub fn is_negative(&self) -> Lit {
        self.0[self.0.len() - 1]
    }

    pub fn is_odd(&self) -> Lit {
        self.0[0]
    }

    /// The low `width` bits.
    pub fn bits(&self, width: usize) -> Word {
        (0..width).map(|at| self.0.get(at).copied().unwrap_or(self.is_negative())).collect()
    }

    /// The value as an unsigned word, if it is not negative.
    pub fn magnitude(&self) -> &[Lit] {
        &self.0[..self.0.len() - 1]
    }

    /// Half, rounded down.
    pub fn halved(&self) -> Self {
        Self(self.bits(self.0.len() + 1).split_off(1))
    }

    pub fn plus(&self, circuit: &mut Circuit, other: &Self) -> Self {
        let width = self.0.len().max(other.0.len()) + 1;
        Self(circuit.add(&self.bits(width), other.bits(width), Lit::FALSE).0)
    }

    pub fn minus(&self, circuit: &mut Circuit, other: &Self) -> Self {
        let width = self.0.len().max(other.0.len()) + 1;
        Self(circuit.subtract(&self.bits(width), &other.bits(width)).0)
    }

    pub fn is_below(&self, circuit: &mut Circuit, other: &Self) -> Lit {
        let width = self.0.len().max(other.0.len());
        circuit.signed_less(&self.bits(width), &other.bits(width))
    }

    pub fn choose(circuit: &mut Circuit, condition: Lit, then: &Self, otherwise: &Self) -> Self {
        let width = then.0.len().max(otherwise.0.len());
        Self(circuit.choose(condition, &then.bits(width), &otherwise.bits(width)))
    }
}
