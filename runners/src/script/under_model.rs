//! What is left to show of a model that the evaluator cannot judge, as a script to refute or to satisfy.
//!
//! In one to refute, a symbol that is not replaced stays free, as do unspecified values and the sizes of declared sorts. The
//! script is then unsatisfiable only if the assertions hold whatever those are, which is more than is needed.

use std::time::Instant;

use caext_smtlib::{
    Copier, Evaluator, Interpretation, Model, Op, Script, Symbol, Term, Terms, Value, post_order,
};
use rustc_hash::FxHashMap;

/// How deep a model's definitions may call each other. Circular ones would go on for ever.
const MOST_ROUNDS: usize = 16;
/// How many terms their expansion may make. Each round can multiply them.
const MOST_TERMS: usize = 500_000;
/// The evaluator has failed on some of the quantifiers before, so it gets little time for them.
const FUEL: u64 = 200_000;

/// A script that is unsatisfiable only if `model` makes all `assertions` true. There is none unless a
/// quantifier or a lambda is what keeps the evaluator from telling.
pub(crate) fn denial(
    source: &Terms,
    assertions: &[Term],
    model: &Model,
    deadline: Option<Instant>,
) -> Option<Script> {
    // This leaves out the values that are merely listed for terms, which the evaluator would take on trust.
    let model = &model.restricted_to(&interpreted(source, assertions, model));
    let values = known_values(source, assertions, model, deadline);
    let is_true = |formula: &Term| values.get(formula) == Some(&Value::Bool(true));
    let open: Vec<Term> = assertions.iter().copied().filter(|formula| !is_true(formula)).collect();
    if !open.iter().any(|&formula| source.has_binder(formula)) {
        return None;
    }

    let mut terms = source.clone();
    let mut literals =
        values.iter().map(|(&term, value)| (term, terms.literal(source.sort(term), value))).collect();
    let open = terms.rebuild(&open, &mut literals, |terms, term, args| terms.with_args(term, args));
    let claim = terms.and(&open);
    let claim = without_symbols(&mut terms, claim, model)?;
    let is_element = |term| matches!(terms.value(term), Some(Value::Element(_)));
    if terms.subterms(&[claim]).into_iter().any(is_element) {
        return None;
    }
    let denial = terms.not(claim);
    let mut copier = Copier::new(&terms);
    let denial = copier.copy(&[denial]);
    Some(Script::asking(copier.terms, &denial))
}

/// A script that has a model only if `model` makes all `assertions` true with some contents for the arrays that it
/// merely names. There is none with declared sorts or unspecified values, which the script would leave free.
pub(crate) fn with_free_arrays(source: &Terms, assertions: &[Term], model: &Model) -> Option<Script> {
    if model.free_arrays().is_empty() {
        return None;
    }
    let mut named = model.clone();
    for &array in model.free_arrays() {
        named.unset(array);
    }
    let mut terms = source.clone();
    let claim = terms.and(assertions);
    let claim = without_symbols(&mut terms, claim, &named)?;
    let is_plain = terms.open_symbols_in(&[claim]).iter().all(|symbol| model.free_arrays().contains(symbol))
        && terms.sorts_in(&[claim]).into_iter().all(|sort| terms.sort_name(sort).is_none());
    let mut copier = Copier::new(&terms);
    let claim = copier.copy(&[claim]);
    is_plain.then(|| Script::asking(copier.terms, &claim))
}

/// The symbols whose interpretations `assertions` depend on, with the helpers that the model defines.
fn interpreted(terms: &Terms, assertions: &[Term], model: &Model) -> Vec<Symbol> {
    post_order(terms.open_symbols_in(assertions), |symbol, helpers| {
        if let Some(Interpretation::Definition(_, body)) = model.get(symbol) {
            helpers.extend(terms.open_symbols_in(&[*body]));
        }
        !terms.is_opaque(symbol)
    })
}

/// The values of those closed terms that the evaluator can tell and that can be written.
fn known_values(
    terms: &Terms,
    assertions: &[Term],
    model: &Model,
    deadline: Option<Instant>,
) -> FxHashMap<Term, Value> {
    let mut evaluator = Evaluator::new(terms, model).with_fuel(FUEL).until(deadline);
    let mut values = FxHashMap::default();
    terms.reachable(assertions, |term| {
        let value = evaluator.value(term).filter(|_| terms.is_built_in(terms.sort(term)));
        value.map(|value| values.insert(term, value)).is_none()
    });
    values
}

/// `formula` with the interpretations in place of their symbols.
fn without_symbols(terms: &mut Terms, mut formula: Term, model: &Model) -> Option<Term> {
    let limit = terms.count() + MOST_TERMS;
    for _ in 0..MOST_ROUNDS {
        let next = terms.rebuild(&[formula], &mut FxHashMap::default(), |terms, term, args| {
            let symbol = match terms.op(term) {
                Op::Apply(symbol) if terms.count() <= limit => symbol,
                _ => return terms.with_args(term, args),
            };
            applied(terms, model, symbol, args).unwrap_or_else(|| terms.with_args(term, args))
        })[0];
        if terms.count() > limit {
            return None;
        }
        if next == formula {
            return Some(formula);
        }
        formula = next;
    }
    None
}

/// What the model says that `symbol` is at `args`, if it says so for all of them.
fn applied(terms: &mut Terms, model: &Model, symbol: Symbol, args: &[Term]) -> Option<Term> {
    if !terms.signature(symbol).all(|sort| terms.is_built_in(sort)) {
        return None;
    }
    let result = terms.result(symbol);
    match model.get(symbol)? {
        Interpretation::Value(value) => Some(terms.literal(result, value)),
        Interpretation::Definition(variables, body) => Some(terms.instantiate(*body, variables, args)),
        Interpretation::Table(rows, Some(default)) => {
            let mut table = terms.literal(result, default);
            for (point, value) in rows.iter().filter(|(_, value)| *value != default) {
                let is_at = is_at(terms, args, point);
                let value = terms.literal(result, value);
                table = terms.ite(is_at, value, table);
            }
            Some(table)
        }
        _ => None,
    }
}

fn is_at(terms: &mut Terms, args: &[Term], point: &[Value]) -> Term {
    let equal = |(&arg, value): (&Term, &Value)| {
        let literal = terms.literal(terms.sort(arg), value);
        terms.equal(arg, literal)
    };
    let equalities: Vec<Term> = args.iter().zip(point).map(equal).collect();
    terms.and(&equalities)
}
