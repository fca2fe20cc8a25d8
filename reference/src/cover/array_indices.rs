//! Guesses for indices that are arrays themselves. They have no words, so there is nothing to match
//! on or to overwrite; their equalities with values stand in.

use caext_smtlib::{Op, Term, Value};
use rustc_hash::FxHashSet;

use crate::arrays::graph::Graph;
use crate::candidate::Candidate;
use crate::context::Step;
use crate::guess::Wish;

/// Values for `indices` that take the whole sort. An index keeps its value unless another has it; those
/// that are more than a name come first.
pub(super) fn cover(candidate: &mut Candidate, graph: &Graph, indices: &[Term]) -> Vec<(Term, Value)> {
    let (mut indices, mut taken) = (indices.to_vec(), FxHashSet::default());
    indices.sort_by_key(|&index| matches!(candidate.cx.terms.op(index), Op::Apply(_)));
    let (mut kept, spare): (Vec<_>, Vec<_>) = indices
        .into_iter()
        .map(|index| (index, candidate.value(index)))
        .partition(|pair| taken.insert(pair.1.clone()));
    let domain = candidate.domain(graph.index_sort);
    let free = domain.values().filter(|value| !taken.contains(value));
    kept.extend(spare.into_iter().rev().map(|pair| pair.0).zip(free));
    kept
}

/// The same wishes, as wishes about equalities.
pub(super) fn as_equalities(candidate: &mut Candidate, graph: &Graph, wishes: Vec<Wish>) -> Step<Vec<Wish>> {
    let mut equalities = Vec::new();
    for wish in wishes {
        let Wish::Value(index, wanted) = wish else { continue };
        let old = Some(candidate.value(index)).filter(|old| *old != wanted);
        for (value, truth) in old.map(|old| (old, false)).into_iter().chain([(wanted, true)]) {
            let literal = candidate.term_for(graph.index_sort, &value);
            let equality = candidate.equal(index, literal);
            candidate.blaster.blast(candidate.cx, equality)?;
            candidate.companions.add(graph.nodes[graph.constants[0].node], true, literal);
            equalities.push(Wish::Value(equality, Value::Bool(truth)));
        }
    }
    Ok(equalities)
}
