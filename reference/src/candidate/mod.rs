//! One interpretation from the SAT solver. Theories read it, and cannot change it.
//!
//! The SAT solver gives values to the terms that have bits. A sort without bits, such as an array sort,
//! gets its values from the theory that settles it.

mod keys;
pub(crate) mod relevance;

use caext_smtlib::{Domain, Op, Sort, SortKind, Term, Terms, Universe, Value};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use keys::{Key, Keys};
pub(crate) use relevance::{Companion, Companions};

use crate::blast::Blaster;

/// The values that a theory gives to the relevant terms of one sort.
pub(crate) trait Valuation {
    fn value(&self, term: Term, keys: &Keys) -> Option<Value>;
}

pub(crate) struct Candidate<'a> {
    pub blaster: &'a Blaster,
    /// The formulas that are asserted or assumed.
    pub roots: &'a [Term],
    /// The terms that make the roots true. Only these need to obey the theories.
    pub relevant: Vec<Term>,
    /// How many guesses came just before, if another is allowed.
    pub guess: Option<u32>,
    /// A declared sort has just the elements that relevant terms denote, unless its size is given.
    pub universe: Universe,
    /// The number of the element that each relevant term of such a sort denotes.
    numbers: FxHashMap<Term, u32>,
    /// A term for each of those elements.
    elements: FxHashMap<(Sort, u32), Term>,
    /// The values of the relevant strings, sequences and regular expressions.
    strings: FxHashMap<Term, Value>,
    valuations: FxHashMap<Sort, Box<dyn Valuation>>,
    /// The sorts whose terms have no values, because their theory has objected.
    unsettled: FxHashSet<Sort>,
}

impl<'a> Candidate<'a> {
    pub fn new(
        terms: &Terms,
        blaster: &'a Blaster,
        companions: &Companions,
        roots: &'a [Term],
        guess: Option<u32>,
    ) -> Self {
        let mut candidate = Self {
            blaster,
            roots,
            relevant: companions.relevant(terms, blaster, roots),
            guess,
            universe: blaster.sizes().clone(),
            numbers: FxHashMap::default(),
            elements: FxHashMap::default(),
            strings: FxHashMap::default(),
            valuations: FxHashMap::default(),
            unsettled: FxHashSet::default(),
        };
        candidate.number_elements(terms);
        candidate.choose_strings(terms);
        candidate
    }

    fn number_elements(&mut self, terms: &Terms) {
        let mut numbers_of_codes = FxHashMap::default();
        for &term in &self.relevant {
            let sort = terms.sort(term);
            if !matches!(terms.kind(sort), SortKind::Declared(_)) || self.blaster.sizes().contains_key(&sort)
            {
                continue;
            }
            let size = self.universe.entry(sort).or_default();
            let number = *numbers_of_codes.entry((sort, self.blaster.value(terms, term))).or_insert(*size);
            if number == *size {
                *size += 1;
                self.elements.insert((sort, number), term);
            }
            self.numbers.insert(term, number);
        }
    }

    /// Gives each code that is no literal's the next value of its sort that is no literal.
    fn choose_strings(&mut self, terms: &Terms) {
        let mut chosen = FxHashMap::default();
        let mut sources = FxHashMap::default();
        for &term in self.relevant.iter().filter(|&&term| terms.is_of_strings(terms.sort(term))) {
            let sort = terms.sort(term);
            let unused = || {
                let (domain, taken) =
                    sources.entry(sort).or_insert_with(|| (Domain::new(terms, sort, &self.universe), 0));
                loop {
                    let value = domain.nth(*taken);
                    *taken += 1;
                    if !self.blaster.is_string_literal(sort, &value) {
                        return value;
                    }
                }
            };
            let value = match self.blaster.string_literal(terms, term) {
                Some(literal) => literal,
                None => chosen.entry((sort, self.blaster.value(terms, term))).or_insert_with(unused),
            };
            self.strings.insert(term, value.clone());
        }
    }

    /// The sorts of relevant terms that need a theory to settle them, parts first.
    pub fn sorts_without_bits(&self, terms: &Terms) -> Vec<Sort> {
        let sorts = self.relevant.iter().map(|&term| terms.sort(term));
        let mut sorts: Vec<Sort> = sorts.filter(|&sort| !self.blaster.has_bits(terms, sort)).collect();
        sorts.sort_unstable();
        sorts.dedup();
        if sorts.iter().any(|&sort| terms.is_datatype(sort)) {
            // A datatype is older than its fields. It holds more sorts than any part that does not hold it in turn.
            sorts.sort_by_cached_key(|&sort| terms.sorts_within([sort]).len());
        }
        sorts
    }

    /// Records how a theory has settled a sort. Only the search calls this, between theories.
    pub fn settle(&mut self, sort: Sort, valuation: Option<Box<dyn Valuation>>) {
        match valuation {
            Some(valuation) => drop(self.valuations.insert(sort, valuation)),
            None => drop(self.unsettled.insert(sort)),
        }
    }

    /// Whether `sort` is that of arrays which a datatype holds itself in, and which are yet to get values.
    pub fn awaits(&self, terms: &Terms, sort: Sort) -> bool {
        terms.is_within_recursion(sort)
            && !self.blaster.has_bits(terms, sort)
            && !self.valuations.contains_key(&sort)
    }

    pub fn has_values(&self, sort: Sort) -> bool {
        !self.unsettled.contains(&sort)
    }

    pub fn truth(&self, formula: Term) -> bool {
        self.blaster.truth(formula)
    }

    /// The value of a relevant term of a sort that has values.
    pub fn value(&self, terms: &Terms, keys: &Keys, term: Term) -> Value {
        if let Some(&number) = self.numbers.get(&term) {
            return Value::Element(number);
        }
        if let Some(string) = self.strings.get(&term) {
            return string.clone();
        }
        let given = self.valuations.get(&terms.sort(term)).and_then(|valuation| valuation.value(term, keys));
        given.unwrap_or_else(|| self.blaster.value(terms, term))
    }

    /// A relevant term that denotes this element of a declared sort.
    pub fn element(&self, sort: Sort, number: u32) -> Option<Term> {
        self.elements.get(&(sort, number)).copied()
    }

    pub fn domain(&self, terms: &Terms, sort: Sort) -> Domain {
        Domain::new(terms, sort, &self.universe)
    }

    /// The relevant terms whose operator is `wanted`.
    pub fn with_op(&self, terms: &Terms, wanted: impl Fn(Op) -> bool) -> Vec<Term> {
        self.relevant.iter().copied().filter(|&term| wanted(terms.op(term))).collect()
    }
}
