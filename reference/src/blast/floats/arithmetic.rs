//! Arithmetic before rounding. Operands come as they are unpacked, and results are normalised.

use super::exponents::Exponent;
use super::number::Number;
use super::rounding::Mode;
use super::significands::{self, Detail, pad_above, pad_below, shift_down};
use crate::base::Step;
use crate::circuit::{Circuit, Lit, Word};

/// The significands are equally wide, and zero for a zero. Of two other numbers with different exponents,
/// the one with the higher is normalised.
pub(super) fn sum(circuit: &mut Circuit, mode: Mode, x: &Number, y: &Number) -> Step<Number> {
    let swaps = is_smaller(circuit, x, y);
    let (large, small) = (Number::choose(circuit, swaps, y, x), Number::choose(circuit, swaps, x, y));
    // Three bits below are enough: where alignment loses any, at most one leading bit cancels.
    let width = x.significand.len() + 3;
    let gap = large.exponent.minus(circuit, &small.exponent);
    let aligned = shift_down(circuit, &pad_below(&small.significand, width), gap.magnitude())?;
    let subtracts = circuit.xor(x.negative, y.negative);
    let addend: Word =
        pad_above(&aligned, width + 1).into_iter().map(|bit| circuit.xor(bit, subtracts)).collect();
    let augend = pad_above(&pad_below(&large.significand, width), width + 1);
    let (significand, _) = circuit.add(&augend, addend, subtracts);

    let infinite = circuit.or(x.infinite, y.infinite);
    let infinities_cancel = circuit.all([x.infinite, y.infinite, subtracts]);
    let zero = !circuit.any(significand.iter().copied());
    let cancels = circuit.and(zero, subtracts);
    let finite_sign = circuit.ite(cancels, mode.downward, large.negative);
    let infinite_sign = circuit.ite(x.infinite, x.negative, y.negative);
    let number = Number {
        nan: circuit.any([x.nan, y.nan, infinities_cancel]),
        infinite,
        zero,
        negative: circuit.ite(infinite, infinite_sign, finite_sign),
        exponent: large.exponent.plus(circuit, &Exponent::constant(1)),
        significand,
    };
    number.normalised(circuit)
}

/// Whether `x` has the smaller magnitude, for the operands of [`sum`]. Of two zeros, either may.
fn is_smaller(circuit: &mut Circuit, x: &Number, y: &Number) -> Lit {
    let (is_lower, is_higher) =
        (x.exponent.is_below(circuit, &y.exponent), y.exponent.is_below(circuit, &x.exponent));
    let by_significand = circuit.less(&x.significand, &y.significand);
    let by_exponent = circuit.majority([is_lower, !is_higher, by_significand]);
    circuit.majority([x.zero, !y.zero, by_exponent])
}

/// The exact product.
pub(super) fn product(circuit: &mut Circuit, x: &Number, y: &Number, detail: Detail) -> Step<Number> {
    let (x, y) = (x.normalised(circuit)?, y.normalised(circuit)?);
    let (infinite, zero) = (circuit.or(x.infinite, y.infinite), circuit.or(x.zero, y.zero));
    let is_undefined = circuit.and(infinite, zero);
    let number = Number {
        nan: circuit.any([x.nan, y.nan, is_undefined]),
        infinite,
        zero,
        negative: circuit.xor(x.negative, y.negative),
        exponent: x.exponent.plus(circuit, &y.exponent).plus(circuit, &Exponent::constant(1)),
        significand: significands::product(circuit, &x.significand, &y.significand, detail)?,
    };
    let mut number = number.shifted_up(circuit, 1)?;
    // This holds of an exact product anyway. A sketch has to be told.
    let top = number.significand.len() - 1;
    number.significand[top] = !zero;
    Ok(number)
}

/// `x * y + z`
pub(super) fn fused(
    circuit: &mut Circuit,
    mode: Mode,
    [x, y, z]: [&Number; 3],
    detail: Detail,
) -> Step<Number> {
    let (mut product, mut z) = (product(circuit, x, y, detail)?, z.normalised(circuit)?);
    product.significand.iter_mut().for_each(|bit| *bit = circuit.and(*bit, !product.zero));
    z.significand = pad_below(&z.significand, product.significand.len());
    sum(circuit, mode, &product, &z)
}

pub(super) fn quotient(circuit: &mut Circuit, x: &Number, y: &Number, detail: Detail) -> Step<Number> {
    let (x, y) = (x.normalised(circuit)?, y.normalised(circuit)?);
    let (infinite, zero) = (circuit.or(x.infinite, y.zero), circuit.or(x.zero, y.infinite));
    let is_undefined = circuit.and(infinite, zero);
    let number = Number {
        nan: circuit.any([x.nan, y.nan, is_undefined]),
        infinite,
        zero,
        negative: circuit.xor(x.negative, y.negative),
        exponent: x.exponent.minus(circuit, &y.exponent),
        significand: significands::quotient(circuit, &x.significand, &y.significand, detail)?,
    };
    number.shifted_up(circuit, 1)
}

pub(super) fn square_root(circuit: &mut Circuit, x: &Number, detail: Detail) -> Step<Number> {
    let x = x.normalised(circuit)?;
    // Two bits before the point, and an even exponent.
    let width = 2 * (x.significand.len() + 1);
    let doubled = pad_below(&x.significand, width);
    let square = circuit.choose(x.exponent.is_odd(), &doubled, &pad_above(&doubled[1..], width));
    let is_below_zero = circuit.and(x.negative, !x.zero);
    Ok(Number {
        nan: circuit.or(x.nan, is_below_zero),
        exponent: x.exponent.halved(),
        significand: significands::square_root(circuit, &square, detail)?,
        ..x
    })
}

/// `x - n * y`, for the integer n nearest to `x / y`, and the even one in a tie.
pub(super) fn remainder(circuit: &mut Circuit, x: &Number, y: &Number, detail: Detail) -> Step<Number> {
    let (mut x, y) = (x.normalised(circuit)?, y.normalised(circuit)?);
    // The unit is half of the last place of `y`. Modulo `2 * y`, the parity of the quotient still shows.
    let width = y.significand.len() + 1;
    let (divisor, modulus) = (pad_below(&y.significand, width), pad_below(&y.significand, width + 1));
    let power = x.exponent.minus(circuit, &y.exponent).plus(circuit, &Exponent::constant(1));
    let reduced = significands::scaled_modulo(circuit, &x.significand, power.magnitude(), &modulus, detail)?;
    let (lowered, is_odd) = circuit.subtract(&reduced, &pad_above(&divisor, width + 1));
    let rest = circuit.choose(is_odd, &lowered[..width], &reduced);
    // The parity below twice the rest breaks a tie.
    let overshoots = circuit.less(&pad_above(&divisor, width + 1), &[&[is_odd], &rest[..]].concat());
    let (excess, _) = circuit.subtract(&divisor, &rest);
    let significand = circuit.choose(overshoots, &excess, &rest);
    let near = Number {
        zero: !circuit.any(significand.iter().copied()),
        negative: circuit.xor(x.negative, overshoots),
        exponent: y.exponent.clone(),
        significand,
        ..x
    };
    let near = near.normalised(circuit)?;
    let stays = circuit.any([power.is_negative(), x.zero, y.infinite]);
    x.significand = pad_below(&x.significand, width);
    let nan = circuit.any([x.nan, y.nan, x.infinite, y.zero]);
    Ok(Number { nan, ..Number::choose(circuit, stays, &x, &near) })
}
