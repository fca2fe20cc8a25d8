//! Two second opinions for small formulas, which share nothing with the array procedure.

pub(crate) mod enumerate;
pub(crate) mod expand;

use caext_smtlib::{Model, Op, Sort, Term, Terms, Universe};

use crate::base::{Context, Step, Unknown};

/// Tries `decide` with every size up to `largest` for each of the declared `sorts`. The formulas are
/// unsatisfiable only if no larger size could help.
fn for_each_universe(
    cx: &mut Context,
    formulas: &[Term],
    sorts: &[Sort],
    largest: u32,
    mut decide: impl FnMut(&mut Context, &Universe) -> Step<Option<Model>>,
) -> Step<Option<Model>> {
    const MOST_SORTS: usize = 3;
    if sorts.len() > MOST_SORTS {
        return Err(Unknown::Incomplete);
    }
    let enough: Vec<u32> = sorts.iter().map(|&sort| sufficient_size(&cx.terms, formulas, sort)).collect();
    let mut sizes = vec![1; sorts.len()];
    loop {
        if let Some(model) = decide(cx, &sorts.iter().copied().zip(sizes.iter().copied()).collect())? {
            return Ok(Some(model));
        }
        let Some(next) = (0..sorts.len()).find(|&n| sizes[n] < enough[n].min(largest)) else {
            return if enough.iter().all(|&size| size <= largest) {
                Ok(None)
            } else {
                Err(Unknown::Incomplete)
            };
        };
        sizes[next] += 1;
        sizes[..next].fill(1);
    }
}

/// A size such that the formulas have a model with no more elements of `sort`, if they have any.
///
/// A model stays one when it is cut down to the values of the terms of that sort, and of the indices
/// and elements that tell apart the arrays that are compared. The argument fails under quantifiers,
/// where such arrays are themselves indices, where datatypes or sequences hold the sort, and where the body of a
/// recursive function has it, since that stands for any number of terms.
fn sufficient_size(terms: &Terms, formulas: &[Term], sort: Sort) -> u32 {
    let holds = |outer: Sort| terms.sorts_within([outer]).contains(&sort);
    let witnesses = |mut array: Sort| {
        let mut count = 0;
        while let Some((index, element)) = terms.array_parts(array) {
            count += usize::from(index == sort) + 2 * usize::from(element == sort);
            array = element;
        }
        count
    };
    let is_index =
        |outer: Sort| terms.array_parts(outer).is_some_and(|(index, _)| index != sort && holds(index));
    let bodies = &terms.with_recursive_bodies(formulas)[formulas.len()..];
    if formulas.iter().any(|&formula| terms.has_binder(formula))
        || terms.sorts_in(bodies).contains(&sort)
        || terms.sorts_in(formulas).into_iter().any(|outer| {
            is_index(outer) || ((terms.is_datatype(outer) || terms.is_of_strings(outer)) && holds(outer))
        })
    {
        return u32::MAX;
    }
    let (mut size, mut applications) = (0, rustc_hash::FxHashMap::<Op, usize>::default());
    for term in terms.subterms(formulas) {
        let (op, args) = (terms.op(term), terms.args(term));
        size += usize::from(terms.sort(term) == sort && op != Op::Ite);
        size += match op {
            Op::Eq | Op::Distinct => witnesses(terms.sort(args[0])) * args.len() * (args.len() - 1) / 2,
            Op::Apply(_) => {
                let earlier = *applications.entry(op).and_modify(|count| *count += 1).or_default();
                earlier * args.iter().map(|&arg| witnesses(terms.sort(arg))).max().unwrap_or(0)
            }
            _ => 0,
        };
    }
    size.try_into().unwrap_or(u32::MAX)
}
