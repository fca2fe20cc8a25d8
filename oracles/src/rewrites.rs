//! Rewriting and bit-blasting keep the values that the evaluator gives.

use caext_generators::random::Features;
use caext_reference::{Engine, Solver};
use caext_smtlib::{Command, Domain, Evaluator, Interpretation, Model, Script, Sort, Status, Term, Terms};

use crate::input::script_of;
use crate::outcome::{Checked, ensure, failure};
use crate::solving::{options, plain_options};

/// With and without rewriting, once the constants have values, every term must have the evaluator's.
/// The values are assumed, not asserted, so that the rewriter sees the terms as they are. Returns whether there
/// was a value to confirm, and every check had an answer.
pub fn rewrites(bytes: &[u8]) -> Checked<bool> {
    let (Script { mut terms, commands, .. }, mut dice) = script_of(bytes, Features::OVERFLOW_PREDICATES);
    let all = terms.subterms(&commands.iter().flat_map(Command::terms).copied().collect::<Vec<_>>());
    let is_written = |terms: &Terms, term: Term| terms.is_built_in(terms.sort(term));
    let mut model = Model::default();
    let stride = 1 + 2 * dice.below(1 << 30) as u64;
    for (&term, number) in
        all.iter().filter(|&&term| terms.is_constant(term) && is_written(&terms, term)).zip(1u64..)
    {
        let is_small = dice.one_in(2) || holds_recursion(&terms, terms.sort(term));
        let value = Domain::new(&terms, terms.sort(term), &model.universe).nth(if is_small {
            dice.below(4) as u64
        } else {
            stride.wrapping_mul(number).wrapping_pow(3) >> 7
        });
        terms
            .symbol(term)
            .into_iter()
            .for_each(|symbol| model.set(symbol, Interpretation::Value(value.clone())));
    }
    let mut evaluator = Evaluator::new(&terms, &model);
    let known = all
        .iter()
        .filter(|&&term| is_written(&terms, term) && !terms.has_binder(term) && terms.value(term).is_none());
    let known: Vec<_> = known.filter_map(|&term| Some((term, evaluator.value(term)?))).collect();
    let mut assumptions = Vec::new();
    let mut claims = Vec::new();
    for (term, value) in known {
        let literal = terms.literal(terms.sort(term), &value);
        let equation = terms.equal(term, literal);
        if terms.is_constant(term) {
            assumptions.push(equation);
        } else {
            claims.push(equation);
        }
    }
    let all_right = terms.and(&claims);
    assumptions.push(terms.not(all_right));
    let consistent = [&assumptions[..assumptions.len() - 1], &[all_right]].concat();
    let mut is_decided = !claims.is_empty();
    for options in [options(Engine::Caext), plain_options()] {
        let mut solver = Solver::new(terms.clone(), options);
        let other = solver.check(&assumptions).map_err(failure)?.status();
        ensure(other != Some(Status::Sat), || "a term can have another value".into())?;
        let own = solver.check(&consistent).map_err(failure)?.status();
        ensure(own != Some(Status::Unsat), || "the terms cannot have their values".into())?;
        is_decided &= other.is_some() && own.is_some();
    }
    Ok(is_decided)
}

/// The n-th value of such a sort may be n constructors deep.
fn holds_recursion(terms: &Terms, sort: Sort) -> bool {
    terms.sorts_within([sort]).into_iter().any(|part| !terms.recursive_family(part).is_empty())
}
