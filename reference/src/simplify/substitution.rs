//! Rewrites assertions, and replaces constants that an assertion defines by their definitions.
//!
//! Only a constant that no earlier formula has mentioned is replaced, so nothing already solved has
//! to change. The replacement ends with the level of its assertion.

use caext_smtlib::{Args, Evaluator, Interpretation, Model, Op, Term, Terms, post_order};
use rustc_hash::FxHashMap;

use crate::base::{Context, Fault, Step};
use crate::simplify::rewrite::{self, Rewriter};

/// How often the rewritten assertions are searched for further definitions.
const PASSES: usize = 8;

#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    results: usize,
    definitions: usize,
}

#[derive(Default)]
pub(crate) struct Substitution {
    definitions: FxHashMap<Term, Term>,
    defined: Vec<Term>,
    results: FxHashMap<Term, Term>,
    rewritten: Vec<Term>,
}

impl Substitution {
    pub fn mark(&self) -> Mark {
        Mark { results: self.rewritten.len(), definitions: self.defined.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.forget_results(mark);
        self.defined.drain(mark.definitions..).for_each(|constant| _ = self.definitions.remove(&constant));
    }

    fn forget_results(&mut self, mark: Mark) {
        self.rewritten.drain(mark.results..).for_each(|term| _ = self.results.remove(&term));
    }

    /// The formulas rewritten, without taking definitions from them.
    pub fn apply(&mut self, cx: &mut Context, formulas: &[Term]) -> Step<Vec<Term>> {
        if !cx.rewrites() {
            return Ok(formulas.to_vec());
        }
        let order = self.unseen(&cx.terms, formulas, &self.definitions);
        for (step, term) in order.into_iter().enumerate() {
            cx.deadline.check_at(step)?;
            let result = match self.definitions.get(&term) {
                Some(definition) => self.results[definition],
                None => {
                    let args: Args = cx.terms.args(term).iter().map(|arg| self.results[arg]).collect();
                    Rewriter::new(cx).step(term, &args)
                }
            };
            self.results.insert(term, result);
            self.rewritten.push(term);
        }
        Ok(formulas.iter().map(|formula| self.results[formula]).collect())
    }

    fn unseen(&self, terms: &Terms, roots: &[Term], definitions: &FxHashMap<Term, Term>) -> Vec<Term> {
        post_order(roots.iter().copied(), |term, needs| {
            let is_new = !self.results.contains_key(&term);
            if is_new {
                needs.extend(terms.args(term).iter().chain(definitions.get(&term)));
            }
            is_new
        })
    }

    /// The assertions rewritten, after taking what definitions they hold.
    pub fn absorb(&mut self, cx: &mut Context, assertions: &[Term]) -> Step<Vec<Term>> {
        let start = self.mark();
        let mut formulas = self.apply(cx, assertions)?;
        // A recursive body is unfolded as it was written, so its constants have to stay.
        let bodies = cx.terms.with_recursive_bodies(assertions).split_off(assertions.len());
        let in_bodies = rustc_hash::FxHashSet::from_iter(cx.terms.subterms(&bodies));
        for _ in 0..if cx.rewrites() { PASSES } else { 0 } {
            let fresh = self.rewritten[start.results..].iter().copied();
            let fresh = fresh
                .filter(|&term| cx.terms.is_constant(term) && !self.definitions.contains_key(&term))
                .filter(|term| !in_bodies.contains(term))
                .collect();
            let found = definitions(&mut cx.terms, &formulas, &fresh);
            if found.is_empty() {
                break;
            }
            // The definitions so far go on from their rewritten form, which mentions none of them.
            for constant in &self.defined[start.definitions..] {
                self.definitions.insert(*constant, self.results[constant]);
            }
            self.forget_results(start);
            for (constant, definition) in self.acyclic(&cx.terms, found) {
                cx.stats.count_rewrite("substitute");
                self.definitions.insert(constant, definition);
                self.defined.push(constant);
            }
            let defined = self.defined[start.definitions..].to_vec();
            self.apply(cx, &defined)?;
            formulas = self.apply(cx, &formulas)?;
        }
        Ok(formulas)
    }

    /// The definitions that mention only constants before their own in a depth-first order. Where
    /// there is no cycle, that is all of them.
    fn acyclic(&self, terms: &Terms, found: Vec<(Term, Term)>) -> Vec<(Term, Term)> {
        let (constants, definitions): (Vec<Term>, _) =
            (found.iter().map(|pair| pair.0).collect(), found.iter().copied().collect());
        let mut order = self.unseen(terms, &constants, &definitions);
        let mut latest: FxHashMap<Term, usize> =
            order.iter().copied().zip(1..).filter(|(term, _)| definitions.contains_key(term)).collect();
        order.sort_unstable();
        for term in order {
            let below = terms.args(term).iter().filter_map(|arg| latest.get(arg)).max().copied();
            latest.extend(below.map(|position| (term, position)));
        }
        found
            .into_iter()
            .filter(|(constant, definition)| latest.get(definition) < latest.get(constant))
            .collect()
    }

    /// Gives the replaced constants their values, and so the constants that those depend on.
    pub fn extend(&self, cx: &mut Context, model: &mut Model) -> Step<()> {
        let definitions: Vec<Term> = self.defined.iter().map(|constant| self.results[constant]).collect();
        model.complete(&cx.terms, &cx.terms.open_symbols_in(&definitions));
        let mut evaluator = Evaluator::new(&cx.terms, model).until(cx.deadline.0);
        let values: Vec<_> = definitions.iter().map(|&definition| evaluator.value(definition)).collect();
        cx.deadline.check()?;
        for ((&constant, definition), value) in self.defined.iter().zip(definitions).zip(values) {
            // An array that a lambda gives may have no value that can be listed.
            let interpretation = match value {
                Some(value) => Some(Interpretation::Value(value)),
                None if cx.terms.has_binder(definition) => {
                    Some(Interpretation::Definition(Vec::new(), super::apply_model(cx, model, definition)))
                }
                None => None,
            };
            let (symbol, interpretation) =
                cx.terms.symbol(constant).zip(interpretation).ok_or(crate::base::Unknown::Incomplete)?;
            model.set(symbol, interpretation);
        }
        Ok(())
    }
}

/// At most one definition for each of the `fresh` constants, a literal if there is one.
fn definitions(
    terms: &mut Terms,
    formulas: &[Term],
    fresh: &rustc_hash::FxHashSet<Term>,
) -> Vec<(Term, Term)> {
    let (mut found, mut universals) = (Vec::new(), Vec::new());
    for (part, truth) in rewrite::parts(terms, formulas, true) {
        match (terms.op(part), terms.args(part)) {
            (Op::Forall, _) if truth => universals.push(part),
            (Op::Eq, &[a, b])
                if (truth || Fault::SubstituteDenied.is_on()) && !has_quantifier(terms, part) =>
            {
                let direct = [(b, a), (a, b)].into_iter().find(|pair| fresh.contains(&pair.0));
                found.extend(direct.or_else(|| solve(terms, a, b, fresh)));
            }
            _ => found.extend(fresh.get(&part).map(|&constant| (constant, Term::from_bool(truth)))),
        }
    }
    found.extend(super::pieces::definitions(terms, &universals, fresh));
    found.sort_by_key(|&(constant, definition)| (constant, terms.value(definition).is_none()));
    found.dedup_by_key(|pair| pair.0);
    found
}

/// Solves `x op y = literal` for one of two constants, where `op` can be undone.
fn solve(
    terms: &mut Terms,
    left: Term,
    literal: Term,
    fresh: &rustc_hash::FxHashSet<Term>,
) -> Option<(Term, Term)> {
    let &[x, y] = terms.args(left) else { return None };
    if terms.value(literal).is_none() || !terms.is_constant(x) || !fresh.contains(&y) {
        return None;
    }
    let definition = match terms.op(left) {
        Op::BvXor => terms.make(Op::BvXor, &[x, literal]),
        Op::BvAdd => terms.make(Op::BvSub, &[literal, x]),
        Op::BvSub => terms.make(Op::BvSub, &[x, literal]),
        _ => return None,
    };
    Some((y, definition))
}

fn has_quantifier(terms: &Terms, root: Term) -> bool {
    let above_binders = terms.reachable(&[root], |term| terms.has_binder(term));
    above_binders.into_iter().any(|term| matches!(terms.op(term), Op::Forall | Op::Exists))
}
