//! Integers among reals. Solvers take an integer wherever a real belongs, and people write it that way.

use crate::{Args, BigRational, Op, Sort, Term, Terms, Value};

/// `term` as a real, if it is an integer and `sort` is `Real`.
pub(super) fn promote(terms: &mut Terms, term: Term, sort: Sort) -> Term {
    if sort != Sort::REAL || terms.sort(term) != Sort::INT {
        return term;
    }
    match terms.value(term) {
        Some(Value::Int(number)) => {
            let real = Value::real(BigRational::from_integer(number.clone()));
            terms.literal(Sort::REAL, &real)
        }
        _ => terms.make(Op::ToReal, &[term]),
    }
}

/// The arguments of `op`, with the integers that stand for reals promoted.
pub(super) fn promoted(terms: &mut Terms, op: Op, args: &[Term]) -> Args {
    let mut args = Args::from(args);
    if args.iter().all(|&arg| terms.sort(arg) != Sort::INT) {
        return args;
    }
    let wanted: Vec<Sort> = match op {
        Op::Div | Op::ToInt | Op::IsInt | Op::RealToFloat(..) => vec![Sort::REAL; args.len()],
        Op::Eq | Op::Distinct | Op::Ite | Op::Add | Op::Sub | Op::Mul | Op::Lt | Op::Le | Op::Gt | Op::Ge
            if args.iter().any(|&arg| terms.sort(arg) == Sort::REAL) =>
        {
            vec![Sort::REAL; args.len()]
        }
        Op::Select | Op::Store => match terms.array_parts(terms.sort(args[0])) {
            Some((index, element)) => vec![terms.sort(args[0]), index, element],
            None => Vec::new(),
        },
        Op::ConstArray(sort) => terms.array_parts(sort).map(|(_, element)| element).into_iter().collect(),
        _ => Vec::new(),
    };
    for (arg, sort) in args.iter_mut().zip(wanted) {
        *arg = promote(terms, *arg, sort);
    }
    args
}
