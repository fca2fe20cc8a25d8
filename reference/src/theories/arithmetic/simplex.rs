//! The incremental simplex of Dutertre and de Moura, over exact numbers.
//!
//! The values always satisfy the equations, and those of variables that are not basic satisfy their bounds.
//! Values and equations outlive the bounds, so each check starts from the last solution.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::bounds::{Bound, Conflict, Point, Side, Variable};
use super::tableau::Tableau;
use crate::base::number::Rational;
use crate::base::{Deadline, Fault, Step};

/// After this many pivots in one check, Bland's rule takes over. It is slower, but cannot cycle.
const FREE_PIVOTS: usize = 500;

/// Variables that are no sums, each with a whole factor.
pub(super) type Sum = Vec<(Variable, Rational)>;

#[derive(Default)]
struct State {
    value: Point,
    /// By [`Side`].
    bounds: [Option<Bound>; 2],
    is_integer: bool,
    /// Empty unless the variable stands for a sum.
    sum: Sum,
    /// A sum is left out of the tableau while nothing bounds it. Its `value` is then out of date.
    is_dormant: bool,
}

#[derive(Default)]
pub(super) struct Simplex {
    variables: Vec<State>,
    sums: FxHashMap<Sum, Variable>,
    tableau: Tableau,
    /// Holds every basic variable that is outside its bounds.
    suspects: BTreeSet<Variable>,
    /// The bounds that were replaced, latest last.
    trail: Vec<(Variable, Side, Option<Bound>)>,
}

impl Simplex {
    pub fn add_variable(&mut self, is_integer: bool, start: Rational) -> Variable {
        self.variables.push(State { value: Point::at(start), is_integer, ..State::default() });
        self.tableau.add_variable();
        self.variables.len() - 1
    }

    /// The variable for a sum.
    pub fn add_sum(&mut self, sum: Sum) -> Variable {
        if let [(only, factor)] = &sum[..]
            && factor.is_one()
        {
            return *only;
        }
        if let Some(&variable) = self.sums.get(&sum) {
            return variable;
        }
        let variable = self.add_variable(sum.iter().all(|(part, _)| self.is_integer(*part)), Rational::ZERO);
        self.sums.insert(sum.clone(), variable);
        let state = &mut self.variables[variable];
        (state.sum, state.is_dormant) = (sum, true);
        variable
    }

    pub fn is_integer(&self, variable: Variable) -> bool {
        self.variables[variable].is_integer
    }

    pub fn sum(&self, variable: Variable) -> Sum {
        let sum = &self.variables[variable].sum;
        if sum.is_empty() { vec![(variable, Rational::ONE)] } else { sum.clone() }
    }

    pub fn value(&self, variable: Variable) -> Point {
        let state = &self.variables[variable];
        if state.is_dormant { self.value_of_sum(&state.sum) } else { state.value.clone() }
    }

    pub fn value_of_sum(&self, sum: &Sum) -> Point {
        sum.iter()
            .fold(Point::default(), |total, (part, factor)| &total + &(&self.variables[*part].value * factor))
    }

    pub fn bound(&self, variable: Variable, side: Side) -> Option<&Bound> {
        self.variables[variable].bounds[side as usize].as_ref()
    }

    /// The bounds in force. One may come more than once.
    pub fn bounds(&self) -> impl Iterator<Item = &Bound> {
        self.trail.iter().filter_map(|&(variable, side, _)| self.bound(variable, side))
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back the bounds that came after `mark`.
    pub fn undo(&mut self, mark: usize) {
        for (variable, side, earlier) in self.trail.drain(mark..).rev() {
            self.variables[variable].bounds[side as usize] = earlier;
        }
    }

    /// Takes the rows of sums without bounds out of the tableau, since they would only slow the pivots.
    pub fn drop_idle_rows(&mut self) {
        for (variable, state) in self.variables.iter_mut().enumerate() {
            let is_idle = !state.sum.is_empty() && state.bounds.iter().all(Option::is_none);
            if is_idle && self.tableau.row(variable).is_some() {
                self.tableau.remove(variable);
                state.is_dormant = true;
            }
        }
    }

    /// Adds a bound, unless it contradicts the opposite one.
    pub fn restrict(&mut self, mut bound: Bound) -> Result<(), Conflict> {
        let (variable, side) = (bound.variable, bound.side);
        if self.is_integer(variable) {
            let rounds_up =
                (side == Side::Lower) != (Fault::ArithRounding.is_on() && !bound.limit.exact.is_int());
            bound.limit = if rounds_up { bound.limit.ceiling() } else { bound.limit.floor() };
        }
        if self.bound(variable, side).is_some_and(|known| !side.excludes(&bound.limit, &known.limit)) {
            return Ok(());
        }
        if let Some(opposite) = self.bound(variable, side.opposite())
            && side.excludes(&bound.limit, &opposite.limit)
        {
            return Err(vec![bound.reason, opposite.reason]);
        }
        if self.variables[variable].is_dormant {
            self.variables[variable].value = self.value(variable);
            self.variables[variable].is_dormant = false;
            self.tableau.define(variable, &self.variables[variable].sum);
        }
        if self.tableau.row(variable).is_some() {
            self.suspects.insert(variable);
        } else if side.excludes(&bound.limit, &self.variables[variable].value) {
            self.shift(variable, &(&bound.limit - &self.variables[variable].value));
        }
        let earlier = self.variables[variable].bounds[side as usize].replace(bound);
        self.trail.push((variable, side, earlier));
        Ok(())
    }

    /// Looks for values within all bounds.
    pub fn check(&mut self, deadline: Deadline) -> Step<Result<(), Conflict>> {
        let mut pivots = 0;
        while let Some(&basic) = self.suspects.first() {
            let Some(broken) = self.broken_bound(basic).cloned() else {
                self.suspects.remove(&basic);
                continue;
            };
            deadline.check_at(pivots)?;
            pivots += 1;
            match self.entering(&broken, pivots > FREE_PIVOTS) {
                Ok((entering, factor)) => {
                    let gap = &broken.limit - &self.variables[basic].value;
                    self.shift(entering, &(&gap * &(Rational::ONE / factor)));
                    self.tableau.pivot(basic, entering);
                    self.suspects.insert(entering);
                }
                Err(conflict) => return Ok(Err(conflict)),
            }
        }
        Ok(Ok(()))
    }

    /// After a conflict, drops the bound that could not be met, so that a further check finds another.
    pub fn drop_broken_bound(&mut self) {
        let broken = self.suspects.first().and_then(|&basic| self.broken_bound(basic));
        if let Some(&Bound { variable, side, .. }) = broken {
            let earlier = self.variables[variable].bounds[side as usize].take();
            self.trail.push((variable, side, earlier));
        }
    }

    fn broken_bound(&self, variable: Variable) -> Option<&Bound> {
        let state = &self.variables[variable];
        state.bounds.iter().flatten().find(|bound| bound.side.excludes(&bound.limit, &state.value))
    }

    /// A variable that can move the basic one toward its `broken` bound, with its factor in that row. If
    /// each is held by a bound of its own, those bounds are the conflict.
    fn entering(&self, broken: &Bound, takes_first: bool) -> Result<(Variable, Rational), Conflict> {
        let mut conflict = vec![broken.reason];
        let mut free = Vec::new();
        for (&variable, factor) in self.tableau.row(broken.variable).into_iter().flatten() {
            let in_the_way = if *factor > Rational::ZERO { broken.side.opposite() } else { broken.side };
            match self.bound(variable, in_the_way) {
                Some(bound) if bound.limit == self.variables[variable].value => conflict.push(bound.reason),
                _ => free.push((variable, factor)),
            }
        }
        // A factor of one keeps whole values whole, and a short column makes a cheap pivot.
        let cost = |&(variable, factor): &(Variable, &Rational)| {
            (!factor.is_one() && *factor != Rational::NEG_ONE, self.tableau.column(variable).len())
        };
        let chosen = if takes_first { free.first().copied() } else { free.into_iter().min_by_key(cost) };
        if Fault::ArithShortConflict.is_on() {
            conflict.truncate(2);
        }
        chosen.map(|(variable, factor)| (variable, factor.clone())).ok_or(conflict)
    }

    /// Moves a variable that is not basic, and the basic ones with it.
    fn shift(&mut self, variable: Variable, by: &Point) {
        self.variables[variable].value = &self.variables[variable].value + by;
        for (basic, factor) in self.tableau.column(variable) {
            self.variables[basic].value = &self.variables[basic].value + &(by * factor);
            self.suspects.insert(basic);
        }
    }

    /// A value for the small number of [`Point`] at which, and below which, all bounds hold.
    pub fn small_number(&self) -> Rational {
        let mut small = Rational::ONE;
        for bound in self.bounds() {
            let room = &self.variables[bound.variable].value - &bound.limit;
            if &room.exact * &room.nudge < Rational::ZERO {
                small = small.min(-room.exact / room.nudge);
            }
        }
        small
    }
}
