//! Sums and products of reals, in lowest terms. Common divisors are the cost of that, so they are taken of the
//! shortest numbers that will do (Knuth, 4.5.1), and each is paid for.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::budget::Budget;
use crate::Value;
use crate::term::common_divisor;

fn paid_divisor(a: &BigInt, b: &BigInt, budget: &mut Budget) -> Option<BigInt> {
    budget.pay_for_divisor(a.bits(), b.bits()).map(|()| common_divisor(a, b))
}

pub(super) fn sum(a: &BigRational, b: &BigRational, budget: &mut Budget) -> Option<BigRational> {
    budget.pay_for_product(bits(a), bits(b))?;
    let common = paid_divisor(a.denom(), b.denom(), budget)?;
    let (left, right) = (a.denom() / &common, b.denom() / &common);
    let above = a.numer() * right + b.numer() * &left;
    let cancelled = paid_divisor(&above, &common, budget)?;
    Some(BigRational::new_raw(above / &cancelled, left * (b.denom() / cancelled)))
}

pub(super) fn product(a: &BigRational, b: &BigRational, budget: &mut Budget) -> Option<BigRational> {
    budget.pay_for_product(bits(a), bits(b))?;
    let first = paid_divisor(a.numer(), b.denom(), budget)?;
    let second = paid_divisor(b.numer(), a.denom(), budget)?;
    let above = (a.numer() / &first) * (b.numer() / &second);
    Some(BigRational::new_raw(above, (a.denom() / second) * (b.denom() / first)))
}

/// A real plus an integer, in which nothing can cancel.
pub(super) fn shifted(number: &BigRational, by: isize) -> Value {
    Value::real(BigRational::new_raw(number.numer() + number.denom() * by, number.denom().clone()))
}

fn bits(number: &BigRational) -> u64 {
    number.numer().bits() + number.denom().bits()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_have_the_lowest_terms_that_the_library_gives() {
        let fraction = |above: i32, below: i32| BigRational::new(above.into(), below.into());
        let all =
            Vec::from_iter((-12..=12).flat_map(|above| (1..=12).map(move |below| fraction(above, below))));
        let budget = &mut Budget::default();
        for (a, b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
            assert_eq!(sum(a, b, budget).unwrap().into_raw(), (a + b).into_raw());
            assert_eq!(product(a, b, budget).unwrap().into_raw(), (a * b).into_raw());
        }
    }
}
