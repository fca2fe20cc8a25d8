//! The commands of a recorded script, by the responses that each may get.

use std::collections::HashSet;
use std::time::Duration;

use caext_smtlib::sexp::{self, Sexp};

use crate::recording::Session;
use crate::solvers::adapters::plain_name;

const BASIC_DECLARATIONS: [&str; 7] = [
    "declare-const",
    "declare-fun",
    "declare-sort",
    "declare-datatype",
    "declare-datatypes",
    "define-fun",
    "define-sort",
];

pub(super) enum Role {
    Query,
    /// It changes what is asserted or declared, so that an error on it may change the question. The basic
    /// ones are those that every script is made of.
    Change {
        is_basic: bool,
    },
    /// `set-option`, with the last part of the option's name, or `set-info`.
    Setting(Option<String>),
    Echo(String),
    Model,
    /// `get-value`, with the text of each term whose value is a part of the model.
    Values(Vec<Option<String>>),
    /// Another command that only prints, and whose response is a list.
    List,
    /// One whose response may also be a word.
    Print,
    /// Nothing is known of what it prints, or where later responses go.
    Unknown(String),
}

pub(super) struct Command {
    pub role: Role,
    /// When the solver had all of it.
    pub sent: Duration,
}

impl Role {
    /// Whether it has no response but `success`, `unsupported` or an error.
    pub fn is_silent(&self) -> bool {
        matches!(self, Self::Change { .. } | Self::Setting(_))
    }
}

/// The commands up to `exit`.
pub(super) fn of(script: &str, session: &Session) -> Vec<Command> {
    let mut reader = sexp::Reader::default();
    let mut names = Names::default();
    let mut commands = Vec::new();
    while let Ok(Some(tree)) = reader.read(script, true) {
        let command = tree.root(script);
        if command.head() == Some("exit") {
            break;
        }
        let sending = session.sendings.partition_point(|&(length, _)| length < command.span().end);
        let sent = session.sendings.get(sending).map_or(Duration::ZERO, |&(_, time)| time);
        commands.push(Command { role: role_of(command, &mut names), sent });
    }
    commands
}

fn role_of(command: Sexp, names: &mut Names) -> Role {
    let items = command.items();
    let word = |position: usize| items.get(position).map_or("", |item| item.text());
    match word(0) {
        "check-sat" | "check-sat-assuming" | "check-sat-using" => Role::Query,
        "set-option" if word(1) == ":regular-output-channel" && word(2) != "\"stdout\"" => {
            Role::Unknown(command.excerpt())
        }
        "set-option" if word(1) == ":global-declarations" => Role::Change { is_basic: false },
        "set-option" => Role::Setting(word(1).rsplit([':', '.']).next().map(plain_name)),
        "set-info" => Role::Setting(None),
        "assert" | "push" | "pop" | "reset" | "reset-assertions" | "set-logic" => {
            Role::Change { is_basic: true }
        }
        "assert-soft" | "minimize" | "maximize" => Role::Change { is_basic: false },
        head if head.starts_with("declare-") || head.starts_with("define") => {
            if let Some(name) = items.get(1).and_then(|name| name.symbol()) {
                let is_declared = matches!(head, "declare-const" | "declare-fun");
                if is_declared { &mut names.declared } else { &mut names.defined }.insert(name.into());
            }
            Role::Change { is_basic: BASIC_DECLARATIONS.contains(&head) }
        }
        "echo" if let Some(text) = items.get(1).and_then(|text| text.string()) => Role::Echo(text),
        "get-model" => Role::Model,
        "get-value" if let Some(terms) = items.get(1) => {
            let entry = |term: Sexp| names.is_entry(term).then(|| term.text().to_owned());
            Role::Values(terms.items().into_iter().map(entry).collect())
        }
        "get-info"
        | "get-assignment"
        | "get-assertions"
        | "get-unsat-core"
        | "get-unsat-assumptions"
        | "get-objectives"
        | "labels" => Role::List,
        // It prints an answer of its own.
        "get-consequences" => Role::Unknown(command.excerpt()),
        head if caext_smtlib::only_prints(head) => Role::Print,
        _ => Role::Unknown(command.excerpt()),
    }
}

/// The names that the script has had so far, on any level.
#[derive(Default)]
struct Names {
    declared: HashSet<String>,
    defined: HashSet<String>,
}

impl Names {
    /// Whether a term is a declared constant, or one cell of a declared array or function. The value of any other
    /// term also rests on how the solver evaluates, which may differ where the standard leaves that open.
    fn is_entry(&self, term: Sexp) -> bool {
        let is_declared = |name: Sexp| {
            name.symbol().is_some_and(|name| self.declared.contains(name) && !self.defined.contains(name))
        };
        let is_literal = |part: &Sexp| {
            part.head() == Some("_")
                || (!part.is_list() && part.symbol().is_none_or(|name| ["true", "false"].contains(&name)))
        };
        match &term.items()[..] {
            [] => is_declared(term),
            [_, array, index] if term.head() == Some("select") => is_declared(*array) && is_literal(index),
            [function, arguments @ ..] => is_declared(*function) && arguments.iter().all(is_literal),
        }
    }
}
