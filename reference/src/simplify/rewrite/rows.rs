//! An array of arrays that is written cell by cell, as one array over pairs of indices.
//!
//! `m[r][c] = v` is `store(m, r, store(select(m, r), c, v))`. Compared row by row, two such tables need a
//! case for every row that a store may be in. Over `concat(r, c)`, the stores can simply be counted.

use caext_smtlib::{Op, Sort, SortKind, Term, post_order};

use super::{Rewrite, Rewriter};
use crate::simplify::lower::Build;

/// How many rows of a table may share one store. Each gets a copy, so the table could grow with the square of its text.
const MOST_COPIES: u32 = 8;

pub(super) const EQ: &[Rewrite] = &[("eq-tables", |r, op, args| {
    let terms = &mut r.cx.terms;
    let (rows, row) = terms.array_parts(terms.sort(args[0]))?;
    let (columns, cell) = terms.array_parts(row)?;
    let (SortKind::BitVec(high), SortKind::BitVec(low)) = (terms.kind(rows), terms.kind(columns)) else {
        return None;
    };
    let pairs = terms.try_sort(SortKind::BitVec(high.checked_add(low)?)).ok()?;
    let sort = terms.array_sort(pairs, cell);
    let sides = [r.flatten(args[0], sort)?, r.flatten(args[1], sort)?];
    Some(r.make(op, &sides))
})];

impl Rewriter<'_> {
    /// The array of `sort` with the cells of `table`, if that starts out constant and only has cells written.
    fn flatten(&mut self, table: Term, sort: Sort) -> Option<Term> {
        let (terms, done) = (&self.cx.terms, &self.cx.rewriting.flattened);
        let order = post_order([table], |term, below| {
            match terms.op(term) {
                _ if done.contains_key(&term) => return false,
                Op::Store => below.push(terms.args(term)[0]),
                Op::Ite => below.extend(&terms.args(term)[1..]),
                _ => {}
            }
            true
        });
        for term in order {
            let flat = self.flatten_top(term, sort);
            self.cx.rewriting.flattened.insert(term, flat);
        }
        self.cx.rewriting.flattened[&table]
    }

    fn flatten_top(&mut self, table: Term, sort: Sort) -> Option<Term> {
        let (terms, done) = (&self.cx.terms, &self.cx.rewriting.flattened);
        match (terms.op(table), terms.args(table)) {
            (Op::ConstArray(_), &[row]) => {
                let [cell] = self.under(Op::ConstArray(terms.sort(row)), row)?;
                Some(self.make(Op::ConstArray(sort), &[cell]))
            }
            (Op::Ite, &[condition, then, otherwise]) => {
                Some(self.make(Op::Ite, &[condition, done[&then]?, done[&otherwise]?]))
            }
            (Op::Store, &[below, row_index, mut row]) => {
                let mut flat = done[&below]?;
                let (old_row, mut writes) = (self.make(Op::Select, &[below, row_index]), Vec::new());
                while row != old_row {
                    let [rest, column, cell] = self.under(Op::Store, row)?;
                    let copies = self.cx.rewriting.row_copies.entry(row).or_default();
                    *copies = Some(*copies + 1).filter(|&count| count <= MOST_COPIES)?;
                    writes.push((column, cell));
                    row = rest;
                }
                for (column, cell) in writes.into_iter().rev() {
                    let index = self.make(Op::Concat, &[row_index, column]);
                    flat = self.make(Op::Store, &[flat, index, cell]);
                }
                Some(flat)
            }
            _ => None,
        }
    }
}
