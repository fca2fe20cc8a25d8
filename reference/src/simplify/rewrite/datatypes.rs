//! Rules for what is applied to a constructor.

use caext_smtlib::{Op, Term};

use super::Rewrite;
use crate::simplify::lower::Build;

pub(super) const ACCESS: &[Rewrite] = &[("access-constructed", |r, op, args| {
    let Op::Construct(constructor) = r.cx.terms.op(args[0]) else { return None };
    match op {
        Op::Test(tested) => Some(Term::from_bool(tested == constructor)),
        Op::Field(own, position) if own == constructor => Some(r.cx.terms.args(args[0])[position as usize]),
        _ => None,
    }
})];

pub(super) const EQ: &[Rewrite] = &[("eq-constructed", |r, op, args| {
    let (Op::Construct(left), Op::Construct(right)) = (r.cx.terms.op(args[0]), r.cx.terms.op(args[1])) else {
        return None;
    };
    if left != right {
        return Some(Term::FALSE);
    }
    let [left, right] = [0, 1].map(|side| r.cx.terms.args(args[side]).to_vec());
    let mut equalities = vec![Term::TRUE];
    equalities.extend(left.into_iter().zip(right).map(|(x, y)| r.make(op, &[x, y])));
    Some(r.make(Op::And, &equalities))
})];
