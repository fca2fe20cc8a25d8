//! One interpretation from the SAT solver, as the theories see it, and their objections to it.

use std::collections::BTreeMap;

use caext_smtlib::{Domain, Interpretation, Model, Op, Sort, SortKind, Term, Universe, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::arrays::{self, Contents};
use crate::blast::Blaster;
use crate::context::{Context, Lemma, Step};
use crate::guess::Wish;
use crate::relevance::Companions;
use crate::{arithmetic, distinct, functions, quantifiers};

/// Stands for a value within one candidate. Terms of one sort are equal when their keys are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Key(u32);

pub(crate) enum Objection {
    Lemmas(Vec<Lemma>),
    Wishes(Vec<Wish>),
}

pub(crate) struct Candidate<'a> {
    pub cx: &'a mut Context,
    pub blaster: &'a mut Blaster,
    pub companions: &'a mut Companions,
    pub roots: &'a [Term],
    pub relevant: Vec<Term>,
    /// How many guesses came just before, if another is allowed.
    pub guess: Option<u32>,
    pub has_universals: bool,
    pub lemmas: Vec<Lemma>,
    pub wishes: Vec<Wish>,
    /// A declared sort has just the elements that relevant terms denote, unless its size is given.
    pub universe: Universe,
    pub contents: Contents,
    /// The array sorts whose terms have no values, because their check has not passed.
    pub unsettled: FxHashSet<Sort>,
    elements: FxHashMap<(Sort, u32), Term>,
    keys: FxHashMap<Term, Key>,
    values: Vec<Value>,
    value_keys: FxHashMap<(Sort, Value), Key>,
}

impl<'a> Candidate<'a> {
    pub fn new(
        cx: &'a mut Context,
        blaster: &'a mut Blaster,
        companions: &'a mut Companions,
        roots: &'a [Term],
        guess: Option<u32>,
    ) -> Self {
        let (relevant, universe) = (companions.relevant(&cx.terms, blaster, roots), blaster.sizes().clone());
        let (lemmas, wishes, contents, unsettled, elements, keys, values, value_keys) = Default::default();
        Self {
            cx,
            blaster,
            companions,
            roots,
            relevant,
            guess,
            has_universals: false,
            lemmas,
            wishes,
            universe,
            contents,
            unsettled,
            elements,
            keys,
            values,
            value_keys,
        }
    }

    /// A model of the roots, or what is wrong with the candidate.
    pub fn examine(mut self) -> Step<Result<Model, Objection>> {
        self.number_elements();
        self.note_values();
        let universals = quantifiers::witness(&mut self)?;
        self.has_universals = !universals.is_empty();
        distinct::check(&mut self)?;
        arithmetic::check(&mut self);
        arrays::check(&mut self)?;
        functions::check(&mut self);
        if self.lemmas.is_empty() && self.wishes.is_empty() {
            let mut model = self.model();
            if quantifiers::instantiate(&mut self, &mut model, &universals)? {
                return Ok(Ok(model));
            }
        }
        let only_wishes = self.lemmas.is_empty() && !self.wishes.is_empty();
        Ok(Err(if only_wishes { Objection::Wishes(self.wishes) } else { Objection::Lemmas(self.lemmas) }))
    }

    /// The relevant terms whose operator is `wanted`.
    pub fn with_op(&self, wanted: impl Fn(Op) -> bool) -> Vec<Term> {
        self.relevant.iter().copied().filter(|&term| wanted(self.cx.terms.op(term))).collect()
    }

    fn number_elements(&mut self) {
        let mut numbers = FxHashMap::default();
        for position in 0..self.relevant.len() {
            let (term, terms) = (self.relevant[position], &self.cx.terms);
            let sort = terms.sort(term);
            if matches!(terms.kind(sort), SortKind::Declared(_)) && !self.blaster.sizes().contains_key(&sort)
            {
                let number = *numbers.entry((sort, self.blaster.value(terms, term))).or_insert_with(|| {
                    let size = self.universe.entry(sort).or_default();
                    self.elements.insert((sort, *size), term);
                    std::mem::replace(size, *size + 1)
                });
                let key = self.intern(sort, Value::Element(number));
                self.keys.insert(term, key);
            }
        }
    }

    fn note_values(&mut self) {
        if !self.cx.options.trace {
            return;
        }
        self.cx.note(|_| "Interp: a candidate".into());
        for term in self.with_op(|op| matches!(op, Op::Apply(_) | Op::Select)) {
            if !self.cx.terms.is_array(term) {
                let value = self.value(term);
                self.cx.note(|terms| {
                    format!("  {} = {}", terms.term_text(term), terms.value_text(terms.sort(term), &value))
                });
            }
        }
    }

    /// The sort is part of the key, since arrays of different sorts can compare as equal.
    fn intern(&mut self, sort: Sort, value: Value) -> Key {
        *self.value_keys.entry((sort, value)).or_insert_with_key(|(_, value)| {
            self.values.push(value.clone());
            Key(self.values.len() as u32 - 1)
        })
    }

    /// The key of a relevant term of a sort that is not unsettled.
    pub fn key(&mut self, term: Term) -> Key {
        if let Some(&key) = self.keys.get(&term) {
            return key;
        }
        let value = self.contents.value(term, &self.values);
        let value = value.unwrap_or_else(|| self.blaster.value(&self.cx.terms, term));
        let key = self.intern(self.cx.terms.sort(term), value);
        self.keys.insert(term, key);
        key
    }

    pub fn value_of(&self, key: Key) -> &Value {
        key.resolve(&self.values)
    }

    pub fn value(&mut self, term: Term) -> Value {
        self.contents.value(term, &self.values).unwrap_or_else(|| {
            let key = self.key(term);
            self.value_of(key).clone()
        })
    }

    pub fn domain(&self, sort: Sort) -> Domain {
        Domain::new(&self.cx.terms, sort, &self.universe)
    }

    /// A term that has `value` in this candidate. Elements have no literals, so relevant terms stand
    /// for them.
    pub fn term_for(&mut self, sort: Sort, value: &Value) -> Term {
        match (value, self.cx.terms.array_parts(sort)) {
            (Value::Array(array), Some((index, element))) => {
                let default = self.term_for(element, array.default());
                let constant = self.cx.terms.const_array(sort, default);
                array.exceptions().iter().fold(constant, |base, (i, e)| {
                    let (i, e) = (self.term_for(index, i), self.term_for(element, e));
                    self.cx.terms.store(base, i, e)
                })
            }
            (Value::Element(n), _) if !self.blaster.sizes().contains_key(&sort) => {
                *self.elements.entry((sort, *n)).or_insert_with(|| self.cx.terms.declare("some", sort))
            }
            _ => self.cx.terms.literal(sort, value),
        }
    }

    /// The literal `left = right`, for a lemma.
    pub fn equal(&mut self, left: Term, right: Term) -> Term {
        let equality = self.cx.equal(left, right);
        if self.cx.terms.is_array(left) {
            self.companions.link(equality, true);
        }
        equality
    }

    /// The literal `left != right` for a lemma, unless they are one term. Arrays may have equal
    /// values while their equality is false; it then needs a witness, so it matters when false too.
    pub fn different(&mut self, left: Term, right: Term) -> Option<Term> {
        let equality = (left != right).then(|| self.equal(left, right))?;
        if self.cx.terms.is_array(left) {
            self.companions.link(equality, false);
        }
        Some(self.cx.terms.not(equality))
    }

    fn model(&mut self) -> Model {
        let mut model = Model::default();
        let mut tables = BTreeMap::<_, BTreeMap<_, _>>::new();
        for term in self.with_op(|op| matches!(op, Op::Apply(_))) {
            let Op::Apply(symbol) = self.cx.terms.op(term) else { continue };
            let args: Vec<Value> =
                self.cx.terms.args(term).to_vec().into_iter().map(|arg| self.value(arg)).collect();
            let value = self.value(term);
            if args.is_empty() {
                model.set(symbol, Interpretation::Value(value));
            } else {
                tables.entry(symbol).or_default().insert(args, value);
            }
        }
        tables.into_iter().for_each(|(symbol, rows)| model.set(symbol, Interpretation::Table(rows, None)));
        model.universe = self.universe.clone();
        model
    }
}

impl Key {
    pub fn resolve(self, values: &[Value]) -> &Value {
        &values[self.0 as usize]
    }
}
