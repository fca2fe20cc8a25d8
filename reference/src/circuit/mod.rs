//! A structurally hashed Boolean circuit, with one current assignment to its inputs.
//!
//! Gates reach the SAT solver only when a clause needs them. Values always come from simulating the
//! circuit, so they agree with each other whether or not the SAT solver has seen the gates.

mod cnf;
mod sat;
mod simulate;
mod tabulate;
mod words;

use std::cell::{Cell, RefCell};
use std::ops::Not;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) use cnf::Cnf;
pub(crate) use sat::Outcome;
pub(crate) use tabulate::MOST_INPUTS;
pub(crate) use words::Word;

use crate::base::{Deadline, Step, Unknown};

/// The most gates that one search builds.
const MOST_GATES: usize = 40_000_000;

/// A gate's output or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Lit(u32);

impl Lit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn from_bool(truth: bool) -> Self {
        Self(truth.into())
    }

    pub fn as_bool(self) -> Option<bool> {
        (self.node() == 0).then_some(self == Self::TRUE)
    }

    /// This literal if `truth`, else its negation.
    pub fn is(self, truth: bool) -> Self {
        if truth { self } else { !self }
    }

    fn node(self) -> usize {
        self.0 as usize >> 1
    }

    fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    fn positive(self) -> Self {
        Self(self.0 & !1)
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gate {
    False,
    Input,
    And([Lit; 2]),
    Xor([Lit; 2]),
    Ite([Lit; 3]),
    Majority([Lit; 3]),
    /// The conjunction of a list.
    All(u32),
    /// Whether each pair in a list of pairs is equal.
    Equal(u32),
}

/// The inputs that a gate depends on: none, many, or only the word of inputs that starts at this node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Support(u32);

impl Support {
    const NONE: Self = Self(0);
    pub const MANY: Self = Self(u32::MAX);

    pub fn is_one_word(self) -> bool {
        self != Self::NONE && self != Self::MANY
    }

    fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::NONE, either) | (either, Self::NONE) => either,
            _ if self == other => self,
            _ => Self::MANY,
        }
    }
}

pub(crate) struct Circuit {
    gates: Vec<Gate>,
    supports: Vec<Support>,
    known: FxHashMap<Gate, Lit>,
    lists: Vec<Rc<[Lit]>>,
    list_ids: FxHashMap<Rc<[Lit]>, u32>,
    listed: usize,
    /// The value of every input, and of the gates simulated since the inputs last changed.
    /// Reading a value simulates it on demand, which changes nothing that a reader can see.
    values: Vec<Cell<Option<bool>>>,
    simulated: RefCell<Vec<u32>>,
    pub deadline: Deadline,
}

impl Default for Circuit {
    fn default() -> Self {
        Self {
            gates: vec![Gate::False],
            supports: vec![Support::NONE],
            known: FxHashMap::default(),
            lists: Vec::new(),
            list_ids: FxHashMap::default(),
            listed: 0,
            values: vec![Cell::new(Some(false))],
            simulated: RefCell::default(),
            deadline: Deadline::default(),
        }
    }
}

impl Circuit {
    /// The number of gates, counting a wide one by its width.
    pub fn size(&self) -> usize {
        self.gates.len() + self.listed / 4
    }

    /// Gives up if the circuit is too large or the time is over.
    pub fn check(&self) -> Step<()> {
        if self.size() > MOST_GATES { Err(Unknown::TooLarge) } else { self.deadline.check() }
    }

    /// A word of new inputs, which start out as the bits of `start`.
    pub fn inputs(&mut self, width: u32, start: u64) -> Word {
        let support = Support(self.gates.len() as u32);
        (0..width)
            .map(|bit| self.push(Gate::Input, support, Some(bit < 64 && start >> bit & 1 == 1)))
            .collect()
    }

    pub fn support(&self, lits: &[Lit]) -> Support {
        lits.iter().fold(Support::NONE, |all, lit| all.with(self.supports[lit.node()]))
    }

    fn push(&mut self, gate: Gate, support: Support, value: Option<bool>) -> Lit {
        self.gates.push(gate);
        self.supports.push(support);
        self.values.push(Cell::new(value));
        Lit((self.gates.len() as u32 - 1) << 1)
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        let next = Lit((self.gates.len() as u32) << 1);
        let lit = *self.known.entry(gate).or_insert(next);
        if lit == next {
            self.push(gate, self.support(self.operands(&gate)), None);
        }
        lit
    }

    fn operands<'a>(&'a self, gate: &'a Gate) -> &'a [Lit] {
        match gate {
            Gate::False | Gate::Input => &[],
            Gate::And(operands) | Gate::Xor(operands) => operands,
            Gate::Ite(operands) | Gate::Majority(operands) => operands,
            Gate::All(list) | Gate::Equal(list) => &self.lists[*list as usize],
        }
    }

    fn list(&mut self, lits: &[Lit]) -> u32 {
        if let Some(&id) = self.list_ids.get(lits) {
            return id;
        }
        let (list, id) = (Rc::<[Lit]>::from(lits), self.lists.len() as u32);
        self.listed += lits.len();
        self.lists.push(list.clone());
        self.list_ids.insert(list, id);
        id
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        match (a.min(b), a.max(b)) {
            (Lit::FALSE, _) => Lit::FALSE,
            (Lit::TRUE, b) => b,
            _ if a == b => a,
            _ if a == !b => Lit::FALSE,
            (a, b) => self.gate(Gate::And([a, b])),
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let (low, high) = (a.min(b).positive(), a.max(b).positive());
        let gate = match low {
            _ if low == high => Lit::FALSE,
            Lit::FALSE => high,
            _ => self.gate(Gate::Xor([low, high])),
        };
        gate.is(a.is_positive() == b.is_positive())
    }

    pub fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let (c, t, e) = if condition.is_positive() {
            (condition, then, otherwise)
        } else {
            (!condition, otherwise, then)
        };
        if c == Lit::FALSE || t == e {
            e
        } else if t == Lit::TRUE || t == c {
            self.or(c, e)
        } else if t == Lit::FALSE || t == !c {
            self.and(!c, e)
        } else if e == Lit::FALSE || e == c {
            self.and(c, t)
        } else if e == Lit::TRUE || e == !c {
            self.or(!c, t)
        } else if t == !e {
            self.xor(c, e)
        } else {
            self.gate(Gate::Ite([c, t.positive(), e.is(t.is_positive())])).is(t.is_positive())
        }
    }

    pub fn majority(&mut self, mut operands: [Lit; 3]) -> Lit {
        operands.sort_unstable();
        match operands {
            [a, b, _] if a == b => b,
            [a, b, c] if b == !c => a,
            [a, b, c] if b == c || a == !b => c,
            [Lit::FALSE, b, c] => self.and(b, c),
            [Lit::TRUE, b, c] => self.or(b, c),
            [a, ..] => {
                self.gate(Gate::Majority(operands.map(|lit| lit.is(a.is_positive())))).is(a.is_positive())
            }
        }
    }

    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let mut lits: SmallVec<[Lit; 8]> = lits.into_iter().filter(|&lit| lit != Lit::TRUE).collect();
        lits.sort_unstable();
        lits.dedup();
        match lits[..] {
            [] => Lit::TRUE,
            [only] => only,
            [a, b] => self.and(a, b),
            _ if lits[0] == Lit::FALSE || lits.windows(2).any(|pair| pair[0] == !pair[1]) => Lit::FALSE,
            _ => {
                let list = self.list(&lits);
                self.gate(Gate::All(list))
            }
        }
    }

    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(lits.into_iter().map(Lit::not))
    }

    /// Whether two words are equal. Bits that are open on both sides share one wide gate.
    pub fn equal(&mut self, left: &[Lit], right: &[Lit]) -> Lit {
        let (mut conjuncts, mut pairs) = (Vec::new(), Vec::new());
        for (&a, &b) in left.iter().zip(right) {
            match a.min(b).as_bool() {
                _ if a == b => {}
                _ if a == !b => return Lit::FALSE,
                Some(truth) => conjuncts.push(a.max(b).is(truth)),
                None => pairs.extend([a.min(b), a.max(b)]),
            }
        }
        if pairs.len() > 4 {
            let list = self.list(&pairs);
            conjuncts.push(self.gate(Gate::Equal(list)));
        } else {
            conjuncts.extend(pairs.chunks(2).map(|pair| !self.xor(pair[0], pair[1])));
        }
        self.all(conjuncts)
    }
}
