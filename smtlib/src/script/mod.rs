//! Scripts as lists of commands, and the queries that they pose.

mod queries;

use std::fmt;

use rustc_hash::FxHashMap;

pub use queries::QueryIndex;

use crate::parser::{Names, is_built_in, only_prints};
use crate::{Command, Error, Op, Parser, Printer, Term, Terms, Tolerance, sexp};

/// Whether a formula is satisfiable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    Sat,
    Unsat,
}

impl Status {
    pub fn named(name: &str) -> Option<Self> {
        [Self::Sat, Self::Unsat].into_iter().find(|status| status.name() == name)
    }

    pub fn name(self) -> &'static str {
        if self == Self::Sat { "sat" } else { "unsat" }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// What one `check-sat` asks.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Query {
    /// The assertions in force, then the assumptions.
    pub assertions: Vec<Term>,
    /// What the script says that the answer is.
    pub status: Option<Status>,
}

/// A script. Symbols and sorts need no declaring: the printer declares them before their first use.
#[derive(Clone, Debug, Default)]
pub struct Script {
    pub terms: Terms,
    pub commands: Vec<Command>,
    pub(crate) names: Names,
}

impl Script {
    pub fn new(terms: Terms, commands: Vec<Command>) -> Self {
        Self { terms, commands, names: Names::default() }
    }

    /// The script that asks whether `assertions` are satisfiable, under the logic `ALL`.
    pub fn asking(terms: Terms, assertions: &[Term]) -> Self {
        let mut commands = vec![Command::SetLogic("ALL".into())];
        commands.extend(assertions.iter().map(|&term| Command::Assert(term, None)));
        commands.push(Command::CheckSat(Vec::new()));
        Self::new(terms, commands)
    }

    /// Reads a whole script, up to its `exit` if it has one.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::parse_with(text, Parser::default(), false)
    }

    /// As [`Script::parse`], but what belongs to other theories or to extensions is read as opaque. A
    /// command that only prints is left out if it cannot be read.
    #[doc(hidden)]
    pub fn parse_tolerantly(text: &str) -> Result<Self, Error> {
        Self::parse_with(text, Parser::tolerating(Tolerance::AnyExtension), true)
    }

    pub(crate) fn parse_with(text: &str, mut parser: Parser, is_tolerant: bool) -> Result<Self, Error> {
        let mut script = Self::default();
        let mut reader = sexp::Reader::default();
        while script.commands.last() != Some(&Command::Exit)
            && let Some(tree) = reader.read(text, true)?
        {
            let sexp = tree.root(text);
            let may_be_left_out = is_tolerant && sexp.head().is_some_and(only_prints);
            match parser.command(&mut script.terms, sexp) {
                Ok(command) => script.commands.push(command),
                Err(_) if may_be_left_out => {}
                Err(error) => return Err(error),
            }
        }
        script.names = parser.into_names();
        Ok(script)
    }

    /// Whether nothing in the script was read as opaque, not even a declaration.
    #[doc(hidden)]
    pub fn is_understood(&self) -> bool {
        !self.names.has_foreign
    }

    /// Whether the text that was read gives this name to anything but a sort, in any scope.
    #[doc(hidden)]
    pub fn has_name(&self, name: &str) -> bool {
        self.names.has_used(name)
    }

    /// What a name stands for, if the text defines it or gives it to a term, and does so only once.
    #[doc(hidden)]
    pub fn definition(&self, name: &str) -> Option<Term> {
        self.names.definition(name)
    }

    /// Whether the script has taken a built-in name that `term` is printed with, not counting its arguments.
    /// The reader makes terms that nobody wrote, such as `to_real`, whose names the logic may leave free.
    #[doc(hidden)]
    pub fn captures(&self, term: Term) -> bool {
        match (self.terms.op(term), self.terms.value(term)) {
            (_, Some(value)) => {
                let text = self.terms.value_text(self.terms.sort(term), value);
                text.split([' ', '(', ')']).any(|word| is_built_in(word) && self.has_name(word))
            }
            (op, None) => !op.name().is_empty() && self.has_name(op.name()),
        }
    }

    /// The terms of all commands.
    pub fn roots(&self) -> Vec<Term> {
        self.commands.iter().flat_map(Command::terms).copied().collect()
    }

    /// Rebuilds the terms of all commands, as `Terms::rebuild` does.
    #[doc(hidden)]
    pub fn rebuild(&mut self, step: impl FnMut(&mut Terms, Term, &[Term]) -> Term) {
        let rebuilt = self.terms.rebuild(&self.roots(), &mut Default::default(), step);
        let roots = self.commands.iter_mut().flat_map(Command::terms_mut);
        for (root, new) in roots.zip(rebuilt) {
            *root = new;
        }
    }

    /// Names the symbols and bound variables in the order in which they are met, from 0. The commands
    /// lose their declarations, so the printer makes them before each first use.
    #[doc(hidden)]
    pub fn rename(&mut self, name: impl Fn(usize) -> String) {
        self.commands.retain(|command| !matches!(command, Command::Declare(_) | Command::Define));
        let (mut copies, mut names) = (FxHashMap::default(), (0..).map(name));
        let mut next = || names.next().unwrap_or_default();
        self.rebuild(|terms, term, args| match terms.op(term) {
            Op::Bound(_) => terms.bound(&next(), terms.sort(term)),
            Op::Apply(old) => {
                let copy =
                    || terms.declare_function(&next(), &Vec::from(terms.parameters(old)), terms.result(old));
                let new = *copies.entry(old).or_insert_with(copy);
                terms.make(Op::Apply(new), args)
            }
            _ => terms.with_args(term, args),
        });
    }

    /// The queries, one for each `check-sat`.
    pub fn queries(&self) -> impl Iterator<Item = Query> + use<> {
        let index = QueryIndex::of(&self.commands);
        (0..index.count()).filter_map(move |number| index.get(number))
    }
}

impl fmt::Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Printer::script(&self.terms, &self.commands))
    }
}
