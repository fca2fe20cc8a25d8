//! Defaults that meet: `CongC`, and the paper's `distinct_N`.
//!
//! Two different defaults can be joined only by stores that cover the whole index sort. The plain
//! calculus says so in two ways: fewer stores than indices cannot cover, and each index value that a
//! candidate leaves out must equal some store's index. The rest of this module reaches the same
//! answers sooner, by counting and matching where the SAT solver would face a pigeonhole problem.

mod array_indices;
mod constraints;
mod groups;
mod guards;
mod matching;
mod packing;
mod path;
mod regions;
mod tables;
mod tree;

use caext_smtlib::{Domain, SortKind, Term, Value};
use rustc_hash::FxHashSet;

use crate::base::{Fault, Step};
use crate::candidate::Key;
use crate::theories::Round;
use crate::theories::Wish;
use crate::theories::arrays::graph::{Graph, Link};
use constraints::Constraints;
pub(crate) use groups::Pace;
use path::Path;
use regions::Regions;

/// How many index values that are left out get a lemma in one round.
const GAPS_IN_A_ROUND: usize = 4;

/// The fewest values that the index sort has in any model.
fn least_size(round: &Round, graph: &Graph) -> u64 {
    let terms = &round.cx.terms;
    match terms.kind(graph.index_sort) {
        SortKind::RoundingMode if Fault::RoundingModeSize.is_on() => 8,
        SortKind::Float(e, s) if Fault::FloatSize.is_on() => 2u64.saturating_pow(e + s),
        SortKind::Declared(_) if Fault::DeclaredSortInfinite.is_on() => u64::MAX,
        _ => Domain::new(terms, graph.index_sort, round.candidate.blaster.sizes())
            .size()
            .saturating_add(Fault::CoverOffByOne.is_on().into()),
    }
}

/// Equalities between a few elements, without which an array sort or datatype over declared sorts has more than
/// `count` values. Filling its gaps one by one would never end, since each brings new elements. The
/// checker of certificates has no such rule.
fn unless_larger(round: &mut Round, graph: &Graph, count: u64) -> Option<Vec<Term>> {
    let terms = &round.cx.terms;
    if !round.cx.rewrites() || round.has_bits(graph.index_sort) {
        return None;
    }
    let mut sizes = round.candidate.blaster.sizes().clone();
    let mut open = terms.sorts_within([graph.index_sort]);
    open.retain(|sort| round.candidate.universe.contains_key(sort) && !sizes.contains_key(sort));
    let largest = open.iter().map(|sort| round.candidate.universe[sort]).max()?;
    (2..=largest).find(|&most| {
        sizes.extend(open.iter().map(|&sort| (sort, round.candidate.universe[&sort].min(most))));
        Domain::new(terms, graph.index_sort, &sizes).size() > count
    })?;
    let mut equalities = Vec::new();
    for sort in open {
        let elements: Vec<Term> =
            (0..sizes[&sort]).map(|n| round.term_for(sort, &Value::Element(n))).collect();
        for (position, &first) in elements.iter().enumerate() {
            equalities.extend(elements[..position].iter().map(|&second| round.equal(first, second)));
        }
    }
    Some(equalities)
}

/// Objects if different defaults meet at some index, and returns whether it did. They meet at the
/// labels in `uncut`, and at every index value that nothing mentions.
pub(crate) fn check(round: &mut Round, graph: &Graph, uncut: &[Key], pace: &mut Pace) -> Step<bool> {
    if !graph.has_different_defaults() {
        return Ok(false);
    }
    let gaps = gaps(round, graph, uncut);
    if gaps.is_empty() {
        return Ok(false);
    }
    let (size, regions) = (least_size(round, graph), Regions::around(graph, None));
    let bridges = regions.bridges(graph);
    let paths: Vec<Path> = bridges.iter().filter_map(|&bridge| regions.path(graph, bridge)).collect();
    let before = round.objections.lemmas.len();
    paths.iter().for_each(|path| path.count(round, graph, size));
    if round.objections.lemmas.len() > before {
        return Ok(true);
    }
    if !round.cx.options.plain {
        let constraints = Constraints::gather(round);
        let plan = match paths.first() {
            Some(shortest) if has_two_values(graph) => {
                shortest.plan(round, graph, size, &constraints, pace)?
            }
            _ => tree::plan(round, graph, &regions, &bridges, size),
        };
        if round.objections.lemmas.len() > before {
            return Ok(true);
        }
        if round.candidate.guess.is_some() && !plan.is_empty() && has_fixed_values(round, graph) {
            let has_words = round.has_bits(graph.index_sort);
            let plan = if has_words { plan } else { array_indices::as_equalities(round, graph, plan) };
            round.objections.wishes.extend(plan);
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
        path.close_gap(round, graph, size, &value)?;
    }
    Ok(round.objections.lemmas.len() > before)
}

/// Objects if stores hold elements that leave too few of them useful to a cover, and returns whether
/// it did. The read lemmas say the same, but at the length of the whole path each.
pub(crate) fn check_elements(round: &mut Round, graph: &Graph) -> bool {
    if round.cx.options.plain || !graph.has_different_defaults() {
        return false;
    }
    let (size, regions, before) =
        (least_size(round, graph), Regions::around(graph, None), round.objections.lemmas.len());
    let constraints = Constraints::gather(round);
    for path in regions.bridges(graph).into_iter().filter_map(|bridge| regions.path(graph, bridge)) {
        path.check_elements(round, graph, size, &constraints);
    }
    round.objections.lemmas.len() > before
}

fn has_two_values(graph: &Graph) -> bool {
    graph.constants.iter().map(|constant| constant.value).collect::<FxHashSet<_>>().len() == 2
}

/// Whether the index sort has the same values in every model.
fn has_fixed_values(round: &Round, graph: &Graph) -> bool {
    round.cx.terms.is_built_in(graph.index_sort)
}

/// A few of the index values at which different defaults meet, with their labels if they have any.
fn gaps(round: &Round, graph: &Graph, uncut: &[Key]) -> Vec<(Option<Key>, Value)> {
    let mentioned: FxHashSet<&Value> = graph.facts.iter().map(|fact| round.value_of(fact.label)).collect();
    let domain = round.domain(graph.index_sort);
    let unmentioned = domain.values().filter(|value| !mentioned.contains(value)).map(|value| (None, value));
    let labelled = uncut.iter().map(|&label| (Some(label), round.value_of(label).clone()));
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
