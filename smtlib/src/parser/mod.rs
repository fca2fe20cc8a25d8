//! From s-expressions to commands, sorts and terms, with scopes and sort checking.

mod built_in;
mod scope;
mod sorts;
mod terms;

use std::time::Instant;

pub use built_in::is_built_in;
pub(crate) use scope::{Function, Scope, SortDefinition};

use crate::sexp::Sexp;
use crate::{Command, Error, Sort, SortError, Symbol, Term, Terms, limits};

/// The names that every logic has. Other built-in names are free in some logics, and may be declared.
const CORE: [&str; 10] = ["true", "false", "not", "=>", "and", "or", "xor", "=", "distinct", "ite"];

/// Reads commands in order, and keeps track of the names that they introduce.
#[derive(Default)]
pub struct Parser {
    pub(crate) scope: Scope,
    /// Whether `lambda` and `as-array` are allowed, as they are in models.
    pub(crate) lambdas: bool,
    deadline: Option<Instant>,
    aliases: Vec<(String, Sort)>,
}

impl Parser {
    /// Makes reading fail with [`ErrorKind::Timeout`](crate::ErrorKind::Timeout) after `deadline`.
    pub fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.deadline = deadline;
    }

    /// Lets terms hold `lambda`.
    pub fn allow_lambdas(&mut self) {
        self.lambdas = true;
    }

    /// Gives an existing symbol its name in this parser.
    pub fn bind_symbol(&mut self, terms: &Terms, symbol: Symbol) {
        self.scope.add_function(terms.name(symbol), Function::Declared(symbol));
    }

    /// Gives an existing sort a name in this parser.
    pub fn bind_sort(&mut self, name: &str, sort: Sort) {
        self.scope.add_sort(name, SortDefinition::Alias(Vec::new(), sort));
    }

    /// The declared symbols in scope, in order.
    pub fn declared(&self) -> Vec<Symbol> {
        self.scope.declared()
    }

    /// The Boolean terms in scope that `:named` has named.
    pub fn named(&self) -> Vec<(&str, Term)> {
        self.scope.named()
    }

    pub(crate) fn into_aliases(self) -> Vec<(String, Sort)> {
        self.aliases
    }

    /// Reads a command, and applies its effect on names.
    pub fn command(&mut self, terms: &mut Terms, sexp: Sexp) -> Result<Command, Error> {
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
            ("set-logic", [logic]) => Command::SetLogic(symbol(*logic)?.to_owned()),
            ("set-info", [key, value @ ..]) => Command::SetInfo(keyword(key)?, joined(value)),
            ("set-option", [key, value @ ..]) => {
                if key.text() == ":global-declarations" {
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
                self.scope = Scope::default();
                Command::Reset
            }
            ("reset-assertions", []) => {
                self.scope.clear();
                Command::ResetAssertions
            }
            ("exit", []) => Command::Exit,
            _ => return Err(built_in::command_error(sexp, head)),
        })
    }

    fn check_sat(&mut self, terms: &mut Terms, assumptions: &[Sexp]) -> Result<Command, Error> {
        Ok(Command::CheckSat(
            assumptions.iter().map(|&item| self.formula(terms, item)).collect::<Result<_, _>>()?,
        ))
    }

    fn change_level(&mut self, sexp: Sexp, push: bool, count: usize) -> Result<Command, Error> {
        let depth = self.scope.depth();
        if push {
            located(sexp, SortError::within("assertion levels", depth + count, limits::LEVELS))?;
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
        let term = self.term(terms, sexp)?;
        expect_sort(terms, sexp, term, Sort::BOOL)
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
        let name = self.new_name(name)?;
        let parameters =
            parameters.iter().map(|&sort| self.sort(terms, sort)).collect::<Result<Vec<_>, _>>()?;
        let result = self.sort(terms, result)?;
        let symbol = terms.declare_function(name, &parameters, result);
        self.bind_symbol(terms, symbol);
        Ok(Command::Declare(symbol))
    }

    pub(crate) fn define(
        &mut self,
        terms: &mut Terms,
        name: Sexp,
        parameters: &[Sexp],
        sort: Sexp,
        body: Sexp,
    ) -> Result<Command, Error> {
        let name = self.new_name(name)?;
        let (variables, sort) = (self.variables(terms, parameters)?, self.sort(terms, sort)?);
        let term = self.term_under(terms, body, &variables)?;
        let body = expect_sort(terms, body, term, sort)?;
        self.scope.add_function(name, Function::Defined(variables.iter().map(|pair| pair.1).collect(), body));
        Ok(Command::Define)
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

/// The pairs of a binding list, whose names must differ.
fn bindings<'a>(pairs: &[Sexp<'a>], form: &str) -> Result<Vec<(&'a str, Sexp<'a>)>, Error> {
    let mut seen = rustc_hash::FxHashSet::default();
    let binding = |pair: &Sexp<'a>| match pair.items()[..] {
        [name, _] if pairs.len() > 1 && !seen.insert(symbol(name)?) => {
            Err(name.error(format!("`{}` is bound twice in one list", name.excerpt())))
        }
        [name, value] => Ok((symbol(name)?, value)),
        _ => Err(pair.error(format!("expected `{form}`, found `{}`", pair.excerpt()))),
    };
    pairs.iter().map(binding).collect()
}

fn expect_sort(terms: &Terms, sexp: Sexp, term: Term, sort: Sort) -> Result<Term, Error> {
    if terms.sort(term) == sort {
        return Ok(term);
    }
    let (expected, found) = (terms.sort_text(sort), terms.sort_text(terms.sort(term)));
    Err(sexp.error(format!("expected a term of sort {expected}, but `{}` has sort {found}", sexp.excerpt())))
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
