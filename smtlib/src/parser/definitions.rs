//! Definitions with parameters, and their expansion.
//!
//! A definition's body keeps its calls of other definitions, so that reading a chain of them is linear.
//! A call is expanded when a command needs it, once for each list of arguments. Expansion is counted, and
//! may take a fixed number of steps more than a script needs that enters each definition a few times per call.

use std::time::Instant;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Args, Op, SortError, Symbol, Term, Terms, limits};

/// How many arguments count as one step.
const ARGUMENTS_PER_STEP: usize = 4;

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
}

/// Why an expansion stopped.
pub(super) enum Stop {
    OutOfTime,
    Refused(SortError),
}

#[derive(Default)]
pub(super) struct Definitions {
    all: Vec<Definition>,
    numbers: FxHashMap<Symbol, usize>,
    expanded: FxHashMap<(usize, Args), Term>,
    /// The steps that it takes to expand each definition once.
    size: u64,
    /// The steps that all expansions have taken beyond their own share.
    excess: u64,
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
        for term in open {
            let callee = match terms.op(term) {
                Op::Apply(symbol) => self.numbers.get(&symbol).copied(),
                _ => None,
            };
            self.size += steps_for(terms.args(term).len());
            steps.push(Step {
                op: terms.op(term),
                args: terms.args(term).iter().map(slot).collect(),
                callee,
            });
        }
        self.numbers.insert(symbol, self.all.len());
        self.all.push(Definition { parameters: parameters.to_vec(), body, steps, result: slot(&body) });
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
        let share = self.size.saturating_mul(limits::EXPANSIONS_PER_CALL);
        let allowed = share + limits::EXPANSION_STEPS.saturating_sub(self.excess);
        let mut taken = 0;
        let mut next_look = 0;
        let term = self.unfold(terms, self.numbers[&symbol], args, |arguments| {
            taken += steps_for(arguments);
            if taken > allowed {
                let message =
                    format!("more than {allowed} steps, which is the limit with definitions expanded");
                return Err(Stop::Refused(SortError::past_limit(message)));
            }
            if taken > next_look {
                next_look = taken + 4096;
                if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                    return Err(Stop::OutOfTime);
                }
            }
            Ok(())
        });
        self.excess += taken.saturating_sub(share);
        term
    }

    /// Expands a call with a stack of its own, since definitions can call each other to any depth. `count` is
    /// told of each step, with its number of arguments.
    fn unfold(
        &mut self,
        terms: &mut Terms,
        number: usize,
        args: &[Term],
        mut count: impl FnMut(usize) -> Result<(), Stop>,
    ) -> Result<Term, Stop> {
        if let Some(&known) = self.expanded.get(&(number, args.into())) {
            return Ok(known);
        }
        let mut nodes = args.to_vec();
        let mut frames = vec![Frame { number, base: 0 }];
        while let Some(&Frame { number, base }) = frames.last() {
            let definition = &self.all[number];
            let arity = definition.parameters.len();
            let fetch = |slot: &Slot| match *slot {
                Slot::Closed(term) => term,
                Slot::Local(at) => nodes[base + at],
            };
            let Some(step) = definition.steps.get(nodes.len() - base - arity) else {
                let result = fetch(&definition.result);
                self.expanded.insert((number, nodes[base..base + arity].into()), result);
                frames.pop();
                nodes.truncate(base);
                nodes.push(result);
                continue;
            };
            count(step.args.len())?;
            let args: Args = step.args.iter().map(fetch).collect();
            let Some(callee) = step.callee else {
                nodes.push(build(terms, step.op, &args).map_err(Stop::Refused)?);
                continue;
            };
            let call = (callee, args);
            if let Some(&known) = self.expanded.get(&call) {
                nodes.push(known);
            } else {
                frames.push(Frame { number: callee, base: nodes.len() });
                nodes.extend(call.1);
            }
        }
        Ok(nodes[0])
    }
}

/// A call that is being expanded.
#[derive(Clone, Copy)]
struct Frame {
    number: usize,
    /// Where its arguments start on the stack of nodes.
    base: usize,
}

fn steps_for(arguments: usize) -> u64 {
    1 + (arguments / ARGUMENTS_PER_STEP) as u64
}

fn build(terms: &mut Terms, op: Op, args: &[Term]) -> Result<Term, SortError> {
    terms.check_size()?;
    match op {
        // Each call gets binders of its own, so that none captures a variable of the arguments.
        Op::Bound(variable) => Ok(terms.copy_of(variable)),
        op => terms.try_make(op, args),
    }
}
