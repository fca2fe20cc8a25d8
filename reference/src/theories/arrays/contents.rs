//! The values of arrays, once their check has passed.
//!
//! The sweep gives one array of each graph its cells. Every other array differs from a neighbour in
//! at most one cell, and gets its value from that neighbour when it is first asked for.

use std::cell::RefCell;

use caext_smtlib::{ArrayValue, Op, Sort, Term, Value, roc_axiom};
use rustc_hash::FxHashMap;

use super::graph::{Graph, Link};
use super::sweep::Sweep;
use crate::candidate::{Key, Keys, Valuation};
use crate::theories::Round;

/// On a long way to an array only so few values are kept, since each holds memory. The others are then a short way off.
const KEPT_ONE_IN: usize = 64;

enum Recipe {
    /// A constant array, and then these cells.
    Cells(ArrayValue, Vec<(Key, Key)>),
    /// Another array's value, with a new element at one index. No element means the blank one.
    Like(Term, Option<(Key, Option<Key>)>),
    /// The value, and the element for cells that nothing constrains.
    Done(ArrayValue, Value),
}

/// The values of the arrays of one sort.
pub(super) struct Contents {
    /// A recipe gives way to its result when that is first asked for.
    recipes: RefCell<FxHashMap<Term, Recipe>>,
    /// Whether the arrays will be compared as indices or arguments. Different graphs then get different
    /// blanks, since equal values would cost lemmas.
    are_compared: bool,
    /// Whether some quantified formula must hold for all values.
    has_universals: bool,
    graphs: u64,
}

impl Contents {
    pub fn new(round: &Round, sort: Sort) -> Self {
        let terms = &round.cx.terms;
        let compares = |&term: &Term| {
            terms.array_parts(terms.sort(term)).is_some_and(|(index, _)| index == sort)
                || (matches!(terms.op(term), Op::Apply(_))
                    && terms.args(term).iter().any(|&arg| terms.sort(arg) == sort))
        };
        let is_universal = |&term: &Term| match terms.op(term) {
            Op::Forall => {
                round.truth(term) && (round.cx.options.no_roc_recognition || roc_axiom(terms, term).is_none())
            }
            Op::Exists => !round.truth(term),
            Op::Lambda => true,
            _ => false,
        };
        let relevant = &round.candidate.relevant;
        Self {
            recipes: RefCell::default(),
            are_compared: relevant.iter().any(compares),
            has_universals: relevant.iter().any(is_universal),
            graphs: 0,
        }
    }

    /// The element for the cells of a graph that nothing constrains.
    fn blank(&mut self, round: &Round, graph: &Graph) -> Value {
        self.graphs += u64::from(self.are_compared);
        let usual = || commonest(graph).filter(|_| self.has_universals && !self.are_compared);
        if let Some(key) = graph.constants.first().map(|constant| constant.value).or_else(usual) {
            return round.value_of(key).clone();
        }
        let element_sort = round.cx.terms.array_parts(graph.sort).map_or(graph.sort, |parts| parts.1);
        round.domain(element_sort).nth(self.graphs)
    }

    /// Notes how to build the values of a graph's arrays.
    pub fn record(&mut self, round: &mut Round, graph: Graph, sweep: Sweep) {
        let base = ArrayValue::constant(round.domain(graph.index_sort), self.blank(round, &graph));
        let recipes = self.recipes.get_mut();
        recipes.insert(graph.nodes[0], Recipe::Cells(base, sweep.first_cells));
        let mut reached = vec![0];
        while let Some(node) = reached.pop() {
            for &number in &graph.around[node] {
                let edge = graph.edges[number];
                let next = edge.other(node);
                if recipes.contains_key(&graph.nodes[next]) {
                    continue;
                }
                let cell = match edge.link {
                    Link::Store { label, element, .. } if next == edge.ends[0] => {
                        Some((label, Some(round.key(element))))
                    }
                    Link::Store { label, .. } => Some((label, sweep.overwritten[number])),
                    Link::Equal(..) => None,
                };
                recipes.insert(graph.nodes[next], Recipe::Like(graph.nodes[node], cell));
                reached.push(next);
            }
        }
    }
}

/// The element that most reads give, the latest among equals. What the instances of a quantifier have
/// demanded at some indices, it is likely to demand at all.
fn commonest(graph: &Graph) -> Option<Key> {
    let mut cells = FxHashMap::<Key, (Vec<Key>, Term)>::default();
    for fact in graph.facts.iter().filter(|fact| fact.edge.is_none()) {
        let (labels, latest) = cells.entry(fact.value).or_insert((Vec::new(), fact.element));
        labels.extend((labels.last() != Some(&fact.label)).then_some(fact.label));
        *latest = fact.element.max(*latest);
    }
    cells.into_iter().max_by_key(|(_, (labels, latest))| (labels.len(), *latest)).map(|(value, _)| value)
}

impl Valuation for Contents {
    fn value(&self, array: Term, keys: &Keys) -> Option<Value> {
        let mut recipes = self.recipes.borrow_mut();
        // The way back to an array whose value is known, with the cell that changes at each step.
        let mut steps = Vec::new();
        let mut origin = array;
        let (mut value, blank) = loop {
            match recipes.get(&origin)? {
                Recipe::Done(value, _) if steps.is_empty() => return Some(Value::Array(value.clone())),
                Recipe::Done(value, blank) => break (value.clone(), blank.clone()),
                Recipe::Cells(base, cells) => {
                    steps.push((origin, None));
                    let cells = cells
                        .iter()
                        .map(|&(index, element)| (keys.value(index).clone(), keys.value(element).clone()));
                    break (base.store_all(cells), base.default().clone());
                }
                &Recipe::Like(neighbour, cell) => {
                    steps.push((origin, cell));
                    origin = neighbour;
                }
            }
        };
        let is_long = steps.len() > KEPT_ONE_IN;
        for (position, (term, cell)) in steps.into_iter().rev().enumerate() {
            if let Some((index, element)) = cell {
                let element = element.map_or(&blank, |key| keys.value(key));
                value = value.store(keys.value(index).clone(), element.clone());
            }
            if !is_long || position % KEPT_ONE_IN == 0 || term == array {
                recipes.insert(term, Recipe::Done(value.clone(), blank.clone()));
            }
        }
        Some(Value::Array(value))
    }
}
