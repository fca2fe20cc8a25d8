//! The operators of terms, and their SMT-LIB names.

use crate::{Constructor, Sort, StringOp, Symbol};

macro_rules! operators {
    ($($op:ident $name:literal)*) => {
        /// The operator of a term. All take a fixed number of arguments, except `And`, `Or`,
        /// `Distinct`, `Add`, `Apply`, `Construct` and the binders.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Op {
            /// A value that is not an array; see [`Terms::value`](crate::Terms::value).
            Literal(u32),
            /// A declared constant or function.
            Apply(Symbol),
            /// A bound variable.
            Bound(Symbol),
            /// `(as const sort)`, applied to the default.
            ConstArray(Sort),
            /// Binders take their variables, then the body.
            Forall,
            Exists,
            /// An array given by a formula.
            Lambda,
            Extract(u32, u32),
            ZeroExtend(u32),
            SignExtend(u32),
            Repeat(u32),
            RotateLeft(u32),
            RotateRight(u32),
            /// `(_ to_fp e s)` on a bit pattern.
            ToFloat(u32, u32),
            /// `(_ to_fp e s)` on a rounding mode and a float.
            FloatToFloat(u32, u32),
            /// `(_ to_fp e s)` on a rounding mode and a real.
            RealToFloat(u32, u32),
            /// `(_ to_fp e s)` on a rounding mode and a signed bit-vector.
            SbvToFloat(u32, u32),
            /// `(_ to_fp_unsigned e s)`
            UbvToFloat(u32, u32),
            FpToUbv(u32),
            FpToSbv(u32),
            IntToBv(u32),
            /// `-` on one number.
            Neg,
            Construct(Constructor),
            /// The selector for the field at this position.
            Field(Constructor, u32),
            /// `(_ is constructor)`
            Test(Constructor),
            /// An operator of strings or regular expressions.
            #[doc(hidden)]
            String(StringOp),
            #[doc(hidden)]
            Sequence(StringOp),
            $(#[doc = concat!("`", $name, "`")] $op,)*
        }

        impl Op {
            /// The operator with this name, among those that have no indices.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$op),)*
                    _ => None,
                }
            }

            /// The operator's name, without indices; empty for literals, symbols, constructors and selectors.
            pub fn name(self) -> &'static str {
                match self {
                    Self::Literal(_) | Self::Apply(_) | Self::Bound(_) | Self::Construct(_) | Self::Field(..) => "",
                    Self::ConstArray(_) => "const",
                    Self::Forall => "forall",
                    Self::Exists => "exists",
                    Self::Lambda => "lambda",
                    Self::Extract(..) => "extract",
                    Self::ZeroExtend(_) => "zero_extend",
                    Self::SignExtend(_) => "sign_extend",
                    Self::Repeat(_) => "repeat",
                    Self::RotateLeft(_) => "rotate_left",
                    Self::RotateRight(_) => "rotate_right",
                    Self::ToFloat(..) | Self::FloatToFloat(..) | Self::RealToFloat(..) | Self::SbvToFloat(..) => "to_fp",
                    Self::UbvToFloat(..) => "to_fp_unsigned",
                    Self::FpToUbv(_) => "fp.to_ubv",
                    Self::FpToSbv(_) => "fp.to_sbv",
                    Self::IntToBv(_) => "int2bv",
                    Self::Neg => "-",
                    Self::Test(_) => "is",
                    Self::String(op) => op.names()[0],
                    Self::Sequence(op) => op.names()[1],
                    $(Self::$op => $name,)*
                }
            }
        }
    };
}

operators! {
    Not "not" And "and" Or "or" Xor "xor" Implies "=>" Eq "=" Distinct "distinct" Ite "ite"
    Select "select" Store "store"
    Concat "concat" BvNot "bvnot" BvNeg "bvneg" BvComp "bvcomp"
    BvAnd "bvand" BvOr "bvor" BvXor "bvxor" BvNand "bvnand" BvNor "bvnor" BvXnor "bvxnor"
    BvAdd "bvadd" BvSub "bvsub" BvMul "bvmul"
    BvUdiv "bvudiv" BvUrem "bvurem" BvSdiv "bvsdiv" BvSrem "bvsrem" BvSmod "bvsmod"
    BvShl "bvshl" BvLshr "bvlshr" BvAshr "bvashr"
    BvUlt "bvult" BvUle "bvule" BvUgt "bvugt" BvUge "bvuge"
    BvSlt "bvslt" BvSle "bvsle" BvSgt "bvsgt" BvSge "bvsge"
    BvNego "bvnego" BvUaddo "bvuaddo" BvSaddo "bvsaddo" BvUsubo "bvusubo" BvSsubo "bvssubo"
    BvUmulo "bvumulo" BvSmulo "bvsmulo" BvSdivo "bvsdivo"
    Fp "fp" FpAbs "fp.abs" FpNeg "fp.neg"
    FpEq "fp.eq" FpLt "fp.lt" FpLeq "fp.leq" FpGt "fp.gt" FpGeq "fp.geq"
    FpIsNormal "fp.isNormal" FpIsSubnormal "fp.isSubnormal" FpIsZero "fp.isZero"
    FpIsInfinite "fp.isInfinite" FpIsNaN "fp.isNaN"
    FpIsNegative "fp.isNegative" FpIsPositive "fp.isPositive"
    FpAdd "fp.add" FpSub "fp.sub" FpMul "fp.mul" FpDiv "fp.div" FpFma "fp.fma" FpSqrt "fp.sqrt" FpRem "fp.rem"
    FpRoundToIntegral "fp.roundToIntegral" FpMin "fp.min" FpMax "fp.max" FpToReal "fp.to_real"
    Add "+" Sub "-" Mul "*" Div "/" IntDiv "div" Mod "mod" Abs "abs" Lt "<" Le "<=" Gt ">" Ge ">="
    ToReal "to_real" ToInt "to_int" IsInt "is_int" UbvToInt "bv2nat" SbvToInt "sbv_to_int"
}

impl Op {
    pub fn is_binder(self) -> bool {
        matches!(self, Self::Forall | Self::Exists | Self::Lambda)
    }
}
