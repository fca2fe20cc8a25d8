//! What the constructed families are made of: finite sorts, and chains of stores with new constants.

use std::fmt;
use std::str::FromStr;

use caext_smtlib::{Domain, Op, Script, Sort, SortKind, Term, Terms, Universe};

/// A finite sort that is not an array, named `bool`, `rm`, `bv8` or `fp5.11`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scalar(pub(crate) SortKind);

impl Scalar {
    pub(crate) fn sort(self, terms: &mut Terms) -> Sort {
        terms.try_sort(self.0).expect("a sort that was checked when it was named")
    }

    pub(crate) fn size(self) -> u64 {
        let mut terms = Terms::new();
        let sort = self.sort(&mut terms);
        Domain::new(&terms, sort, &Universe::new()).size()
    }
}

impl FromStr for Scalar {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let bit_vector = || Some(SortKind::BitVec(name.strip_prefix("bv")?.parse().ok()?));
        let float = || {
            let (exponent, significand) = name.strip_prefix("fp")?.split_once('.')?;
            Some(SortKind::Float(exponent.parse().ok()?, significand.parse().ok()?))
        };
        let kind = match name {
            "bool" => SortKind::Bool,
            "rm" => SortKind::RoundingMode,
            _ => bit_vector()
                .or_else(float)
                .ok_or("expected `bool`, `rm`, `bvWIDTH` or `fpEXPONENT.SIGNIFICAND`")?,
        };
        Terms::new().try_sort(kind).map(|_| Self(kind)).map_err(|error| error.to_string())
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            SortKind::BitVec(width) => write!(f, "bv{width}"),
            SortKind::Float(exponent, significand) => write!(f, "fp{exponent}.{significand}"),
            SortKind::RoundingMode => f.write_str("rm"),
            _ => f.write_str("bool"),
        }
    }
}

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
