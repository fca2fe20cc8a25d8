//! The ways in which an operator can be applied to the sorts of one script, and what that costs a solver.

use caext_smtlib::{Op, Sort, SortKind, Term, Terms};

use super::operators::{Operands, Operator};
use super::sorts::{UNFOLD_EXPONENTS, WIDEST_UNFOLDED_EXPONENT};
use crate::random::{Features, Maker};

use Op::*;

/// An operator with its indices, and the sorts of its operands.
type Form = (Op, Vec<Sort>);

pub(super) struct Signature {
    pub name: &'static str,
    pub op: Op,
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

impl Maker<'_, '_> {
    /// The signatures of the operators. Those of one name are next to each other.
    pub(super) fn signatures(&mut self, operators: &[Operator]) -> Vec<Signature> {
        let sorts = [&self.scalars[..], &self.arrays, &self.arrays].concat();
        let mut signatures: Vec<Signature> = Vec::new();
        let mut probes = std::collections::BTreeMap::new();
        for &Operator { name, operands, .. } in operators {
            if signatures.iter().any(|signature| signature.name == name) {
                continue;
            }
            for &sort in &sorts {
                for (op, parameters) in self.forms(name, operands, sort) {
                    let probe = |&sort| *probes.entry(sort).or_insert_with(|| self.terms.declare("", sort));
                    let args: Vec<Term> = parameters.iter().map(probe).collect();
                    if let Ok(term) = self.terms.try_make(op, &args) {
                        signatures.push(Signature { name, op, parameters, result: self.terms.sort(term) });
                    }
                }
            }
        }
        signatures
    }

    /// Forms that are built around `sort`. Some may be ill-sorted.
    fn forms(&mut self, name: &str, operands: Operands, sort: Sort) -> Vec<Form> {
        let kind = self.terms.kind(sort);
        let is_too_wide = matches!(kind, SortKind::Float(e, _) if e > WIDEST_UNFOLDED_EXPONENT);
        match (Op::named(name), operands) {
            _ if is_too_wide && UNFOLD_EXPONENTS.contains(&name) => Vec::new(),
            // SMT-LIB has it only for integers.
            (Some(Abs), _) if sort != Sort::INT => Vec::new(),
            (Some(Sub), _) => vec![(Sub, vec![sort; 2]), (Neg, vec![sort])],
            (Some(op @ (And | Or | Distinct | Add)), _) => [2, 2, 3].map(|n| (op, vec![sort; n])).into(),
            (Some(Ite), _) => vec![(Ite, vec![Sort::BOOL, sort, sort])],
            (Some(op), Operands::Alike(count)) => vec![(op, vec![sort; count])],
            (Some(op), Operands::Rounded(count)) => {
                vec![(op, [vec![Sort::ROUNDING_MODE], vec![sort; count]].concat())]
            }
            _ => match (name, kind) {
                ("apply", SortKind::Bool) => {
                    self.functions.iter().map(|&f| (Apply(f), self.terms.parameters(f).to_vec())).collect()
                }
                ("select", SortKind::Array(index, _)) => vec![(Select, vec![sort, index])],
                ("store", SortKind::Array(index, element)) => vec![(Store, vec![sort, index, element])],
                ("const", SortKind::Array(_, element)) => vec![(ConstArray(sort), vec![element])],
                (_, SortKind::BitVec(width)) => self.word_forms(name, sort, width),
                (_, SortKind::Float(e, s)) => self.float_forms(name, sort, e, s),
                _ => self.datatype_forms(name, sort),
            },
        }
    }

    /// The script's words, each once with its width.
    fn widths(&self) -> Vec<(Sort, u32)> {
        let word =
            |&sort| if let SortKind::BitVec(w) = self.terms.kind(sort) { Some((sort, w)) } else { None };
        let mut words: Vec<_> = self.scalars.iter().filter_map(word).collect();
        words.sort_unstable();
        words.dedup();
        words
    }

    /// The forms that make a word of this width, or take a part of it.
    fn word_forms(&mut self, name: &str, sort: Sort, width: u32) -> Vec<Form> {
        let (words, mut forms) = (self.widths(), Vec::new());
        for &(part, bits) in words.iter().filter(|&&(_, bits)| bits <= width) {
            let rest = width - bits;
            match name {
                "concat" => forms.extend(
                    words.iter().filter(|other| other.1 == rest).map(|other| (Concat, vec![part, other.0])),
                ),
                "extract" => {
                    let lows = if rest == 0 { vec![0] } else { vec![0, rest, 1, rest / 2, rest - 1] };
                    forms.extend(lows.into_iter().map(|low| (Extract(low + bits - 1, low), vec![sort])));
                }
                "zero_extend" => forms.push((ZeroExtend(rest), vec![part])),
                "sign_extend" => forms.push((SignExtend(rest), vec![part])),
                "repeat" if width.is_multiple_of(bits) => forms.push((Repeat(width / bits), vec![part])),
                "rotate_left" => forms.extend([bits, rest].map(|by| (RotateLeft(by), vec![sort]))),
                "rotate_right" => forms.extend([bits, rest].map(|by| (RotateRight(by), vec![sort]))),
                "int2bv" if rest == 0 => forms.push((IntToBv(width), vec![Sort::INT])),
                _ => {}
            }
        }
        forms
    }

    /// The conversions to and from a float.
    fn float_forms(&mut self, name: &str, sort: Sort, e: u32, s: u32) -> Vec<Form> {
        let rounded = |op, source| (op, vec![Sort::ROUNDING_MODE, source]);
        let words = self.widths().into_iter();
        match name {
            "fp" => vec![(Fp, [1, e, s - 1].map(|width| self.terms.bv_sort(width)).into())],
            "to_fp" => {
                let mut forms = vec![(ToFloat(e, s), vec![self.terms.bv_sort(e + s)])];
                if self.has(Features::FLOAT_ARITHMETIC) {
                    forms.extend(self.scalars.iter().filter_map(|&source| match self.terms.kind(source) {
                        SortKind::Float(..) => Some(rounded(FloatToFloat(e, s), source)),
                        SortKind::BitVec(_) => Some(rounded(SbvToFloat(e, s), source)),
                        SortKind::Real if self.has(Features::REAL_FLOATS) => {
                            Some(rounded(RealToFloat(e, s), source))
                        }
                        _ => None,
                    }));
                }
                forms
            }
            "to_fp_unsigned" => words.map(|(word, _)| rounded(UbvToFloat(e, s), word)).collect(),
            "fp.to_ubv" => words.map(|(_, width)| rounded(FpToUbv(width), sort)).collect(),
            "fp.to_sbv" => words.map(|(_, width)| rounded(FpToSbv(width), sort)).collect(),
            _ => Vec::new(),
        }
    }

    fn datatype_forms(&self, name: &str, sort: Sort) -> Vec<Form> {
        let mut forms = Vec::new();
        for &own in self.terms.constructors(sort) {
            let fields = self.terms.fields(own);
            match name {
                "constructor" => forms.push((Construct(own), fields.to_vec())),
                "selector" => forms.extend((0..fields.len() as u32).map(|n| (Field(own, n), vec![sort]))),
                "is" => forms.push((Test(own), vec![sort])),
                _ => {}
            }
        }
        forms
    }
}

/// The sum, difference and product of a sort of words or numbers.
pub(super) fn ring(sort: Sort) -> [Op; 3] {
    if matches!(sort, Sort::INT | Sort::REAL) { [Add, Sub, Mul] } else { [BvAdd, BvSub, BvMul] }
}

/// The two comparisons that together make an equation, if the sort has them.
pub(super) fn orders(terms: &Terms, sort: Sort) -> Option<[Op; 2]> {
    match terms.kind(sort) {
        SortKind::BitVec(_) => Some([BvUle, BvUge]),
        SortKind::Int | SortKind::Real => Some([Le, Ge]),
        _ => None,
    }
}

/// Roughly the size of the circuit for `op` on unknowns, the last of which has this sort. It is 0 for the
/// operators whose circuits grow only with the width.
pub(super) fn cost(terms: &Terms, op: Op, last: Sort) -> u64 {
    let (e, s) = match terms.kind(last) {
        SortKind::BitVec(width) => (0, width.into()),
        SortKind::Float(e, s) => (e.into(), s.into()),
        _ => (0u64, 0u64),
    };
    let rounding = |bits: u64| 100 * bits;
    match op {
        BvShl | BvLshr | BvAshr => s * u64::from(s.ilog2()) / 2,
        BvMul | BvUmulo | BvSmulo => s * s,
        BvUdiv | BvUrem | BvSdiv | BvSrem | BvSmod => 2 * s * s,
        FpRoundToIntegral => rounding(e + s),
        FpAdd | FpSub => 2 * rounding(e + s),
        FpMul => rounding(e + s) + 4 * s * s,
        FpDiv | FpSqrt => rounding(e + s) + 12 * s * s,
        FpFma => 4 * rounding(e + s) + 4 * s * s,
        FpRem => (25 * s) << e,
        FpToUbv(width) | FpToSbv(width) => rounding(e + s + u64::from(width)),
        FloatToFloat(to_e, to_s) | SbvToFloat(to_e, to_s) | UbvToFloat(to_e, to_s) => {
            rounding(e + s + u64::from(to_e + to_s)) / 2
        }
        FpToReal => (50 * s) << e,
        RealToFloat(e, s) => (200 * u64::from(s)) << e,
        UbvToInt | SbvToInt => 30 * s * s,
        IntToBv(width) => 60 * u64::from(width).pow(2),
        _ => 0,
    }
}
