//! Regular languages, by Brzozowski's derivatives. The *derivative* of a language by a character is what may
//! follow that character. Unions and intersections are sets, so a language has only finitely many.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::eval::budget::Budget;
use crate::{LAST_CHARACTER, StringOp, Value, post_order};

/// About how many machine words a node or a derivative takes, with what it takes to find it again.
const ENTRY_WORDS: u64 = 12;

/// A language within one [`Languages`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Language(usize);

const NOTHING: Language = Language(0);
const EMPTY_WORD: Language = Language(1);
const EVERYTHING: Language = Language(2);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Nothing,
    EmptyWord,
    /// One character, from the first to the last of these.
    Range(u32, u32),
    Concat(Language, Language),
    Union(Vec<Language>),
    Intersection(Vec<Language>),
    Complement(Language),
    /// At least so many words of the language, and perhaps at most so many.
    Repeat(Language, u32, Option<u32>),
}

/// Every method gives `None` if the budget runs out.
pub(super) struct Languages<'a> {
    /// Each with whether it has the empty word.
    nodes: Vec<(Node, bool)>,
    numbers: FxHashMap<Node, Language>,
    derivatives: FxHashMap<(Language, u32), Language>,
    budget: &'a mut Budget,
}

impl<'a> Languages<'a> {
    pub fn new(budget: &'a mut Budget) -> Self {
        let nodes = vec![(Node::Nothing, false), (Node::EmptyWord, true), (Node::Complement(NOTHING), true)];
        let numbers =
            nodes.iter().zip(0..).map(|((node, _), number)| (node.clone(), Language(number))).collect();
        Self { nodes, numbers, derivatives: FxHashMap::default(), budget }
    }

    /// The language of a regular expression.
    pub fn of(&mut self, regex: &Value) -> Option<Language> {
        self.budget.pay_for([regex])?;
        let order = post_order([regex], |part, operands| {
            part.as_regex().inspect(|syntax| operands.extend(syntax.1)).is_some()
        });
        let mut languages = FxHashMap::default();
        for part in order {
            let (op, operands) = part.as_regex()?;
            let inner = Vec::from_iter(operands.iter().filter_map(|operand| languages.get(operand).copied()));
            languages.insert(part, self.operator(op, operands, &inner)?);
        }
        languages.get(regex).copied()
    }

    /// `inner` has the languages of the operands, unless those are strings.
    fn operator(&mut self, op: StringOp, operands: &[Value], inner: &[Language]) -> Option<Language> {
        use StringOp::*;
        match (op, operands, inner) {
            (ReNone, ..) => Some(NOTHING),
            (ReAll, ..) => Some(EVERYTHING),
            (ReAllChar, ..) => self.node(Node::Range(0, LAST_CHARACTER)),
            (ReRange, [Value::String(first), Value::String(last)], _) => match (&first[..], &last[..]) {
                (&[first], &[last]) if first <= last => self.node(Node::Range(first, last)),
                _ => Some(NOTHING),
            },
            (ToRegex, [Value::String(word)], _) => word.iter().try_rfold(EMPTY_WORD, |rest, &character| {
                let first = self.node(Node::Range(character, character))?;
                self.concat(first, rest)
            }),
            (ReConcat, ..) => inner.iter().try_rfold(EMPTY_WORD, |rest, &first| self.concat(first, rest)),
            (ReUnion, ..) => self.union(inner),
            (ReInter, ..) => self.intersection(inner),
            (ReDiff, _, &[a, b]) => self.difference(a, b),
            (ReComp, _, &[a]) => self.complement(a),
            (ReStar, _, &[a]) => self.repeat(a, 0, None),
            (RePlus, _, &[a]) => self.repeat(a, 1, None),
            (ReOpt, _, &[a]) => self.repeat(a, 0, Some(1)),
            (RePower(count), _, &[a]) => self.repeat(a, count, Some(count)),
            (ReLoop(least, most), _, &[a]) => self.repeat(a, least, Some(most)),
            _ => None,
        }
    }

    fn has_empty_word(&self, language: Language) -> bool {
        self.nodes[language.0].1
    }

    fn node(&mut self, node: Node) -> Option<Language> {
        if let Some(&known) = self.numbers.get(&node) {
            return Some(known);
        }
        let has_empty_word = |part: &Language| self.has_empty_word(*part);
        let (is_nullable, width) = match &node {
            Node::Nothing | Node::Range(..) => (false, 0),
            Node::EmptyWord => (true, 0),
            Node::Concat(first, rest) => (has_empty_word(first) && has_empty_word(rest), 0),
            Node::Union(parts) => (parts.iter().any(has_empty_word), parts.len()),
            Node::Intersection(parts) => (parts.iter().all(has_empty_word), parts.len()),
            Node::Complement(inner) => (!has_empty_word(inner), 0),
            Node::Repeat(inner, least, _) => (*least == 0 || has_empty_word(inner), 0),
        };
        self.budget.pay_in_full(ENTRY_WORDS + 2 * width as u64)?;
        let language = Language(self.nodes.len());
        self.nodes.push((node.clone(), is_nullable));
        self.numbers.insert(node, language);
        Some(language)
    }

    fn concat(&mut self, first: Language, rest: Language) -> Option<Language> {
        match (first, rest) {
            (NOTHING, _) | (_, NOTHING) => Some(NOTHING),
            (EMPTY_WORD, other) | (other, EMPTY_WORD) => Some(other),
            _ => self.node(Node::Concat(first, rest)),
        }
    }

    fn union(&mut self, parts: &[Language]) -> Option<Language> {
        self.junction(parts, NOTHING, EVERYTHING)
    }

    fn intersection(&mut self, parts: &[Language]) -> Option<Language> {
        self.junction(parts, EVERYTHING, NOTHING)
    }

    /// A union or an intersection, as told by the language that changes nothing and the one that decides it.
    fn junction(&mut self, parts: &[Language], neutral: Language, decisive: Language) -> Option<Language> {
        let mut members = Vec::new();
        for part in parts.iter().filter(|&&part| part != neutral) {
            let inner = match (&self.nodes[part.0].0, neutral) {
                (Node::Union(inner), NOTHING) | (Node::Intersection(inner), EVERYTHING) => inner,
                _ => std::slice::from_ref(part),
            };
            self.budget.pay(inner.len() as u64)?;
            members.extend(inner);
        }
        self.budget.step(members.len());
        members.sort_unstable();
        members.dedup();
        match members[..] {
            [] => Some(neutral),
            [only] => Some(only),
            _ if members.contains(&decisive) => Some(decisive),
            _ if neutral == NOTHING => self.node(Node::Union(members)),
            _ => self.node(Node::Intersection(members)),
        }
    }

    fn complement(&mut self, language: Language) -> Option<Language> {
        match self.nodes[language.0].0 {
            Node::Complement(inner) => Some(inner),
            _ => self.node(Node::Complement(language)),
        }
    }

    fn difference(&mut self, a: Language, b: Language) -> Option<Language> {
        let outside = self.complement(b)?;
        self.intersection(&[a, outside])
    }

    fn repeat(&mut self, language: Language, least: u32, most: Option<u32>) -> Option<Language> {
        match most {
            Some(most) if most < least => Some(NOTHING),
            Some(0) => Some(EMPTY_WORD),
            _ => self.node(Node::Repeat(language, least, most)),
        }
    }

    fn derivative(&mut self, language: Language, character: u32) -> Option<Language> {
        self.budget.step(0);
        if let Some(&known) = self.derivatives.get(&(language, character)) {
            return (!self.budget.has_stopped).then_some(known);
        }
        let order = post_order([language], |part, needs| {
            let is_new = !self.derivatives.contains_key(&(part, character));
            match &self.nodes[part.0].0 {
                _ if !is_new => {}
                &Node::Concat(first, rest) if self.has_empty_word(first) => needs.extend([first, rest]),
                &(Node::Concat(inner, _) | Node::Complement(inner) | Node::Repeat(inner, ..)) => {
                    needs.push(inner)
                }
                Node::Union(parts) | Node::Intersection(parts) => needs.extend(parts),
                Node::Nothing | Node::EmptyWord | Node::Range(..) => {}
            }
            is_new
        });
        for part in order {
            self.budget.pay_in_full(ENTRY_WORDS)?;
            let derivative = self.derive(part, character)?;
            self.derivatives.insert((part, character), derivative);
        }
        Some(self.derivatives[&(language, character)])
    }

    /// The derivative of a language whose parts have theirs.
    fn derive(&mut self, language: Language, character: u32) -> Option<Language> {
        let known = |own: &Self, part: Language| own.derivatives[&(part, character)];
        let all =
            |own: &Self, parts: Vec<Language>| Vec::from_iter(parts.into_iter().map(|part| known(own, part)));
        match self.nodes[language.0].0.clone() {
            Node::Range(first, last) if (first..=last).contains(&character) => Some(EMPTY_WORD),
            Node::Nothing | Node::EmptyWord | Node::Range(..) => Some(NOTHING),
            Node::Concat(first, rest) => {
                let within_first = self.concat(known(self, first), rest)?;
                let within_rest = if self.has_empty_word(first) { known(self, rest) } else { NOTHING };
                self.union(&[within_first, within_rest])
            }
            Node::Union(parts) => self.union(&all(self, parts)),
            Node::Intersection(parts) => self.intersection(&all(self, parts)),
            Node::Complement(inner) => self.complement(known(self, inner)),
            Node::Repeat(inner, least, most) => {
                let others = self.repeat(inner, least.saturating_sub(1), most.map(|most| most - 1))?;
                self.concat(known(self, inner), others)
            }
        }
    }

    pub fn holds(&mut self, language: Language, word: &[u32]) -> Option<bool> {
        let rest = word.iter().try_fold(language, |rest, &character| self.derivative(rest, character))?;
        Some(self.has_empty_word(rest))
    }

    /// The shortest of the leftmost parts of `word` that are in the language, start no earlier than `from`, and
    /// have at least `least` characters.
    pub fn first_match(
        &mut self,
        language: Language,
        word: &[u32],
        from: usize,
        least: usize,
    ) -> Option<Option<Range<usize>>> {
        for start in from..=word.len() {
            let mut rest = language;
            for end in start..=word.len() {
                if self.has_empty_word(rest) && end - start >= least {
                    return Some(Some(start..end));
                }
                match word.get(end) {
                    Some(&character) if rest != NOTHING => rest = self.derivative(rest, character)?,
                    _ => break,
                }
            }
        }
        Some(None)
    }

    /// Whether no word is in just one of two languages. Characters that no range tells apart behave alike.
    pub fn are_equal(&mut self, a: Language, b: Language) -> Option<bool> {
        self.budget.pay(self.nodes.len() as u64)?;
        let mut characters = BTreeSet::from([0]);
        for (node, _) in &self.nodes {
            if let &Node::Range(first, last) = node {
                characters.extend([first, LAST_CHARACTER.min(last + 1)]);
            }
        }
        let mut pending = vec![(a, b)];
        let mut seen = FxHashSet::default();
        while let Some((a, b)) = pending.pop() {
            if self.has_empty_word(a) != self.has_empty_word(b) {
                return Some(false);
            }
            for &character in characters.iter().filter(|_| a != b) {
                let pair = (self.derivative(a, character)?, self.derivative(b, character)?);
                if seen.insert(pair) {
                    self.budget.pay_in_full(ENTRY_WORDS)?;
                    pending.push(pair);
                }
            }
        }
        Some(true)
    }
}
