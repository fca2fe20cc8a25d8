//! Z3's operators on sets, which are arrays of Booleans. Each is read as what it says of the cells.

use crate::{Op, Sort, Term, Terms, map_variable};

/// `name` applied to `sets`, if it is one of these operators and they are of one sort.
pub(super) fn apply(terms: &mut Terms, name: &str, sets: &[Term]) -> Option<Term> {
    let has_count = match name {
        "union" | "intersection" => !sets.is_empty(),
        "setminus" | "subset" => sets.len() == 2,
        "complement" => sets.len() == 1,
        _ => false,
    };
    let sort = terms.sort(*sets.first().filter(|_| has_count)?);
    let (index_sort, Sort::BOOL) = terms.array_parts(sort)? else { return None };
    if sets.iter().any(|&set| terms.sort(set) != sort) {
        return None;
    }
    let index = map_variable(terms, index_sort);
    let members = Vec::from_iter(sets.iter().map(|&set| terms.select(set, index)));
    let (binder, body) = match name {
        "union" => (Op::Lambda, terms.or(&members)),
        "intersection" => (Op::Lambda, terms.and(&members)),
        "complement" => (Op::Lambda, terms.not(members[0])),
        "setminus" => {
            let is_outside = terms.not(members[1]);
            (Op::Lambda, terms.and(&[members[0], is_outside]))
        }
        _ => (Op::Forall, terms.make(Op::Implies, &members)),
    };
    terms.try_make(binder, &[index, body]).ok()
}
