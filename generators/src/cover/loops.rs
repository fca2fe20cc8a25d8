//! Families in the shapes of unrolled loops, which fill a memory of `old` bytes with `new` ones.

use caext_smtlib::{Op, Sort, Term};

use super::Formula;

/// A memory that is being filled.
struct Memory {
    contents: Term,
    full: Term,
    new: Term,
}

impl Formula<'_, '_> {
    fn memory(&mut self) -> Memory {
        let (contents, full) = (self.chains.constant(), self.chains.constant());
        Memory { contents, full, new: self.chains.defaults[1] }
    }

    /// Asserts that the memory is full after these writes, of which some have a guard.
    fn fill_guarded(&mut self, writes: &[(Option<Term>, Term)]) {
        let Memory { mut contents, full, new } = self.memory();
        let (guards_the_element, terms) = (self.dice.one_in(3), &mut self.chains.terms);
        for &(guard, index) in writes {
            contents = match guard {
                None => terms.store(contents, index, new),
                Some(guard) if guards_the_element => {
                    let old = terms.select(contents, index);
                    let element = terms.ite(guard, new, old);
                    terms.store(contents, index, element)
                }
                Some(guard) => {
                    let written = terms.store(contents, index, new);
                    terms.ite(guard, written, contents)
                }
            };
        }
        self.chains.assert(Op::Eq, &[contents, full]);
    }

    fn fill(&mut self, indices: &[Term]) {
        self.fill_guarded(&Vec::from_iter(indices.iter().map(|&index| (None, index))));
    }

    fn unknowns(&mut self, name: &str, sort: Sort, count: usize) -> Vec<Term> {
        (0..count).map(|n| self.chains.terms.declare(&format!("{name}{n}"), sort)).collect()
    }

    fn addresses(&mut self, name: &str, count: usize) -> Vec<Term> {
        self.unknowns(name, self.chains.index, count)
    }

    fn with_number(&mut self, op: Op, word: Term, number: usize) -> Term {
        let number = self.chains.terms.bv(self.chains.terms.width(word), number);
        self.chains.terms.make(op, &[word, number])
    }

    fn require(&mut self, relation: Op, word: Term, number: usize) {
        let formula = self.with_number(relation, word, number);
        self.chains.assertions.push(formula);
    }

    fn run(&mut self, base: Term, length: usize, step: usize) -> Vec<Term> {
        (0..length).map(|k| self.with_number(Op::BvAdd, base, k * step)).collect()
    }

    /// Runs of any lengths and a few single writes fill the memory exactly. The first two runs are close
    /// together, or so close that they overlap.
    pub(super) fn runs(&mut self, sat: bool) {
        let (count, singles) =
            (2 + self.dice.below(self.width as usize / 2), self.dice.below(self.size / 8 + 1));
        let lengths: Vec<usize> =
            self.shares(self.size - singles - count, count).iter().map(|n| n + 1).collect();
        let (bases, mut indices) = (self.addresses("base", count), self.addresses("i", singles));
        for (&base, &length) in bases.iter().zip(&lengths) {
            indices.extend(self.run(base, length, 1));
        }
        self.fill(&indices);
        let distance = self.chains.terms.make(Op::BvSub, &[bases[1], bases[0]]);
        self.require(if sat { Op::BvUle } else { Op::BvUlt }, distance, lengths[0]);
    }

    /// Pairs of indices differ in one bit. If a single pair differs in another, two indices stay over.
    pub(super) fn pairs(&mut self, sat: bool) {
        let (indices, bit) = (self.addresses("i", self.size), self.dice.below(self.width as usize));
        let odd_one = self.dice.below(self.size / 2);
        self.fill(&indices);
        for (number, pair) in indices.chunks(2).enumerate() {
            let bit = (bit + usize::from(!sat && number == odd_one)) % self.width as usize;
            let difference = self.chains.terms.make(Op::BvXor, pair);
            self.require(Op::Eq, difference, 1 << bit);
        }
    }

    /// Every write has a guard. Pairs of guards exclude each other, as many as there are writes to spare or
    /// one more.
    pub(super) fn guarded(&mut self, sat: bool) {
        let spare = self.dice.below(3);
        let mut guards = self.unknowns("g", Sort::BOOL, self.size + spare);
        let indices = self.addresses("i", guards.len());
        self.fill_guarded(&Vec::from_iter(guards.iter().copied().map(Some).zip(indices)));
        self.dice.shuffle(&mut guards);
        guards.chunks(2).take(spare + usize::from(!sat)).for_each(|pair| self.chains.assert(Op::Xor, pair));
    }

    /// Each of two loops runs up to an unknown bound, and the bounds add up to enough or to one too few.
    pub(super) fn bounded(&mut self, sat: bool) {
        let counter = self.chains.terms.bv_sort(self.width + 1);
        let (bounds, bases, most) =
            (self.unknowns("n", counter, 2), self.addresses("base", 2), self.size * 3 / 4);
        let mut writes = Vec::new();
        for (&bound, base) in bounds.iter().zip(bases) {
            self.require(Op::BvUle, bound, most);
            for (k, index) in self.run(base, most, 1).into_iter().enumerate() {
                writes.push((Some(self.with_number(Op::BvUgt, bound, k)), index));
            }
        }
        self.fill_guarded(&writes);
        let total = self.chains.terms.make(Op::BvAdd, &bounds);
        self.require(if sat { Op::BvUle } else { Op::BvUlt }, total, self.size);
    }

    /// The indices are all the entries of a function or an array, of which two may have to be equal.
    pub(super) fn table(&mut self, sat: bool) {
        let (index, places) = (self.chains.index, self.addresses("x", 2));
        let table_sort = self.chains.terms.array_sort(index, index);
        let (op, table) = match self.dice.one_in(2) {
            true => (Op::Select, Some(self.chains.terms.declare("table", table_sort))),
            false => (Op::Apply(self.chains.terms.declare_function("f", &[index], index)), None),
        };
        let literals: Vec<Term> = (0..self.size).map(|k| self.number(k)).collect();
        let mut entry =
            |&place: &Term| self.chains.terms.make(op, &Vec::from_iter(table.into_iter().chain([place])));
        let [indices, entries] =
            [&literals, &places].map(|places| Vec::from_iter(places.iter().map(&mut entry)));
        self.fill(&indices);
        self.chains.assert(Op::Distinct, &places);
        self.chains.assert(if sat { Op::BvUlt } else { Op::Eq }, &entries);
    }

    /// The memory is an array of rows, written cell by cell, once for each cell or once too seldom.
    pub(super) fn rows(&mut self, sat: bool) {
        let (high, count) =
            (1 + self.dice.below(self.width as usize - 1) as u32, self.size - usize::from(!sat));
        let [row_index, column_index, byte] =
            [high, self.width - high, 8].map(|bits| self.chains.terms.bv_sort(bits));
        let (rows, columns) = (self.unknowns("r", row_index, count), self.unknowns("c", column_index, count));
        self.chains.defaults = self.unknowns("v", byte, 2);
        let (new, terms) = (self.chains.defaults[1], &mut self.chains.terms);
        let row_sort = terms.array_sort(column_index, byte);
        let sort = terms.array_sort(row_index, row_sort);
        let [mut contents, full] = [self.chains.defaults[0], new].map(|default| {
            let row = terms.const_array(row_sort, default);
            terms.const_array(sort, row)
        });
        for (row_index, column) in rows.into_iter().zip(columns) {
            let old = terms.select(contents, row_index);
            let row = terms.store(old, column, new);
            contents = terms.store(contents, row_index, row);
        }
        self.chains.assert(Op::Eq, &[contents, full]);
    }

    /// Loops with a common stride each fill one lane. Two of them start in different lanes, or in the same.
    pub(super) fn lanes(&mut self, sat: bool) {
        let stride = if self.width > 2 { self.dice.pick(&[2, 4]) } else { 2 };
        let bases = self.addresses("base", stride);
        let indices: Vec<Term> =
            bases.iter().flat_map(|&base| self.run(base, self.size / stride, stride)).collect();
        self.fill(&indices);
        let lanes = [0, 1].map(|n| self.with_number(Op::BvAnd, bases[n], stride - 1));
        self.chains.assert(if sat { Op::BvUgt } else { Op::Eq }, &lanes);
    }

    /// Four rectangles, each a quarter of an image that wraps around. Two are half the image apart, or less
    /// in both directions.
    pub(super) fn tiles(&mut self, sat: bool) {
        let bits = [self.width / 2, self.width - self.width / 2];
        let [rows, columns] = [("row", bits[0]), ("column", bits[1])].map(|(name, bits)| {
            let sort = self.chains.terms.bv_sort(bits);
            self.unknowns(name, sort, 4)
        });
        let (halves, mut indices) = (bits.map(|bits| 1 << (bits - 1)), Vec::new());
        for (&top, &left) in rows.iter().zip(&columns) {
            let across = self.run(left, halves[1], 1);
            for row in self.run(top, halves[0], 1) {
                indices
                    .extend(across.iter().map(|&column| self.chains.terms.make(Op::Concat, &[row, column])));
            }
        }
        self.fill(&indices);
        for (corners, half) in [&rows, &columns].into_iter().zip(halves) {
            let distance = self.chains.terms.make(Op::BvSub, &corners[..2]);
            self.require(if sat { Op::BvUle } else { Op::BvUlt }, distance, half);
        }
    }

    /// Each turn writes at an index and at its mirror image, and the first two turns may have to mirror each
    /// other.
    pub(super) fn mirror(&mut self, sat: bool) {
        let fronts = self.addresses("i", self.size / 2);
        let backs: Vec<Term> =
            fronts.iter().map(|&front| self.chains.terms.make(Op::BvNot, &[front])).collect();
        self.fill(&Vec::from_iter(fronts.iter().zip(&backs).flat_map(|(&front, &back)| [front, back])));
        let sum = self.chains.terms.make(Op::BvAdd, &fronts[..2]);
        self.require(Op::BvUge, sum, self.size - 1 - usize::from(sat));
    }

    /// Each turn writes two neighbours or a single index, as a flag says. All turns must write two, and the
    /// flags may have to differ somewhere.
    pub(super) fn branches(&mut self, sat: bool) {
        let Memory { mut contents, full, new } = self.memory();
        let flags = self.unknowns("wide", Sort::BOOL, self.size / 2);
        for (&flag, index) in flags.iter().zip(self.addresses("i", flags.len())) {
            let (next, terms) = (self.with_number(Op::BvAdd, index, 1), &mut self.chains.terms);
            let one = terms.store(contents, index, new);
            let two = terms.store(one, next, new);
            contents = terms.ite(flag, two, one);
        }
        self.chains.assert(Op::Eq, &[contents, full]);
        let other = flags[1 + self.dice.below(flags.len() - 1)];
        self.chains.assert(if sat { Op::Eq } else { Op::Xor }, &[flags[0], other]);
    }

    /// A loop copies from a memory of `new` bytes into one of `old` bytes, in two runs. Their lengths add up to
    /// the size, or to one less.
    pub(super) fn copy(&mut self, sat: bool) {
        let Memory { mut contents, full, .. } = self.memory();
        let (source, first) = (self.chains.array(), 1 + self.dice.below(self.size - 2));
        let bases = self.addresses("base", 3);
        let targets =
            [self.run(bases[0], first, 1), self.run(bases[1], self.size - first - usize::from(!sat), 1)]
                .concat();
        for (&target, place) in targets.iter().zip(self.run(bases[2], targets.len(), 1)) {
            let byte = self.chains.terms.select(source, place);
            contents = self.chains.terms.store(contents, target, byte);
        }
        self.chains.assert(Op::Eq, &[contents, full]);
    }
}
