//! Formulas over arrays that hold strings and sequences, around a planted model.
//!
//! The reference does not solve these theories, so the answer must be known beforehand. The constants get values
//! first, and each assertion then says something that the evaluator finds true of them.

mod terms;
mod values;

use caext_smtlib::{
    Evaluator, Interpretation, Model, Op, Operand, Script, Sort, SortKind, StringOp, Term, Terms, Value,
};

use crate::random::Features;
use crate::{Benchmark, Dice, entropy};

/// Makes terms over constants whose values it knows.
struct Planter<'a, 'b> {
    dice: &'a mut Dice<'b>,
    terms: &'a mut Terms,
    model: Model,
    /// The sorts of strings and sequences in use.
    words: Vec<Sort>,
    /// The constants, and at most one constant array of each sort.
    leaves: Vec<Term>,
    operators: Vec<StringOp>,
}

/// The operators that both Z3 and cvc5 read.
fn is_portable(op: StringOp) -> bool {
    use StringOp::*;
    !matches!(op, LastIndexOf | Power | Update | Reverse | ToLower | ToUpper | IndexOfRegex)
}

/// A satisfiable script that uses no more than `features`, which must have strings or sequences.
pub fn benchmark(dice: &mut Dice, features: Features) -> Benchmark {
    let mut terms = Terms::new();
    let mut planter = Planter::new(dice, &mut terms);
    planter.draw_words(features);
    // Solvers give up on these, so most scripts do without them.
    if !planter.dice.one_in(8) {
        use StringOp::*;
        planter.operators.retain(|op| !matches!(op, ReplaceAll | ReplaceRegex | ReplaceRegexAll));
    }
    planter.plant(features);
    let mut assertions = Vec::new();
    for _ in 0..1 + planter.dice.below(3) {
        planter.dice.next_block();
        assertions.extend(planter.fact());
    }
    let ties = planter.ties(&assertions);
    assertions.extend(ties);
    let description =
        "Facts about arrays of strings or sequences, which hold in a model that was chosen first.";
    let script = Script::asking(terms, &assertions);
    Benchmark {
        category: "random",
        ..Benchmark::constructed("strings".into(), script, description.into(), true)
    }
}

/// Every operator, on strings and on sequences as far as it has a name for them.
pub fn operators() -> Vec<Op> {
    let all = StringOp::ALL.iter().flat_map(|&op| [Op::String(op), Op::Sequence(op)]);
    all.filter(|op| !op.name().is_empty()).collect()
}

/// The script that one of `count` ground terms of `op` has another value than the evaluator gives it.
pub fn disagreement(op: Op, seed: u64, count: u64) -> Script {
    let mut terms = Terms::new();
    let mut claims = Vec::new();
    for number in 0..count {
        let term = ground_term(&mut Dice::new(&entropy(seed, number)), &mut terms, op);
        if let Some(value) = Evaluator::new(&terms, &Model::default()).value(term) {
            let value = terms.literal(terms.sort(term), &value);
            claims.push(terms.equal(term, value));
        }
    }
    // If the evaluator has no values, nobody can refute it.
    let all_hold = if claims.is_empty() { Term::FALSE } else { terms.and(&claims) };
    let some_fails = terms.not(all_hold);
    Script::asking(terms, &[some_fails])
}

/// A term without constants that applies `op` to small terms. A regular expression is put to some string.
fn ground_term(dice: &mut Dice, terms: &mut Terms, op: Op) -> Term {
    let mut planter = Planter::new(dice, terms);
    planter.operators.retain(|op| op.signature().1 == Operand::Regex);
    planter.draw_words(if let Op::String(_) = op { Features::STRINGS } else { Features::SEQUENCES });
    let word = planter.words[0];
    let term = planter.application(op.of_strings().unwrap_or(StringOp::Length), word, 3);
    if planter.terms.kind(planter.terms.sort(term)) != SortKind::Regex {
        return term;
    }
    let subject = planter.literal(word);
    terms.make(Op::String(StringOp::InRegex), &[subject, term])
}

impl<'a, 'b> Planter<'a, 'b> {
    fn new(dice: &'a mut Dice<'b>, terms: &'a mut Terms) -> Self {
        let operators = StringOp::ALL.iter().copied().filter(|&op| is_portable(op)).collect();
        Self { dice, terms, model: Model::default(), words: Vec::new(), leaves: Vec::new(), operators }
    }

    fn sort(&mut self, kind: SortKind) -> Sort {
        self.terms.try_sort(kind).expect("a small sort")
    }

    fn draw_words(&mut self, features: Features) {
        let has_strings = features.contains(Features::STRINGS);
        if !features.contains(Features::SEQUENCES) || (has_strings && !self.dice.one_in(2)) {
            let string = self.sort(SortKind::String);
            return self.words.push(string);
        }
        let kinds = [SortKind::Int, SortKind::Int, SortKind::Bool, SortKind::BitVec(2), SortKind::String];
        let kind = self.dice.pick(&kinds[..kinds.len() - usize::from(!has_strings)]);
        let element = self.sort(kind);
        let sequence = self.sort(SortKind::Sequence(element));
        self.words.push(sequence);
        self.words.extend((kind == SortKind::String).then_some(element));
    }

    /// Declares the constants, and gives them their values.
    fn plant(&mut self, features: Features) {
        let word = self.words[0];
        let (index, element) =
            self.dice.pick(&[(Sort::INT, word), (Sort::INT, word), (word, word), (word, Sort::INT)]);
        let array = self.terms.array_sort(index, element);
        let scalars =
            self.words.iter().copied().chain(self.terms.sequence_element(word)).chain([Sort::INT, word]);
        for (sort, number) in Vec::from_iter([array, array].into_iter().chain(scalars)).into_iter().zip(1..) {
            let symbol = self.terms.declare_function(
                &format!("{}{number}", if sort == array { "a" } else { "x" }),
                &[],
                sort,
            );
            let value = self.value(sort);
            self.model.set(symbol, Interpretation::Value(value));
            self.leaves.push(self.terms.make(Op::Apply(symbol), &[]));
        }
        if features.contains(Features::CONSTANTS) && self.dice.one_in(3) {
            let default = self.value(element);
            let default = self.terms.literal(element, &default);
            // Some solvers take no operator in a default, not even that of `(- 1)` or `(seq.unit 1)`.
            if !["(-", "(seq."].iter().any(|start| self.terms.term_text(default).starts_with(start)) {
                self.leaves.push(self.terms.const_array(array, default));
            }
        }
    }

    /// Equations that give most constants and cells of `facts` their values. With many unknowns, solvers time out.
    fn ties(&mut self, facts: &[Term]) -> Vec<Term> {
        let terms = &*self.terms;
        let mut unknowns = terms.subterms(facts);
        unknowns.retain(|&term| {
            (terms.is_constant(term) && !terms.is_array(term)) || terms.op(term) == Op::Select
        });
        self.dice.shuffle(&mut unknowns);
        let free = self.dice.pick(&[1, 2, 0, 3]);
        unknowns.into_iter().skip(free).filter_map(|term| self.value_of(term)).collect()
    }

    /// A formula that holds in the model, unless the term that was drawn has no value.
    fn fact(&mut self) -> Option<Term> {
        let array = self.terms.sort(self.leaves[0]);
        let sort = self.dice.pick(&[self.words[0], self.words[0], Sort::BOOL, Sort::BOOL, Sort::INT, array]);
        let depth = self.dice.pick(&[1, 2, 2, 2, 3]);
        let mut term = self.term(sort, depth);
        if sort == array || (sort != Sort::BOOL && self.dice.one_in(3)) {
            let other = self.term(sort, 1);
            term = self.terms.equal(term, other);
        }
        self.value_of(term)
    }

    /// The formula that `term` has the value which it has in the model.
    fn value_of(&mut self, term: Term) -> Option<Term> {
        Some(match Evaluator::new(self.terms, &self.model).value(term)? {
            Value::Bool(true) => term,
            Value::Bool(false) => self.terms.not(term),
            value => {
                let literal = self.terms.literal(self.terms.sort(term), &value);
                self.terms.equal(literal, term)
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::{Census, needs};

    #[test]
    fn scripts_keep_to_their_features_and_use_every_portable_operator() {
        let mut used = BTreeSet::new();
        for (number, features) in
            (0..3000).zip([Features::STRINGS, Features::SEQUENCES, Features::TEXT].into_iter().cycle())
        {
            let text = benchmark(&mut Dice::new(&entropy(1, number)), features).text();
            let script = Script::parse(&text).unwrap();
            assert!(features.contains(needs(&script) & (Features::TEXT | Features::CONSTANTS)), "{text}");
            used.extend(Census::of(&script).operators);
        }
        let is_expected =
            |op: &Op| op.of_strings().is_some_and(|own| is_portable(own) && !own.signature().0.is_empty());
        let missing =
            Vec::from_iter(operators().into_iter().filter(|op| is_expected(op) && !used.contains(op.name())));
        assert_eq!(missing, []);
    }
}
