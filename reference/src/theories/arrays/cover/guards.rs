//! Stores under conditions, as in `ite(g, store(m, i, v), m)`.
//!
//! All ways down from an `ite` may meet again, here at m. The stretch of a path between the two is a
//! *choice*: whichever way the conditions go, it has at most so many stores. A count can therefore ignore
//! the conditions of a choice by charging it that many. What is left says that some choice among a few must
//! take a longer way, where the plain count says only that some condition on the whole path must change.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use caext_smtlib::{Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Fault;
use crate::theories::arrays::graph::{Graph, Link};
use crate::theories::arrays::replay::Walk;

/// How many arrays are visited in search of the one where the ways meet.
const MOST_VISITED: usize = 256;

type Condition = (Term, bool);

struct Choice {
    /// Positions among the walk's edges.
    stretch: Range<usize>,
    most_stores: u64,
}

/// The array at which all ways down from `top` meet, and the most stores on any of them.
fn meeting(terms: &Terms, top: Term) -> Option<(Term, u64)> {
    // A term is numbered after its arguments, so the last one has been reached by all its ways.
    let mut frontier = BTreeMap::from([(top, 0)]);
    for _ in 0..MOST_VISITED {
        let (array, stores) = frontier.pop_last()?;
        let (below, stores) = match terms.op(array) {
            _ if frontier.is_empty() && array != top => return Some((array, stores)),
            Op::Store => (&terms.args(array)[..1], stores + 1),
            Op::Ite => (&terms.args(array)[1..], stores),
            _ => return None,
        };
        for &next in below {
            let most = frontier.entry(next).or_insert(stores);
            *most = if Fault::ChoiceTakesShortWay.is_on() { stores.min(*most) } else { stores.max(*most) };
        }
    }
    None
}

/// The choices along a walk, outermost first, without overlaps.
fn choices(terms: &Terms, graph: &Graph, walk: &Walk) -> Vec<Choice> {
    let nodes = std::iter::once(walk.start).chain(walk.steps(graph).map(|(_, node)| node));
    let arrays: Vec<Term> = nodes.map(|node| graph.nodes[node]).collect();
    let mut tops: Vec<Term> = arrays.iter().copied().filter(|&array| terms.op(array) == Op::Ite).collect();
    if tops.is_empty() {
        return Vec::new();
    }
    tops.sort_unstable_by_key(|&top| Reverse(top));
    let positions: FxHashMap<Term, usize> = arrays.into_iter().zip(0..).collect();
    let mut is_taken = vec![false; walk.edges.len()];
    let choice = |top: Term| {
        let (bottom, most_stores) = meeting(terms, top)?;
        let (a, b) = (positions[&top], *positions.get(&bottom)?);
        let stretch = a.min(b)..a.max(b);
        is_taken[stretch.clone()].iter().all(|taken| !taken).then(|| {
            is_taken[stretch.clone()].fill(true);
            Choice { stretch, most_stores }
        })
    };
    tops.into_iter().filter_map(choice).collect()
}

/// Up to `most` lists of conditions, under each of which the walk has fewer than `size` stores.
pub(super) fn too_few(
    terms: &Terms,
    graph: &Graph,
    walk: &Walk,
    size: u64,
    most: usize,
) -> Vec<Vec<Condition>> {
    let choices = choices(terms, graph, walk);
    if choices.is_empty() {
        return Vec::new();
    }
    let links = |stretch: Range<usize>| walk.edges[stretch].iter().map(|&edge| graph.edges[edge].link);
    let condition = |link| if let Link::Equal(formula, truth) = link { Some((formula, truth)) } else { None };
    let index = |link| if let Link::Store { index, .. } = link { Some(index) } else { None };
    let stores = |choice: &Choice| links(choice.stretch.clone()).filter_map(index).count() as u64;
    let gain = |choice: &Choice| choice.most_stores.saturating_sub(stores(choice));

    let mut outside: Vec<Option<Link>> = links(0..walk.edges.len()).map(Some).collect();
    choices.iter().for_each(|choice| outside[choice.stretch.clone()].fill(None));
    let outside = outside.into_iter().flatten();
    let certain = outside.clone().filter_map(index).collect::<FxHashSet<_>>().len() as u64;
    let present = certain + choices.iter().map(stores).sum::<u64>();
    let always: Vec<Condition> = outside.filter_map(condition).collect();
    if present >= size {
        return Vec::new();
    }
    let Some(spare) = (present + choices.iter().map(gain).sum::<u64>()).checked_sub(size) else {
        return vec![always];
    };
    let (mut lists, mut held, mut forgone) = (Vec::new(), Vec::new(), 0);
    for choice in choices.iter().filter(|choice| gain(choice) > 0) {
        held.extend(links(choice.stretch.clone()).filter_map(condition));
        forgone += gain(choice);
        if forgone > spare && lists.len() < most {
            lists.push([&always[..], &held].concat());
            (held, forgone) = (Vec::new(), 0);
        }
    }
    lists
}
