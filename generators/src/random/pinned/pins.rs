//! Values for the symbols of some terms, and the *ties*: formulas that leave the symbols no other values.
//!
//! The invariant on which every answer rests is this: the ties have a model, and a term that the evaluator
//! gives a value under the pins has that value in all their models. So a function has only the rows that are
//! tied, and unspecified results have none. The arrays of a sort are built on constant arrays, or else all on
//! one *base*, which is tied at each index that a term names.

use std::collections::BTreeMap;

use caext_smtlib::{
    ArrayValue, Domain, Evaluator, Interpretation, Model, Op, Sort, SortKind, Symbol, Term, Terms, Value,
};
use rustc_hash::FxHashSet;

use super::signatures::orders;
use crate::random::Maker;
use crate::random::words::equal_by_cases;

/// The evaluator's steps under the binders of one term.
const FUEL: u64 = 20_000;

/// How a term is held to its value.
#[derive(Clone, Copy, Default)]
pub(super) enum Tie {
    /// By equations, which a solver solves, substitutes and folds.
    #[default]
    Equation,
    /// From above and below, where the sort has an order.
    Bounds,
    /// By two clauses that take a step of resolution.
    Cases,
}

#[derive(Clone, Default)]
pub(super) struct Pins {
    model: Model,
    seen: FxHashSet<Term>,
    /// The terms that have been seen, by sort and in order. A constant often takes the value of one.
    earlier: BTreeMap<Sort, Vec<Term>>,
    bases: BTreeMap<Sort, Term>,
    /// The way in which most ties are made.
    pub usual: Tie,
    /// The ties that are yet to be asserted.
    pub ties: Vec<Term>,
}

impl Pins {
    pub fn value(&self, terms: &Terms, term: Term) -> Option<Value> {
        Evaluator::new(terms, &self.model).with_fuel(FUEL).value(term)
    }

    /// Pins all that `root` depends on, and that is not pinned yet.
    pub fn pin(&mut self, maker: &mut Maker, root: Term) {
        if maker.terms.op(root) == Op::Distinct && maker.terms.args(root).len() > 3 {
            self.pin_apart(maker, root);
        }
        for term in maker.terms.reachable(&[root], |term| !self.seen.contains(&term)) {
            if !maker.terms.free(term).is_empty() || !self.seen.insert(term) {
                continue;
            }
            match maker.terms.op(term) {
                Op::Apply(_) if maker.terms.is_constant(term) => self.pin_constant(maker, term),
                Op::Apply(function) => _ = self.pin_row(maker, function, term),
                Op::Select | Op::Store => _ = self.pin_cell(maker, term),
                _ => {}
            }
            if !maker.terms.has_binder(term) {
                self.earlier.entry(maker.terms.sort(term)).or_default().push(term);
            }
        }
    }

    /// A new constant that is tied to `value`.
    pub fn hidden(&mut self, maker: &mut Maker, sort: Sort, value: &Value) -> Term {
        let (constant, literal) = (maker.fresh(sort), maker.terms.literal(sort, value));
        self.hold(maker, constant, literal, value.clone());
        constant
    }

    /// Different values for the constants of a large `distinct`, but for one at times. Chance would give none.
    fn pin_apart(&mut self, maker: &mut Maker, distinct: Term) {
        let args = maker.terms.args(distinct).to_vec();
        let mut numbers = Vec::from_iter(0..args.len());
        if maker.dice.one_in(2) {
            numbers[0] = maker.dice.below(args.len());
        }
        maker.dice.shuffle(&mut numbers);
        for (constant, number) in args.into_iter().zip(numbers) {
            let sort = maker.terms.sort(constant);
            if maker.terms.is_constant(constant) && !self.seen.contains(&constant) {
                let domain = Domain::new(&maker.terms, sort, &self.model.universe);
                let value = domain.nth(number as u64 % domain.size());
                let literal = maker.terms.literal(sort, &value);
                self.hold(maker, constant, literal, value);
            }
        }
    }

    /// Gives a constant a value at an edge, or one that is at or next to that of a recent term.
    fn pin_constant(&mut self, maker: &mut Maker, constant: Term) {
        let sort = maker.terms.sort(constant);
        let earlier = self.earlier.get(&sort).map_or(&[][..], Vec::as_slice);
        let recent = earlier.iter().rev().nth(maker.dice.pick(&[0, 0, 1, 2, 5]));
        let known = recent.and_then(|&term| Some((term, self.value(&maker.terms, term)?)));
        let source = match (maker.dice.below(10), known, maker.terms.array_parts(sort)) {
            (9, Some((term, _)), _) => term,
            (_, _, Some((index, element))) => self.some_array(maker, sort, index, element),
            (7 | 8, Some((_, value)), _) => maker.terms.literal(sort, &value),
            (6, Some((_, value)), _) => {
                let near = maker.neighbour(sort, &value).unwrap_or(value);
                maker.terms.literal(sort, &near)
            }
            _ => maker.edge_literal(sort),
        };
        let value = self.value(&maker.terms, source).expect("a term that is made of values");
        self.hold(maker, constant, source, value);
    }

    /// A few stores of values, on a constant array or on the base.
    fn some_array(&mut self, maker: &mut Maker, sort: Sort, index: Sort, element: Sort) -> Term {
        let constant = maker.constant_array(sort, |maker, element| Some(maker.edge_literal(element)));
        let mut array = constant.unwrap_or_else(|| self.base(maker, sort, index, element));
        for _ in 0..maker.dice.below(3) {
            let (index, element) = (maker.edge_literal(index), maker.edge_literal(element));
            array = maker.terms.store(array, index, element);
        }
        self.pin(maker, array);
        array
    }

    fn base(&mut self, maker: &mut Maker, sort: Sort, index: Sort, element: Sort) -> Term {
        if let Some(&base) = self.bases.get(&sort) {
            return base;
        }
        let indices = Domain::new(&maker.terms, index, &self.model.universe);
        let blank = ArrayValue::constant(indices, maker.edge_value(element));
        let cells = [(); 4].map(|()| (maker.edge_value(index), maker.edge_value(element)));
        let base = maker.fresh(sort);
        self.set(&maker.terms, base, Value::Array(blank.store_all(cells)));
        self.bases.insert(sort, base);
        base
    }

    /// Ties the base, if there is one, at the index of a `select` or `store`.
    fn pin_cell(&mut self, maker: &mut Maker, access: Term) -> Option<()> {
        let &[array, index, ..] = maker.terms.args(access) else { return None };
        let base = *self.bases.get(&maker.terms.sort(array))?;
        let index = maker.terms.literal(maker.terms.sort(index), &self.value(&maker.terms, index)?);
        let cell = maker.terms.select(base, index);
        let content = maker.terms.literal(maker.terms.sort(cell), &self.value(&maker.terms, cell)?);
        self.tie(maker, cell, content);
        Some(())
    }

    /// Gives a function a result on the values of these arguments, unless it has one.
    fn pin_row(&mut self, maker: &mut Maker, function: Symbol, application: Term) -> Option<()> {
        let (args, sort) = (maker.terms.args(application).to_vec(), maker.terms.sort(application));
        let values: Vec<Value> =
            args.iter().map(|&arg| self.value(&maker.terms, arg)).collect::<Option<_>>()?;
        let mut rows = match self.model.get(function) {
            Some(Interpretation::Table(rows, _)) if rows.contains_key(&values) => return None,
            Some(Interpretation::Table(rows, _)) => rows.clone(),
            _ => BTreeMap::new(),
        };
        let written = |(&arg, value)| match maker.terms.is_array(arg) {
            true => arg,
            false => maker.terms.literal(maker.terms.sort(arg), value),
        };
        let written: Vec<Term> = args.iter().zip(&values).map(written).collect();
        let (row, result) = (maker.terms.make(Op::Apply(function), &written), maker.edge_value(sort));
        let literal = maker.terms.literal(sort, &result);
        self.tie(maker, row, literal);
        rows.insert(values, result);
        self.model.set(function, Interpretation::Table(rows, None));
        Some(())
    }

    /// Ties a constant to `source`, which has this value.
    fn hold(&mut self, maker: &mut Maker, constant: Term, source: Term, value: Value) {
        self.set(&maker.terms, constant, value);
        self.tie(maker, constant, source);
    }

    fn set(&mut self, terms: &Terms, constant: Term, value: Value) {
        self.seen.insert(constant);
        self.model.set(terms.symbol(constant).expect("a constant"), Interpretation::Value(value));
    }

    fn tie(&mut self, maker: &mut Maker, term: Term, target: Term) {
        let way = if maker.dice.one_in(8) { Tie::Equation } else { self.usual };
        let width = maker.terms.width(term) as usize;
        let cut = if matches!(maker.terms.kind(maker.terms.sort(term)), SortKind::BitVec(_))
            && maker.dice.one_in(3)
        {
            maker.dice.below(width) as u32
        } else {
            0
        };
        let terms = &mut maker.terms;
        match (way, orders(terms, terms.sort(term))) {
            (Tie::Equation, _) if cut > 0 => {
                for slice in [Op::Extract(width as u32 - 1, cut), Op::Extract(cut - 1, 0)] {
                    let [left, right] = [term, target].map(|whole| terms.make(slice, &[whole]));
                    self.ties.push(terms.equal(left, right));
                }
            }
            (Tie::Equation, _) => self.ties.push(terms.equal(term, target)),
            (Tie::Bounds, Some(orders)) => self.ties.extend(orders.map(|op| terms.make(op, &[term, target]))),
            _ => self.ties.extend(equal_by_cases(terms, term, target)),
        }
    }
}
