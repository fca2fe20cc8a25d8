//! Values at the edges of their sorts, and their neighbours. Arrays have neither.

use caext_smtlib::{BigInt, BigRational, BigUint, BitVec, Evaluator, Model, Sort, SortKind, Term, Value};

use crate::random::Maker;

impl Maker<'_, '_> {
    pub(super) fn edge_literal(&mut self, sort: Sort) -> Term {
        let value = self.edge_value(sort);
        self.terms.literal(sort, &value)
    }

    pub(super) fn edge_value(&mut self, sort: Sort) -> Value {
        match self.terms.kind(sort) {
            SortKind::BitVec(width) => Value::BitVec(self.edge_word(width)),
            SortKind::Float(e, s) => self.edge_float(e, s),
            SortKind::Int | SortKind::Real if self.dice.one_in(8) => {
                let power = BigInt::from(self.dice.pick(&[1, -1])) << self.dice.pick(&[8u8, 31, 32, 63, 64]);
                let whole = power + self.dice.pick(&[0, -1, 1]);
                if sort == Sort::INT { Value::Int(whole) } else { Value::real(whole.into()) }
            }
            _ => {
                let written = self.value(sort).expect("a sort whose values can be written");
                Evaluator::new(&self.terms, &Model::default()).value(written).expect("a value")
            }
        }
    }

    fn edge_word(&mut self, width: u32) -> BitVec {
        let sign = BigUint::from(1u8) << (width - 1);
        match self.dice.below(15) {
            0 | 1 | 9 => BitVec::new(width, 0u8),
            2 | 3 => BitVec::new(width, 1u8),
            4 | 5 => BitVec::ones(width),
            6 => BitVec::new(width, sign),
            7 => BitVec::new(width, sign - 1u8),
            // The last amount of a shift that keeps a bit, and the first that keeps none.
            8 => BitVec::new(width, width - self.dice.below(2) as u32),
            _ => self.bits(width),
        }
    }

    /// Zeros, infinities, NaN, the limits of the subnormals and normals, and numbers around small integers.
    fn edge_float(&mut self, e: u32, s: u32) -> Value {
        let (top, bias) = ((1u64 << e) - 1, (1u64 << (e - 1)) - 1);
        let (zero, one) = (BitVec::new(s - 1, 0u8), BitVec::new(s - 1, 1u8));
        let (exponent, fraction) = match self.dice.below(14) {
            0 | 1 => (0, zero),
            2 => (bias, zero),
            3 => (top, zero),
            4 => (top, one),
            5 => (0, self.edge_word(s - 1)),
            6 => (self.dice.pick(&[1, top - 1]), self.edge_word(s - 1)),
            7 => (self.dice.below(top as usize) as u64, self.bits(s - 1)),
            // Here a unit in the last place is about 1.
            8 => (bias + u64::from(s) - self.dice.below(3) as u64, self.edge_word(s - 1)),
            _ => (bias - 1 + self.dice.below(5) as u64, self.edge_word(s - 1)),
        };
        let sign = u64::from(self.dice.one_in(3)) << e;
        let head = BigUint::from(sign | exponent.min(top));
        Value::float(e, BitVec::new(e + s, head << (s - 1) | fraction.number()))
    }

    /// Another value, and one that is close where the sort has an order. `None` if the draw is the same value.
    pub(super) fn neighbour(&mut self, sort: Sort, value: &Value) -> Option<Value> {
        let step = self.dice.pick(&[1, -1]);
        let other = match (value, self.terms.kind(sort)) {
            (Value::BitVec(bits), _) => Value::BitVec(self.nearby_bits(bits)),
            (Value::Float(bits), SortKind::Float(e, _)) => Value::float(e, self.nearby_bits(bits)),
            (Value::Int(number), _) => Value::Int(number + step),
            (Value::Real(number), _) => {
                Value::real(&**number + BigRational::new(step.into(), self.dice.pick(&[1, 2, 1000]).into()))
            }
            _ => self.edge_value(sort),
        };
        (other != *value).then_some(other)
    }

    fn nearby_bits(&mut self, bits: &BitVec) -> BitVec {
        let (width, number) = (bits.width(), bits.number());
        let flipped = |position: usize| number ^ (BigUint::from(1u8) << position);
        let nearby = match self.dice.below(5) {
            0 => number + 1u8,
            1 => number + BitVec::ones(width).number(),
            2 => flipped(width as usize - 1),
            _ => flipped(self.dice.below(width as usize)),
        };
        BitVec::new(width, nearby)
    }
}
