//! The features that a finished script uses, by which a stored one is kept from a solver that lacks them.

use std::collections::BTreeMap;

use caext_smtlib::{Op, Script, Sort, SortKind, Term, Terms};

use crate::random::Features;
use crate::{Census, pinned};

const STANDARD_FLOATS: [(u32, u32); 4] = [(5, 11), (8, 24), (11, 53), (15, 113)];

/// The features that show in the script. Those that only say how it was drawn do not.
pub fn needs(script: &Script) -> Features {
    let terms = &script.terms;
    let subterms = terms.subterms(&script.roots());
    let sorts = terms.sorts_within(subterms.iter().map(|&term| terms.sort(term)));
    let census = Census::of(script);

    let used = pinned::operators().into_iter().filter(|(name, _)| census.operators.contains(name));
    // An operator's name tells neither the format of its floats, nor whether its numbers are integers.
    let mut needs = used.map(|(_, needs)| needs).collect::<Features>() - Features::FLOATS - Features::REALS;
    if !sorts.contains(&Sort::INT) {
        needs -= Features::ARITHMETIC;
    }
    needs.extend(sorts.iter().map(|&sort| of_sort(terms, sort)));
    needs.extend(subterms.iter().map(|&term| of_term(terms, term)));

    let mut defaults = BTreeMap::<Sort, usize>::new();
    for &term in &subterms {
        if let Op::ConstArray(sort) = terms.op(term) {
            *defaults.entry(sort).or_default() += 1;
        }
    }
    needs.set(Features::SEVERAL_DEFAULTS, defaults.values().any(|&count| count > 1));
    let has_levels = ["push", "check-sat-assuming"].iter().any(|name| census.commands.contains(name));
    needs.set(Features::INCREMENTAL, has_levels || script.queries().nth(1).is_some());
    needs
}

fn of_sort(terms: &Terms, sort: Sort) -> Features {
    match terms.kind(sort) {
        SortKind::Int => Features::INTEGERS,
        SortKind::Real => Features::REALS,
        SortKind::String | SortKind::Regex => Features::STRINGS,
        SortKind::Sequence(_) => Features::SEQUENCES,
        SortKind::BitVec(8..) => Features::WIDE,
        SortKind::Float(2, 2) => Features::SMALL_FLOATS,
        SortKind::Float(e, s) if STANDARD_FLOATS.contains(&(e, s)) => Features::FLOATS,
        SortKind::Float(..) => Features::ODD_FLOATS,
        SortKind::Declared(_) => Features::DECLARED_SORTS,
        SortKind::Datatype(_) if terms.sorts_within(terms.sort_parts(sort)).contains(&sort) => {
            Features::RECURSIVE_DATATYPES
        }
        SortKind::Datatype(_) => Features::DATATYPES,
        SortKind::Array(index, element) => {
            let mut needs = Features::empty();
            needs.set(Features::BOOL_ARRAYS, index == Sort::BOOL || element == Sort::BOOL);
            needs.set(Features::ARRAY_INDICES, terms.array_parts(index).is_some());
            needs.set(Features::NESTED_ELEMENTS, terms.array_parts(element).is_some());
            needs
        }
        _ => Features::empty(),
    }
}

fn of_term(terms: &Terms, term: Term) -> Features {
    let args = terms.args(term);
    let is_unknown = |arg: &&Term| terms.value(**arg).is_none();
    match (terms.op(term), args) {
        (Op::Apply(_), []) if terms.sort(term) == Sort::ROUNDING_MODE => Features::ROUNDING_MODES,
        (Op::Apply(_), [_, ..]) if args.iter().chain([&term]).any(|&part| terms.is_array(part)) => {
            Features::ARRAY_FUNCTIONS
        }
        (Op::ConstArray(_), [default]) if is_unknown(&default) => Features::SYMBOLIC_DEFAULTS,
        (Op::Mul, _) if args.iter().filter(is_unknown).count() > 1 => Features::NONLINEAR,
        (Op::Div | Op::IntDiv | Op::Mod, [_, divisor]) if is_unknown(&divisor) => Features::NONLINEAR,
        _ => Features::empty(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_needs_what_it_uses() {
        let cases = [
            ("(declare-const x (_ BitVec 4)) (assert (= x (bvnot x)))", ""),
            ("(declare-const x Real) (assert (< (* x x) 1.0))", "reals nonlinear"),
            ("(declare-const x Int) (push 1) (assert (< x 1))", "integers incremental arithmetic"),
            ("(declare-const x (_ FloatingPoint 3 5)) (assert (fp.isNaN x))", "odd-floats"),
            (
                "(declare-const p Bool) (assert (select ((as const (Array Bool Bool)) p) p))",
                "constants symbolic-defaults bool-arrays",
            ),
            (
                "(declare-datatypes ((L 0)) (((end) (link (rest L))))) (declare-const l L) (assert (= l end))",
                "datatypes recursive-datatypes",
            ),
        ];
        for (text, expected) in cases {
            let script = Script::parse(&format!("{text} (check-sat)")).unwrap();
            assert_eq!(needs(&script).names().join(" "), expected, "{text}");
        }
    }
}
