//! Between floats and integers.

use super::exponents::Exponent;
use super::number::Number;
use super::rounding::Mode;
use super::significands::{pad_below, shift_down};
use crate::base::Step;
use crate::circuit::{Circuit, Lit, Word};

/// The magnitude of a number, rounded to an integer.
struct Rounded {
    /// One bit more than was asked for, since rounding may carry.
    magnitude: Word,
    /// Whether the number had too many bits before its point, so that `magnitude` means nothing.
    is_too_large: Lit,
}

/// `width` is at least that of the significand.
fn round(circuit: &mut Circuit, mode: Mode, x: &Number, width: usize) -> Step<Rounded> {
    let distance = Exponent::constant(width - 1).minus(circuit, &x.exponent);
    let aligned = shift_down(circuit, &pad_below(&x.significand, width + 2), distance.magnitude())?;
    let (mut magnitude, carry) = mode.drop_two_bits(circuit, x.negative, &aligned);
    magnitude.push(carry);
    Ok(Rounded { magnitude, is_too_large: distance.is_negative() })
}

fn negate_if(circuit: &mut Circuit, condition: Lit, word: &[Lit]) -> Word {
    let flipped: Word = word.iter().map(|&bit| circuit.xor(bit, condition)).collect();
    circuit.add(&flipped, std::iter::repeat(Lit::FALSE), condition).0
}

/// `fp.roundToIntegral`, normalised.
pub(super) fn integral(circuit: &mut Circuit, mode: Mode, x: &Number) -> Step<Number> {
    let rounded = round(circuit, mode, x, x.significand.len())?;
    let integer = Number::integer(circuit, x.negative, &rounded.magnitude)?;
    let unchanged = Number { significand: pad_below(&x.significand, rounded.magnitude.len()), ..x.clone() };
    let stays = circuit.any([rounded.is_too_large, x.nan, x.infinite]);
    Ok(Number::choose(circuit, stays, &unchanged, &integer))
}

pub(super) fn from_signed(circuit: &mut Circuit, word: &[Lit]) -> Step<Number> {
    let negative = word[word.len() - 1];
    let magnitude = negate_if(circuit, negative, word);
    Number::integer(circuit, negative, &magnitude)
}

/// `fp.to_ubv` or `fp.to_sbv`, which is `fallback` wherever the rounded number is out of range.
pub(super) fn to_bit_vector(
    circuit: &mut Circuit,
    mode: Mode,
    x: &Number,
    is_signed: bool,
    fallback: &[Lit],
) -> Step<Word> {
    let width = fallback.len();
    let Rounded { mut magnitude, is_too_large } = round(circuit, mode, x, width.max(x.significand.len()))?;
    magnitude.push(Lit::FALSE);
    let integer = negate_if(circuit, x.negative, &magnitude);
    let extension = if is_signed { integer[width - 1] } else { Lit::FALSE };
    let fits = circuit.equal(&integer[width..], &vec![extension; integer.len() - width]);
    let is_specified = circuit.all([fits, !is_too_large, !x.nan, !x.infinite]);
    Ok(circuit.choose(is_specified, &integer[..width], fallback))
}
