//! Products of two unknowns. To the simplex each is a leaf, which lemmas bring closer to the truth.

use caext_smtlib::{Op, Term, Terms};

use super::problem::{Numbers, Problem};
use crate::base::number::Rational;
use crate::simplify::linear::{Linear, numeral};

pub(super) fn is_right(terms: &Terms, numbers: &Numbers, product: Term) -> bool {
    let args = terms.args(product);
    &numbers[&args[0]] * &numbers[&args[1]] == numbers[&product]
}

/// Ways to make the product right, each as sums that must be zero: one factor keeps its value.
pub(super) fn repairs(
    terms: &Terms,
    problem: &Problem,
    numbers: &Numbers,
    product: Term,
) -> Vec<Vec<Linear>> {
    let (a, b) = (terms.args(product)[0], terms.args(product)[1]);
    let keep = |kept: Term, other: Term| {
        let value = &numbers[&kept];
        let is_kept = problem.sum(kept).minus(&Linear::constant(value.clone()));
        vec![is_kept, problem.sum(product).minus(&problem.sum(other).times(value))]
    };
    vec![keep(a, b), keep(b, a)]
}

/// The product against its tangent plane at `point`: their difference is `(a - x)(b - y)`, whose sign follows
/// from those of its factors. At the origin these are the rules of signs.
pub(super) fn tangent(terms: &mut Terms, product: Term, [x, y]: [&Rational; 2]) -> Term {
    let (a, b, sort) = (terms.args(product)[0], terms.args(product)[1], terms.sort(product));
    let plane =
        Linear::constant(-(x * y)).plus(y, &Linear::leaf(a)).plus(x, &Linear::leaf(b)).to_term(terms, sort);
    let [x, y] = [x, y].map(|coordinate| numeral(terms, sort, coordinate));
    // Whether `left` is less than `right`, and whether it is greater.
    let mut order =
        |left: Term, right: Term| [[left, right], [right, left]].map(|sides| terms.make(Op::Lt, &sides));
    let ([a_less, a_more], [b_less, b_more], [less, more]) =
        (order(a, x), order(b, y), order(product, plane));
    let mut has_signs = |pairs: [[Term; 2]; 2], sign: Term| {
        let cases = pairs.map(|pair| terms.and(&pair));
        let either = terms.or(&cases);
        terms.equal(either, sign)
    };
    let laws = [
        has_signs([[a_less, b_less], [a_more, b_more]], more),
        has_signs([[a_less, b_more], [a_more, b_less]], less),
    ];
    terms.and(&laws)
}

/// `a * b = b * a`, where the terms are not in order. The simplex then sees one product.
pub(super) fn commuted(terms: &mut Terms, product: Term) -> Option<Term> {
    let (a, b) = (terms.args(product)[0], terms.args(product)[1]);
    let other = (a > b).then(|| terms.make(Op::Mul, &[b, a]))?;
    Some(terms.equal(product, other))
}

/// Equal factors give equal products.
pub(super) fn congruence(terms: &mut Terms, first: Term, second: Term) -> Term {
    let pairs = [0, 1].map(|position| (terms.args(first)[position], terms.args(second)[position]));
    let premises = pairs.map(|(a, b)| terms.equal(a, b));
    let (premise, conclusion) = (terms.and(&premises), terms.equal(first, second));
    terms.make(Op::Implies, &[premise, conclusion])
}
