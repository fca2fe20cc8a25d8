//! What a script uses, for the report of what was tried.

use std::collections::BTreeSet;

use caext_smtlib::{Command, Op, Script, Sort, SortKind, Term, Terms};

/// The operators, sorts and commands of a script.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Census {
    /// By the names that [`pinned::operators`](crate::pinned::operators) lists.
    pub operators: BTreeSet<&'static str>,
    /// All arrays count as one sort, and so do datatypes, declared sorts, and words of like width.
    pub sorts: BTreeSet<String>,
    /// Without declarations and definitions, which the printer makes as it needs them.
    pub commands: BTreeSet<&'static str>,
}

impl Census {
    pub fn of(script: &Script) -> Self {
        let terms = &script.terms;
        let subterms = terms.subterms(&script.roots());
        let sorts = BTreeSet::from_iter(subterms.iter().map(|&term| terms.sort(term)));
        Self {
            operators: subterms.iter().filter_map(|&term| operator_name(terms, term)).collect(),
            sorts: sorts.into_iter().map(|sort| sort_name(terms, sort)).collect(),
            commands: script.commands.iter().filter_map(command_name).collect(),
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
        SortKind::BitVec(1) => "1 bit".into(),
        SortKind::BitVec(..=4) => "2 to 4 bits".into(),
        SortKind::BitVec(..=32) => "5 to 32 bits".into(),
        SortKind::BitVec(..=64) => "33 to 64 bits".into(),
        SortKind::BitVec(_) => "over 64 bits".into(),
        SortKind::Array(..) => "Array".into(),
        SortKind::Sequence(_) => "Seq".into(),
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
    fn a_script_is_told_by_its_operators_sorts_and_commands() {
        let text =
            "(declare-fun f ((_ BitVec 3)) Int) (assert (< (f #b001) (+ 1 (f #b010)))) (push 1) (check-sat)";
        let census = Census::of(&Script::parse(text).unwrap());
        assert_eq!(Vec::from_iter(census.operators), ["+", "<", "apply"]);
        assert_eq!(Vec::from_iter(census.sorts), ["2 to 4 bits", "Bool", "Int"]);
        assert_eq!(Vec::from_iter(census.commands), ["assert", "check-sat", "push"]);
    }
}
