//! Indices that come out of a table: `f(x)` for one function f, or `t[x]` for one array t.
//!
//! `CoverImage`: a table with d entries holds at most d values, and one fewer for each entry that repeats
//! another. The stores that take their indices from it cover no more than that, however many they are.

use std::collections::BTreeMap;

use caext_smtlib::{Domain, Op, Symbol, Term, Terms, Universe};
use rustc_hash::{FxHashMap, FxHashSet};

use super::constraints::Constraints;
use crate::base::Fault;
use crate::theories::Round;

/// The most repeats that a lemma lists. Their places must differ pairwise.
const MOST_REPEATS: u64 = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Table {
    Function(Symbol),
    Array(Term),
}

/// The table that `term` reads, and the place at which it does.
fn entry(terms: &Terms, term: Term) -> Option<(Table, Term)> {
    match (terms.op(term), terms.args(term)) {
        (Op::Apply(function), &[place]) => Some((Table::Function(function), place)),
        (Op::Select, &[array, place]) => Some((Table::Array(array), place)),
        _ => None,
    }
}

/// Literals of which one holds if these different `indices` take `size` values, and which are all false now.
pub(super) fn too_few(
    round: &mut Round,
    indices: &[Term],
    size: u64,
    constraints: &Constraints,
) -> Option<Vec<Term>> {
    let terms = &round.cx.terms;
    let mut readers = BTreeMap::<Table, Vec<Term>>::new();
    for (table, place) in indices.iter().filter_map(|&index| entry(terms, index)) {
        let sort = terms.sort(place);
        if terms.is_built_in(sort) && round.has_bits(sort) {
            readers.entry(table).or_default().push(place);
        }
    }
    let entries = |places: &[Term]| Domain::new(terms, terms.sort(places[0]), &Universe::new()).size();
    let full: Vec<(Table, u64)> = readers
        .iter()
        .filter_map(|(&table, places)| Some((table, (places.len() as u64).checked_sub(entries(places))?)))
        .collect();
    let most = indices.len() as u64 - full.iter().map(|(_, surplus)| surplus).sum::<u64>();
    let Some(spare) = most.checked_sub(size) else { return Some(Vec::new()) };
    if spare >= MOST_REPEATS {
        return None;
    }
    full.into_iter().find_map(|(table, _)| repeats(round, table, spare as usize + 1, constraints))
}

/// The denial that `count` entries repeat others, as the formula says they do.
fn repeats(round: &mut Round, table: Table, count: usize, constraints: &Constraints) -> Option<Vec<Term>> {
    let terms = &round.cx.terms;
    let place_of = |&read: &Term| Some((read, entry(terms, read).filter(|entry| entry.0 == table)?.1));
    let mut reads: Vec<(Term, Term)> = round.candidate.relevant.iter().filter_map(place_of).collect();
    let mut sizes = FxHashMap::<Term, usize>::default();
    reads.iter().for_each(|&(read, _)| *sizes.entry(constraints.class(read)).or_default() += 1);
    reads.retain(|&(read, _)| sizes[&constraints.class(read)] > 1);
    let mut seen = FxHashSet::default();
    reads.retain(|&(_, place)| seen.insert(round.key(place)));

    let mut firsts = FxHashMap::default();
    let pair = |read: (Term, Term)| Some((*firsts.entry(constraints.class(read.0)).or_insert(read), read));
    let pairs: Vec<_> = reads.into_iter().filter_map(pair).filter(|(a, b)| a != b).take(count).collect();
    if pairs.len() < count {
        return None;
    }
    let mut places: Vec<Term> = pairs.iter().flat_map(|(first, repeat)| [first.1, repeat.1]).collect();
    places.sort_unstable();
    places.dedup();
    let mut literals: Vec<Term> = pairs.iter().filter_map(|(a, b)| round.different(a.0, b.0)).collect();
    for (position, &place) in places.iter().enumerate().filter(|_| !Fault::ImageIgnoresPlaces.is_on()) {
        literals.extend(places[..position].iter().map(|&other| round.equal(other, place)));
    }
    Some(literals)
}
