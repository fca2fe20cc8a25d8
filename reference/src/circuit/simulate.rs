//! The values of gates: under the current inputs, or under all values of one word of inputs.

use caext_smtlib::{BigUint, post_order};
use rustc_hash::FxHashMap;

use super::{Circuit, Gate, Lit, Support};

impl Gate {
    /// The gate's output for 64 assignments at once.
    fn apply(self, count: usize, operand: impl Fn(usize) -> u64) -> u64 {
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

    /// The values that `word` takes while `conditions` hold, with repeats. All must depend on just
    /// one word of inputs, whose values are tried as far as `budget` pays for it.
    pub fn image(&self, word: &[Lit], conditions: &[Lit], budget: &mut usize) -> Option<Vec<u32>> {
        const PATTERNS: [u64; 6] = [
            0xaaaa_aaaa_aaaa_aaaa,
            0xcccc_cccc_cccc_cccc,
            0xf0f0_f0f0_f0f0_f0f0,
            0xff00_ff00_ff00_ff00,
            0xffff_0000_ffff_0000,
            0xffff_ffff_0000_0000,
        ];
        let (Support::None | Support::Word(_)) = self.support(word).with(self.support(conditions)) else {
            return None;
        };
        let cone = post_order(word.iter().chain(conditions).map(|lit| lit.node()), |node, operands| {
            operands.extend(self.operands(&self.gates[node]).iter().map(|lit| lit.node()));
            true
        });
        let inputs: Vec<usize> =
            cone.iter().copied().filter(|&node| self.gates[node] == Gate::Input).collect();
        let count = 1usize.checked_shl(inputs.len() as u32).filter(|&count| count <= 1 << 20)?;
        *budget = budget.checked_sub(count.div_ceil(64) * cone.len() * 4 + count * word.len() / 4)?;
        let mut rows: FxHashMap<usize, u64> = FxHashMap::default();
        let mut image = Vec::new();
        for block in (0..count).step_by(64) {
            for (n, &input) in inputs.iter().enumerate() {
                rows.insert(
                    input,
                    PATTERNS.get(n).copied().unwrap_or(if block >> n & 1 == 1 { !0 } else { 0 }),
                );
            }
            let row = |rows: &FxHashMap<usize, u64>, lit: Lit| {
                rows[&lit.node()] ^ if lit.is_positive() { 0 } else { !0 }
            };
            for &node in cone.iter().filter(|&&node| self.gates[node] != Gate::Input) {
                let operands = self.operands(&self.gates[node]);
                rows.insert(node, self.gates[node].apply(operands.len(), |n| row(&rows, operands[n])));
            }
            let allowed = conditions.iter().fold(!0, |all, &lit| all & row(&rows, lit));
            let bits: Vec<u64> = word.iter().rev().map(|&lit| row(&rows, lit)).collect();
            let code = |at: usize| bits.iter().fold(0, |code, bit| code << 1 | (bit >> at & 1) as u32);
            image.extend((0..count.min(64)).filter(|at| allowed >> at & 1 == 1).map(code));
        }
        Some(image)
    }
}
