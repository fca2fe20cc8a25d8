//! Unsigned arithmetic for significands. A *sticky* bit is a lowest bit that is also set if anything
//! below it was cut off, which is all that rounding needs to know of that part.

use crate::base::Step;
use crate::circuit::{Circuit, Lit, Word};

/// How much of a costly operator is built.
#[derive(Clone, Copy)]
pub(in crate::blast) enum Detail {
    Exact,
    /// The costly part is left as free bits, so the circuit can give the right result and others.
    Sketch,
}

pub(super) fn pad_below(word: &[Lit], width: usize) -> Word {
    [&vec![Lit::FALSE; width - word.len()], word].concat()
}

pub(super) fn pad_above(word: &[Lit], width: usize) -> Word {
    [word, &vec![Lit::FALSE; width - word.len()]].concat()
}

/// The highest `width` bits, the lowest of them sticky.
pub(super) fn fit(circuit: &mut Circuit, word: &[Lit], width: usize) -> Word {
    let Some(surplus) = word.len().checked_sub(width) else { return pad_below(word, width) };
    [&[circuit.any(word[..=surplus].iter().copied())], &word[surplus + 1..]].concat()
}

/// Shifts toward the low end, where the last bit is sticky.
pub(super) fn shift_down(circuit: &mut Circuit, word: &[Lit], distance: &[Lit]) -> Step<Word> {
    let width = word.len();
    let stages = distance.len().min(width.next_power_of_two().ilog2() as usize);
    let past_all = circuit.any(distance[stages..].iter().copied());
    let mut word = word.to_vec();
    for (stage, &bit) in distance[..stages].iter().enumerate() {
        circuit.check()?;
        let moved = pad_above(&fit(circuit, &word, width - (1 << stage)), width);
        word = circuit.choose(bit, &moved, &word);
    }
    let only_sticky = pad_above(&fit(circuit, &word, 1), width);
    Ok(circuit.choose(past_all, &only_sticky, &word))
}

/// The whole product of two words of one width.
pub(super) fn product(circuit: &mut Circuit, a: &[Lit], b: &[Lit], detail: Detail) -> Step<Word> {
    let width = 2 * a.len();
    match detail {
        Detail::Exact => circuit.multiply(&pad_above(a, width), &pad_above(b, width)),
        Detail::Sketch => Ok(circuit.inputs(width as u32, 0)),
    }
}

/// The quotient and remainder of `dividend`, whose highest bits, as many as `divisor` has, are below it.
fn long_division(circuit: &mut Circuit, dividend: &[Lit], divisor: &[Lit]) -> Step<(Word, Word)> {
    let width = divisor.len();
    let (low, high) = dividend.split_at(dividend.len() - width);
    let (mut quotient, mut rest, divisor) = (low.to_vec(), high.to_vec(), pad_above(divisor, width + 1));
    for at in (0..low.len()).rev() {
        circuit.check()?;
        rest.insert(0, low[at]);
        let (difference, fits) = circuit.subtract(&rest, &divisor);
        quotient[at] = fits;
        rest = circuit.choose(fits, &difference[..width], &rest[..width]);
    }
    Ok((quotient, rest))
}

/// `a / b` for normalised words: two more bits than they have, from the units down, and a sticky one.
pub(super) fn quotient(circuit: &mut Circuit, a: &[Lit], b: &[Lit], detail: Detail) -> Step<Word> {
    let width = a.len();
    if let Detail::Sketch = detail {
        let units = !circuit.less(a, b);
        let mut fraction = circuit.inputs(width as u32 + 2, 0);
        // The quotient is above a half.
        fraction[width + 1] = circuit.or(fraction[width + 1], !units);
        return Ok([fraction, vec![units]].concat());
    }
    let dividend = pad_above(&pad_below(a, 2 * width + 1), 2 * width + 2);
    let (quotient, rest) = long_division(circuit, &dividend, b)?;
    Ok([vec![circuit.any(rest)], quotient].concat())
}

/// The square root of a word of even width whose two highest bits are not both zero, and a sticky bit.
pub(super) fn square_root(circuit: &mut Circuit, square: &[Lit], detail: Detail) -> Step<Word> {
    if let Detail::Sketch = detail {
        return Ok([circuit.inputs(square.len() as u32 / 2, 0), vec![Lit::TRUE]].concat());
    }
    // `rest` is what the bits so far exceed the square of `root` by, and so at most twice `root`.
    let (mut root, mut rest) = (Word::new(), vec![Lit::FALSE]);
    for pair in square.rchunks(2) {
        circuit.check()?;
        let wider = [pair, &rest].concat();
        let step = [&[Lit::TRUE, Lit::FALSE], &root[..], &[Lit::FALSE]].concat();
        let (difference, fits) = circuit.subtract(&wider, &step);
        root.insert(0, fits);
        rest = circuit.choose(fits, &difference[..=root.len()], &wider);
    }
    Ok([vec![circuit.any(rest)], root].concat())
}

/// `factor * 2^power` modulo `modulus`, by repeated squaring. `factor` and 1 are below the modulus.
pub(super) fn scaled_modulo(
    circuit: &mut Circuit,
    factor: &[Lit],
    power: &[Lit],
    modulus: &[Lit],
    detail: Detail,
) -> Step<Word> {
    let width = modulus.len();
    if let Detail::Sketch = detail {
        let free = circuit.inputs(width as u32, 0);
        let is_reduced = circuit.less(&free, modulus);
        return Ok(circuit.zip(&free, &vec![is_reduced; width], Circuit::and));
    }
    let mut scale = pad_above(&[Lit::TRUE], width);
    for &bit in power.iter().rev() {
        let square = product(circuit, &scale, &scale, detail)?;
        scale = long_division(circuit, &square, modulus)?.1;
        let doubled = long_division(circuit, &pad_below(&scale, width + 1), modulus)?.1;
        scale = circuit.choose(bit, &doubled, &scale);
    }
    let whole = product(circuit, &pad_above(factor, width), &scale, detail)?;
    Ok(long_division(circuit, &whole, modulus)?.1)
}
