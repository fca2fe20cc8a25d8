//! The array check: the paper's rules, applied to a candidate with the eager strategy.
//!
//! Arrays are the nodes of a [`Graph`]. At index value x, the stores at x are cut; within what stays
//! connected, all reads at x and all defaults must agree. [`sweep`] finds where they do not without
//! following any path, and [`replay`] then finds the path for each lemma. Inner sorts go first, so
//! that arrays used as indices and elements have values like any other term.

mod contents;
pub(crate) mod graph;
pub(crate) mod replay;
mod sweep;

use std::collections::BTreeMap;

use caext_smtlib::{Op, Sort, Term};
use rustc_hash::FxHashSet;

pub(crate) use contents::Contents;
use graph::Graph;
use sweep::Sweep;

use crate::candidate::Candidate;
use crate::context::{Lemma, Step};
use crate::faults::Fault;
use crate::guess::Wish;
use crate::{Rule, cover};

/// Above this many literals in a round's lemmas, guessing comes first.
const LITERALS_BEFORE_GUESSING: usize = 2000;

pub(crate) fn check(candidate: &mut Candidate) -> Step<()> {
    let terms = &candidate.cx.terms;
    let mut by_sort = BTreeMap::<Sort, Vec<Term>>::new();
    let mut compared = FxHashSet::default();
    for &term in &candidate.relevant {
        let (op, args) = (terms.op(term), terms.args(term));
        if terms.is_array(term) {
            by_sort.entry(terms.sort(term)).or_default().push(term);
        }
        match op {
            Op::Select | Op::Eq if terms.is_array(args[0]) => {
                by_sort.entry(terms.sort(args[0])).or_default().push(term)
            }
            Op::Apply(_) => compared.extend(args.iter().map(|&arg| terms.sort(arg))),
            _ => {}
        }
    }
    compared.extend(by_sort.keys().filter_map(|&sort| terms.array_parts(sort)).map(|(index, _)| index));
    for (sort, members) in by_sort {
        let Some((index, element)) = candidate.cx.terms.array_parts(sort) else { continue };
        let objections = |candidate: &Candidate| candidate.lemmas.len() + candidate.wishes.len();
        let before = objections(candidate);
        members.iter().for_each(|&term| dis_eq(candidate, term, index));
        let has_values = !candidate.unsettled.contains(&index) && !candidate.unsettled.contains(&element);
        if has_values {
            for graph in Graph::components(candidate, sort, &members) {
                candidate.cx.deadline.check()?;
                check_component(candidate, graph, compared.contains(&sort))?;
            }
        }
        if !has_values || objections(candidate) > before {
            candidate.unsettled.insert(sort);
        }
    }
    Ok(())
}

/// `DisEq`: a = b, or `a[k]` != `b[k]` for a new index k.
fn dis_eq(candidate: &mut Candidate, equality: Term, index: Sort) {
    let terms = &mut candidate.cx.terms;
    let (Op::Eq, &[a, b]) = (terms.op(equality), terms.args(equality)) else { return };
    if candidate.blaster.truth(equality)
        || !candidate.companions.of(equality, false).is_empty()
        || Fault::NoDisEq.is_on()
    {
        return;
    }
    let witness = if Fault::SharedWitness.is_on() {
        let first = candidate.domain(index).nth(0);
        candidate.term_for(index, &first)
    } else {
        terms.declare("k", index)
    };
    let [left, right] = [a, b].map(|side| candidate.cx.terms.select(side, witness));
    let agree = candidate.cx.equal(left, right);
    candidate.companions.add(equality, false, agree);
    let literals = vec![equality, candidate.cx.terms.not(agree)];
    candidate.lemmas.push(Lemma { path: vec![a, b], at: vec![witness], ..Lemma::new(Rule::DisEq, literals) });
}

fn check_component(candidate: &mut Candidate, graph: Graph, is_compared: bool) -> Step<()> {
    let sweep = Sweep::over(&graph);
    if !Fault::NoCongC.is_on() && cover::check(candidate, &graph, &sweep.uncut)? {
        return Ok(());
    }
    if sweep.mismatches.is_empty() {
        contents::record(candidate, graph, sweep, is_compared);
        return Ok(());
    }
    let is_costly = sweep.mismatches.len() * graph.stores() > LITERALS_BEFORE_GUESSING;
    let may_guess = candidate.guess.is_some() && !candidate.cx.terms.is_array(graph.facts[0].element);
    if may_guess && (is_costly || (candidate.guess > Some(0) && graph.has_different_defaults())) {
        candidate.wishes.extend(graph.facts.iter().map(|fact| Wish::Keep(fact.index)));
        let agreements = sweep
            .mismatches
            .iter()
            .map(|&(fact, anchor)| Wish::Same(graph.facts[fact].element, graph.element(anchor)));
        candidate.wishes.extend(agreements);
    } else if !cover::check_elements(candidate, &graph) {
        replay::explain(candidate, &graph, &sweep.mismatches)?;
    }
    Ok(())
}
