//! Forgets the arrays inside long chains of stores. Each would keep a path of a search tree alive, and those
//! paths would take more memory than the whole formula.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Evaluator;
use crate::{Op, Term};

/// Below this many terms, remembering everything is cheaper.
const FEWEST_TERMS: usize = 1000;

impl Evaluator<'_> {
    /// The stores among `order` that only one other term of it uses.
    pub(super) fn links_in(&self, order: &[Term]) -> FxHashSet<Term> {
        if order.len() < FEWEST_TERMS {
            return FxHashSet::default();
        }
        let stores = order.iter().filter(|&&term| self.terms.op(term) == Op::Store);
        let mut uses: FxHashMap<Term, u32> = stores.map(|&store| (store, 0)).collect();
        for &arg in order.iter().flat_map(|&term| self.terms.args(term)) {
            uses.entry(arg).and_modify(|count| *count += 1);
        }
        uses.into_iter().filter_map(|(store, count)| (count == 1).then_some(store)).collect()
    }

    /// Forgets the array under the store `term`, if that is one of `links`. An array that was needed again is
    /// kept, so nothing is computed more than twice.
    pub(super) fn forget_link_under(&mut self, term: Term, links: &FxHashSet<Term>) {
        // A plan counts on its closed terms being remembered.
        if let (Op::Store, &[base, ..]) = (self.terms.op(term), self.terms.args(term))
            && links.contains(&base)
            && self.plans.is_empty()
            && self.known(term).is_some()
            && self.forgotten.insert(base)
        {
            self.values.remove(&base);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{BitVec, Evaluator, Model, Op, Term, Terms, Value};

    #[test]
    fn every_array_of_a_long_chain_keeps_its_value() {
        let mut terms = Terms::new();
        let word = terms.bv_sort(12);
        let sort = terms.array_sort(word, crate::Sort::BOOL);
        let indices: Vec<Term> =
            (0..2000u32).map(|n| terms.literal(word, &Value::BitVec(BitVec::new(12, n)))).collect();
        let mut chain = vec![terms.make(Op::ConstArray(sort), &[Term::FALSE])];
        for &index in &indices {
            chain.push(terms.store(chain[chain.len() - 1], index, Term::TRUE));
        }
        let reads: Vec<Term> = chain.iter().map(|&array| terms.select(array, indices[1000])).collect();
        let model = Model::default();
        let mut evaluator = Evaluator::new(&terms, &model);
        for (stores, &read) in reads.iter().enumerate().rev() {
            assert_eq!(evaluator.value(read), Some(Value::Bool(stores > 1000)));
        }
        assert!(!evaluator.forgotten.is_empty() && evaluator.budget.steps < 3 * terms.count() as u64);
    }
}
