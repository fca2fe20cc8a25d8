//! Holds a solution of the linear problem against the operators that the simplex does not know. It first
//! tries to repair the solution, and only then gives lemmas.

use caext_smtlib::{Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::bounds::Reason;
use super::problem::{Numbers, Problem, Relation};
use super::splitting::Outcome;
use super::{conversions, products};
use crate::base::number::{self, Rational};
use crate::base::{Rule, Step, Unknown};
use crate::simplify::linear::Linear;
use crate::theories::Round;

/// How often one term is refined before the answer is `unknown`.
const MOST_REFINEMENTS: u32 = 300;
/// After this many lemmas on single values, the number of a word is spelled out bit by bit.
const VALUES_BEFORE_BITS: u32 = 12;
/// Tangents at longer numbers are closing in on an irrational point, which they never reach.
const MOST_BITS: u64 = 2048;
const SPLITS_IN_A_REPAIR: usize = 10;

#[derive(Default)]
pub(super) struct Refinement {
    counts: FxHashMap<Term, u32>,
    /// The floats for reals, each with a cell of the real in which lemmas fix it.
    cells: FxHashSet<(Term, [Rational; 2])>,
}

impl Refinement {
    /// A solution in which every operator is right. If there is none at hand, objects.
    pub fn settle(&mut self, round: &mut Round, problem: &mut Problem) -> Step<Option<Numbers>> {
        let terms = &round.cx.terms;
        let mut operators =
            round.with_op(|op| matches!(op, Op::Mul | Op::UbvToInt | Op::FpToReal | Op::RealToFloat(..)));
        operators.retain(|&term| match terms.op(term) {
            Op::RealToFloat(..) => round.candidate.blaster.definition(term).is_none(),
            _ => problem.is_leaf(term),
        });
        operators.sort_unstable();
        let mut numbers = problem.numbers();
        let mut wrong = self.wrong(round, &operators, &numbers)?;
        if !wrong.is_empty()
            && let Some(repaired) = repair(round, problem, &operators, numbers.clone())?
        {
            wrong = self.wrong(round, &operators, &repaired)?;
            numbers = repaired;
        }
        for &term in &wrong {
            self.refine(round, &numbers, &operators, term)?;
        }
        Ok(wrong.is_empty().then_some(numbers))
    }

    fn wrong(&self, round: &Round, operators: &[Term], numbers: &Numbers) -> Step<Vec<Term>> {
        let terms = &round.cx.terms;
        let mut wrong = Vec::new();
        for &term in operators {
            let args = terms.args(term);
            let is_right = match terms.op(term) {
                Op::Mul => products::is_right(terms, numbers, term),
                Op::RealToFloat(..) => {
                    let real = &numbers[&args[1]];
                    let is_exact = !real.is_zero() && number_of(round, term)?.as_ref() == Some(real);
                    is_exact
                        || self.cells.contains(&(term, conversions::cell_of(terms, terms.sort(term), real)))
                }
                _ => number_of(round, args[0])?.is_none_or(|number| number == numbers[&term]),
            };
            wrong.extend((!is_right).then_some(term));
        }
        Ok(wrong)
    }

    fn refine(&mut self, round: &mut Round, numbers: &Numbers, operators: &[Term], term: Term) -> Step<()> {
        let count = *self.counts.entry(term).and_modify(|count| *count += 1).or_default();
        if count > MOST_REFINEMENTS {
            return Err(Unknown::Incomplete);
        }
        let (op, args) = (round.cx.terms.op(term), round.cx.terms.args(term).to_vec());
        let mut laws = Vec::new();
        match op {
            Op::Mul => laws = product_laws(round, numbers, operators, term, count)?,
            Op::RealToFloat(..) => {
                laws.extend((count == 0).then(|| conversions::sign_of_float(&mut round.cx.terms, term)));
                let cell =
                    conversions::cell_of(&round.cx.terms, round.cx.terms.sort(term), &numbers[&args[1]]);
                for at in number_of(round, term)?.iter().chain(&cell) {
                    laws.push(conversions::order_of_float(&mut round.cx.terms, term, at));
                }
                laws.push(conversions::float_in_cell(&mut round.cx.terms, term, &cell));
                self.cells.insert((term, cell));
            }
            _ => {
                for at in number_of(round, args[0])?.iter().chain([&numbers[&term]]) {
                    laws.push(conversions::order_of_number(&mut round.cx.terms, term, at));
                }
                if op == Op::UbvToInt {
                    laws.extend(word_laws(&mut round.cx.terms, operators, term, count));
                }
            }
        }
        let rule = if op == Op::Mul { Rule::Tangent } else { Rule::Conversion };
        laws.into_iter().for_each(|law| round.define(rule, term, law));
        Ok(())
    }
}

/// The number that a word or float stands for in this candidate.
fn number_of(round: &Round, term: Term) -> Step<Option<Rational>> {
    conversions::number_of(&round.cx.terms, round.cx.terms.sort(term), &round.value(term))
}

/// What is said of the number of a word when lemmas on single values have not been enough.
fn word_laws(terms: &mut Terms, operators: &[Term], term: Term, count: u32) -> Vec<Term> {
    const MOST_COMPARED: usize = 8;
    match count {
        1 => {
            let word_sort = |number: Term| terms.sort(terms.args(number)[0]);
            let is_alike = |&other: &Term| {
                other != term && terms.op(other) == Op::UbvToInt && word_sort(other) == word_sort(term)
            };
            let others: Vec<Term> = operators.iter().copied().filter(is_alike).take(MOST_COMPARED).collect();
            others.into_iter().map(|other| conversions::order_of_two(terms, term, other)).collect()
        }
        VALUES_BEFORE_BITS => vec![conversions::sum_of_bits(terms, term)],
        _ => Vec::new(),
    }
}

fn product_laws(
    round: &mut Round,
    numbers: &Numbers,
    operators: &[Term],
    product: Term,
    count: u32,
) -> Step<Vec<Term>> {
    let terms = &mut round.cx.terms;
    let point = |terms: &Terms, term: Term| [0, 1].map(|position| &numbers[&terms.args(term)[position]]);
    let own = point(terms, product);
    if own.iter().any(|coordinate| number::size(coordinate) > MOST_BITS) {
        return Err(Unknown::Incomplete);
    }
    let mut laws = vec![products::tangent(terms, product, own)];
    if count == 0 {
        laws.push(products::tangent(terms, product, [&Rational::ZERO; 2]));
        laws.extend(products::commuted(terms, product));
    }
    if count == 1 {
        // These compare the product with each of its factors.
        for point in [[&Rational::ONE, &Rational::ZERO], [&Rational::ZERO, &Rational::ONE]] {
            laws.push(products::tangent(terms, product, point));
        }
    }
    let is_twin = |&&other: &&Term| {
        let is_alike = terms.op(other) == Op::Mul && terms.sort(other) == terms.sort(product);
        is_alike && point(terms, other) == own && numbers[&other] != numbers[&product]
    };
    if let Some(&twin) = operators.iter().find(is_twin) {
        laws.push(products::congruence(terms, product, twin));
    }
    Ok(laws)
}

/// Makes the operators right one after another, inner ones first, by bounds that hold for this candidate only.
fn repair(
    round: &Round,
    problem: &mut Problem,
    operators: &[Term],
    mut numbers: Numbers,
) -> Step<Option<Numbers>> {
    let terms = &round.cx.terms;
    for &term in operators {
        let args = terms.args(term);
        let repairs = if terms.op(term) == Op::Mul {
            if args.iter().any(|arg| number::size(&numbers[arg]) > MOST_BITS) {
                return Ok(None);
            }
            products::repairs(terms, problem, &numbers, term)
        } else {
            let (number, source) = if let [_, real] = *args { (real, term) } else { (term, args[0]) };
            let Some(wanted) = number_of(round, source)? else { continue };
            vec![vec![problem.sum(number).minus(&Linear::constant(wanted))]]
        };
        if !adopt_one(round, problem, &repairs)? {
            return Ok(None);
        }
        numbers = problem.numbers();
    }
    Ok(Some(numbers))
}

/// Keeps the first of `repairs` that has a solution, and says whether there was one.
fn adopt_one(round: &Round, problem: &mut Problem, repairs: &[Vec<Linear>]) -> Step<bool> {
    for zeros in repairs {
        let mark = problem.simplex.mark();
        let fits = zeros.iter().all(|zero| problem.require(zero, Relation::Equal, Reason::Valid).is_ok());
        if fits && matches!(problem.solve(SPLITS_IN_A_REPAIR, round.cx.deadline)?, Outcome::Solved) {
            return Ok(true);
        }
        problem.simplex.undo(mark);
    }
    Ok(false)
}
