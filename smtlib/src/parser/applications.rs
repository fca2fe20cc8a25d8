//! What the head of an application means: a name in scope, a built-in operator, or something foreign.

use super::definitions::Stop;
use super::{Function, Parser, Tolerance, built_in, foreign_names, located, symbol};
use crate::sexp::Sexp;
use crate::{Args, Error, Op, Sort, Symbol, Term, Terms};

/// Whether Z3 takes this application though the standard does not: it has a lone argument, or a Boolean
/// where an integer belongs.
fn is_z3s_liberty(terms: &Terms, op: Op, args: &[Term]) -> bool {
    let is_mixed = |alike: &[Term]| {
        [Sort::BOOL, Sort::INT].iter().all(|&sort| alike.iter().any(|&arg| terms.sort(arg) == sort))
    };
    match (op, args) {
        (Op::Distinct | Op::Xor, [_]) => true,
        (Op::Eq | Op::Distinct, alike) | (Op::Ite, [_, alike @ ..]) => is_mixed(alike),
        _ => false,
    }
}

impl Parser {
    /// `head` applied to `args`. `whole` is the application, for errors.
    pub(super) fn apply(
        &mut self,
        terms: &mut Terms,
        whole: Sexp,
        head: Sexp,
        args: &[Term],
    ) -> Result<Term, Error> {
        match (head.head(), &head.items()[..]) {
            (Some("_"), &[_, name, function]) if self.lambdas && name.text() == "as-array" => {
                self.as_array(terms, whole, function)
            }
            (Some("_"), [_, name, indices @ ..]) => {
                let name = symbol(*name)?;
                let has_foreign = self.any_foreign(terms, args);
                if !has_foreign && let Some(term) = built_in::indexed(terms, whole, name, indices, args)? {
                    return Ok(term);
                }
                let is_foreign = if built_in::is_indexed(name) {
                    has_foreign
                } else {
                    self.tolerates_function(name, true)
                };
                if !is_foreign {
                    return Err(built_in::unknown_indexed(whole, name, indices.len()));
                }
                Ok(self.foreign.apply(terms, head.text(), args))
            }
            (Some("as"), &[_, name, sort]) if !name.is_list() => {
                let sort = self.sort(terms, sort)?;
                let is_constant_array = name.symbol() == Some("const");
                if is_constant_array && !self.foreign.is_sort(sort) {
                    return self.operator(terms, whole, head, Op::ConstArray(sort), args);
                }
                // The sort tells foreign terms apart, as in `(as seq.empty (Seq Int))`.
                let term = if is_constant_array {
                    self.foreign.apply(terms, head.text(), args)
                } else {
                    self.apply_name(terms, whole, name, head, args)?
                };
                self.expect_sort(terms, whole, term, sort)
            }
            _ => self.apply_name(terms, whole, head, head, args),
        }
    }

    /// `name` applied to `args`. A foreign term is known by the text of `spelling`.
    fn apply_name(
        &mut self,
        terms: &mut Terms,
        whole: Sexp,
        name: Sexp,
        spelling: Sexp,
        args: &[Term],
    ) -> Result<Term, Error> {
        let text = symbol(name)?;
        match self.scope.function(text).cloned() {
            Some(Function::Foreign) => Ok(self.foreign.apply(terms, spelling.text(), args)),
            // Extensions pass functions as values.
            Some(Function::Declared(symbol) | Function::Defined(symbol))
                if self.tolerance == Tolerance::AnyExtension
                    && !whole.is_list()
                    && !terms.parameters(symbol).is_empty() =>
            {
                Ok(self.foreign.apply(terms, spelling.text(), args))
            }
            Some(function) if self.has_another_meaning(terms, text, &function, args) => {
                Ok(self.foreign.apply(terms, spelling.text(), args))
            }
            Some(Function::Declared(symbol)) => {
                let args = self.cast_to_parameters(terms, symbol, args);
                located(whole, terms.try_make(Op::Apply(symbol), &args))
            }
            Some(Function::Defined(symbol)) => self.call(terms, whole, symbol, args),
            Some(Function::Constant(term) | Function::Named(term)) if args.is_empty() => Ok(term),
            Some(Function::Constant(_) | Function::Named(_)) => {
                Err(whole.error(format!("`{text}` is a constant, and takes no arguments")))
            }
            None if let Some(op) = built_in::operator(text) => {
                self.operator(terms, whole, spelling, op, args)
            }
            None if let Some(term) = built_in::derived(terms, text, args) => Ok(term),
            None if self.tolerates_function(text, !args.is_empty())
                || (matches!(text, "bvredor" | "bvredand") && self.any_foreign(terms, args)) =>
            {
                Ok(self.foreign.apply(terms, spelling.text(), args))
            }
            None => Err(built_in::unknown(name, text)),
        }
    }

    /// Whether `name` with `args` may be something other than a call of the script's `function`: a constant
    /// that is applied, or a solver's own function of that name, for other sorts.
    fn has_another_meaning(&self, terms: &Terms, name: &str, function: &Function, args: &[Term]) -> bool {
        let (parameters, result) = match *function {
            _ if self.tolerance == Tolerance::Nothing || args.is_empty() => return false,
            Function::Declared(symbol) | Function::Defined(symbol) => {
                (terms.parameters(symbol), terms.result(symbol))
            }
            Function::Constant(term) | Function::Named(term) => (&[][..], terms.sort(term)),
            Function::Foreign => return true,
        };
        let has_foreign = self.any_foreign(terms, args);
        let fits = args.iter().map(|&arg| terms.sort(arg)).eq(parameters.iter().copied());
        if fits && !has_foreign {
            return false;
        }
        let is_extension = self.tolerance == Tolerance::AnyExtension;
        let is_solvers_own = foreign_names::is_function(name) || built_in::operator(name).is_some();
        let is_applied_constant = parameters.is_empty()
            && self.can_be_applied(terms, result)
            && (is_extension || self.foreign.is_sort(result));
        is_applied_constant || (is_solvers_own && (has_foreign || is_extension))
    }

    /// A foreign sort may be one of functions, and Z3 reads `(a i)` as `(select a i)`.
    pub(super) fn can_be_applied(&self, terms: &Terms, sort: Sort) -> bool {
        self.foreign.is_sort(sort) || terms.array_parts(sort).is_some()
    }

    fn any_foreign(&self, terms: &Terms, args: &[Term]) -> bool {
        self.foreign.is_used() && args.iter().any(|&arg| self.foreign.holds(terms, arg))
    }

    fn operator(
        &mut self,
        terms: &mut Terms,
        whole: Sexp,
        spelling: Sexp,
        op: Op,
        args: &[Term],
    ) -> Result<Term, Error> {
        if self.tolerance == Tolerance::AnyExtension && is_z3s_liberty(terms, op, args) {
            return Ok(self.foreign.apply(terms, spelling.text(), args));
        }
        if !self.any_foreign(terms, args) {
            return built_in::apply(terms, whole, op, args);
        }
        match self.foreign.fitted(terms, op, args) {
            Some(fitted) => built_in::apply(terms, whole, op, &fitted),
            None => Ok(self.foreign.apply(terms, spelling.text(), args)),
        }
    }

    fn cast_to_parameters(&mut self, terms: &mut Terms, symbol: Symbol, args: &[Term]) -> Args {
        let mut args = Args::from(args);
        if self.foreign.is_used() {
            for (arg, sort) in args.iter_mut().zip(terms.parameters(symbol).to_vec()) {
                *arg = self.foreign.cast(terms, *arg, sort);
            }
        }
        args
    }

    /// A call of a definition. It is expanded now, unless it depends on the parameters of another.
    pub(super) fn call(
        &mut self,
        terms: &mut Terms,
        whole: Sexp,
        symbol: Symbol,
        args: &[Term],
    ) -> Result<Term, Error> {
        let args = self.cast_to_parameters(terms, symbol, args);
        let call = located(whole, terms.try_make(Op::Apply(symbol), &args))?;
        if self.expands_eagerly {
            let term = self.definitions.instantiate(terms, symbol, &args);
            return located(whole, terms.check_limits(term)).map(|()| term);
        }
        if terms.free(call).iter().any(|variable| self.parameters.binary_search(variable).is_ok()) {
            return Ok(call);
        }
        self.definitions.expand(terms, symbol, &args, self.deadline).or_else(|stop| match stop {
            Stop::Refused(error) => located(whole, Err(error)),
            Stop::OutOfTime | Stop::Paused => Err(Error::timeout(whole.span())),
        })
    }

    fn as_array(&mut self, terms: &mut Terms, whole: Sexp, function: Sexp) -> Result<Term, Error> {
        let defined = match self.scope.function(symbol(function)?) {
            Some(&Function::Defined(defined)) if terms.parameters(defined).len() == 1 => defined,
            Some(Function::Foreign) => return Ok(self.foreign.apply(terms, whole.text(), &[])),
            _ => return Err(function.error("`as-array` needs a defined function of one argument")),
        };
        if !self.understands(terms, defined) {
            return Ok(self.foreign.apply(terms, whole.text(), &[]));
        }
        let index = terms.bound("i", terms.parameters(defined)[0]);
        let body = self.call(terms, whole, defined, &[index])?;
        located(whole, terms.try_make(Op::Lambda, &[index, body]))
    }
}
