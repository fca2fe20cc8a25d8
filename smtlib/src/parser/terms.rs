//! Reads terms of any depth, with a stack of tasks in place of recursion.

use std::time::Instant;

use rustc_hash::FxHashMap;

use super::{Function, Parser, bindings, built_in, expect_sort, list, located, symbol};
use crate::sexp::Sexp;
use crate::{Error, ErrorKind, Op, SortError, Term, Terms, limits};

enum Task<'a> {
    Read(Sexp<'a>),
    /// Applies `head` to the last `count` results.
    Apply {
        whole: Sexp<'a>,
        head: Sexp<'a>,
        count: usize,
    },
    /// Gives the last results these names.
    Bind(Vec<&'a str>),
    /// Drops this many local names.
    Unbind(usize),
    /// Closes a binder over the last `count` results.
    Quantify {
        whole: Sexp<'a>,
        op: Op,
        count: usize,
    },
    Annotate(Sexp<'a>),
}

/// The names given by `let` and by binders, with what each hides.
#[derive(Default)]
struct Locals<'a> {
    terms: FxHashMap<&'a str, Term>,
    hidden: Vec<(&'a str, Option<Term>)>,
}

impl<'a> Locals<'a> {
    fn bind(&mut self, name: &'a str, term: Term) {
        self.hidden.push((name, self.terms.insert(name, term)));
    }

    fn unbind(&mut self, count: usize) {
        for (name, hidden) in self.hidden.drain(self.hidden.len() - count..) {
            match hidden {
                Some(term) => self.terms.insert(name, term),
                None => self.terms.remove(name),
            };
        }
    }
}

impl Parser {
    /// Reads a term.
    pub fn term(&mut self, terms: &mut Terms, sexp: Sexp) -> Result<Term, Error> {
        self.term_under(terms, sexp, &[])
    }

    pub(super) fn term_under<'a>(
        &mut self,
        terms: &mut Terms,
        root: Sexp<'a>,
        variables: &[(&'a str, Term)],
    ) -> Result<Term, Error> {
        let mut locals = Locals::default();
        variables.iter().for_each(|&(name, term)| locals.bind(name, term));
        let (mut tasks, mut results) = (vec![Task::Read(root)], Vec::new());
        let mut next_check = 0;
        while let Some(task) = tasks.pop() {
            if terms.count() >= next_check {
                self.check_limits(terms, root)?;
                next_check = terms.count() + 4096;
            }
            match task {
                Task::Read(sexp) if !sexp.is_list() => results.push(match sexp.symbol() {
                    Some(name) if let Some(&term) = locals.terms.get(name) => term,
                    Some(_) => self.apply(terms, sexp, sexp, &[])?,
                    None => built_in::literal(terms, sexp)?,
                }),
                Task::Read(sexp) => self.plan(terms, sexp, &mut tasks, &mut results)?,
                Task::Apply { whole, head, count } => {
                    let from = results.len() - count;
                    let term = self.apply(terms, whole, head, &results[from..])?;
                    results.truncate(from);
                    results.push(term);
                }
                Task::Bind(names) => {
                    let values = results.drain(results.len() - names.len()..);
                    names.into_iter().zip(values).for_each(|(name, term)| locals.bind(name, term));
                }
                Task::Unbind(count) => locals.unbind(count),
                Task::Quantify { whole, op, count } => {
                    let args = results.split_off(results.len() - count);
                    results.push(located(whole, terms.try_make(op, &args))?);
                }
                Task::Annotate(sexp) => self.annotate(terms, sexp, results[results.len() - 1])?,
            }
        }
        Ok(results[0])
    }

    fn check_limits(&self, terms: &Terms, sexp: Sexp) -> Result<(), Error> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Error { kind: ErrorKind::Timeout, span: sexp.span(), message: "out of time".into() });
        }
        located(sexp, SortError::within("terms", terms.count(), limits::TERMS))
    }

    /// Pushes the tasks that read the list `sexp`.
    fn plan<'a>(
        &mut self,
        terms: &mut Terms,
        sexp: Sexp<'a>,
        tasks: &mut Vec<Task<'a>>,
        results: &mut Vec<Term>,
    ) -> Result<(), Error> {
        match (sexp.head(), &sexp.items()[..]) {
            (Some("let"), &[_, pairs, body]) => {
                let (names, values): (Vec<_>, Vec<_>) =
                    bindings(&list(pairs)?, "(name term)")?.into_iter().unzip();
                tasks.extend([Task::Unbind(names.len()), Task::Read(body), Task::Bind(names)]);
                tasks.extend(values.into_iter().rev().map(Task::Read));
            }
            (Some("lambda"), _) if !self.lambdas => return Err(Error::unsupported(sexp.span(), "`lambda`")),
            (Some("match"), _) => return Err(Error::unsupported(sexp.span(), "`match`")),
            (Some(binder @ ("forall" | "exists" | "lambda")), &[_, pairs, body]) => {
                let op =
                    [Op::Forall, Op::Exists].into_iter().find(|op| op.name() == binder).unwrap_or(Op::Lambda);
                let (names, variables): (Vec<_>, Vec<_>) =
                    self.variables(terms, &list(pairs)?)?.into_iter().unzip();
                // One copy for `Bind` to take, and one for `Quantify`.
                results.extend(variables.repeat(2));
                tasks.push(Task::Quantify { whole: sexp, op, count: names.len() + 1 });
                tasks.extend([Task::Unbind(names.len()), Task::Read(body), Task::Bind(names)]);
            }
            (Some(binder @ ("let" | "forall" | "exists" | "lambda")), _) => {
                return Err(sexp.error(format!("expected `({binder} (bindings...) term)`")));
            }
            (Some("!"), &[_, term, ..]) => tasks.extend([Task::Annotate(sexp), Task::Read(term)]),
            (Some("as"), &[_, name, _]) if !name.is_list() => {
                tasks.extend([Task::Annotate(sexp), Task::Read(name)])
            }
            (Some("_"), _) => tasks.push(Task::Apply { whole: sexp, head: sexp, count: 0 }),
            (_, [head, args @ ..]) => {
                tasks.push(Task::Apply { whole: sexp, head: *head, count: args.len() });
                tasks.extend(args.iter().rev().copied().map(Task::Read));
            }
            (_, []) => return Err(sexp.error("expected a term, found `()`")),
        }
        Ok(())
    }

    /// Checks the sort that `as` gives, or records the names that `!` gives.
    fn annotate(&mut self, terms: &mut Terms, sexp: Sexp, term: Term) -> Result<(), Error> {
        let items = sexp.items();
        if sexp.head() == Some("as") {
            let sort = self.sort(terms, items[2])?;
            return expect_sort(terms, sexp, term, sort).map(drop);
        }
        for pair in items[2..].windows(2).filter(|pair| pair[0].text() == ":named") {
            if !terms.free(term).is_empty() {
                return Err(pair[1].error("a named term must not hold bound variables"));
            }
            let name = self.new_name(pair[1])?;
            self.scope.add_function(name, Function::Named(term));
        }
        Ok(())
    }

    fn apply(&mut self, terms: &mut Terms, whole: Sexp, head: Sexp, args: &[Term]) -> Result<Term, Error> {
        match (head.head(), &head.items()[..]) {
            (Some("_"), &[_, name, function]) if self.lambdas && name.text() == "as-array" => {
                let parameter = match self.scope.function(symbol(function)?) {
                    Some(Function::Defined(parameters, _)) if parameters.len() == 1 => parameters[0],
                    _ => return Err(function.error("`as-array` needs a defined function of one argument")),
                };
                let index = terms.bound("i", terms.sort(parameter));
                let body = self.apply(terms, whole, function, &[index])?;
                located(whole, terms.try_make(Op::Lambda, &[index, body]))
            }
            (Some("_"), [_, name, indices @ ..]) => {
                built_in::indexed(terms, whole, symbol(*name)?, indices, args)
            }
            (Some("as"), &[_, name, sort]) if !name.is_list() => {
                let sort = self.sort(terms, sort)?;
                if name.symbol() == Some("const") {
                    return located(whole, terms.try_make(Op::ConstArray(sort), args));
                }
                let term = self.apply(terms, whole, name, args)?;
                expect_sort(terms, whole, term, sort)
            }
            _ => {
                let name = symbol(head)?;
                match self.scope.function(name) {
                    Some(&Function::Declared(symbol)) => {
                        located(whole, terms.try_make(Op::Apply(symbol), args))
                    }
                    Some(Function::Defined(parameters, body)) => {
                        expand(terms, whole, name, (parameters, *body), args)
                    }
                    Some(&Function::Named(term)) => expand(terms, whole, name, (&[], term), args),
                    None => built_in::apply(terms, whole, head, name, args),
                }
            }
        }
    }
}

/// The body of a definition, with `args` for its parameters.
fn expand(
    terms: &mut Terms,
    whole: Sexp,
    name: &str,
    definition: (&[Term], Term),
    args: &[Term],
) -> Result<Term, Error> {
    let (parameters, body) = definition;
    let sorts = |list: &[Term]| list.iter().map(|&term| terms.sort(term)).collect::<Vec<_>>();
    if sorts(parameters) != sorts(args) {
        let [expected, given] = [parameters, args]
            .map(|list| sorts(list).iter().map(|&sort| terms.sort_text(sort)).collect::<Vec<_>>().join(" "));
        return Err(whole.error(format!("`{name}` expects ({expected}), but is given ({given})")));
    }
    let term = if args.is_empty() { body } else { terms.instantiate(body, parameters, args) };
    located(whole, terms.check_limits(term)).map(|()| term)
}
