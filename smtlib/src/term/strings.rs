//! The values of strings, sequences and regular expressions, and how they are written.
//!
//! A string is a literal, and so is a sequence of scalars. Any other sequence is a term over its elements. A
//! regular expression is held as its syntax, so two that differ may still have one language.

use super::{Args, DatatypeValue, StringOp};
use crate::{Op, Sort, SortKind, Term, Terms, Value};

/// The last character of SMT-LIB's alphabet, which starts at 0.
pub const LAST_CHARACTER: u32 = 0x2ffff;

impl Value {
    #[doc(hidden)]
    pub fn string(characters: impl IntoIterator<Item = u32>) -> Self {
        Self::String(characters.into_iter().collect())
    }

    #[doc(hidden)]
    pub fn sequence(elements: Vec<Self>) -> Self {
        Self::Sequence(DatatypeValue::new(0, elements))
    }

    /// An operator that gives a regular expression, applied to `operands`. Its indices follow them as fields.
    pub(crate) fn regex(op: StringOp, mut operands: Vec<Self>) -> Self {
        let indices = match op {
            StringOp::RePower(count) => vec![count],
            StringOp::ReLoop(least, most) => vec![least, most],
            _ => Vec::new(),
        };
        operands.extend(indices.into_iter().map(Self::Element));
        let position = StringOp::ALL.iter().take_while(|other| other.names() != op.names()).count();
        Self::Regex(DatatypeValue::new(position as u32, operands))
    }

    /// The operator and the operands of a regular expression.
    pub(crate) fn as_regex(&self) -> Option<(StringOp, &[Self])> {
        let Self::Regex(syntax) = self else { return None };
        Some(match syntax.fields() {
            [rest @ .., Self::Element(least), Self::Element(most)] => (StringOp::ReLoop(*least, *most), rest),
            [rest @ .., Self::Element(count)] => (StringOp::RePower(*count), rest),
            operands => (StringOp::ALL[syntax.position() as usize], operands),
        })
    }
}

/// The characters of a string literal with these contents. The standard allows only printable ASCII, and
/// solvers read anything else in different ways, so that has none.
pub(crate) fn unescape(contents: &str) -> Option<Vec<u32>> {
    let mut characters = Vec::new();
    let mut rest = contents.as_bytes();
    while let [first, after @ ..] = rest {
        if !(b' '..=b'~').contains(first) {
            return None;
        }
        let (character, after) = escape(rest).unwrap_or((u32::from(*first), after));
        characters.push(character);
        rest = after;
    }
    Some(characters)
}

/// The character of the escape sequence that `text` starts with, and the text after it.
fn escape(text: &[u8]) -> Option<(u32, &[u8])> {
    let (digits, after) = match text.strip_prefix(b"\\u")? {
        [b'{', rest @ ..] => {
            let length = rest.iter().take(6).position(|&byte| byte == b'}').filter(|&length| length > 0)?;
            (&rest[..length], &rest[length + 1..])
        }
        rest => rest.split_at_checked(4)?,
    };
    let code = digits.iter().try_fold(0, |code, &digit| Some(16 * code + char::from(digit).to_digit(16)?))?;
    (code <= LAST_CHARACTER).then_some((code, after))
}

/// The literal for a string.
pub(super) fn literal_text(characters: &[u32]) -> String {
    let mut text = String::from('"');
    for &code in characters {
        match char::from_u32(code) {
            Some('"') => text += "\"\"",
            Some(plain @ ' '..='~') if plain != '\\' => text.push(plain),
            _ => text += &format!("\\u{{{code:x}}}"),
        }
    }
    text + "\""
}

impl Terms {
    /// The sort of the elements of a sequence sort.
    #[doc(hidden)]
    pub fn sequence_element(&self, sort: Sort) -> Option<Sort> {
        if let SortKind::Sequence(element) = self.kind(sort) { Some(element) } else { None }
    }

    /// Whether it is the sort of strings, of some sequences, or of regular expressions.
    #[doc(hidden)]
    pub fn is_of_strings(&self, sort: Sort) -> bool {
        matches!(self.kind(sort), SortKind::String | SortKind::Sequence(_) | SortKind::Regex)
    }

    /// Whether the sequences of this sort are literals.
    pub(super) fn has_scalar_elements(&self, sort: Sort) -> bool {
        use SortKind::{Array, Datatype, Declared, Sequence};
        let is_scalar =
            |sort| !matches!(self.kind(sort), Array(..) | Datatype(_) | Declared(_) | Sequence(_));
        self.sequence_element(sort).is_some_and(is_scalar)
    }

    /// The sequence of `sort` that `op` on `args` spells, if that is how its literal is written.
    pub(super) fn sequence_written(&self, op: Op, args: &[Term], sort: Sort) -> Option<Value> {
        let element = |&arg: &Term| match (op, self.value(arg)?) {
            (Op::Sequence(StringOp::Unit), value) => Some(value),
            (_, Value::Sequence(elements)) if let [only] = elements.fields() => Some(only),
            _ => None,
        };
        if !matches!(op, Op::Sequence(StringOp::Unit | StringOp::Concat)) || !self.has_scalar_elements(sort) {
            return None;
        }
        args.iter().map(|arg| element(arg).cloned()).collect::<Option<_>>().map(Value::sequence)
    }

    /// The sequence of these terms, of which there must be at least one.
    #[doc(hidden)]
    pub fn sequence_of(&mut self, elements: &[Term]) -> Term {
        let units: Args =
            elements.iter().map(|&element| self.make(Op::Sequence(StringOp::Unit), &[element])).collect();
        if let [only] = units[..] { only } else { self.make(Op::Sequence(StringOp::Concat), &units) }
    }
}
