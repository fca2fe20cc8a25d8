//! Divides a graph among its constant arrays: each node goes to the one that is fewest stores away.
//! The edges between regions then give the shortest paths between defaults, and a tree through all.

use std::collections::VecDeque;

use super::path::Path;
use crate::base::Partition;
use crate::candidate::Key;
use crate::theories::arrays::graph::{Graph, Node};
use crate::theories::arrays::replay::Walk;

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub constant: usize,
    pub distance: usize,
    /// The first edge toward the constant.
    pub homeward: Option<usize>,
}

pub(super) struct Regions {
    pub places: Vec<Option<Place>>,
    avoided: Option<Key>,
}

impl Regions {
    /// The regions of all constants, without the stores at `avoided`.
    pub fn around(graph: &Graph, avoided: Option<Key>) -> Self {
        Self::grown_from(graph, 0..graph.constants.len(), avoided)
    }

    pub fn grown_from(graph: &Graph, constants: impl Iterator<Item = usize>, avoided: Option<Key>) -> Self {
        let mut regions = Self { places: vec![None; graph.nodes.len()], avoided };
        let seed = |constant: usize| {
            (graph.constants[constant].node, Place { constant, distance: 0, homeward: None })
        };
        let mut queue: VecDeque<(Node, Place)> = constants.map(seed).collect();
        queue.iter().for_each(|&(node, place)| regions.places[node] = Some(place));
        while let Some((node, place)) = queue.pop_front() {
            if place.homeward.is_some() && regions.places[node].is_some() {
                continue;
            }
            regions.places[node] = Some(place);
            for &number in graph.around[node].iter().filter(|&&edge| regions.allows(graph, edge)) {
                let (edge, next) = (graph.edges[number], Place { homeward: Some(number), ..place });
                match edge.label() {
                    Some(_) => {
                        queue.push_back((edge.other(node), Place { distance: place.distance + 1, ..next }))
                    }
                    None => queue.push_front((edge.other(node), next)),
                }
            }
        }
        regions
    }

    fn allows(&self, graph: &Graph, edge: usize) -> bool {
        self.avoided.is_none() || graph.edges[edge].label() != self.avoided
    }

    fn ends(&self, graph: &Graph, edge: usize) -> Option<[Place; 2]> {
        let [a, b] = graph.edges[edge].ends.map(|end| self.places[end]);
        Some([a?, b?]).filter(|_| self.allows(graph, edge))
    }

    /// The edges that join the regions into a tree with the fewest stores, shortest paths first.
    pub fn bridges(&self, graph: &Graph) -> Vec<usize> {
        let crossing = |edge: usize| {
            let [a, b] = self.ends(graph, edge).filter(|[a, b]| a.constant != b.constant)?;
            Some((
                a.distance + b.distance + usize::from(graph.edges[edge].label().is_some()),
                edge,
                a.constant,
                b.constant,
            ))
        };
        let mut crossings: Vec<_> = (0..graph.edges.len()).filter_map(crossing).collect();
        crossings.sort_unstable();
        let mut joined = Partition::new(graph.constants.len());
        crossings.into_iter().filter_map(|(_, edge, a, b)| joined.join(a, b).map(|_| edge)).collect()
    }

    /// The path over a bridge, if the defaults at its ends differ.
    pub fn path(&self, graph: &Graph, bridge: usize) -> Option<Path> {
        let [from, to] = self.ends(graph, bridge)?.map(|place| graph.constants[place.constant]);
        let home = |mut node: Node| {
            std::iter::from_fn(move || {
                self.places[node]?.homeward.inspect(|&edge| node = graph.edges[edge].other(node))
            })
        };
        (from.value != to.value).then(|| {
            let mut edges: Vec<usize> = home(graph.edges[bridge].ends[0]).collect();
            edges.reverse();
            edges.extend([bridge].into_iter().chain(home(graph.edges[bridge].ends[1])));
            Path::new(graph, Walk { start: from.node, edges }, [from, to])
        })
    }
}
