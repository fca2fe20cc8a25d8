//! The values of gates under the current inputs.

use caext_smtlib::BigUint;

use super::{Circuit, Gate, Lit};

impl Gate {
    /// The gate's output for 64 assignments at once.
    pub(super) fn apply(self, count: usize, operand: impl Fn(usize) -> u64) -> u64 {
        match self {
            Self::False | Self::Input => 0,
            Self::And(_) | Self::All(_) => (0..count).fold(!0, |all, n| all & operand(n)),
            Self::Xor(_) => operand(0) ^ operand(1),
            Self::Ite(_) => operand(0) & operand(1) | !operand(0) & operand(2),
            Self::Majority(_) => operand(0) & operand(1) | (operand(0) | operand(1)) & operand(2),
            Self::Equal(_) => (0..count / 2).fold(!0, |all, n| all & !(operand(2 * n) ^ operand(2 * n + 1))),
        }
    }
}

impl Circuit {
    pub fn value(&self, lit: Lit) -> bool {
        if self.values[lit.node()].get().is_none() {
            self.simulate(lit.node());
        }
        self.values[lit.node()].get() == Some(lit.is_positive())
    }

    fn simulate(&self, root: usize) {
        let mut simulated = self.simulated.borrow_mut();
        let mut stack = smallvec::SmallVec::<[usize; 32]>::from_slice(&[root]);
        while let Some(&node) = stack.last() {
            if self.values[node].get().is_some() {
                stack.pop();
                continue;
            }
            let (gate, height) = (self.gates[node], stack.len());
            let operands = self.operands(&gate);
            stack.extend(
                operands.iter().map(|lit| lit.node()).filter(|&node| self.values[node].get().is_none()),
            );
            if stack.len() == height {
                let operand = |n: usize| {
                    u64::from(self.values[operands[n].node()].get() == Some(operands[n].is_positive()))
                };
                self.values[node].set(Some(gate.apply(operands.len(), operand) & 1 == 1));
                simulated.push(node as u32);
            }
        }
    }

    /// The current value of a word.
    pub fn number(&self, word: &[Lit]) -> BigUint {
        if word.len() <= 64 {
            return self.code(word).into();
        }
        BigUint::new(word.chunks(32).map(|chunk| self.code(chunk) as u32).collect())
    }

    /// The current value of a word of at most 64 bits.
    pub fn code(&self, word: &[Lit]) -> u64 {
        word.iter().rev().fold(0, |code, &lit| code << 1 | u64::from(self.value(lit)))
    }

    /// Makes these literals of inputs true.
    pub fn assign(&mut self, inputs: impl IntoIterator<Item = Lit>) {
        self.simulated.get_mut().drain(..).for_each(|node| self.values[node as usize].set(None));
        inputs.into_iter().for_each(|lit| self.values[lit.node()].set(Some(lit.is_positive())));
    }
}
