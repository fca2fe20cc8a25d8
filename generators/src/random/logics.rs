//! The standard logics of numbers and floats. Under them, solvers take ways that they never take under `ALL`.

use caext_smtlib::{Command, Op, Script, Sort, SortKind, Term, Terms};

/// Whether the linear logics allow the top operator of `term`.
fn is_linear(terms: &Terms, term: Term) -> bool {
    let unknowns = || terms.args(term).iter().filter(|&&arg| terms.value(arg).is_none()).count();
    match terms.op(term) {
        Op::Mul => unknowns() < 2,
        Op::Div | Op::IntDiv | Op::Mod | Op::Abs => false,
        _ => true,
    }
}

/// The logic of a script over one sort of numbers, or over floats and bit-vectors, without constant arrays.
pub(super) fn of(script: &Script) -> Option<String> {
    let terms = &script.terms;
    let roots: Vec<Term> = script.commands.iter().flat_map(Command::terms).copied().collect();
    let parts = terms.subterms(&roots);
    let has_op = |wanted: fn(Op) -> bool| parts.iter().any(|&part| wanted(terms.op(part)));
    let has_functions = terms.symbols_in(&roots).iter().any(|&symbol| !terms.parameters(symbol).is_empty());
    if has_op(|op| matches!(op, Op::ConstArray(_) | Op::Lambda | Op::IsInt)) {
        return None;
    }
    let mut sorts = terms.sorts_within(terms.sorts_in(&roots));
    sorts.retain(|&sort| sort != Sort::BOOL);
    let prefix = if has_op(Op::is_binder) { "" } else { "QF_" };
    let degree = if parts.iter().all(|&part| is_linear(terms, part)) { "L" } else { "N" };
    let functions = if has_functions { "UF" } else { "" };
    let is_integer_array = |sort: Sort| terms.array_parts(sort) == Some((Sort::INT, Sort::INT));
    let is_float = |sort: &Sort| matches!(terms.kind(*sort), SortKind::Float(..) | SortKind::RoundingMode);
    let is_word = |sort: &Sort| matches!(terms.kind(*sort), SortKind::BitVec(_));
    match sorts[..] {
        [Sort::INT] => Some(format!("{prefix}{functions}{degree}IA")),
        [Sort::REAL] => Some(format!("{prefix}{functions}{degree}RA")),
        [a, b] if degree == "L" && (is_integer_array(a) || is_integer_array(b)) => {
            Some(format!("{prefix}AUFLIA"))
        }
        _ if has_functions || prefix.is_empty() || !sorts.iter().any(is_float) => None,
        _ => sorts.iter().all(|sort| is_float(sort) || is_word(sort)).then(|| "QF_BVFP".into()),
    }
}
