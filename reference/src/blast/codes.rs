//! How the values of each sort are written as bits. Each value has exactly one code, so equality of
//! terms is equality of words.

use caext_smtlib::{BigInt, BigUint, BitVec, RoundingMode, Sort, SortKind, Term, Terms, Universe, Value};
use rustc_hash::FxHashMap;

use super::{Blaster, floats};
use crate::circuit::{Circuit, Lit, Word};

/// The width for sorts that have only equality. It gives more codes than there can be terms.
const EQUALITY_WIDTH: u32 = 27;
/// Integers from 0 up to this are their own codes.
const SMALL_INTEGERS: u64 = 1 << 24;
/// The code of the first literal of a string or a sequence. The codes that terms start out with are lower.
const FIRST_STRING: u64 = 1 << 26;

#[derive(Default)]
pub(super) struct Codes {
    sizes: Universe,
    /// The other integers that occur as numerals, in the order of their codes.
    numerals: Vec<BigInt>,
    numeral_codes: FxHashMap<BigInt, u64>,
    largest_numeral: BigUint,
    /// The literals of strings and sequences, in the order of their codes.
    strings: Vec<(Sort, Value)>,
    string_codes: FxHashMap<(Sort, Value), u64>,
    constants: FxHashMap<Sort, u64>,
}

impl Codes {
    pub fn new(sizes: Universe) -> Self {
        Self { sizes, ..Self::default() }
    }

    fn width(&self, terms: &Terms, sort: Sort) -> u32 {
        match terms.kind(sort) {
            SortKind::Bool => 1,
            SortKind::RoundingMode => 3,
            SortKind::BitVec(width) => width,
            SortKind::Float(exponent, significand) => exponent + significand,
            SortKind::Datatype(_) => terms.constructors(sort).len().ilog2() + 1,
            _ => self.sizes.get(&sort).map_or(EQUALITY_WIDTH, |size| size.ilog2() + 1),
        }
    }

    pub fn literal(&mut self, terms: &Terms, sort: Sort, value: &Value) -> Word {
        let code = match value {
            Value::Int(number) => self.integer_code(number).into(),
            _ if terms.is_of_strings(sort) => self.string_code(sort, value).into(),
            _ => Self::finite_code(value),
        };
        Circuit::constant(self.width(terms, sort), &code)
    }

    fn finite_code(value: &Value) -> BigUint {
        match value {
            Value::Bool(truth) => (*truth).into(),
            Value::RoundingMode(mode) => (*mode as u8).into(),
            Value::Element(n) => (*n).into(),
            Value::Datatype(member) => member.position().into(),
            _ => value.as_bits().map(|bits| bits.number().clone()).unwrap_or_default(),
        }
    }

    fn integer_code(&mut self, number: &BigInt) -> u64 {
        if let Ok(small @ ..SMALL_INTEGERS) = u64::try_from(number) {
            return small;
        }
        *self.numeral_codes.entry(number.clone()).or_insert_with(|| {
            self.largest_numeral = number.magnitude().max(&self.largest_numeral).clone();
            self.numerals.push(number.clone());
            SMALL_INTEGERS + self.numerals.len() as u64 - 1
        })
    }

    fn string_code(&mut self, sort: Sort, value: &Value) -> u64 {
        *self.string_codes.entry((sort, value.clone())).or_insert_with_key(|literal| {
            self.strings.push(literal.clone());
            FIRST_STRING + self.strings.len() as u64 - 1
        })
    }

    fn integer(&self, code: u64) -> BigInt {
        match code.checked_sub(SMALL_INTEGERS).map(|position| self.numerals.get(position as usize)) {
            None => code.into(),
            Some(Some(numeral)) => numeral.clone(),
            Some(None) => (&self.largest_numeral + code).into(),
        }
    }

    /// A word that can be any value of `sort`. Constants start out different from each other, since
    /// indices that collide cost lemmas; elements of a declared sort start out equal, to keep it small.
    pub fn unknown(&mut self, circuit: &mut Circuit, terms: &Terms, sort: Sort, is_constant: bool) -> Word {
        let mut start = 0;
        if is_constant
            && (matches!(terms.kind(sort), SortKind::BitVec(_) | SortKind::Int) || terms.is_of_strings(sort))
        {
            start = *self.constants.entry(sort).and_modify(|count| *count += 1).or_default();
        }
        let word = circuit.inputs(self.width(terms, sort), start);
        let size = match terms.kind(sort) {
            SortKind::Float(exponent, _) => return floats::canonical(circuit, exponent as usize, &word),
            SortKind::RoundingMode => Some(RoundingMode::ALL.len() as u32),
            SortKind::Datatype(_) => Some(terms.constructors(sort).len() as u32),
            _ => self.sizes.get(&sort).copied(),
        };
        let Some(size) = size else { return word };
        let in_range = circuit.less(&word, &Circuit::constant(word.len() as u32, &size.into()));
        circuit.choose(in_range, &word, &vec![Lit::FALSE; word.len()])
    }
}

impl Blaster {
    /// The declared sorts whose sizes are given.
    pub fn sizes(&self) -> &Universe {
        &self.codes.sizes
    }

    pub fn literal(&mut self, terms: &Terms, sort: Sort, value: &Value) -> Word {
        self.codes.literal(terms, sort, value)
    }

    /// The bits of a value of a finite sort, as a number.
    pub fn code_of(value: &Value) -> BigUint {
        Codes::finite_code(value)
    }

    /// The literal whose code a string or a sequence has now, if it has that of one.
    pub fn string_literal(&self, terms: &Terms, term: Term) -> Option<&Value> {
        let position = self.circuit.code(&self.words[&term]).checked_sub(FIRST_STRING)?;
        let (sort, value) = self.codes.strings.get(position as usize)?;
        (*sort == terms.sort(term)).then_some(value)
    }

    pub fn is_string_literal(&self, sort: Sort, value: &Value) -> bool {
        self.codes.string_codes.contains_key(&(sort, value.clone()))
    }

    /// The current value of a term that has bits. An element, a string or a sequence is numbered by its code.
    pub fn value(&self, terms: &Terms, term: Term) -> Value {
        let (word, circuit) = (&self.words[&term], &self.circuit);
        match terms.kind(terms.sort(term)) {
            SortKind::Bool => Value::Bool(circuit.value(word[0])),
            SortKind::BitVec(width) => Value::BitVec(BitVec::new(width, circuit.number(word))),
            SortKind::Float(e, s) => Value::float(e, BitVec::new(e + s, circuit.number(word))),
            SortKind::RoundingMode => Value::RoundingMode(RoundingMode::ALL[circuit.code(word) as usize]),
            SortKind::Int => Value::Int(self.codes.integer(circuit.code(word))),
            SortKind::Datatype(_) => Value::datatype(circuit.code(word) as u32, Vec::new()),
            _ => Value::Element(circuit.code(word) as u32),
        }
    }
}
