//! The assertion stack, and its way into the search: rewritten once, asserted under a level's guard.

use caext_smtlib::{Model, Term, Universe};

use crate::base::{Context, Fault, Step};
use crate::blast::Integers;
use crate::circuit::Lit;
use crate::search::{Found, Search};
use crate::simplify::{Mark, Substitution};

/// The search is started anew when it has this many more gates for popped levels than for live ones.
const SPARE_GATES: usize = 5000;

#[derive(Default)]
struct Level {
    assertions: Vec<Term>,
    /// The first assertions, rewritten.
    prepared: Vec<Term>,
    /// How many of those the search has.
    asserted: usize,
    /// The substitution before this level, once anything on it has been rewritten.
    mark: Option<Mark>,
    guard: Option<Lit>,
    gates: usize,
}

pub(crate) struct Stack {
    levels: Vec<Level>,
    substitution: Substitution,
    /// Made on first use.
    search: Option<Search>,
    dead_gates: usize,
    count: usize,
    sizes: Universe,
    integers: Integers,
}

impl Stack {
    /// An empty stack, for which the declared sorts in `sizes` have exactly those sizes.
    pub fn new(sizes: Universe) -> Self {
        Self {
            levels: vec![Level::default()],
            substitution: Substitution::default(),
            search: None,
            dead_gates: 0,
            count: 0,
            sizes,
            integers: Integers::Tags,
        }
    }

    /// Decides one formula on its own.
    pub fn decide(cx: &mut Context, sizes: Universe, formula: Term) -> Step<Option<Model>> {
        let mut stack = Self::new(sizes);
        stack.assert(formula);
        Ok(match stack.check(cx, &[])? {
            Found::Model(model) => Some(model),
            Found::Refutation(_) => None,
        })
    }

    pub fn depth(&self) -> usize {
        self.levels.len() - 1
    }

    /// The number of assertions.
    pub fn len(&self) -> usize {
        self.count
    }

    pub fn assertions(&self) -> impl Iterator<Item = Term> {
        self.levels.iter().flat_map(|level| &level.assertions).copied()
    }

    pub fn assert(&mut self, formula: Term) {
        let top = self.depth();
        self.levels[top].assertions.push(formula);
        self.count += 1;
    }

    pub fn push(&mut self) {
        self.levels.push(Level::default());
    }

    pub fn pop(&mut self) {
        let Some(level) = self.levels.split_off(self.depth().max(1)).pop() else { return };
        level.mark.into_iter().for_each(|mark| self.substitution.undo(mark));
        if let (Some(search), Some(guard)) = (&mut self.search, level.guard) {
            search.retire(guard);
        }
        self.count -= level.assertions.len();
        self.dead_gates += level.gates;
        if self.search.as_ref().is_some_and(|search| !search.survives_pop()) {
            self.drop_search();
        }
        if self.dead_gates > SPARE_GATES
            && self.dead_gates > SPARE_GATES + self.levels.iter().map(|level| level.gates).sum::<usize>()
        {
            self.drop_search();
        }
    }

    fn drop_search(&mut self) {
        (self.search, self.dead_gates) = (None, 0);
        self.levels.iter_mut().for_each(|level| (level.asserted, level.guard, level.gates) = (0, None, 0));
    }

    /// Decides the assertions with `assumptions`. A refutation lists positions among the latter.
    pub fn check(&mut self, cx: &mut Context, assumptions: &[Term]) -> Step<Found> {
        let found = self.try_check(cx, assumptions);
        if self.search.as_ref().is_some_and(|search| search.blaster.integers == Integers::Outgrown) {
            self.integers = Integers::Numbers;
            self.drop_search();
            return self.check(cx, assumptions);
        }
        if found.is_err() {
            // The search may have stopped halfway through encoding a gate or a lemma.
            self.drop_search();
        }
        found
    }

    fn try_check(&mut self, cx: &mut Context, assumptions: &[Term]) -> Step<Found> {
        let search = self
            .search
            .get_or_insert_with(|| Search::new(self.sizes.clone(), self.integers, super::theories()));
        let (mut roots, mut guards) = (Vec::new(), Vec::new());
        let top = self.levels.len() - 1;
        for (depth, level) in self.levels.iter_mut().enumerate() {
            let (start, size) = (self.substitution.mark(), search.blaster.circuit.size());
            level.mark.get_or_insert(start);
            if level.prepared.len() < level.assertions.len() {
                let prepared = self.substitution.absorb(cx, &level.assertions[level.prepared.len()..]);
                level.prepared.extend(prepared.inspect_err(|_| self.substitution.undo(start))?);
            }
            for &formula in &level.prepared[level.asserted..] {
                let is_guarded = depth > 0 && !Fault::SurvivesPop.is_on();
                let guard =
                    if is_guarded { *level.guard.get_or_insert_with(|| search.guard()) } else { Lit::TRUE };
                search.assert(cx, guard, formula)?;
            }
            level.asserted = level.prepared.len();
            level.gates += search.blaster.circuit.size() - size;
            roots.extend(&level.prepared);
            guards.extend(level.guard);
        }
        let (size, assumptions) = (search.blaster.circuit.size(), self.substitution.apply(cx, assumptions)?);
        let mut lits = assumptions
            .iter()
            .map(|&formula| search.blaster.blast_formula(cx, formula))
            .collect::<Step<Vec<Lit>>>()?;
        lits.extend(guards);
        roots.extend(&assumptions);
        let mut found = search.solve(cx, &roots, &lits)?;
        self.levels[top].gates += search.blaster.circuit.size() - size + 1;
        match &mut found {
            Found::Model(model) => self.substitution.extend(cx, model)?,
            Found::Refutation(needed) => needed.retain(|&position| position < assumptions.len()),
        }
        Ok(found)
    }
}
