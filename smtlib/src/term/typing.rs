//! The sort rules of the operators.

use std::borrow::Cow;
use std::fmt::Display;

use crate::{Op, Sort, SortKind, Term, Terms};

/// Why a sort or term cannot be made.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct SortError {
    message: String,
    pub(crate) past_limit: bool,
}

impl SortError {
    pub(crate) fn ill(message: impl Into<String>) -> Self {
        Self { message: message.into(), past_limit: false }
    }

    pub(crate) fn past_limit(message: String) -> Self {
        Self { message, past_limit: true }
    }

    pub(crate) fn within<N: PartialOrd + Display>(what: &str, count: N, limit: N) -> Result<(), Self> {
        if count <= limit {
            return Ok(());
        }
        Err(Self::past_limit(format!("{count} {what}; the limit is {limit}")))
    }
}

impl Terms {
    /// The sort of `op` applied to `args`.
    pub(crate) fn infer(&mut self, op: Op, args: &[Term]) -> Result<Sort, SortError> {
        if op.is_binder() {
            self.check_variables(args)?;
        }
        let kind = match op.of_strings() {
            Some(own) => self.string_result(op, own, args).map_err(Cow::from),
            None => self.result_kind(op, args).map_err(Cow::from),
        };
        match kind {
            Ok(SortKind::Bool) => Ok(Sort::BOOL),
            Ok(kind) => self.try_sort(kind),
            Err(expected) => {
                let list = |sorts: Vec<Sort>| {
                    let texts: Vec<String> = sorts.iter().take(8).map(|&sort| self.sort_text(sort)).collect();
                    if texts.is_empty() { "no arguments".to_owned() } else { texts.join(", ") }
                };
                let (name, expected) = match op {
                    Op::Apply(symbol) => (self.name(symbol), list(self.parameters(symbol).to_vec())),
                    Op::Construct(own) => (&self.variant(own).name[..], list(self.fields(own).to_vec())),
                    Op::Field(own, field) => (
                        &self.variant(own).fields[field as usize].0[..],
                        list(vec![self.constructed_sort(own)]),
                    ),
                    _ => (op.name(), expected.into_owned()),
                };
                let given = list(args.iter().map(|&arg| self.sort(arg)).collect());
                Err(SortError::ill(format!("`{name}` expects {expected}, but is given {given}")))
            }
        }
    }

    fn check_variables(&self, args: &[Term]) -> Result<(), SortError> {
        let Some((&body, variables)) = args.split_last() else { return Ok(()) };
        let inner = self.reachable(&[body], |term| self.has_binder(term));
        let inner =
            inner.into_iter().filter_map(|term| self.binder(term)).flat_map(|(variables, _)| variables);
        let own: rustc_hash::FxHashSet<&Term> = variables.iter().collect();
        let all_bound = variables.iter().all(|&variable| matches!(self.op(variable), Op::Bound(_)));
        if all_bound && own.len() == variables.len() && !{ inner }.any(|variable| own.contains(variable)) {
            return Ok(());
        }
        Err(SortError::ill("a binder needs bound variables that nothing within it binds again"))
    }

    /// The kind of the result, or else what the operator expects.
    fn result_kind(&self, op: Op, args: &[Term]) -> Result<SortKind, &'static str> {
        use Op::*;
        use SortKind::{Array, BitVec, Bool, Float, Int, Real, RoundingMode};
        let kinds: smallvec::SmallVec<[SortKind; 4]> =
            args.iter().map(|&arg| self.kind(self.sort(arg))).collect();
        let sort = |position: usize| self.sort(args[position]);
        let alike = kinds.windows(2).all(|pair| pair[0] == pair[1]);
        macro_rules! rule {
            ($expected:literal, $pattern:pat $(if $guard:expr)? => $result:expr) => {
                match kinds[..] {
                    $pattern $(if $guard)? => Ok($result),
                    _ => Err($expected),
                }
            };
        }
        match op {
            Literal(_) | Bound(_) | String(_) | Sequence(_) => Err("to be made by its own function"),
            Apply(symbol) => {
                let fits = self.parameters(symbol).iter().copied().eq((0..args.len()).map(sort));
                fits.then(|| self.kind(self.result(symbol))).ok_or("")
            }
            Not => rule!("one Bool", [Bool] => Bool),
            And | Or => rule!("Bool arguments", [Bool, _, ..] if alike => Bool),
            Xor | Implies => rule!("two Bool arguments", [Bool, Bool] => Bool),
            Eq => rule!("two arguments of one sort", [_, _] if alike => Bool),
            Distinct => rule!("two or more arguments of one sort", [_, _, ..] if alike => Bool),
            Ite => rule!("a Bool and two arguments of one sort", [Bool, a, b] if a == b => a),
            Forall | Exists => rule!("variables and a Bool body", [_, .., Bool] => Bool),
            Lambda => rule!("one variable and a body", [_, _] => Array(sort(0), sort(1))),
            Select => rule!("an array and an index for it", [Array(i, e), _] if sort(1) == i => self.kind(e)),
            Store => rule!(
                "an array, and an index and an element for it",
                [Array(i, e), _, _] if sort(1) == i && sort(2) == e => Array(i, e)
            ),
            ConstArray(array) => rule!(
                "an array sort and one element for it",
                [_] if self.array_parts(array).is_some_and(|(_, e)| e == sort(0)) => self.kind(array)
            ),
            Concat => rule!("two bit-vectors", [BitVec(a), BitVec(b)] => BitVec(a + b)),
            Extract(high, low) => rule!(
                "one bit-vector with width > high >= low",
                [BitVec(w)] if w > high && high >= low => BitVec(high - low + 1)
            ),
            ZeroExtend(n) | SignExtend(n) => {
                rule!("one bit-vector", [BitVec(w)] => BitVec(w.saturating_add(n)))
            }
            Repeat(n) => rule!("one bit-vector", [BitVec(w)] => BitVec(w.saturating_mul(n))),
            BvNot | BvNeg | RotateLeft(_) | RotateRight(_) => {
                rule!("one bit-vector", [BitVec(w)] => BitVec(w))
            }
            BvNego => rule!("one bit-vector", [BitVec(_)] => Bool),
            BvComp => rule!("two bit-vectors of one width", [BitVec(_), _] if alike => BitVec(1)),
            BvAnd | BvOr | BvXor | BvNand | BvNor | BvXnor | BvAdd | BvSub | BvMul | BvUdiv | BvUrem
            | BvSdiv | BvSrem | BvSmod | BvShl | BvLshr | BvAshr => {
                rule!("two bit-vectors of one width", [BitVec(w), _] if alike => BitVec(w))
            }
            BvUlt | BvUle | BvUgt | BvUge | BvSlt | BvSle | BvSgt | BvSge | BvUaddo | BvSaddo | BvUsubo
            | BvSsubo | BvUmulo | BvSmulo | BvSdivo => {
                rule!("two bit-vectors of one width", [BitVec(_), _] if alike => Bool)
            }
            Fp => {
                rule!("a sign bit, an exponent and a fraction", [BitVec(1), BitVec(e), BitVec(f)] => Float(e, f + 1))
            }
            ToFloat(e, s) => {
                rule!("one bit-vector as wide as the float", [BitVec(w)] if w == e.saturating_add(s) => Float(e, s))
            }
            FpAbs | FpNeg => rule!("one float", [Float(e, s)] => Float(e, s)),
            FpEq | FpLt | FpLeq | FpGt | FpGeq => {
                rule!("two floats of one sort", [Float(..), _] if alike => Bool)
            }
            FpIsNormal | FpIsSubnormal | FpIsZero | FpIsInfinite | FpIsNaN | FpIsNegative | FpIsPositive => {
                rule!("one float", [Float(..)] => Bool)
            }
            FpAdd | FpSub | FpMul | FpDiv => {
                rule!("a rounding mode and two floats of one sort", [RoundingMode, a @ Float(..), b] if a == b => a)
            }
            FpFma => {
                rule!("a rounding mode and three floats of one sort", [RoundingMode, a @ Float(..), b, c] if a == b && a == c => a)
            }
            FpSqrt | FpRoundToIntegral => {
                rule!("a rounding mode and a float", [RoundingMode, a @ Float(..)] => a)
            }
            FpRem | FpMin | FpMax => rule!("two floats of one sort", [a @ Float(..), _] if alike => a),
            FloatToFloat(e, s) => {
                rule!("a rounding mode and a float", [RoundingMode, Float(..)] => Float(e, s))
            }
            RealToFloat(e, s) => rule!("a rounding mode and a real", [RoundingMode, Real] => Float(e, s)),
            SbvToFloat(e, s) | UbvToFloat(e, s) => {
                rule!("a rounding mode and a bit-vector", [RoundingMode, BitVec(_)] => Float(e, s))
            }
            FpToUbv(n) | FpToSbv(n) => {
                rule!("a rounding mode and a float", [RoundingMode, Float(..)] => BitVec(n))
            }
            FpToReal => rule!("one float", [Float(..)] => Real),
            Add => rule!("two or more numbers of one sort", [a @ (Int | Real), _, ..] if alike => a),
            Sub | Mul => rule!("two numbers of one sort", [a @ (Int | Real), _] if alike => a),
            Neg | Abs => rule!("one number", [a @ (Int | Real)] => a),
            Div => rule!("two reals", [Real, Real] => Real),
            IntDiv | Mod => rule!("two integers", [Int, Int] => Int),
            Lt | Le | Gt | Ge => rule!("two numbers of one sort", [Int | Real, _] if alike => Bool),
            ToReal => rule!("one integer", [Int] => Real),
            ToInt => rule!("one real", [Real] => Int),
            IsInt => rule!("one real", [Real] => Bool),
            UbvToInt | SbvToInt => rule!("one bit-vector", [BitVec(_)] => Int),
            IntToBv(n) => rule!("one integer", [Int] => BitVec(n)),
            Construct(own) => {
                let fits = self.fields(own).iter().copied().eq((0..args.len()).map(sort));
                fits.then(|| self.kind(self.constructed_sort(own))).ok_or("")
            }
            Field(own, field) => {
                rule!("", [_] if sort(0) == self.constructed_sort(own) => self.kind(self.fields(own)[field as usize]))
            }
            Test(own) => {
                rule!("a value of its constructor's datatype", [_] if sort(0) == self.constructed_sort(own) => Bool)
            }
        }
    }
}
