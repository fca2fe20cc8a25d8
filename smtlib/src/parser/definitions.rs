//! Definitions with parameters, and their expansion.
//!
//! A definition's body keeps its calls of other definitions, so that reading a chain of them is linear.
//! A call is expanded when a command needs it, once for each list of arguments.

use std::hash::BuildHasher;
use std::time::Instant;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{Args, Op, SortError, Symbol, Term, Terms, limits};

/// An expansion that makes more terms than this is first tried without making any.
const TERMS_BEFORE_A_TRIAL: usize = 200_000;

/// Where an expansion finds an argument.
#[derive(Clone, Copy)]
enum Slot {
    Closed(Term),
    /// A position among the call's arguments, which are followed by the results of the steps.
    Local(usize),
}

/// A subterm of a body that has to be made again for each call.
struct Step {
    op: Op,
    args: SmallVec<[Slot; 3]>,
    /// The definition that it calls, if it is a call.
    callee: Option<usize>,
}

struct Definition {
    parameters: Vec<Term>,
    body: Term,
    steps: Vec<Step>,
    result: Slot,
    /// The most terms that a call can make.
    cost: u64,
}

/// Why an expansion stopped.
pub(super) enum Stop {
    OutOfTime,
    Refused(SortError),
    /// It has made as many terms as it was allowed.
    Paused,
}

#[derive(Default)]
pub(super) struct Definitions {
    all: Vec<Definition>,
    numbers: FxHashMap<Symbol, usize>,
    expanded: FxHashMap<(usize, Args), Term>,
}

impl Definitions {
    /// Makes `symbol` stand for `body` over `parameters`.
    pub fn add(&mut self, terms: &Terms, symbol: Symbol, parameters: &[Term], body: Term) {
        let mut slots: FxHashMap<Term, usize> = parameters.iter().copied().zip(0..).collect();
        let open =
            terms.reachable(&[body], |term| !terms.free(term).is_empty() && !slots.contains_key(&term));
        slots.extend(open.iter().copied().zip(parameters.len()..));
        let slot = |term: &Term| slots.get(term).map_or(Slot::Closed(*term), |&at| Slot::Local(at));

        let mut steps = Vec::new();
        let mut cost = 0u64;
        for term in open {
            let callee = match terms.op(term) {
                Op::Apply(symbol) => self.numbers.get(&symbol).copied(),
                _ => None,
            };
            cost = cost.saturating_add(callee.map_or(0, |number| self.all[number].cost)).saturating_add(1);
            steps.push(Step {
                op: terms.op(term),
                args: terms.args(term).iter().map(slot).collect(),
                callee,
            });
        }
        self.numbers.insert(symbol, self.all.len());
        self.all.push(Definition { parameters: parameters.to_vec(), body, steps, result: slot(&body), cost });
    }

    /// A new copy of the body of `symbol`, which must hold no calls, with `args` for its parameters.
    pub fn instantiate(&self, terms: &mut Terms, symbol: Symbol, args: &[Term]) -> Term {
        let definition = &self.all[self.numbers[&symbol]];
        terms.instantiate(definition.body, &definition.parameters, args)
    }

    /// The body of `symbol` with `args` for its parameters, and with every call in it expanded.
    pub fn expand(
        &mut self,
        terms: &mut Terms,
        symbol: Symbol,
        args: &[Term],
        deadline: Option<Instant>,
    ) -> Result<Term, Stop> {
        let number = self.numbers[&symbol];
        let may_be_huge = self.all[number].cost > limits::TERMS as u64;
        let pause_at = may_be_huge.then(|| terms.count() + TERMS_BEFORE_A_TRIAL);
        let mut builder = Builder { terms, expanded: &mut self.expanded, pause_at };
        match unfold(&self.all, &mut builder, number, args, deadline) {
            Err(Stop::Paused) => {}
            outcome => return outcome,
        }
        let mut trial = Trial::default();
        let hashes: Vec<u64> = args.iter().map(|&arg| trial.closed(arg)).collect();
        unfold(&self.all, &mut trial, number, &hashes, deadline)?;
        builder.pause_at = None;
        unfold(&self.all, &mut builder, number, args, deadline)
    }
}

/// What an expansion makes of each subterm.
trait Expansion {
    type Node: Copy;

    fn closed(&mut self, term: Term) -> Self::Node;

    fn build(&mut self, op: Op, args: &[Self::Node]) -> Result<Self::Node, Stop>;

    /// The result of an earlier call with these arguments.
    fn recall(&self, number: usize, definition: &Definition, args: &[Self::Node]) -> Option<Self::Node>;

    fn remember(&mut self, number: usize, definition: &Definition, args: &[Self::Node], result: Self::Node);
}

/// A call that is being expanded.
#[derive(Clone, Copy)]
struct Frame {
    number: usize,
    /// Where its arguments start on the stack of nodes.
    base: usize,
}

/// Expands a call with a stack of its own, since definitions can call each other to any depth.
fn unfold<E: Expansion>(
    all: &[Definition],
    expansion: &mut E,
    number: usize,
    args: &[E::Node],
    deadline: Option<Instant>,
) -> Result<E::Node, Stop> {
    if let Some(known) = expansion.recall(number, &all[number], args) {
        return Ok(known);
    }
    let mut nodes = args.to_vec();
    let mut frames = vec![Frame { number, base: 0 }];
    let mut ticks = 0u64;
    while let Some(&Frame { number, base }) = frames.last() {
        ticks += 1;
        if ticks.is_multiple_of(4096) && deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Stop::OutOfTime);
        }
        let definition = &all[number];
        let mut fetch = |slot: &Slot| match *slot {
            Slot::Closed(term) => expansion.closed(term),
            Slot::Local(at) => nodes[base + at],
        };
        let Some(step) = definition.steps.get(nodes.len() - base - definition.parameters.len()) else {
            let result = fetch(&definition.result);
            expansion.remember(number, definition, &nodes[base..base + definition.parameters.len()], result);
            frames.pop();
            nodes.truncate(base);
            nodes.push(result);
            continue;
        };
        let args: SmallVec<[E::Node; 4]> = step.args.iter().map(fetch).collect();
        match step.callee {
            None => nodes.push(expansion.build(step.op, &args)?),
            Some(callee) => match expansion.recall(callee, &all[callee], &args) {
                Some(known) => nodes.push(known),
                None => {
                    frames.push(Frame { number: callee, base: nodes.len() });
                    nodes.extend(args);
                }
            },
        }
    }
    Ok(nodes[0])
}

/// The expansion that makes terms.
struct Builder<'a> {
    terms: &'a mut Terms,
    expanded: &'a mut FxHashMap<(usize, Args), Term>,
    pause_at: Option<usize>,
}

impl Expansion for Builder<'_> {
    type Node = Term;

    fn closed(&mut self, term: Term) -> Term {
        term
    }

    fn build(&mut self, op: Op, args: &[Term]) -> Result<Term, Stop> {
        SortError::within("terms", self.terms.count(), limits::TERMS).map_err(Stop::Refused)?;
        if self.pause_at.is_some_and(|count| self.terms.count() > count) {
            return Err(Stop::Paused);
        }
        match op {
            // Each call gets binders of its own, so that none captures a variable of the arguments.
            Op::Bound(variable) => Ok(self.terms.copy_of(variable)),
            op => self.terms.try_make(op, args).map_err(Stop::Refused),
        }
    }

    fn recall(&self, number: usize, _: &Definition, args: &[Term]) -> Option<Term> {
        self.expanded.get(&(number, args.into())).copied()
    }

    fn remember(&mut self, number: usize, _: &Definition, args: &[Term], result: Term) {
        self.expanded.insert((number, args.into()), result);
    }
}

/// The expansion that only hashes terms, and estimates how many differ from a sample of the hashes.
/// It passes the limit in a fraction of the time and memory that making the terms takes.
#[derive(Default)]
struct Trial {
    sample: FxHashSet<u64>,
    calls: FxHashMap<u64, u64>,
}

impl Trial {
    /// One term in this many is sampled, which at the limit is right to within half a percent.
    const SAMPLING: u64 = 256;
    /// A call that is cheaper than this is expanded again rather than remembered.
    const WORTH_REMEMBERING: u64 = 256;
    /// The estimate must pass the limit by 3%. Closer than that, the real expansion decides.
    const MOST_SAMPLED: usize = limits::TERMS / 100 * 103 / Self::SAMPLING as usize;

    /// A hash whose bits are all mixed, since the sample is chosen by the low ones.
    fn hash(value: impl std::hash::Hash) -> u64 {
        let hash = FxBuildHasher.hash_one(value);
        let hash = (hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        hash ^ hash >> 29
    }
}

impl Expansion for Trial {
    type Node = u64;

    fn closed(&mut self, term: Term) -> u64 {
        Self::hash(term)
    }

    fn build(&mut self, op: Op, args: &[u64]) -> Result<u64, Stop> {
        let hash = Self::hash((op, args));
        if hash.is_multiple_of(Self::SAMPLING)
            && self.sample.insert(hash)
            && self.sample.len() > Self::MOST_SAMPLED
        {
            return Err(Stop::Refused(SortError::past_limit(format!(
                "more terms than the limit of {}, with definitions expanded",
                limits::TERMS
            ))));
        }
        Ok(hash)
    }

    fn recall(&self, number: usize, definition: &Definition, args: &[u64]) -> Option<u64> {
        if definition.cost < Self::WORTH_REMEMBERING {
            return None;
        }
        self.calls.get(&Self::hash((number, args))).copied()
    }

    fn remember(&mut self, number: usize, definition: &Definition, args: &[u64], result: u64) {
        if definition.cost >= Self::WORTH_REMEMBERING {
            self.calls.insert(Self::hash((number, args)), result);
        }
    }
}
