//! Formulas about a goal that are true, or false, wherever the ties hold.

use caext_smtlib::{Term, Value};

use super::goal::Goal;
use super::pins::Pins;
use super::signatures::ring;
use crate::random::Maker;

pub(super) struct Claim {
    /// It says that the goal has its value.
    pub truth: Term,
    /// Each says that it has another. There is at least one.
    pub lies: Vec<Term>,
}

impl Pins {
    /// Pins what the goals depend on, and makes a claim about each that then has a value.
    pub fn claims(&mut self, maker: &mut Maker, goals: &[Goal]) -> Vec<Claim> {
        let mut claims = Vec::new();
        for &goal in goals {
            for term in [goal.meaning, goal.term].into_iter().chain(goal.other_side) {
                self.pin(maker, term);
            }
            match self.value(&maker.terms, goal.meaning) {
                Some(value) => claims.push(self.claim(maker, goal, &value)),
                None => {
                    // It is still put to the solver, in an equation that any value satisfies.
                    let free = maker.fresh(maker.terms.sort(goal.term));
                    self.ties.push(maker.terms.equal(free, goal.term));
                }
            }
        }
        claims
    }

    fn claim(&mut self, maker: &mut Maker, goal: Goal, value: &Value) -> Claim {
        if let Some(holds) = value.as_bool() {
            let both = [maker.terms.not(goal.term), goal.term];
            return Claim { truth: both[usize::from(holds)], lies: vec![both[usize::from(!holds)]] };
        }
        let sort = maker.terms.sort(goal.term);
        let side = match self.offset_side(maker, goal, value) {
            Some(side) => side,
            None if maker.dice.one_in(3) => self.hidden(maker, sort, value),
            None => maker.terms.literal(sort, value),
        };
        let truth = maker.terms.equal(goal.term, side);
        let mut lies = Vec::new();
        for _ in 0..maker.dice.below(4) {
            if let Some(near) = maker.neighbour(sort, value) {
                let side = self.offset_side(maker, goal, &near);
                let side = side.unwrap_or_else(|| maker.terms.literal(sort, &near));
                lies.push(maker.terms.equal(goal.term, side));
            }
        }
        if lies.is_empty() {
            lies.push(maker.terms.not(truth));
        }
        Claim { truth, lies }
    }

    /// The goal's other side, plus the offset that gives it this value.
    fn offset_side(&self, maker: &mut Maker, goal: Goal, value: &Value) -> Option<Term> {
        let side = goal.other_side?;
        if self.value(&maker.terms, side)? == *value {
            return Some(side);
        }
        let sort = maker.terms.sort(side);
        let [add, subtract, _] = ring(sort);
        let terms = &mut maker.terms;
        let wanted = terms.literal(sort, value);
        let difference = terms.make(subtract, &[wanted, side]);
        let offset = terms.literal(sort, &self.value(terms, difference)?);
        Some(terms.make(add, &[side, offset]))
    }
}
