//! Floats at the level of terms: where their operators are unspecified, and those that others define.

use caext_smtlib::{BigInt, BigRational, BigUint, BitVec, Op, SortKind, Term, Terms, Value};

use super::build::Build;

/// The application whose value a model chooses for `op` on `args`, where the standard gives none.
pub(crate) fn choice(terms: &mut Terms, op: Op, args: &[Term]) -> Option<Term> {
    let term = terms.make(op, args);
    let function = terms.unspecified(term)?;
    Some(terms.make(Op::Apply(function), args))
}

/// A term that is `specified` where the float operator `op` is specified on `args`, and else follows `choice`.
pub(crate) fn completed(
    build: &mut impl Build,
    op: Op,
    args: &[Term],
    specified: Term,
    choice: Term,
) -> Option<Term> {
    let (is_specified, chosen) = match (op, args) {
        (Op::FpMin | Op::FpMax, &[a, b]) => {
            let same = build.make(Op::Eq, args);
            let reasons = [same, build.negated(Op::FpIsZero, &[a]), build.negated(Op::FpIsZero, &[b])];
            let signs = [a, choice].map(|float| build.make(Op::FpIsNegative, &[float]));
            let takes_first = build.make(Op::Eq, &signs);
            (build.make(Op::Or, &reasons), build.make(Op::Ite, &[takes_first, a, b]))
        }
        (Op::FpToUbv(width), &[mode, x]) => (rounds_into(build, mode, x, width, false)?, choice),
        (Op::FpToSbv(width), &[mode, x]) => (rounds_into(build, mode, x, width, true)?, choice),
        _ => return None,
    };
    Some(build.make(Op::Ite, &[is_specified, specified, chosen]))
}

/// The formula that `x` rounds to an integer which a bit-vector of this width can hold.
fn rounds_into(build: &mut impl Build, mode: Term, x: Term, width: u32, is_signed: bool) -> Option<Term> {
    let terms = build.terms();
    let SortKind::Float(e, s) = terms.kind(terms.sort(x)) else { return None };
    // In this format the bounds are exact, and rounding to an integer cannot overflow.
    let e = e.max(s.max(width).ilog2() + 3);
    let one = BigUint::from(1u8) << (s - 1);
    let power = i64::from(width - u32::from(is_signed));
    let above = normal(terms, (e, s), false, power, &one)?;
    let least = if is_signed {
        normal(terms, (e, s), true, power, &one)?
    } else {
        literal(terms, (e, s), BigUint::ZERO)?
    };
    let wide = build.make(Op::FloatToFloat(e, s), &[mode, x]);
    let integer = build.make(Op::FpRoundToIntegral, &[mode, wide]);
    let bounds = [build.make(Op::FpLeq, &[least, integer]), build.make(Op::FpLt, &[integer, above])];
    Some(build.make(Op::And, &bounds))
}

/// The definition of `fp.min` or `fp.max`.
pub(super) fn extremum(build: &mut impl Build, op: Op, a: Term, b: Term) -> Option<Term> {
    let choice = choice(build.terms(), op, &[a, b])?;
    let beats = if op == Op::FpMin { Op::FpLt } else { Op::FpGt };
    let reasons = [build.make(beats, &[a, b]), build.make(Op::FpIsNaN, &[b])];
    let first_wins = build.make(Op::Or, &reasons);
    let winner = build.make(Op::Ite, &[first_wins, a, b]);
    completed(build, op, &[a, b], winner, choice)
}

/// `to_fp` of a real constant, as `to_fp` of a float that rounds the same way in every mode: the constant
/// cut to two more bits than the format has, with the last one set if anything was cut off.
pub(super) fn from_real_constant(
    build: &mut impl Build,
    e: u32,
    s: u32,
    mode: Term,
    real: Term,
) -> Option<Term> {
    let terms = build.terms();
    let real = constant(terms, real, 3)?;
    let (numerator, denominator) = (real.numer().magnitude(), real.denom().magnitude());
    if *numerator == BigUint::ZERO {
        return literal(terms, (e, s), BigUint::ZERO);
    }
    let precision = s + 2;
    let scale = u64::from(precision) + denominator.bits();
    let scaled = numerator << scale;
    let quotient = &scaled / denominator;
    let surplus = quotient.bits() - u64::from(precision);
    let kept = &quotient >> surplus;
    let is_cut = (&kept << surplus) * denominator != scaled;
    let power = quotient.bits() as i64 - 1 - scale as i64;
    let format = ((power.unsigned_abs() + 1).ilog2() + 3, precision);
    let stand_in =
        normal(terms, format, *real.numer() < BigInt::ZERO, power, &(kept | BigUint::from(is_cut)))?;
    Some(build.make(Op::FloatToFloat(e, s), &[mode, stand_in]))
}

/// The value of a numeral with up to `depth` signs, fraction bars and conversions around it.
fn constant(terms: &Terms, term: Term, depth: u32) -> Option<BigRational> {
    let inner = |term| constant(terms, term, depth.checked_sub(1)?);
    match (terms.op(term), terms.args(term)) {
        (Op::Neg, &[a]) => Some(-inner(a)?),
        (Op::ToReal, &[a]) => inner(a),
        (Op::Div, &[a, b]) => Some(inner(a)? / inner(b).filter(|divisor| *divisor.numer() != BigInt::ZERO)?),
        _ => terms.value(term)?.as_number(),
    }
}

/// The normal number whose significand has its highest bit, the s-th, at `2^power`.
fn normal(
    terms: &mut Terms,
    (e, s): (u32, u32),
    negative: bool,
    power: i64,
    significand: &BigUint,
) -> Option<Term> {
    let field = ((BigInt::from(1) << (e - 1)) - 1u8 + power).to_biguint()?;
    let head = BigUint::from(negative) << e | field;
    literal(terms, (e, s), head << (s - 1) | BitVec::new(s - 1, significand.clone()).number())
}

/// `None` if the format is past the limit on widths.
fn literal(terms: &mut Terms, (e, s): (u32, u32), pattern: BigUint) -> Option<Term> {
    let sort = terms.try_sort(SortKind::Float(e, s)).ok()?;
    Some(terms.literal(sort, &Value::float(e, BitVec::new(e + s, pattern))))
}
