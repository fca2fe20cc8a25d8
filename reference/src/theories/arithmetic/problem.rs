//! Turns what a candidate says of numbers into bounds and holes for the simplex, and solutions into values.

use caext_smtlib::{Op, Sort, Term, Terms, post_order};
use dashu_int::ops::Gcd;
use rustc_hash::FxHashMap;

use super::bounds::{Bound, Conflict, Reason, Side, Variable};
use super::simplex::Simplex;
use super::splitting::{Hole, Outcome, Splitter};
use crate::base::number::{self, Rational};
use crate::base::{Deadline, Step};
use crate::simplify::linear::Linear;
use crate::theories::Round;

/// A longer sum becomes a leaf of its own, since a chain of sums would take quadratic room.
const MOST_LEAVES: usize = 32;
/// Leaves start out this far apart, since indices that collide cost lemmas.
const SPACING: usize = 10;

/// How a sum compares to zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    Above,
    Equal,
    Different,
}

/// A sum, as a multiple of `variable - limit`. One without leaves has no variable.
#[derive(Clone)]
struct Comparison {
    variable: Option<Variable>,
    limit: Rational,
    is_negative_multiple: bool,
}

/// The values of the relevant numeric terms.
pub(super) type Numbers = FxHashMap<Term, Rational>;

#[derive(Default)]
pub(super) struct Problem {
    pub simplex: Simplex,
    sums: FxHashMap<Term, Linear>,
    /// The leaves that stand for long sums.
    abbreviations: FxHashMap<Term, Linear>,
    variables: FxHashMap<Term, Variable>,
    leaves: FxHashMap<Variable, Term>,
    differences: FxHashMap<(Term, Term), Comparison>,
    /// The rest is about the current candidate.
    numeric: Vec<Term>,
    integers: Vec<Variable>,
    holes: Vec<Hole>,
}

impl Problem {
    /// Takes in a candidate, in place of the last. Gives the pairs of bounds that contradict each other.
    pub fn load(&mut self, round: &Round) -> Step<Vec<Conflict>> {
        let terms = &round.cx.terms;
        self.simplex.undo(0);
        self.holes.clear();
        self.numeric = round
            .candidate
            .relevant
            .iter()
            .copied()
            .filter(|&term| number::is_numeric(terms.sort(term)))
            .collect();
        self.take_apart(round)?;
        let leaves = self.numeric.iter().filter_map(|term| self.variables.get(term).copied());
        self.integers = leaves.filter(|&variable| self.simplex.is_integer(variable)).collect();
        let mut conflicts = Vec::new();
        for &term in &round.candidate.relevant {
            if let Some(sum) = self.abbreviations.get(&term) {
                let difference = Linear::leaf(term).minus(sum);
                conflicts.extend(self.require(&difference, Relation::Equal, Reason::Valid).err());
            } else if let Some((sides, relation, reason)) = statement(round, term) {
                let comparison = self.difference(sides);
                conflicts.extend(self.compare(comparison, relation, reason).err());
            }
        }
        self.simplex.drop_idle_rows();
        Ok(conflicts)
    }

    /// Gives each numeric term its sum, and each new leaf its variable.
    fn take_apart(&mut self, round: &Round) -> Step<()> {
        let (terms, blaster) = (&round.cx.terms, round.candidate.blaster);
        let order = post_order(self.numeric.iter().copied(), |term, needs| {
            if self.sums.contains_key(&term) {
                return false;
            }
            needs.extend(blaster.definition(term));
            if Linear::may_take_apart(terms.op(term)) {
                needs.extend(terms.args(term));
            }
            true
        });
        for (step, term) in order.into_iter().enumerate() {
            round.cx.deadline.check_at(step)?;
            let sum = match blaster.definition(term) {
                Some(definition) => self.sums[&definition].clone(),
                None => self.sum_of(terms, term),
            };
            self.sums.insert(term, sum);
        }
        Ok(())
    }

    fn sum_of(&mut self, terms: &Terms, term: Term) -> Linear {
        if let Some(constant) = terms.value(term).and_then(number::of_value) {
            return Linear::constant(constant);
        }
        if Linear::may_take_apart(terms.op(term)) {
            let args: Vec<&Linear> = terms.args(term).iter().map(|arg| &self.sums[arg]).collect();
            match Linear::combine(terms.op(term), &args) {
                Some(sum) if sum.parts.len() <= MOST_LEAVES => return sum,
                Some(sum) => drop(self.abbreviations.insert(term, sum)),
                None => {}
            }
        }
        let start = Rational::from(self.variables.len() * SPACING);
        let variable = self.simplex.add_variable(terms.sort(term) == Sort::INT, start);
        self.variables.insert(term, variable);
        self.leaves.insert(variable, term);
        Linear::leaf(term)
    }

    /// The sum of a relevant numeric term.
    pub fn sum(&self, term: Term) -> &Linear {
        &self.sums[&term]
    }

    /// Whether the simplex knows nothing of what a numeric term's operator means.
    pub fn is_leaf(&self, term: Term) -> bool {
        self.variables.contains_key(&term) && !self.abbreviations.contains_key(&term)
    }

    fn difference(&mut self, (a, b): (Term, Term)) -> Comparison {
        if let Some(known) = self.differences.get(&(a, b)) {
            return known.clone();
        }
        let comparison = self.comparison(&self.sums[&a].minus(&self.sums[&b]));
        self.differences.insert((a, b), comparison.clone());
        comparison
    }

    /// The variable's factors are whole, have no common divisor, and begin with a positive one. So multiples
    /// of one sum share a variable, and a bound on a sum of integers can be rounded.
    fn comparison(&mut self, sum: &Linear) -> Comparison {
        let Some(first) = sum.parts.values().next() else {
            return Comparison { variable: None, limit: -&sum.constant, is_negative_multiple: false };
        };
        let common = |a: Rational, b: &Rational| {
            let numerator = (a.numerator() * b.denominator()).gcd(b.numerator() * a.denominator());
            Rational::from_parts(numerator.into(), a.denominator() * b.denominator())
        };
        let is_negative_multiple = *first < Rational::ZERO;
        let divisor = sum.parts.values().fold(Rational::ZERO, common);
        let multiple = if is_negative_multiple { -divisor } else { divisor };
        let parts = sum.parts.iter().map(|(leaf, factor)| (self.variables[leaf], factor / &multiple));
        let variable = self.simplex.add_sum(parts.collect());
        Comparison { variable: Some(variable), limit: -&sum.constant / multiple, is_negative_multiple }
    }

    pub fn require(&mut self, sum: &Linear, relation: Relation, reason: Reason) -> Result<(), Conflict> {
        let comparison = self.comparison(sum);
        self.compare(comparison, relation, reason)
    }

    fn compare(
        &mut self,
        comparison: Comparison,
        relation: Relation,
        reason: Reason,
    ) -> Result<(), Conflict> {
        let Comparison { variable, limit, is_negative_multiple } = comparison;
        let Some(variable) = variable else {
            let holds = match relation {
                Relation::AtMost => limit >= Rational::ZERO,
                Relation::Above => limit < Rational::ZERO,
                Relation::Equal => limit.is_zero(),
                Relation::Different => !limit.is_zero(),
            };
            return if holds { Ok(()) } else { Err(vec![reason]) };
        };
        let at_most = if is_negative_multiple { Side::Lower } else { Side::Upper };
        let mut restrict =
            |side, is_strict| self.simplex.restrict(Bound::new(variable, side, &limit, is_strict, reason));
        match relation {
            Relation::AtMost => restrict(at_most, false),
            Relation::Above => restrict(at_most.opposite(), true),
            Relation::Equal => restrict(Side::Lower, false).and_then(|()| restrict(Side::Upper, false)),
            Relation::Different => {
                self.holes.push(Hole { variable, at: limit, reason });
                Ok(())
            }
        }
    }

    /// Looks for a solution, with `budget` splits beyond a few for each hole and integer.
    pub fn solve(&mut self, budget: usize, deadline: Deadline) -> Step<Outcome> {
        let budget = budget + 2 * self.holes.len() + self.integers.len();
        Splitter { simplex: &mut self.simplex, integers: &self.integers, holes: &self.holes, deadline }
            .solve(budget)
    }

    /// The solution that [`Problem::solve`] has just found.
    pub fn numbers(&self) -> Numbers {
        let mut small = self.simplex.small_number();
        while self.holes.iter().any(|hole| self.simplex.value(hole.variable).with(&small) == hole.at) {
            small /= Rational::from(2);
        }
        let value = |term: &Term| {
            let Linear { parts, constant } = &self.sums[term];
            let leaf = |leaf: &Term| self.simplex.value(self.variables[leaf]).with(&small);
            parts.iter().fold(constant.clone(), |total, (own, factor)| total + leaf(own) * factor)
        };
        self.numeric.iter().map(|term| (*term, value(term))).collect()
    }

    /// What a variable stands for.
    pub fn meaning(&self, variable: Variable) -> Linear {
        let parts = self.simplex.sum(variable).into_iter().map(|(part, factor)| (self.leaves[&part], factor));
        Linear { parts: parts.collect(), constant: Rational::ZERO }
    }
}

/// What a relevant term says of the difference between two numbers in this candidate.
fn statement(round: &Round, term: Term) -> Option<((Term, Term), Relation, Reason)> {
    let terms = &round.cx.terms;
    match (terms.op(term), terms.args(term)) {
        (op @ (Op::Le | Op::Eq), &[a, b]) if number::is_numeric(terms.sort(a)) => {
            let truth = round.truth(term);
            let relation = match (op, truth) {
                (Op::Le, true) => Relation::AtMost,
                (Op::Le, false) => Relation::Above,
                (_, true) => Relation::Equal,
                (_, false) => Relation::Different,
            };
            Some(((a, b), relation, Reason::Formula(term, truth)))
        }
        (Op::Ite, &[condition, then, otherwise]) if number::is_numeric(terms.sort(term)) => {
            let truth = round.truth(condition);
            Some((
                (term, if truth { then } else { otherwise }),
                Relation::Equal,
                Reason::Formula(condition, truth),
            ))
        }
        _ => None,
    }
}
