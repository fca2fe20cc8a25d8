//! The names that SMT-LIB and common solvers define: literals, operators and commands.

use num_bigint::{BigInt, BigUint};

use super::{arithmetic, foreign_names, is_digits, located, numeral, sorts::named_sort};
use crate::sexp::Sexp;
use crate::{Args, BitVec, Error, Op, RoundingMode, Sort, SortError, SortKind, Term, Terms, Value, limits};

/// The names of other theories that solvers do not let a script declare.
const RESERVED: &str = "+ - * / < <= > >= ^ div mod rem abs to_real to_int is_int divisible bv2nat bv2int \
    ubv_to_int sbv_to_int int2bv nat2bv int_to_bv to_fp to_fp_unsigned match is map default at-most at-least \
    pbeq pble pbge eqrange";

const COMMANDS: &[&str] = &[
    "(set-logic NAME)",
    "(set-info :KEY VALUE)",
    "(set-option :KEY VALUE)",
    "(declare-const NAME SORT)",
    "(declare-fun NAME (SORT...) SORT)",
    "(declare-sort NAME ARITY)",
    "(define-const NAME SORT TERM)",
    "(define-fun NAME ((NAME SORT)...) SORT TERM)",
    "(define-fun-rec NAME ((NAME SORT)...) SORT TERM)",
    "(define-funs-rec ((NAME ((NAME SORT)...) SORT)...) (TERM...))",
    "(declare-datatype NAME (CONSTRUCTOR...))",
    "(declare-datatypes ((NAME ARITY)...) ((CONSTRUCTOR...)...))",
    "(define-sort NAME (NAME...) SORT)",
    "(assert TERM)",
    "(push COUNT)",
    "(pop COUNT)",
    "(check-sat-assuming (TERM...))",
    "(get-value (TERM...))",
    "(get-info :KEY)",
    "(get-option :KEY)",
    "(echo STRING)",
    "(get-model)",
    "(get-unsat-core)",
    "(get-unsat-assumptions)",
    "(get-assertions)",
    "(get-assignment)",
    "(reset)",
    "(reset-assertions)",
    "(exit)",
];

/// Whether a script that is printed must not declare this name.
pub fn is_built_in(name: &str) -> bool {
    operator(name).is_some()
        || super::strings::operator(name).is_some()
        || RoundingMode::named(name).is_some()
        || named_sort(name).is_some()
        || RESERVED.split(' ').any(|word| word == name)
        || matches!(name, "true" | "false" | "Array" | "Real" | "String" | "const" | "seq.empty")
}

fn form_of(command: &str) -> Option<&'static str> {
    COMMANDS.iter().copied().find(|form| form[1..].split([' ', ')']).next() == Some(command))
}

pub(super) fn is_command(name: &str) -> bool {
    form_of(name).is_some()
}

pub(super) fn command_error(sexp: Sexp, head: &str) -> Error {
    if let Some(form) = form_of(head) {
        return sexp.error(format!("expected `{form}`, found `{}`", sexp.excerpt()));
    }
    if ["declare-", "define-", "get-", "check-", "assert-", "minimize", "maximize"]
        .iter()
        .any(|p| head.starts_with(p))
    {
        return Error::unsupported(sexp.span(), format!("the command `{head}`"));
    }
    sexp.error(format!("unknown command `{head}`"))
}

/// The error for a name that nothing defines.
pub(super) fn unknown(sexp: Sexp, name: &str) -> Error {
    if foreign_names::is_function(name) || foreign_names::has_a_familys_prefix(name) {
        return Error::unsupported(sexp.span(), format!("`{name}` is outside the supported theories"));
    }
    let hint = if name.is_ascii() { "" } else { "; it holds characters that are not ASCII" };
    sexp.error(format!("unknown symbol `{name}`: declare it before its first use{hint}"))
}

pub(super) fn operator(name: &str) -> Option<Op> {
    Op::named(match name {
        "implies" => "=>",
        "iff" => "=",
        "if" => "ite",
        "ubv_to_int" | "bv2int" => "bv2nat",
        "bvudiv_i" | "bvurem_i" | "bvsdiv_i" | "bvsrem_i" | "bvsmod_i" => &name[..name.len() - 2],
        other => other,
    })
}

fn decimal(sexp: Sexp, digits: &str) -> Result<BigUint, Error> {
    located(sexp, SortError::within("digits in a numeral", digits.len(), limits::DIGITS))?;
    digits.parse().map_err(|_| sexp.error("expected a numeral"))
}

/// Whether this is a string, or an element of a finite field.
pub(super) fn is_foreign_literal(word: &str) -> bool {
    word.starts_with('"') || word.starts_with("#f")
}

/// A numeral or a decimal, perhaps with a minus sign in front, as people write it.
pub(super) fn number(terms: &mut Terms, sexp: Sexp) -> Result<Option<Term>, Error> {
    let word = sexp.text();
    let unsigned = word.strip_prefix('-').unwrap_or(word);
    let signed = |digits: &str| {
        decimal(sexp, digits)
            .map(|number| if word == unsigned { BigInt::from(number) } else { -BigInt::from(number) })
    };
    Ok(match unsigned.split_once('.') {
        None if is_digits(unsigned) => Some(terms.literal(Sort::INT, &Value::Int(signed(unsigned)?))),
        Some((whole, fraction)) if is_digits(whole) && (fraction.is_empty() || is_digits(fraction)) => {
            let numerator = signed(&format!("{whole}{fraction}"))?;
            Some(terms.literal(Sort::REAL, &Value::decimal(numerator, fraction.len() as u32)))
        }
        _ => None,
    })
}

/// A number, or a `#b` or `#x` literal.
pub(super) fn literal(terms: &mut Terms, sexp: Sexp) -> Result<Term, Error> {
    let word = sexp.text();
    if let Some(number) = number(terms, sexp)? {
        return Ok(number);
    }
    for (prefix, radix, bits) in [("#b", 2, 1), ("#x", 16, 4)] {
        if let Some(digits) =
            word.strip_prefix(prefix).filter(|digits| digits.chars().all(|c| c.is_digit(radix)))
        {
            let width = (digits.len() as u32).saturating_mul(bits);
            located(sexp, terms.try_sort(SortKind::BitVec(width)))?;
            return Ok(terms.bv(width, BigUint::parse_bytes(digits.as_bytes(), radix).unwrap_or_default()));
        }
    }
    if is_foreign_literal(word) {
        let what = if word.starts_with('"') {
            "a string literal with more than printable ASCII; write `\\u{...}`"
        } else {
            "finite fields"
        };
        return Err(Error::unsupported(sexp.span(), what));
    }
    Err(sexp.error(format!("expected a term, found `{}`", sexp.excerpt())))
}

/// A built-in constant, or one of the few functions that have no operator of their own.
pub(super) fn derived(terms: &mut Terms, name: &str, args: &[Term]) -> Option<Term> {
    use Op::{BvComp, BvNot};
    match (name, args) {
        ("true" | "false", []) => Some(Term::from_bool(name == "true")),
        ("bvredor" | "bvredand", &[arg]) if terms.width(arg) > 0 => {
            let zero = terms.bv(terms.width(arg), 0u8);
            let any_set = name == "bvredor";
            let pattern = if any_set { zero } else { terms.make(BvNot, &[zero]) };
            let same = terms.make(BvComp, &[arg, pattern]);
            Some(if any_set { terms.make(BvNot, &[same]) } else { same })
        }
        (_, []) if let Some(mode) = RoundingMode::named(name) => {
            Some(terms.literal(Sort::ROUNDING_MODE, &Value::RoundingMode(mode)))
        }
        _ => None,
    }
}

/// The arguments of `op`, with a tuple for the indices if it reads or writes an array that has several.
fn with_one_index(terms: &mut Terms, whole: Sexp, op: Op, args: &[Term]) -> Result<Args, Error> {
    let index_sort =
        args.first().and_then(|&array| terms.array_parts(terms.sort(array))).map(|parts| parts.0);
    let tuple = index_sort.and_then(|sort| terms.index_tuple(sort));
    let Some(tuple) = tuple.filter(|_| matches!(op, Op::Select | Op::Store)) else { return Ok(args.into()) };
    let sorts = terms.fields(tuple).to_vec();
    let (given, rest) = args[1..].split_at(sorts.len().min(args.len() - 1));
    let indices: Args =
        given.iter().zip(&sorts).map(|(&index, &sort)| arithmetic::promote(terms, index, sort)).collect();
    let index = terms.try_make(Op::Construct(tuple), &indices).map_err(|_| {
        let sorts = Vec::from_iter(sorts.iter().map(|&sort| terms.sort_text(sort))).join(", ");
        whole.error(format!("`{}` on this array expects the indices {sorts}", op.name()))
    })?;
    Ok([args[0], index].into_iter().chain(rest.iter().copied()).collect())
}

/// An operator applied to `args`, with chains and associative lists taken apart.
pub(super) fn apply(terms: &mut Terms, whole: Sexp, op: Op, args: &[Term]) -> Result<Term, Error> {
    use Op::*;
    let make = |terms: &mut Terms, op, args: &[Term]| located(whole, terms.try_make(op, args));
    let args = with_one_index(terms, whole, op, args)?;
    let args = &arithmetic::promoted(terms, op, &args)[..];
    let is_number = |term: Term| matches!(terms.sort(term), Sort::INT | Sort::REAL);
    match (op, args) {
        (Sub, [_]) => make(terms, Neg, args),
        (Add | Mul, &[only]) if is_number(only) => Ok(only),
        (ToReal, &[only]) if terms.sort(only) == Sort::REAL => Ok(only),
        (And | Or, []) if whole.is_list() => Ok(Term::from_bool(op == And)),
        (And | Or, &[only]) if terms.sort(only) == Sort::BOOL => Ok(only),
        (Concat | BvAnd | BvOr | BvXor | BvAdd | BvMul, &[only]) if terms.width(only) > 0 => Ok(only),
        (
            Xor | Concat | BvAnd | BvOr | BvXor | BvXnor | BvAdd | BvSub | BvMul | Sub | Mul | Div | IntDiv,
            [first, _, _, ..],
        ) => args[1..].iter().try_fold(*first, |left, &right| make(terms, op, &[left, right])),
        (Implies, [premises @ .., _, last]) if !premises.is_empty() => {
            args[..args.len() - 1].iter().try_rfold(*last, |right, &left| make(terms, op, &[left, right]))
        }
        (Eq | FpEq | FpLt | FpLeq | FpGt | FpGeq | Lt | Le | Gt | Ge, [_, _, _, ..]) => {
            let links: Vec<Term> =
                args.windows(2).map(|pair| make(terms, op, pair)).collect::<Result<_, _>>()?;
            make(terms, And, &links)
        }
        _ => make(terms, op, args),
    }
}

/// `(_ name indices...)` applied to `args`, if that is a function of the supported theories.
pub(super) fn indexed(
    terms: &mut Terms,
    whole: Sexp,
    name: &str,
    indices: &[Sexp],
    args: &[Term],
) -> Result<Option<Term>, Error> {
    if let (Some(digits), [width], []) =
        (name.strip_prefix("bv").filter(|digits| is_digits(digits)), indices, args)
    {
        let width = numeral(*width)?;
        located(whole, terms.try_sort(SortKind::BitVec(width)))?;
        return Ok(Some(terms.bv(width, decimal(whole, digits)?)));
    }
    let op = match (name, indices) {
        ("+zero" | "-zero" | "+oo" | "-oo" | "NaN", [e, s]) if args.is_empty() => {
            let (e, s) = (numeral(*e)?, numeral(*s)?);
            let sort = located(whole, terms.try_sort(SortKind::Float(e, s)))?;
            let exponent =
                if name.ends_with("zero") { BigUint::ZERO } else { BitVec::ones(e).number() << (s - 1) };
            let sign = BigUint::from(name.starts_with('-')) << (e + s - 1);
            return Ok(Some(terms.literal(
                sort,
                &Value::float(e, BitVec::new(e + s, sign | exponent | BigUint::from(name == "NaN"))),
            )));
        }
        ("extract", [high, low]) => Op::Extract(numeral(*high)?, numeral(*low)?),
        ("zero_extend", [n]) => Op::ZeroExtend(numeral(*n)?),
        ("sign_extend", [n]) => Op::SignExtend(numeral(*n)?),
        ("repeat", [n]) => Op::Repeat(numeral(*n)?),
        ("rotate_left", [n]) => Op::RotateLeft(numeral(*n)?),
        ("rotate_right", [n]) => Op::RotateRight(numeral(*n)?),
        ("to_fp", [e, s]) if args.len() == 1 => Op::ToFloat(numeral(*e)?, numeral(*s)?),
        ("to_fp", [e, s]) if args.len() == 2 => {
            let (e, s) = (numeral(*e)?, numeral(*s)?);
            match terms.kind(terms.sort(args[1])) {
                SortKind::Float(..) => Op::FloatToFloat(e, s),
                SortKind::BitVec(_) => Op::SbvToFloat(e, s),
                _ => Op::RealToFloat(e, s),
            }
        }
        ("to_fp_unsigned", [e, s]) => Op::UbvToFloat(numeral(*e)?, numeral(*s)?),
        ("fp.to_ubv", [n]) => Op::FpToUbv(numeral(*n)?),
        ("fp.to_sbv", [n]) => Op::FpToSbv(numeral(*n)?),
        ("int2bv" | "int_to_bv" | "nat2bv", [n]) => Op::IntToBv(numeral(*n)?),
        ("bv2int", [_]) => Op::UbvToInt,
        ("divisible", [n]) if is_digits(n.text()) && !n.text().starts_with('0') => {
            let (divisor, zero) = (literal(terms, *n)?, terms.literal(Sort::INT, &Value::Int(0.into())));
            let rest = located(whole, terms.try_make(Op::Mod, &[args, &[divisor]].concat()))?;
            return Ok(Some(terms.equal(rest, zero)));
        }
        _ => return Ok(None),
    };
    let args = arithmetic::promoted(terms, op, args);
    located(whole, terms.try_make(op, &args)).map(Some)
}

/// Whether [`indexed`] knows this name, for some indices and arguments.
pub(super) fn is_indexed(name: &str) -> bool {
    matches!(name, "extract" | "zero_extend" | "sign_extend" | "repeat" | "rotate_left" | "rotate_right")
        || matches!(name, "fp.to_ubv" | "fp.to_sbv" | "int2bv" | "int_to_bv" | "nat2bv" | "divisible")
}

/// The error for an indexed name that [`indexed`] does not know.
pub(super) fn unknown_indexed(whole: Sexp, name: &str, indices: usize) -> Error {
    if foreign_names::is_function(name) || name.contains('.') {
        return unknown(whole, name);
    }
    whole.error(format!("no operator `{name}` takes {indices} index(es) here"))
}
