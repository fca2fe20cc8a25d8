//! The arrays of a candidate as a graph, with what is known at its nodes.

use caext_smtlib::{Op, Sort, Term};
use rustc_hash::FxHashMap;

use crate::base::{Partition, Rule};
use crate::candidate::Key;
use crate::theories::Round;

pub(crate) type Node = usize;

/// Why two arrays are joined.
#[derive(Clone, Copy)]
pub(crate) enum Link {
    /// The first end is a store on the second, so they agree except at this index value.
    Store { index: Term, label: Key, element: Term },
    /// A formula has this truth value, and makes them equal: their equality, or an `ite`'s condition.
    Equal(Term, bool),
}

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub ends: [Node; 2],
    pub link: Link,
}

impl Edge {
    pub fn other(&self, end: Node) -> Node {
        self.ends[0] + self.ends[1] - end
    }

    pub fn label(&self) -> Option<Key> {
        if let Link::Store { label, .. } = self.link { Some(label) } else { None }
    }
}

/// An array holds an element at an index: a read (`InitR`), or a store's own cell (`InitW`).
#[derive(Clone, Copy)]
pub(crate) struct Fact {
    pub node: Node,
    pub index: Term,
    pub label: Key,
    pub element: Term,
    pub value: Key,
    /// The store's edge.
    pub edge: Option<usize>,
}

/// An array holds a default at every index (`InitC`).
#[derive(Clone, Copy)]
pub(crate) struct Constant {
    pub node: Node,
    pub default: Term,
    pub value: Key,
}

/// What gives arrays their element at some index.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    Constant(usize),
    Fact(usize),
}

/// A connected set of arrays.
pub(crate) struct Graph {
    pub sort: Sort,
    pub index_sort: Sort,
    pub nodes: Vec<Term>,
    pub edges: Vec<Edge>,
    /// In the order of their labels, stores before reads.
    pub facts: Vec<Fact>,
    pub constants: Vec<Constant>,
    /// The edges at each node.
    pub around: Vec<smallvec::SmallVec<[usize; 2]>>,
}

impl Graph {
    /// The graphs of `members`: the relevant arrays of `sort`, and the reads and equalities on them.
    pub fn components(round: &mut Round, sort: Sort, members: &[Term]) -> Vec<Self> {
        let arrays: Vec<Term> =
            members.iter().copied().filter(|&term| round.cx.terms.sort(term) == sort).collect();
        let numbers: FxHashMap<Term, Node> = arrays.iter().copied().zip(0..).collect();
        let links: Vec<_> = members.iter().filter_map(|&term| link(round, sort, term)).collect();
        let mut partition = Partition::new(arrays.len());
        links.iter().for_each(|([a, b], _)| _ = partition.join(numbers[a], numbers[b]));

        let index_sort = round.cx.terms.array_parts(sort).map_or(sort, |parts| parts.0);
        let (mut graphs, mut graph_of_root) = (Vec::<Self>::new(), vec![None; arrays.len()]);
        let mut places = Vec::with_capacity(arrays.len());
        for (number, &array) in arrays.iter().enumerate() {
            let position = *graph_of_root[partition.find(number)].get_or_insert_with(|| {
                graphs.push(Self::empty(sort, index_sort));
                graphs.len() - 1
            });
            places.push((position, graphs[position].add_node(round, array)));
        }
        for (ends, link) in links {
            let [(position, a), (_, b)] = ends.map(|end| places[numbers[&end]]);
            graphs[position].add_edge(round, Edge { ends: [a, b], link });
        }
        for &read in members {
            let terms = &round.cx.terms;
            if let (Op::Select, &[array, index]) = (terms.op(read), terms.args(read))
                && terms.sort(array) == sort
            {
                let (position, node) = places[numbers[&array]];
                graphs[position].add_fact(round, node, [index, read], None);
            }
        }
        graphs.iter_mut().for_each(|graph| graph.facts.sort_by_key(|fact| fact.label));
        graphs
    }

    fn empty(sort: Sort, index_sort: Sort) -> Self {
        Self {
            sort,
            index_sort,
            nodes: Vec::new(),
            edges: Vec::new(),
            facts: Vec::new(),
            constants: Vec::new(),
            around: Vec::new(),
        }
    }

    fn add_node(&mut self, round: &mut Round, array: Term) -> Node {
        let node = self.nodes.len();
        self.nodes.push(array);
        self.around.push(Default::default());
        if let (Op::ConstArray(_), &[default]) = (round.cx.terms.op(array), round.cx.terms.args(array)) {
            round.cx.stats.count(Rule::InitC);
            self.constants.push(Constant { node, default, value: round.key(default) });
        }
        node
    }

    fn add_edge(&mut self, round: &mut Round, edge: Edge) {
        let number = self.edges.len();
        edge.ends.iter().for_each(|&end| self.around[end].push(number));
        self.edges.push(edge);
        if let Link::Store { index, element, .. } = edge.link {
            self.add_fact(round, edge.ends[0], [index, element], Some(number));
        }
    }

    fn add_fact(&mut self, round: &mut Round, node: Node, [index, element]: [Term; 2], edge: Option<usize>) {
        round.cx.stats.count(if edge.is_some() { Rule::InitW } else { Rule::InitR });
        self.facts.push(Fact {
            node,
            index,
            label: round.key(index),
            element,
            value: round.key(element),
            edge,
        });
    }

    pub fn stores(&self) -> usize {
        self.edges.iter().filter(|edge| edge.label().is_some()).count()
    }

    pub fn has_different_defaults(&self) -> bool {
        self.constants.iter().any(|constant| constant.value != self.constants[0].value)
    }

    pub fn element(&self, source: Source) -> Term {
        match source {
            Source::Constant(n) => self.constants[n].default,
            Source::Fact(n) => self.facts[n].element,
        }
    }

    pub fn value(&self, source: Source) -> Key {
        match source {
            Source::Constant(n) => self.constants[n].value,
            Source::Fact(n) => self.facts[n].value,
        }
    }

    pub fn node(&self, source: Source) -> Node {
        match source {
            Source::Constant(n) => self.constants[n].node,
            Source::Fact(n) => self.facts[n].node,
        }
    }
}

/// The two arrays of `sort` that `term` joins in this candidate, if any.
fn link(round: &mut Round, sort: Sort, term: Term) -> Option<([Term; 2], Link)> {
    let terms = &round.cx.terms;
    match (terms.op(term), terms.args(term)) {
        (Op::Store, &[base, index, element]) => {
            Some(([term, base], Link::Store { index, label: round.key(index), element }))
        }
        (Op::Eq, &[a, b]) if terms.sort(a) == sort => {
            round.truth(term).then_some(([a, b], Link::Equal(term, true)))
        }
        (Op::Ite, &[condition, then, otherwise]) => {
            let truth = round.truth(condition);
            Some(([term, if truth { then } else { otherwise }], Link::Equal(condition, truth)))
        }
        _ => None,
    }
}
