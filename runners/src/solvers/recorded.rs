//! The solver named `recorded`, which is no program. On a session it says what the real solver said, and on any other
//! script it says `unknown`. So the judge needs no second way for recordings.

use std::path::Path;
use std::sync::Arc;

use super::adapters::{self, Adapter};
use super::{Reply, Solver, Spec, reply};
use crate::base::Answer;
use crate::recording::Session;
use crate::script::TestCase;

impl Solver {
    pub(super) fn recorded(spec: &Spec) -> Self {
        let adapter = adapters::unknown().clone();
        Self {
            name: spec.name.clone().unwrap_or(spec.text.clone()),
            line: spec.text.clone(),
            version: "unknown".into(),
            spec: spec.clone(),
            words: vec![spec.text.clone()],
            settings: Vec::new(),
            interface: adapter.command.clone(),
            features: adapter.has,
            adapter,
            is_tried: false,
            is_driven: false,
            edge_map: None,
        }
    }

    /// The session that this solver's replies to `case` come from.
    pub(crate) fn session_of<'a>(&self, case: &'a TestCase) -> Option<&'a Session> {
        case.session.as_deref().filter(|_| self.spec.is_recorded())
    }
}

impl Session {
    /// The adapter of the first known solver in the command, which may start with a wrapper.
    pub(super) fn adapter(&self) -> &'static Arc<Adapter> {
        let programs = self.command.iter().enumerate().filter(|(position, _)| Some(*position) != self.file);
        let mut names = programs.filter_map(|(_, word)| Path::new(word).file_name()?.to_str());
        names.find_map(adapters::named).unwrap_or(adapters::unknown())
    }

    /// The recorded command, with its script in `file`.
    pub(crate) fn shown_command(&self, file: &str) -> String {
        let mut words = self.command.clone();
        match self.file.and_then(|position| words.get_mut(position)) {
            Some(word) => {
                *word = file.into();
                shell_words::join(words)
            }
            None => format!("{} < {file}", shell_words::join(words)),
        }
    }
}

pub(super) fn replies(case: &TestCase) -> Vec<Reply> {
    match &case.session {
        Some(session) => reply::read_recorded(&case.text, case.queries(), session, session.adapter()),
        None => unasked(case),
    }
}

pub(super) fn unasked(case: &TestCase) -> Vec<Reply> {
    vec![Reply::new(Answer::Unknown, "this script was not recorded"); case.queries()]
}
