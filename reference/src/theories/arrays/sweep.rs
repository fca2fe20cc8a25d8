//! Looks at every index value of a graph in near-linear time.
//!
//! Each value wants the graph without its own stores. Halving the values, and adding the stores of
//! one half while looking at the other, builds all those graphs with O(log n) joins for each store.

use std::ops::Range;

use super::graph::{Graph, Node, Source};
use crate::base::Partition;
use crate::candidate::Key;

#[derive(Default)]
pub(super) struct Sweep {
    /// The index values at which different defaults are connected.
    pub uncut: Vec<Key>,
    /// Facts, each with a connected source that disagrees.
    pub mismatches: Vec<(usize, Source)>,
    /// For each store, the element that its base has at its index, if anything says.
    pub overwritten: Vec<Option<Key>>,
    /// The indices at which something gives node 0 its element, with that element.
    pub first_cells: Vec<(Key, Key)>,
}

struct Sweeper<'a> {
    graph: &'a Graph,
    partition: Partition,
    /// For each root, a source in its class. Between index values, only constants.
    sources: Vec<Option<Source>>,
    /// For each join: the roots, the source of the one that stays, and whether defaults clashed.
    joins: Vec<(Node, Node, Option<Source>, bool)>,
    clashes: usize,
    /// Where each index value's facts start, and then their end.
    starts: Vec<usize>,
    found: Sweep,
}

impl Sweep {
    pub fn over(graph: &Graph) -> Self {
        let (facts, count) = (&graph.facts, graph.nodes.len());
        let starts =
            (0..=facts.len()).filter(|&n| n == 0 || n == facts.len() || facts[n - 1].label != facts[n].label);
        let mut sweeper = Sweeper {
            graph,
            partition: Partition::new(count),
            sources: vec![None; count],
            joins: Vec::new(),
            clashes: 0,
            starts: starts.collect(),
            found: Self { overwritten: vec![None; graph.edges.len()], ..Self::default() },
        };
        for (n, constant) in graph.constants.iter().enumerate() {
            sweeper.sources[constant.node] = Some(Source::Constant(n));
        }
        graph.edges.iter().filter(|edge| edge.label().is_none()).for_each(|edge| sweeper.join(edge.ends));
        sweeper.visit(0..sweeper.starts.len() - 1);
        sweeper.found
    }
}

impl Sweeper<'_> {
    fn join(&mut self, [a, b]: [Node; 2]) {
        let Some((root, child)) = self.partition.join(a, b) else { return };
        let (kept, added) = (self.sources[root], self.sources[child]);
        let clash = kept.zip(added).is_some_and(|(a, b)| self.graph.value(a) != self.graph.value(b));
        self.clashes += usize::from(clash);
        self.sources[root] = kept.or(added);
        self.joins.push((root, child, kept, clash));
    }

    /// Visits these index values, given that the stores at all others are joined.
    fn visit(&mut self, values: Range<usize>) {
        if values.len() <= 1 {
            return values.for_each(|value| self.compare(self.starts[value]..self.starts[value + 1]));
        }
        let (graph, middle) = (self.graph, values.start.midpoint(values.end));
        for (visited, others) in
            [(values.start..middle, middle..values.end), (middle..values.end, values.start..middle)]
        {
            let mark = self.joins.len();
            let stores = graph.facts[self.starts[others.start]..self.starts[others.end]]
                .iter()
                .filter_map(|fact| fact.edge);
            stores.for_each(|edge| self.join(graph.edges[edge].ends));
            self.visit(visited);
            for (root, child, source, clash) in self.joins.drain(mark..).rev() {
                self.partition.split(child);
                self.sources[root] = source;
                self.clashes -= usize::from(clash);
            }
        }
    }

    /// Compares the facts at one index value: `CongR` and `Roc`, wherever propagation would reach.
    fn compare(&mut self, range: Range<usize>) {
        let (graph, label) = (self.graph, self.graph.facts[range.start].label);
        if self.clashes > 0 {
            self.found.uncut.push(label);
        }
        let mut claimed = smallvec::SmallVec::<[Node; 8]>::new();
        for number in range.clone() {
            let root = self.partition.find(graph.facts[number].node);
            match self.sources[root] {
                Some(source) if graph.value(source) != graph.facts[number].value => {
                    self.found.mismatches.push((number, source))
                }
                Some(_) => {}
                None => {
                    self.sources[root] = Some(Source::Fact(number));
                    claimed.push(root);
                }
            }
        }
        let element_at =
            |node: Node| self.sources[self.partition.find(node)].map(|source| graph.value(source));
        for edge in graph.facts[range].iter().filter_map(|fact| fact.edge) {
            self.found.overwritten[edge] = element_at(graph.edges[edge].ends[1]);
        }
        self.found.first_cells.extend(element_at(0).map(|element| (label, element)));
        claimed.into_iter().for_each(|root| self.sources[root] = None);
    }
}
