//! What must hold of the stores on one path between different defaults v and w.
//!
//! Every lemma here reads: the path's conditions imply v = w, or something about its stores.

use caext_smtlib::{Op, Term, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::constraints::Constraints;
use super::groups::{Pace, Placement};
use super::matching::{self, Hall};
use super::regions::Regions;
use super::{array_indices, guards, tables, wish_index};
use crate::base::{Fault, Lemma, Rule, Step};
use crate::theories::Round;
use crate::theories::Wish;
use crate::theories::arrays::graph::{Constant, Graph, Link};
use crate::theories::arrays::replay::Walk;

#[derive(Clone, Copy)]
struct Store {
    index: Term,
    element: Term,
    /// The defaults that the path reaches from the store's base, and from its top.
    near: Term,
    far: Term,
}

pub(super) struct Path {
    walk: Walk,
    ends: [Constant; 2],
    stores: Vec<Store>,
}

/// The stores that may count toward a cover, and the literals that free the others from suspicion.
struct Useful {
    stores: Vec<Store>,
    unless: Vec<Term>,
}

/// For each formula, the literal that it lacks its truth value.
fn denials(round: &mut Round, conditions: &[(Term, bool)]) -> Vec<Term> {
    conditions.iter().map(|&(formula, truth)| round.cx.unless(formula, truth)).collect()
}

impl Path {
    pub fn new(graph: &Graph, walk: Walk, ends: [Constant; 2]) -> Self {
        let store = |(edge, node): (usize, usize)| {
            let Link::Store { index, element, .. } = graph.edges[edge].link else { return None };
            let upward = usize::from(node == graph.edges[edge].ends[0]);
            Some(Store { index, element, near: ends[1 - upward].default, far: ends[upward].default })
        };
        let stores = walk.steps(graph).filter_map(store).collect();
        Self { walk, ends, stores }
    }

    fn lemma(&self, round: &mut Round, graph: &Graph, rule: Rule, literals: Vec<Term>) -> Lemma {
        let mut lemma = self.walk.lemma(round, graph, rule);
        lemma.literals.push(round.equal(self.ends[0].default, self.ends[1].default));
        lemma.literals.extend(literals);
        lemma
    }

    fn object(&self, round: &mut Round, graph: &Graph, rule: Rule, literals: Vec<Term>) {
        let lemma = self.lemma(round, graph, rule, literals);
        round.object(lemma);
    }

    /// `CongC` where `distinct_N` is false at once: there are fewer index terms than indices.
    pub fn count(&self, round: &mut Round, graph: &Graph, size: u64) {
        let count = self.stores.iter().map(|store| store.index).collect::<FxHashSet<_>>().len() as u64;
        if count < size {
            if !self.count_choices(round, graph, size) {
                self.object(round, graph, Rule::CongC, Vec::new());
            }
        } else if let Some(unless) = super::unless_larger(round, graph, count) {
            self.object(round, graph, Rule::CongC, unless);
        }
    }

    /// `CoverGuards`: the same count, with few of the conditions. Returns whether it gave a lemma.
    fn count_choices(&self, round: &mut Round, graph: &Graph, size: u64) -> bool {
        if !round.cx.rewrites() {
            return false;
        }
        let lists = guards::too_few(&round.cx.terms, graph, &self.walk, size, self.lemmas_per_round());
        for conditions in &lists {
            let mut literals = denials(round, conditions);
            literals.push(round.equal(self.ends[0].default, self.ends[1].default));
            round.object(Lemma::new(Rule::CoverGuards, literals));
        }
        !lists.is_empty()
    }

    /// Sets aside the idle stores. One that writes the default of its base's side can hide nothing:
    /// if only such stores are at some index, v = w follows along the path.
    fn without_idle(&self, round: &mut Round, constraints: &Constraints) -> Useful {
        let (idle, stores): (Vec<Store>, _) =
            self.stores.iter().partition(|store| constraints.forces_equal(store.element, store.near));
        Useful {
            stores,
            unless: idle.iter().filter_map(|store| round.different(store.element, store.near)).collect(),
        }
    }

    /// Sets aside the idle stores, and those whose index the formula equates with an earlier one's.
    fn useful(&self, round: &mut Round, constraints: &Constraints) -> Useful {
        let Useful { mut stores, mut unless } = self.without_idle(round, constraints);
        let (mut firsts, mut seen) = (FxHashMap::default(), FxHashSet::default());
        stores.retain(|store| {
            let first = *firsts.entry(constraints.class(store.index)).or_insert(store.index);
            let is_new = seen.insert(store.index);
            unless.extend(round.different(first, store.index).filter(|_| is_new));
            is_new && first == store.index
        });
        Useful { stores, unless }
    }

    /// An index value for each useful store so that all values are taken, or else a lemma:
    ///
    /// `CoverCount`: fewer useful stores than indices cannot cover.
    /// `CoverHall`: a set S of indices needs |S| stores, so any k - |S| + 1 of k stores have one in S.
    fn assign(
        &self,
        round: &mut Round,
        graph: &Graph,
        size: u64,
        constraints: &Constraints,
    ) -> Step<Vec<(Term, Value)>> {
        let Useful { stores, mut unless } = self.useful(round, constraints);
        if (stores.len() as u64) < size {
            self.object(round, graph, Rule::CoverCount, unless);
            return Ok(Vec::new());
        }
        if !super::has_fixed_values(round, graph) {
            return Ok(Vec::new());
        }
        let indices: Vec<Term> = stores.iter().map(|store| store.index).collect();
        if !round.has_bits(graph.index_sort) {
            return Ok(array_indices::cover(round, graph, &indices));
        }
        if round.cx.rewrites()
            && let Some(literals) = tables::too_few(round, &indices, size, constraints)
        {
            self.object(round, graph, Rule::CoverImage, [unless, literals].concat());
            return Ok(Vec::new());
        }
        let Hall { set, outside } = match matching::cover(round, graph.index_sort, &indices, constraints)? {
            Ok(values) => return Ok(values),
            Err(hall) => hall,
        };
        let terms = &mut round.cx.terms;
        let variable = terms.bound("x", graph.index_sort);
        let member = matching::membership(terms, variable, &set);
        let outside = &outside[usize::from(Fault::HallMissesStore.is_on())..];
        unless.extend(outside.iter().map(|&index| terms.instantiate(member, &[variable], &[index])));
        let at = vec![terms.make(Op::Lambda, &[variable, member])];
        let lemma = Lemma { at, ..self.lemma(round, graph, Rule::CoverHall, unless) };
        round.object(lemma);
        Ok(Vec::new())
    }

    /// Values for indices that move together, if some are found, or none and the lemma `CoverGroups`.
    fn place_groups(
        &self,
        round: &mut Round,
        graph: &Graph,
        constraints: &Constraints,
        pace: &mut Pace,
    ) -> Option<Vec<(Term, Value)>> {
        if !round.cx.rewrites() || round.candidate.guess.is_none() {
            return None;
        }
        let Useful { stores, mut unless } = self.useful(round, constraints);
        let indices: Vec<Term> = stores.iter().map(|store| store.index).collect();
        match pace.place(round, &indices)? {
            Placement::Values(values) => Some(values),
            Placement::Impossible(conditions) => {
                unless.extend(denials(round, &conditions));
                self.object(round, graph, Rule::CoverGroups, unless);
                Some(Vec::new())
            }
        }
    }

    /// Wishes that would separate two sets of defaults, given that this is a shortest path between
    /// them. A store off the path takes the index of the store on it that is as far from the start.
    pub fn plan(
        &self,
        round: &mut Round,
        graph: &Graph,
        size: u64,
        constraints: &Constraints,
        pace: &mut Pace,
    ) -> Step<Vec<Wish>> {
        let mut assigned = self.assign(round, graph, size, constraints)?;
        if !assigned.is_empty() {
            assigned = self.place_groups(round, graph, constraints, pace).unwrap_or(assigned);
        }
        let mut wishes: Vec<Wish> =
            assigned.iter().map(|(index, value)| Wish::Value(*index, value.clone())).collect();
        let values: FxHashMap<Term, Value> = assigned.into_iter().collect();
        let starts = (0..graph.constants.len()).filter(|&n| graph.constants[n].value == self.ends[0].value);
        let regions = Regions::grown_from(graph, starts, None);
        let on_path: FxHashSet<usize> = self.walk.edges.iter().copied().collect();
        if graph.edges.len() >= graph.nodes.len() || graph.constants.len() > 2 {
            for edge in (0..graph.edges.len()).filter(|edge| !on_path.contains(edge)) {
                let [a, b] =
                    graph.edges[edge].ends.map(|end| regions.places[end].map_or(0, |place| place.distance));
                let value =
                    self.stores.get(a.min(b)).and_then(|store| values.get(&store.index)).filter(|_| a != b);
                wishes.extend(value.and_then(|value| wish_index(graph, edge, value.clone())));
            }
        }
        Ok(wishes)
    }

    /// Refutes a candidate in which no store of the path is at `value`.
    ///
    /// `CongC`, one index at a time: some store is at `value`.
    /// `CoverCount`: k stores cover n indices only if at most k - n of them repeat an index.
    pub fn close_gap(&self, round: &mut Round, graph: &Graph, size: u64, value: &Value) -> Step<()> {
        let before = round.objections.lemmas.len();
        self.count(round, graph, size);
        if round.objections.lemmas.len() == before && !round.cx.options.plain {
            let constraints = Constraints::gather(round);
            self.assign(round, graph, size, &constraints)?;
        }
        if round.objections.lemmas.len() > before {
            return Ok(());
        }
        let index = round.term_for(graph.index_sort, value);
        round.bring_in(graph.nodes[self.walk.start], true, index);
        let lemma = self.walk.lemma_at(round, graph, Rule::CongC, index, self.ends.map(|end| end.default));
        if !round.cx.options.plain {
            self.refute_repeats(round, graph, size);
        }
        let is_optional = round.objections.lemmas.len() > before && super::has_fixed_values(round, graph);
        round.object(Lemma { is_optional, ..lemma });
        Ok(())
    }

    fn refute_repeats(&self, round: &mut Round, graph: &Graph, size: u64) {
        let (mut firsts, mut seen, mut repeats) = (FxHashMap::default(), FxHashSet::default(), Vec::new());
        for store in self.stores.iter().filter(|store| seen.insert(store.index)) {
            let first = *firsts.entry(round.key(store.index)).or_insert(store.index);
            repeats.extend(round.different(first, store.index));
        }
        let spare = seen.len() - size as usize;
        for group in repeats.chunks_exact(spare + 1).take(self.lemmas_per_round()) {
            self.object(round, graph, Rule::CoverCount, group.to_vec());
        }
    }

    /// `CoverElement`: a store that is alone at its index holds the default of its top's side. With
    /// s stores to spare, at most 2s share an index, so one among any 2s + 1 is alone.
    pub fn check_elements(&self, round: &mut Round, graph: &Graph, size: u64, constraints: &Constraints) {
        let Useful { mut stores, unless } = self.without_idle(round, constraints);
        let Some(spare) = (stores.len() as u64).checked_sub(size) else {
            return self.object(round, graph, Rule::CoverCount, unless);
        };
        stores.retain(|store| round.key(store.element) != round.key(store.far));
        for group in stores.chunks_exact(2 * spare as usize + 1).take(self.lemmas_per_round()) {
            let mut literals = unless.clone();
            literals.extend(group.iter().map(|store| round.equal(store.element, store.far)));
            self.object(round, graph, Rule::CoverElement, literals);
        }
    }

    /// Each lemma carries the whole path, so a long path gets few.
    fn lemmas_per_round(&self) -> usize {
        1 + 100_000 / (self.walk.edges.len() + 1)
    }
}
