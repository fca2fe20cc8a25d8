//! The operators of strings and sequences on short literals. The evaluator does the same, but judges this solver
//! and so lends it no code.

mod spans;

use caext_smtlib::{BigInt, LAST_CHARACTER, Op, Operand, Sort, SortKind, StringOp, Term, Terms, Value};

/// The longest word that is folded.
const LONGEST: usize = 2000;

/// The literal for `op` on `args`, if those are literals, or regular expressions over literals.
pub(crate) fn fold(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    let own = op.of_strings()?;
    let (operands, result) = own.signature();
    let mut words = Vec::new();
    let mut numbers = Vec::new();
    let mut matches = None;
    for (&arg, operand) in args.iter().zip(operands.iter().cycle()) {
        match (operand, terms.value(arg)) {
            (Operand::Word, Some(word)) => words.push(letters(word)?),
            (Operand::Element, Some(_)) => {
                let unit = terms.try_make(op, args).ok()?;
                return terms.value(unit).map(|_| unit);
            }
            (Operand::Int, Some(Value::Int(number))) => numbers.push(number.clone()),
            (Operand::Regex, _) if result != Operand::Regex => {
                matches = Some(spans::of(terms, arg, &codes(&words[0]))?)
            }
            _ => return None,
        }
    }
    let folded = match matches {
        Some(matches) => with_matches(own, &words, &numbers, &matches)?,
        None => on_words(own, &words, &numbers).or_else(|| on_characters(own, &words, &numbers))?,
    };
    let (sort, value) = match (folded, op) {
        (Folded::Truth(truth), _) => return Some(Term::from_bool(truth)),
        (Folded::Number(number), _) => (Sort::INT, Value::Int(number)),
        (Folded::Letter(element), _) => (terms.sequence_element(terms.sort(args[0]))?, element),
        (Folded::Word(word), _) if word.len() > LONGEST => return None,
        (Folded::Word(word), Op::Sequence(_)) => (terms.sort(args[0]), Value::sequence(word)),
        (Folded::Word(word), _) => (terms.try_sort(SortKind::String).ok()?, Value::string(codes(&word))),
    };
    Some(terms.literal(sort, &value))
}

enum Folded {
    Truth(bool),
    Number(BigInt),
    Letter(Value),
    Word(Vec<Value>),
}

/// The elements of a sequence, or an element for each character of a string.
fn letters(word: &Value) -> Option<Vec<Value>> {
    match word {
        Value::String(codes) if codes.len() <= LONGEST => {
            Some(codes.iter().copied().map(Value::Element).collect())
        }
        Value::Sequence(elements) if elements.fields().len() <= LONGEST => Some(elements.fields().to_vec()),
        _ => None,
    }
}

fn codes(word: &[Value]) -> Vec<u32> {
    word.iter()
        .filter_map(|letter| if let Value::Element(code) = letter { Some(*code) } else { None })
        .collect()
}

/// The number, if it is at least 0 and less than `end`.
fn below(number: &BigInt, end: usize) -> Option<usize> {
    usize::try_from(number).ok().filter(|&position| position < end)
}

fn position(found: Option<usize>) -> Folded {
    Folded::Number(found.map_or((-1).into(), BigInt::from))
}

/// `word` with `new` for each of the first `most` parts that `end_at` finds, from left to right.
fn rewritten(word: &[Value], new: &[Value], most: usize, end_at: impl Fn(usize) -> Option<usize>) -> Folded {
    let mut result = Vec::new();
    let mut done = 0;
    for _ in 0..most {
        let Some((start, end)) = (done..=word.len()).find_map(|start| Some((start, end_at(start)?))) else {
            break;
        };
        result.extend([&word[done..start], new].concat());
        done = end;
    }
    Folded::Word([&result, &word[done..]].concat())
}

fn on_words(op: StringOp, words: &[Vec<Value>], numbers: &[BigInt]) -> Option<Folded> {
    use StringOp::*;
    let word = words.first()?;
    let is_at = |start: usize| word[start..].starts_with(&words[1]);
    let end_at = |start: usize| is_at(start).then(|| start + words[1].len());
    Some(match op {
        Concat => Folded::Word(words.concat()),
        Length => Folded::Number(word.len().into()),
        Reverse => Folded::Word(word.iter().rev().cloned().collect()),
        Power if word.is_empty() || numbers[0] < BigInt::ZERO => Folded::Word(Vec::new()),
        Power => Folded::Word(vec![&word[..]; below(&numbers[0], LONGEST / word.len() + 1)?].concat()),
        Nth => Folded::Letter(word[below(&numbers[0], word.len())?].clone()),
        At | Substring => {
            let start = below(&numbers[0], word.len()).unwrap_or(word.len());
            let length = numbers.get(1).cloned().unwrap_or(1.into());
            let taken = word[start..].iter().zip(0..).take_while(|&(_, count)| BigInt::from(count) < length);
            Folded::Word(taken.map(|(letter, _)| letter.clone()).collect())
        }
        Contains => Folded::Truth((0..=word.len()).any(is_at)),
        PrefixOf => Folded::Truth(words[1].get(..word.len()) == Some(word)),
        SuffixOf => Folded::Truth((0..=words[1].len()).any(|start| words[1][start..] == **word)),
        IndexOf => position(
            below(&numbers[0], word.len() + 1).and_then(|from| (from..=word.len()).find(|&at| is_at(at))),
        ),
        LastIndexOf if !words[1].is_empty() => position((0..=word.len()).rfind(|&at| is_at(at))),
        Replace => rewritten(word, &words[2], 1, end_at),
        ReplaceAll => rewritten(word, &words[2], if words[1].is_empty() { 0 } else { word.len() }, end_at),
        Update => {
            let start = below(&numbers[0], word.len()).unwrap_or(word.len());
            let new = |at: usize| words[1].get(at.checked_sub(start)?);
            Folded::Word((0..word.len()).map(|at| new(at).unwrap_or(&word[at]).clone()).collect())
        }
        _ => return None,
    })
}

fn on_characters(op: StringOp, words: &[Vec<Value>], numbers: &[BigInt]) -> Option<Folded> {
    use StringOp::*;
    let word = words.first().map(|word| codes(word)).unwrap_or_default();
    let digit = |&code: &u32| char::from_u32(code)?.to_digit(10);
    let cased = |change: fn(&u8) -> u8| {
        let letter =
            |&code: &u32| Value::Element(u8::try_from(code).map_or(code, |byte| change(&byte).into()));
        Folded::Word(word.iter().map(letter).collect())
    };
    Some(match op {
        Less => Folded::Truth(word < codes(&words[1])),
        LessOrEqual => Folded::Truth(word <= codes(&words[1])),
        IsDigit => Folded::Truth(word.len() == 1 && digit(&word[0]).is_some()),
        ToCode => position((word.len() == 1).then(|| word[0] as usize)),
        FromCode => {
            let code = below(&numbers[0], LAST_CHARACTER as usize + 1);
            Folded::Word(Vec::from_iter(code.map(|code| Value::Element(code as u32))))
        }
        ToInt => {
            let number = word.iter().try_fold(BigInt::ZERO, |high, code| Some(high * 10 + digit(code)?));
            Folded::Number(number.filter(|_| !word.is_empty()).unwrap_or((-1).into()))
        }
        FromInt if numbers[0] < BigInt::ZERO => Folded::Word(Vec::new()),
        FromInt if numbers[0].bits() <= LONGEST as u64 => {
            Folded::Word(numbers[0].to_string().chars().map(|digit| Value::Element(digit.into())).collect())
        }
        ToLower => cased(u8::to_ascii_lowercase),
        ToUpper => cased(u8::to_ascii_uppercase),
        _ => return None,
    })
}

/// The operators that take a regular expression, which matches these parts of the first word.
fn with_matches(
    op: StringOp,
    words: &[Vec<Value>],
    numbers: &[BigInt],
    matches: &spans::Spans,
) -> Option<Folded> {
    let word = &words[0];
    let end_from = |start: usize, least: usize| (least..=word.len()).find(|&end| matches.has(start, end));
    Some(match op {
        StringOp::InRegex => Folded::Truth(matches.has(0, word.len())),
        StringOp::IndexOfRegex => {
            let from = below(&numbers[0], word.len() + 1);
            position(
                from.and_then(|from| (from..=word.len()).find(|&start| end_from(start, start).is_some())),
            )
        }
        StringOp::ReplaceRegex => rewritten(word, &words[1], 1, |start| end_from(start, start)),
        StringOp::ReplaceRegexAll => {
            rewritten(word, &words[1], word.len(), |start| end_from(start, start + 1))
        }
        _ => return None,
    })
}
