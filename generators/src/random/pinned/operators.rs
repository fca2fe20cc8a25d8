//! The operators that pinned scripts use, what each needs, and the focus on some of them.

use crate::Dice;
use crate::random::Features;

bitflags::bitflags! {
    /// The kinds of sorts that a script has beside `Bool`.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct Theories: u8 {
        const WORDS = 1;
        const FLOATS = 1 << 1;
        const INTEGERS = 1 << 2;
        const REALS = 1 << 3;
        const ARRAYS = 1 << 4;
        const FUNCTIONS = 1 << 5;
        const DATATYPES = 1 << 6;
    }
}

/// What an operator is applied to. The sort rules say at which sorts.
#[derive(Clone, Copy, Debug)]
pub(super) enum Operands {
    /// This many terms of one sort.
    Alike(usize),
    /// A rounding mode, and this many terms of one sort.
    Rounded(usize),
    /// Something that only `signatures.rs` knows.
    Other,
    /// Variables and a body.
    Binder,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Operator {
    pub name: &'static str,
    pub theories: Theories,
    pub needs: Features,
    pub operands: Operands,
}

/// Every operator, the simplest first. Those of numbers come once for integers and once for reals.
fn table() -> impl Iterator<Item = Operator> {
    use Operands::*;
    use {Features as F, Theories as T};
    let (plain, rounding) = (F::empty(), F::FLOATS | F::FLOAT_ARITHMETIC);
    let rows = [
        (T::empty(), plain, Alike(1), "not"),
        (T::empty(), plain, Alike(2), "and or xor => = distinct"),
        (T::empty(), plain, Other, "ite"),
        (T::WORDS, plain, Alike(1), "bvnot bvneg"),
        (T::WORDS, plain, Alike(2), "bvand bvor bvxor bvnand bvnor bvxnor bvcomp bvshl bvlshr bvashr"),
        (T::WORDS, plain, Alike(2), "bvadd bvsub bvmul bvudiv bvurem bvsdiv bvsrem bvsmod"),
        (T::WORDS, plain, Alike(2), "bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge"),
        (T::WORDS, plain, Other, "concat extract zero_extend sign_extend repeat rotate_left rotate_right"),
        (T::WORDS, F::OVERFLOW_PREDICATES, Alike(1), "bvnego"),
        (T::WORDS, F::OVERFLOW_PREDICATES, Alike(2), "bvuaddo bvsaddo bvusubo bvssubo"),
        (T::WORDS, F::OVERFLOW_PREDICATES, Alike(2), "bvumulo bvsmulo bvsdivo"),
        (T::ARRAYS, plain, Other, "select store"),
        (T::ARRAYS, F::CONSTANTS, Other, "const"),
        (T::FUNCTIONS, F::FUNCTIONS, Other, "apply"),
        (T::FLOATS, F::FLOATS, Alike(1), "fp.abs fp.neg fp.isNormal fp.isSubnormal fp.isZero"),
        (T::FLOATS, F::FLOATS, Alike(1), "fp.isInfinite fp.isNaN fp.isNegative fp.isPositive"),
        (T::FLOATS, F::FLOATS, Alike(2), "fp.eq fp.lt fp.leq fp.gt fp.geq"),
        (T::FLOATS, F::FLOATS, Other, "fp to_fp"),
        (T::FLOATS, rounding, Alike(2), "fp.min fp.max fp.rem"),
        (T::FLOATS, rounding, Rounded(1), "fp.sqrt fp.roundToIntegral"),
        (T::FLOATS, rounding, Rounded(2), "fp.add fp.sub fp.mul fp.div"),
        (T::FLOATS, rounding, Rounded(3), "fp.fma"),
        (T::FLOATS | T::WORDS, rounding, Other, "to_fp_unsigned fp.to_ubv fp.to_sbv"),
        (T::FLOATS | T::REALS, rounding | F::REALS | F::REAL_FLOATS, Alike(1), "fp.to_real"),
        (T::INTEGERS, F::ARITHMETIC, Alike(1), "abs"),
        (T::INTEGERS, F::ARITHMETIC, Alike(2), "+ - * div mod < <= > >="),
        (T::REALS, F::REALS, Alike(2), "+ - * / < <= > >="),
        (T::INTEGERS | T::REALS, F::ARITHMETIC | F::REALS, Alike(1), "to_real to_int is_int"),
        (T::INTEGERS | T::WORDS, F::ARITHMETIC | F::CONVERSIONS, Alike(1), "bv2nat sbv_to_int"),
        (T::INTEGERS | T::WORDS, F::ARITHMETIC | F::CONVERSIONS, Other, "int2bv"),
        (T::DATATYPES, F::DATATYPES, Other, "constructor selector is"),
        (T::empty(), F::QUANTIFIERS, Binder, "forall exists"),
        (T::empty(), F::LAMBDAS | F::BOOL_ARRAYS, Binder, "lambda"),
    ];
    rows.into_iter().flat_map(|(theories, needs, operands, names)| {
        names.split(' ').map(move |name| Operator { name, theories, needs, operands })
    })
}

/// The operators that `features` allow. Any format of floats will do, and any kind of datatype.
pub(super) fn allowed(mut features: Features) -> Vec<Operator> {
    if features.intersects(Features::SMALL_FLOATS | Features::ODD_FLOATS) {
        features |= Features::FLOATS;
    }
    if features.contains(Features::RECURSIVE_DATATYPES) {
        features |= Features::DATATYPES;
    }
    table().filter(|operator| features.contains(operator.needs)).collect()
}

/// The names that can be focused on, in order, each with features that suffice for it.
///
/// They are SMT-LIB's, with `apply`, `constructor` and `selector` for what a script declares.
pub fn operators() -> Vec<(&'static str, Features)> {
    let mut all: Vec<_> = table().map(|operator| (operator.name, operator.needs)).collect();
    all.sort_by_key(|&(name, _)| name);
    all.dedup_by_key(|&mut (name, _)| name);
    all
}

#[derive(Debug, thiserror::Error)]
#[error("`{0}` is not an operator that can be focused on")]
pub struct UnknownOperator(pub String);

/// Operators that every script uses, if its features allow them. The default names none.
#[derive(Clone, Debug, Default)]
pub struct Focus(Vec<&'static str>);

impl Focus {
    pub fn on(names: &[impl AsRef<str>]) -> Result<Self, UnknownOperator> {
        let known = |name: &str| match table().find(|operator| operator.name == name) {
            Some(operator) => Ok(operator.name),
            None => Err(UnknownOperator(name.into())),
        };
        names.iter().map(|name| known(name.as_ref())).collect::<Result<_, _>>().map(Self)
    }

    /// The names that scripts with these features have to leave out.
    pub fn beyond(&self, features: Features) -> Vec<&'static str> {
        let allowed = allowed(features);
        self.0.iter().copied().filter(|&name| allowed.iter().all(|other| other.name != name)).collect()
    }

    /// One of the `allowed` operators for each name that has any.
    pub(super) fn among(&self, allowed: &[Operator], dice: &mut Dice) -> Vec<Operator> {
        let named = |name| Vec::from_iter(allowed.iter().copied().filter(|other| other.name == name));
        self.0.iter().filter_map(|&name| dice.try_pick(&named(name))).collect()
    }
}
