//! Reads strings, sequences and regular expressions, under the standard's names and those of Z3 and cvc5.

use super::{Parser, Tolerance, located, numeral};
use crate::sexp::Sexp;
use crate::term::unescape;
use crate::{Error, LAST_CHARACTER, Op, Sort, SortKind, StringOp, Term, Terms, Value};

/// The operator with this name, which may be one from before SMT-LIB 2.6.
pub(super) fn operator(name: &str) -> Option<StringOp> {
    if !name.contains('.') {
        return None;
    }
    StringOp::named(match name {
        "str.to.re" | "seq.to.re" => "str.to_re",
        "str.in.re" | "seq.in.re" => "str.in_re",
        "str.to.int" => "str.to_int",
        "int.to.str" => "str.from_int",
        "re.nostr" | "re.empty" => "re.none",
        "seq.replace_re" => "str.replace_re",
        "seq.replace_re_all" => "str.replace_re_all",
        other => other,
    })
}

fn string(terms: &mut Terms, whole: Sexp, characters: Vec<u32>) -> Result<Term, Error> {
    let sort = located(whole, terms.try_sort(SortKind::String))?;
    Ok(terms.literal(sort, &Value::string(characters)))
}

/// An operator applied to `args`. The first says whether it is the one of strings or the one of sequences, since
/// solvers take either name for both.
fn apply(terms: &mut Terms, whole: Sexp, own: StringOp, args: &[Term]) -> Result<Term, Error> {
    use StringOp::*;
    let is_sequence = args.first().is_some_and(|&first| terms.sequence_element(terms.sort(first)).is_some());
    let op = match own.names() {
        ["", _] => Op::Sequence(own),
        [_, name] if is_sequence && !name.is_empty() => Op::Sequence(own),
        _ => Op::String(own),
    };
    let make = |terms: &mut Terms, args: &[Term]| located(whole, terms.try_make(op, args));
    match (own, args) {
        (_, &[only]) if own.is_variadic() => make(terms, &[only, only]).map(|_| only),
        (IndexOf, &[word, pattern]) => {
            let zero = terms.literal(Sort::INT, &Value::Int(0.into()));
            make(terms, &[word, pattern, zero])
        }
        (ReDiff, [first, _, _, ..]) => {
            args[1..].iter().try_fold(*first, |left, &right| make(terms, &[left, right]))
        }
        (Less | LessOrEqual, [_, _, _, ..]) => {
            let links: Vec<Term> = args.windows(2).map(|pair| make(terms, pair)).collect::<Result<_, _>>()?;
            Ok(terms.and(&links))
        }
        _ => make(terms, args),
    }
}

/// A repetition with a lower bound, and perhaps an upper one.
fn repetition(terms: &mut Terms, whole: Sexp, bounds: &[u32], args: &[Term]) -> Result<Term, Error> {
    match *bounds {
        [least, most] => apply(terms, whole, StringOp::ReLoop(least, most), args),
        [least] => {
            let required = apply(terms, whole, StringOp::RePower(least), args)?;
            let further = apply(terms, whole, StringOp::ReStar, args)?;
            apply(terms, whole, StringOp::ReConcat, &[required, further])
        }
        _ => Err(whole.error("expected `((_ re.loop LEAST MOST) REGEX)`")),
    }
}

/// Z3's `(re.loop r 1 3)`. Solvers that took this form differ on bounds that are out of order.
fn unindexed_repetition(terms: &mut Terms, whole: Sexp, args: &[Term]) -> Result<Term, Error> {
    let bound =
        |&arg: &Term| if let Value::Int(number) = terms.value(arg)? { number.try_into().ok() } else { None };
    match args.iter().skip(1).map(bound).collect::<Option<Vec<u32>>>() {
        Some(bounds) if bounds.is_sorted() && bounds.get(1) != Some(&0) => {
            repetition(terms, whole, &bounds, &args[..args.len().min(1)])
        }
        _ => Err(Error::unsupported(whole.span(), "these bounds of `re.loop`")),
    }
}

impl Parser {
    /// A string literal, unless solvers read it in different ways.
    pub(super) fn string_literal(&self, terms: &mut Terms, sexp: Sexp) -> Option<Term> {
        let characters = unescape(&sexp.string().filter(|_| !self.reads_as_0_1_1)?)?;
        string(terms, sexp, characters).ok()
    }

    /// `name` applied to `args`, if that is a term of these theories. Otherwise it may still be a foreign one.
    pub(super) fn string_application(
        &self,
        terms: &mut Terms,
        whole: Sexp,
        name: &str,
        args: &[Term],
    ) -> Result<Option<Term>, Error> {
        let made = match operator(name) {
            _ if self.reads_as_0_1_1 || self.any_foreign(terms, args) => return Ok(None),
            None | Some(StringOp::RePower(_)) => return Ok(None),
            Some(StringOp::ReLoop(..)) => unindexed_repetition(terms, whole, args),
            Some(op) => apply(terms, whole, op, args),
        };
        self.unless_tolerated(name, made)
    }

    /// As [`Parser::string_application`], for `(_ name indices...)`.
    pub(super) fn indexed_string_application(
        &self,
        terms: &mut Terms,
        whole: Sexp,
        name: &str,
        indices: &[Sexp],
        args: &[Term],
    ) -> Result<Option<Term>, Error> {
        let made = match (name, indices, args) {
            ("char", [code], []) => {
                let digits = code.text().strip_prefix("#x").filter(|digits| digits.len() <= 5);
                match digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()) {
                    Some(code @ ..=LAST_CHARACTER) => string(terms, whole, vec![code]),
                    _ => Err(code.error("expected the code of a character, from `#x0` to `#x2FFFF`")),
                }
            }
            ("re.^", [count], _) => {
                numeral(*count).and_then(|count| apply(terms, whole, StringOp::RePower(count), args))
            }
            ("re.loop", ..) => {
                let bounds: Result<Vec<u32>, Error> = indices.iter().map(|&bound| numeral(bound)).collect();
                bounds.and_then(|bounds| repetition(terms, whole, &bounds, args))
            }
            _ => return Ok(None),
        };
        self.unless_tolerated(name, made)
    }

    /// Solvers give these names further sorts, such as characters and regular expressions over sequences.
    fn unless_tolerated(&self, name: &str, made: Result<Term, Error>) -> Result<Option<Term>, Error> {
        let is_tolerated = |error: &Error| match self.tolerance {
            Tolerance::Nothing => false,
            Tolerance::KnownTheories => name.starts_with("seq.") || error.kind != crate::ErrorKind::Invalid,
            Tolerance::AnyExtension => true,
        };
        match made {
            Err(error) if is_tolerated(&error) => Ok(None),
            made => made.map(Some),
        }
    }

    /// `(as name sort)`, if that is the empty sequence.
    pub(super) fn empty_sequence(&self, terms: &mut Terms, name: &str, sort: Sort) -> Option<Term> {
        let empty = match terms.kind(sort) {
            _ if name != "seq.empty" || self.scope.function(name).is_some() => return None,
            SortKind::String => Value::string([]),
            SortKind::Sequence(_) => Value::sequence(Vec::new()),
            _ => return None,
        };
        Some(terms.literal(sort, &empty))
    }
}
