//! The evaluator: the meaning of terms, written to be read against the standard.
//!
//! It has three outcomes. `None` means "cannot tell": a symbol has no value, a quantifier ranges over too
//! much, or the budget has run out. A value that it does give holds however the model's gaps are filled.

mod arithmetic;
mod binders;
mod bit_vectors;
mod breakpoints;
mod budget;
mod filling;
mod floats;
mod fractions;
mod lazy_arrays;
mod long_chains;
mod model;
mod recursion;
mod strings;

use std::rc::Rc;
use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use budget::Budget;
use lazy_arrays::LazyArrays;
pub use model::{Interpretation, Model, Validity};

use crate::term::Domains;
use crate::{ArrayValue, Op, SortKind, Symbol, Term, Terms, Value, post_order};

/// How many steps an evaluator spends under binders.
const FUEL: u64 = 4_000_000;
/// How deep binders and definitions may nest.
const DEPTH: u32 = 256;

/// What an operator gives on some values.
enum Outcome {
    Value(Value),
    /// The standard leaves the result open, and the model chooses it.
    Unspecified,
}

/// A function, and values for its arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Call {
    symbol: Symbol,
    args: Vec<Value>,
}

/// What one evaluator leaves for the next, where several must share the limits.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    fuel: u64,
    budget: Budget,
}

impl Default for Allowance {
    fn default() -> Self {
        Self { fuel: FUEL, budget: Budget::default() }
    }
}

/// Evaluates terms under one model, and remembers the results.
pub struct Evaluator<'a> {
    terms: &'a Terms,
    model: &'a Model,
    /// For an open term, this is its value under the latest values of its variables.
    values: FxHashMap<Term, Option<Value>>,
    /// The stores whose values were dropped to save memory.
    forgotten: FxHashSet<Term>,
    /// For each body, its open terms in the order of evaluation.
    plans: FxHashMap<Term, Rc<[Term]>>,
    /// The symbols whose definitions are being evaluated.
    unfolding: FxHashSet<Symbol>,
    /// The calls of recursive functions that are settled, or are being settled.
    calls: FxHashMap<Call, Option<Value>>,
    /// The terms that lack a value only for want of a call's: one that is unspecified, or not yet settled.
    missed: FxHashMap<Term, Call>,
    /// Whether this evaluator settles recursive calls for another.
    is_unfolding: bool,
    lazy: LazyArrays,
    fuel: u64,
    depth: u32,
    budget: Budget,
    domains: Domains<'a>,
}

impl<'a> Evaluator<'a> {
    pub fn new(terms: &'a Terms, model: &'a Model) -> Self {
        Self {
            terms,
            model,
            values: FxHashMap::default(),
            forgotten: FxHashSet::default(),
            plans: FxHashMap::default(),
            unfolding: FxHashSet::default(),
            calls: FxHashMap::default(),
            missed: FxHashMap::default(),
            is_unfolding: false,
            lazy: LazyArrays::under(model),
            fuel: FUEL,
            depth: 0,
            budget: Budget::default(),
            domains: Domains::new(terms, &model.universe),
        }
    }

    /// Gives up at `deadline`.
    #[must_use]
    pub fn until(mut self, deadline: Option<Instant>) -> Self {
        self.budget.deadline = deadline;
        self
    }

    /// Gives up on quantifiers after this many steps under them.
    #[must_use]
    #[doc(hidden)]
    pub fn with_fuel(self, fuel: u64) -> Self {
        Self { fuel, ..self }
    }

    /// Runs `work` on what is left of `allowance`.
    pub(crate) fn spending<T>(mut self, allowance: &mut Allowance, work: impl FnOnce(&mut Self) -> T) -> T {
        Allowance { fuel: self.fuel, budget: self.budget } = *allowance;
        let result = work(&mut self);
        *allowance = Allowance { fuel: self.fuel, budget: self.budget };
        result
    }

    /// Whether some term has no value because it would pass the limits on evaluation.
    #[doc(hidden)]
    pub fn is_past_limits(&self) -> bool {
        self.budget.was_short
    }

    /// The value of a closed term, if it can be told.
    pub fn value(&mut self, root: Term) -> Option<Value> {
        if !self.terms.free(root).is_empty() {
            return None;
        }
        if !self.values.contains_key(&root) {
            let order = self.order(root, |term| !self.values.contains_key(&term));
            let links = self.links_in(&order);
            self.values.reserve(order.len() - links.len());
            for term in order {
                self.compute(term);
                self.forget_link_under(term, &links);
            }
        }
        self.known(root).cloned()
    }

    /// Whether all the assertions are true.
    pub fn check(&mut self, assertions: &[Term]) -> Validity {
        let mut verdict = Validity::Valid;
        for (position, &assertion) in assertions.iter().enumerate() {
            match self.value(assertion) {
                Some(Value::Bool(true)) => {}
                Some(_) => return Validity::Invalid(position),
                None => verdict = Validity::Undecided,
            }
        }
        verdict
    }

    /// The `wanted` terms under `root` and outside binders, children first.
    fn order(&self, root: Term, wanted: impl Fn(Term) -> bool) -> Vec<Term> {
        post_order([root], |term, children| {
            let wanted = wanted(term);
            if wanted && !self.terms.op(term).is_binder() {
                children.extend(self.terms.args(term));
            }
            wanted
        })
    }

    fn known(&self, term: Term) -> Option<&Value> {
        self.values.get(&term)?.as_ref()
    }

    fn all_known(&self, terms: &[Term]) -> Option<Vec<Value>> {
        terms.iter().map(|&term| self.known(term).cloned()).collect()
    }

    fn truth(&self, term: Term) -> Option<bool> {
        self.known(term)?.as_bool()
    }

    /// The value of `body` when `variables` have `values`.
    pub(crate) fn under(&mut self, body: Term, variables: &[Term], values: &[Value]) -> Option<Value> {
        if self.depth == DEPTH {
            return None;
        }
        self.depth += 1;
        let terms = self.terms;
        let is_open = |term| !terms.free(term).is_empty();
        let plan = self.plans.get(&body).cloned().unwrap_or_else(|| {
            let plan: Rc<[Term]> =
                self.order(body, |term| is_open(term) && !matches!(terms.op(term), Op::Bound(_))).into();
            for &closed in
                plan.iter().flat_map(|&term| terms.args(term)).chain([&body]).filter(|&&term| !is_open(term))
            {
                self.value(closed);
            }
            self.plans.insert(body, plan.clone());
            plan
        });
        self.values.extend(variables.iter().copied().zip(values.iter().cloned().map(Some)));
        plan.iter().for_each(|&term| self.compute(term));
        self.fuel = self.fuel.saturating_sub(plan.len() as u64 + 1);
        self.depth -= 1;
        self.known(body).cloned()
    }

    /// Evaluates a term whose arguments have been evaluated.
    fn compute(&mut self, term: Term) {
        self.budget.step(self.terms.args(term).len());
        let value = if self.budget.has_stopped {
            self.fuel = 0;
            None
        } else {
            self.pay_for_term(term).and_then(|()| self.meaning(term))
        };
        let value = value.or_else(|| self.model.facts.get(&term).cloned());
        if let Some(Value::Int(number)) = &value {
            self.fuel = self.fuel.saturating_sub(number.bits() >> 8);
        }
        let kept = value.filter(|value| self.budget.pay(value.own_weight()).is_some());
        self.values.insert(term, kept);
    }

    fn meaning(&mut self, term: Term) -> Option<Value> {
        let value = match self.terms.op(term) {
            Op::Apply(symbol)
                if self.terms.recursive_definition(symbol).is_some() && self.model.get(symbol).is_none() =>
            {
                let args = self.all_known(self.terms.args(term));
                args.and_then(|args| self.recursive_call(term, Call { symbol, args }))
            }
            Op::Apply(symbol) => self.apply(symbol, self.terms.args(term)),
            Op::Forall | Op::Exists => self.quantifier(term).map(Value::Bool),
            Op::Lambda => self.lambda(term),
            Op::ConstArray(sort) => {
                let indices = self.domains.of(self.terms.array_parts(sort)?.0);
                Some(Value::Array(ArrayValue::constant(
                    indices,
                    self.known(self.terms.args(term)[0])?.clone(),
                )))
            }
            Op::Select => self.operator(term).or_else(|| self.lazy_select(term)),
            Op::Eq | Op::Distinct if self.is_regex(self.terms.args(term)[0]) => self.compare_languages(term),
            Op::Eq | Op::Distinct => self.operator(term).or_else(|| self.lazy_comparison(term)),
            Op::String(_) | Op::Sequence(_) => self.theory_operator(term),
            _ => self.operator(term).or_else(|| self.theory_operator(term)),
        };
        if value.is_none() {
            self.note_missed(term);
        }
        value
    }

    fn is_regex(&self, term: Term) -> bool {
        self.terms.kind(self.terms.sort(term)) == SortKind::Regex
    }

    /// `=` or `distinct` on regular expressions.
    fn compare_languages(&mut self, term: Term) -> Option<Value> {
        let regexes = self.all_known(self.terms.args(term))?;
        let are_distinct = strings::are_distinct(&Vec::from_iter(&regexes), &mut self.budget)?;
        Some(Value::Bool(are_distinct == (self.terms.op(term) == Op::Distinct)))
    }

    fn note_missed(&mut self, term: Term) {
        self.lazy.are_present |= self.terms.op(term) == Op::Lambda;
        if let Some(symbol) = self.terms.unspecified(term)
            && let Some(args) = self.all_known(self.terms.args(term))
        {
            self.missed.entry(term).or_insert(Call { symbol, args });
        }
    }

    fn apply(&mut self, symbol: Symbol, args: &[Term]) -> Option<Value> {
        let args = self.all_known(args)?;
        let Some(interpretation) = self.model.get(symbol) else {
            return self.model.cells.get(&symbol)?.get(&args).cloned();
        };
        match interpretation {
            Interpretation::Value(value) => Some(value.clone()),
            // Its rows could tell apart two spellings of one language.
            Interpretation::Table(rows, _)
                if !rows.is_empty() && args.iter().any(|arg| arg.as_regex().is_some()) =>
            {
                None
            }
            Interpretation::Table(rows, default) => rows.get(&args).or(default.as_ref()).cloned(),
            Interpretation::Definition(variables, body) => {
                // A circular definition has no value.
                if !self.unfolding.insert(symbol) {
                    return None;
                }
                let value = self.under(*body, variables, &args);
                self.unfolding.remove(&symbol);
                value
            }
        }
    }

    /// The operators of numbers, floats, datatypes and strings, some of which are not specified everywhere.
    fn theory_operator(&mut self, term: Term) -> Option<Value> {
        let (terms, op, args) = (self.terms, self.terms.op(term), self.terms.args(term));
        let values: Vec<&Value> =
            args.iter().map(|arg| self.values.get(arg)?.as_ref()).collect::<Option<_>>()?;
        let is_float = |term| matches!(terms.kind(terms.sort(term)), SortKind::Float(..));
        let outcome = match (op, &values[..]) {
            (Op::Construct(own), _) => {
                let built = Value::datatype(terms.position(own), values.into_iter().cloned().collect());
                Outcome::Value(Some(built).filter(Value::is_within_limits)?)
            }
            (Op::Test(own), [Value::Datatype(value)]) => {
                Outcome::Value(Value::Bool(value.position() == terms.position(own)))
            }
            (Op::Field(own, field), [Value::Datatype(value)]) if value.position() == terms.position(own) => {
                Outcome::Value(value.fields()[field as usize].clone())
            }
            (Op::Field(..), _) => Outcome::Unspecified,
            (Op::String(op) | Op::Sequence(op), _) => strings::apply(op, &values, &mut self.budget)?,
            _ if is_float(term) || is_float(*args.last()?) => {
                let (operand, result) = (terms.kind(terms.sort(*args.last()?)), terms.kind(terms.sort(term)));
                match floats::apply(op, operand, result, &values)? {
                    Outcome::Unspecified if matches!(op, Op::FpMin | Op::FpMax) => {
                        return floats::zero_signed_as(&self.apply(terms.unspecified(term)?, args)?);
                    }
                    outcome => outcome,
                }
            }
            _ => arithmetic::apply(op, &values, &mut self.budget)?,
        };
        match outcome {
            Outcome::Value(value) => Some(value),
            Outcome::Unspecified => {
                self.budget.pay_for(args.iter().filter_map(|arg| self.values.get(arg)?.as_ref()))?;
                self.apply(terms.unspecified(term)?, args)
            }
        }
    }

    /// The operators of the core, of arrays and of bit-vectors.
    fn operator(&self, term: Term) -> Option<Value> {
        let (terms, op, args) = (self.terms, self.terms.op(term), self.terms.args(term));
        match op {
            Op::Literal(_) => return terms.value(term).cloned(),
            Op::And => {
                return any(args.iter().map(|&arg| self.truth(arg).map(|truth| !truth)))
                    .map(|any| Value::Bool(!any));
            }
            Op::Or => return any(args.iter().map(|&arg| self.truth(arg))).map(Value::Bool),
            Op::Implies => {
                return any([self.truth(args[0]).map(|truth| !truth), self.truth(args[1])]).map(Value::Bool);
            }
            Op::Ite => {
                let (then, otherwise) = (self.known(args[1]), self.known(args[2]));
                return match self.truth(args[0]) {
                    Some(true) => then.cloned(),
                    Some(false) => otherwise.cloned(),
                    None => then.filter(|_| then == otherwise).cloned(),
                };
            }
            Op::Eq if args[0] == args[1] => return Some(Value::Bool(true)),
            _ => {}
        }
        let values: SmallVec<[&Value; 3]> = args.iter().map(|&arg| self.known(arg)).collect::<Option<_>>()?;
        Some(match (op, &values[..]) {
            (Op::Not, [a]) => Value::Bool(!a.as_bool()?),
            (Op::Eq, [a, b]) => Value::Bool(a == b),
            (Op::Xor | Op::Distinct, [a, b]) => Value::Bool(a != b),
            (Op::Distinct, _) => Value::Bool(values.iter().collect::<FxHashSet<_>>().len() == values.len()),
            (Op::Select, [array, index]) => array.as_array()?.select(index).clone(),
            (Op::Store, &[array, index, element]) => {
                Value::Array(array.as_array()?.store(index.clone(), element.clone()))
            }
            (Op::Fp | Op::ToFloat(..), _) => Value::assemble_float(terms.kind(terms.sort(term)), &values)?,
            (_, [Value::BitVec(a)]) => bit_vectors::unary(op, a)?,
            (_, [Value::BitVec(a), Value::BitVec(b)]) => bit_vectors::binary(op, a, b)?,
            _ => return None,
        })
    }
}

/// Disjunction in three-valued logic.
fn any(truths: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(false);
    for truth in truths {
        match truth {
            Some(true) => return truth,
            Some(false) => {}
            None => result = None,
        }
    }
    result
}
