//! The solver as its users see it. No `sat` leaves here before the evaluator has checked its model.

mod session;
mod stack;

use std::sync::Arc;
use std::time::Instant;

use caext_smtlib::{Evaluator, Model, Sort, Status, Term, Terms, Universe, Validity};

pub use session::Session;
use stack::Stack;

use crate::base::{Context, Deadline, Engine, Lemma, Options, Stats, Unknown};
use crate::engines;
use crate::search::{self, Found};
use crate::theories::{
    Theory, arithmetic, arrays, datatypes, distinct, floats, functions, quantifiers, recursion, strings,
    wide_operators,
};

/// The theories, in the order in which they see each candidate. Quantifiers need all the rest of the model.
fn theories() -> Vec<Box<dyn Theory>> {
    vec![
        Box::new(arithmetic::Arithmetic::default()),
        Box::new(arrays::Arrays::default()),
        Box::new(datatypes::Datatypes::default()),
        Box::new(functions::Functions),
        Box::new(strings::Strings::default()),
        Box::new(recursion::Recursion::default()),
        Box::new(distinct::LongDistinct::default()),
        Box::new(wide_operators::WideOperators::default()),
        Box::new(floats::Floats::default()),
        Box::new(quantifiers::Quantifiers::new(Stack::decide)),
    ]
}

/// The result of a check.
#[derive(Clone, Debug)]
pub enum Answer {
    /// A model, with a value for every symbol in the assertions and assumptions.
    Sat(Arc<Model>),
    /// The assumptions that the refutation needs; not always the fewest.
    Unsat(Vec<Term>),
    Unknown(Unknown),
}

impl Answer {
    pub fn status(&self) -> Option<Status> {
        match self {
            Self::Sat(_) => Some(Status::Sat),
            Self::Unsat(_) => Some(Status::Unsat),
            Self::Unknown(_) => None,
        }
    }
}

/// Why a call failed.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("only a Boolean term without free bound variables can be asserted or assumed")]
    NotAFormula,
    #[error("there is no level to pop")]
    NoLevel,
    /// A bug in this solver.
    #[error("internal error: the model found makes this assertion false; please report it: {0}")]
    InvalidModel(String),
}

/// An incremental solver for arrays, bit-vectors, floats, numbers, datatypes, functions and quantifiers.
pub struct Solver {
    cx: Context,
    stack: Stack,
    /// The latest model, and how many of the assertions it is known to satisfy.
    latest: Option<(Arc<Model>, usize)>,
}

impl Solver {
    /// A solver that works on `terms`.
    pub fn new(terms: Terms, options: Options) -> Self {
        Self::in_context(Context { terms, options, ..Context::default() })
    }

    fn in_context(mut cx: Context) -> Self {
        let mut rules = search::RULES.to_vec();
        theories().iter().for_each(|theory| rules.extend(theory.rules()));
        cx.stats = Stats::for_rules(rules);
        Self { cx, stack: Stack::new(Universe::new()), latest: None }
    }

    /// Decides `assertions` on their own. `terms` may gain terms, and keeps those it has.
    pub fn solve(terms: &mut Terms, assertions: &[Term], options: Options) -> Result<Answer, Error> {
        Self::solve_in(Context { options, ..Context::default() }, terms, assertions).map(|solved| solved.0)
    }

    /// Decides `assertions` in a new context, which borrows `terms`, and hands back what it recorded.
    fn solve_in(cx: Context, terms: &mut Terms, assertions: &[Term]) -> Result<(Answer, Context), Error> {
        let mut solver = Self::in_context(Context { terms: std::mem::take(terms), ..cx });
        let answer = assertions
            .iter()
            .try_for_each(|&formula| solver.assert(formula))
            .and_then(|()| solver.check(&[]));
        std::mem::swap(terms, &mut solver.cx.terms);
        Ok((answer?, solver.cx))
    }

    pub fn terms(&self) -> &Terms {
        &self.cx.terms
    }

    /// The terms, to make more of them.
    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.cx.terms
    }

    pub fn into_terms(self) -> Terms {
        self.cx.terms
    }

    pub fn assert(&mut self, formula: Term) -> Result<(), Error> {
        self.expect_formula(formula).map(|()| self.stack.assert(formula))
    }

    pub fn push(&mut self) {
        self.stack.push();
    }

    /// Retracts what was asserted since the matching [`Solver::push`]. What was learnt stays.
    pub fn pop(&mut self) -> Result<(), Error> {
        (self.stack.depth() > 0).then(|| self.stack.pop()).ok_or(Error::NoLevel)?;
        self.latest.iter_mut().for_each(|(_, satisfied)| *satisfied = self.stack.len().min(*satisfied));
        Ok(())
    }

    /// Decides the assertions together with `assumptions`.
    pub fn check(&mut self, assumptions: &[Term]) -> Result<Answer, Error> {
        self.check_until(
            assumptions,
            self.cx.options.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
        )
    }

    pub(crate) fn check_until(
        &mut self,
        assumptions: &[Term],
        deadline: Option<Instant>,
    ) -> Result<Answer, Error> {
        assumptions.iter().try_for_each(|&formula| self.expect_formula(formula))?;
        if let Some(model) = self.reuse_model(assumptions, deadline) {
            return Ok(Answer::Sat(model));
        }
        let formulas: Vec<Term> = self.stack.assertions().chain(assumptions.iter().copied()).collect();
        let cx = &mut self.cx;
        (cx.deadline, cx.rounds) = (Deadline(deadline), 0);
        let without_core = |model: Option<Model>| {
            model.map_or_else(|| Found::Refutation((0..assumptions.len()).collect()), Found::Model)
        };
        let found = match cx.options.engine {
            Engine::Caext => self.stack.check(cx, assumptions),
            Engine::Expand => engines::expand::decide(cx, &formulas, Stack::decide).map(without_core),
            Engine::Enumerate => engines::enumerate::decide(cx, &formulas).map(without_core),
        };
        match found {
            Ok(Found::Model(model)) => self.confirm(model, &formulas),
            Ok(Found::Refutation(needed)) => {
                Ok(Answer::Unsat(needed.into_iter().map(|position| assumptions[position]).collect()))
            }
            Err(reason) => Ok(Answer::Unknown(reason)),
        }
    }

    /// The latest model, if it happens to satisfy what is new as well. That takes no look at the rest.
    fn reuse_model(&mut self, assumptions: &[Term], deadline: Option<Instant>) -> Option<Arc<Model>> {
        const FUEL: u64 = 1000;
        let (terms, options) = (&self.cx.terms, &self.cx.options);
        let (model, satisfied) = self.latest.as_mut().filter(|_| !options.plain && !options.trace)?;
        let new: Vec<Term> =
            self.stack.assertions().skip(*satisfied).chain(assumptions.iter().copied()).collect();
        let mut symbols = terms.open_symbols_in(&new);
        symbols.retain(|&symbol| !terms.is_opaque(symbol));
        Arc::make_mut(model).complete(terms, &symbols);
        (Evaluator::new(terms, model).with_fuel(FUEL).until(deadline).check(&new) == Validity::Valid).then(
            || {
                *satisfied = self.stack.len();
                model.clone()
            },
        )
    }

    /// The evaluator may leave a quantifier over a large sort undecided. The answer then rests on the
    /// search that found no counterexample to it.
    fn confirm(&mut self, mut model: Model, formulas: &[Term]) -> Result<Answer, Error> {
        const FUEL: u64 = 300_000;
        let terms = &self.cx.terms;
        let mut symbols = terms.open_symbols_in(formulas);
        // A recursive function that the search has no table for means what its definition says.
        symbols.retain(|&symbol| terms.recursive_definition(symbol).is_none() || model.get(symbol).is_some());
        model.complete(terms, &symbols);
        let check = |model: &Model| {
            let mut evaluator = Evaluator::new(terms, model).with_fuel(FUEL).until(self.cx.deadline.0);
            (evaluator.check(formulas), evaluator.is_past_limits())
        };
        let (verdict, is_past_limits) = check(&model);
        // The search knows too little of strings to vouch for a model.
        let sorts = terms.sorts_in(&terms.with_recursive_bodies(formulas));
        if verdict != Validity::Valid && sorts.into_iter().any(|sort| terms.is_of_strings(sort)) {
            return Ok(Answer::Unknown(self.cx.deadline.check().err().unwrap_or(Unknown::Incomplete)));
        }
        // The search chose values for opaque symbols, but their own theories may not allow those.
        let opaque: Vec<_> = symbols.into_iter().filter(|&symbol| terms.is_opaque(symbol)).collect();
        if !opaque.is_empty() && !matches!(verdict, Validity::Invalid(_)) {
            opaque.into_iter().for_each(|symbol| drop(model.unset(symbol)));
            if check(&model).0 != Validity::Valid {
                return Ok(Answer::Unknown(Unknown::Incomplete));
            }
        }
        Ok(match (verdict, self.cx.deadline.check()) {
            (Validity::Invalid(position), _) => {
                return Err(Error::InvalidModel(
                    terms.term_text(formulas[position]).chars().take(300).collect(),
                ));
            }
            (Validity::Undecided, Err(reason)) => Answer::Unknown(reason),
            (Validity::Undecided, _) if is_past_limits => Answer::Unknown(Unknown::TooLarge),
            (Validity::Undecided, _) if !formulas.iter().any(|&formula| terms.has_binder(formula)) => {
                Answer::Unknown(Unknown::Incomplete)
            }
            _ => Answer::Sat(self.latest.insert((Arc::new(model), self.stack.len())).0.clone()),
        })
    }

    fn expect_formula(&self, formula: Term) -> Result<(), Error> {
        let terms = &self.cx.terms;
        let fits = formula.index() < terms.count()
            && terms.sort(formula) == Sort::BOOL
            && terms.free(formula).is_empty();
        fits.then_some(()).ok_or(Error::NotAFormula)
    }

    pub fn stats(&self) -> &Stats {
        &self.cx.stats
    }

    /// The steps of the derivation since the last call, if [`Options::trace`] is set.
    pub fn take_trace(&mut self) -> Vec<String> {
        std::mem::take(&mut self.cx.trace)
    }

    /// Retracts everything, and forgets the terms too unless `keep_terms`.
    pub(crate) fn clear(&mut self, keep_terms: bool) {
        (self.stack, self.latest) = (Stack::new(Universe::new()), None);
        if !keep_terms {
            self.cx.terms = Terms::new();
            self.cx.rewriting = Default::default();
        }
    }
}

/// Decides `assertions` without rewriting them, and gives the lemmas that were needed on the way.
pub fn solve_with_lemmas(
    terms: &mut Terms,
    assertions: &[Term],
    options: Options,
) -> Result<(Answer, Vec<Lemma>), Error> {
    let cx = Context { options, lemmas: Some(Vec::new()), ..Context::default() };
    Solver::solve_in(cx, terms, assertions).map(|(answer, cx)| (answer, cx.lemmas.unwrap_or_default()))
}

/// Decides `assertions`, and gives the formulas that were solved in search of counterexamples.
pub fn solve_with_subqueries(
    terms: &mut Terms,
    assertions: &[Term],
    options: Options,
) -> Result<(Answer, Vec<Term>), Error> {
    let cx = Context { options, subqueries: Some(Vec::new()), ..Context::default() };
    Solver::solve_in(cx, terms, assertions).map(|(answer, cx)| (answer, cx.subqueries.unwrap_or_default()))
}
