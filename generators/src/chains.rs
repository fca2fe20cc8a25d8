//! What the constructed families are made of: chains of stores with new constants.

use caext_smtlib::{Op, Script, Sort, Term, Terms};

use crate::Scalar;

/// A formula under construction, over one array sort.
pub(crate) struct Chains {
    pub terms: Terms,
    pub index: Sort,
    element: Sort,
    array: Sort,
    /// The index and the element of each store, in the order in which they were made.
    pub stores: Vec<(Term, Term)>,
    pub defaults: Vec<Term>,
    pub assertions: Vec<Term>,
    arrays: usize,
}

impl Chains {
    pub fn new(index: Scalar, element: Scalar) -> Self {
        let mut terms = Terms::new();
        let (index, element) = (index.sort(&mut terms), element.sort(&mut terms));
        let array = terms.array_sort(index, element);
        Self {
            terms,
            index,
            element,
            array,
            stores: Vec::new(),
            defaults: Vec::new(),
            assertions: Vec::new(),
            arrays: 0,
        }
    }

    /// A constant array with a new default.
    pub fn constant(&mut self) -> Term {
        let default = self.terms.declare(&format!("v{}", self.defaults.len()), self.element);
        self.defaults.push(default);
        self.terms.const_array(self.array, default)
    }

    pub fn array(&mut self) -> Term {
        self.arrays += 1;
        self.terms.declare(&format!("a{}", self.arrays), self.array)
    }

    pub fn chain(&mut self, base: Term, length: usize) -> Term {
        (0..length).fold(base, |below, _| {
            let number = self.stores.len();
            let index = self.terms.declare(&format!("i{number}"), self.index);
            let element = self.terms.declare(&format!("e{number}"), self.element);
            self.stores.push((index, element));
            self.terms.store(below, index, element)
        })
    }

    pub fn assert(&mut self, op: Op, args: &[Term]) {
        let formula = self.terms.make(op, args);
        self.assertions.push(formula);
    }

    /// Joins two new constant arrays through middle arrays, each under two chains.
    pub fn link(&mut self, lengths: &[usize]) {
        let mut base = self.constant();
        for (number, pair) in lengths.chunks(2).enumerate() {
            let left = self.chain(base, pair[0]);
            base = if 2 * number + 2 < lengths.len() { self.array() } else { self.constant() };
            let right = self.chain(base, pair[1]);
            self.assert(Op::Eq, &[left, right]);
        }
    }

    /// The script, with the defaults pairwise different.
    pub fn finish(mut self) -> Script {
        self.assert(Op::Distinct, &self.defaults.clone());
        Script::asking(self.terms, &self.assertions)
    }
}

/// `total` in `parts` shares that rise from first to last.
pub(crate) fn uneven_shares(total: usize, parts: usize) -> Vec<usize> {
    let before = |part: usize| total * (part * (part + 3)) / (parts * (parts + 3));
    (0..parts).map(|part| before(part + 1) - before(part)).collect()
}
