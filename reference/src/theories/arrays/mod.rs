//! The array check: the paper's rules, applied to a candidate with the eager strategy.
//!
//! Arrays are the nodes of a [`Graph`]. At index value x, the stores at x are cut; within what stays
//! connected, all reads at x and all defaults must agree. [`sweep`] finds where they do not without
//! following any path, and [`replay`] then finds the path for each lemma. Inner sorts go first, so
//! that arrays used as indices and elements have values like any other term.

mod contents;
mod cover;
mod graph;
mod replay;
mod sweep;

use caext_smtlib::{Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;

use contents::Contents;
use graph::Graph;
use sweep::Sweep;

use super::{Round, Theory, Wish};
use crate::base::{Fault, Lemma, Rule, Step, rules};
use crate::candidate::Valuation;

rules! {
    /// A read starts at its array.
    InitR,
    /// A store is read at its own index.
    InitW,
    /// A read passes down through a store at another index.
    RowD,
    /// A read passes up through a store at another index.
    RowU,
    /// Two reads at one index meet, and must agree.
    CongR,
    /// A read crosses an equality to its left side.
    EqL,
    /// A read crosses an equality to its right side.
    EqR,
    /// Arrays that differ do so at some index.
    DisEq,
    /// A read meets a constant array, and must be its default.
    Roc,
    /// A default starts at its constant array.
    InitC,
    /// A default passes down through a store.
    CowD,
    /// A default passes up through a store.
    CowU,
    /// A default crosses an equality to its left side.
    CEqL,
    /// A default crosses an equality to its right side.
    CEqR,
    /// Two defaults meet, and agree unless the stores between them cover the index sort.
    CongC,
    /// Too few stores are left for a cover once repeated and idle ones are set aside.
    CoverCount,
    /// Some set of indices has too few stores that can fall in it.
    CoverHall,
    /// A store that alone covers its index holds the default from the far side.
    CoverElement,
    /// Joining m different defaults takes m - 1 stores for each index.
    CoverTree,
    /// Indices that move together have no positions in which they cover the sort.
    CoverGroups,
    /// Too few stores are left unless one of some conditions changes.
    CoverGuards,
    /// Indices that are read from a table take no more values than it holds.
    CoverImage,
}

/// Above this many literals in a round's lemmas, guessing comes first.
const LITERALS_BEFORE_GUESSING: usize = 2000;

#[derive(Default)]
pub(crate) struct Arrays {
    /// The equalities that have a witness for when they are false.
    witnessed: FxHashSet<Term>,
    pace: cover::Pace,
}

impl Theory for Arrays {
    fn rules(&self) -> &'static [Rule] {
        RULES
    }

    fn owns(&self, terms: &Terms, sort: Sort) -> bool {
        terms.array_parts(sort).is_some()
    }

    fn settle(&mut self, round: &mut Round, sort: Sort) -> Step<Option<Box<dyn Valuation>>> {
        let Some((index, element)) = round.cx.terms.array_parts(sort) else { return Ok(None) };
        let members = members(round, sort);
        let before = round.objections.count();
        for &term in &members {
            self.dis_eq(round, term, index);
        }
        if !round.candidate.has_values(index) || !round.candidate.has_values(element) {
            return Ok(None);
        }
        let mut contents = Contents::new(round, sort);
        for graph in Graph::components(round, sort, &members) {
            round.cx.deadline.check()?;
            check_component(round, graph, &mut contents, &mut self.pace)?;
        }
        Ok(if round.objections.count() > before { None } else { Some(Box::new(contents)) })
    }
}

/// The relevant arrays of `sort`, and the reads and equalities on them.
fn members(round: &Round, sort: Sort) -> Vec<Term> {
    let terms = &round.cx.terms;
    let is_member = |&term: &Term| {
        terms.sort(term) == sort
            || (matches!(terms.op(term), Op::Select | Op::Eq) && terms.sort(terms.args(term)[0]) == sort)
    };
    round.candidate.relevant.iter().copied().filter(is_member).collect()
}

impl Arrays {
    /// `DisEq`: a = b, or `a[k]` != `b[k]` for a new index k.
    fn dis_eq(&mut self, round: &mut Round, equality: Term, index: Sort) {
        let terms = &round.cx.terms;
        let (Op::Eq, &[a, b]) = (terms.op(equality), terms.args(equality)) else { return };
        if round.truth(equality) || Fault::NoDisEq.is_on() || !self.witnessed.insert(equality) {
            return;
        }
        let witness = if Fault::SharedWitness.is_on() {
            let first = round.domain(index).nth(0);
            round.term_for(index, &first)
        } else {
            round.cx.terms.declare("k", index)
        };
        let [left, right] = [a, b].map(|side| round.cx.terms.select(side, witness));
        let agree = round.cx.equal(left, right);
        round.bring_in(equality, false, agree);
        let literals = vec![equality, round.cx.terms.not(agree)];
        round.object(Lemma { path: vec![a, b], at: vec![witness], ..Lemma::new(Rule::DisEq, literals) });
    }
}

fn check_component(
    round: &mut Round,
    graph: Graph,
    contents: &mut Contents,
    pace: &mut cover::Pace,
) -> Step<()> {
    let sweep = Sweep::over(&graph);
    if !Fault::NoCongC.is_on() && cover::check(round, &graph, &sweep.uncut, pace)? {
        return Ok(());
    }
    if sweep.mismatches.is_empty() {
        contents.record(round, graph, sweep);
        return Ok(());
    }
    let is_costly = sweep.mismatches.len() * graph.stores() > LITERALS_BEFORE_GUESSING;
    let may_guess =
        round.candidate.guess.is_some() && round.has_bits(round.cx.terms.sort(graph.facts[0].element));
    if may_guess && (is_costly || (round.candidate.guess > Some(0) && graph.has_different_defaults())) {
        round.objections.wishes.extend(graph.facts.iter().map(|fact| Wish::Keep(fact.index)));
        let agreements = sweep
            .mismatches
            .iter()
            .map(|&(fact, anchor)| Wish::Same(graph.facts[fact].element, graph.element(anchor)));
        round.objections.wishes.extend(agreements);
    } else if !cover::check_elements(round, &graph) {
        replay::explain(round, &graph, &sweep.mismatches)?;
    }
    Ok(())
}
