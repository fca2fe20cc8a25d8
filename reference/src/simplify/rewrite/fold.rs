//! Operators on literals. The evaluator does the same, but judges this solver and so lends it no code.

use caext_smtlib::{BigUint, BitVec, Op, Term, Terms, Value};

use crate::simplify::lower::{self, Build};
use crate::simplify::strings;

/// Makes terms over literals, and gives their values.
pub(crate) struct Folder<'a>(pub &'a mut Terms);

impl Build for Folder<'_> {
    fn terms(&mut self) -> &mut Terms {
        self.0
    }

    fn make(&mut self, op: Op, args: &[Term]) -> Term {
        lower::lower(self, op, args)
            .or_else(|| term(self.0, op, args))
            .unwrap_or_else(|| self.0.make(op, args))
    }
}

/// The literal for `op` on `args`, if they are all literals.
pub(super) fn term(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    if op.of_strings().is_some() {
        return strings::fold(terms, op, args);
    }
    let values: smallvec::SmallVec<[&Value; 3]> =
        args.iter().map(|&arg| terms.value(arg)).collect::<Option<_>>()?;
    let result = operator(op, &values)?;
    drop(values);
    match result {
        Value::BitVec(bits) => Some(terms.bv(bits.width(), bits.number().clone())),
        other => other.as_bool().map(Term::from_bool),
    }
}

pub(crate) fn operator(op: Op, values: &[&Value]) -> Option<Value> {
    let holds = |value: &&Value| **value == Value::Bool(true);
    let (a, b) = match (op, values) {
        (Op::Eq, [a, b]) => return Some(Value::Bool(a == b)),
        (Op::Not, [a]) => return Some(Value::Bool(!holds(a))),
        (Op::And, _) => return Some(Value::Bool(values.iter().all(holds))),
        (Op::Or, _) => return Some(Value::Bool(values.iter().any(holds))),
        (_, [Value::BitVec(a)]) => (a, a),
        (_, [Value::BitVec(a), Value::BitVec(b)]) => (a, b),
        _ => return None,
    };
    let (width, x, y) = (a.width(), a.number(), b.number());
    let ones = |width: u32| BitVec::ones(width).number().clone();
    let shift = u32::try_from(y).map_or(width, |shift| shift.min(width));
    let (is_negative, sized) =
        (a.bit(width - 1), |width: u32, number: BigUint| Some(Value::BitVec(BitVec::new(width, number))));
    let number = match op {
        Op::BvUlt => return Some(Value::Bool(x < y)),
        Op::BvSlt => return Some(Value::Bool((!is_negative, x) < (!b.bit(width - 1), y))),
        Op::Concat => return sized(width + b.width(), x << b.width() | y),
        Op::Extract(high, low) => return sized(high - low + 1, x >> low),
        Op::SignExtend(extra) => {
            return sized(width + extra, if is_negative { ones(extra) << width | x } else { x.clone() });
        }
        Op::BvNot => ones(width) - x,
        Op::BvNeg => ones(width) - x + 1u8,
        Op::BvAnd => x & y,
        Op::BvOr => x | y,
        Op::BvXor => x ^ y,
        Op::BvAdd => x + y,
        Op::BvSub => ones(width) - y + x + 1u8,
        Op::BvMul => x * y,
        Op::BvUdiv if b.is_zero() => ones(width),
        Op::BvUrem if b.is_zero() => x.clone(),
        Op::BvUdiv => x / y,
        Op::BvUrem => x % y,
        Op::BvShl => x << shift,
        Op::BvAshr if is_negative => (ones(width) << width | x) >> shift,
        Op::BvLshr | Op::BvAshr => x >> shift,
        _ => return None,
    };
    sized(width, number)
}
