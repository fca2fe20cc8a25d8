//! A maximum matching between index values and index terms, over what each term can still be. It
//! gives a cover, or by Hall's theorem a set of values that too few terms can take.

use std::collections::VecDeque;

use caext_smtlib::{Op, Sort, Term, Terms, Value};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::constraints::Constraints;
use crate::base::Step;
use crate::blast::Blaster;
use crate::circuit::Lit;
use crate::theories::Round;

/// Pays for simulation, and for the memory of the sets that it yields.
const BUDGET: usize = 400_000_000;

/// A set of values that fewer terms than values can take.
pub(super) struct Hall {
    pub set: Vec<Value>,
    /// Enough of the terms that cannot take them.
    pub outside: Vec<Term>,
}

struct Matching {
    /// For each term, the values that it can take, by position; `None` for all.
    ranges: Vec<Option<FixedBitSet>>,
    everything: FixedBitSet,
    free: FixedBitSet,
    owners: Vec<Option<usize>>,
    chosen: Vec<Option<usize>>,
}

/// Values for `indices`, of which there are at least as many as `sort` has values. Its codes therefore
/// fit in 32 bits.
pub(super) fn cover(
    round: &mut Round,
    sort: Sort,
    indices: &[Term],
    constraints: &Constraints,
) -> Step<Result<Vec<(Term, Value)>, Hall>> {
    let values: Vec<Value> = round.domain(sort).values().collect();
    let mut everything = FixedBitSet::with_capacity(values.len());
    everything.insert_range(..);
    let code_of = |value| u32::try_from(Blaster::code_of(value)).unwrap_or(u32::MAX);
    let positions: FxHashMap<u32, usize> = values.iter().map(code_of).zip(0..).collect();
    let mut budget = BUDGET;
    let ranges =
        indices.iter().map(|&index| range(round, index, constraints, &positions, &mut budget)).collect();
    let (owners, chosen) = (vec![None; values.len()], vec![None; indices.len()]);
    let mut matching = Matching { ranges, free: everything.clone(), everything, owners, chosen };
    matching.follow_orders(indices, constraints, &mut budget);
    // After a guess that partly worked, terms stay where they are if they can.
    if round.candidate.guess != Some(0) {
        for (term, &index) in indices.iter().enumerate() {
            let position = positions
                .get(&(round.candidate.blaster.circuit.code(&round.candidate.blaster.word(index)) as u32));
            if let Some(&position) =
                position.filter(|&&position| matching.free[position] && matching.range(term)[position])
            {
                matching.take(term, position);
            }
        }
    }
    let kept: Vec<bool> = matching.chosen.iter().map(Option::is_some).collect();
    matching.fill_greedily(indices);
    while !matching.free.is_clear() {
        round.cx.deadline.check()?;
        if let Some((unreached, outside)) = matching.augment() {
            let set: Vec<Value> = unreached.ones().map(|position| values[position].clone()).collect();
            let outside =
                outside.into_iter().take(indices.len() - set.len() + 1).map(|term| indices[term]).collect();
            return Ok(Err(Hall { set, outside }));
        }
    }
    let mut order: Vec<usize> = (0..indices.len()).collect();
    order.sort_by_key(|&term| (!kept[term], indices[term]));
    Ok(Ok(order
        .into_iter()
        .filter_map(|term| Some((indices[term], values[matching.chosen[term]?].clone())))
        .collect()))
}

/// The values that `index` can take, judged by simulating its circuit, or else by its fixed bits.
fn range(
    round: &mut Round,
    index: Term,
    constraints: &Constraints,
    positions: &FxHashMap<u32, usize>,
    budget: &mut usize,
) -> Option<FixedBitSet> {
    let (word, circuit) = (round.candidate.blaster.word(index), &round.candidate.blaster.circuit);
    let conditions = constraints.unary.get(&circuit.support(&word)).map_or(&[][..], Vec::as_slice);
    if conditions.is_empty() && matches!(round.cx.terms.op(index), Op::Apply(_) | Op::Select) {
        return None;
    }
    *budget = budget.checked_sub(positions.len() / 4)?;
    let codes = circuit.image(&word, conditions, budget).or_else(|| {
        let mask = |wanted: fn(Lit) -> bool| {
            word.iter().rev().fold(0, |mask, &lit| mask << 1 | u32::from(wanted(lit)))
        };
        let (fixed, ones) = (mask(|lit| lit.as_bool().is_some()), mask(|lit| lit == Lit::TRUE));
        *budget = budget.checked_sub(positions.len()).filter(|_| fixed != 0)?;
        Some(positions.keys().copied().filter(|code| code & fixed == ones).collect())
    })?;
    let mut range = FixedBitSet::with_capacity(positions.len());
    range.extend(codes.iter().filter_map(|code| positions.get(code).copied()));
    Some(range)
}

impl Matching {
    fn range(&self, term: usize) -> &FixedBitSet {
        self.ranges[term].as_ref().unwrap_or(&self.everything)
    }

    fn take(&mut self, term: usize, position: usize) {
        self.free.remove(position);
        (self.owners[position], self.chosen[term]) = (Some(term), Some(position));
    }

    /// Narrows ranges by the orderings among the terms. Bit-vectors are listed in their own order.
    fn follow_orders(&mut self, indices: &[Term], constraints: &Constraints, budget: &mut usize) {
        let numbers: FxHashMap<Term, usize> = indices.iter().copied().zip(0..).collect();
        let numbered = constraints.orders.iter().filter_map(|order| {
            Some((*numbers.get(&order.low)?, *numbers.get(&order.high)?, order.gap as usize))
        });
        let mut above = vec![Vec::new(); indices.len()];
        numbered.for_each(|(low, high, gap)| above[low].push((high, gap)));
        let highest_first = caext_smtlib::post_order(0..indices.len(), |term, next| {
            next.extend(above[term].iter().map(|pair| pair.0));
            true
        });
        let size = self.everything.len();
        let bounds = |range: &Option<FixedBitSet>| {
            range.as_ref().and_then(|range| Some(range.minimum()?..range.maximum()? + 1))
        };
        let mut spans: Vec<_> = self.ranges.iter().map(|range| bounds(range).unwrap_or(0..size)).collect();
        for (&down, &up) in highest_first.iter().zip(highest_first.iter().rev()) {
            above[down].iter().for_each(|&(high, gap)| {
                spans[down].end = spans[down].end.min(spans[high].end.saturating_sub(gap))
            });
            above[up]
                .iter()
                .for_each(|&(high, gap)| spans[high].start = spans[high].start.max(spans[up].start + gap));
        }
        for (range, span) in self.ranges.iter_mut().zip(spans).filter(|(_, span)| *span != (0..size)) {
            let Some(left) = budget.checked_sub(size / 4) else { return };
            *budget = left;
            let range = range.get_or_insert_with(|| self.everything.clone());
            range.remove_range(..span.start.min(size));
            range.remove_range(span.end..);
        }
    }

    /// Earliest deadline first, which is optimal for intervals and keeps orderings.
    fn fill_greedily(&mut self, indices: &[Term]) {
        let mut waiting: Vec<usize> =
            (0..indices.len()).filter(|&term| self.chosen[term].is_none()).collect();
        let deadline =
            |term: usize| self.ranges[term].as_ref().map_or(Some(usize::MAX), FixedBitSet::maximum);
        waiting.sort_by_cached_key(|&term| (deadline(term), indices[term]));
        let mut unconstrained = 0..self.free.len();
        for term in waiting {
            let position = match &self.ranges[term] {
                Some(range) => range.intersection(&self.free).next(),
                None => unconstrained.find(|&position| self.free[position]),
            };
            position.into_iter().for_each(|position| self.take(term, position));
        }
    }

    /// Matches one more value along an alternating path. If there is none, returns the values that
    /// the unmatched terms cannot reach, and the terms that they do reach.
    fn augment(&mut self) -> Option<(FixedBitSet, Vec<usize>)> {
        let mut queue: VecDeque<usize> =
            (0..self.chosen.len()).filter(|&term| self.chosen[term].is_none()).collect();
        let (mut unreached, mut reached, mut via) =
            (self.everything.clone(), Vec::new(), vec![0; self.owners.len()]);
        while let Some(term) = queue.pop_front() {
            reached.push(term);
            for position in self.range(term).intersection(&unreached).collect::<Vec<_>>() {
                unreached.remove(position);
                via[position] = term;
                let Some(owner) = self.owners[position] else {
                    let mut vacant = Some(position);
                    while let Some(position) = vacant {
                        vacant = self.chosen[via[position]];
                        self.take(via[position], position);
                    }
                    return None;
                };
                queue.push_back(owner);
            }
        }
        Some((unreached, reached))
    }
}

/// The formula that `index` is one of `set`; for bit-vectors, a decision diagram from the top bit.
pub(super) fn membership(terms: &mut Terms, index: Term, set: &[Value]) -> Term {
    let (sort, width) = (terms.sort(index), terms.width(index));
    if width == 0 {
        let literals: Vec<Term> = set.iter().map(|value| terms.literal(sort, value)).collect();
        let equalities: Vec<Term> = literals.into_iter().map(|literal| terms.equal(index, literal)).collect();
        return terms.or(&equalities);
    }
    let mut layer = vec![Term::FALSE; 1 << width];
    let numbers = set.iter().filter_map(|value| usize::try_from(value.as_bits()?.number()).ok());
    numbers.for_each(|number| layer[number] = Term::TRUE);
    for position in 0..width {
        let (bit, one) = (terms.make(Op::Extract(position, position), &[index]), terms.bv(1, 1u8));
        let is_set = terms.equal(bit, one);
        layer = layer
            .chunks(2)
            .map(|pair| if pair[0] == pair[1] { pair[0] } else { terms.ite(is_set, pair[1], pair[0]) })
            .collect();
    }
    layer[0]
}
