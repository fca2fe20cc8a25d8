//! A small memory that a program fills: in runs, under guards, through a table, or row by row.

use caext_smtlib::{Op, Sort, Term};

use super::{Features, Maker};

/// A program under construction.
struct Program {
    /// The sort of an index; for a memory of rows, that of a row's index and then of a column's.
    word: Sort,
    is_nested: bool,
    new: Term,
    /// The operator that reads the table, and its arguments before the place.
    table: (Op, Vec<Term>),
    words: Vec<Term>,
    guards: Vec<Term>,
}

impl Maker<'_, '_> {
    pub(super) fn program(&mut self) -> Vec<Term> {
        let is_nested = self.has(Features::NESTED_ELEMENTS);
        let width = if is_nested { 1 } else { self.dice.pick(&[2, 2, 2, 1, 3]) };
        let (word, cell) = (self.terms.bv_sort(width), self.terms.bv_sort(self.dice.pick(&[1, 2])));
        let row = self.add_array(word, cell);
        let sort = if is_nested { self.add_array(word, row) } else { row };
        let [old, new] = [(); 2].map(|()| self.fresh(cell));
        let [mut memory, full] = [old, new].map(|default| self.filled(sort, default));
        let table = if self.has(Features::FUNCTIONS) {
            (Op::Apply(self.terms.declare_function("table", &[word], word)), Vec::new())
        } else {
            let table = self.add_array(word, word);
            (Op::Select, vec![self.fresh(table)])
        };
        let mut program = Program { word, is_nested, new, table, words: Vec::new(), guards: Vec::new() };
        let mut writes = (1usize << (width + u32::from(is_nested))) + self.dice.pick(&[0, 0, 0, 1, 2]);
        while writes > 0 {
            self.dice.next_block();
            let length = 1 + self.dice.below(writes.min(4));
            let length = if self.dice.one_in(4) { writes } else { length };
            memory = self.statement(&mut program, memory, length);
            writes -= length;
        }
        let mut formulas = vec![self.terms.equal(memory, full), self.terms.make(Op::Distinct, &[old, new])];
        self.dice.next_block();
        for _ in 0..self.dice.below(4) {
            formulas.push(self.assumption(&program));
        }
        formulas
    }

    /// An array, or an array of arrays, with `default` in every cell if the features allow that.
    fn filled(&mut self, sort: Sort, default: Term) -> Term {
        let constant = self.constant_array(sort, |maker, element| {
            Some(if element == maker.terms.sort(default) { default } else { maker.filled(element, default) })
        });
        constant.unwrap_or_else(|| self.fresh(sort))
    }

    /// A loop of `length` writes, perhaps under a guard.
    fn statement(&mut self, program: &mut Program, before: Term, length: usize) -> Term {
        let (base, way, mut after) = (self.fresh(program.word), self.dice.below(6), before);
        program.words.push(base);
        for turn in 0..length {
            let offset = self.terms.bv(self.terms.width(base), turn);
            let index = match way {
                0 | 1 => self.terms.make(Op::BvAdd, &[base, offset]),
                2 => self.terms.make(Op::BvXor, &[base, offset]),
                3 => self.entry(program, offset),
                _ => self.fresh(program.word),
            };
            program.words.push(index);
            after = self.write(program, after, index);
        }
        if !self.dice.one_in(3) {
            return after;
        }
        let guard = self.fresh(Sort::BOOL);
        program.guards.push(guard);
        let otherwise = if self.dice.one_in(3) { self.write(program, before, base) } else { before };
        let mut branches = [after, otherwise];
        self.dice.shuffle(&mut branches);
        self.terms.ite(guard, branches[0], branches[1])
    }

    fn write(&mut self, program: &Program, memory: Term, index: Term) -> Term {
        if !program.is_nested {
            return self.terms.store(memory, index, program.new);
        }
        let source = if self.dice.one_in(12) { self.leaf(program.word) } else { index };
        let (old, column) = (self.terms.select(memory, source), self.fresh(program.word));
        let row = self.terms.store(old, column, program.new);
        self.terms.store(memory, index, row)
    }

    fn entry(&mut self, program: &Program, place: Term) -> Term {
        self.terms.make(program.table.0, &[&program.table.1[..], &[place]].concat())
    }

    /// A relation between indices, entries of the table, or guards, which may have a way out.
    fn assumption(&mut self, program: &Program) -> Term {
        let pair = [(); 2].map(|()| self.dice.pick(&program.words));
        let relation = self.dice.pick(&[Op::Eq, Op::Eq, Op::BvUlt, Op::Distinct]);
        let formula = match self.dice.below(6) {
            0 if !program.guards.is_empty() => {
                let guards = [(); 2].map(|()| self.dice.pick(&program.guards));
                self.terms.make(self.dice.pick(&[Op::Xor, Op::Implies]), &guards)
            }
            1 | 2 => {
                let entries = [(); 2].map(|()| {
                    let place = self.fresh(program.word);
                    self.entry(program, place)
                });
                self.terms.make(relation, &entries)
            }
            _ => {
                let mixed =
                    self.terms.make(self.dice.pick(&[Op::BvSub, Op::BvXor, Op::BvAdd, Op::BvAnd]), &pair);
                let value = self.value(program.word).unwrap_or(pair[0]);
                self.terms.make(relation, &[mixed, value])
            }
        };
        if !self.dice.one_in(3) {
            return formula;
        }
        let way_out = self.terms.make(Op::BvUlt, &[(); 2].map(|()| self.dice.pick(&program.words)));
        let switch = self.switch();
        self.terms.ite(switch, formula, way_out)
    }

    /// A free condition. One on wide words keeps a solver from trying all cases of the formula that holds it.
    fn switch(&mut self) -> Term {
        if self.dice.one_in(3) {
            return self.fresh(Sort::BOOL);
        }
        let wide = self.terms.bv_sort(16);
        let pair = [(); 2].map(|()| self.fresh(wide));
        self.terms.make(self.dice.pick(&[Op::BvUlt, Op::BvUle]), &pair)
    }
}
