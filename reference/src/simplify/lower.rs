//! The operators that SMT-LIB defines through others, so that the rest of the solver can ignore them.

use caext_smtlib::{BigUint, Op, Sort, Term};

pub(crate) use super::build::Build;
use super::floats;
use super::linear::numeral;
use crate::base::number;

/// The most arguments of a `distinct` for which all pairs are spelled out at once.
pub(crate) const LONGEST_LOWERED_DISTINCT: usize = 12;

/// The definition of `op` on `args`, if it has one.
pub(crate) fn lower(build: &mut impl Build, op: Op, args: &[Term]) -> Option<Term> {
    let (&a, &b) = (args.first()?, args.last()?);
    let width = build.terms().width(a);
    Some(match op {
        Op::Implies => {
            let not_a = build.not(a);
            build.make(Op::Or, &[not_a, b])
        }
        Op::Xor => build.negated(Op::Eq, args),
        Op::Distinct if args.len() == 2 => build.negated(Op::Eq, args),
        Op::Distinct if args.len() <= LONGEST_LOWERED_DISTINCT => pairwise_different(build, args),
        Op::Lt => build.negated(Op::Le, &[b, a]),
        Op::Gt => build.negated(Op::Le, args),
        Op::Ge => build.make(Op::Le, &[b, a]),
        Op::Abs => {
            let negated = build.make(Op::Neg, args);
            let is_positive = build.make(Op::Le, &[negated, a]);
            build.make(Op::Ite, &[is_positive, a, negated])
        }
        Op::IsInt => {
            let whole = build.make(Op::ToInt, args);
            let whole = build.make(Op::ToReal, &[whole]);
            build.make(Op::Eq, &[whole, a])
        }
        Op::SbvToInt => {
            let (is_negative, unsigned) = (build.is_negative(a), build.make(Op::UbvToInt, args));
            let range = numeral(build.terms(), Sort::INT, &number::power_of_two(width as usize));
            let wrapped = build.make(Op::Sub, &[unsigned, range]);
            build.make(Op::Ite, &[is_negative, wrapped, unsigned])
        }
        Op::BvNand => build.negated(Op::BvAnd, args),
        Op::BvNor => build.negated(Op::BvOr, args),
        Op::BvXnor => build.negated(Op::BvXor, args),
        Op::BvComp => {
            let (equal, one, zero) =
                (build.make(Op::Eq, args), build.terms().bv(1, 1u8), build.terms().bv(1, 0u8));
            build.make(Op::Ite, &[equal, one, zero])
        }
        Op::BvUgt => build.make(Op::BvUlt, &[b, a]),
        Op::BvUle => build.negated(Op::BvUlt, &[b, a]),
        Op::BvUge => build.negated(Op::BvUlt, args),
        Op::BvSgt => build.make(Op::BvSlt, &[b, a]),
        Op::BvSle => build.negated(Op::BvSlt, &[b, a]),
        Op::BvSge => build.negated(Op::BvSlt, args),
        Op::ZeroExtend(0) | Op::SignExtend(0) | Op::Repeat(1) => a,
        Op::ZeroExtend(extra) => {
            let zeros = build.terms().bv(extra, 0u8);
            build.make(Op::Concat, &[zeros, a])
        }
        Op::RotateLeft(by) => rotate_right(build, a, (width - by % width) % width),
        Op::RotateRight(by) => rotate_right(build, a, by % width),
        Op::BvSdiv | Op::BvSrem | Op::BvSmod => signed_division(build, op, a, b),
        Op::BvNego => {
            let least = build.number(a, BigUint::from(1u8) << (width - 1));
            build.make(Op::Eq, &[a, least])
        }
        Op::BvUaddo => {
            let room = build.make(Op::BvNot, &[a]);
            build.make(Op::BvUlt, &[room, b])
        }
        Op::BvUsubo => build.make(Op::BvUlt, args),
        Op::BvSaddo | Op::BvSsubo => {
            let result = build.make(if op == Op::BvSaddo { Op::BvAdd } else { Op::BvSub }, args);
            let [a, b, result] = [a, b, result].map(|word| build.is_negative(word));
            let at_risk = build.make(if op == Op::BvSaddo { Op::Eq } else { Op::Xor }, &[a, b]);
            let flipped = build.make(Op::Xor, &[a, result]);
            build.make(Op::And, &[at_risk, flipped])
        }
        Op::BvSdivo => {
            let ones = build.number(a, (BigUint::from(1u8) << width) - 1u8);
            let both = [build.make(Op::BvNego, &[a]), build.make(Op::Eq, &[b, ones])];
            build.make(Op::And, &both)
        }
        Op::FpMin | Op::FpMax => floats::extremum(build, op, a, b)?,
        Op::RealToFloat(e, s) => floats::from_real_constant(build, e, s, a, b)?,
        _ => return None,
    })
}

/// `distinct` of three or more terms, pair by pair.
pub(crate) fn pairwise_different(build: &mut impl Build, args: &[Term]) -> Term {
    let pairs = (0..args.len()).flat_map(|later| (0..later).map(move |earlier| [args[earlier], args[later]]));
    let differences: Vec<Term> = pairs.map(|pair| build.negated(Op::Eq, &pair)).collect();
    build.make(Op::And, &differences)
}

fn rotate_right(build: &mut impl Build, word: Term, by: u32) -> Term {
    if by == 0 {
        return word;
    }
    let top = build.terms().width(word) - 1;
    let parts = [Op::Extract(by - 1, 0), Op::Extract(top, by)].map(|part| build.make(part, &[word]));
    build.make(Op::Concat, &parts)
}

fn signed_division(build: &mut impl Build, op: Op, a: Term, b: Term) -> Term {
    let signs = [a, b].map(|word| build.is_negative(word));
    let magnitudes = [build.negate_if(signs[0], a), build.negate_if(signs[1], b)];
    let signs_differ = build.make(Op::Xor, &signs);
    if op == Op::BvSdiv {
        let quotient = build.make(Op::BvUdiv, &magnitudes);
        return build.negate_if(signs_differ, quotient);
    }
    let unsigned = build.make(Op::BvUrem, &magnitudes);
    let remainder = build.negate_if(signs[0], unsigned);
    if op == Op::BvSrem {
        return remainder;
    }
    let zero = build.number(a, 0u8);
    let inexact = build.negated(Op::Eq, &[unsigned, zero]);
    let (adjust, adjusted) =
        (build.make(Op::And, &[signs_differ, inexact]), build.make(Op::BvAdd, &[remainder, b]));
    build.make(Op::Ite, &[adjust, adjusted, remainder])
}
