//! When the SAT solver gets to see the lemmas that fill gaps in a cover.
//!
//! "Some store is at this value", said of many values, is a pigeonhole problem as soon as two indices
//! must be equal, and the SAT solver would then never give the candidate that counting refutes. Counting
//! alone has its own hard cases. So these lemmas stand behind a switch, which flips whenever the search
//! is stuck. They are valid, so a refutation holds in either position.

use crate::base::Step;
use crate::circuit::{Circuit, Cnf, Lit, Outcome};

const FIRST_CONFLICTS: u32 = 1000;
/// Counting alone gets one round for this many conflicts of the budget.
const CONFLICTS_IN_A_ROUND: u32 = 5;

#[derive(Default)]
pub(crate) struct GapSwitch {
    switch: Option<Lit>,
    flips: u32,
    /// While the switch is off, how many more rounds it stays so.
    rounds_off: u32,
}

impl GapSwitch {
    /// The literal that frees a clause while the switch is off.
    pub fn escape(&mut self, circuit: &mut Circuit) -> Lit {
        !*self.switch.get_or_insert_with(|| circuit.inputs(1, 0)[0])
    }

    pub fn start_check(&mut self) {
        (self.flips, self.rounds_off) = (0, 0);
    }

    /// One round's call of the SAT solver, with at most `most` conflicts in either position.
    pub fn solve(
        &mut self,
        cnf: &mut Cnf,
        circuit: &mut Circuit,
        assumptions: &[Lit],
        most: Option<u32>,
    ) -> Step<Outcome> {
        let Some(switch) = self.switch else { return cnf.solve(circuit, assumptions, most) };
        let (most, mut has_given_up) = (most.unwrap_or(u32::MAX), false);
        self.rounds_off = self.rounds_off.saturating_sub(1);
        loop {
            let budget = FIRST_CONFLICTS.saturating_mul(2u32.saturating_pow(self.flips / 2));
            let assumed = [assumptions, &[switch.is(self.rounds_off == 0)]].concat();
            let outcome = cnf.solve(circuit, &assumed, Some(budget.min(most)))?;
            if outcome != Outcome::Open || has_given_up {
                return Ok(outcome);
            }
            (self.flips, has_given_up) = (self.flips + 1, budget >= most);
            self.rounds_off = if self.rounds_off == 0 { budget / CONFLICTS_IN_A_ROUND } else { 0 };
        }
    }
}
