//! Guesses for indices that are arrays or records. They have no words, so there is nothing to match
//! on or to overwrite; their equalities with values stand in.

use caext_smtlib::{Op, Term, Value};
use rustc_hash::FxHashSet;

use crate::theories::Round;
use crate::theories::Wish;
use crate::theories::arrays::graph::Graph;

/// Values for `indices` that take the whole sort. An index keeps its value unless another has it; those
/// that are more than a name come first.
pub(super) fn cover(round: &mut Round, graph: &Graph, indices: &[Term]) -> Vec<(Term, Value)> {
    let (mut indices, mut taken) = (indices.to_vec(), FxHashSet::default());
    indices.sort_by_key(|&index| matches!(round.cx.terms.op(index), Op::Apply(_)));
    let (mut kept, spare): (Vec<_>, Vec<_>) = indices
        .into_iter()
        .map(|index| (index, round.value(index)))
        .partition(|pair| taken.insert(pair.1.clone()));
    let domain = round.domain(graph.index_sort);
    let free = domain.values().filter(|value| !taken.contains(value));
    kept.extend(spare.into_iter().rev().map(|pair| pair.0).zip(free));
    kept
}

/// The same wishes, as wishes about equalities.
pub(super) fn as_equalities(round: &mut Round, graph: &Graph, wishes: Vec<Wish>) -> Vec<Wish> {
    let mut equalities = Vec::new();
    for wish in wishes {
        let Wish::Value(index, wanted) = wish else { continue };
        let old = Some(round.value(index)).filter(|old| *old != wanted);
        for (value, truth) in old.map(|old| (old, false)).into_iter().chain([(wanted, true)]) {
            let literal = round.term_for(graph.index_sort, &value);
            let equality = round.equal(index, literal);
            round.bring_in(graph.nodes[graph.constants[0].node], true, literal);
            equalities.push(Wish::Value(equality, Value::Bool(truth)));
        }
    }
    equalities
}
