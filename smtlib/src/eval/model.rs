//! Models: what the symbols and declared sorts of a formula stand for.

use std::collections::BTreeMap;
use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::filling;
use crate::term::Domains;
use crate::{Evaluator, Op, Sort, Symbol, Term, Terms, Universe, Value};

/// What a symbol stands for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Interpretation {
    Value(Value),
    /// Results by arguments, and the result elsewhere if it is known.
    Table(BTreeMap<Vec<Value>, Value>, Option<Value>),
    /// Bound variables, and a term over them.
    Definition(Vec<Term>, Term),
}

/// Whether a model satisfies a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Validity {
    Valid,
    /// The assertion at this position is false.
    Invalid(usize),
    Undecided,
}

/// A model. It may be partial: a symbol that it leaves out has no known value.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub(super) symbols: FxHashMap<Symbol, Interpretation>,
    pub universe: Universe,
    /// Declared sorts that may have more elements than `universe` says.
    pub(crate) open_sorts: Vec<Sort>,
    /// The symbols of which the model says something that could not be read. They are no gaps to fill.
    pub(crate) unreadable: FxHashSet<Symbol>,
    /// For a symbol without an interpretation, the values that are listed, by arguments and then indices.
    pub(crate) cells: FxHashMap<Symbol, BTreeMap<Vec<Value>, Value>>,
    /// Values that are listed for other terms. No way of filling the gaps may contradict them.
    pub(crate) facts: FxHashMap<Term, Value>,
    /// Constants for the arrays that the model only names. They are gaps.
    pub(crate) abstract_arrays: Vec<Symbol>,
    /// A term whose listed value contradicts the rest of the model.
    pub(crate) contradicted: Option<Term>,
}

impl Model {
    pub fn set(&mut self, symbol: Symbol, interpretation: Interpretation) {
        self.symbols.insert(symbol, interpretation);
    }

    /// Takes away what a symbol stands for.
    #[doc(hidden)]
    pub fn unset(&mut self, symbol: Symbol) -> Option<Interpretation> {
        self.symbols.remove(&symbol)
    }

    pub fn get(&self, symbol: Symbol) -> Option<&Interpretation> {
        self.symbols.get(&symbol)
    }

    /// Whether the model says something of the symbol that could not be read.
    #[doc(hidden)]
    pub fn cannot_read(&self, symbol: Symbol) -> bool {
        self.unreadable.contains(&symbol)
    }

    /// A term whose listed value contradicts the rest of the model, which is then a model of nothing.
    #[doc(hidden)]
    pub fn contradicted(&self) -> Option<Term> {
        self.contradicted
    }

    /// The arrays that the model only names, if nothing else that it says, read or not, can constrain them.
    #[doc(hidden)]
    pub fn free_arrays(&self) -> &[Symbol] {
        if self.facts.is_empty() && self.unreadable.is_empty() { &self.abstract_arrays } else { &[] }
    }

    /// The part of the model that is about `symbols`.
    #[doc(hidden)]
    #[must_use]
    pub fn restricted_to(&self, symbols: &[Symbol]) -> Self {
        let known = symbols.iter().filter_map(|&symbol| Some((symbol, self.get(symbol)?.clone())));
        Self { symbols: known.collect(), universe: self.universe.clone(), ..Self::default() }
    }

    /// Gives each of `symbols` the first value of its sort wherever it has none. A symbol whose definition
    /// could not be read stays unknown.
    pub fn complete(&mut self, terms: &Terms, symbols: &[Symbol]) {
        let mut domains = Domains::new(terms, &self.universe);
        for &symbol in symbols.iter().filter(|symbol| !self.unreadable.contains(symbol)) {
            let mut first = || domains.of(terms.result(symbol)).nth(0);
            let arity = terms.parameters(symbol).len();
            let blank = || {
                let mut rows = BTreeMap::new();
                for (path, value) in self.cells.get(&symbol).into_iter().flatten() {
                    let row = rows.entry(path[..arity].to_vec()).or_insert_with(&mut first);
                    *row = with_cell(row, &path[arity..], value);
                }
                match arity {
                    0 => Interpretation::Value(rows.into_values().next().unwrap_or_else(&mut first)),
                    _ => Interpretation::Table(rows, None),
                }
            };
            if let Interpretation::Table(_, default @ None) = self.symbols.entry(symbol).or_insert_with(blank)
            {
                *default = Some(first());
            }
        }
    }

    /// Whether the interpretations alone give each term of the `facts` its listed value.
    fn keeps_facts(&mut self, terms: &Terms, deadline: Option<Instant>) -> bool {
        let facts = std::mem::take(&mut self.facts);
        let mut evaluator = Evaluator::new(terms, self).until(deadline);
        let is_kept = facts.iter().all(|(&term, value)| evaluator.value(term).as_ref() == Some(value));
        self.facts = facts;
        is_kept
    }

    /// Judges the model. It is valid if one way of filling its gaps makes every assertion true, and
    /// invalid only if an assertion is false however they are filled. Recursive definitions are taken to have a
    /// solution. A model that contradicts itself fails on the first assertion.
    pub fn check(&self, terms: &Terms, assertions: &[Term], deadline: Option<Instant>) -> Validity {
        self.check_and_complete(terms, assertions, deadline).0
    }

    /// As [`Model::check`], and gives the model with its gaps filled.
    #[doc(hidden)]
    pub fn check_and_complete(
        &self,
        terms: &Terms,
        assertions: &[Term],
        deadline: Option<Instant>,
    ) -> (Validity, Self) {
        const MOST_OPEN_SORTS: usize = 4;
        if self.contradicted.is_some() && !assertions.is_empty() {
            return (Validity::Invalid(0), self.clone());
        }
        let granted = |&formula: &Term| if terms.is_solvability(formula) { Term::TRUE } else { formula };
        let assertions = &Vec::from_iter(assertions.iter().map(granted))[..];
        let mut symbols =
            terms.open_symbols_in(&[assertions, &Vec::from_iter(self.facts.keys().copied())].concat());
        symbols.retain(|&symbol| !terms.is_opaque(symbol));
        symbols.extend(&self.abstract_arrays);
        let open = &self.open_sorts[..self.open_sorts.len().min(MOST_OPEN_SORTS)];
        let mut verdicts = Vec::new();
        for enlarged in 0..1usize << open.len() {
            let mut model = self.clone();
            for (n, sort) in open.iter().enumerate() {
                *model.universe.entry(*sort).or_insert(1) += (enlarged >> n & 1) as u32;
            }
            let as_given = Evaluator::new(terms, &model).until(deadline).check(assertions);
            let holds = model.fill_gaps(terms, &symbols, assertions, as_given, deadline);
            if holds && model.keeps_facts(terms, deadline) {
                return (Validity::Valid, model);
            }
            verdicts.push((if holds { Validity::Undecided } else { as_given }, model));
        }
        let all_tried = self.open_sorts.is_empty()
            || (self.open_sorts.len() <= MOST_OPEN_SORTS && !can_count_elements(terms, assertions));
        let refuted = all_tried && verdicts.iter().all(|(verdict, _)| *verdict != Validity::Undecided);
        let (verdict, model) = verdicts.swap_remove(0);
        (if refuted { verdict } else { Validity::Undecided }, model)
    }

    /// Completes the model, and returns whether the assertions hold then. `as_given` is its verdict before.
    fn fill_gaps(
        &mut self,
        terms: &Terms,
        symbols: &[Symbol],
        assertions: &[Term],
        as_given: Validity,
        deadline: Option<Instant>,
    ) -> bool {
        let (unspecified, declared): (Vec<Symbol>, Vec<Symbol>) =
            symbols.iter().partition(|&&symbol| terms.unspecified_op(symbol).is_some());
        self.complete(terms, &declared);
        let open = (as_given == Validity::Undecided && !unspecified.is_empty()).then(|| self.clone());
        self.complete(terms, &unspecified);
        if as_given != Validity::Undecided {
            return as_given == Validity::Valid;
        }
        if Evaluator::new(terms, self).until(deadline).check(assertions) == Validity::Valid {
            return true;
        }
        let Some(filled) = open.and_then(|open| filling::fill(terms, open, assertions, deadline)) else {
            return false;
        };
        *self = filled;
        self.complete(terms, &unspecified);
        true
    }
}

/// `value` with `element` at these nested indices.
fn with_cell(value: &Value, indices: &[Value], element: &Value) -> Value {
    match (value.as_array(), indices) {
        (Some(array), [index, rest @ ..]) => {
            Value::Array(array.store(index.clone(), with_cell(array.select(index), rest, element)))
        }
        _ => element.clone(),
    }
}

/// Whether a formula can tell one unnamed element of a declared sort from several.
fn can_count_elements(terms: &Terms, assertions: &[Term]) -> bool {
    let assertions = &terms.with_recursive_bodies(assertions);
    let holds_array =
        |sort| terms.sorts_within([sort]).into_iter().any(|part| terms.array_parts(part).is_some());
    let array_index = |sort| terms.array_parts(sort).is_some_and(|(index, _)| holds_array(index));
    terms.sorts_in(assertions).into_iter().any(array_index)
        || terms.subterms(assertions).into_iter().any(|term| matches!(terms.op(term), Op::Bound(_)))
}
