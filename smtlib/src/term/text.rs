//! The spelling of symbols, strings, operators, sorts and values.

use std::borrow::Cow;

use crate::sexp::Sexp;
use crate::{BitVec, Op, Sort, SortKind, StringOp, Terms, Value};

const RESERVED: &str = "! _ as exists forall lambda let match par BINARY DECIMAL HEXADECIMAL NUMERAL STRING \
    assert check-sat check-sat-assuming declare-const declare-fun declare-sort define-const define-fun \
    define-sort echo exit get-info get-model get-option get-value pop push reset set-info set-logic set-option";

/// A symbol as it must be written: between bars unless it is simple.
pub fn quote_symbol(name: &str) -> Cow<'_, str> {
    let simple =
        name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(&byte));
    let has_digit = name.bytes().any(|byte| byte.is_ascii_digit());
    let starts_well = name.bytes().next().is_some_and(|first| !first.is_ascii_digit());
    // Solvers read `-1` as a number.
    let starts_well = starts_well
        && !name.strip_prefix('-').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    if simple && starts_well && (has_digit || !RESERVED.split(' ').any(|word| word == name)) {
        return name.into();
    }
    format!("|{}|", name.replace('|', "!")).into()
}

/// A string literal that holds `text`.
pub fn quote_string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

impl Sexp<'_> {
    /// The text without its layout, its comments and needless bars. Different expressions have different ones.
    pub fn canonical(self) -> String {
        let mut text = String::new();
        let mut ends = Vec::new();
        for part in self.descendants() {
            while ends.pop_if(|end| *end <= part.span().start).is_some() {
                text.push(')');
            }
            if !text.is_empty() && !text.ends_with('(') {
                text.push(' ');
            }
            match (part.word(), part.symbol()) {
                _ if part.is_list() => {
                    text.push('(');
                    ends.push(part.span().end);
                }
                (None, Some(name)) => text += &quote_symbol(name),
                _ => text += part.text(),
            }
        }
        text + &")".repeat(ends.len())
    }
}

impl Op {
    /// A built-in operator with its indices.
    #[doc(hidden)]
    pub fn text(self) -> String {
        match self {
            Self::Extract(a, b)
            | Self::ToFloat(a, b)
            | Self::FloatToFloat(a, b)
            | Self::RealToFloat(a, b)
            | Self::SbvToFloat(a, b)
            | Self::UbvToFloat(a, b)
            | Self::String(StringOp::ReLoop(a, b)) => format!("(_ {} {a} {b})", self.name()),
            Self::ZeroExtend(n)
            | Self::SignExtend(n)
            | Self::Repeat(n)
            | Self::RotateLeft(n)
            | Self::RotateRight(n)
            | Self::FpToUbv(n)
            | Self::FpToSbv(n)
            | Self::IntToBv(n)
            | Self::String(StringOp::RePower(n)) => {
                format!("(_ {} {n})", self.name())
            }
            _ => self.name().to_owned(),
        }
    }
}

/// A head, with its arguments if it has any.
fn application(mut words: Vec<String>) -> String {
    if words.len() == 1 { words.swap_remove(0) } else { format!("({})", words.join(" ")) }
}

fn real(number: &num_rational::BigRational) -> String {
    let magnitude = number.numer().magnitude();
    let text = if number.is_integer() {
        format!("{magnitude}.0")
    } else {
        format!("(/ {magnitude}.0 {}.0)", number.denom())
    };
    if number.numer().sign() == num_bigint::Sign::Minus { format!("(- {text})") } else { text }
}

fn binary(bits: &BitVec) -> String {
    let digits = bits.number().to_str_radix(2);
    format!("#b{}{digits}", "0".repeat(bits.width() as usize - digits.len()))
}

fn bit_vector(bits: &BitVec) -> String {
    let width = bits.width() as usize;
    if width > 32 && bits.number().bits() * 2 < width as u64 {
        format!("(_ bv{} {width})", bits.number())
    } else if width.is_multiple_of(4) {
        let digits = bits.number().to_str_radix(16);
        format!("#x{}{digits}", "0".repeat(width / 4 - digits.len()))
    } else {
        binary(bits)
    }
}

impl Terms {
    /// A sort in SMT-LIB.
    pub fn sort_text(&self, sort: Sort) -> String {
        self.sort_text_with(sort, &|_| None)
    }

    /// A sort in SMT-LIB, with `name` asked first for it and each part.
    pub(crate) fn sort_text_with(&self, sort: Sort, name: &dyn Fn(Sort) -> Option<String>) -> String {
        let applied = |head: &str| {
            let mut words = vec![quote_symbol(head).into_owned()];
            words.extend(self.sort_arguments(sort).into_iter().map(|part| self.sort_text_with(part, name)));
            application(words)
        };
        name(sort).unwrap_or_else(|| match self.kind(sort) {
            SortKind::Bool => "Bool".into(),
            SortKind::Int => "Int".into(),
            SortKind::RoundingMode => "RoundingMode".into(),
            SortKind::BitVec(width) => format!("(_ BitVec {width})"),
            SortKind::Float(e, s) => format!("(_ FloatingPoint {e} {s})"),
            SortKind::Real => "Real".into(),
            SortKind::Array(..) => applied("Array"),
            SortKind::String => "String".into(),
            SortKind::Regex => "RegLan".into(),
            SortKind::Sequence(_) => applied("Seq"),
            SortKind::Datatype(_) if self.index_tuple(sort).is_some() => {
                let parts = self.sort_arguments(sort).into_iter();
                Vec::from_iter(parts.map(|part| self.sort_text_with(part, name))).join(" ")
            }
            SortKind::Declared(_) => {
                let head = self.sort_application(sort).map_or(sort, |(constructor, _)| constructor);
                applied(self.sort_name(head).unwrap_or(""))
            }
            SortKind::Datatype(_) => {
                applied(self.template_of(sort).map_or("", |(template, _)| self.template_name(template)))
            }
        })
    }

    /// A value of `sort` in SMT-LIB, with every part written out wherever it stands.
    pub(crate) fn value_in_full(&self, sort: Sort, value: &Value) -> String {
        match (value, self.kind(sort)) {
            (Value::Bool(truth), _) => truth.to_string(),
            (Value::Int(number), _) if number.sign() == num_bigint::Sign::Minus => format!("(- {})", -number),
            (Value::Int(number), _) => number.to_string(),
            (Value::Real(number), _) => real(number),
            (Value::Datatype(data), _) => {
                let constructor = self.constructors(sort)[data.position() as usize];
                let mut words = vec![self.constructor_text(constructor)];
                words.extend(
                    self.fields(constructor)
                        .iter()
                        .zip(data.fields())
                        .map(|(&sort, field)| self.value_in_full(sort, field)),
                );
                if self.index_tuple(sort).is_some() { words[1..].join(" ") } else { application(words) }
            }
            (Value::String(characters), _) => super::strings::literal_text(characters),
            (Value::Sequence(elements), _) => {
                let unit =
                    |element| format!("(seq.unit {})", self.value_in_full(self.sort_parts(sort)[0], element));
                match elements.fields() {
                    [] => format!("(as seq.empty {})", self.sort_text(sort)),
                    [only] => unit(only),
                    all => format!("(seq.++ {})", Vec::from_iter(all.iter().map(unit)).join(" ")),
                }
            }
            (Value::Regex(_), _) => {
                let (op, operands) = value.as_regex().expect("it is one");
                let operands = operands.iter().map(|operand| self.value_in_full(sort, operand));
                application(std::iter::once(Op::String(op).text()).chain(operands).collect())
            }
            (Value::RoundingMode(mode), _) => mode.names()[0].into(),
            (Value::Float(bits), SortKind::Float(e, s)) => {
                let [sign, exponent, fraction] =
                    [(e + s - 1, 1), (s - 1, e), (0, s - 1)].map(|(at, n)| bits.slice(at, n));
                if exponent.is_ones() && !fraction.is_zero() {
                    return format!("(_ NaN {e} {s})");
                }
                format!("(fp {} {} {})", binary(&sign), binary(&exponent), binary(&fraction))
            }
            (Value::BitVec(bits) | Value::Float(bits), _) => bit_vector(bits),
            (Value::Element(n), _) => {
                format!("(as {} {})", quote_symbol(&self.element_name(sort, *n)), self.sort_text(sort))
            }
            (Value::Array(array), _) => {
                let (index, element) = self.array_parts(sort).expect("an array value has an array sort");
                let mut text = "(store ".repeat(array.exceptions().len());
                text += &format!(
                    "((as const {}) {})",
                    self.sort_text(sort),
                    self.value_in_full(element, array.default())
                );
                for (i, e) in array.exceptions() {
                    text += &format!(" {} {})", self.value_in_full(index, i), self.value_in_full(element, e));
                }
                text
            }
        }
    }

    /// A constructor under its declared name, with its sort if the datatype has parameters.
    pub(crate) fn constructor_text(&self, constructor: super::Constructor) -> String {
        let (name, sort) =
            (quote_symbol(&self.variant(constructor).name), self.constructed_sort(constructor));
        let has_parameters = self.template_of(sort).is_some_and(|(_, arguments)| !arguments.is_empty());
        if has_parameters { format!("(as {name} {})", self.sort_text(sort)) } else { name.into_owned() }
    }

    /// The abstract value for the n-th element of a declared sort.
    pub(crate) fn element_name(&self, sort: Sort, n: u32) -> String {
        format!("@{}_{n}", self.sort_name(sort).unwrap_or(""))
    }
}
