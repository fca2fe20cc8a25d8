//! What an evaluation may cost. It is counted, so it runs out at the same place on every machine.
//!
//! A *step* computes one term. A step on large values also costs *words*: one for each machine word that it
//! makes or compares, and more for arithmetic that is slower than linear. Words are paid before the work is done.

use std::time::Instant;

use super::Evaluator;
use crate::{Op, Sort, SortKind, Term, Terms, Value, limits};

/// The words that a step covers.
const FREE_WORDS: u64 = 32;
/// How many products of two machine words count as one word.
const PRODUCTS_PER_WORD: u64 = 32;
/// How many arguments are looked up in the time of a step.
const ARGUMENTS_PER_STEP: u64 = 8;
/// How many steps pass between two looks at the clock.
const STEPS_PER_LOOK: u64 = 32;

#[derive(Clone, Copy, Default)]
pub(super) struct Budget {
    pub deadline: Option<Instant>,
    pub steps: u64,
    pub words: u64,
    next_look: u64,
    /// Whether the steps or the time have run out. Nothing more gets a value then.
    pub has_stopped: bool,
    /// Whether something was left undone because it would pass a limit.
    pub was_short: bool,
}

impl Budget {
    /// Counts the step for a term with this many arguments.
    pub fn step(&mut self, arguments: usize) {
        self.steps += 1 + arguments as u64 / ARGUMENTS_PER_STEP;
        if self.steps >= self.next_look {
            self.look();
        }
    }

    fn look(&mut self) {
        self.next_look = self.steps + STEPS_PER_LOOK;
        let is_spent = self.steps > limits::EVALUATION_STEPS;
        self.was_short |= is_spent;
        self.has_stopped |= is_spent || self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
    }

    /// Pays for some work, if there is enough left. Cheaper work can go on if not.
    pub fn pay(&mut self, words: u64) -> Option<()> {
        if words <= FREE_WORDS {
            return Some(());
        }
        self.look();
        let total = self.words.saturating_add(words - FREE_WORDS);
        self.was_short |= total > limits::EVALUATION_WORDS;
        (total <= limits::EVALUATION_WORDS && !self.has_stopped).then(|| self.words = total)
    }

    /// Pays for work that no step covers.
    pub fn pay_in_full(&mut self, words: u64) -> Option<()> {
        self.pay(words + FREE_WORDS)
    }

    /// Pays for multiplying or dividing numbers of so many bits.
    pub fn pay_for_product(&mut self, a: u64, b: u64) -> Option<()> {
        self.pay((a + b) / 64 + products(a / 64, b / 64))
    }

    /// Pays for a greatest common divisor, which takes a pass over the shorter number for each of its bits.
    pub fn pay_for_divisor(&mut self, a: u64, b: u64) -> Option<()> {
        self.pay_for_product(a, b)?;
        self.pay(products(a.min(b), a.min(b) / 64))
    }

    /// The words for comparing, hashing or cloning a value.
    fn comparing(&self, value: &Value) -> u64 {
        const WORTH_MEASURING: u64 = 1 << 14;
        match value {
            Value::Real(_) => value.weight() + products(value.weight(), value.weight()) / 64,
            // Measuring is work too, so it ends with the first refusal.
            _ if value.weight() > WORTH_MEASURING && !self.was_short => value.shared_weight(),
            _ => value.weight(),
        }
    }

    /// Pays for comparing these values.
    pub fn pay_for<'v>(&mut self, values: impl IntoIterator<Item = &'v Value>) -> Option<()> {
        values.into_iter().try_for_each(|value| self.pay(self.comparing(value)))
    }
}

/// The words for multiplying or dividing numbers of these lengths.
fn products(a: u64, b: u64) -> u64 {
    a.saturating_mul(b) / PRODUCTS_PER_WORD
}

impl Evaluator<'_> {
    /// Pays for computing a term from the values of its arguments.
    pub(super) fn pay_for_term(&mut self, term: Term) -> Option<()> {
        use Op::*;
        let (terms, op, args) = (self.terms, self.terms.op(term), self.terms.args(term));
        let Self { values, budget, .. } = self;
        let known = |arg: &Term| values.get(arg)?.as_ref();
        let operands = || args.iter().filter_map(known);
        match op {
            Literal(_) | Not | And | Or | Implies | Xor | Forall | Exists | Lambda | Test(_) | Field(..) => {
                Some(())
            }
            // These pay as they go.
            String(_) | Sequence(_) => Some(()),
            Ite if known(&args[0]).is_some() => Some(()),
            Eq | Distinct | Ite | Apply(_) => budget.pay_for(operands()),
            Select => budget.pay_for(known(&args[1])),
            Store => {
                let default = known(&args[0]).and_then(Value::as_array).map(|array| array.given_default());
                // A store copies the default, and compares the element with it, which ends with the lighter one.
                let elements = || default.into_iter().chain(known(&args[2]));
                budget.pay(elements().map(Value::own_weight).sum())?;
                budget.pay_for(elements().min_by_key(|value| value.weight()))?;
                budget.pay_for(known(&args[1]))
            }
            Construct(_) | ConstArray(_) => operands().try_for_each(|value| budget.pay(value.own_weight())),
            _ => budget.pay(computing(terms, term, operands())),
        }
    }
}

/// The words for an operator on numbers, bit-vectors or floats. Its result is paid for when it is kept.
fn computing<'v>(terms: &Terms, term: Term, operands: impl Iterator<Item = &'v Value>) -> u64 {
    use Op::*;
    let (sum, longest) =
        operands.map(Value::own_weight).fold((0, 0), |(sum, most), own| (sum + own, own.max(most)));
    let result = terms.kind(terms.sort(term));
    let made = match result {
        SortKind::BitVec(width) => u64::from(width / 64),
        SortKind::Float(e, s) => u64::from((e + s) / 64),
        _ => 0,
    };
    let beyond_linear = match terms.op(term) {
        // Fractions pay as they go.
        Mul if result == SortKind::Real => 0,
        Mul | IntDiv | Mod | BvMul | BvUmulo | BvSmulo => products(longest, sum - longest),
        BvUdiv | BvUrem | BvSdiv | BvSrem | BvSmod | BvSdivo => products(longest, longest),
        Lt | Le | Gt | Ge | ToInt if terms.sort(terms.args(term)[0]) == Sort::REAL => {
            products(longest, longest)
        }
        FpMul | FpFma | FpDiv | FpSqrt | RealToFloat(..) => products(sum + made, sum + made),
        // A remainder squares once for each bit of the exponent.
        FpRem if let SortKind::Float(e, s) = result => {
            let significand = u64::from(s.div_ceil(64));
            products(u64::from(e) * significand, significand)
        }
        _ => 0,
    };
    sum.max(made) / 4 + beyond_linear
}
