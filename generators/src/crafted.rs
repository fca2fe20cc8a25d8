//! The paper's crafted family: equalities between store chains that lead from one constant array,
//! through middle arrays, to another with a different default.

use caext_smtlib::{Op, SortKind};

use crate::chains::{Chains, uneven_shares};
use crate::{Benchmark, Scalar};

/// The most stores in one formula.
pub const MOST_STORES: usize = 2_000_000;

/// How the chains are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// All chains are equal. Satisfiable just if the outer two have a store for every index.
    Chained,
    /// Each middle array stands under two chains, one in each neighbouring equality. Satisfiable just
    /// if all chains together have a store for every index.
    Linked,
}

#[derive(Clone, Debug)]
pub struct Crafted {
    reading: Reading,
    index: Scalar,
    element: Scalar,
    lengths: Vec<usize>,
}

impl Reading {
    fn chains(self, middle: usize) -> usize {
        if self == Self::Chained { middle + 2 } else { 2 * middle + 2 }
    }
}

impl Crafted {
    /// The formula with chains of these lengths, from the first constant array to the second.
    pub fn new(
        reading: Reading,
        index: Scalar,
        element: Scalar,
        lengths: Vec<usize>,
    ) -> Result<Self, String> {
        if lengths.len() < 2 || (reading == Reading::Linked && lengths.len() % 2 == 1) {
            return Err(
                "a chained formula needs 2 + M chain lengths for M middle arrays, and a linked one 2 + 2M"
                    .into(),
            );
        }
        if lengths.iter().fold(lengths.len(), |sum, &length| sum.saturating_add(length)) > MOST_STORES {
            return Err(format!("the limit is {MOST_STORES} stores and chains in a formula"));
        }
        if element.size() < 2 {
            return Err(format!(
                "two different defaults need an element sort with more values than `{element}`"
            ));
        }
        Ok(Self { reading, index, element, lengths })
    }

    /// The formula whose stores that count are one for each index, and `spare` more.
    pub fn near_boundary(
        reading: Reading,
        index: Scalar,
        element: Scalar,
        middle: usize,
        spare: isize,
    ) -> Result<Self, String> {
        if index.is_infinite() {
            return Err(format!(
                "no stores cover `{index}`; `caext gen crafted` takes the chains' lengths with `--lengths`"
            ));
        }
        if index.size().saturating_add(middle as u64) > MOST_STORES as u64 {
            return Err(format!(
                "covering `{index}` through {middle} arrays takes more than the limit of {MOST_STORES} stores"
            ));
        }
        let total = (index.size() as usize).saturating_add_signed(spare);
        let mut lengths =
            uneven_shares(total, if reading == Reading::Chained { 2 } else { reading.chains(middle) });
        if reading == Reading::Chained {
            // The middle chains have stores enough to mislead a solver that counts them.
            lengths.splice(1..1, (0..middle).map(|n| total / 4 + n % 3 + 1));
        }
        Self::new(reading, index, element, lengths)
    }

    pub fn benchmark(&self) -> Benchmark {
        let (mut chains, lengths) = (Chains::new(self.index, self.element), &self.lengths);
        let (reading, counted) = match self.reading {
            Reading::Linked => {
                chains.link(lengths);
                ("linked", lengths.iter().sum())
            }
            Reading::Chained => {
                let chain = |(n, &length): (usize, &usize)| {
                    let base =
                        if n == 0 || n + 1 == lengths.len() { chains.constant() } else { chains.array() };
                    chains.chain(base, length)
                };
                let sides: Vec<_> = lengths.iter().enumerate().map(chain).collect();
                sides.windows(2).for_each(|pair| chains.assert(Op::Eq, pair));
                ("chained", lengths[0] + lengths[lengths.len() - 1])
            }
        };
        let mut shape: Vec<String> = lengths.iter().take(12).map(usize::to_string).collect();
        shape.extend((lengths.len() > 12).then(|| format!("of{}", lengths.len())));
        let name = format!("{reading}-{}-{}-{}", self.index, self.element, shape.join("_"));
        let description = format!(
            "Two different defaults, {reading} by {counted} stores that count, over the index sort {}.",
            self.index
        );
        Benchmark::constructed(name, chains.finish(), description, counted as u64 >= self.index.size())
    }
}

/// The 205 formulas of the default set, smallest index sort first.
pub fn default_set() -> Vec<Crafted> {
    use SortKind::{BitVec, Bool, Float, RoundingMode};
    let elements =
        [Bool, BitVec(8), Float(5, 11), RoundingMode, BitVec(32), Float(8, 24), BitVec(1)].map(Scalar::Plain);
    let mut elements = elements.into_iter().cycle();
    let mut set = Vec::new();
    let small = [Bool, BitVec(1), BitVec(2), RoundingMode, BitVec(3), Float(2, 2), BitVec(4), BitVec(5)]
        .map(|sort| (sort, 3));
    let large =
        [(Float(2, 3), 1), (BitVec(6), 2), (BitVec(7), 2), (BitVec(8), 2), (BitVec(9), 1), (BitVec(10), 1)];
    for (index, variants) in small.into_iter().chain(large) {
        for (reading, middle) in [Reading::Chained, Reading::Linked]
            .into_iter()
            .flat_map(|reading| (0..variants).map(move |n| (reading, n)))
        {
            // Without a middle array the two readings are one formula.
            let middle = middle + usize::from(reading == Reading::Linked);
            for (spare, element) in [-1, 0, 2].into_iter().zip(&mut elements) {
                set.extend(Crafted::near_boundary(reading, Scalar::Plain(index), element, middle, spare));
            }
        }
    }
    // No formula of a sensible size covers these.
    for (n, index) in
        [BitVec(12), BitVec(16), BitVec(32), BitVec(64), Float(5, 11), Float(8, 24), Float(11, 53)]
            .into_iter()
            .enumerate()
    {
        let reading = if n % 2 == 0 { Reading::Linked } else { Reading::Chained };
        set.extend(elements.next().and_then(|element| {
            Crafted::new(reading, Scalar::Plain(index), element, uneven_shares(8 << n, 4)).ok()
        }));
    }
    set
}
