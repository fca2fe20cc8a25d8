//! The logic that a generated script states. Solvers choose their tactics by it.

use caext_smtlib::{Command, Op, Script, SortKind};

use crate::Dice;

/// The script under the logic `ALL`, since a new encoding may leave the old logic.
pub fn any(script: Script) -> Script {
    under("ALL", script)
}

/// The script under the smallest standard logic that holds it, or else under `ALL`.
pub fn fitting(script: Script) -> Script {
    let logic = smallest(&script);
    under(logic.as_deref().unwrap_or("ALL"), script)
}

/// The script most often under the smallest standard logic that holds it, and otherwise under `ALL`.
pub(crate) fn drawn(dice: &mut Dice, script: Script) -> Script {
    match smallest(&script).filter(|_| !dice.one_in(3)) {
        Some(logic) => under(&logic, script),
        None => any(script),
    }
}

pub(crate) fn under(logic: &str, mut script: Script) -> Script {
    for command in &mut script.commands {
        if let Command::SetLogic(old) = command {
            *old = logic.into();
        }
    }
    script
}

/// The bit-vector logics have arrays only from bit-vectors to bit-vectors, and no constant arrays.
fn smallest(script: &Script) -> Option<String> {
    let terms = &script.terms;
    let declared = script.commands.iter().filter_map(|command| match *command {
        Command::Declare(symbol) => Some(symbol),
        _ => None,
    });
    let (roots, symbols) =
        (script.roots(), declared.chain(terms.symbols_in(&script.roots())).collect::<Vec<_>>());
    let signatures = symbols
        .iter()
        .flat_map(|&symbol| terms.parameters(symbol).iter().copied().chain([terms.result(symbol)]));
    let is_word = |sort| matches!(terms.kind(sort), SortKind::BitVec(_));
    let mut has_arrays = false;
    for sort in terms.sorts_in(&roots).into_iter().chain(signatures) {
        match terms.kind(sort) {
            SortKind::Bool | SortKind::BitVec(_) => {}
            SortKind::Array(index, element) if is_word(index) && is_word(element) => has_arrays = true,
            _ => return None,
        }
    }
    let has_constants =
        terms.subterms(&roots).into_iter().any(|term| matches!(terms.op(term), Op::ConstArray(_)));
    let parts = [
        (!roots.iter().any(|&root| terms.has_binder(root)), "QF_"),
        (has_arrays, "A"),
        (symbols.iter().any(|&symbol| !terms.parameters(symbol).is_empty()), "UF"),
        (true, "BV"),
    ];
    (!has_constants).then(|| parts.into_iter().filter(|part| part.0).map(|part| part.1).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_smallest_logic_holds_every_declaration_and_term() {
        let memory = "(Array (_ BitVec 1) (_ BitVec 1))";
        for (text, logic) in [
            ("(assert (= #b0 #b1))".into(), Some("QF_BV")),
            (format!("(declare-const unused {memory})"), Some("QF_ABV")),
            ("(declare-fun f (Bool) Bool) (assert (forall ((p Bool)) (f p)))".into(), Some("UFBV")),
            (format!("(declare-const a {memory}) (assert (= a ((as const {memory}) #b0)))"), None),
            ("(declare-const a (Array Bool Bool))".into(), None),
            ("(declare-const n Int)".into(), None),
        ] {
            assert_eq!(smallest(&Script::parse(&text).unwrap()).as_deref(), logic, "{text}");
        }
    }
}
