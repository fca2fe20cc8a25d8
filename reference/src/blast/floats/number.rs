//! Floats taken apart.

use super::exponents::Exponent;
use super::{patterns, significands};
use crate::base::Step;
use crate::circuit::{Circuit, Lit, Word};

#[derive(Clone, Copy)]
pub(super) struct Format {
    /// The width of the exponent.
    pub exponent: usize,
    /// The width of the significand, with its hidden bit.
    pub precision: usize,
}

impl Format {
    pub fn bias(self) -> Exponent {
        Exponent::ones(self.exponent - 1)
    }
}

/// The first of `nan`, `infinite` and `zero` that holds says what it is. If none does, it is the
/// significand, whose highest bit stands for `2^exponent`. It is *normalised* if that bit is set.
#[derive(Clone)]
pub(super) struct Number {
    pub nan: Lit,
    pub infinite: Lit,
    pub zero: Lit,
    pub negative: Lit,
    pub exponent: Exponent,
    pub significand: Word,
}

impl Number {
    /// A subnormal number is left as it is, not normalised.
    pub fn unpack(circuit: &mut Circuit, format: Format, word: &[Lit]) -> Self {
        let class = patterns::classify(circuit, format.exponent, word);
        let (fraction, field) = word[..word.len() - 1].split_at(format.precision - 1);
        let hidden = circuit.any(field.iter().copied());
        let mut field = field.to_vec();
        field[0] = circuit.or(field[0], !hidden);
        Self {
            nan: class.nan,
            infinite: class.infinite,
            zero: class.zero,
            negative: class.negative,
            exponent: Exponent::unsigned(&field).minus(circuit, &format.bias()),
            significand: [fraction, &[hidden]].concat(),
        }
    }

    /// An integer, normalised.
    pub fn integer(circuit: &mut Circuit, negative: Lit, magnitude: &[Lit]) -> Step<Self> {
        let number = Self {
            nan: Lit::FALSE,
            infinite: Lit::FALSE,
            zero: !circuit.any(magnitude.iter().copied()),
            negative,
            exponent: Exponent::constant(magnitude.len() - 1),
            significand: magnitude.to_vec(),
        };
        number.normalised(circuit)
    }

    pub fn normalised(&self, circuit: &mut Circuit) -> Step<Self> {
        self.shifted_up(circuit, self.significand.len() - 1)
    }

    /// Normalises a number that has at most `zeros` leading zeros.
    pub fn shifted_up(&self, circuit: &mut Circuit, zeros: usize) -> Step<Self> {
        let mut significand = self.significand.clone();
        let width = significand.len();
        let mut distance = vec![Lit::FALSE; (usize::BITS - zeros.leading_zeros()) as usize];
        for stage in (0..distance.len()).rev() {
            circuit.check()?;
            let (rest, leading) = significand.split_at(width - (1 << stage));
            distance[stage] = !circuit.any(leading.iter().copied());
            significand =
                circuit.choose(distance[stage], &significands::pad_below(rest, width), &significand);
        }
        let exponent = self.exponent.minus(circuit, &Exponent::unsigned(&distance));
        Ok(Self { exponent, significand, ..*self })
    }

    /// One of two numbers whose significands are equally wide.
    pub fn choose(circuit: &mut Circuit, condition: Lit, then: &Self, otherwise: &Self) -> Self {
        Self {
            nan: circuit.ite(condition, then.nan, otherwise.nan),
            infinite: circuit.ite(condition, then.infinite, otherwise.infinite),
            zero: circuit.ite(condition, then.zero, otherwise.zero),
            negative: circuit.ite(condition, then.negative, otherwise.negative),
            exponent: Exponent::choose(circuit, condition, &then.exponent, &otherwise.exponent),
            significand: circuit.choose(condition, &then.significand, &otherwise.significand),
        }
    }
}
