//! The values of arrays, once their check has passed.
//!
//! The sweep gives one array of each graph its cells. Every other array differs from a neighbour in
//! at most one cell, and gets its value from that neighbour when it is first asked for.

use caext_smtlib::{ArrayValue, Term, Value};
use rustc_hash::FxHashMap;

use super::graph::{Graph, Link};
use super::sweep::Sweep;
use crate::candidate::{Candidate, Key};

enum Recipe {
    /// A constant array, and then these cells.
    Cells(ArrayValue, Vec<(Key, Key)>),
    /// Another array's value, with a new element at one index. No element means the blank one.
    Like(Term, Option<(Key, Option<Key>)>),
    /// The value, and the element for cells that nothing constrains.
    Done(ArrayValue, Value),
}

#[derive(Default)]
pub(crate) struct Contents {
    recipes: FxHashMap<Term, Recipe>,
    graphs: u64,
}

/// Notes how to build the values of a graph's arrays. If they will be `compared` as indices or
/// arguments, different graphs get different blanks, since equal values would cost lemmas.
pub(super) fn record(candidate: &mut Candidate, graph: Graph, sweep: Sweep, compared: bool) {
    let element_sort = candidate.cx.terms.array_parts(graph.sort).map_or(graph.sort, |parts| parts.1);
    candidate.contents.graphs += u64::from(compared);
    let usual = || commonest(&graph).filter(|_| candidate.has_universals && !compared);
    let blank = match graph.constants.first().map(|constant| constant.value).or_else(usual) {
        Some(key) => candidate.value_of(key).clone(),
        None => candidate.domain(element_sort).nth(if compared { candidate.contents.graphs } else { 0 }),
    };
    let base = ArrayValue::constant(candidate.domain(graph.index_sort), blank);
    candidate.contents.recipes.insert(graph.nodes[0], Recipe::Cells(base, sweep.first_cells));
    let mut reached = vec![0];
    while let Some(node) = reached.pop() {
        for &number in &graph.around[node] {
            let (edge, next) = (graph.edges[number], graph.edges[number].other(node));
            if candidate.contents.recipes.contains_key(&graph.nodes[next]) {
                continue;
            }
            let cell = match edge.link {
                Link::Store { label, element, .. } if next == edge.ends[0] => {
                    Some((label, Some(candidate.key(element))))
                }
                Link::Store { label, .. } => Some((label, sweep.overwritten[number])),
                Link::Equal(..) => None,
            };
            candidate.contents.recipes.insert(graph.nodes[next], Recipe::Like(graph.nodes[node], cell));
            reached.push(next);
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

impl Contents {
    /// The value of an array, given the values that keys stand for.
    pub fn value(&mut self, array: Term, values: &[Value]) -> Option<Value> {
        let (mut steps, mut origin) = (Vec::new(), array);
        let (mut value, blank) = loop {
            match self.recipes.get(&origin)? {
                Recipe::Done(value, _) if steps.is_empty() => return Some(Value::Array(value.clone())),
                Recipe::Done(value, blank) => break (value.clone(), blank.clone()),
                Recipe::Cells(base, cells) => {
                    steps.push((origin, None));
                    let cells =
                        cells.iter().map(|(i, e)| (i.resolve(values).clone(), e.resolve(values).clone()));
                    break (base.store_all(cells), base.default().clone());
                }
                &Recipe::Like(neighbour, cell) => {
                    steps.push((std::mem::replace(&mut origin, neighbour), cell))
                }
            }
        };
        for (term, cell) in steps.into_iter().rev() {
            if let Some((index, element)) = cell {
                value = value.store(
                    index.resolve(values).clone(),
                    element.map_or(&blank, |key| key.resolve(values)).clone(),
                );
            }
            self.recipes.insert(term, Recipe::Done(value.clone(), blank.clone()));
        }
        Some(Value::Array(value))
    }
}
