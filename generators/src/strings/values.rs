//! Values that are small and few, so that words often hold each other and positions often fall at their ends.

use caext_smtlib::{ArrayValue, BigInt, Domain, LAST_CHARACTER, Sort, SortKind, Term, Universe, Value};

use super::Planter;

const LETTERS: [u8; 2] = *b"ab";
const DIGITS: [u8; 4] = *b"0019";
/// The neighbours of the digits and of the letters, and what a literal must escape.
const ODD_ONES: &[u8] = b"/:@AZ[`z{\"\\u \0\n\x7f\x80\xff";

impl Planter<'_, '_> {
    pub(super) fn literal(&mut self, sort: Sort) -> Term {
        let value = self.value(sort);
        self.terms.literal(sort, &value)
    }

    pub(super) fn value(&mut self, sort: Sort) -> Value {
        let domain = |planter: &Self, sort| Domain::new(planter.terms, sort, &Universe::new());
        match self.terms.kind(sort) {
            SortKind::Int => Value::Int(self.integer()),
            SortKind::String => {
                let alphabet = self.dice.pick(&[&LETTERS[..], &LETTERS, &LETTERS, &DIGITS, ODD_ONES]);
                Value::string(Vec::from_iter((0..self.length()).map(|_| self.character(alphabet))))
            }
            SortKind::Sequence(element) => {
                let elements = domain(self, element);
                Value::sequence(
                    (0..self.length()).map(|_| elements.nth(self.dice.pick(&[0, 1, 0, 1, 2]))).collect(),
                )
            }
            SortKind::Array(index, element) => {
                let constant = ArrayValue::constant(domain(self, index), self.value(element));
                let cells =
                    Vec::from_iter((0..self.dice.below(4)).map(|_| (self.value(index), self.value(element))));
                Value::Array(constant.store_all(cells))
            }
            _ => domain(self, sort).nth(self.dice.below(4) as u64),
        }
    }

    fn length(&mut self) -> usize {
        self.dice.pick(&[1, 0, 1, 2, 2, 3, 5])
    }

    fn character(&mut self, alphabet: &[u8]) -> u32 {
        if self.dice.one_in(24) {
            return self.dice.pick(&[0x100, 0xd800, 0xffff, 0x10000, LAST_CHARACTER]);
        }
        self.dice.pick(alphabet).into()
    }

    /// A string of one character.
    pub(super) fn letter(&mut self, string: Sort) -> Term {
        let character = self.character(b"aabb09Az");
        self.terms.literal(string, &Value::string([character]))
    }

    fn integer(&mut self) -> BigInt {
        let last = i128::from(LAST_CHARACTER);
        if self.dice.one_in(8) {
            return self.dice.pick(&[10, 97, last, last + 1, 1 << 31, 1 << 32, 1 << 64, -(1 << 32)]).into();
        }
        self.dice.pick(&[0, 1, 2, 0, 1, -1, 3, 5]).into()
    }
}
