//! Strings, sequences and regular expressions, by SMT-LIB's theory of strings. An operator that only Z3 or cvc5
//! has means what that solver's manual says.

mod derivatives;
mod words;

use num_bigint::{BigInt, BigUint};
use num_traits::{Signed, ToPrimitive};

use super::Outcome;
use super::budget::Budget;
use crate::{LAST_CHARACTER, Operand, StringOp, Value};
use derivatives::Languages;

/// `None` if the budget runs out, or if nothing says what the result is.
pub(super) fn apply(op: StringOp, values: &[&Value], budget: &mut Budget) -> Option<Outcome> {
    let (operands, result) = op.signature();
    let value = match (op, values) {
        _ if result == Operand::Regex => {
            budget.pay(values.iter().map(|value| value.own_weight()).sum())?;
            Value::regex(op, values.iter().copied().cloned().collect())
        }
        (_, [Value::String(word), rest @ ..]) if operands.contains(&Operand::Regex) => {
            matching(op, word, rest, budget)?
        }
        (StringOp::Unit, &[element]) => Value::sequence(vec![element.clone()]),
        (StringOp::Nth, [Value::Sequence(elements), Value::Int(position)]) => {
            match position.to_usize().and_then(|position| elements.fields().get(position)) {
                Some(element) => element.clone(),
                None => return Some(Outcome::Unspecified),
            }
        }
        (_, [Value::Sequence(_), ..]) => words::apply::<Value>(op, values, budget)?,
        _ if op.names()[1].is_empty() => on_characters(op, values, budget)?,
        _ => words::apply::<u32>(op, values, budget)?,
    };
    value.is_within_limits().then_some(Outcome::Value(value))
}

/// Whether no two of these regular expressions have the same language.
pub(super) fn are_distinct(regexes: &[&Value], budget: &mut Budget) -> Option<bool> {
    let mut languages = Languages::new(budget);
    let all: Vec<_> = regexes.iter().map(|regex| languages.of(regex)).collect::<Option<_>>()?;
    for (position, &later) in all.iter().enumerate() {
        for &earlier in &all[..position] {
            if languages.are_equal(earlier, later)? {
                return Some(false);
            }
        }
    }
    Some(true)
}

fn is_digit(character: u32) -> bool {
    (0x30..=0x39).contains(&character)
}

/// The operators that look at the codes of characters.
fn on_characters(op: StringOp, values: &[&Value], budget: &mut Budget) -> Option<Value> {
    use StringOp::*;
    budget.pay_for(values.iter().copied())?;
    let shifted = |word: &[u32], from: u8, to: u8| {
        let letter = |code: u32| code.checked_sub(from.into()).filter(|&letter| letter < 26);
        Value::string(word.iter().map(|&code| letter(code).map_or(code, |letter| u32::from(to) + letter)))
    };
    Some(match (op, values) {
        (Less, [Value::String(a), Value::String(b)]) => Value::Bool(a < b),
        (LessOrEqual, [Value::String(a), Value::String(b)]) => Value::Bool(a <= b),
        (IsDigit, [Value::String(word)]) => Value::Bool(matches!(word[..], [only] if is_digit(only))),
        (ToCode, [Value::String(word)]) => {
            Value::Int(if let [only] = word[..] { only.into() } else { (-1).into() })
        }
        (FromCode, [Value::Int(code)]) => Value::string(code.to_u32().filter(|&code| code <= LAST_CHARACTER)),
        (ToInt, [Value::String(word)]) if word.is_empty() || !word.iter().all(|&code| is_digit(code)) => {
            Value::Int((-1).into())
        }
        (ToInt, [Value::String(word)]) => {
            let bits = 4 * word.len() as u64;
            budget.pay_for_product(bits, bits)?;
            let digits = Vec::from_iter(word.iter().map(|&code| code as u8));
            Value::Int(BigUint::parse_bytes(&digits, 10)?.into())
        }
        (FromInt, [Value::Int(number)]) if number.is_negative() => Value::string([]),
        (FromInt, [Value::Int(number)]) => {
            budget.pay_for_product(number.bits(), number.bits())?;
            budget.pay(number.bits() / 6)?;
            Value::string(number.to_string().bytes().map(u32::from))
        }
        (ToLower, [Value::String(word)]) => shifted(word, b'A', b'a'),
        (ToUpper, [Value::String(word)]) => shifted(word, b'a', b'A'),
        _ => return None,
    })
}

/// The operators on a string and a regular expression, which is the first of the `rest`.
fn matching(op: StringOp, word: &[u32], rest: &[&Value], budget: &mut Budget) -> Option<Value> {
    let mut languages = Languages::new(budget);
    let language = languages.of(rest.first()?)?;
    match (op, &rest[1..]) {
        (StringOp::InRegex, []) => languages.holds(language, word).map(Value::Bool),
        (StringOp::IndexOfRegex, [Value::Int(from)]) => {
            let found = match from.to_usize() {
                Some(from) => languages.first_match(language, word, from, 0)?,
                None => None,
            };
            Some(Value::Int(found.map_or(BigInt::from(-1), |found| found.start.into())))
        }
        (StringOp::ReplaceRegex, [Value::String(new)]) => {
            let found = Vec::from_iter(languages.first_match(language, word, 0, 0)?);
            words::replaced(word, &found, new, budget)
        }
        (StringOp::ReplaceRegexAll, [Value::String(new)]) => {
            let mut found = Vec::new();
            let mut from = 0;
            while let Some(next) = languages.first_match(language, word, from, 1)? {
                from = next.end;
                found.push(next);
            }
            words::replaced(word, &found, new, budget)
        }
        _ => None,
    }
}
