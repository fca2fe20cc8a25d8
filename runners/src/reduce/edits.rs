//! The steps of a reduction, the boldest first. Each gives a well-sorted script or none.

use std::ops::Range;

use caext_smtlib::{BigInt, Command, Domain, Op, Script, Sort, Term, Terms, Universe, Value};
use rustc_hash::FxHashSet;

use super::retype;

pub(super) enum Edit {
    /// Asks just this query, with no levels.
    OnlyQuery(usize),
    DropCommands(Vec<usize>),
    /// Replaces an assertion by these.
    Split(usize, Vec<Term>),
    /// Replaces each of these stores by the array under it.
    DropStores(FxHashSet<Term>),
    Retype(retype::Retype),
    Replace(Term, Replacement),
}

#[derive(Clone, Copy)]
pub(super) enum Replacement {
    Term(Term),
    /// The n-th value of its sort.
    Value(u64),
    Constant,
    WithoutArgument(usize),
    /// A number without its last digit, without its fraction, or without its sign.
    Shortened,
    Truncated,
    Unsigned,
    /// The body of a `lambda` at the index that is read.
    Instantiated,
    /// A constant array in place of a `lambda` that ignores its variable.
    ConstantArray,
}

pub(super) const PASSES: [fn(&Script) -> Vec<Edit>; 8] =
    [queries, commands, retype::edits, stores, conjuncts, subterms, constants, numbers];

/// Halves of `0..count`, then quarters, and so on down to single items.
fn chunks(count: usize) -> impl Iterator<Item = Range<usize>> {
    let sizes = std::iter::successors(Some(count.div_ceil(2).max(1)), |&size| (size > 1).then_some(size / 2));
    sizes.flat_map(move |size| (0..count).step_by(size).map(move |start| start..count.min(start + size)))
}

fn queries(script: &Script) -> Vec<Edit> {
    (0..script.commands.iter().filter(|command| matches!(command, Command::CheckSat(_))).count())
        .map(Edit::OnlyQuery)
        .collect()
}

fn commands(script: &Script) -> Vec<Edit> {
    let positions = |wanted: fn(&Command) -> bool| {
        (0..script.commands.len()).filter(|&n| wanted(&script.commands[n])).collect::<Vec<_>>()
    };
    let droppable = positions(|command| !matches!(command, Command::Declare(_) | Command::Define));
    let mut edits: Vec<Edit> =
        chunks(droppable.len()).map(|range| Edit::DropCommands(droppable[range].to_vec())).collect();
    let levels = positions(|command| matches!(command, Command::Push(_) | Command::Pop(_)));
    edits.extend(levels.windows(2).map(|pair| Edit::DropCommands(pair.to_vec())));
    edits
}

pub(super) fn stores_in(script: &Script) -> Vec<Term> {
    script
        .terms
        .subterms(&script.roots())
        .into_iter()
        .filter(|&term| script.terms.op(term) == Op::Store)
        .collect()
}

fn stores(script: &Script) -> Vec<Edit> {
    let all = stores_in(script);
    chunks(all.len()).map(|range| Edit::DropStores(all[range].iter().copied().collect())).collect()
}

fn conjuncts(script: &Script) -> Vec<Edit> {
    let split = |(position, command): (usize, &Command)| match *command {
        Command::Assert(formula, _) if script.terms.op(formula) == Op::And => {
            Some((position, script.terms.args(formula)))
        }
        _ => None,
    };
    let halves = |(position, parts): (usize, &[Term])| {
        chunks(parts.len())
            .take(6)
            .map(|range| Edit::Split(position, parts[range].to_vec()))
            .collect::<Vec<_>>()
    };
    script.commands.iter().enumerate().filter_map(split).flat_map(halves).collect()
}

/// From the top down: a part of the term, a value, a new constant, or one argument fewer.
fn subterms(script: &Script) -> Vec<Edit> {
    let terms = &script.terms;
    let mut edits = Vec::new();
    for term in terms.subterms(&script.roots()).into_iter().rev().filter(|&term| !terms.args(term).is_empty())
    {
        let args = terms.args(term);
        let below = args.iter().chain(args.iter().flat_map(|&arg| terms.args(arg))).copied();
        let fits = |&part: &Term| {
            terms.sort(part) == terms.sort(term)
                && terms.free(part).iter().all(|variable| terms.free(term).contains(variable))
        };
        let mut options: Vec<Replacement> = below.filter(fits).take(6).map(Replacement::Term).collect();
        options.extend([Replacement::Value(0), Replacement::Value(1), Replacement::Constant]);
        match terms.op(term) {
            Op::Select if terms.op(args[0]) == Op::Lambda => options.push(Replacement::Instantiated),
            Op::Lambda if !terms.free(args[1]).contains(&args[0]) => options.push(Replacement::ConstantArray),
            _ => {}
        }
        if args.len() > 2
            && matches!(terms.op(term), Op::And | Op::Or | Op::Distinct | Op::Add | Op::Forall | Op::Exists)
        {
            options.extend((0..args.len()).map(Replacement::WithoutArgument));
        }
        edits.extend(options.into_iter().map(|option| Edit::Replace(term, option)));
    }
    edits
}

/// Each constant becomes what it is equated with, a value, or another constant.
fn constants(script: &Script) -> Vec<Edit> {
    const MOST_MERGED: usize = 6;
    let terms = &script.terms;
    let all = script.terms.subterms(&script.roots());
    let mut edits = Vec::new();
    for sides in all
        .iter()
        .filter(|&&term| terms.op(term) == Op::Eq && terms.free(term).is_empty() && !terms.has_binder(term))
        .map(|&term| terms.args(term))
    {
        let solved =
            [(sides[0], sides[1]), (sides[1], sides[0])].into_iter().filter(|pair| terms.is_constant(pair.0));
        edits.extend(solved.map(|(constant, other)| Edit::Replace(constant, Replacement::Term(other))));
    }
    let leaves: Vec<Term> =
        all.into_iter().filter(|&term| terms.args(term).is_empty() && terms.free(term).is_empty()).collect();
    for &leaf in leaves.iter().rev() {
        let others = leaves
            .iter()
            .filter(|&&other| other != leaf && terms.sort(other) == terms.sort(leaf))
            .take(MOST_MERGED);
        let options = [Replacement::Value(0), Replacement::Value(1)]
            .into_iter()
            .chain(others.map(|&other| Replacement::Term(other)));
        edits.extend(options.map(|option| Edit::Replace(leaf, option)));
    }
    edits
}

fn numbers(script: &Script) -> Vec<Edit> {
    let terms = &script.terms;
    let is_number = |&term: &Term| terms.value(term).and_then(Value::as_number).is_some();
    let simpler = |term| {
        [Replacement::Unsigned, Replacement::Truncated, Replacement::Shortened]
            .map(|option| Edit::Replace(term, option))
    };
    terms.subterms(&script.roots()).into_iter().filter(is_number).flat_map(simpler).collect()
}

impl Edit {
    pub fn apply(&self, script: &Script) -> Option<Script> {
        let mut script = script.clone();
        match self {
            Self::OnlyQuery(number) => {
                let query = script.queries().nth(*number)?;
                script.commands.retain(|command| matches!(command, Command::SetLogic(_)));
                script.commands.truncate(1);
                script.commands.extend(
                    query
                        .assertions
                        .into_iter()
                        .map(|formula| Command::Assert(formula, None))
                        .chain([Command::CheckSat(Vec::new())]),
                );
            }
            Self::DropCommands(positions) => {
                let mut numbers = 0..;
                script.commands.retain(|_| {
                    numbers.next().is_some_and(|number| positions.binary_search(&number).is_err())
                });
            }
            Self::Split(position, parts) => {
                script.commands[*position] = Command::Assert(script.terms.and(parts), None)
            }
            Self::DropStores(stores) => {
                script.rebuild(
                    |terms, term, args| {
                        if stores.contains(&term) { args[0] } else { terms.with_args(term, args) }
                    },
                )
            }
            Self::Retype(retype) => retype::apply(&mut script, retype)?,
            &Self::Replace(target, replacement) => {
                let new = replacement.for_term(&mut script.terms, target)?;
                script.rebuild(
                    |terms, term, args| if term == target { new } else { terms.with_args(term, args) },
                );
            }
        }
        Some(script)
    }
}

impl Replacement {
    fn for_term(self, terms: &mut Terms, target: Term) -> Option<Term> {
        let sort = terms.sort(target);
        match self {
            Self::Term(term) => Some(term),
            Self::Constant => Some(terms.declare("x", sort)),
            Self::Value(position) => nth_value(terms, sort, position),
            Self::Shortened | Self::Truncated | Self::Unsigned => {
                let number = terms.value(target)?.as_number()?;
                let simpler = match self {
                    Self::Shortened => (number / BigInt::from(10)).trunc(),
                    Self::Truncated => number.trunc(),
                    _ => number.clone().max(-number),
                };
                let value =
                    if sort == Sort::INT { Value::Int(simpler.to_integer()) } else { Value::real(simpler) };
                Some(terms.literal(sort, &value)).filter(|&new| new != target)
            }
            Self::Instantiated => {
                let &[lambda, index] = terms.args(target) else { return None };
                let &[variable, body] = terms.args(lambda) else { return None };
                Some(terms.instantiate(body, &[variable], &[index]))
            }
            Self::ConstantArray => terms.try_make(Op::ConstArray(sort), &[terms.args(target)[1]]).ok(),
            Self::WithoutArgument(position) => {
                let mut args = terms.args(target).to_vec();
                args.remove(position);
                terms.try_make(terms.op(target), &args).ok().filter(|&shorter| {
                    terms.free(shorter).iter().all(|variable| terms.free(target).contains(variable))
                })
            }
        }
    }
}

/// The value at `position`, unless the sort's values cannot be written.
pub(super) fn nth_value(terms: &mut Terms, sort: Sort, position: u64) -> Option<Term> {
    terms
        .is_built_in(sort)
        .then(|| terms.literal(sort, &Domain::new(terms, sort, &Universe::new()).nth(position)))
}
