//! Circuits for floating point in any format. They share no code with the evaluator, which judges them.
//!
//! A float's word is its IEEE 754 pattern, with one NaN. An operator unpacks its operands, computes a few
//! more bits than the format has, and rounds once. No circuit grows with the range of the exponent.

mod arithmetic;
mod exponents;
mod integers;
mod number;
mod patterns;
mod rounding;
mod significands;
#[cfg(test)]
mod tests;

use caext_smtlib::{BitVec, Op, SortKind, Term, Terms, Value};

pub(super) use patterns::canonical;
pub(super) use significands::Detail;

use super::Blaster;
use crate::base::{Step, Unknown};
use crate::circuit::{Circuit, Lit, Word};
use number::{Format, Number};
use rounding::Mode;

impl Blaster {
    /// The circuit of a floating-point operator whose arguments have been blasted.
    pub(super) fn float_operator(&mut self, terms: &Terms, term: Term, detail: Detail) -> Step<Word> {
        let inputs = terms.args(term).iter().copied().chain(self.fallback(term));
        let words: Vec<&[Lit]> = inputs.map(|input| &*self.words[&input]).collect();
        operator(&mut self.circuit, terms, term, &words, detail)
    }

    /// Whether `term` is a floating-point operator whose circuit is large enough to start as a sketch.
    pub(super) fn is_costly_float(&self, terms: &Terms, term: Term) -> bool {
        const NARROWEST: usize = 16;
        let open = |arg: &Term| self.words[arg].iter().filter(|lit| lit.as_bool().is_none()).count();
        match (terms.op(term), terms.args(term)) {
            (Op::FpMul | Op::FpFma, [_, a, b, ..]) => open(a).min(open(b)) >= NARROWEST,
            (Op::FpDiv | Op::FpSqrt | Op::FpRem, args) => args.iter().any(|arg| open(arg) >= NARROWEST),
            _ => false,
        }
    }

    /// What the exact circuit of a sketched operator would give on the current values of its arguments.
    pub fn exact_float(&self, terms: &Terms, term: Term) -> Step<Value> {
        let current =
            |arg| self.words[arg].iter().map(|&lit| Lit::from_bool(self.circuit.value(lit))).collect();
        let constants: Vec<Word> = terms.args(term).iter().map(current).collect();
        let words: Vec<&[Lit]> = constants.iter().map(Vec::as_slice).collect();
        let mut scratch = Circuit::default();
        scratch.deadline = self.circuit.deadline;
        let word = operator(&mut scratch, terms, term, &words, Detail::Exact)?;
        Ok(Value::Float(BitVec::new(word.len() as u32, scratch.number(&word))))
    }
}

fn format_of(terms: &Terms, term: Term) -> Option<Format> {
    let SortKind::Float(exponent, precision) = terms.kind(terms.sort(term)) else { return None };
    Some(Format { exponent: exponent as usize, precision: precision as usize })
}

/// `words` are those of the arguments and, for a conversion to a bit-vector, of its value out of range.
fn operator(
    circuit: &mut Circuit,
    terms: &Terms,
    term: Term,
    words: &[&[Lit]],
    detail: Detail,
) -> Step<Word> {
    let (op, args) = (terms.op(term), terms.args(term));
    let operand = args.last().and_then(|&arg| format_of(terms, arg));
    let format = format_of(terms, term).or(operand).ok_or(Unknown::Incomplete)?;
    let (mode, words) = match op {
        _ if terms.kind(terms.sort(args[0])) == SortKind::RoundingMode => {
            (Mode::decode(circuit, words[0]), &words[1..])
        }
        // A remainder is exact, so any mode will do.
        Op::FpRem => (Mode::TOWARD_ZERO, words),
        _ => return patterns::operator(circuit, op, format.exponent, words),
    };
    let number = match (op, operand) {
        (Op::FpToUbv(_) | Op::FpToSbv(_), _) => {
            let x = Number::unpack(circuit, format, words[0]);
            return integers::to_bit_vector(circuit, mode, &x, matches!(op, Op::FpToSbv(_)), words[1]);
        }
        (Op::UbvToFloat(..), _) => Number::integer(circuit, Lit::FALSE, words[0])?,
        (Op::SbvToFloat(..), _) => integers::from_signed(circuit, words[0])?,
        (_, Some(operand)) => {
            let numbers: Vec<Number> =
                words.iter().map(|word| Number::unpack(circuit, operand, word)).collect();
            unrounded(circuit, op, mode, &numbers, detail)?
        }
        _ => return Err(Unknown::Incomplete),
    };
    rounding::round(circuit, format, mode, &number)
}

fn unrounded(circuit: &mut Circuit, op: Op, mode: Mode, numbers: &[Number], detail: Detail) -> Step<Number> {
    match (op, numbers) {
        (Op::FpAdd, [x, y]) => arithmetic::sum(circuit, mode, x, y),
        (Op::FpSub, [x, y]) => {
            arithmetic::sum(circuit, mode, x, &Number { negative: !y.negative, ..y.clone() })
        }
        (Op::FpMul, [x, y]) => arithmetic::product(circuit, x, y, detail),
        (Op::FpFma, [x, y, z]) => arithmetic::fused(circuit, mode, [x, y, z], detail),
        (Op::FpDiv, [x, y]) => arithmetic::quotient(circuit, x, y, detail),
        (Op::FpSqrt, [x]) => arithmetic::square_root(circuit, x, detail),
        (Op::FpRem, [x, y]) => arithmetic::remainder(circuit, x, y, detail),
        (Op::FpRoundToIntegral, [x]) => integers::integral(circuit, mode, x),
        (Op::FloatToFloat(..), [x]) => x.normalised(circuit),
        _ => Err(Unknown::Incomplete),
    }
}
