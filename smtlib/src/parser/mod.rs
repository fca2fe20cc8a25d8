//! From s-expressions to commands, sorts and terms, with scopes and sort checking.

mod applications;
mod arithmetic;
mod built_in;
mod counting;
mod datatypes;
mod definitions;
mod expected_sorts;
mod foreign;
mod foreign_names;
mod names;
mod patterns;
mod recursion;
mod scope;
mod sets;
mod sorts;
mod strings;
mod terms;

use std::time::Instant;

pub use built_in::is_built_in;
use definitions::Definitions;
use foreign::Foreign;
pub use foreign::Tolerance;
pub(crate) use names::Names;
pub(crate) use scope::{Doubt, Function, Scope, SortDefinition};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::sexp::Sexp;
use crate::{Command, Error, Sort, SortError, Symbol, Term, Terms, limits};

/// The names that every logic has. Other built-in names are free in some logics, and may be declared.
const CORE: [&str; 10] = ["true", "false", "not", "=>", "and", "or", "xor", "=", "distinct", "ite"];

/// Reads commands in order, and keeps track of the names that they introduce.
#[derive(Default)]
pub struct Parser {
    pub(crate) scope: Scope,
    /// Whether each call is expanded where it stands, with quantifiers of its own.
    pub(crate) expands_eagerly: bool,
    /// Whether all is foreign that release 0.1.1 did not know: strings and sequences, Z3's sets, counting and
    /// arrays of several indices, and datatypes within their own arrays.
    pub(crate) reads_as_0_1_1: bool,
    /// Whether the text is a model. A solver writes an array with `as const` even if the script has a `const`.
    pub(crate) reads_model: bool,
    tolerance: Tolerance,
    foreign: Foreign,
    definitions: Definitions,
    /// The parameters of the definition that is being read, in the order of their ids.
    parameters: Vec<Term>,
    /// The sorts of constructors in that definition, by where they start.
    expected: FxHashMap<usize, Sort>,
    /// How many levels large `push` commands have opened, whether or not they are still open.
    levels_in_bulk: usize,
    deadline: Option<Instant>,
    pub(crate) names: Names,
}

impl Parser {
    /// A parser that reads as opaque what `tolerance` says.
    pub fn tolerating(tolerance: Tolerance) -> Self {
        Self { tolerance, ..Self::default() }
    }

    /// Makes reading fail with [`ErrorKind::Timeout`](crate::ErrorKind::Timeout) after `deadline`.
    pub fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.deadline = deadline;
    }

    /// Gives an existing symbol its name in this parser.
    pub fn bind_symbol(&mut self, terms: &Terms, symbol: Symbol) {
        self.scope.add_function(terms.name(symbol), Function::Declared(symbol));
    }

    /// Gives an existing sort a name in this parser.
    pub fn bind_sort(&mut self, name: &str, sort: Sort) {
        self.scope.add_sort(name, SortDefinition::Alias(Vec::new(), sort));
    }

    /// The declared symbols in scope whose sorts are understood, in order.
    pub fn declared(&self, terms: &Terms) -> Vec<Symbol> {
        let mut symbols = self.scope.declared();
        symbols.retain(|&symbol| self.understands(terms, symbol));
        symbols
    }

    fn understands(&self, terms: &Terms, symbol: Symbol) -> bool {
        !terms.signature(symbol).any(|sort| self.foreign.is_sort(sort))
    }

    /// The Boolean terms in scope that `:named` has named.
    pub fn named(&mut self, terms: &mut Terms) -> Vec<(String, Term)> {
        let mut named = Vec::new();
        for (name, term) in self.scope.named() {
            if terms.sort(term) == Sort::BOOL {
                named.push((name.to_owned(), self.foreign.seal(terms, term)));
            }
        }
        named
    }

    pub(crate) fn into_names(mut self) -> Names {
        self.names.has_foreign |= self.foreign.is_used();
        self.names
    }

    /// Reads a command, and applies its effect on names.
    pub fn command<'s>(&mut self, terms: &mut Terms, sexp: Sexp<'s>) -> Result<Command, Error> {
        let items = sexp.items();
        let Some(head) = sexp.head() else {
            return Err(
                sexp.error(format!("expected a command such as `(assert ...)`, found `{}`", sexp.excerpt()))
            );
        };
        let keyword = |key: &Sexp| {
            let word = key.word().filter(|word| word.starts_with(':'));
            word.map(str::to_owned).ok_or_else(|| key.error("expected a keyword such as `:status`"))
        };
        let joined = |values: &[Sexp]| values.iter().map(|value| value.text()).collect::<Vec<_>>().join(" ");
        Ok(match (head, &items[1..]) {
            ("set-logic", [logic]) => {
                let logic = symbol(*logic)?;
                self.scope.has_real_numerals = ["LRA", "NRA", "RDL"].iter().any(|part| logic.contains(part));
                Command::SetLogic(logic.to_owned())
            }
            ("set-info", [key, value @ ..]) => Command::SetInfo(keyword(key)?, joined(value)),
            ("set-option", [key, value @ ..]) => {
                let is_z3s_spelling =
                    key.text() == ":global-decls" && self.tolerance == Tolerance::AnyExtension;
                if key.text() == ":global-declarations" || is_z3s_spelling {
                    self.scope.global = joined(value) == "true";
                }
                Command::SetOption(keyword(key)?, joined(value))
            }
            ("declare-const", [name, sort]) => self.declare(terms, *name, &[], *sort)?,
            ("declare-fun", [name, parameters, sort]) => {
                self.declare(terms, *name, &list(*parameters)?, *sort)?
            }
            ("define-const", [name, sort, body]) => self.define(terms, *name, &[], *sort, *body)?,
            ("define-fun", [name, parameters, sort, body]) => {
                self.define(terms, *name, &list(*parameters)?, *sort, *body)?
            }
            ("define-fun-rec", &[name, parameters, sort, body]) => {
                self.define_recursive(terms, &[[name, parameters, sort]], &[body])?
            }
            ("define-funs-rec", &[signatures, bodies]) => {
                let parts = |signature: &Sexp<'s>| {
                    <[Sexp; 3]>::try_from(&signature.items()[..])
                        .map_err(|_| signature.error("expected `(name (parameters...) sort)`"))
                };
                let signatures = list(signatures)?.iter().map(parts).collect::<Result<Vec<_>, _>>()?;
                self.define_recursive(terms, &signatures, &list(bodies)?)?
            }
            ("declare-datatype" | "declare-datatypes", &[first, second]) => {
                self.declare_datatypes(terms, first, second)?
            }
            ("declare-sort", [name]) => self.declare_sort(terms, *name, 0)?,
            ("declare-sort", [name, arity]) => self.declare_sort(terms, *name, numeral(*arity)?)?,
            ("define-sort", [name, parameters, body]) => {
                self.define_sort(terms, *name, &list(*parameters)?, *body)?
            }
            ("assert", [body]) => {
                let term = self.formula(terms, *body)?;
                let parts = if body.head() == Some("!") { body.items() } else { Default::default() };
                let name = parts
                    .windows(2)
                    .find(|pair| pair[0].text() == ":named")
                    .and_then(|pair| pair[1].symbol());
                Command::Assert(term, name.map(str::to_owned))
            }
            ("push" | "pop", count @ ([] | [_])) => {
                let count = count.first().map_or(Ok(1), |count| numeral(*count))? as usize;
                self.change_level(sexp, head == "push", count)?
            }
            ("check-sat", assumptions) => self.check_sat(terms, assumptions)?,
            ("check-sat-assuming", [assumptions]) => self.check_sat(terms, &list(*assumptions)?)?,
            ("get-value", [values]) if !values.items().is_empty() => Command::GetValue(
                values.items().iter().map(|&item| self.term(terms, item)).collect::<Result<_, _>>()?,
            ),
            ("get-model", []) => Command::GetModel,
            ("get-unsat-core", []) => Command::GetUnsatCore,
            ("get-unsat-assumptions", []) => Command::GetUnsatAssumptions,
            ("get-assertions", []) => Command::GetAssertions,
            ("get-assignment", []) => Command::GetAssignment,
            ("get-info", [key]) => Command::GetInfo(keyword(key)?),
            ("get-option", [key]) => Command::GetOption(keyword(key)?),
            ("echo", [text]) => Command::Echo(text.string().ok_or_else(|| text.error("expected a string"))?),
            ("reset", []) => {
                self.names.has_foreign |= self.foreign.is_used();
                self.scope = Scope::default();
                self.foreign = Foreign::default();
                self.definitions = Definitions::default();
                Command::Reset
            }
            ("reset-assertions", []) => {
                self.scope.clear();
                Command::ResetAssertions
            }
            ("exit", []) => Command::Exit,
            _ => self.foreign_command(terms, sexp)?.ok_or_else(|| built_in::command_error(sexp, head))?,
        })
    }

    fn check_sat(&mut self, terms: &mut Terms, assumptions: &[Sexp]) -> Result<Command, Error> {
        let mut formulas: Vec<Term> =
            assumptions.iter().map(|&item| self.formula(terms, item)).collect::<Result<_, _>>()?;
        if self.scope.has_doubt(Doubt::NotUnderstood) {
            formulas.push(self.foreign.doubt(terms));
        }
        if self.scope.has_doubt(Doubt::Recursion) {
            formulas.push(terms.solvability());
        }
        Ok(Command::CheckSat(formulas))
    }

    fn change_level(&mut self, sexp: Sexp, push: bool, count: usize) -> Result<Command, Error> {
        let depth = self.scope.depth();
        if push {
            located(sexp, SortError::within("assertion levels", depth + count, limits::LEVELS))?;
            self.levels_in_bulk += if count > limits::BULK_PUSH { count } else { 0 };
            located(
                sexp,
                SortError::within("levels pushed in bulk", self.levels_in_bulk, limits::BULK_LEVELS),
            )?;
            self.scope.push(count);
            return Ok(Command::Push(count));
        }
        if count > depth {
            return Err(sexp.error(format!("cannot pop {count} level(s): only {depth} pushed")));
        }
        self.scope.pop(count);
        Ok(Command::Pop(count))
    }

    fn formula(&mut self, terms: &mut Terms, sexp: Sexp) -> Result<Term, Error> {
        self.term_of_sort(terms, sexp, Sort::BOOL)
    }

    /// Reads a term that must have `sort`.
    pub(crate) fn term_of_sort(&mut self, terms: &mut Terms, sexp: Sexp, sort: Sort) -> Result<Term, Error> {
        let term = self.term_under(terms, sexp, &[])?;
        let term = self.expect_sort(terms, sexp, term, sort)?;
        Ok(self.foreign.seal(terms, term))
    }

    fn expect_sort(&mut self, terms: &mut Terms, sexp: Sexp, term: Term, sort: Sort) -> Result<Term, Error> {
        let term = self.convert(terms, term, sort);
        if terms.sort(term) == sort {
            return Ok(term);
        }
        let (expected, found) = (terms.sort_text(sort), terms.sort_text(terms.sort(term)));
        Err(sexp
            .error(format!("expected a term of sort {expected}, but `{}` has sort {found}", sexp.excerpt())))
    }

    fn new_name<'a>(&self, name: Sexp<'a>) -> Result<&'a str, Error> {
        let text = symbol(name)?;
        if self.scope.function(text).is_some() || CORE.contains(&text) {
            return Err(name.error(format!("`{text}` is already declared")));
        }
        Ok(text)
    }

    fn declare(
        &mut self,
        terms: &mut Terms,
        name: Sexp,
        parameters: &[Sexp],
        result: Sexp,
    ) -> Result<Command, Error> {
        let parameters =
            parameters.iter().map(|&sort| self.sort(terms, sort)).collect::<Result<Vec<_>, _>>()?;
        let result = self.sort(terms, result)?;
        if self.overloads(terms, symbol(name)?, &parameters, result) {
            return Ok(self.add_overload(terms, symbol(name)?));
        }
        let name = self.new_name(name)?;
        self.names.note_declaration(name);
        let symbol = terms.declare_function(name, &parameters, result);
        self.bind_symbol(terms, symbol);
        Ok(if self.understands(terms, symbol) { Command::Declare(symbol) } else { Command::Define })
    }

    pub(crate) fn define(
        &mut self,
        terms: &mut Terms,
        name: Sexp,
        parameters: &[Sexp],
        sort: Sexp,
        body: Sexp,
    ) -> Result<Command, Error> {
        let (variables, sort) = (self.variables(terms, parameters)?, self.sort(terms, sort)?);
        let sorts: Vec<Sort> = variables.iter().map(|pair| terms.sort(pair.1)).collect();
        if self.overloads(terms, symbol(name)?, &sorts, sort) {
            return Ok(self.add_overload(terms, symbol(name)?));
        }
        let name = self.new_name(name)?;
        self.parameters = variables.iter().map(|pair| pair.1).collect();
        self.expected = self.expected_sorts(terms, body, sort);
        let term = self.term_under(terms, body, &variables);
        self.expected.clear();
        let parameters = std::mem::take(&mut self.parameters);
        let body = self.expect_sort(terms, body, term?, sort)?;
        if parameters.is_empty() {
            self.note_definition(name, Some(body));
            self.scope.add_function(name, Function::Constant(body));
        } else {
            let symbol = terms.declare_function(name, &sorts, sort);
            self.definitions.add(terms, symbol, &parameters, body);
            self.note_definition(name, None);
            self.scope.add_function(name, Function::Defined(symbol));
        }
        Ok(Command::Define)
    }

    /// The variables and the sealed body of a function that gets no name.
    pub(crate) fn function(
        &mut self,
        terms: &mut Terms,
        parameters: &[Sexp],
        result: Sort,
        body: Sexp,
    ) -> Result<(Vec<Term>, Term), Error> {
        let variables = self.variables(terms, parameters)?;
        let term = self.term_under(terms, body, &variables)?;
        let term = self.expect_sort(terms, body, term, result)?;
        Ok((variables.into_iter().map(|pair| pair.1).collect(), self.foreign.seal(terms, term)))
    }

    fn note_definition(&mut self, name: &str, body: Option<Term>) {
        let body = body.filter(|_| !self.foreign.is_used());
        self.names.note_definition(name, body);
    }

    /// The variables and the sealed body of the definition of `name`, unless one of its sorts is foreign.
    pub(crate) fn definition(
        &mut self,
        terms: &mut Terms,
        name: Sexp,
    ) -> Result<Option<(Vec<Term>, Term)>, Error> {
        let (variables, body) = match self.scope.function(symbol(name)?) {
            Some(&Function::Constant(body)) => (Vec::new(), body),
            Some(&Function::Defined(defined)) => {
                let sorts = terms.parameters(defined).to_vec();
                let variables: Vec<Term> = sorts.into_iter().map(|sort| terms.bound("x", sort)).collect();
                let body = self.call(terms, name, defined, &variables)?;
                (variables, body)
            }
            _ => return Ok(None),
        };
        if variables.iter().chain([&body]).any(|&term| self.foreign.holds(terms, term)) {
            return Ok(None);
        }
        Ok(Some((variables, self.foreign.seal(terms, body))))
    }

    /// New bound variables for a list such as `((x Bool) (y Int))`.
    fn variables<'a>(
        &mut self,
        terms: &mut Terms,
        pairs: &[Sexp<'a>],
    ) -> Result<Vec<(&'a str, Term)>, Error> {
        let pairs = bindings(pairs, "(name sort)")?;
        pairs
            .into_iter()
            .map(|(name, sort)| self.sort(terms, sort).map(|sort| (name, terms.bound(name, sort))))
            .collect()
    }
}

/// Whether a command only prints something, and so has no bearing on later answers.
pub fn only_prints(command: &str) -> bool {
    command.starts_with("get-") || matches!(command, "echo" | "eval" | "display" | "simplify")
}

/// The pairs of a binding list, whose names must differ.
fn bindings<'a>(pairs: &[Sexp<'a>], form: &str) -> Result<Vec<(&'a str, Sexp<'a>)>, Error> {
    let halves = |pair: &Sexp<'a>| match pair.items()[..] {
        [name, value] => Ok((name, value)),
        _ => Err(pair.error(format!("expected `{form}`, found `{}`", pair.excerpt()))),
    };
    let (names, values): (Vec<_>, Vec<_>) = pairs.iter().map(halves).collect::<Result<_, _>>()?;
    Ok(distinct_names(&names)?.into_iter().zip(values).collect())
}

/// The names that one list binds, which must differ.
fn distinct_names<'a>(names: &[Sexp<'a>]) -> Result<Vec<&'a str>, Error> {
    let mut seen = FxHashSet::default();
    let checked = |&name: &Sexp<'a>| {
        let text = symbol(name)?;
        if names.len() > 1 && !seen.insert(text) {
            return Err(name.error(format!("`{}` is bound twice in one list", name.excerpt())));
        }
        Ok(text)
    };
    names.iter().map(checked).collect()
}

fn located<T>(sexp: Sexp, result: Result<T, SortError>) -> Result<T, Error> {
    result.map_err(|error| {
        if error.past_limit { Error::unsupported(sexp.span(), error) } else { sexp.error(error.to_string()) }
    })
}

fn symbol<'a>(sexp: Sexp<'a>) -> Result<&'a str, Error> {
    sexp.symbol().ok_or_else(|| sexp.error(format!("expected a symbol, found `{}`", sexp.excerpt())))
}

fn list<'a>(sexp: Sexp<'a>) -> Result<smallvec::SmallVec<[Sexp<'a>; 4]>, Error> {
    sexp.is_list()
        .then(|| sexp.items())
        .ok_or_else(|| sexp.error(format!("expected a list, found `{}`", sexp.excerpt())))
}

fn is_digits(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

fn numeral(sexp: Sexp) -> Result<u32, Error> {
    let Some(word) = sexp.word().filter(|word| is_digits(word)) else {
        return Err(sexp.error(format!("expected a numeral, found `{}`", sexp.excerpt())));
    };
    let too_large = |_| {
        Error::unsupported(sexp.span(), format!("`{}` is past the limit of {}", sexp.excerpt(), u32::MAX))
    };
    word.parse().map_err(too_large)
}
