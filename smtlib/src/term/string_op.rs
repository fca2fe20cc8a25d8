//! The operators of strings, sequences and regular expressions, with their names and sorts.

use crate::{Op, Sort, SortKind, Term, Terms};

/// What an operator takes or gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// The string, or the sequence, that it works on.
    Word,
    /// An element of that sequence.
    Element,
    Regex,
    Int,
    Bool,
}

macro_rules! string_operators {
    ($($op:ident $(($($index:ident),*))? $name:literal $of_sequences:literal [$($operand:ident)*] $result:ident,)*) => {
        /// An operator of strings. Those that sequences share stand in [`Op::Sequence`] as well.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum StringOp {
            $($op $(($($index),*))?,)*
        }

        impl StringOp {
            /// Every operator, with 0 for its indices.
            pub const ALL: &[Self] = &[$(Self::$op $(($($index::MIN),*))?,)*];

            /// Its names for strings and for sequences. One that it lacks is empty.
            pub fn names(self) -> [&'static str; 2] {
                match self {
                    $(Self::$op { .. } => [$name, $of_sequences],)*
                }
            }

            /// Its operands and its result. If it is variadic, it also takes more of the same.
            pub fn signature(self) -> (&'static [Operand], Operand) {
                match self {
                    $(Self::$op { .. } => (&[$(Operand::$operand),*], Operand::$result),)*
                }
            }
        }
    };
}

string_operators! {
    Concat "str.++" "seq.++" [Word Word] Word,
    Length "str.len" "seq.len" [Word] Int,
    At "str.at" "seq.at" [Word Int] Word,
    Substring "str.substr" "seq.extract" [Word Int Int] Word,
    Contains "str.contains" "seq.contains" [Word Word] Bool,
    PrefixOf "str.prefixof" "seq.prefixof" [Word Word] Bool,
    SuffixOf "str.suffixof" "seq.suffixof" [Word Word] Bool,
    IndexOf "str.indexof" "seq.indexof" [Word Word Int] Int,
    LastIndexOf "seq.last_indexof" "seq.last_indexof" [Word Word] Int,
    Replace "str.replace" "seq.replace" [Word Word Word] Word,
    ReplaceAll "str.replace_all" "seq.replace_all" [Word Word Word] Word,
    Update "str.update" "seq.update" [Word Int Word] Word,
    Reverse "str.rev" "seq.rev" [Word] Word,
    Power "str.power" "seq.power" [Word Int] Word,
    Unit "" "seq.unit" [Element] Word,
    Nth "" "seq.nth" [Word Int] Element,
    Less "str.<" "" [Word Word] Bool,
    LessOrEqual "str.<=" "" [Word Word] Bool,
    IsDigit "str.is_digit" "" [Word] Bool,
    ToCode "str.to_code" "" [Word] Int,
    FromCode "str.from_code" "" [Int] Word,
    ToInt "str.to_int" "" [Word] Int,
    FromInt "str.from_int" "" [Int] Word,
    ToLower "str.to_lower" "" [Word] Word,
    ToUpper "str.to_upper" "" [Word] Word,
    InRegex "str.in_re" "" [Word Regex] Bool,
    IndexOfRegex "str.indexof_re" "" [Word Regex Int] Int,
    ReplaceRegex "str.replace_re" "" [Word Regex Word] Word,
    ReplaceRegexAll "str.replace_re_all" "" [Word Regex Word] Word,
    ToRegex "str.to_re" "" [Word] Regex,
    ReNone "re.none" "" [] Regex,
    ReAll "re.all" "" [] Regex,
    ReAllChar "re.allchar" "" [] Regex,
    ReRange "re.range" "" [Word Word] Regex,
    ReConcat "re.++" "" [Regex Regex] Regex,
    ReUnion "re.union" "" [Regex Regex] Regex,
    ReInter "re.inter" "" [Regex Regex] Regex,
    ReDiff "re.diff" "" [Regex Regex] Regex,
    ReComp "re.comp" "" [Regex] Regex,
    ReStar "re.*" "" [Regex] Regex,
    RePlus "re.+" "" [Regex] Regex,
    ReOpt "re.opt" "" [Regex] Regex,
    RePower(u32) "re.^" "" [Regex] Regex,
    ReLoop(u32, u32) "re.loop" "" [Regex] Regex,
}

impl StringOp {
    /// The operator that has this name for strings or for sequences.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|op| !name.is_empty() && op.names().contains(&name))
    }

    pub fn is_variadic(self) -> bool {
        matches!(self, Self::Concat | Self::ReConcat | Self::ReUnion | Self::ReInter)
    }
}

impl Op {
    /// The operator, if it is one of strings, sequences or regular expressions.
    #[doc(hidden)]
    pub fn of_strings(self) -> Option<StringOp> {
        if let Self::String(op) | Self::Sequence(op) = self { Some(op) } else { None }
    }
}

impl Terms {
    /// The kind of the result of an operator of strings or sequences, or else what it expects.
    pub(super) fn string_result(&self, op: Op, own: StringOp, args: &[Term]) -> Result<SortKind, String> {
        let (operands, result) = own.signature();
        let first = args.first().map(|&arg| self.sort(arg));
        let element = match op {
            Op::String(_) => None,
            _ if own == StringOp::Unit => first,
            _ => first.and_then(|sort| self.sequence_element(sort)),
        };
        let kind_of = |operand: &Operand| match (operand, op) {
            (Operand::Word, Op::String(_)) => Some(SortKind::String),
            (Operand::Word, _) => element.map(SortKind::Sequence),
            (Operand::Element, _) => element.map(|sort| self.kind(sort)),
            (Operand::Regex, _) => Some(SortKind::Regex),
            (Operand::Int, _) => Some(self.kind(Sort::INT)),
            (Operand::Bool, _) => Some(self.kind(Sort::BOOL)),
        };
        let has_count = args.len() == operands.len() || (own.is_variadic() && args.len() > operands.len());
        let fits = |(&arg, operand)| kind_of(operand) == Some(self.kind(self.sort(arg)));
        let is_well_sorted =
            !op.name().is_empty() && has_count && args.iter().zip(operands.iter().cycle()).all(fits);
        kind_of(&result).filter(|_| is_well_sorted).ok_or_else(|| expectation(op, operands))
    }
}

fn expectation(op: Op, operands: &[Operand]) -> String {
    let word = |operand: &Operand| match (operand, op) {
        (Operand::Word, Op::String(_)) => "String",
        (Operand::Word, _) => "(Seq E)",
        (Operand::Element, _) => "E",
        (Operand::Regex, _) => "RegLan",
        (Operand::Int, _) => "Int",
        (Operand::Bool, _) => "Bool",
    };
    if operands.is_empty() {
        "no arguments".into()
    } else {
        Vec::from_iter(operands.iter().map(word)).join(", ")
    }
}
