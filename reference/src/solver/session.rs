//! The solver behind SMT-LIB's command language.
//!
//! After an error the session goes on, as solvers do. A command that was refused might have asserted
//! something, so until its level is popped every check answers `unknown`. What belongs to other theories
//! is not refused, but read as opaque.

use std::collections::BTreeMap;
use std::time::Instant;

use caext_smtlib::sexp::Sexp;
use caext_smtlib::{
    Command, Error, ErrorKind, Evaluator, Model, Parser, Symbol, Term, Terms, Tolerance, only_prints,
    quote_string, quote_symbol,
};

use super::{Answer, Solver};
use crate::base::{Options, Unknown};

/// The options that take `true` or `false`, all false at first.
const FLAGS: [&str; 9] = [
    ":print-success",
    ":global-declarations",
    ":produce-models",
    ":produce-unsat-cores",
    ":produce-unsat-assumptions",
    ":produce-assertions",
    ":produce-assignments",
    ":interactive-mode",
    ":incremental",
];
/// The options that are accepted and change nothing, with their first values.
const SETTINGS: [(&str, &str); 3] =
    [(":random-seed", "0"), (":verbosity", "0"), (":diagnostic-output-channel", "\"stderr\"")];
/// The options that limit each check, in milliseconds, as other solvers name them. With 0 they set no limit.
const TIME_LIMITS: [&str; 2] = [":timeout", ":tlimit-per"];
/// The commands that need to know of no declaration or assertion.
const CONTEXT_FREE: [&str; 6] = ["echo", "exit", "get-info", "get-option", "reset", "set-option"];

struct Assertion {
    formula: Term,
    /// Its name, if it may be part of an unsat core.
    name: Option<String>,
    depth: usize,
}

/// Runs SMT-LIB commands one by one.
pub struct Session {
    solver: Solver,
    parser: Parser,
    timeout: Option<std::time::Duration>,
    /// When the time for all commands together is up.
    end: Option<Instant>,
    /// The flags that are true from the start, and again after `reset`.
    presets: BTreeMap<String, String>,
    /// The time spent reading since the last check, which counts toward the next one.
    spent: std::time::Duration,
    options: BTreeMap<String, String>,
    assertions: Vec<Assertion>,
    depth: usize,
    /// The lowest level on which a command was refused, and why.
    damage: Option<(usize, Unknown)>,
    /// The latest answer, and the assumptions with their spelling.
    last: Option<(Answer, Vec<(Term, String)>)>,
    exited: bool,
    /// Whether it stands in for a session that is stuck, and so does not know what has been asserted.
    is_stand_in: bool,
}

impl Session {
    pub fn new(options: Options, tolerance: Tolerance) -> Self {
        Self {
            timeout: options.timeout,
            end: None,
            presets: BTreeMap::new(),
            solver: Solver::new(Terms::new(), options),
            parser: Parser::tolerating(tolerance),
            spent: std::time::Duration::ZERO,
            options: BTreeMap::new(),
            assertions: Vec::new(),
            depth: 0,
            damage: None,
            last: None,
            exited: false,
            is_stand_in: false,
        }
    }

    /// A session that takes over from one that is stuck in a command. Until `reset` it declares and asserts
    /// nothing, and answers every check with `unknown`.
    #[must_use]
    pub fn standing_in(mut self, prints_success: bool) -> Self {
        self.options.insert(":print-success".into(), prints_success.to_string());
        Self { is_stand_in: true, damage: Some((0, Unknown::Timeout)), ..self }
    }

    /// A session that answers `unknown` from `end` on.
    #[must_use]
    pub fn until(self, end: Option<Instant>) -> Self {
        Self { end, ..self }
    }

    /// A session in which these options, such as `:print-success`, start out true.
    #[must_use]
    pub fn with_flags(self, flags: &[String]) -> Self {
        let presets = BTreeMap::from_iter(flags.iter().map(|flag| (flag.clone(), "true".to_owned())));
        Self { options: presets.clone(), presets, ..self }
    }

    /// When a command that starts at `start` must give up.
    pub fn deadline(&self, start: Instant) -> Option<Instant> {
        let set = TIME_LIMITS.iter().filter_map(|&name| self.options.get(name)?.parse().ok());
        let timeout =
            set.filter(|&millis| millis > 0).min().map(std::time::Duration::from_millis).or(self.timeout);
        let own = timeout.and_then(|timeout| start.checked_add(timeout.saturating_sub(self.spent)));
        own.into_iter().chain(self.end).min()
    }

    pub fn prints_success(&self) -> bool {
        self.flag(":print-success")
    }

    /// The solver, for its counters and its trace.
    pub fn solver(&mut self) -> &mut Solver {
        &mut self.solver
    }

    /// Whether `exit` has been run.
    pub fn has_exited(&self) -> bool {
        self.exited
    }

    /// Runs a command, and gives its response if it has one.
    pub fn run(&mut self, sexp: Sexp) -> Result<Option<String>, Error> {
        let start = Instant::now();
        let is_query = sexp.head().is_some_and(only_prints);
        let is_check = sexp.head().is_some_and(|head| head.starts_with("check-sat"));
        let deadline = self.deadline(start);
        let is_context_free = sexp.head().is_some_and(|head| CONTEXT_FREE.contains(&head));
        self.parser.set_deadline(deadline.filter(|_| !is_query && !is_check && !is_context_free));
        let command = if self.is_stand_in && !is_context_free {
            Err(Error::timeout(sexp.span()))
        } else {
            self.parser.command(self.solver.terms_mut(), sexp)
        };
        let response = match command {
            Ok(command) => self.execute(command, sexp, deadline).map_err(|message| sexp.error(message)),
            // What was skipped for lack of time is missing for the commands after it.
            Err(error)
                if error.kind == ErrorKind::Timeout || matches!(self.damage, Some((_, Unknown::Timeout))) =>
            {
                self.damage.get_or_insert((self.depth, Unknown::Timeout));
                if is_check {
                    self.check(Vec::new(), deadline).map(Some).map_err(|message| sexp.error(message))
                } else if is_query {
                    Err(Error::timeout(sexp.span()))
                } else {
                    Ok(None)
                }
            }
            Err(error) => {
                if !is_query && !is_check {
                    self.damage.get_or_insert((self.depth, Unknown::Incomplete));
                }
                self.last = self.last.take().filter(|_| is_query);
                Err(error)
            }
        };
        self.spent =
            if is_check || is_query { std::time::Duration::ZERO } else { self.spent + start.elapsed() };
        Ok(response?.or_else(|| self.prints_success().then(|| "success".into())))
    }

    fn flag(&self, name: &str) -> bool {
        self.options.get(name).is_some_and(|value| value == "true")
    }

    fn execute(
        &mut self,
        command: Command,
        sexp: Sexp,
        deadline: Option<Instant>,
    ) -> Result<Option<String>, String> {
        // The terms of `check-sat-assuming` and `get-value`, as they were written.
        let spelled = |terms: Vec<Term>| {
            let items = sexp.items();
            let list = match sexp.head() {
                Some("check-sat") => items[1..].into(),
                Some("check-sat-using") => Default::default(),
                _ => items[1].items(),
            };
            // An assumption that the parser adds has no spelling.
            let texts =
                list.iter().map(|item| item.text().to_owned()).chain(std::iter::repeat(String::new()));
            terms.into_iter().zip(texts).collect()
        };
        Ok(Some(match command {
            Command::CheckSat(assumptions) => self.check(spelled(assumptions), deadline)?,
            Command::GetValue(terms) => self.values(spelled(terms))?,
            Command::GetAssignment => {
                let named = self.parser.named(self.solver.terms_mut());
                self.values(
                    named.iter().map(|(name, term)| (*term, quote_symbol(name).into_owned())).collect(),
                )?
            }
            Command::GetModel => {
                let terms = self.solver.terms();
                self.model(&[])?.text(terms, &self.model_symbols())
            }
            Command::GetUnsatCore if !self.flag(":produce-unsat-cores") => {
                return Err("set `:produce-unsat-cores` to true before asserting".into());
            }
            Command::GetUnsatCore => {
                let named = self.assertions.iter().filter_map(|named| {
                    Some((named.formula, quote_symbol(named.name.as_ref()?).into_owned()))
                });
                self.needed(&named.collect::<Vec<_>>())?
            }
            Command::GetUnsatAssumptions => self.needed(self.last.as_ref().map_or(&[], |last| &last.1))?,
            Command::GetAssertions => {
                list(self.assertions.iter().map(|assertion| self.solver.terms().term_text(assertion.formula)))
            }
            Command::GetInfo(key) => self.info(&key)?,
            Command::GetOption(key) => self
                .options
                .get(&key)
                .map_or(first_value(&key).unwrap_or("unsupported"), String::as_str)
                .to_owned(),
            Command::Echo(text) => quote_string(&text),
            Command::SetOption(key, _) if first_value(&key).is_none() => "unsupported".into(),
            Command::SetOption(key, value)
                if FLAGS.contains(&key.as_str()) && value != "true" && value != "false" =>
            {
                return Err(format!("`{key}` takes `true` or `false`"));
            }
            Command::SetOption(key, value)
                if TIME_LIMITS.contains(&key.as_str()) && value.parse::<u64>().is_err() =>
            {
                return Err(format!("`{key}` takes a number of milliseconds"));
            }
            Command::Reset if self.prints_success() => self.change(command).map(|()| "success".into())?,
            other => return self.change(other).map(|()| None),
        }))
    }

    /// Runs a command that has no response of its own.
    fn change(&mut self, command: Command) -> Result<(), String> {
        match command {
            Command::SetOption(key, value) => {
                self.options.insert(key, value);
                return Ok(());
            }
            Command::Assert(formula, name) => {
                let name = name.filter(|_| self.flag(":produce-unsat-cores"));
                if name.is_none() {
                    self.solver.assert(formula).map_err(|error| error.to_string())?;
                }
                self.assertions.push(Assertion { formula, name, depth: self.depth });
            }
            Command::Push(count) => {
                (0..count).for_each(|_| self.solver.push());
                self.depth += count;
            }
            Command::Pop(count) => {
                (0..count).try_for_each(|_| self.solver.pop()).map_err(|error| error.to_string())?;
                self.depth -= count;
                self.assertions
                    .truncate(self.assertions.partition_point(|assertion| assertion.depth <= self.depth));
                self.damage = self.damage.filter(|&(depth, _)| depth <= self.depth);
            }
            Command::Reset | Command::ResetAssertions => {
                self.solver.clear(command == Command::ResetAssertions);
                (self.assertions, self.depth, self.damage) = (Vec::new(), 0, None);
                self.is_stand_in = false;
                if command == Command::Reset {
                    self.options.clone_from(&self.presets);
                }
            }
            _ => {
                self.exited = command == Command::Exit;
                return Ok(());
            }
        }
        self.last = None;
        Ok(())
    }

    fn check(
        &mut self,
        assumptions: Vec<(Term, String)>,
        deadline: Option<Instant>,
    ) -> Result<String, String> {
        self.last = None;
        let named = self
            .assertions
            .iter()
            .filter(|assertion| assertion.name.is_some())
            .map(|assertion| assertion.formula);
        let assumed: Vec<Term> = assumptions.iter().map(|pair| pair.0).chain(named).collect();
        let answer = match self.damage {
            Some((_, reason)) => Answer::Unknown(reason),
            None => self.solver.check_until(&assumed, deadline).map_err(|error| error.to_string())?,
        };
        let word = answer.status().map_or("unknown", |status| status.name());
        self.last = Some((answer, assumptions));
        Ok(word.into())
    }

    /// The latest model, with values for the symbols in `terms`; for all if there are none.
    fn model(&self, terms: &[Term]) -> Result<Model, String> {
        let Some((Answer::Sat(model), _)) = &self.last else {
            return Err("there is no model: the last answer was not `sat`".into());
        };
        let store = self.solver.terms();
        let mut symbols = if terms.is_empty() { self.model_symbols() } else { store.open_symbols_in(terms) };
        symbols.retain(|&symbol| !store.is_opaque(symbol));
        let mut model = model.restricted_to(&symbols);
        model.complete(store, &symbols);
        let declared = store.sorts_within(symbols.iter().flat_map(|&symbol| store.signature(symbol)));
        for &sort in declared.iter().filter(|&&sort| store.sort_name(sort).is_some()) {
            model.universe.entry(sort).or_insert(1);
        }
        if terms.is_empty() && !model.universe.is_empty() {
            // A sort that has been popped may share its name with one in scope.
            let asserted = store.sorts_in(&self.last_formulas());
            model.universe.retain(|sort, _| declared.contains(sort) || asserted.contains(sort));
        }
        Ok(model)
    }

    /// What was asserted and assumed in the last check.
    fn last_formulas(&self) -> Vec<Term> {
        let assumptions = self.last.iter().flat_map(|(_, assumptions)| assumptions).map(|pair| pair.0);
        self.assertions.iter().map(|assertion| assertion.formula).chain(assumptions).collect()
    }

    /// What `get-model` defines: the declared symbols, and the functions for unspecified values.
    fn model_symbols(&self) -> Vec<Symbol> {
        let store = self.solver.terms();
        [self.parser.declared(store), store.unspecified_in(&self.last_formulas())].concat()
    }

    fn values(&self, asked: Vec<(Term, String)>) -> Result<String, String> {
        let (terms, model) =
            (self.solver.terms(), self.model(&asked.iter().map(|pair| pair.0).collect::<Vec<_>>())?);
        let mut evaluator = Evaluator::new(terms, &model);
        let pair = |(term, text): (Term, String)| match evaluator.value(term) {
            Some(value) => Ok(format!("({text} {})", terms.value_text(terms.sort(term), &value))),
            None => Err(format!(
                "cannot evaluate `{text}`: it is outside the supported theories, too large, or quantifies over too many values"
            )),
        };
        Ok(list(asked.into_iter().map(pair).collect::<Result<Vec<_>, _>>()?.into_iter()))
    }

    /// The names of those formulas that the latest refutation needed.
    fn needed(&self, formulas: &[(Term, String)]) -> Result<String, String> {
        let Some((Answer::Unsat(core), _)) = &self.last else {
            return Err("the last answer was not `unsat`".into());
        };
        let mut core: rustc_hash::FxHashSet<&Term> = core.iter().collect();
        Ok(list(
            formulas
                .iter()
                .filter(|pair| !pair.1.is_empty() && core.remove(&pair.0))
                .map(|pair| pair.1.clone()),
        ))
    }

    fn info(&self, key: &str) -> Result<String, String> {
        let value = match (key, &self.last) {
            (":name", _) => quote_string("caext"),
            (":version", _) => quote_string(env!("CARGO_PKG_VERSION")),
            (":authors", _) => quote_string("the caext developers"),
            (":error-behavior", _) => "continued-execution".into(),
            (":assertion-stack-levels", _) => self.depth.to_string(),
            (":all-statistics", _) => return Ok(self.solver.stats().to_string()),
            (":reason-unknown", Some((Answer::Unknown(Unknown::Timeout), _))) => "timeout".into(),
            (":reason-unknown", Some((Answer::Unknown(Unknown::TooLarge), _))) => "memout".into(),
            (":reason-unknown", Some((Answer::Unknown(_), _))) => "incomplete".into(),
            (":reason-unknown", _) => return Err("the last answer was not `unknown`".into()),
            _ => return Ok("unsupported".into()),
        };
        Ok(format!("({key} {value})"))
    }
}

fn first_value(option: &str) -> Option<&'static str> {
    let setting = || SETTINGS.iter().find(|setting| setting.0 == option).map(|setting| setting.1);
    FLAGS
        .contains(&option)
        .then_some("false")
        .or(TIME_LIMITS.contains(&option).then_some("0"))
        .or_else(setting)
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("({})", items.collect::<Vec<_>>().join(" "))
}
