//! From a normalised number to the pattern of a format.

use caext_smtlib::RoundingMode;

use super::exponents::Exponent;
use super::number::{Format, Number};
use super::significands::{fit, pad_above, shift_down};
use crate::base::{Fault, Step};
use crate::circuit::{Circuit, Lit, Word};

/// A rounding mode. If none of these holds, it is toward zero.
#[derive(Clone, Copy)]
pub(super) struct Mode {
    nearest_even: Lit,
    nearest_away: Lit,
    upward: Lit,
    pub downward: Lit,
}

impl Mode {
    pub const TOWARD_ZERO: Self =
        Self { nearest_even: Lit::FALSE, nearest_away: Lit::FALSE, upward: Lit::FALSE, downward: Lit::FALSE };

    pub fn decode(circuit: &mut Circuit, word: &[Lit]) -> Self {
        let mut is = |mode| circuit.equal(word, &Circuit::constant(word.len() as u32, &(mode as u8).into()));
        Self {
            nearest_even: is(RoundingMode::NearestEven),
            nearest_away: is(RoundingMode::NearestAway),
            upward: is(RoundingMode::Positive),
            downward: is(RoundingMode::Negative),
        }
    }

    /// Whether it is directed away from zero, for a number of this sign.
    fn is_outward(self, circuit: &mut Circuit, negative: Lit) -> Lit {
        circuit.ite(negative, self.downward, self.upward)
    }

    /// Drops the two lowest bits of a magnitude, of which the last is sticky. Gives the carry too.
    pub fn drop_two_bits(self, circuit: &mut Circuit, negative: Lit, magnitude: &[Lit]) -> (Word, Lit) {
        let sticky = if Fault::RoundWithoutSticky.is_on() { Lit::FALSE } else { magnitude[0] };
        let (half, kept) = (magnitude[1], &magnitude[2..]);
        let is_odd = if Fault::RoundTiesAway.is_on() { Lit::TRUE } else { kept[0] };
        let (is_inexact, is_no_even_tie) = (circuit.or(half, sticky), circuit.or(sticky, is_odd));
        let is_outward = self.is_outward(circuit, negative);
        let reasons = [
            circuit.all([self.nearest_even, half, is_no_even_tie]),
            circuit.and(self.nearest_away, half),
            circuit.and(is_outward, is_inexact),
        ];
        let goes_up = circuit.any(reasons);
        circuit.add(kept, std::iter::repeat(Lit::FALSE), goes_up)
    }
}

/// `x` is normalised. If its lowest bit is sticky, it has at least two more bits than the format.
pub(super) fn round(circuit: &mut Circuit, format: Format, mode: Mode, x: &Number) -> Step<Word> {
    let fraction_width = format.precision - 1;
    let biased = x.exponent.plus(circuit, &format.bias());
    let shortfall = Exponent::constant(1).minus(circuit, &biased);
    let distance: Word =
        shortfall.magnitude().iter().map(|&bit| circuit.and(bit, !shortfall.is_negative())).collect();
    let significand = fit(circuit, &x.significand, format.precision + 2);
    let mut unrounded = shift_down(circuit, &significand, &distance)?;
    let is_normal = unrounded.remove(format.precision + 1);
    unrounded.extend(biased.bits(format.exponent).into_iter().map(|bit| circuit.and(bit, is_normal)));
    // A carry out of the fraction raises the exponent, up to infinity, as it should.
    let (rounded, _) = mode.drop_two_bits(circuit, x.negative, &unrounded);

    let infinity = [vec![Lit::FALSE; fraction_width], vec![Lit::TRUE; format.exponent]].concat();
    let mut largest = vec![Lit::TRUE; rounded.len()];
    largest[fraction_width] = Lit::FALSE;
    let is_outward = mode.is_outward(circuit, x.negative);
    let reaches_infinity = circuit.any([mode.nearest_even, mode.nearest_away, is_outward]);
    let overflowed = circuit.choose(reaches_infinity, &infinity, &largest);
    let is_in_range = biased.is_below(circuit, &Exponent::ones(format.exponent));
    let mut word = circuit.choose(is_in_range, &rounded, &overflowed);

    word = circuit.choose(x.zero, &vec![Lit::FALSE; word.len()], &word);
    word = circuit.choose(x.infinite, &infinity, &word);
    word.push(x.negative);
    let mut nan = pad_above(&infinity, word.len());
    nan[0] = Lit::TRUE;
    Ok(circuit.choose(x.nan, &nan, &word))
}
