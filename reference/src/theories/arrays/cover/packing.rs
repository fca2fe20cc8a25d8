//! An exhaustive search for sets that cover all indices together, one set for each group of stores.
//!
//! The groups can hold a certain number of indices at most. What that exceeds the sort's size by is the
//! *slack*. A set uses up slack for each index that it covers a second time or falls short by, so where
//! there is little slack, few sets fit beside those already placed.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;

use crate::base::Deadline;

/// Groups of stores that can all take the same sets of indices, and so are never told apart.
pub(super) struct Kind<'a> {
    pub sets: &'a [FixedBitSet],
    pub groups: usize,
}

/// One set of one kind, both by position.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub kind: usize,
    pub set: usize,
}

pub(super) enum Packing {
    Cover(Vec<Choice>),
    Impossible,
    OutOfBudget,
}

/// A point of the search. Every cover that extends it holds one of `untried`.
struct Branching {
    uncovered: FixedBitSet,
    slack: usize,
    /// The choices that still fit and have not failed.
    live: Vec<Choice>,
    untried: Vec<Choice>,
}

struct Packer<'a> {
    kinds: &'a [Kind<'a>],
    /// For each kind, the size of its largest set, and how many of its groups are not placed.
    largest: Vec<usize>,
    left: Vec<usize>,
}

pub(super) fn pack(kinds: &[Kind], size: usize, mut budget: usize, deadline: Deadline) -> Packing {
    let largest = |kind: &Kind| kind.sets.iter().map(|set| set.count_ones(..)).max().unwrap_or(0);
    let left = kinds.iter().map(|kind| kind.groups).collect();
    let mut packer = Packer { kinds, largest: kinds.iter().map(largest).collect(), left };
    let capacity: usize = kinds.iter().zip(&packer.largest).map(|(kind, most)| kind.groups * most).sum();
    let Some(slack) = capacity.checked_sub(size) else { return Packing::Impossible };
    let mut everything = FixedBitSet::with_capacity(size);
    everything.insert_range(..);
    let all =
        (0..kinds.len()).flat_map(|kind| (0..kinds[kind].sets.len()).map(move |set| Choice { kind, set }));
    let mut stack = vec![packer.branch(everything, slack, &Vec::from_iter(all), &mut budget)];
    let mut placed = Vec::<Choice>::new();
    while let Some(top) = stack.last_mut() {
        let Some(choice) = top.untried.pop() else {
            stack.pop();
            placed.pop().into_iter().for_each(|choice| packer.left[choice.kind] += 1);
            continue;
        };
        // If no cover is found with this choice, none of the later branches needs it either.
        top.live.retain(|other| (other.kind, other.set) != (choice.kind, choice.set));
        let slack = top.slack - packer.waste(choice, &top.uncovered);
        let mut uncovered = top.uncovered.clone();
        uncovered.difference_with(packer.set(choice));
        packer.left[choice.kind] -= 1;
        placed.push(choice);
        if uncovered.is_clear() {
            return Packing::Cover(placed);
        }
        if budget == 0 || deadline.check().is_err() {
            return Packing::OutOfBudget;
        }
        let next = packer.branch(uncovered, slack, &top.live, &mut budget);
        stack.push(next);
    }
    Packing::Impossible
}

impl Packer<'_> {
    fn set(&self, choice: Choice) -> &FixedBitSet {
        &self.kinds[choice.kind].sets[choice.set]
    }

    fn waste(&self, choice: Choice, uncovered: &FixedBitSet) -> usize {
        self.largest[choice.kind] - self.set(choice).intersection_count(uncovered)
    }

    /// Branches on the index that the fewest choices cover, or on a kind that must cover something and has
    /// fewer choices still.
    fn branch(
        &self,
        uncovered: FixedBitSet,
        slack: usize,
        earlier: &[Choice],
        budget: &mut usize,
    ) -> Branching {
        let fits = |choice: &Choice| {
            self.left[choice.kind] > 0
                && self.waste(*choice, &uncovered) <= slack.min(self.largest[choice.kind] - 1)
        };
        let live: Vec<Choice> = earlier.iter().copied().filter(fits).collect();
        let (mut for_index, mut for_kind) = (vec![0; uncovered.len()], vec![0; self.kinds.len()]);
        for &choice in &live {
            self.set(choice).intersection(&uncovered).for_each(|index| for_index[index] += 1);
            for_kind[choice.kind] += 1;
        }
        let work = for_index.iter().sum::<usize>() + earlier.len() * (8 + uncovered.len() / 32);
        *budget = budget.saturating_sub(work + uncovered.len());

        let index = uncovered.ones().min_by_key(|&index| for_index[index]).unwrap_or(0);
        let is_needed = |&kind: &usize| self.left[kind] * self.largest[kind] > slack;
        let kind = (0..self.kinds.len()).filter(is_needed).min_by_key(|&kind| for_kind[kind]);
        let is_wanted = |choice: &Choice| match kind.filter(|&kind| for_kind[kind] < for_index[index]) {
            Some(kind) => choice.kind == kind,
            None => self.set(*choice)[index],
        };
        let mut untried: Vec<Choice> = live.iter().copied().filter(is_wanted).collect();
        // The last is tried first. Among equals, that is the set that leaves the least room below it.
        untried.sort_by_cached_key(|&choice| {
            let waste = self.waste(choice, &uncovered);
            (Reverse(waste), self.largest[choice.kind], Reverse(self.set(choice).maximum()))
        });
        Branching { uncovered, slack, live, untried }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn can_cover(groups: &[&[FixedBitSet]], covered: &FixedBitSet) -> bool {
        match groups.split_first() {
            Some((sets, rest)) => sets.iter().any(|set| can_cover(rest, &(set | covered))),
            None => covered.is_full(),
        }
    }

    #[test]
    fn agrees_with_trying_every_combination() {
        let mut state = 1u64;
        let mut below = |bound: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as usize % bound
        };
        let mut covers = 0;
        for _ in 0..3000 {
            let size = 3 + below(6);
            let mut tables = vec![Vec::new(); 1 + below(3)];
            for table in &mut tables {
                for _ in 0..1 + below(5) {
                    let mut set = FixedBitSet::with_capacity(size);
                    (0..1 + below(3)).for_each(|_| set.insert(below(size)));
                    table.push(set);
                }
            }
            let kinds: Vec<Kind> = tables.iter().map(|sets| Kind { sets, groups: 1 + below(2) }).collect();
            let groups: Vec<_> = kinds.iter().flat_map(|kind| vec![kind.sets; kind.groups]).collect();
            let mut covered = FixedBitSet::with_capacity(size);
            let expected = can_cover(&groups, &covered);
            match pack(&kinds, size, usize::MAX, Deadline(None)) {
                Packing::Cover(choices) => {
                    choices
                        .iter()
                        .for_each(|choice| covered.union_with(&kinds[choice.kind].sets[choice.set]));
                    let uses = |kind| choices.iter().filter(|choice| choice.kind == kind).count();
                    assert!(covered.is_full() && (0..kinds.len()).all(|n| uses(n) <= kinds[n].groups));
                    covers += 1;
                }
                Packing::Impossible => assert!(!expected),
                Packing::OutOfBudget => panic!("the budget has no end"),
            }
        }
        assert!((300..2700).contains(&covers), "{covers}");
    }
}
