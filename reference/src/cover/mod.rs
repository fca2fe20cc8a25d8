//! Defaults that meet: `CongC`, and the paper's `distinct_N`.
//!
//! Two different defaults can be joined only by stores that cover the whole index sort. The plain
//! calculus says so in two ways: fewer stores than indices cannot cover, and each index value that a
//! candidate leaves out must equal some store's index. The rest of this module reaches the same
//! answers sooner, by counting and matching where the SAT solver would face a pigeonhole problem.

mod array_indices;
mod constraints;
mod matching;
mod path;
mod regions;
mod tree;

use caext_smtlib::{Domain, SortKind, Term, Value};
use rustc_hash::FxHashSet;

use crate::arrays::graph::{Graph, Link};
use crate::candidate::{Candidate, Key};
use crate::context::Step;
use crate::faults::Fault;
use crate::guess::Wish;
use constraints::Constraints;
use path::Path;
use regions::Regions;

/// How many index values that are left out get a lemma in one round.
const GAPS_IN_A_ROUND: usize = 4;

/// The fewest values that the index sort has in any model.
fn least_size(candidate: &Candidate, graph: &Graph) -> u64 {
    let terms = &candidate.cx.terms;
    match terms.kind(graph.index_sort) {
        SortKind::RoundingMode if Fault::RoundingModeSize.is_on() => 8,
        SortKind::Float(e, s) if Fault::FloatSize.is_on() => 2u64.saturating_pow(e + s),
        SortKind::Declared(_) if Fault::DeclaredSortInfinite.is_on() => u64::MAX,
        _ => Domain::new(terms, graph.index_sort, candidate.blaster.sizes())
            .size()
            .saturating_add(Fault::CoverOffByOne.is_on().into()),
    }
}

/// Equalities between a few elements, without which an array sort over declared sorts has more than
/// `count` values. Filling its gaps one by one would never end, since each brings new elements. The
/// checker of certificates has no such rule.
fn unless_larger(candidate: &mut Candidate, graph: &Graph, count: u64) -> Option<Vec<Term>> {
    let terms = &candidate.cx.terms;
    if !candidate.cx.rewrites() || terms.array_parts(graph.index_sort).is_none() {
        return None;
    }
    let mut sizes = candidate.blaster.sizes().clone();
    let mut open = terms.sorts_within([graph.index_sort]);
    open.retain(|sort| candidate.universe.contains_key(sort) && !sizes.contains_key(sort));
    let largest = open.iter().map(|sort| candidate.universe[sort]).max()?;
    (2..=largest).find(|&most| {
        sizes.extend(open.iter().map(|&sort| (sort, candidate.universe[&sort].min(most))));
        Domain::new(terms, graph.index_sort, &sizes).size() > count
    })?;
    let mut equalities = Vec::new();
    for sort in open {
        let elements: Vec<Term> =
            (0..sizes[&sort]).map(|n| candidate.term_for(sort, &Value::Element(n))).collect();
        for (position, &first) in elements.iter().enumerate() {
            equalities.extend(elements[..position].iter().map(|&second| candidate.equal(first, second)));
        }
    }
    Some(equalities)
}

/// Objects if different defaults meet at some index, and returns whether it did. They meet at the
/// labels in `uncut`, and at every index value that nothing mentions.
pub(crate) fn check(candidate: &mut Candidate, graph: &Graph, uncut: &[Key]) -> Step<bool> {
    if !graph.has_different_defaults() {
        return Ok(false);
    }
    let gaps = gaps(candidate, graph, uncut);
    if gaps.is_empty() {
        return Ok(false);
    }
    let (size, regions) = (least_size(candidate, graph), Regions::around(graph, None));
    let bridges = regions.bridges(graph);
    let paths: Vec<Path> = bridges.iter().filter_map(|&bridge| regions.path(graph, bridge)).collect();
    let before = candidate.lemmas.len();
    paths.iter().for_each(|path| path.count(candidate, graph, size));
    if candidate.lemmas.len() > before {
        return Ok(true);
    }
    if !candidate.cx.options.plain {
        let constraints = Constraints::gather(candidate);
        let plan = match paths.first() {
            Some(shortest) if has_two_values(graph) => shortest.plan(candidate, graph, size, &constraints)?,
            _ => tree::plan(candidate, graph, &regions, &bridges, size),
        };
        if candidate.lemmas.len() > before {
            return Ok(true);
        }
        if candidate.guess.is_some() && !plan.is_empty() && has_fixed_values(candidate, graph) {
            let has_words = candidate.cx.terms.array_parts(graph.index_sort).is_none();
            let plan = if has_words { plan } else { array_indices::as_equalities(candidate, graph, plan)? };
            candidate.wishes.extend(plan);
            return Ok(true);
        }
    }
    for (label, value) in gaps {
        let regions = Regions::around(graph, label);
        let Some(path) = regions.bridges(graph).into_iter().find_map(|bridge| regions.path(graph, bridge))
        else {
            continue;
        };
        if Fault::FirstPathOnly.is_on() && label.is_some() {
            continue;
        }
        path.close_gap(candidate, graph, size, &value)?;
    }
    Ok(candidate.lemmas.len() > before)
}

/// Objects if stores hold elements that leave too few of them useful to a cover, and returns whether
/// it did. The read lemmas say the same, but at the length of the whole path each.
pub(crate) fn check_elements(candidate: &mut Candidate, graph: &Graph) -> bool {
    if candidate.cx.options.plain || !graph.has_different_defaults() {
        return false;
    }
    let (size, regions, before) =
        (least_size(candidate, graph), Regions::around(graph, None), candidate.lemmas.len());
    let constraints = Constraints::gather(candidate);
    for path in regions.bridges(graph).into_iter().filter_map(|bridge| regions.path(graph, bridge)) {
        path.check_elements(candidate, graph, size, &constraints);
    }
    candidate.lemmas.len() > before
}

fn has_two_values(graph: &Graph) -> bool {
    graph.constants.iter().map(|constant| constant.value).collect::<FxHashSet<_>>().len() == 2
}

/// Whether the index sort has the same values in every model.
fn has_fixed_values(candidate: &Candidate, graph: &Graph) -> bool {
    candidate.cx.terms.is_built_in(graph.index_sort)
}

/// A few of the index values at which different defaults meet, with their labels if they have any.
fn gaps(candidate: &Candidate, graph: &Graph, uncut: &[Key]) -> Vec<(Option<Key>, Value)> {
    let mentioned: FxHashSet<&Value> =
        graph.facts.iter().map(|fact| candidate.value_of(fact.label)).collect();
    let domain = candidate.domain(graph.index_sort);
    let unmentioned = domain.values().filter(|value| !mentioned.contains(value)).map(|value| (None, value));
    let labelled = uncut.iter().map(|&label| (Some(label), candidate.value_of(label).clone()));
    labelled.chain(unmentioned).take(GAPS_IN_A_ROUND).collect()
}

/// The wish that a store has this index value.
fn wish_index(graph: &Graph, edge: usize, value: Value) -> Option<Wish> {
    if let Link::Store { index, .. } = graph.edges[edge].link {
        Some(Wish::Value(index, value))
    } else {
        None
    }
}
