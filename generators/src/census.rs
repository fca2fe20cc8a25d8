//! Counts of what scripts use, for the report of what was tried.

use std::collections::BTreeMap;

use caext_smtlib::{Command, Op, Script, Sort, SortKind, Term, Terms};

/// How often each operator, sort and command has come. A term that a script repeats counts once.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Census {
    /// By the names that [`pinned::operators`](crate::pinned::operators) lists.
    pub operators: BTreeMap<&'static str, u64>,
    /// The terms of each sort. All arrays count as one sort, and so do datatypes and declared sorts.
    pub sorts: BTreeMap<String, u64>,
    /// Without declarations and definitions, which the printer makes as it needs them.
    pub commands: BTreeMap<&'static str, u64>,
}

impl Census {
    /// Adds what `script` uses.
    pub fn count(&mut self, script: &Script) {
        let (terms, mut sorts) = (&script.terms, BTreeMap::new());
        for term in terms.subterms(&script.roots()) {
            *sorts.entry(terms.sort(term)).or_insert(0) += 1;
            if let Some(name) = operator_name(terms, term) {
                *self.operators.entry(name).or_default() += 1;
            }
        }
        for (sort, count) in sorts {
            *self.sorts.entry(sort_name(terms, sort)).or_default() += count;
        }
        for name in script.commands.iter().filter_map(command_name) {
            *self.commands.entry(name).or_default() += 1;
        }
    }
}

fn operator_name(terms: &Terms, term: Term) -> Option<&'static str> {
    match terms.op(term) {
        Op::Construct(_) => Some("constructor"),
        _ if terms.args(term).is_empty() => None,
        Op::Apply(_) => Some("apply"),
        Op::Field(..) => Some("selector"),
        op => Some(op.name()),
    }
}

fn sort_name(terms: &Terms, sort: Sort) -> String {
    match terms.kind(sort) {
        SortKind::Array(..) => "Array".into(),
        SortKind::Datatype(_) => "datatype".into(),
        SortKind::Declared(_) => "declared sort".into(),
        _ => terms.sort_text(sort),
    }
}

fn command_name(command: &Command) -> Option<&'static str> {
    Some(match command {
        Command::SetLogic(_) => "set-logic",
        Command::SetOption(..) => "set-option",
        Command::SetInfo(..) => "set-info",
        Command::Assert(..) => "assert",
        Command::Push(_) => "push",
        Command::Pop(_) => "pop",
        Command::CheckSat(assumptions) if assumptions.is_empty() => "check-sat",
        Command::CheckSat(_) => "check-sat-assuming",
        Command::GetValue(_) => "get-value",
        Command::GetModel => "get-model",
        Command::GetUnsatCore => "get-unsat-core",
        Command::GetUnsatAssumptions => "get-unsat-assumptions",
        Command::GetAssertions => "get-assertions",
        Command::GetAssignment => "get-assignment",
        Command::GetInfo(_) => "get-info",
        Command::GetOption(_) => "get-option",
        Command::Echo(_) => "echo",
        Command::Reset => "reset",
        Command::ResetAssertions => "reset-assertions",
        Command::Exit => "exit",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeated_term_counts_once_in_each_script() {
        let text = "(declare-fun f (Int) Int) (assert (< (f 1) (+ (f 1) (f 2)))) (push 1) (check-sat)";
        let (script, mut census) = (Script::parse(text).unwrap(), Census::default());
        census.count(&script);
        census.count(&script);
        assert_eq!(Vec::from_iter(census.operators), [("+", 2), ("<", 2), ("apply", 4)]);
        assert_eq!(Vec::from_iter(census.sorts), [("Bool".into(), 2), ("Int".into(), 10)]);
        assert_eq!(Vec::from_iter(census.commands), [("assert", 2), ("check-sat", 2), ("push", 2)]);
    }
}
