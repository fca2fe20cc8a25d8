//! Finds a sum of integers that some equations force to a fraction.
//!
//! Splitting on one variable at a time never refutes `x = 2y` and `x = 2z + 1`, since the solutions slide
//! along a line for ever. Splitting on `y - z` does so at once: it cuts the whole line off. Euclid's
//! algorithm on the factors finds such sums, by changes of variables that keep integers integers.

use std::collections::BTreeMap;

use super::bounds::Variable;
use super::simplex::{Simplex, Sum};
use super::tableau::Row;
use crate::base::number::{self, Rational};

/// Splits on sums with larger factors cost more than they cut.
const MOST_BITS: u64 = 160;
const MOST_STEPS: usize = 200_000;

/// A sum with whole factors whose value is a fraction, and is so wherever `equations` keep their values.
pub(super) fn fractional_sum(simplex: &Simplex, equations: Vec<Sum>) -> Option<Sum> {
    let mut rows: Vec<Row> = equations.into_iter().rev().map(Row::from_iter).collect();
    // What each changed variable now stands for, in the variables of the simplex.
    let mut meanings = BTreeMap::<Variable, Row>::new();
    let meaning = |meanings: &BTreeMap<Variable, Row>, variable: Variable| {
        meanings.get(&variable).cloned().unwrap_or_else(|| Row::from([(variable, Rational::ONE)]))
    };
    let mut steps = 0;
    while let Some(row) = rows.last() {
        steps += rows.len();
        if steps > MOST_STEPS {
            return None;
        }
        if let Some(real) = row.keys().copied().find(|&variable| !simplex.is_integer(variable)) {
            // The equation only says what this real is, so it is spent on taking the real out of the others.
            let solved = rows.pop()?;
            for row in &mut rows {
                if let Some(factor) = row.get(&real).map(|factor| -factor / &solved[&real]) {
                    add(row, &factor, &solved);
                }
            }
            continue;
        }
        let Some((&least, divisor)) = row.iter().min_by_key(|(_, factor)| magnitude(factor)) else {
            rows.pop();
            continue;
        };
        if row.len() == 1 {
            // The equation fixes this variable. If its value is whole, it is a constant from here on.
            let sum = Sum::from_iter(meaning(&meanings, least));
            if !simplex.value_of_sum(&sum).is_whole() {
                return sum.iter().all(|(_, factor)| number::size(factor) <= MOST_BITS).then_some(sum);
            }
            rows.iter_mut().for_each(|row| drop(row.remove(&least)));
            continue;
        }
        // A division takes time in the square of the number's length.
        steps += row.len() * (number::size(divisor) as usize / 1024).pow(2);
        // `least` takes in these multiples of the others, which leaves only remainders as their factors.
        let others = row.iter().filter(|(variable, _)| **variable != least);
        let multiples: Row =
            others.map(|(&other, factor)| (other, (factor / divisor).round().into())).collect();
        let mut grown = meaning(&meanings, least);
        for (&other, multiple) in &multiples {
            add(&mut grown, multiple, &meaning(&meanings, other));
        }
        meanings.insert(least, grown);
        for row in &mut rows {
            if let Some(factor) = row.get(&least).cloned() {
                add(row, &-factor, &multiples);
            }
        }
    }
    None
}

fn magnitude(number: &Rational) -> Rational {
    number.clone().max(-number)
}

fn add(row: &mut Row, factor: &Rational, addend: &Row) {
    for (&variable, own) in addend {
        let sum = row.remove(&variable).unwrap_or_default() + own * factor;
        if !sum.is_zero() {
            row.insert(variable, sum);
        }
    }
}
