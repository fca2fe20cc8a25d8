//! A script under test, as terms. What is not understood in it is opaque.
//!
//! A script can have many thousands of queries, so nothing here does work for one query that grows with
//! the whole script.

use std::cell::{OnceCell, RefCell, RefMut};

use caext_smtlib::{Copier, Query, QueryIndex, Script};

pub(crate) struct ScriptTerms {
    pub script: Script,
    /// Unset if it ends before a command that cannot be read.
    pub is_whole: bool,
    queries: QueryIndex,
    /// A copy of the script that also holds the terms of the models that were read for it.
    with_models: OnceCell<RefCell<Script>>,
}

impl ScriptTerms {
    pub fn read(text: &str) -> Option<Self> {
        let script = Script::parse_tolerantly(text).ok()?;
        Some(Self {
            queries: QueryIndex::of(&script.commands),
            script,
            is_whole: true,
            with_models: OnceCell::new(),
        })
    }

    /// Reads the commands before the first that cannot be read. Later queries are missing.
    pub fn read_start(commands: &[&str]) -> Option<Self> {
        let fault = Script::parse_tolerantly(&commands.join("\n")).err()?.span.start;
        let mut end = 0;
        let is_before_fault = |command: &&&str| {
            end += command.len() + 1;
            end <= fault
        };
        let start = &commands[..commands.iter().take_while(is_before_fault).count()];
        Some(Self { is_whole: false, ..Self::read(&start.join("\n"))? })
    }

    pub fn query(&self, number: usize) -> Option<Query> {
        self.queries.get(number)
    }

    /// A script that asks only this query, and holds only its terms.
    pub fn alone(&self, number: usize) -> Option<Script> {
        let mut copier = Copier::new(&self.script.terms);
        let assertions = copier.copy(&self.query(number)?.assertions);
        Some(Script::asking(copier.terms, &assertions))
    }

    /// The script that models are read into.
    pub fn with_models(&self) -> RefMut<'_, Script> {
        self.with_models.get_or_init(|| RefCell::new(self.script.clone())).borrow_mut()
    }
}

/// Whether the script's terms hold no opaque symbol, so that printing it loses nothing.
pub(crate) fn is_exact(script: &Script) -> bool {
    script.terms.symbols_in(&script.roots()).into_iter().all(|symbol| !script.terms.is_opaque(symbol))
}
