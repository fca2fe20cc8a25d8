//! Which parts of one short string a regular expression matches, found for each of its subterms in turn.

use caext_smtlib::{Op, SortKind, StringOp, Term, Terms, Value};
use rustc_hash::FxHashMap;

/// For each position at which a part may start, a bit for each at which it may end.
#[derive(Clone)]
pub(super) struct Spans(Vec<u128>);

/// The parts of `word` that `regex` matches, if it is made of literals and the word is short.
pub(super) fn of(terms: &Terms, regex: Term, word: &[u32]) -> Option<Spans> {
    if word.len() >= u128::BITS as usize {
        return None;
    }
    let mut found = FxHashMap::<Term, Spans>::default();
    for term in terms.reachable(&[regex], |term| terms.kind(terms.sort(term)) == SortKind::Regex) {
        let Op::String(op) = terms.op(term) else { return None };
        let inner = Vec::from_iter(terms.args(term).iter().filter_map(|arg| found.get(arg)));
        let string = |position: usize| match terms.value(terms.args(term)[position])? {
            Value::String(codes) => Some(&codes[..]),
            _ => None,
        };
        let spans = match op {
            StringOp::ToRegex => string(0).map(|own| Spans::such_that(word, |part| part == own))?,
            StringOp::ReRange => {
                let (first, last) = string(0).zip(string(1))?;
                let is_range = first.len() == 1 && last.len() == 1;
                Spans::such_that(word, |part| is_range && part.len() == 1 && first <= part && part <= last)
            }
            _ => combined(op, word, &inner)?,
        };
        found.insert(term, spans);
    }
    found.remove(&regex)
}

fn combined(op: StringOp, word: &[u32], inner: &[&Spans]) -> Option<Spans> {
    use StringOp::*;
    let all = || Spans::such_that(word, |_| true);
    let folded =
        |join: fn(&Spans, &Spans) -> Spans| inner[1..].iter().fold(inner[0].clone(), |a, b| join(&a, b));
    Some(match op {
        ReNone => Spans::such_that(word, |_| false),
        ReAll => all(),
        ReAllChar => Spans::such_that(word, |part| part.len() == 1),
        ReConcat => folded(Spans::then),
        ReUnion => folded(|a, b| a.zip(b, |a, b| a | b)),
        ReInter => folded(|a, b| a.zip(b, |a, b| a & b)),
        ReDiff => folded(|a, b| a.zip(b, |a, b| a & !b)),
        ReComp => all().zip(inner[0], |a, b| a & !b),
        ReStar => inner[0].repeated(word, 0, u32::MAX),
        RePlus => inner[0].repeated(word, 1, u32::MAX),
        ReOpt => inner[0].repeated(word, 0, 1),
        RePower(count) => inner[0].repeated(word, count, count),
        ReLoop(least, most) => inner[0].repeated(word, least, most),
        _ => return None,
    })
}

impl Spans {
    fn such_that(word: &[u32], holds: impl Fn(&[u32]) -> bool) -> Self {
        let ends = |start| (start..=word.len()).map(|end| u128::from(holds(&word[start..end])) << end).sum();
        Self((0..=word.len()).map(ends).collect())
    }

    pub fn has(&self, start: usize, end: usize) -> bool {
        self.0[start] >> end & 1 == 1
    }

    fn zip(&self, other: &Self, join: impl Fn(u128, u128) -> u128) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(&a, &b)| join(a, b)).collect())
    }

    fn then(&self, next: &Self) -> Self {
        let ends = |start| {
            let middles = (start..self.0.len()).filter(|&middle| self.has(start, middle));
            middles.fold(0, |ends, middle| ends | next.0[middle])
        };
        Self((0..self.0.len()).map(ends).collect())
    }

    /// With more pieces than the word has characters, some are empty, and further ones change nothing.
    fn repeated(&self, word: &[u32], least: u32, most: u32) -> Self {
        let enough = word.len() as u32 + 1;
        let mut power = Self::such_that(word, <[u32]>::is_empty);
        let mut all = Self::such_that(word, |_| false);
        for count in 0..=most.min(enough) {
            if least <= most && count >= least.min(enough) {
                all = all.zip(&power, |a, b| a | b);
            }
            power = power.then(self);
        }
        all
    }
}
