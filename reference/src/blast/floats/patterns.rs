//! The operators that only look at bit patterns: signs, classes and comparisons.

use caext_smtlib::Op;

use crate::base::{Step, Unknown};
use crate::circuit::{Circuit, Lit, Word};

/// What kind of number a bit pattern is.
pub(super) struct Class {
    pub negative: Lit,
    pub nan: Lit,
    pub infinite: Lit,
    pub zero: Lit,
    pub subnormal: Lit,
    pub normal: Lit,
}

pub(super) fn classify(circuit: &mut Circuit, exponent_width: usize, word: &[Lit]) -> Class {
    let (fraction, exponent) = word[..word.len() - 1].split_at(word.len() - 1 - exponent_width);
    let (highest, lowest) = (circuit.all(exponent.iter().copied()), !circuit.any(exponent.iter().copied()));
    let has_fraction = circuit.any(fraction.iter().copied());
    Class {
        negative: word[word.len() - 1],
        nan: circuit.and(highest, has_fraction),
        infinite: circuit.and(highest, !has_fraction),
        zero: circuit.and(lowest, !has_fraction),
        subnormal: circuit.and(lowest, has_fraction),
        normal: circuit.and(!lowest, !highest),
    }
}

/// The bit pattern with every NaN made the one that values use: positive, with fraction 1.
pub(in crate::blast) fn canonical(circuit: &mut Circuit, exponent_width: usize, word: &[Lit]) -> Word {
    let (nan, top) = (classify(circuit, exponent_width, word).nan, word.len() - 1);
    let bit = |(at, &lit): (usize, &Lit)| match at {
        0 => circuit.or(lit, nan),
        _ if (top - exponent_width..top).contains(&at) => lit,
        _ => circuit.and(lit, !nan),
    };
    word.iter().enumerate().map(bit).collect()
}

pub(super) fn operator(circuit: &mut Circuit, op: Op, exponent_width: usize, words: &[&[Lit]]) -> Step<Word> {
    let (a, b) = (words[0], words[words.len() - 1]);
    let top = a.len() - 1;
    let pattern = match op {
        Op::Fp => [b, words[1], a].concat(),
        Op::ToFloat(..) => a.to_vec(),
        Op::FpAbs => [&a[..top], &[Lit::FALSE]].concat(),
        Op::FpNeg => [&a[..top], &[!a[top]]].concat(),
        _ => return predicate(circuit, op, exponent_width, a, b).map(|lit| vec![lit]),
    };
    Ok(canonical(circuit, exponent_width, &pattern))
}

fn predicate(circuit: &mut Circuit, op: Op, exponent_width: usize, a: &[Lit], b: &[Lit]) -> Step<Lit> {
    let (x, y) = (classify(circuit, exponent_width, a), classify(circuit, exponent_width, b));
    let (ordered, zeros) = (circuit.and(!x.nan, !y.nan), circuit.and(x.zero, y.zero));
    let mut less = |a: &[Lit], b: &[Lit]| {
        let top = a.len() - 1;
        let (smaller, larger) = (circuit.less(&a[..top], &b[..top]), circuit.less(&b[..top], &a[..top]));
        let (if_negative, if_positive) = (circuit.or(!b[top], larger), circuit.and(!b[top], smaller));
        let by_sign = circuit.ite(a[top], if_negative, if_positive);
        circuit.and(by_sign, !zeros)
    };
    let relation = match op {
        Op::FpIsNaN => return Ok(x.nan),
        Op::FpIsInfinite => x.infinite,
        Op::FpIsZero => x.zero,
        Op::FpIsSubnormal => x.subnormal,
        Op::FpIsNormal => x.normal,
        Op::FpIsNegative => x.negative,
        Op::FpIsPositive => !x.negative,
        Op::FpLt => less(a, b),
        Op::FpGt => less(b, a),
        Op::FpLeq => !less(b, a),
        Op::FpGeq => !less(a, b),
        Op::FpEq => {
            let same = circuit.equal(a, b);
            circuit.or(same, zeros)
        }
        _ => return Err(Unknown::Incomplete),
    };
    Ok(circuit.and(ordered, relation))
}
