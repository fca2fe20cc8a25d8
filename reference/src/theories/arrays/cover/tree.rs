//! Three or more different defaults, joined by a tree.
//!
//! `CoverTree`: at every index, the stores there must cut the tree so as to part m pairwise different
//! defaults, which takes m - 1 of them. So the tree has at least (m - 1) n stores.
//!
//! Let a node's *leak* be the number of indices at which it must stay connected to a default below
//! it: n for a default, less one for each store on the way up, and summed where branches meet. A leak
//! above n marks a subtree that breaks the bound. Otherwise the leaking indices can be dealt out as
//! intervals that do not overlap, and each store cuts the last index of its interval.

use caext_smtlib::post_order;
use rustc_hash::{FxHashMap, FxHashSet};

use super::regions::Regions;
use super::wish_index;
use crate::base::{Fault, Rule};
use crate::theories::Round;
use crate::theories::Wish;
use crate::theories::arrays::graph::{Constant, Graph, Node};
use crate::theories::arrays::replay::Walk;

struct Tree<'a> {
    graph: &'a Graph,
    /// For each node, the edges down from it.
    branches: Vec<Vec<usize>>,
    leaks: Vec<u64>,
    /// One constant for each value, by node.
    defaults: FxHashMap<Node, Constant>,
}

/// Wishes that part all the defaults, or else a lemma. Some path has at least `size` stores, so sums of
/// it cannot overflow.
pub(super) fn plan(
    round: &mut Round,
    graph: &Graph,
    regions: &Regions,
    bridges: &[usize],
    size: u64,
) -> Vec<Wish> {
    let mut unused: FxHashSet<usize> = regions.places.iter().filter_map(|place| (*place)?.homeward).collect();
    unused.extend(bridges);
    let mut values = FxHashSet::default();
    let defaults = graph
        .constants
        .iter()
        .filter(|constant| values.insert(constant.value))
        .map(|constant| (constant.node, *constant));
    let count = graph.nodes.len();
    let mut tree = Tree {
        graph,
        branches: vec![Vec::new(); count],
        leaks: vec![0; count],
        defaults: defaults.collect(),
    };
    let order = post_order([graph.constants[0].node], |node, below| {
        tree.branches[node] = graph.around[node].iter().copied().filter(|edge| unused.remove(edge)).collect();
        below.extend(tree.branches[node].iter().map(|&edge| graph.edges[edge].other(node)));
        true
    });
    for &node in &order {
        let own =
            if tree.defaults.contains_key(&node) { size + u64::from(Fault::TreeBound.is_on()) } else { 0 };
        tree.leaks[node] =
            own + tree.branches[node].iter().map(|&edge| tree.leak_through(node, edge)).sum::<u64>();
        if tree.leaks[node] > size && !tree.branches[node].is_empty() && tree.refute(round, node) {
            return Vec::new();
        }
    }
    let (domain, mut starts, mut wishes) = (round.domain(graph.index_sort), vec![0; count], Vec::new());
    for &node in order.iter().rev() {
        let mut start = starts[node];
        for &edge in &tree.branches[node] {
            let below = graph.edges[edge].other(node);
            starts[below] = start;
            wishes.extend(
                tree.leaks[below]
                    .checked_sub(1)
                    .and_then(|last| wish_index(graph, edge, domain.nth(start + last))),
            );
            start += tree.leak_through(node, edge);
        }
    }
    wishes
}

impl Tree<'_> {
    fn leak_through(&self, node: Node, edge: usize) -> u64 {
        let edge = self.graph.edges[edge];
        self.leaks[edge.other(node)].saturating_sub(edge.label().is_some().into())
    }

    /// Adds the lemma for the leaking subtree under `top`, if that joins several defaults.
    fn refute(&self, round: &mut Round, top: Node) -> bool {
        let mut walk = Walk { start: top, edges: Vec::new() };
        let mut defaults = Vec::from_iter(self.defaults.get(&top));
        // Each leaking branch is walked down and back up.
        let mut stack = vec![(top, None, self.branches[top].iter())];
        while let Some((node, upward, branches)) = stack.last_mut() {
            if let Some(&edge) = branches.find(|&&edge| self.leak_through(*node, edge) > 0) {
                let below = self.graph.edges[edge].other(*node);
                walk.edges.push(edge);
                defaults.extend(self.defaults.get(&below));
                stack.push((below, Some(edge), self.branches[below].iter()));
            } else {
                walk.edges.extend(*upward);
                stack.pop();
            }
        }
        if defaults.len() < 2 {
            return false;
        }
        let mut lemma = walk.lemma(round, self.graph, Rule::CoverTree);
        for (position, first) in defaults.iter().enumerate() {
            lemma.at.push(self.graph.nodes[first.node]);
            lemma
                .literals
                .extend(defaults[..position].iter().map(|second| round.equal(first.default, second.default)));
        }
        round.object(lemma);
        true
    }
}
