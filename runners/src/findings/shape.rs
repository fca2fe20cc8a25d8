//! The shape of a formula: the few traits by which findings are grouped. It is coarse on purpose,
//! since one bug reduces to many slightly different formulas.

use std::collections::BTreeSet;

use caext_smtlib::{Op, Script, Sort, SortKind, Term, sexp};

use crate::script::TestCase;

/// With more operators than this, the formula has not been reduced to the one at fault.
const MOST_OPERATORS: usize = 2;

/// `options` are those that the fault needs. One bug shows under many options, so they make the shape
/// only where the formula has nothing rare in it.
pub(crate) fn of(case: &TestCase, options: &[String]) -> String {
    let traits = match case.script().filter(|script| script.is_understood()) {
        Some(script) => traits(script, case.is_incremental, options),
        None => foreign(case),
    };
    if traits.is_empty() { "equalities".into() } else { traits.join(", ") }
}

pub(super) fn is_arithmetic(op: Op) -> bool {
    use Op::*;
    matches!(op, Add | Sub | Neg | Mul | Div | IntDiv | Mod | Abs | Lt | Le | Gt | Ge)
        || matches!(op, ToReal | ToInt | IsInt | UbvToInt | SbvToInt | IntToBv(_))
}

/// A crash's site, with the options that it needs if the site is only a signal.
pub(crate) fn of_crash(site: &str, options: &[String]) -> String {
    if site.contains(' ') || options.is_empty() {
        site.into()
    } else {
        format!("{site}, {}", options.join(" "))
    }
}

/// All that may be left as the shape once a script is reduced, as far as that can be told beforehand.
pub(crate) fn candidates(case: &TestCase, options: &[String]) -> BTreeSet<String> {
    let rare = case.script().map(rare_traits).unwrap_or_default();
    rare.into_iter().map(String::from).chain(options.iter().cloned()).chain([of(case, &[])]).collect()
}

/// Those things in a script that a solver has special code for, the rarest first.
fn rare_traits(script: &Script) -> Vec<&'static str> {
    let terms = &script.terms;
    let roots = script.roots();
    let all = terms.subterms(&roots);
    let sorts = terms.sorts_in(&roots);
    let has_constants = all.iter().any(|&term| matches!(terms.op(term), Op::ConstArray(_)));
    let parts: Vec<_> = sorts
        .iter()
        .filter_map(|&sort| terms.array_parts(sort))
        .map(|(index, element)| (terms.kind(index), terms.kind(element)))
        .collect();
    let has_kind = |wanted: fn(SortKind) -> bool| sorts.iter().any(|&sort| wanted(terms.kind(sort)));
    // Beside a constant array, a scalar sort matters only as an index.
    let has_sort = |wanted: fn(SortKind) -> bool| match has_constants {
        false => has_kind(wanted),
        true => parts.iter().any(|part| wanted(part.0)),
    };
    let traits = [
        (has_kind(|kind| matches!(kind, SortKind::Sequence(_))), "sequences"),
        (has_kind(|kind| matches!(kind, SortKind::Regex)), "regular expressions"),
        (has_kind(|kind| matches!(kind, SortKind::String)), "strings"),
        (all.iter().any(|&term| terms.op(term) == Op::Lambda), "lambdas"),
        (roots.iter().any(|&root| terms.has_binder(root)), "quantifiers"),
        (parts.iter().any(|part| matches!(part.0, SortKind::Array(..))), "arrays as indices"),
        (parts.iter().any(|part| matches!(part.1, SortKind::Array(..))), "nested arrays"),
        (has_sort(|kind| matches!(kind, SortKind::Float(..) | SortKind::RoundingMode)), "floating point"),
        (has_sort(|kind| matches!(kind, SortKind::Datatype(_))), "datatypes"),
        (has_sort(|kind| matches!(kind, SortKind::Declared(_))), "declared sorts"),
        (has_constants, "constant arrays"),
    ];
    traits.into_iter().filter(|pair| pair.0).map(|pair| pair.1).collect()
}

fn traits(script: &Script, is_incremental: bool, options: &[String]) -> Vec<String> {
    // The rarest is the likeliest cause.
    if let Some(&name) = rare_traits(script).first() {
        return vec![name.into()];
    } else if !options.is_empty() {
        return vec![options.join(" ")];
    }
    let terms = &script.terms;
    let all = terms.subterms(&script.roots());
    let sorts = terms.sorts_in(&script.roots());
    let has_arrays = sorts.iter().any(|&sort| terms.array_parts(sort).is_some());
    let is_application =
        |&term: &Term| matches!(terms.op(term), Op::Apply(_)) && !terms.args(term).is_empty();
    let common = [(has_arrays, "arrays"), (all.iter().any(is_application), "functions")];
    let mut traits = Vec::from_iter(common.into_iter().find(|pair| pair.0).map(|pair| pair.1.into()));
    if !has_arrays {
        if sorts.contains(&Sort::REAL) || all.iter().any(|&term| is_arithmetic(terms.op(term))) {
            traits.push("arithmetic".into());
        }
        let operators: BTreeSet<&str> = all
            .iter()
            .map(|&term| terms.op(term).name())
            .filter(|name| name.starts_with("bv") || name.starts_with("fp."))
            .collect();
        traits
            .extend(operators.iter().filter(|_| operators.len() <= MOST_OPERATORS).map(|&name| name.into()));
    }
    traits.extend(is_incremental.then(|| "incremental".into()));
    traits
}

/// For a script of other theories, the sorts that it names.
pub(super) fn foreign(case: &TestCase) -> Vec<String> {
    const SORTS: [&str; 8] =
        ["Array", "BitVec", "FloatingPoint", "Int", "Real", "Seq", "String", "declare-datatypes"];
    let trees = sexp::read_all(&case.text).unwrap_or_default();
    let words: BTreeSet<&str> = trees
        .iter()
        .flat_map(|tree| tree.root(&case.text).descendants())
        .filter_map(|part| part.word())
        .collect();
    ["other theories"]
        .into_iter()
        .chain(SORTS.into_iter().filter(|sort| words.contains(sort)))
        .map(String::from)
        .collect()
}
