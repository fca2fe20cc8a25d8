//! What a solver's messages mean, by the phrases that its adapter knows.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use super::{Complaint, Reply, Request, brief};
use crate::base::{Answer, Kind};
use crate::solvers::adapters::{Messages, common_refusals, mentions};
use crate::solvers::crash::{self, Crash};

/// Reads messages about one script. They may quote its symbols and strings, whose words are the
/// user's and prove nothing.
pub(super) struct Interpreter<'a> {
    script: &'a str,
    pub messages: &'a Messages,
    misleading_names: OnceCell<BTreeSet<&'a str>>,
}

impl<'a> Interpreter<'a> {
    pub fn new(request: &'a Request<'a>) -> Self {
        Self {
            script: request.script,
            messages: &request.adapter.messages,
            misleading_names: OnceCell::new(),
        }
    }

    /// The text without those of the script's names that hold a telling phrase.
    pub fn own_words(&self, text: &str) -> String {
        let mut text = text.to_owned();
        if self.is_telling(&text) {
            for name in self.misleading_names.get_or_init(|| self.misleading_names()) {
                text = text.replace(name, "...");
            }
        }
        text
    }

    /// The reply that an error message amounts to, given in the solver's own words.
    pub fn failure(&self, message: &str) -> Reply {
        let answer = if self.is_out_of_memory(message) {
            Answer::Memout
        } else if self.is_telling(message)
            && message.lines().any(|line| crash::is_report(line, self.messages))
        {
            Answer::Crash
        } else if mentions(message, &self.messages.out_of_time) {
            Answer::Timeout
        } else if mentions(message, &self.messages.refusals) {
            Answer::Unsupported
        } else {
            Answer::Error
        };
        let crash = (answer == Answer::Crash).then(|| Crash::reported_in(message, "error", self.messages));
        Reply { crash, ..Reply::new(answer, message) }
    }

    /// What the solver finds wrong with its own work, if that is what the message says.
    pub fn complaint(&self, message: &str) -> Option<Complaint> {
        let Messages { invalid_model, invalid_model_after_answer, wrong_core, wrong_interpolant, .. } =
            self.messages;
        let kind = if mentions(message, invalid_model.iter().chain(invalid_model_after_answer)) {
            Kind::InvalidModel
        } else if mentions(message, wrong_core) {
            Kind::WrongCore
        } else if mentions(message, wrong_interpolant) {
            Kind::WrongInterpolant
        } else {
            return None;
        };
        Some(Complaint { kind, words: brief(message) })
    }

    /// A function in a sanitizer's stack may have any name, so frames do not count. Nor does a warning, after
    /// which the solver went on.
    pub fn is_out_of_memory(&self, text: &str) -> bool {
        let says_so = |text| mentions(text, &self.messages.out_of_memory);
        let counts = |line: &str| !line.starts_with('#') && !line.to_lowercase().starts_with("warning");
        says_so(text) && text.lines().map(str::trim_start).any(|line| counts(line) && says_so(line))
    }

    /// Whether the text holds any phrase that we know. One search of all of it is quicker than one for each line.
    pub fn is_telling(&self, text: &str) -> bool {
        !text.trim().is_empty()
            && (mentions(text, self.messages.telling().chain(common_refusals()))
                || mentions(text, crash::signs()))
    }

    fn misleading_names(&self) -> BTreeSet<&'a str> {
        let script = self.script;
        if !self.is_telling(script) {
            return BTreeSet::new();
        }
        let between = |quote: char| script.split(quote).skip(1).step_by(2);
        let words = script.split(|c: char| c.is_whitespace() || "()".contains(c));
        between('|').chain(between('"')).chain(words).filter(|name| self.is_telling(name)).collect()
    }
}
