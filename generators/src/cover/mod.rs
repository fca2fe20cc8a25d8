//! Families that turn on whether stores can cover the index sort, under side conditions that are
//! spelled in many ways.

mod loops;

use caext_smtlib::{Op, SortKind, Term};

use crate::chains::Chains;
use crate::{Benchmark, Dice, Scalar};

/// The widths of index sorts that the families take.
pub const WIDTHS: std::ops::RangeInclusive<u32> = 2..=20;

/// How many of the families the first edition of the generators has.
pub const FIRST_EDITION: usize = 9;

type Build = fn(&mut Formula, bool);

/// Each family's name, what decides it, and its builder, which makes it satisfiable or not as asked.
pub const FAMILIES: [(&str, &str, Build); 20] = [
    ("plain", "one store for each index, or one too few", |f, sat| drop(f.path(f.size - usize::from(!sat)))),
    ("collide", "two stores must share an index", |f, sat| f.collide(sat)),
    ("hall", "many stores are confined to a range of indices", |f, sat| f.confine(sat, Formula::bound_below)),
    ("bits", "many stores have some index bit fixed", |f, sat| f.confine(sat, Formula::fix_bit)),
    ("noop", "some stores write the default that is already there", |f, sat| f.idle(sat)),
    ("order", "the indices rise, from a lower bound", |f, sat| f.order(sat)),
    ("window", "each store has its own range of indices", |f, sat| f.windows(sat)),
    ("stride", "the indices step by one unknown amount", |f, sat| f.stride(sat)),
    ("star", "three to five different defaults meet in one array", |f, sat| f.star(sat)),
    ("runs", "runs of neighbouring indices and single ones, two runs close together", |f, sat| f.runs(sat)),
    ("pairs", "pairs of indices differ in one bit", |f, sat| f.pairs(sat)),
    ("guarded", "each store has a guard, and some guards exclude each other", |f, sat| f.guarded(sat)),
    ("bounded", "two loops run up to unknown bounds with a limited sum", |f, sat| f.bounded(sat)),
    ("table", "the indices are the entries of a function or an array", |f, sat| f.table(sat)),
    ("rows", "an array of arrays is written cell by cell", |f, sat| f.rows(sat)),
    ("lanes", "loops with a common stride each fill one lane", |f, sat| f.lanes(sat)),
    ("tiles", "four rectangles fill an image that wraps around", |f, sat| f.tiles(sat)),
    ("mirror", "each index comes with its mirror image", |f, sat| f.mirror(sat)),
    ("branches", "each turn writes one index or two neighbours", |f, sat| f.branches(sat)),
    ("copy", "two runs are copied from another array", |f, sat| f.copy(sat)),
];

pub struct Formula<'a, 'b> {
    chains: Chains,
    dice: &'a mut Dice<'b>,
    width: u32,
    size: usize,
}

/// The member of `family` over `width` index bits that is satisfiable or not. The dice choose the
/// chains' lengths, the stores that are constrained, and the spelling.
pub fn benchmark(family: &str, width: u32, sat: bool, dice: &mut Dice) -> Option<Benchmark> {
    let (_, description, build) =
        FAMILIES.iter().find(|entry| entry.0 == family && WIDTHS.contains(&width))?;
    let chains = Chains::new(Scalar::Plain(SortKind::BitVec(width)), Scalar::Plain(SortKind::BitVec(8)));
    let mut formula = Formula { chains, dice, width, size: 1 << width };
    build(&mut formula, sat);
    let name = format!("{family}-bv{width}-{}", if sat { "sat" } else { "unsat" });
    Some(Benchmark::constructed(
        name,
        formula.chains.finish(),
        format!("Covering {} indices: {description}.", 1 << width),
        sat,
    ))
}

impl Formula<'_, '_> {
    fn shares(&mut self, total: usize, parts: usize) -> Vec<usize> {
        let mut cuts: Vec<usize> = (1..parts).map(|_| self.dice.below(total + 1)).chain([0, total]).collect();
        cuts.sort_unstable();
        cuts.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }

    /// Two defaults with `stores` stores between them. Returns their indices in some order.
    fn path(&mut self, stores: usize) -> Vec<Term> {
        let parts = 2 + 2 * self.dice.below(3);
        let lengths = self.shares(stores, parts);
        self.chains.link(&lengths);
        let mut indices: Vec<Term> = self.chains.stores.iter().map(|store| store.0).collect();
        self.dice.shuffle(&mut indices);
        indices
    }

    fn number(&mut self, number: usize) -> Term {
        self.chains.terms.bv(self.width, number)
    }

    /// Asserts `low <= high`, or `low < high`, in one of four spellings.
    fn compare(&mut self, low: Term, high: Term, strict: bool) {
        let spellings = if strict {
            [Op::BvUlt, Op::BvUgt, Op::BvUge, Op::BvUle]
        } else {
            [Op::BvUle, Op::BvUge, Op::BvUgt, Op::BvUlt]
        };
        let spelling = self.dice.below(4);
        let args = if spelling.is_multiple_of(2) { [low, high] } else { [high, low] };
        if spelling < 2 {
            return self.chains.assert(spellings[spelling], &args);
        }
        let opposite = self.chains.terms.make(spellings[spelling], &args);
        self.chains.assert(Op::Not, &[opposite]);
    }

    fn at_most(&mut self, index: Term, most: usize) {
        let strict = most + 1 < self.size && self.dice.one_in(2);
        let bound = self.number(most + usize::from(strict));
        self.compare(index, bound, strict);
    }

    fn at_least(&mut self, index: Term, least: usize) {
        let strict = least > 0 && self.dice.one_in(2);
        let bound = self.number(least - usize::from(strict));
        self.compare(bound, index, strict);
    }

    /// Keeps `index` among `size / 2` values.
    fn bound_below(&mut self, index: Term, _: u32) {
        self.at_most(index, self.size / 2 - 1);
    }

    /// Keeps `index` among `size / 2` values.
    fn fix_bit(&mut self, index: Term, bit: u32) {
        let (mask, terms) = (self.number(1 << bit), &mut self.chains.terms);
        let sides = match self.dice.below(3) {
            0 => [terms.make(Op::Extract(bit, bit), &[index]), terms.bv(1, 1u8)],
            1 => [terms.make(Op::BvAnd, &[index, mask]), mask],
            _ => [terms.make(Op::BvOr, &[mask, index]), index],
        };
        self.chains.assert(Op::Eq, &sides);
    }

    /// With s spare stores, half the indices can hold half the stores and s more.
    fn confine(&mut self, sat: bool, restrict: fn(&mut Self, Term, u32)) {
        let (spare, bit) = (self.dice.below(3), self.dice.below(self.width as usize) as u32);
        let indices = self.path(self.size + spare);
        indices[..self.size / 2 + spare + usize::from(!sat)]
            .iter()
            .for_each(|&index| restrict(self, index, bit));
    }

    fn collide(&mut self, sat: bool) {
        let indices = self.path(self.size + usize::from(sat));
        let equalities: Vec<Term> =
            indices.chunks_exact(2).take(3).map(|pair| self.chains.terms.equal(pair[0], pair[1])).collect();
        self.chains.assert(Op::Or, &equalities);
    }

    /// The first chain holds all the stores that write its own default.
    fn idle(&mut self, sat: bool) {
        let idle = 1 + self.dice.below(2);
        let mut lengths = self.shares(self.size - 1 - usize::from(!sat), 4);
        lengths[0] += idle;
        // The idle stores need an index that another chain covers.
        lengths[3] += 1;
        self.chains.link(&lengths);
        let mut elements: Vec<Term> = self.chains.stores[..lengths[0]].iter().map(|store| store.1).collect();
        self.dice.shuffle(&mut elements);
        elements[..idle]
            .iter()
            .for_each(|&element| self.chains.assert(Op::Eq, &[element, self.chains.defaults[0]]));
    }

    /// Half the stores rise from a quarter of the way up, and the rest stay below a bound.
    fn order(&mut self, sat: bool) {
        let indices = self.path(self.size);
        let (rising, others) = indices.split_at(self.size / 2);
        rising.windows(2).for_each(|pair| self.compare(pair[0], pair[1], true));
        self.at_least(rising[0], self.size / 4);
        // Only the last of the rising ones can then take the highest index.
        others.iter().for_each(|&index| self.at_most(index, self.size - 2));
        if !sat {
            self.at_most(rising[rising.len() - 1], self.size - 2);
        }
    }

    /// The n-th store may take n. Unless satisfiable, one more store than fits is kept below a line.
    fn windows(&mut self, sat: bool) {
        let line = 1 + self.dice.below(self.size - 1);
        for (own, index) in self.path(self.size).into_iter().enumerate() {
            let [below, above] = [(); 2].map(|()| self.dice.below(self.size / 4 + 1));
            let most = if !sat && own <= line {
                (own + above).min(line - 1)
            } else {
                (own + above).min(self.size - 1)
            };
            self.at_least(index, own.saturating_sub(below).min(most));
            self.at_most(index, most);
        }
    }

    /// Stepping reaches every index just if the step is odd.
    fn stride(&mut self, sat: bool) {
        let (indices, step) = (self.path(self.size), self.chains.terms.declare("step", self.chains.index));
        for pair in indices.windows(2) {
            let next = self.chains.terms.make(Op::BvAdd, &[pair[0], step]);
            self.chains.assert(Op::Eq, &[pair[1], next]);
        }
        if !sat {
            let sides = [self.chains.terms.make(Op::Extract(0, 0), &[step]), self.chains.terms.bv(1, 0u8)];
            self.chains.assert(Op::Eq, &sides);
        }
    }

    /// Each index needs a store on all arms but one, so the arms lack one store for each in all.
    fn star(&mut self, sat: bool) {
        let (arms, centre) = (3 + self.dice.below(3), self.chains.array());
        let mut lacking = self.shares(self.size, arms);
        if let Some(least) = lacking.iter_mut().min().filter(|_| !sat) {
            *least += 1;
        }
        for lack in lacking {
            let constant = self.chains.constant();
            let arm = self.chains.chain(constant, self.size - lack);
            self.chains.assert(Op::Eq, &[centre, arm]);
        }
    }
}
