//! From a conflict to its lemma: a breadth-first search finds a shortest path along which the rules
//! would have carried one side of the conflict to the other, and the path's conditions are the reason.

use std::collections::VecDeque;

use caext_smtlib::Term;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, Link, Node, Source};
use crate::base::{Fault, Lemma, Rule, Step};
use crate::simplify::rewrite;
use crate::theories::Round;

/// A walk: its first node, and then its edges.
#[derive(Clone)]
pub(crate) struct Walk {
    pub start: Node,
    pub edges: Vec<usize>,
}

impl Walk {
    /// Each edge, with the node that it leads to.
    pub fn steps(&self, graph: &Graph) -> impl Iterator<Item = (usize, Node)> {
        self.edges.iter().scan(self.start, |node, &edge| {
            *node = graph.edges[edge].other(*node);
            Some((edge, *node))
        })
    }

    /// A lemma that holds unless one of the walk's equalities or branches fails. What travels is a
    /// default for the rules from `CongC` on, and otherwise a read.
    pub fn lemma(&self, round: &mut Round, graph: &Graph, rule: Rule) -> Lemma {
        let mut lemma = Lemma { path: vec![graph.nodes[self.start]], ..Lemma::new(rule, Vec::new()) };
        let (mut seen, mut rules) = (FxHashSet::default(), Vec::new());
        for (number, node) in self.steps(graph) {
            let edge = graph.edges[number];
            let [for_read, for_default] = match (edge.link, node == edge.ends[0]) {
                (Link::Store { .. }, true) => [Rule::RowU, Rule::CowU],
                (Link::Store { .. }, false) => [Rule::RowD, Rule::CowD],
                (Link::Equal(..), true) => [Rule::EqL, Rule::CEqL],
                (Link::Equal(..), false) => [Rule::EqR, Rule::CEqR],
            };
            rules.push(if matches!(rule, Rule::CongR | Rule::Roc) { for_read } else { for_default });
            lemma.path.push(graph.nodes[node]);
            if let Link::Equal(formula, truth) = edge.link
                && seen.insert(formula)
                && !(Fault::ReasonMissesCondition.is_on() && seen.len() == 1)
            {
                lemma.literals.push(round.cx.unless(formula, truth));
            }
        }
        rules.iter().for_each(|&rule| round.cx.stats.count(rule));
        round.cx.note(|terms| {
            let steps = rules.iter().zip(&lemma.path[1..]);
            let steps =
                steps.map(|(rule, &array)| format!("\n    {} to {}", rule.name(), terms.term_text(array)));
            format!(
                "  {} path from {}{}",
                rule.name(),
                terms.term_text(lemma.path[0]),
                steps.collect::<String>()
            )
        });
        lemma
    }

    /// The lemma that the elements at the walk's ends agree at `index`, unless a store is there.
    pub fn lemma_at(
        &self,
        round: &mut Round,
        graph: &Graph,
        rule: Rule,
        index: Term,
        ends: [Term; 2],
    ) -> Lemma {
        let mut lemma = self.lemma(round, graph, rule);
        let mut seen = FxHashSet::default();
        for &edge in &self.edges {
            if let Link::Store { index: stored, .. } = graph.edges[edge].link
                && seen.insert(stored)
                && !(round.cx.rewrites() && rewrite::never_equal(&round.cx.terms, index, stored))
                && !(Fault::ReasonMissesIndex.is_on() && seen.len() == 2)
            {
                lemma.literals.push(round.equal(index, stored));
            }
        }
        lemma.literals.push(round.equal(ends[0], ends[1]));
        lemma.at = vec![index, ends[0], ends[1]];
        lemma
    }
}

/// Adds a lemma for each mismatch, as far as a budget near the size of the graph allows:
///
/// `CongR`: the path's conditions and i = j imply `a[i]` = `b[j]`.
/// `Roc`: the path's conditions imply `a[i]` = v.
pub(super) fn explain(round: &mut Round, graph: &Graph, mismatches: &[(usize, Source)]) -> Step<()> {
    // The sources that are not reads. A store node has one own cell, and a constant one default.
    let mut fixed = vec![None; graph.nodes.len()];
    graph
        .constants
        .iter()
        .zip(0..)
        .for_each(|(constant, n)| fixed[constant.node] = Some(Source::Constant(n)));
    let stores = graph.facts.iter().zip(0..).filter(|(fact, _)| fact.edge.is_some());
    stores.for_each(|(fact, n)| fixed[fact.node] = Some(Source::Fact(n)));

    let (mut visits, mut literals) = (50 * graph.edges.len() + 200_000, 2 * graph.edges.len() + 20_000);
    for &(number, anchor) in mismatches {
        round.cx.deadline.check()?;
        let fact = graph.facts[number];
        let disagrees = |source: &Source| {
            graph.value(*source) != fact.value
                && !matches!(*source, Source::Fact(n) if graph.facts[n].label != fact.label)
        };
        let opponent =
            |node: Node| fixed[node].filter(disagrees).or((node == graph.node(anchor)).then_some(anchor));
        let (mut arrivals, mut queue) =
            (FxHashMap::from_iter([(fact.node, usize::MAX)]), VecDeque::from([fact.node]));
        let mut found = None;
        while let Some(node) = queue.pop_front().filter(|_| found.is_none()) {
            found = opponent(node);
            for &edge in
                graph.around[node].iter().filter(|&&edge| graph.edges[edge].label() != Some(fact.label))
            {
                arrivals.entry(graph.edges[edge].other(node)).or_insert_with_key(|&next| {
                    queue.push_back(next);
                    edge
                });
            }
        }
        let Some(source) = found else { continue };
        let (mut walk, mut node) = (Walk { start: fact.node, edges: Vec::new() }, graph.node(source));
        while node != fact.node {
            walk.edges.push(arrivals[&node]);
            node = graph.edges[arrivals[&node]].other(node);
        }
        walk.edges.reverse();
        let rule = if let Source::Constant(_) = source { Rule::Roc } else { Rule::CongR };
        let mut lemma = walk.lemma_at(round, graph, rule, fact.index, [fact.element, graph.element(source)]);
        if let Source::Fact(other) = source {
            lemma.literals.extend(round.different(fact.index, graph.facts[other].index));
        }
        (visits, literals) =
            (visits.saturating_sub(arrivals.len()), literals.saturating_sub(lemma.literals.len()));
        round.object(lemma);
        if visits == 0 || literals == 0 {
            break;
        }
    }
    Ok(())
}
