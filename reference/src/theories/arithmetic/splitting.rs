//! What bounds cannot say: that integers are whole, and that two numbers differ. Both are settled by a
//! depth-first search over splits, which jumps back over those that a conflict does not need.

use std::collections::BTreeSet;

use super::bounds::{Bound, Conflict, Point, Reason, Side, Variable};
use super::lattice;
use super::simplex::{Simplex, Sum};
use crate::base::number::Rational;
use crate::base::{Deadline, Step};

/// A variable must not have this value, for a reason.
#[derive(Clone)]
pub(super) struct Hole {
    pub variable: Variable,
    pub at: Rational,
    pub reason: Reason,
}

pub(super) enum Outcome {
    /// The simplex holds a solution, and the bounds of the splits that led to it.
    Solved,
    Conflict(Conflict),
    /// The budget ran out below these splits, outermost first. Each says "below the hole, or above it".
    Open(Vec<Hole>),
}

struct Decision {
    hole: Hole,
    mark: usize,
    /// The side that has not been tried.
    other: Option<Side>,
    /// What the conflict on the first side rests on.
    reasons: Conflict,
}

pub(super) struct Splitter<'a> {
    pub simplex: &'a mut Simplex,
    pub integers: &'a [Variable],
    pub holes: &'a [Hole],
    pub deadline: Deadline,
}

impl Splitter<'_> {
    /// Searches with at most `budget` splits.
    pub fn solve(&mut self, budget: usize) -> Step<Outcome> {
        let mut decisions = Vec::<Decision>::new();
        let mut outcome = self.simplex.check(self.deadline)?;
        let mut splits = 0;
        loop {
            self.deadline.check()?;
            let side = match outcome {
                Err(conflict) => match self.back_up(&mut decisions, conflict) {
                    Ok(side) => side,
                    Err(conflict) => return Ok(Outcome::Conflict(conflict)),
                },
                Ok(()) => {
                    let Some(hole) = self.next_hole(splits) else { return Ok(Outcome::Solved) };
                    // Toward zero first, so that the search does not wander off.
                    let side = if hole.at > Rational::ZERO && hole.reason == Reason::Valid {
                        Side::Upper
                    } else {
                        Side::Lower
                    };
                    let (mark, reasons) = (self.simplex.mark(), vec![hole.reason]);
                    decisions.push(Decision { hole, mark, other: Some(side.opposite()), reasons });
                    splits += 1;
                    if splits > budget {
                        return Ok(Outcome::Open(
                            decisions.into_iter().map(|decision| decision.hole).collect(),
                        ));
                    }
                    side
                }
            };
            let depth = decisions.len() - 1;
            let hole = &decisions[depth].hole;
            outcome = match self.simplex.restrict(Bound::new(
                hole.variable,
                side,
                &hole.at,
                true,
                Reason::Split(depth),
            )) {
                Ok(()) => self.simplex.check(self.deadline)?,
                conflict => conflict,
            };
        }
    }

    /// Goes back to the latest split that has a side worth trying, and gives that side. If there is none,
    /// gives the conflict that no split escapes.
    fn back_up(&mut self, decisions: &mut Vec<Decision>, conflict: Conflict) -> Result<Side, Conflict> {
        let mut conflict = BTreeSet::from_iter(conflict);
        while let Some(mut decision) = decisions.pop() {
            self.simplex.undo(decision.mark);
            if !conflict.remove(&Reason::Split(decisions.len())) {
                continue;
            }
            if let Some(side) = decision.other.take() {
                decision.reasons.extend(conflict);
                decisions.push(decision);
                return Ok(side);
            }
            conflict.extend(decision.reasons);
        }
        Err(conflict.into_iter().collect())
    }

    /// A hole that the current values fall into. Every fraction is a hole for an integer.
    fn next_hole(&mut self, splits: usize) -> Option<Hole> {
        let simplex = &*self.simplex;
        let fractional: Vec<Variable> =
            self.integers.iter().copied().filter(|&variable| !simplex.value(variable).is_whole()).collect();
        if fractional.is_empty() {
            let is_hit = |hole: &&Hole| simplex.value(hole.variable) == Point::at(hole.at.clone());
            return self.holes.iter().find(is_hit).cloned();
        }
        let cut = lattice::fractional_sum(simplex, self.equations(splits % 3 == 2));
        let variable = cut.map_or(fractional[splits % fractional.len()], |sum| self.simplex.add_sum(sum));
        let at = self.simplex.value(variable).floor().exact + Rational::ONE / Rational::from(2);
        Some(Hole { variable, at, reason: Reason::Valid })
    }

    /// The sums that the bounds fix, and then, if wanted, those that merely sit on a bound. Long ones come first,
    /// since a single variable on a bound is what earlier splits leave behind.
    fn equations(&self, with_tight: bool) -> Vec<Sum> {
        let simplex = &*self.simplex;
        let (mut fixed, mut tight) = (BTreeSet::new(), BTreeSet::new());
        for bound in simplex.bounds() {
            let opposite = simplex.bound(bound.variable, bound.side.opposite());
            if opposite.is_some_and(|opposite| opposite.limit == bound.limit) {
                fixed.insert(bound.variable);
            } else if with_tight && simplex.value(bound.variable) == bound.limit {
                tight.insert(bound.variable);
            }
        }
        let mut tight: Vec<Sum> = tight.into_iter().map(|variable| simplex.sum(variable)).collect();
        tight.sort_by_key(|sum| sum.len() == 1);
        fixed.into_iter().map(|variable| simplex.sum(variable)).chain(tight).collect()
    }
}
