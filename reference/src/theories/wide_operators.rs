//! Wide multiplication, division and remainder, by abstraction and refinement, after Niemetz,
//! Preiner and Zohar, "Scalable Bit-Blasting with Abstractions".
//!
//! The result starts as a free word. A candidate that gets it wrong is met with the first law that it
//! breaks, then with the right result for its operands, and in the end with the whole circuit.

use caext_smtlib::{BigUint, Op, Term, Terms, Value};
use rustc_hash::FxHashMap;

use super::{Round, Theory};
use crate::base::{Lemma, Rule, Step, rules};
use crate::simplify::lower::Build;
use crate::simplify::rewrite::fold;

rules! {
    /// A law of a multiplication or division that has no circuit yet.
    ArithLaw,
    /// The result of such an operation for one pair of operands.
    ArithValue,
}

#[derive(Default)]
pub(crate) struct WideOperators {
    /// How often each term has been refined by values.
    refinements: FxHashMap<Term, u32>,
}

impl Theory for WideOperators {
    fn rules(&self) -> &'static [Rule] {
        RULES
    }

    fn check(&mut self, round: &mut Round) -> Step<()> {
        for term in round.with_op(|op| matches!(op, Op::BvMul | Op::BvUdiv | Op::BvUrem)) {
            if !round.candidate.blaster.is_put_off(term) {
                continue;
            }
            let args = round.cx.terms.args(term);
            let parts = [args[0], args[1], term];
            let values = parts.map(|part| round.value(part));
            let right = fold::operator(round.cx.terms.op(term), &[&values[0], &values[1]]);
            if let Some(right) = right.filter(|right| *right != values[2]) {
                self.refine(round, parts, values, &right);
            }
        }
        Ok(())
    }
}

impl WideOperators {
    /// Objects to the `values` of two operands and their result, which should be `right`.
    fn refine(&mut self, round: &mut Round, parts: [Term; 3], values: [Value; 3], right: &Value) {
        let terms = &mut round.cx.terms;
        let result = parts[2];
        let sort = terms.sort(result);
        let literals = values.each_ref().map(|value| terms.literal(sort, value));
        for law in laws(terms.op(result)) {
            let on_values = law(&mut Law::new(&mut fold::Folder(terms), literals, literals));
            if on_values == Term::FALSE {
                let instance = law(&mut Law::new(terms, parts, literals));
                return round.object(Lemma::new(Rule::ArithLaw, vec![instance]));
            }
        }
        let count = self.refinements.entry(result).or_default();
        *count += 1;
        if *count > terms.width(result) / 16 + 2 {
            return round.objections.circuits.push(result);
        }
        let right = terms.literal(sort, right);
        let [other_x, other_y] = [0, 1].map(|n| terms.negated(Op::Eq, &[parts[n], literals[n]]));
        let is_right = terms.equal(result, right);
        round.object(Lemma::new(Rule::ArithValue, vec![other_x, other_y, is_right]));
    }
}

/// A vocabulary for laws about `t = x op y`. `samples` are the candidate's values for the three.
struct Law<'a> {
    build: &'a mut dyn Maker,
    x: Term,
    y: Term,
    t: Term,
    samples: [Term; 3],
}

/// [`Build`] as a trait object.
trait Maker {
    fn store(&mut self) -> &mut Terms;
    fn apply(&mut self, op: Op, args: &[Term]) -> Term;
}

impl<B: Build> Maker for B {
    fn store(&mut self) -> &mut Terms {
        self.terms()
    }

    fn apply(&mut self, op: Op, args: &[Term]) -> Term {
        self.make(op, args)
    }
}

/// Writes a law as an s-expression over the terms in scope.
macro_rules! term {
    ($law:ident, ($op:ident $($arg:tt)+)) => {{
        let args = [$(term!($law, $arg)),+];
        $law.build.apply(Op::$op, &args)
    }};
    ($law:ident, $number:literal) => { $law.number(BigUint::from($number as u8)) };
    ($law:ident, {$term:expr}) => { $term };
    ($law:ident, $name:ident) => { $law.$name };
}

impl<'a> Law<'a> {
    fn new(build: &'a mut dyn Maker, [x, y, t]: [Term; 3], samples: [Term; 3]) -> Self {
        Self { build, x, y, t, samples }
    }

    fn number(&mut self, number: BigUint) -> Term {
        let width = self.build.store().width(self.t);
        self.build.store().bv(width, number)
    }

    /// The position of the highest set bit in the n-th sample, or 0, and two to that power.
    fn magnitude(&mut self, n: usize) -> (Term, Term) {
        let sample = self.build.store().value(self.samples[n]).and_then(Value::as_bits);
        let position = sample.map_or(0, |bits| bits.number().bits().saturating_sub(1));
        (self.number(position.into()), self.number(BigUint::from(1u8) << position))
    }

    /// The product is exact in its low bits.
    fn low_product(&mut self) -> Term {
        let [x, y, t] = [self.x, self.y, self.t].map(|word| self.build.apply(Op::Extract(2, 0), &[word]));
        term!(self, (Eq {t} (BvMul {x} {y})))
    }

    /// Multiplying by the power of two below the n-th sample is a shift.
    fn shifted_product(&mut self, n: usize) -> Term {
        let (factor, other) = if n == 0 { (self.x, self.y) } else { (self.y, self.x) };
        let (shift, power) = self.magnitude(n);
        term!(self, (Implies (Eq {factor} {power}) (Eq t (BvShl {other} {shift}))))
    }

    /// While neither factor passes the size of its sample and that cannot overflow, the product is
    /// at least each factor that is multiplied by something, and below the product of the bounds.
    fn bounded_product(&mut self) -> Term {
        let [(p, _), (q, _)] = [0, 1].map(|n| self.magnitude(n));
        let [x_bound, y_bound] = [p, q].map(|position| term!(self, (BvShl 2 {position})));
        let bound = term!(self, (BvShl 4 (BvAdd {p} {q})));
        let small = term!(self, (And (BvUlt x {x_bound}) (BvUlt y {y_bound}) (BvUlt 0 {bound})));
        let grows = term!(self, (Or (Eq x 0) (Eq y 0) (And (BvUle x t) (BvUle y t))));
        term!(self, (Implies {small} (And (BvUlt t {bound}) {grows})))
    }
}

fn laws(op: Op) -> &'static [fn(&mut Law) -> Term] {
    match op {
        Op::BvMul => &[
            |l| term!(l, (Implies (Or (Eq x 0) (Eq y 0)) (Eq t 0))),
            |l| l.shifted_product(0),
            |l| l.shifted_product(1),
            |l| term!(l, (Implies (Eq x (BvNot 0)) (Eq t (BvNeg y)))),
            |l| term!(l, (Implies (Eq y (BvNot 0)) (Eq t (BvNeg x)))),
            |l| l.low_product(),
            // A product has at least the trailing zeros of each factor.
            |l| term!(l, (Eq t (BvAnd t (BvAnd (BvOr x (BvNeg x)) (BvOr y (BvNeg y)))))),
            |l| term!(l, (Implies (And (Eq t 0) (Eq 1 (BvAnd 1 x))) (Eq y 0))),
            |l| term!(l, (Implies (And (Eq t 0) (Eq 1 (BvAnd 1 y))) (Eq x 0))),
            |l| l.bounded_product(),
        ],
        Op::BvUdiv => &[
            |l| term!(l, (Implies (Eq y 0) (Eq t (BvNot 0)))),
            |l| term!(l, (Or (Eq y 0) (BvUle t x))),
            |l| term!(l, (Eq (BvUlt x y) (Eq t 0))),
            |l| term!(l, (Or (Eq y 0) (Distinct x y) (Eq t 1))),
            |l| {
                let (shift, power) = l.magnitude(1);
                term!(l, (Implies (Eq y {power}) (Eq t (BvLshr x {shift}))))
            },
            |l| {
                let (shift, power) = l.magnitude(1);
                term!(l, (Implies (BvUle {power} y) (BvUle t (BvLshr x {shift}))))
            },
            |l| {
                let (shift, power) = l.magnitude(1);
                term!(l, (Implies (BvUlt (BvLshr y 1) {power}) (BvUle (BvLshr (BvLshr x {shift}) 1) t)))
            },
        ],
        _ => &[
            |l| term!(l, (Implies (Or (Eq y 0) (BvUlt x y)) (Eq t x))),
            |l| term!(l, (Or (Eq y 0) (BvUlt t y))),
            |l| term!(l, (Or (BvUlt x y) (BvUle t (BvSub x y)))),
            |l| {
                let (_, power) = l.magnitude(1);
                term!(l, (Implies (Eq y {power}) (Eq t (BvAnd x (BvSub {power} 1)))))
            },
            |l| term!(l, (Implies (And (BvUle y x) (BvUlt (BvSub x y) y)) (Eq t (BvSub x y)))),
        ],
    }
}

#[cfg(test)]
mod tests {
    use caext_smtlib::{Evaluator, Model};

    use super::*;

    #[test]
    fn every_law_holds_for_all_operands_and_samples() {
        const WIDTH: u32 = 5;
        let (mut terms, model) = (Terms::new(), Model::default());
        let numbers: Vec<Term> = (0..1u32 << WIDTH).map(|n| terms.bv(WIDTH, n)).collect();
        let pairs =
            |all: Vec<Term>| all.iter().flat_map(|&x| all.iter().map(move |&y| [x, y])).collect::<Vec<_>>();
        let samples = pairs((0..WIDTH).map(|bit| numbers[1 << bit]).collect());
        for op in [Op::BvMul, Op::BvUdiv, Op::BvUrem] {
            for (number, law) in laws(op).iter().enumerate() {
                let mut instances = Vec::new();
                for [x, y] in pairs(numbers.clone()) {
                    let t = terms.make(op, &[x, y]);
                    instances.extend(
                        samples.iter().map(|&[p, q]| law(&mut Law::new(&mut terms, [x, y, t], [p, q, p]))),
                    );
                }
                let verdict = Evaluator::new(&terms, &model).check(&instances);
                assert_eq!(verdict, caext_smtlib::Validity::Valid, "law {number} of {op:?}");
            }
        }
    }
}
