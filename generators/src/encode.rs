//! Constant arrays written natively, or by the read-over-constant axiom. Each query keeps its answer.

use caext_smtlib::{Command, Op, Script, Term, Terms, roc_axiom};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic;

/// Replaces each constant array by a new array, with an axiom for it before its first use.
pub fn quantified(script: &Script) -> Script {
    let (mut terms, mut commands) = (script.terms.clone(), Vec::new());
    let (mut done, mut axioms) = (FxHashMap::default(), FxHashMap::<Term, Term>::default());
    // For each open level, the terms whose axioms are asserted on it.
    let mut levels = vec![FxHashSet::<Term>::default()];
    for mut command in script.commands.iter().cloned() {
        match command {
            Command::Push(count) => levels.resize_with(levels.len() + count, FxHashSet::default),
            Command::Pop(count) => levels.truncate(levels.len().saturating_sub(count).max(1)),
            Command::Reset | Command::ResetAssertions => levels = vec![FxHashSet::default()],
            Command::Assert(..) | Command::CheckSat(_) => {
                let roots = command.terms().to_vec();
                let rebuilt = terms.rebuild(&roots, &mut done, |terms, term, args| {
                    let Op::ConstArray(_) = terms.op(term) else { return terms.with_args(term, args) };
                    let (array, axiom) = axiomatise(terms, term, args[0], axioms.len());
                    axioms.insert(term, axiom);
                    array
                });
                let reached =
                    terms.reachable(&roots, |term| levels.iter().all(|level| !level.contains(&term)));
                commands.extend(
                    reached.iter().filter_map(|term| Some(Command::Assert(*axioms.get(term)?, None))),
                );
                levels.last_mut().into_iter().for_each(|level| level.extend(&reached));
                command.terms_mut().copy_from_slice(&rebuilt);
            }
            _ => {}
        }
        commands.push(command);
    }
    logic::any(Script::new(terms, commands))
}

/// A new array that stands for `constant`, and its axiom. Under a quantifier the array is a function
/// of the bound variables in the default.
fn axiomatise(terms: &mut Terms, constant: Term, default: Term, number: usize) -> (Term, Term) {
    let (sort, mut variables) = (terms.sort(constant), terms.free(default).to_vec());
    let parameters: Vec<_> = variables.iter().map(|&variable| terms.sort(variable)).collect();
    let symbol = terms.declare_function(&format!("c{number}"), &parameters, sort);
    let array = terms.make(Op::Apply(symbol), &variables);
    let index = terms.bound("k", terms.array_parts(sort).map_or(sort, |parts| parts.0));
    let read = terms.select(array, index);
    let body = terms.equal(read, default);
    variables.push(index);
    (array, terms.quantify(Op::Forall, &variables, body))
}

/// Replaces each read-over-constant axiom by an equality with a constant array.
pub fn native(script: &Script) -> Script {
    let mut script = script.clone();
    script.rebuild(|terms, term, args| {
        let term = terms.with_args(term, args);
        let Some((array, default)) = roc_axiom(terms, term) else { return term };
        let constant = terms.const_array(terms.sort(array), default);
        terms.equal(array, constant)
    });
    logic::any(script)
}
