//! The values that some words take together, under all values of the few inputs that they depend on.

use caext_smtlib::post_order;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Circuit, Gate, Lit, Support};

/// The most inputs whose values are all tried.
pub(crate) const MOST_INPUTS: usize = 20;

/// The first six inputs, under 64 assignments at once.
const PATTERNS: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// A literal, by the position of its gate in a cone.
#[derive(Clone, Copy)]
struct Wire {
    position: usize,
    negation: u64,
}

impl Wire {
    fn read(self, rows: &[u64]) -> u64 {
        rows[self.position] ^ self.negation
    }
}

impl Circuit {
    /// The gates under `lits`, operands first, unless they have too many inputs or `budget` runs out.
    fn cone(&self, lits: impl Iterator<Item = Lit>, budget: &mut usize) -> Option<Vec<usize>> {
        let mut inputs = 0;
        let cone = post_order(lits.map(Lit::node), |node, operands| {
            inputs += usize::from(self.gates[node] == Gate::Input);
            *budget = budget.saturating_sub(16);
            if inputs <= MOST_INPUTS && *budget > 0 {
                operands.extend(self.operands(&self.gates[node]).iter().map(|lit| lit.node()));
            }
            true
        });
        (inputs <= MOST_INPUTS && *budget > 0).then_some(cone)
    }

    /// The inputs that `word` depends on, if they are few.
    pub fn inputs_under(&self, word: &[Lit], budget: &mut usize) -> Option<Vec<usize>> {
        let mut cone = self.cone(word.iter().copied(), budget)?;
        cone.retain(|&node| self.gates[node] == Gate::Input);
        Some(cone)
    }

    /// Whether `word` is made of different inputs and nothing else, so that it takes every value.
    pub fn is_plain(&self, word: &[Lit]) -> bool {
        let is_new_input = |(position, lit): (usize, &Lit)| {
            self.gates[lit.node()] == Gate::Input
                && word[..position].iter().all(|other| other.node() != lit.node())
        };
        word.iter().enumerate().all(is_new_input)
    }

    /// Shows `visit` the values of `words` under each assignment that meets `conditions`. It gives `None`,
    /// perhaps after some visits, if `budget` does not pay for all or the time is over. Each visit costs `fee`
    /// beside the simulation.
    pub fn tabulate(
        &self,
        words: &[&[Lit]],
        conditions: &[Lit],
        budget: &mut usize,
        fee: usize,
        mut visit: impl FnMut(&[u32]),
    ) -> Option<()> {
        let cone = self.cone(words.iter().copied().flatten().chain(conditions).copied(), budget)?;
        let positions: FxHashMap<usize, usize> = cone.iter().copied().zip(0..).collect();
        let wires = |lits: &[Lit]| -> SmallVec<[Wire; 3]> {
            let wire = |lit: &Lit| Wire {
                position: positions[&lit.node()],
                negation: if lit.is_positive() { 0 } else { !0 },
            };
            lits.iter().map(wire).collect()
        };
        let (inputs, gates): (Vec<usize>, Vec<usize>) =
            (0..cone.len()).partition(|&position| self.gates[cone[position]] == Gate::Input);
        let operands: Vec<_> = cone.iter().map(|&node| wires(self.operands(&self.gates[node]))).collect();
        let (words, conditions) = (Vec::from_iter(words.iter().map(|word| wires(word))), wires(conditions));
        let (count, bits) = (1usize << inputs.len(), words.iter().map(|word| word.len() + 4).sum::<usize>());
        let visits = if conditions.is_empty() { count } else { 0 };
        let simulation = count.div_ceil(64) * cone.len() * 4;
        let fee = fee + bits / 2;
        budget.checked_sub(simulation + visits * fee)?;
        *budget -= simulation;

        let (mut rows, mut codes) = (vec![0; cone.len()], vec![0; words.len()]);
        for block in (0..count).step_by(64) {
            self.deadline.check_at(block / 64).ok()?;
            for (n, &input) in inputs.iter().enumerate() {
                rows[input] = PATTERNS.get(n).copied().unwrap_or(if block >> n & 1 == 1 { !0 } else { 0 });
            }
            for &gate in &gates {
                let operands = &operands[gate];
                rows[gate] = self.gates[cone[gate]].apply(operands.len(), |n| operands[n].read(&rows));
            }
            let allowed = conditions.iter().fold(!0, |all, wire| all & wire.read(&rows));
            for at in (0..count.min(64)).filter(|at| allowed >> at & 1 == 1) {
                *budget = budget.checked_sub(fee)?;
                for (code, word) in codes.iter_mut().zip(&words) {
                    let bits = word.iter().rev().map(|wire| (wire.read(&rows) >> at & 1) as u32);
                    *code = bits.fold(0, |code, bit| code << 1 | bit);
                }
                visit(&codes);
            }
        }
        Some(())
    }

    /// The values that `word` takes while `conditions` hold, with repeats. All must depend on just
    /// one word of inputs.
    pub fn image(&self, word: &[Lit], conditions: &[Lit], budget: &mut usize) -> Option<Vec<u32>> {
        if self.support(word).with(self.support(conditions)) == Support::MANY {
            return None;
        }
        let mut image = Vec::new();
        self.tabulate(&[word], conditions, budget, 0, |codes| image.push(codes[0]))?;
        Some(image)
    }
}
