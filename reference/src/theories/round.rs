//! What a theory works with while it examines one candidate.

use caext_smtlib::{Domain, Op, Sort, Term, Value};
use rustc_hash::FxHashMap;

use crate::base::{Context, Lemma, Rule};
use crate::candidate::{Candidate, Companion, Key, Keys};

/// What a theory would like the next candidate to look like. Wishes about terms without bits are ignored.
pub(crate) enum Wish {
    Keep(Term),
    Value(Term, Value),
    Same(Term, Term),
}

/// What the theories have to say against a candidate.
#[derive(Default)]
pub(crate) struct Objections {
    pub lemmas: Vec<Lemma>,
    /// Terms whose circuits were put off, and are now needed.
    pub circuits: Vec<Term>,
    /// They count only if there is no lemma and no circuit.
    pub wishes: Vec<Wish>,
    /// The terms that lemmas and wishes bring in, and when they matter.
    pub companions: Vec<Companion>,
}

impl Objections {
    pub fn count(&self) -> usize {
        self.lemmas.len() + self.circuits.len() + self.wishes.len()
    }
}

/// What is worked out once for a candidate, and shared by all theories.
#[derive(Default)]
pub(crate) struct Scratch {
    keys: Keys,
    /// Constants for those elements of declared sorts that no relevant term denotes.
    spare_elements: FxHashMap<(Sort, u32), Term>,
}

impl Scratch {
    /// For when the terms of some sort have got other values.
    pub fn forget_values(&mut self) {
        self.keys.forget_terms();
    }
}

pub(crate) struct Round<'a> {
    pub cx: &'a mut Context,
    pub candidate: &'a Candidate<'a>,
    pub objections: &'a mut Objections,
    pub scratch: &'a mut Scratch,
}

impl Round<'_> {
    /// The relevant terms whose operator is `wanted`.
    pub fn with_op(&self, wanted: impl Fn(Op) -> bool) -> Vec<Term> {
        self.candidate.with_op(&self.cx.terms, wanted)
    }

    pub fn truth(&self, formula: Term) -> bool {
        self.candidate.truth(formula)
    }

    /// The key of a relevant term of a sort that has values.
    pub fn key(&mut self, term: Term) -> Key {
        if let Some(key) = self.scratch.keys.of(term) {
            return key;
        }
        let value = self.value(term);
        self.scratch.keys.add(term, self.cx.terms.sort(term), value)
    }

    pub fn value_of(&self, key: Key) -> &Value {
        self.scratch.keys.value(key)
    }

    pub fn value(&self, term: Term) -> Value {
        match self.scratch.keys.of(term) {
            Some(key) => self.value_of(key).clone(),
            None => self.candidate.value(&self.cx.terms, &self.scratch.keys, term),
        }
    }

    pub fn has_bits(&self, sort: Sort) -> bool {
        self.candidate.blaster.has_bits(&self.cx.terms, sort)
    }

    pub fn domain(&self, sort: Sort) -> Domain {
        self.candidate.domain(&self.cx.terms, sort)
    }

    /// A term that has `value` in this candidate. Elements have no literals, so relevant terms stand
    /// for them.
    pub fn term_for(&mut self, sort: Sort, value: &Value) -> Term {
        match (value, self.cx.terms.array_parts(sort)) {
            (Value::Array(array), Some((index_sort, element_sort))) => {
                let default = self.term_for(element_sort, array.default());
                let mut term = self.cx.terms.const_array(sort, default);
                for (index, element) in array.exceptions() {
                    let index = self.term_for(index_sort, index);
                    let element = self.term_for(element_sort, element);
                    term = self.cx.terms.store(term, index, element);
                }
                term
            }
            (Value::Datatype(data), _) => {
                let constructor = self.cx.terms.constructors(sort)[data.position() as usize];
                let sorts = self.cx.terms.fields(constructor).to_vec();
                let fields: Vec<Term> = sorts
                    .into_iter()
                    .zip(data.fields())
                    .map(|(sort, field)| self.term_for(sort, field))
                    .collect();
                self.cx.terms.make(Op::Construct(constructor), &fields)
            }
            (&Value::Element(number), _) if !self.candidate.blaster.sizes().contains_key(&sort) => {
                let spare = self.scratch.spare_elements.entry((sort, number));
                let declare = || *spare.or_insert_with(|| self.cx.terms.declare("some", sort));
                self.candidate.element(sort, number).unwrap_or_else(declare)
            }
            _ => self.cx.terms.literal(sort, value),
        }
    }

    /// The literal `left = right`, for a lemma.
    pub fn equal(&mut self, left: Term, right: Term) -> Term {
        let equality = self.cx.equal(left, right);
        self.link(equality, true);
        equality
    }

    /// The literal `left != right` for a lemma, unless they are one term. Terms without bits may have equal
    /// values while their equality is false; their theory must then see it, so it matters when false too.
    pub fn different(&mut self, left: Term, right: Term) -> Option<Term> {
        if left == right {
            return None;
        }
        let equality = self.equal(left, right);
        self.link(equality, false);
        Some(self.cx.terms.not(equality))
    }

    fn link(&mut self, equality: Term, truth: bool) {
        let terms = &self.cx.terms;
        if !self.has_bits(terms.sort(terms.args(equality)[0])) {
            self.objections.companions.push(Companion::Link { equality, truth });
        }
    }

    pub fn object(&mut self, lemma: Lemma) {
        self.objections.lemmas.push(lemma);
    }

    /// Gives the lemma that `formula` is valid, and makes it relevant whenever `term` is.
    pub fn define(&mut self, rule: Rule, term: Term, formula: Term) {
        self.bring_in(term, true, formula);
        if self.cx.terms.sort(term) == Sort::BOOL {
            self.bring_in(term, false, formula);
        }
        self.object(Lemma::new(rule, vec![formula]));
    }

    /// From now on, `companion` is relevant whenever `term` is and has this truth value.
    pub fn bring_in(&mut self, term: Term, truth: bool, companion: Term) {
        self.objections.companions.push(Companion::Of { term, truth, companion });
    }
}
