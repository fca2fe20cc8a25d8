//! Spells literals.

use caext_smtlib::{BigInt, BigRational, BigUint, BitVec, SortKind, Term, Value};

use super::Speller;

impl Speller<'_, '_> {
    pub(super) fn literal(&mut self, term: Term, value: &Value) {
        let sort = self.terms.sort(term);
        let text = match (value, self.terms.kind(sort)) {
            (Value::Bool(truth), _) => return self.draft.operator(&truth.to_string()),
            (Value::RoundingMode(mode), _) => return self.draft.operator(self.dice.pick(&mode.names())),
            (Value::BitVec(bits), _) => self.bit_vector(bits),
            (Value::Float(bits), SortKind::Float(e, s)) if self.dice.one_in(2) => {
                self.float(term, bits, e, s)
            }
            (Value::Real(number), _) if self.dice.one_in(2) => self.real(number),
            _ => self.terms.value_text(sort, value),
        };
        self.draft.write(&text);
    }

    fn bit_vector(&mut self, bits: &BitVec) -> String {
        let (number, width) = (bits.number(), bits.width() as usize);
        match self.dice.below(3) {
            0 => format!("(_ bv{number} {width})"),
            1 if width.is_multiple_of(4) && self.dice.one_in(2) => format!("#x{number:00$X}", width / 4),
            1 if width.is_multiple_of(4) => format!("#x{number:00$x}", width / 4),
            _ => format!("#b{number:0width$b}"),
        }
    }

    fn float(&mut self, term: Term, bits: &BitVec, e: u32, s: u32) -> String {
        let slice = |from: u32, width: u32| BitVec::new(width, bits.number() >> from);
        let (sign, exponent, fraction) = (slice(e + s - 1, 1), slice(s - 1, e), slice(0, s - 1));
        let prefix = if sign.is_zero() { '+' } else { '-' };
        if fraction.is_zero() && (exponent.is_zero() || exponent.is_ones()) {
            return format!("(_ {prefix}{} {e} {s})", if exponent.is_zero() { "zero" } else { "oo" });
        }
        if !self.rigid.contains(&term) && self.dice.one_in(3) {
            return format!("((_ to_fp {e} {s}) {})", self.bit_vector(bits));
        }
        // Every pattern of NaN is the one value.
        let parts = if exponent.is_ones() {
            [BitVec::ones(1), exponent, BitVec::ones(s - 1)]
        } else {
            [sign, exponent, fraction]
        };
        format!("(fp {})", parts.map(|part| self.bit_vector(&part)).join(" "))
    }

    fn real(&mut self, number: &BigRational) -> String {
        let (numerator, denominator) = (number.numer().magnitude(), number.denom().magnitude());
        let point = if self.has_real_numerals { "" } else { ".00" };
        let magnitude = if number.is_integer() {
            format!("{numerator}{point}")
        } else if BigUint::from(1000u32) % denominator == BigUint::ZERO {
            format!("{}.{:03}", numerator / denominator, numerator * 1000u32 / denominator % 1000u32)
        } else {
            format!("(/ {}{point} {}{point})", numerator * 2u32, denominator * 2u32)
        };
        if *number.numer() < BigInt::ZERO { format!("(- {magnitude})") } else { magnitude }
    }
}
