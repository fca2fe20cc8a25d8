//! The incremental SAT solver, behind the few calls that the rest needs.

use std::cell::Cell;
use std::rc::Rc;

use cadical_sys::{CaDiCal, Status, Terminator};

use crate::base::{Deadline, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Sat,
    Unsat,
    /// The conflict limit was reached.
    Open,
}

struct Clock(Rc<Cell<Deadline>>);

impl Terminator for Clock {
    fn terminated(&mut self) -> bool {
        self.0.get().check().is_err()
    }
}

pub(super) struct Sat {
    solver: CaDiCal,
    deadline: Rc<Cell<Deadline>>,
}

impl Default for Sat {
    fn default() -> Self {
        let (mut solver, deadline) = (CaDiCal::new(), Rc::<Cell<Deadline>>::default());
        // Trying all-true and all-false first would throw away the candidate of the last round.
        solver.set("lucky", 0);
        // Timing its phases costs more than solving a small formula.
        solver.set("profile", 0);
        solver.connect_terminator(Clock(deadline.clone()));
        Self { solver, deadline }
    }
}

impl Sat {
    pub fn add(&mut self, clause: &[i32]) {
        clause.iter().chain(&[0]).for_each(|&literal| self.solver.add(literal));
    }

    pub fn solve(
        &mut self,
        assumptions: &[i32],
        conflicts: Option<u32>,
        deadline: Deadline,
    ) -> Step<Outcome> {
        self.deadline.set(deadline);
        assumptions.iter().for_each(|&literal| self.solver.assume(literal));
        if let Some(conflicts) = conflicts {
            self.solver.limit("conflicts", conflicts.try_into().unwrap_or(i32::MAX));
        }
        match self.solver.solve() {
            Status::SATISFIABLE => Ok(Outcome::Sat),
            Status::UNSATISFIABLE => Ok(Outcome::Unsat),
            Status::UNKNOWN => deadline.check().map(|()| Outcome::Open),
        }
    }

    /// After [`Outcome::Sat`], whether a literal is true.
    pub fn holds(&mut self, literal: i32) -> bool {
        (self.solver.val(literal.abs()) > 0) == (literal > 0)
    }

    /// After [`Outcome::Unsat`], whether an assumption was needed.
    pub fn failed(&mut self, assumption: i32) -> bool {
        self.solver.failed(assumption)
    }
}
