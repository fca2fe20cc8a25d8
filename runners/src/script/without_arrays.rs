//! A whole script with its arrays written out element by element.

use caext_generators::logic;
use caext_reference::internal::{ExpandError, Expander};
use caext_smtlib::{Command, Domain, Op, Script, Term, Terms, Universe};

/// The most cells of a `lambda` that are written out, and the most terms that this may lead to.
const MOST_CELLS: u64 = 4096;
const MOST_TERMS: usize = 4_000_000;

/// Why a script cannot do without arrays.
#[derive(Debug, thiserror::Error)]
pub enum Obstacle {
    #[error(transparent)]
    Array(#[from] ExpandError),
    #[error("a `lambda` of sort {0} has too many elements to write out")]
    Lambda(String),
    #[error("the datatype {0} holds an array, which cannot be written out")]
    Datatype(String),
}

/// The script without arrays. Each query keeps its answer, and `get-value` asks for an array's cells.
pub fn expanded(script: &Script) -> Result<Script, Obstacle> {
    let mut script = script.clone();
    script.rebuild(without_lambda);
    check(&script)?;
    let mut terms = script.terms;
    let mut expander = Expander::default();
    let mut commands = Vec::new();
    for mut command in script.commands {
        let cells = command
            .terms()
            .iter()
            .map(|&term| expander.expand(&mut terms, term))
            .collect::<Result<Vec<_>, _>>()?
            .concat();
        match &mut command {
            Command::GetValue(asked) => *asked = cells,
            &mut Command::Declare(symbol) => {
                let sorts = terms.parameters(symbol).iter().copied().chain([terms.result(symbol)]);
                if sorts.clone().any(|sort| terms.array_parts(sort).is_some()) {
                    // Its parts are declared where it was, so that they have the same scope.
                    let constant =
                        terms.parameters(symbol).is_empty().then(|| terms.make(Op::Apply(symbol), &[]));
                    let cells = constant
                        .and_then(|constant| expander.expand(&mut terms, constant).ok())
                        .unwrap_or_default();
                    commands
                        .extend(cells.iter().filter_map(|&cell| terms.symbol(cell)).map(Command::Declare));
                    continue;
                }
            }
            other => other.terms_mut().copy_from_slice(&cells),
        }
        commands.push(command);
    }
    Ok(logic::any(Script::new(terms, commands)))
}

/// A read of a `lambda` as its body at that index, and a small `lambda` as stores.
fn without_lambda(terms: &mut Terms, term: Term, args: &[Term]) -> Term {
    match (terms.op(term), args) {
        _ if terms.count() > MOST_TERMS => terms.with_args(term, args),
        (Op::Select, &[array, index]) if let Some((&[variable], body)) = terms.binder(array) => {
            terms.instantiate(body, &[variable], &[index])
        }
        (Op::Lambda, &[variable, body]) => {
            as_stores(terms, term, variable, body).unwrap_or_else(|| terms.with_args(term, args))
        }
        _ => terms.with_args(term, args),
    }
}

fn as_stores(terms: &mut Terms, lambda: Term, variable: Term, body: Term) -> Option<Term> {
    let index_sort = terms.sort(variable);
    let domain = Domain::new(terms, index_sort, &Universe::new());
    if !terms.is_built_in(index_sort) || domain.size() > MOST_CELLS {
        return None;
    }
    let mut array = None;
    for value in domain.values() {
        if terms.count() > MOST_TERMS {
            return None;
        }
        let index = terms.literal(index_sort, &value);
        let element = terms.instantiate(body, &[variable], &[index]);
        array = Some(match array {
            Some(base) => terms.store(base, index, element),
            None => terms.const_array(terms.sort(lambda), element),
        });
    }
    array
}

fn check(script: &Script) -> Result<(), Obstacle> {
    let (terms, roots) = (&script.terms, script.roots());
    if let Some(lambda) = terms.subterms(&roots).into_iter().find(|&term| terms.op(term) == Op::Lambda) {
        return Err(Obstacle::Lambda(terms.sort_text(terms.sort(lambda))));
    }
    let holds_array =
        |sort| terms.sort_parts(sort).into_iter().any(|field| terms.array_parts(field).is_some());
    match terms
        .sorts_in(&roots)
        .into_iter()
        .find(|&sort| terms.array_parts(sort).is_none() && holds_array(sort))
    {
        Some(sort) => Err(Obstacle::Datatype(terms.sort_text(sort))),
        None => Ok(()),
    }
}
