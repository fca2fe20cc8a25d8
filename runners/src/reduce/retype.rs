//! Simpler sorts. A fault at the boundary of covering survives a smaller index sort only if stores
//! go with it, so the two are tried together.

use caext_smtlib::{Domain, Op, Script, Sort, SortKind, Term, Terms, Universe, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::edits::{Edit, nth_value, stores_in};

/// Changes a sort everywhere, and drops stores at the same time.
pub(super) struct Retype {
    from: Sort,
    to: SortKind,
    dropped: FxHashSet<Term>,
    /// Whether values move on by one, and a default that is a constant becomes a value. Solvers give
    /// free constants the first value, which can make a bad model right by luck.
    is_shifted: bool,
}

impl Retype {
    fn new(from: Sort, to: SortKind) -> Self {
        Self { from, to, dropped: FxHashSet::default(), is_shifted: false }
    }
}

pub(super) fn edits(script: &Script) -> Vec<Edit> {
    let terms = &script.terms;
    let stores = stores_in(script);
    let mut edits = Vec::new();
    for sort in terms.sorts_in(&script.roots()).into_iter().rev() {
        let widths = match terms.kind(sort) {
            SortKind::Bool => continue,
            SortKind::BitVec(width) => [1, 2, width / 2, width - 1]
                .into_iter()
                .filter(|narrower| (1..width).contains(narrower))
                .collect(),
            _ => std::collections::BTreeSet::from([1, 2]),
        };
        let own: Vec<Term> =
            stores.iter().copied().filter(|&store| terms.sort(terms.args(store)[1]) == sort).collect();
        let size = Domain::new(terms, sort, &Universe::new()).size();
        if let Some((_, element)) = terms.array_parts(sort) {
            edits.push(Edit::Retype(Retype::new(sort, terms.kind(element))));
        }
        if sort == Sort::REAL {
            edits.push(Edit::Retype(Retype::new(sort, SortKind::Int)));
        } else if terms.is_datatype(sort) {
            let fields = terms.sort_parts(sort).into_iter().filter(|&field| field != sort);
            edits.extend(fields.map(|field| Edit::Retype(Retype::new(sort, terms.kind(field)))));
        }
        for (kind, bits) in [(SortKind::Bool, 1)]
            .into_iter()
            .chain(widths.into_iter().map(|width| (SortKind::BitVec(width), width)))
        {
            let smaller = 1usize << bits.min(30);
            let scaled = (own.len() as u64 * smaller as u64).div_ceil(size) as usize;
            let mut counts = vec![smaller - 1, smaller, scaled, scaled + 1];
            counts.retain(|&count| count < own.len());
            counts.dedup();
            for count in counts {
                let total = own.len();
                let spread = |n: usize| (n + 1) * count / own.len() > n * count / own.len();
                for keeps in
                    [&spread as &dyn Fn(usize) -> bool, &|n| n < count, &|n| n >= total - count, &|n| {
                        spread(total - 1 - n)
                    }]
                {
                    edits.push(Edit::Retype(Retype {
                        dropped: (0..total).filter(|&n| !keeps(n)).map(|n| own[n]).collect(),
                        ..Retype::new(sort, kind)
                    }));
                }
            }
            edits.extend(
                [false, true]
                    .map(|is_shifted| Edit::Retype(Retype { is_shifted, ..Retype::new(sort, kind) })),
            );
        }
    }
    edits
}

/// A term whose operator does not fit its new sorts becomes its last argument that does, or a new constant.
pub(super) fn apply(script: &mut Script, retype: &Retype) -> Option<()> {
    let &Retype { from, to, ref dropped, is_shifted } = retype;
    let terms = &script.terms;
    let defaults = terms
        .subterms(&script.roots())
        .into_iter()
        .filter(|&term| matches!(terms.op(term), Op::ConstArray(_)));
    let pinned =
        defaults.map(|array| terms.args(array)[0]).find(|&default| is_shifted && terms.sort(default) == from);
    let pinned = pinned.filter(|&default| terms.is_constant(default));
    let to = script.terms.try_sort(to).ok()?;
    let mut symbols = FxHashMap::default();
    script.rebuild(|terms, term, args| {
        let sort = retyped(terms, terms.sort(term), from, to);
        let op = match terms.op(term) {
            _ if dropped.contains(&term) => return args[0],
            _ if Some(term) == pinned => {
                return nth_value(terms, sort, 1).unwrap_or_else(|| terms.declare("x", sort));
            }
            Op::Literal(_) if sort == terms.sort(term) => return term,
            Op::Literal(_) if let (Some(Value::Real(number)), Sort::INT) = (terms.value(term), sort) => {
                return terms.literal(sort, &Value::Int(number.to_integer()));
            }
            // The constructors of an enumeration stay different.
            Op::Construct(constructor) if args.is_empty() && sort != terms.sort(term) => {
                let value = nth_value(terms, sort, terms.position(constructor).into());
                return value.unwrap_or_else(|| terms.declare("x", sort));
            }
            Op::Literal(_) => {
                let low = terms
                    .value(term)
                    .and_then(|value| value.as_bits()?.number().iter_u64_digits().next().or(Some(0)));
                let position = low.unwrap_or(term.index() as u64).wrapping_add(is_shifted.into());
                return nth_value(terms, sort, position).unwrap_or_else(|| terms.declare("x", sort));
            }
            Op::Bound(_) => return terms.bound("x", sort),
            Op::ConstArray(_) => Op::ConstArray(sort),
            Op::Apply(symbol) => Op::Apply(*symbols.entry(symbol).or_insert_with(|| {
                let parameters: Vec<Sort> = args.iter().map(|&arg| terms.sort(arg)).collect();
                terms.declare_function("f", &parameters, sort)
            })),
            other => other,
        };
        terms
            .try_make(op, args)
            .ok()
            .filter(|&made| terms.sort(made) == sort)
            .or_else(|| args.iter().copied().rfind(|&arg| terms.sort(arg) == sort))
            .unwrap_or_else(|| terms.declare("x", sort))
    });
    Some(())
}

fn retyped(terms: &mut Terms, sort: Sort, from: Sort, to: Sort) -> Sort {
    match terms.array_parts(sort) {
        _ if sort == from => to,
        Some((index, element)) => {
            let index = retyped(terms, index, from, to);
            let element = retyped(terms, element, from, to);
            // A field can be deeper than its datatype, so the new sort may be past the limits.
            terms.try_sort(SortKind::Array(index, element)).unwrap_or(to)
        }
        None => sort,
    }
}
