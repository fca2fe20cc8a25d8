//! The edges that a campaign has reached, and the cheapest way to reach them all again.
//!
//! Edges are numbered in the order in which they were first reached. So sets of them are short whatever the size
//! of a solver's map, and those that one formula was the first to reach are a range.

use std::collections::BinaryHeap;
use std::ops::Range;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::judge::SolverId;

#[derive(Clone, Default)]
pub(super) struct EdgeSet(Vec<u64>);

impl EdgeSet {
    fn insert(&mut self, edge: usize) {
        self.0.resize(self.0.len().max(edge / 64 + 1), 0);
        self.0[edge / 64] |= 1 << (edge % 64);
    }

    fn add(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            *own |= other;
        }
    }

    fn count_beyond(&self, other: &Self) -> u64 {
        let others = other.0.iter().chain(std::iter::repeat(&0));
        self.0.iter().zip(others).map(|(own, other)| u64::from((own & !other).count_ones())).sum()
    }
}

#[derive(Default)]
pub(super) struct Coverage {
    /// For each solver, the number of the edge at each place of its map.
    numbers: FxHashMap<SolverId, Vec<Option<u32>>>,
    /// For each edge, how many formulas have reached it.
    hits: Vec<u32>,
    /// For each edge, the time of the last formula that was worth keeping for it.
    quickest: Vec<Duration>,
}

/// What one formula has reached.
pub(super) struct Reach {
    pub edges: EdgeSet,
    /// Those that it was the first to reach.
    pub first: Range<usize>,
    /// Whether it has reached some edge first, or in under half the time that it took so far.
    pub is_best: bool,
}

impl Coverage {
    pub fn count(&self) -> usize {
        self.hits.len()
    }

    /// Counts the places that one formula reached in the solvers' maps.
    pub fn note(&mut self, maps: &[(SolverId, Vec<u32>)], time: Duration) -> Reach {
        let before = self.count();
        let mut edges = EdgeSet::default();
        let mut is_best = false;
        let twice = time * 2;
        for (solver, places) in maps {
            let numbers = self.numbers.entry(*solver).or_default();
            let size = places.iter().max().map_or(0, |&last| last as usize + 1);
            numbers.resize(numbers.len().max(size), None);
            for &place in places {
                let edge = *numbers[place as usize].get_or_insert_with(|| {
                    self.hits.push(0);
                    self.quickest.push(Duration::MAX);
                    self.hits.len() as u32 - 1
                }) as usize;
                self.hits[edge] = self.hits[edge].saturating_add(1);
                edges.insert(edge);
                if twice < self.quickest[edge] {
                    self.quickest[edge] = time;
                    is_best = true;
                }
            }
        }
        Reach { edges, first: before..self.count(), is_best }
    }

    /// Each edge counts the more, the fewer formulas have reached it.
    pub fn rarity(&self, edges: Range<usize>) -> f64 {
        self.hits[edges].iter().map(|&hits| f64::from(hits).recip()).sum()
    }
}

/// A greedy cover: the formulas in the order in which each adds the most edges for its time. Each comes as its
/// position, with the edges that it adds in an hour. Those that add none are left out.
pub(super) fn cover(formulas: &[(&EdgeSet, Duration)]) -> Vec<(usize, u64)> {
    const HOUR_MS: u64 = 3_600_000;
    let mut covered = EdgeSet::default();
    let worth = |position: usize, covered: &EdgeSet| {
        let (edges, time) = formulas[position];
        (edges.count_beyond(covered) * HOUR_MS).div_ceil((time.as_millis() as u64).max(1))
    };
    // A formula's worth only falls, so one that is still as good as last reckoned is the best.
    let mut queue = BinaryHeap::from_iter((0..formulas.len()).map(|at| (worth(at, &covered), at)));
    let mut chosen = Vec::new();
    while let Some((reckoned, position)) = queue.pop() {
        match worth(position, &covered) {
            0 => {}
            now if now < reckoned => queue.push((now, position)),
            now => {
                covered.add(formulas[position].0);
                chosen.push((position, now));
            }
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cover_takes_the_most_edges_per_second_first_and_drops_what_is_subsumed() {
        let mut coverage = Coverage::default();
        let formulas = [(0..10, 10), (0..100, 20), (90..200, 1000), (95..105, 10), (0..50, 20)];
        let reaches = formulas.map(|(places, milliseconds)| {
            let time = Duration::from_millis(milliseconds);
            (coverage.note(&[(SolverId::TESTED, places.collect())], time), time)
        });
        let gains = reaches.each_ref().map(|(reach, _)| (reach.first.len(), reach.is_best));
        assert_eq!(gains, [(10, true), (90, true), (100, true), (0, true), (0, false)]);
        let chosen = cover(&reaches.each_ref().map(|(reach, time)| (&reach.edges, *time)));
        assert_eq!(Vec::from_iter(chosen.iter().map(|chosen| chosen.0)), [1, 3, 2]);
    }

    #[test]
    fn two_solvers_share_no_edge() {
        let mut coverage = Coverage::default();
        coverage.note(&[(SolverId::REFERENCE, vec![7]), (SolverId::TESTED, vec![7])], Duration::ZERO);
        assert_eq!(coverage.count(), 2);
    }
}
