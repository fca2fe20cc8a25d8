//! Z3's constraints on how many formulas hold: `at-most`, `at-least`, and with weights `pble`, `pbge` and `pbeq`.
//! Each is read as a comparison of a sum, in bit-vectors that are wide enough for it.

use crate::sexp::Sexp;
use crate::{Op, Sort, Term, Terms};

/// `(_ name indices...)` applied to `formulas`, if it is one of these with integers for its indices.
pub(super) fn apply(terms: &mut Terms, name: &str, indices: &[Sexp], formulas: &[Term]) -> Option<Term> {
    let comparison = match name {
        "at-most" | "pble" => Op::BvUle,
        "at-least" | "pbge" => Op::BvUge,
        "pbeq" => Op::Eq,
        _ => return None,
    };
    let numbers: Vec<i32> = indices.iter().map(|index| index.word()?.parse().ok()).collect::<Option<_>>()?;
    let (bound, weights) = match (name, &numbers[..]) {
        ("at-most" | "at-least", &[bound @ 0..=i32::MAX]) => (bound, vec![1; formulas.len()]),
        ("pble" | "pbge" | "pbeq", [bound, weights @ ..]) => (*bound, weights.to_vec()),
        _ => return None,
    };
    if weights.len() != formulas.len() || formulas.iter().any(|&formula| terms.sort(formula) != Sort::BOOL) {
        return None;
    }
    // A negative weight counts where its formula is false, and raises the bound.
    let raised = i64::from(bound) - weights.iter().map(|&weight| i64::from(weight.min(0))).sum::<i64>();
    let Ok(bound) = u64::try_from(raised) else { return Some(Term::from_bool(comparison == Op::BvUge)) };
    let total: u64 = weights.iter().map(|weight| u64::from(weight.unsigned_abs())).sum();
    let width = total.max(bound).max(1).ilog2() + 1;
    let zero = terms.bv(width, 0u8);
    let mut sum = None;
    for (&formula, weight) in formulas.iter().zip(weights) {
        let size = terms.bv(width, weight.unsigned_abs());
        let summand =
            if weight < 0 { terms.ite(formula, zero, size) } else { terms.ite(formula, size, zero) };
        sum = Some(sum.map_or(summand, |earlier| terms.make(Op::BvAdd, &[earlier, summand])));
    }
    let bound = terms.bv(width, bound);
    Some(terms.make(comparison, &[sum.unwrap_or(zero), bound]))
}
