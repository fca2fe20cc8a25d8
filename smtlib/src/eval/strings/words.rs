//! The operators that strings and sequences share. A *word* is either, and its *letters* are characters or
//! elements.

use std::ops::Range;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use crate::eval::budget::Budget;
use crate::{StringOp, Value};

pub(super) trait Letter: Clone + Eq {
    fn of(word: &Value) -> Option<&[Self]>;

    fn word(letters: Vec<Self>) -> Value;

    /// The machine words that it takes to write these letters out, or to compare them.
    fn weight(letters: &[Self]) -> u64;
}

impl Letter for u32 {
    fn of(word: &Value) -> Option<&[Self]> {
        if let Value::String(characters) = word { Some(characters) } else { None }
    }

    fn word(letters: Vec<Self>) -> Value {
        Value::String(letters.into())
    }

    fn weight(letters: &[Self]) -> u64 {
        letters.len().div_ceil(2) as u64
    }
}

impl Letter for Value {
    fn of(word: &Value) -> Option<&[Self]> {
        if let Value::Sequence(elements) = word { Some(elements.fields()) } else { None }
    }

    fn word(letters: Vec<Self>) -> Value {
        Value::sequence(letters)
    }

    fn weight(letters: &[Self]) -> u64 {
        letters.iter().map(Self::weight).sum()
    }
}

pub(super) fn apply<L: Letter>(op: StringOp, values: &[&Value], budget: &mut Budget) -> Option<Value> {
    use StringOp::*;
    let word = L::of(values.first()?)?;
    let other = |position: usize| L::of(values.get(position)?);
    let position = |found: Option<usize>| Value::Int(found.map_or(BigInt::from(-1), BigInt::from));
    if !matches!(op, Length | At | Substring) {
        budget.pay(values.iter().map(|value| value.weight()).sum())?;
    }
    Some(match (op, &values[1..]) {
        (Length, _) => Value::Int(word.len().into()),
        (Concat, _) => L::word(values.iter().filter_map(|value| L::of(value)).flatten().cloned().collect()),
        (Reverse, _) => L::word(word.iter().rev().cloned().collect()),
        (Power, [Value::Int(count)]) if word.is_empty() || count.is_negative() => L::word(Vec::new()),
        (Power, [Value::Int(count)]) => {
            let count = count.to_u64()?;
            budget.pay(L::weight(word).saturating_mul(count))?;
            L::word((0..count).flat_map(|_| word).cloned().collect())
        }
        (At, [Value::Int(from)]) => part(word, from, 1, budget)?,
        (Substring, [_, Value::Int(length)]) if length.is_negative() => L::word(Vec::new()),
        (Substring, [Value::Int(from), Value::Int(length)]) => {
            part(word, from, length.to_usize().unwrap_or(usize::MAX), budget)?
        }
        (PrefixOf, _) => Value::Bool(other(1)?.starts_with(word)),
        (SuffixOf, _) => Value::Bool(other(1)?.ends_with(word)),
        (Contains, _) => Value::Bool(find(word, other(1)?, 0..=word.len(), budget)?.is_some()),
        (IndexOf, [_, Value::Int(from)]) => {
            position(find(word, other(1)?, from.to_usize().unwrap_or(usize::MAX)..=word.len(), budget)?)
        }
        // Z3 does not say where the empty word occurs last.
        (LastIndexOf, _) if other(1)?.is_empty() => return None,
        (LastIndexOf, _) => position(find(word, other(1)?, (0..word.len()).rev(), budget)?),
        (Replace, _) => {
            let old = other(1)?;
            let found = find(word, old, 0..=word.len(), budget)?.map(|start| start..start + old.len());
            replaced(word, found.as_slice(), other(2)?, budget)?
        }
        (ReplaceAll, _) => replaced(word, &occurrences(word, other(1)?, budget)?, other(2)?, budget)?,
        (Update, [Value::Int(from), _]) => {
            let mut letters = word.to_vec();
            let overwritten = letters.iter_mut().skip(from.to_usize().unwrap_or(usize::MAX));
            for (letter, new) in overwritten.zip(other(2)?) {
                letter.clone_from(new);
            }
            L::word(letters)
        }
        _ => return None,
    })
}

/// At most `length` letters from a position on; none if the word has no such position.
fn part<L: Letter>(word: &[L], from: &BigInt, length: usize, budget: &mut Budget) -> Option<Value> {
    let rest = from.to_usize().and_then(|from| word.get(from..)).unwrap_or_default();
    let letters = &rest[..length.min(rest.len())];
    budget.step(letters.len());
    budget.pay(L::weight(letters)).map(|()| L::word(letters.to_vec()))
}

/// The first of `starts` at which `pattern` occurs, if the budget lasts.
fn find<L: Letter>(
    word: &[L],
    pattern: &[L],
    starts: impl Iterator<Item = usize>,
    budget: &mut Budget,
) -> Option<Option<usize>> {
    for start in starts.filter(|start| start + pattern.len() <= word.len()) {
        let agreeing = pattern.iter().zip(&word[start..]).take_while(|(a, b)| a == b).count();
        budget.pay(L::weight(&pattern[..pattern.len().min(agreeing + 1)]))?;
        if agreeing == pattern.len() {
            return Some(Some(start));
        }
    }
    Some(None)
}

/// Where a pattern occurs, from left to right and without overlap. The empty one is nowhere.
fn occurrences<L: Letter>(word: &[L], pattern: &[L], budget: &mut Budget) -> Option<Vec<Range<usize>>> {
    let mut found = Vec::new();
    let mut from = 0;
    while !pattern.is_empty()
        && let Some(start) = find(word, pattern, from..word.len(), budget)?
    {
        from = start + pattern.len();
        found.push(start..from);
    }
    Some(found)
}

/// The word with `new` in each of some places, which are in order.
pub(super) fn replaced<L: Letter>(
    word: &[L],
    places: &[Range<usize>],
    new: &[L],
    budget: &mut Budget,
) -> Option<Value> {
    budget.pay(L::weight(new).saturating_mul(places.len() as u64).saturating_add(L::weight(word)))?;
    let mut letters = Vec::new();
    let mut done = 0;
    for place in places {
        letters.extend_from_slice(&word[done..place.start]);
        letters.extend_from_slice(new);
        done = place.end;
    }
    letters.extend_from_slice(&word[done..]);
    Some(L::word(letters))
}
