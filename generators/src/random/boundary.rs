//! Formulas at the edge of covering: constant arrays and named arrays, joined by about as many
//! stores as it takes to tell their defaults apart. Plain random terms almost never get there.

use caext_smtlib::{Op, Sort, SortKind, Term};

use super::Maker;

/// The most indices that the stores try to cover.
pub(super) const MOST_INDICES: u64 = 16;

/// The parts made so far, for side conditions to mention.
struct Parts {
    index_sort: Sort,
    element_sort: Sort,
    arrays: Vec<Term>,
    indices: Vec<Term>,
    elements: Vec<Term>,
    defaults: Vec<Term>,
    /// The odds against an index or element that is not a new constant.
    odds: usize,
}

impl Maker<'_, '_> {
    pub(super) fn boundary(&mut self) -> Vec<Term> {
        let last = self.arrays[self.arrays.len() - 1];
        let sort = if self.dice.one_in(3) { self.dice.pick(&self.arrays) } else { last };
        let Some((index_sort, element_sort)) = self.terms.array_parts(sort) else { return Vec::new() };
        let (arrays, indices, elements, defaults) = Default::default();
        let mut parts = Parts {
            index_sort,
            element_sort,
            arrays,
            indices,
            elements,
            defaults,
            odds: self.dice.pick(&[100, 100, 8, 3]),
        };
        let size = Some(self.size(index_sort)).filter(|&size| size <= MOST_INDICES).unwrap_or(2) as usize;

        let ends = if size > 5 { 2 } else { self.dice.pick(&[2, 2, 2, 2, 3, 3, 4]) };
        let mut bases: Vec<Term> = (0..self.dice.pick(&[0, 1, 1, 2])).map(|_| self.fresh(sort)).collect();
        let middles = bases.len();
        for _ in 0..ends {
            let constant = self.constant_array(sort, |maker, element| {
                if maker.dice.one_in(3) { maker.value(element) } else { None }
                    .or_else(|| Some(maker.fresh(element)))
            });
            parts.defaults.extend(constant.map(|constant| self.terms.args(constant)[0]));
            bases.push(constant.unwrap_or_else(|| self.fresh(sort)));
        }
        // A tree with the named arrays inside it, and sometimes one more edge for a cycle.
        let earlier = |node: usize, dice: &mut crate::Dice| {
            if node == middles + 1 && middles > 0 {
                middles - 1
            } else {
                dice.below(if middles > 0 { node.min(middles) } else { node })
            }
        };
        let mut edges: Vec<[usize; 2]> =
            (1..bases.len()).map(|node| [node, earlier(node, self.dice)]).collect();
        let mut lengths = vec![0; 2 * edges.len()];
        for _ in 0..((ends - 1) * size + self.dice.pick(&[1, 1, 1, 0, 0, 2, 3])).saturating_sub(1) {
            let chain = self.dice.below(lengths.len());
            lengths[chain] += 1;
        }
        if self.dice.one_in(5) {
            edges.push([(); 2].map(|()| self.dice.below(bases.len())));
            lengths.extend([(); 2].map(|()| self.dice.below(size + 1)));
        }
        let mut formulas = Vec::new();
        for (edge, lengths) in edges.iter().zip(lengths.chunks(2)) {
            self.dice.next_block();
            let [left, right] = [0, 1].map(|side| self.chain(&mut parts, bases[edge[side]], lengths[side]));
            formulas.push(self.join(left, right));
        }
        self.dice.next_block();
        parts.defaults.dedup();
        if parts.defaults.len() > 1 && !self.dice.one_in(8) {
            formulas.push(self.terms.make(Op::Distinct, &parts.defaults));
        }
        if !parts.indices.is_empty() {
            for _ in 0..self.dice.pick(&[0, 0, 1, 1, 2, 3]) {
                self.side_condition(&parts, &mut formulas);
            }
        }
        formulas
    }

    fn chain(&mut self, parts: &mut Parts, base: Term, length: usize) -> Term {
        let top = (0..length).fold(base, |below, _| {
            let [index, element] = [parts.index_sort, parts.element_sort].map(|sort| {
                let depth = self.dice.below(2);
                if self.dice.one_in(parts.odds) { self.term(sort, depth) } else { self.fresh(sort) }
            });
            parts.indices.push(index);
            parts.elements.push(element);
            self.terms.store(below, index, element)
        });
        parts.arrays.extend([base, top]);
        self.remember(top)
    }

    /// The equality of two arrays, sometimes by a detour.
    fn join(&mut self, left: Term, right: Term) -> Term {
        let (way, sort) = (self.dice.below(16), self.terms.sort(left));
        if way < 13 {
            return self.terms.equal(left, right);
        }
        let (other, condition) = (self.leaf(sort), self.term(Sort::BOOL, 1));
        let chosen = if way == 13 { right } else { self.terms.ite(condition, right, other) };
        let equality = self.terms.equal(left, chosen);
        if way == 13 { self.terms.or(&[condition, equality]) } else { equality }
    }

    fn side_condition(&mut self, parts: &Parts, formulas: &mut Vec<Term>) {
        let [i, j, k] = [(); 3].map(|()| self.dice.pick(&parts.indices));
        let element = self.dice.pick(&parts.elements);
        let default = self.dice.try_pick(&parts.defaults).unwrap_or_else(|| self.dice.pick(&parts.elements));
        let relation = self.dice.pick(&[Op::Eq, Op::Distinct]);
        let is_ordered = matches!(self.terms.kind(parts.index_sort), SortKind::BitVec(_));
        let formula = match self.dice.below(9) {
            0 => self.terms.make(relation, &[i, j]),
            1 => {
                let options = [self.terms.equal(i, j), self.terms.equal(j, k)];
                self.terms.or(&options)
            }
            2 | 3 => self.terms.make(relation, &[element, default]),
            4 if is_ordered => self.terms.make(Op::BvUlt, &[i, j]),
            4..7 => {
                // Many indices are kept away from the same values.
                let (bound, op) = (
                    self.value(parts.index_sort).unwrap_or(i),
                    if is_ordered { Op::BvUle } else { Op::Distinct },
                );
                let skipped = self.dice.below(parts.indices.len() / 2 + 1);
                return formulas.extend(
                    parts.indices[skipped..].iter().map(|&index| self.terms.make(op, &[index, bound])),
                );
            }
            7 => {
                let index = self.leaf(parts.index_sort);
                let read = self.terms.select(self.dice.pick(&parts.arrays), index);
                self.terms.make(relation, &[read, self.dice.pick(&[element, default])])
            }
            _ => self.terms.make(relation, &[(); 2].map(|()| self.dice.pick(&parts.arrays))),
        };
        formulas.push(formula);
    }
}
