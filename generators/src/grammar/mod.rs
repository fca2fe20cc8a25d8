//! Enumerates the formulas of a grammar, smallest first, as ET does.
//!
//! A grammar is read from a script: its leaves are the constants and values in the assertions, and its rules
//! are the operators there, each with the sorts that it is used at. Formulas are counted and not stored, so the
//! n-th is made at once, and shards need share nothing.

mod built_in;

use caext_smtlib::{Command, Op, Script, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic;
pub use built_in::{BUILT_IN, BuiltIn};

/// With `not` and `and` alone there are more than 2^64 formulas up to this size.
const LARGEST: usize = 48;

/// A number for each size of term, or `u64::MAX` where it is larger.
type BySize = [u64; LARGEST + 1];

struct Rule {
    head: Head,
    args: Vec<Sort>,
    /// At position k, the ways to choose the arguments from the k-th on, by their total size.
    ways: Vec<BySize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Head {
    Leaf(Term),
    Op(Op),
}

pub struct Grammar {
    terms: Terms,
    /// By the sort that they give.
    rules: FxHashMap<Sort, Vec<Rule>>,
    counts: FxHashMap<Sort, BySize>,
}

impl Grammar {
    /// The grammar of a script, with `not` and `and` added; none if it has no formula without binders.
    pub fn of(script: &Script) -> Option<Self> {
        let terms = &script.terms;
        let stated = script.commands.iter().filter(|command| matches!(command, Command::Assert(..)));
        let mut used = terms.subterms(&Vec::from_iter(stated.flat_map(Command::terms).copied()));
        used.retain(|&term| !terms.op(term).is_binder() && !matches!(terms.op(term), Op::Bound(_)));
        used.retain(|&term| !terms.is_solvability(term));
        let connectives = [(Op::Not, 1), (Op::And, 2)]
            .map(|(op, arity)| (Sort::BOOL, Head::Op(op), vec![Sort::BOOL; arity]));

        let mut this =
            Self { terms: terms.clone(), rules: FxHashMap::default(), counts: FxHashMap::default() };
        let mut seen = FxHashSet::default();
        for (sort, head, args) in used.into_iter().map(|term| rule_of(terms, term)).chain(connectives) {
            if seen.insert((head, args.clone())) {
                let ways = vec![[0; LARGEST + 1]; args.len() + 1];
                this.rules.entry(sort).or_default().push(Rule { head, args, ways });
            }
        }
        (1..=LARGEST).for_each(|size| this.count(size));
        this.counts[&Sort::BOOL].iter().any(|&count| count > 0).then_some(this)
    }

    /// Counts the terms of `size`, from the counts of the smaller ones.
    fn count(&mut self, size: usize) {
        let below = size - 1;
        for (&sort, rules) in &mut self.rules {
            let mut total = 0u64;
            for Rule { args, ways, .. } in rules {
                ways[args.len()][0] = 1;
                for (position, arg) in args.iter().enumerate().rev() {
                    let Some(counts) = self.counts.get(arg) else { continue };
                    let splits =
                        (1..=below).map(|own| counts[own].saturating_mul(ways[position + 1][below - own]));
                    ways[position][below] = splits.fold(0, u64::saturating_add);
                }
                total = total.saturating_add(ways[0][below]);
            }
            self.counts.entry(sort).or_insert([0; LARGEST + 1])[size] = total;
        }
    }

    /// The script that asserts the formula at this position, from 0. After the last size it starts again.
    pub fn nth(&self, number: u64) -> Script {
        let counts = &self.counts[&Sort::BOOL];
        let total = counts.iter().copied().fold(0, u64::saturating_add);
        let (size, rank) = locate(number % total, counts.iter().copied());
        let mut terms = self.terms.clone();
        let formula = self.build(&mut terms, Sort::BOOL, size, rank);
        logic::fitting(Script::asking(terms, &[formula]))
    }

    /// The term at `rank` among those of its sort and size. It recurses no deeper than [`LARGEST`].
    fn build(&self, terms: &mut Terms, sort: Sort, size: usize, rank: u64) -> Term {
        let rules = &self.rules[&sort];
        let mut left = size - 1;
        let (chosen, mut rank) = locate(rank, rules.iter().map(|rule| rule.ways[0][left]));
        let Rule { head, args: sorts, ways } = &rules[chosen];
        let mut args = Vec::new();
        for (sort, later) in sorts.iter().zip(&ways[1..]) {
            let counts = &self.counts[sort];
            let (own, within) =
                locate(rank, (0..=left).map(|own| counts[own].saturating_mul(later[left - own])));
            left -= own;
            args.push(self.build(terms, *sort, own, within / later[left]));
            rank = within % later[left];
        }
        match *head {
            Head::Leaf(term) => term,
            Head::Op(op) => terms.make(op, &args),
        }
    }
}

/// The sort, the head and the arguments' sorts. A constant array of a value is a leaf, since some solvers take
/// no other; operators of any arity get two arguments.
fn rule_of(terms: &Terms, term: Term) -> (Sort, Head, Vec<Sort>) {
    let (sort, op, args) = (terms.sort(term), terms.op(term), terms.args(term));
    let args = match (op, args) {
        (_, []) => return (sort, Head::Leaf(term), Vec::new()),
        (Op::ConstArray(_), &[default]) if terms.value(default).is_some() => {
            return (sort, Head::Leaf(term), Vec::new());
        }
        (Op::And | Op::Or | Op::Add | Op::Distinct, [_, _, ..]) => &args[..2],
        _ => args,
    };
    (sort, Head::Op(op), args.iter().map(|&arg| terms.sort(arg)).collect())
}

/// Which of some consecutive blocks holds `rank`, and the rank within it.
fn locate(mut rank: u64, lengths: impl Iterator<Item = u64>) -> (usize, u64) {
    for (position, length) in lengths.enumerate() {
        if rank < length {
            return (position, rank);
        }
        rank -= length;
    }
    unreachable!("a rank below the sum of the lengths")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn formulas(text: &str, count: u64) -> Vec<String> {
        let grammar = Grammar::of(&Script::parse(text).unwrap()).unwrap();
        let scripts = (0..count).map(|number| grammar.nth(number));
        scripts.map(|script| script.terms.term_text(script.roots()[0])).collect()
    }

    #[test]
    fn all_formulas_come_in_the_order_of_their_size() {
        let expected = ["(< x x)", "(< x 1)", "(< 1 x)", "(< 1 1)", "(< x (- x))", "(< x (- 1))"];
        let made = formulas("(declare-const x Int) (assert (< (- x) 1))", 17);
        assert_eq!(made[..6], expected);
        // Size 4 has eight comparisons and four negations.
        assert_eq!((&made[12][..], &made[16][..]), ("(not (< x x))", "(< x (- (- x)))"));
    }

    #[test]
    fn no_formula_comes_twice_and_the_last_can_be_made() {
        for entry in &BUILT_IN {
            let grammar = entry.grammar();
            let texts = FxHashSet::from_iter(
                (0..500).chain([u64::MAX - 1]).map(|number| grammar.nth(number).to_string()),
            );
            assert_eq!(texts.len(), 501, "{}", entry.name);
            assert!(texts.iter().all(|text| Script::parse(text).is_ok()), "{}", entry.name);
        }
    }

    #[test]
    fn a_script_without_plain_formulas_is_no_grammar() {
        assert!(Grammar::of(&Script::parse("(assert (forall ((x Int)) (< x x)))").unwrap()).is_none());
    }
}
