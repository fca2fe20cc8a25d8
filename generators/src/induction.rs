//! k-induction on a circuit, as one incremental script.
//!
//! For each k from 0 there are two queries about a run of k steps that has been good so far and ends
//! in a bad state: the base case, which starts in an initial state, and the step, which starts anywhere.

use caext_smtlib::{Command, Op, Script, Term, Terms, limits};
use rustc_hash::FxHashMap;

use crate::btor2::Circuit;

/// The queries for k from 0 to `depth`, unless they would pass the limit on terms.
pub fn unroll(circuit: &Circuit, depth: usize) -> Result<Script, String> {
    let mut terms = circuit.terms.clone();
    if terms.count().saturating_add(8).saturating_mul(depth.saturating_add(1)) > limits::TERMS {
        return Err(format!("{depth} steps would pass the limit of {} terms", limits::TERMS));
    }
    let (bad, initial) = (terms.or(&circuit.bad), terms.and(&circuit.initial));
    let (states, successors): (Vec<Term>, Vec<Term>) = circuit.next.iter().copied().unzip();
    let mut commands = vec![Command::SetLogic("QF_ABV".into())];
    let (mut start, mut arriving) = (Term::TRUE, Vec::new());
    for step in 0..=depth {
        let mut copies = FxHashMap::default();
        let mut now = |terms: &mut Terms, roots: &[Term]| {
            terms.rebuild(roots, &mut copies, |terms, term, args| match terms.op(term) {
                Op::Apply(symbol) => {
                    terms.declare(&format!("{}_{step}", terms.name(symbol)), terms.sort(term))
                }
                _ => terms.with_args(term, args),
            })
        };
        if step == 0 {
            start = now(&mut terms, &[initial])[0];
        }
        let mut facts: Vec<Term> = now(&mut terms, &states)
            .into_iter()
            .zip(arriving)
            .map(|(state, value)| terms.equal(state, value))
            .collect();
        facts.extend(now(&mut terms, &circuit.constraints));
        commands.extend(facts.into_iter().map(|fact| Command::Assert(fact, None)));
        let bad = now(&mut terms, &[bad])[0];
        for goal in [&[start, bad][..], &[bad]] {
            commands.push(Command::Push(1));
            commands.extend(goal.iter().map(|&formula| Command::Assert(formula, None)));
            commands.extend([Command::CheckSat(Vec::new()), Command::Pop(1)]);
        }
        if step < depth {
            commands.push(Command::Assert(terms.not(bad), None));
        }
        arriving = now(&mut terms, &successors);
    }
    // A symbol that is first used inside a `push` must outlive it.
    let roots: Vec<Term> = commands.iter().flat_map(Command::terms).copied().collect();
    commands.splice(1..1, terms.symbols_in(&roots).into_iter().map(Command::Declare));
    Ok(Script::new(terms, commands))
}
