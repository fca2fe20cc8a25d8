//! The commands of a script: what the parser makes and the printer writes.

use crate::{Symbol, Term};

/// A command. Definitions are expanded while reading, and leave only [`Command::Define`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    SetLogic(String),
    /// A keyword with its colon, and the value as written.
    SetOption(String, String),
    SetInfo(String, String),
    Declare(Symbol),
    /// A sort declaration, or a definition of a sort or function.
    Define,
    /// A formula, and its `:named` name.
    Assert(Term, Option<String>),
    Push(usize),
    Pop(usize),
    /// `check-sat`, or with assumptions `check-sat-assuming`.
    CheckSat(Vec<Term>),
    GetValue(Vec<Term>),
    GetModel,
    GetUnsatCore,
    GetUnsatAssumptions,
    GetAssertions,
    GetAssignment,
    GetInfo(String),
    GetOption(String),
    Echo(String),
    Reset,
    ResetAssertions,
    Exit,
}

impl Command {
    /// The terms in the command.
    pub fn terms(&self) -> &[Term] {
        match self {
            Self::Assert(term, _) => std::slice::from_ref(term),
            Self::CheckSat(terms) | Self::GetValue(terms) => terms,
            _ => &[],
        }
    }

    #[doc(hidden)]
    pub fn terms_mut(&mut self) -> &mut [Term] {
        match self {
            Self::Assert(term, _) => std::slice::from_mut(term),
            Self::CheckSat(terms) | Self::GetValue(terms) => terms,
            _ => &mut [],
        }
    }
}
