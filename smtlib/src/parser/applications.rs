//! What the head of an application means: a name in scope, a built-in operator, or something foreign.

use super::definitions::Stop;
use super::{
    Function, Parser, Tolerance, arithmetic, built_in, counting, foreign_names, located, sets, symbol,
};
use crate::sexp::Sexp;
use crate::{Args, Error, ErrorKind, Op, Sort, Symbol, Term, Terms, map_variable};

/// Whether Z3 takes this application though the standard does not: it has a lone argument, or a Boolean
/// where an integer belongs.
fn is_z3s_liberty(terms: &Terms, op: Op, args: &[Term]) -> bool {
    let is_mixed = |alike: &[Term]| {
        [Sort::BOOL, Sort::INT].iter().all(|&sort| alike.iter().any(|&arg| terms.sort(arg) == sort))
    };
    match (op, args) {
        (Op::Distinct | Op::Xor, [_]) => true,
        (Op::Add | Op::Sub | Op::Mul | Op::Lt | Op::Le | Op::Gt | Op::Ge, _) => {
            args.iter().any(|&arg| terms.sort(arg) == Sort::BOOL)
        }
        (Op::IntDiv | Op::Mod, _) => args.iter().any(|&arg| terms.sort(arg) == Sort::REAL),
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
            (Some("_"), &[_, name, function]) if name.symbol() == Some("as-array") && args.is_empty() => {
                self.as_array(terms, whole, function)
            }
            (Some("_"), &[_, name, function])
                if name.symbol() == Some("map") && !self.any_foreign(terms, args) =>
            {
                self.map(terms, whole, function, args)
            }
            (Some("_"), &[_, name, index])
                if let Some(term) = self.indexed_member(terms, symbol(name)?, index, args) =>
            {
                Ok(term)
            }
            // A misspelt constructor must not pass for an extension.
            (Some("_"), &[_, name, index])
                if name.symbol() == Some("is") && !self.any_foreign(terms, args) =>
            {
                Err(index.error(format!("`{}` is no constructor of the argument's sort", index.excerpt())))
            }
            (Some("_"), [_, name, indices @ ..]) => {
                let name = symbol(*name)?;
                let has_foreign = self.any_foreign(terms, args);
                if !has_foreign && let Some(term) = built_in::indexed(terms, whole, name, indices, args)? {
                    return Ok(term);
                }
                if !has_foreign && !self.reads_as_0_1_1 {
                    let of_strings = self.indexed_string_application(terms, whole, name, indices, args)?;
                    if let Some(term) = of_strings.or_else(|| counting::apply(terms, name, indices, args)) {
                        return Ok(term);
                    }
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
                let term = self.ascribed(terms, whole, head, name, sort, args)?;
                self.expect_sort(terms, whole, term, sort)
            }
            _ => self.apply_name(terms, whole, head, head, args),
        }
    }

    /// `head`, which is `(as name sort)`, applied to `args`.
    fn ascribed(
        &mut self,
        terms: &mut Terms,
        whole: Sexp,
        head: Sexp,
        name: Sexp,
        sort: Sort,
        args: &[Term],
    ) -> Result<Term, Error> {
        let text = symbol(name)?;
        let is_member = self.is_member(text);
        if is_member && let Some(term) = self.member(terms, text, args, Some(sort)) {
            return Ok(term);
        }
        if args.is_empty()
            && let Some(empty) = self.empty_sequence(terms, text, sort)
        {
            return Ok(empty);
        }
        let is_constant_array = text == "const" && !self.has_own_const(terms, sort, args);
        // Only the written sort tells foreign terms apart, as in `(as none (Option String))`.
        if self.foreign.is_sort(sort) && (is_member || is_constant_array) {
            return Ok(self.foreign.apply(terms, head.text(), args));
        }
        if is_constant_array {
            return self.operator(terms, whole, head.text(), Op::ConstArray(sort), args);
        }
        self.apply_name(terms, whole, name, head, args)
    }

    /// Whether `(as const sort)` with `args` may be a function of the script's own.
    fn has_own_const(&self, terms: &Terms, sort: Sort, args: &[Term]) -> bool {
        match self.scope.function("const") {
            _ if self.reads_model => false,
            Some(&(Function::Declared(own) | Function::Defined(own))) => {
                terms.result(own) == sort && terms.parameters(own).len() == args.len()
            }
            Some(Function::Constant(_) | Function::Named(_)) => args.is_empty(),
            Some(Function::Foreign) => true,
            None => false,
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
        if self.is_member(text) && !self.fits_function(terms, text, args) {
            let expected = self.expected.get(&whole.span().start).copied();
            if let Some(term) =
                self.member(terms, text, args, expected).or_else(|| self.member(terms, text, args, None))
            {
                return Ok(term);
            }
            if self.any_foreign(terms, args)
                || self.tolerance == Tolerance::AnyExtension && built_in::operator(text).is_none()
            {
                return Ok(self.foreign.apply(terms, spelling.text(), args));
            }
            if self.scope.function(text).is_none() && built_in::operator(text).is_none() {
                return Err(whole
                    .error(format!("`{text}` does not take these arguments, or needs `(as {text} SORT)`")));
            }
        }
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
                self.operator(terms, whole, spelling.text(), op, args)
            }
            None if args.is_empty()
                && let Some(number) = built_in::number(terms, name)? =>
            {
                Ok(number)
            }
            None if let Some(term) = built_in::derived(terms, text, args) => Ok(term),
            None if let Some(term) = self.string_application(terms, whole, text, args)? => Ok(term),
            None if !self.reads_as_0_1_1
                && let Some(term) = sets::apply(terms, text, args) =>
            {
                Ok(term)
            }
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

    /// Whether the script has declared or defined a function of this name for exactly these arguments.
    fn fits_function(&self, terms: &Terms, name: &str, args: &[Term]) -> bool {
        match self.scope.function(name) {
            Some(&(Function::Declared(symbol) | Function::Defined(symbol))) => {
                args.iter().map(|&arg| terms.sort(arg)).eq(terms.parameters(symbol).iter().copied())
            }
            Some(_) => args.is_empty(),
            None => false,
        }
    }

    /// A foreign sort may be one of functions, and Z3 reads `(a i)` as `(select a i)`.
    pub(super) fn can_be_applied(&self, terms: &Terms, sort: Sort) -> bool {
        self.foreign.is_sort(sort) || terms.array_parts(sort).is_some()
    }

    pub(super) fn any_foreign(&self, terms: &Terms, args: &[Term]) -> bool {
        self.foreign.is_used() && args.iter().any(|&arg| self.foreign.holds(terms, arg))
    }

    pub(super) fn operator(
        &mut self,
        terms: &mut Terms,
        whole: Sexp,
        spelling: &str,
        op: Op,
        args: &[Term],
    ) -> Result<Term, Error> {
        if self.tolerance == Tolerance::AnyExtension && is_z3s_liberty(terms, op, args) {
            return Ok(self.foreign.apply(terms, spelling, args));
        }
        if !self.any_foreign(terms, args) {
            // Solvers convert between numbers in more ways than the standard does.
            let may_be_coerced = self.tolerance == Tolerance::AnyExtension
                && args.iter().any(|&arg| matches!(terms.sort(arg), Sort::INT | Sort::REAL));
            return match built_in::apply(terms, whole, op, args) {
                Err(error) if may_be_coerced && error.kind == ErrorKind::Invalid => {
                    Ok(self.foreign.apply(terms, spelling, args))
                }
                outcome => outcome,
            };
        }
        match self.foreign.fitted(terms, op, args) {
            Some(fitted) => built_in::apply(terms, whole, op, &fitted),
            None => Ok(self.foreign.apply(terms, spelling, args)),
        }
    }

    fn cast_to_parameters(&mut self, terms: &mut Terms, symbol: Symbol, args: &[Term]) -> Args {
        let mut args = Args::from(args);
        for (position, arg) in args.iter_mut().enumerate() {
            if let Some(&sort) = terms.parameters(symbol).get(position) {
                *arg = self.convert(terms, *arg, sort);
            }
        }
        args
    }

    /// `term` where a term of `sort` must stand: an integer as a real, and something foreign as opaque.
    pub(super) fn convert(&mut self, terms: &mut Terms, term: Term, sort: Sort) -> Term {
        let mut term = arithmetic::promote(terms, term, sort);
        let is_coerced_by_z3 = matches!(
            (terms.sort(term), sort),
            (Sort::REAL | Sort::BOOL, Sort::INT) | (Sort::BOOL, Sort::REAL)
        );
        if is_coerced_by_z3 && self.tolerance == Tolerance::AnyExtension {
            term = self.foreign.apply(terms, "coerced|", &[term]);
        }
        self.foreign.cast(terms, term, sort)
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
            Stop::OutOfTime => Err(Error::timeout(whole.span())),
        })
    }

    /// `(_ as-array f)`, as the `lambda` that applies `f`.
    fn as_array(&mut self, terms: &mut Terms, whole: Sexp, function: Sexp) -> Result<Term, Error> {
        let own = match self.scope.function(symbol(function)?) {
            Some(&(Function::Defined(own) | Function::Declared(own)))
                if !terms.parameters(own).is_empty() =>
            {
                Some(own)
            }
            Some(Function::Foreign) => None,
            _ => return Err(function.error("`as-array` needs a function")),
        };
        let is_known = |&own: &Symbol| {
            (terms.parameters(own).len() == 1 || !self.reads_as_0_1_1)
                && terms.signature(own).all(|sort| self.can_be_held(terms, sort))
        };
        let Some(own) = own.filter(is_known) else {
            if self.tolerance == Tolerance::Nothing {
                return Err(Error::unsupported(function.span(), "`as-array` of this function"));
            }
            return Ok(self.foreign.apply(terms, whole.text(), &[]));
        };
        let indices: Args =
            terms.parameters(own).to_vec().into_iter().map(|sort| terms.bound("i", sort)).collect();
        let body = self.apply_name(terms, whole, function, function, &indices)?;
        located(whole, terms.lambda_over(&indices, body))
    }

    /// `((_ map f) arrays...)`, as the `lambda` that applies `f` to their elements. Z3 writes a built-in `f`
    /// with its signature, as in `(+ (Int Int) Int)`.
    fn map(
        &mut self,
        terms: &mut Terms,
        whole: Sexp,
        function: Sexp,
        arrays: &[Term],
    ) -> Result<Term, Error> {
        let parts = arrays.first().and_then(|&array| terms.array_parts(terms.sort(array)));
        let (index_sort, _) = parts.ok_or_else(|| whole.error("`map` expects arrays"))?;
        let index = map_variable(terms, index_sort);
        let reads = arrays.iter().map(|&array| located(whole, terms.try_make(Op::Select, &[array, index])));
        let reads = reads.collect::<Result<Vec<_>, _>>()?;
        let has_signature = function.is_list() && !matches!(function.head(), Some("_" | "as"));
        let head = function.items().first().copied().filter(|_| has_signature).unwrap_or(function);
        let body = self.apply(terms, whole, head, &reads)?;
        self.lambda(terms, whole, &[index], body)
    }

    pub(super) fn lambda(
        &mut self,
        terms: &mut Terms,
        whole: Sexp,
        variables: &[Term],
        body: Term,
    ) -> Result<Term, Error> {
        let is_known = variables.iter().chain([&body]).all(|&part| self.can_be_held(terms, terms.sort(part)));
        if is_known || variables.is_empty() {
            return located(whole, terms.lambda_over(variables, body));
        }
        let outer: Vec<Term> =
            terms.free(body).iter().copied().filter(|free| !variables.contains(free)).collect();
        // The variable is this binder's alone, so no other term is spelled like this.
        Ok(self.foreign.apply(terms, &format!("lambda|{}", variables[0].index()), &outer))
    }
}
