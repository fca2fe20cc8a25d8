//! Reads terms of any depth, with a stack of tasks in place of recursion.

use std::time::Instant;

use rustc_hash::FxHashMap;

use super::patterns::Case;
use super::{Function, Parser, Tolerance, bindings, built_in, foreign_names, list, located};
use crate::sexp::Sexp;
use crate::{Constructor, Error, Op, Sort, Term, Terms};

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
    /// Reads the cases of a `match` on the last result.
    Cases {
        whole: Sexp<'a>,
        cases: Sexp<'a>,
    },
    /// Gives these names to these terms.
    Name(Vec<(&'a str, Term)>),
    /// Closes a `match` over the last results, which are the bodies of its cases.
    Match {
        whole: Sexp<'a>,
        subject: Term,
        constructors: Vec<Option<Constructor>>,
    },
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
        for (name, hidden) in self.hidden.drain(self.hidden.len() - count..).rev() {
            match hidden {
                Some(term) => self.terms.insert(name, term),
                None => self.terms.remove(name),
            };
        }
    }
}

/// The name in the head of an application, which is `name` or `(as name sort)`.
fn applied_name(head: Sexp<'_>) -> Option<&str> {
    if head.head() == Some("as") { head.items().get(1)?.symbol() } else { head.symbol() }
}

impl Parser {
    /// Reads a term whose sort is understood.
    pub fn term(&mut self, terms: &mut Terms, sexp: Sexp) -> Result<Term, Error> {
        let term = self.term_under(terms, sexp, &[])?;
        if self.foreign.holds(terms, term) {
            let what = format!("`{}` is outside the supported theories", sexp.excerpt());
            return Err(Error::unsupported(sexp.span(), what));
        }
        Ok(self.foreign.seal(terms, term))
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
                    None if let Some(string) = self.string_literal(terms, sexp) => string,
                    None if self.tolerance > Tolerance::Nothing
                        && built_in::is_foreign_literal(sexp.text()) =>
                    {
                        self.foreign.apply(terms, sexp.text(), &[])
                    }
                    None => built_in::literal(terms, sexp)?,
                }),
                Task::Read(sexp) if self.is_foreign_form(sexp) => {
                    results.push(self.foreign_form(terms, sexp, |name| locals.terms.get(name).copied()));
                }
                Task::Read(sexp) => self.plan(terms, sexp, &locals, &mut tasks, &mut results)?,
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
                Task::Name(pairs) => pairs.into_iter().for_each(|(name, term)| locals.bind(name, term)),
                Task::Cases { whole, cases } => {
                    let subject = results.remove(results.len() - 1);
                    if self.foreign.holds(terms, subject) {
                        results.push(self.foreign_form(terms, whole, |name| locals.terms.get(name).copied()));
                    } else {
                        self.plan_cases(terms, whole, subject, cases, &mut tasks)?;
                    }
                }
                Task::Match { whole, subject, constructors } => {
                    let bodies = results.split_off(results.len() - constructors.len());
                    results.push(self.choose_case(terms, whole, subject, &constructors, &bodies)?);
                }
                Task::Unbind(count) => locals.unbind(count),
                Task::Quantify { whole, op, count } => {
                    let args = results.split_off(results.len() - count);
                    results.push(self.bind(terms, whole, op, args)?);
                }
                Task::Annotate(sexp) => {
                    let last = results.len() - 1;
                    results[last] = self.annotate(terms, sexp, results[last])?;
                }
            }
        }
        Ok(results[0])
    }

    /// Whether this is, or applies, a binder that is not understood.
    fn is_foreign_form(&self, sexp: Sexp) -> bool {
        if self.tolerance == Tolerance::Nothing {
            return false;
        }
        match sexp.head() {
            // An array of several dimensions.
            Some("lambda") => {
                self.reads_as_0_1_1
                    && sexp.items().get(1).is_some_and(|variables| variables.items().len() > 1)
            }
            Some(head) => foreign_names::is_binder(head) && self.scope.function(head).is_none(),
            None => sexp.descendants().nth(1).and_then(Sexp::head) == Some("lambda"),
        }
    }

    /// A binder over `args`, which are its variables and then its body.
    fn bind(&mut self, terms: &mut Terms, whole: Sexp, op: Op, mut args: Vec<Term>) -> Result<Term, Error> {
        if let (Op::Lambda, [variables @ .., body]) = (op, &args[..]) {
            return self.lambda(terms, whole, variables, *body);
        }
        if let Some(body) = args.last_mut() {
            *body = self.foreign.cast(terms, *body, Sort::BOOL);
        }
        located(whole, terms.try_make(op, &args))
    }

    fn check_limits(&self, terms: &Terms, sexp: Sexp) -> Result<(), Error> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Error::timeout(sexp.span()));
        }
        located(sexp, terms.check_size())
    }

    /// Pushes the tasks that read the list `sexp`.
    fn plan<'a>(
        &mut self,
        terms: &mut Terms,
        sexp: Sexp<'a>,
        locals: &Locals<'a>,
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
            (Some("match"), &[_, subject, cases]) if !cases.items().is_empty() => {
                tasks.extend([Task::Cases { whole: sexp, cases }, Task::Read(subject)])
            }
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
            (Some("as"), &[_, name, _])
                if name.symbol().is_some_and(|name| locals.terms.contains_key(name)) =>
            {
                tasks.extend([Task::Annotate(sexp), Task::Read(name)])
            }
            (Some("as"), [_, _, _]) => tasks.push(Task::Apply { whole: sexp, head: sexp, count: 0 }),
            (Some("_"), _) => tasks.push(Task::Apply { whole: sexp, head: sexp, count: 0 }),
            // A local name in front of arguments hides any function of that name.
            (_, &[head, _, ..])
                if let Some((name, &local)) =
                    applied_name(head).and_then(|name| locals.terms.get_key_value(name)) =>
            {
                let may_be_read = self.can_be_applied(terms, terms.sort(local));
                let needed = if may_be_read { Tolerance::KnownTheories } else { Tolerance::AnyExtension };
                if self.tolerance < needed {
                    return Err(head.error(format!("`{name}` is a variable here, and takes no arguments")));
                }
                results.push(self.foreign_form(terms, sexp, |name| locals.terms.get(name).copied()));
            }
            (_, [head, args @ ..]) => {
                tasks.push(Task::Apply { whole: sexp, head: *head, count: args.len() });
                tasks.extend(args.iter().rev().copied().map(Task::Read));
            }
            (_, []) => return Err(sexp.error("expected a term, found `()`")),
        }
        Ok(())
    }

    fn plan_cases<'a>(
        &mut self,
        terms: &mut Terms,
        whole: Sexp<'a>,
        subject: Term,
        cases: Sexp<'a>,
        tasks: &mut Vec<Task<'a>>,
    ) -> Result<(), Error> {
        let mut constructors = Vec::new();
        let mut reading = Vec::new();
        for case in cases.items() {
            let [pattern, body] = case.items()[..] else {
                return Err(case.error("expected `(pattern term)`"));
            };
            let Case { constructor, bindings } = self.pattern(terms, subject, pattern)?;
            constructors.push(constructor);
            let count = bindings.len();
            reading.extend([Task::Name(bindings), Task::Read(body), Task::Unbind(count)]);
        }
        tasks.push(Task::Match { whole, subject, constructors });
        tasks.extend(reading.into_iter().rev());
        Ok(())
    }

    /// Checks the sort that `as` gives, or records the names that `!` gives.
    fn annotate(&mut self, terms: &mut Terms, sexp: Sexp, term: Term) -> Result<Term, Error> {
        let items = sexp.items();
        if sexp.head() == Some("as") {
            let sort = self.sort(terms, items[2])?;
            return self.expect_sort(terms, sexp, term, sort);
        }
        for pair in items[2..].windows(2).filter(|pair| pair[0].text() == ":named") {
            if !terms.free(term).is_empty() {
                return Err(pair[1].error("a named term must not hold bound variables"));
            }
            let name = self.new_name(pair[1])?;
            self.note_definition(name, Some(term));
            self.scope.add_function(name, Function::Named(term));
        }
        Ok(term)
    }
}
