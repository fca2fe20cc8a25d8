//! Rules for reads and stores at indices whose relation is known.

use caext_smtlib::{Op, Term, Terms};
use rustc_hash::FxHashMap;

use super::Rewrite;
use crate::base::{Fault, Run, Runs, number};
use crate::simplify::lower::Build;

/// An index as a base and a literal offset. Indices with one base are equal just if their offsets are.
fn address(terms: &Terms, index: Term) -> (Option<Term>, Option<Term>) {
    match (terms.op(index), terms.args(index)) {
        (Op::Literal(_), _) => (None, Some(index)),
        (Op::BvAdd, &[base, offset])
            if terms.value(offset).and_then(|value| value.as_bits()).is_some_and(|bits| !bits.is_zero()) =>
        {
            (Some(base), Some(offset))
        }
        (Op::Add, &[base, offset])
            if terms.value(offset).and_then(number::of_value).is_some_and(|n| !n.is_zero()) =>
        {
            (Some(base), Some(offset))
        }
        _ => (Some(index), None),
    }
}

/// Whether two terms differ in every model, as their spelling shows.
pub(crate) fn never_equal(terms: &Terms, a: Term, b: Term) -> bool {
    let (a, b) = (address(terms, a), address(terms, b));
    a.0 == b.0 && a.1 != b.1
}

impl Runs {
    /// The run that holds the store `top`.
    fn of(&mut self, terms: &Terms, top: Term) -> &Run {
        let chain = std::iter::successors(Some(top), |&store| terms.args(store).first().copied());
        let unplaced: Vec<Term> = chain
            .take_while(|term| terms.op(*term) == Op::Store && !self.run_of.contains_key(term))
            .collect();
        for store in unplaced.into_iter().rev() {
            let (below, (base, offset)) = (terms.args(store)[0], address(terms, terms.args(store)[1]));
            let extended = self
                .run_of
                .get(&below)
                .copied()
                .filter(|&n| self.runs[n].top == below && self.runs[n].base == base);
            let number = extended.unwrap_or_else(|| {
                self.runs.push(Run { base, below, top: store, stores: FxHashMap::default() });
                self.runs.len() - 1
            });
            self.runs[number].top = store;
            self.runs[number].stores.entry(offset).or_default().push(store);
            self.run_of.insert(store, number);
        }
        &self.runs[self.run_of[&top]]
    }
}

pub(super) const SELECT: &[Rewrite] = &[
    ("read-constant", |r, _, args| {
        r.under(Op::ConstArray(r.cx.terms.sort(args[0])), args[0]).map(|[default]| default)
    }),
    ("read-over-store", |r, op, args| {
        let (terms, mut array) = (&r.cx.terms, args[0]);
        let (base, offset) = address(terms, args[1]);
        while terms.op(array) == Op::Store {
            let run = r.cx.rewriting.runs.of(terms, array);
            if run.base != base && !(Fault::RewriteReadOverStore.is_on() && run.base.is_none()) {
                break;
            }
            let stores = run
                .stores
                .get(&offset)
                .map_or(&[][..], |stores| &stores[..stores.partition_point(|&store| store <= array)]);
            if let Some(&store) = stores.last() {
                return Some(terms.args(store)[2]);
            }
            array = run.below;
        }
        (array != args[0]).then(|| r.make(op, &[array, args[1]]))
    }),
];

pub(super) const STORE: &[Rewrite] = &[
    ("store-overwrites", |r, op, args| {
        let [below, _, _] = r.under(op, args[0]).filter(|inner| inner[1] == args[1])?;
        Some(r.make(op, &[below, args[1], args[2]]))
    }),
    ("store-guarded", |r, op, args| {
        let [condition, then, otherwise] = r.under(Op::Ite, args[2])?;
        let old = r.make(Op::Select, &args[..2]);
        (then == old || otherwise == old).then(|| {
            let [then, otherwise] = [then, otherwise].map(|element| {
                if element == old { args[0] } else { r.make(op, &[args[0], args[1], element]) }
            });
            r.make(Op::Ite, &[condition, then, otherwise])
        })
    }),
    ("store-idle", |r, _, args| {
        let is_default = r.under(Op::ConstArray(r.cx.terms.sort(args[0])), args[0]) == Some([args[2]]);
        (is_default || r.under(Op::Select, args[2]) == Some([args[0], args[1]])).then_some(args[0])
    }),
];
