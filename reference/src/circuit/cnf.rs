//! Turns the gates that clauses mention into clauses, on demand.
//!
//! Each variable is signed so that "true", the SAT solver's first guess, is the gate's current
//! value. A new round therefore starts from the last candidate, and changes only what it must.

use super::sat::{Outcome, Sat};
use super::{Circuit, Gate, Lit};
use crate::base::Step;

#[derive(Default)]
pub(crate) struct Cnf {
    sat: Sat,
    /// For each node, the SAT literal that stands for it, or 0.
    literals: Vec<i32>,
    /// For each literal, whether its SAT literal implies it.
    implied: Vec<bool>,
    variables: i32,
    inputs: Vec<Lit>,
    pending: Vec<Vec<Lit>>,
}

impl Cnf {
    pub fn add(&mut self, clause: Vec<Lit>) {
        if !clause.contains(&Lit::TRUE) {
            self.pending.push(clause);
        }
    }

    /// Requires `lit` whenever `guard` holds. Conjunctions and disjunctions at the top need no
    /// variables.
    pub fn require(&mut self, circuit: &Circuit, guard: Lit, lit: Lit) {
        caext_smtlib::post_order([lit], |lit, conjuncts| {
            let gate = &circuit.gates[lit.node()];
            match (gate, lit.is_positive()) {
                (Gate::And(_) | Gate::All(_), true) => conjuncts.extend(circuit.operands(gate)),
                (Gate::And(_) | Gate::All(_), false) => {
                    self.add(circuit.operands(gate).iter().chain([&guard]).map(|&lit| !lit).collect());
                }
                _ => self.add(vec![!guard, lit]),
            }
            true
        });
    }

    /// Whether no clause that has been solved mentions this word of inputs, so that it may change.
    pub fn is_free(&self, circuit: &Circuit, word: &[Lit]) -> bool {
        let is_unseen = |lit: &Lit| self.literals.get(lit.node()).is_none_or(|&literal| literal == 0);
        word.iter().all(|lit| circuit.gates[lit.node()] == Gate::Input && is_unseen(lit))
    }

    /// Solves, and on success gives the circuit its new inputs.
    pub fn solve(
        &mut self,
        circuit: &mut Circuit,
        assumptions: &[Lit],
        conflicts: Option<u32>,
    ) -> Step<Outcome> {
        self.literals.resize(circuit.gates.len(), 0);
        self.implied.resize(circuit.gates.len() * 2, false);
        for clause in std::mem::take(&mut self.pending) {
            let clause: Vec<i32> = clause
                .iter()
                .filter(|&&lit| lit != Lit::FALSE)
                .map(|&lit| self.encode(circuit, lit))
                .collect::<Step<_>>()?;
            self.sat.add(&clause);
        }
        let assumptions: Vec<i32> =
            assumptions.iter().map(|&lit| self.encode(circuit, lit)).collect::<Step<_>>()?;
        let outcome = self.sat.solve(&assumptions, conflicts, circuit.deadline)?;
        if outcome == Outcome::Sat {
            circuit.assign(
                self.inputs.iter().map(|&input| input.is(self.sat.holds(self.literals[input.node()]))),
            );
        }
        Ok(outcome)
    }

    /// After [`Outcome::Unsat`], whether an assumption was needed.
    pub fn failed(&mut self, assumption: Lit) -> bool {
        let literal = self.literals[assumption.node()];
        self.sat.failed(if assumption.is_positive() { literal } else { -literal })
    }

    fn variable(&mut self, first_guess: bool) -> i32 {
        self.variables += 1;
        if first_guess { self.variables } else { -self.variables }
    }

    fn literal(&mut self, circuit: &mut Circuit, lit: Lit) -> i32 {
        if self.literals[lit.node()] == 0 {
            self.literals[lit.node()] = self.variable(circuit.value(lit.positive()));
        }
        if lit.is_positive() { self.literals[lit.node()] } else { -self.literals[lit.node()] }
    }

    /// A SAT literal that implies `root`. Small gates get both directions at once, which the SAT
    /// solver's simplifications rely on; a wide equality gets only those that are needed.
    fn encode(&mut self, circuit: &mut Circuit, root: Lit) -> Step<i32> {
        let (mut stack, mut operands, mut literals) = (vec![root], Vec::new(), Vec::new());
        let mut step = 0;
        while let Some(lit) = stack.pop() {
            if std::mem::replace(&mut self.implied[lit.0 as usize], true) {
                continue;
            }
            let (gate, out) = (circuit.gates[lit.node()], self.literal(circuit, lit.positive()));
            step += 1;
            circuit.deadline.check_at(step)?;
            circuit.operands(&gate).clone_into(&mut operands);
            literals.clear();
            literals.extend(operands.iter().map(|&operand| self.literal(circuit, operand)));
            match gate {
                Gate::Equal(_) if lit.is_positive() => {
                    literals.chunks(2).for_each(|pair| self.same_unless(-out, pair[0], pair[1]))
                }
                Gate::Equal(_) => self.differ_unless(circuit, out, &operands, &literals),
                _ if self.implied[(!lit).0 as usize] => {}
                Gate::Input => self.inputs.push(lit.positive()),
                _ => self.define(gate, out, &literals),
            }
            for (position, &operand) in operands.iter().enumerate() {
                stack.push(operand.is(lit.is_positive()));
                if matches!((gate, position), (Gate::Xor(_) | Gate::Equal(_), _) | (Gate::Ite(_), 0)) {
                    stack.push(operand.is(!lit.is_positive()));
                }
            }
        }
        Ok(self.literal(circuit, root))
    }

    fn define(&mut self, gate: Gate, out: i32, operands: &[i32]) {
        match (gate, operands) {
            (Gate::False, _) => self.sat.add(&[-out]),
            (Gate::Xor(_), &[a, b]) => {
                self.same_unless(out, a, b);
                self.same_unless(-out, a, -b);
            }
            (Gate::Ite(_), &[condition, then, otherwise]) => {
                self.same_unless(-condition, out, then);
                self.same_unless(condition, out, otherwise);
            }
            (Gate::Majority(_), &[a, b, c]) => {
                for (x, y) in [(a, b), (a, c), (b, c)] {
                    self.sat.add(&[-x, -y, out]);
                    self.sat.add(&[x, y, -out]);
                }
            }
            _ => {
                operands.iter().for_each(|&operand| self.sat.add(&[-out, operand]));
                self.sat.add(
                    &operands
                        .iter()
                        .map(|operand| -operand)
                        .chain([out])
                        .collect::<smallvec::SmallVec<[i32; 8]>>(),
                );
            }
        }
    }

    fn same_unless(&mut self, escape: i32, a: i32, b: i32) {
        self.sat.add(&[escape, -a, b]);
        self.sat.add(&[escape, a, -b]);
    }

    fn differ_unless(&mut self, circuit: &mut Circuit, escape: i32, pairs: &[Lit], literals: &[i32]) {
        let mut clause = vec![escape];
        for (pair, literals) in pairs.chunks(2).zip(literals.chunks(2)) {
            let differs = self.variable(circuit.value(pair[0]) != circuit.value(pair[1]));
            self.same_unless(-differs, literals[0], -literals[1]);
            clause.push(differs);
        }
        self.sat.add(&clause);
    }
}
