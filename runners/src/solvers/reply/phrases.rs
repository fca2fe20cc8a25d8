//! What a solver's messages mean. All phrases are in lower case.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use super::{Reply, Request};
use crate::base::Answer;
use crate::solvers::crash;
use crate::solvers::crash::{Crash, mentions};

pub(super) const REFUSALS: &[&str] = &[
    "unsupported",
    "not supported",
    "not yet supported",
    "not support",
    "not implemented",
    "unimplemented",
    "not currently supported",
];
const OUT_OF_MEMORY: &[&str] = &[
    "out of memory",
    "out-of-memory",
    "out_of_memory_error",
    "outofmemoryexception",
    "bad_alloc",
    "memoryerror",
    "memory allocation of",
    "cannot allocate",
    "failed to allocate",
    "max. memory exceeded",
    "allocation-size-too-big",
    "rss limit exhausted",
];
pub(super) const OUT_OF_TIME: &[&str] =
    &["interrupted by timeout", "alarm triggered", "resource limit exceeded", "cpu time limit exceeded"];
/// How Z3's errors end when its own time limit strikes outside a query.
const CANCELED: &str = "canceled\")";
pub(super) const STOPPED: &[&str] = &["interrupted by user", "interrupted by sigterm"];
/// Z3's complaint, which always comes after the answer that it is about.
pub(super) const INVALID_AFTER_ANSWER: &str = "an invalid model was generated";
pub(super) const INVALID_MODEL: &[&str] = &[
    INVALID_AFTER_ANSWER,
    "errors satisfying assertions with model",
    "asserted fact that the model doesn't satisfy",
    "model check failed",
];

/// A function in a sanitizer's stack may have any name, so frames do not count.
pub(super) fn is_out_of_memory(text: &str) -> bool {
    let is_frame = |line: &str| line.trim_start().starts_with('#');
    mentions(text, OUT_OF_MEMORY) && text.lines().any(|line| !is_frame(line) && mentions(line, OUT_OF_MEMORY))
}

/// Reads messages about one script. They may quote its symbols and strings, whose words are the
/// user's and prove nothing.
pub(super) struct Interpreter<'a> {
    request: &'a Request<'a>,
    misleading_names: OnceCell<BTreeSet<&'a str>>,
}

impl<'a> Interpreter<'a> {
    pub fn new(request: &'a Request<'a>) -> Self {
        Self { request, misleading_names: OnceCell::new() }
    }

    /// The text without those of the script's names that hold a telling phrase.
    pub fn own_words(&self, text: &str) -> String {
        let mut text = text.to_owned();
        if is_telling(&text) {
            for name in self.misleading_names.get_or_init(|| misleading_names(self.request.script)) {
                text = text.replace(name, "...");
            }
        }
        text
    }

    /// The reply that an error message amounts to, given in the solver's own words.
    pub fn failure(&self, message: &str) -> Reply {
        let answer = if is_out_of_memory(message) {
            Answer::Memout
        } else if is_telling(message) && message.lines().any(crash::is_report) {
            Answer::Crash
        } else if mentions(message, OUT_OF_TIME) || message.trim_end().ends_with(CANCELED) {
            Answer::Timeout
        } else if mentions(message, REFUSALS) || mentions(message, self.request.adapter.refusals) {
            Answer::Unsupported
        } else {
            Answer::Error
        };
        let crash = (answer == Answer::Crash).then(|| Crash::reported_in(message, "error"));
        Reply { crash, ..Reply::new(answer, message) }
    }
}

/// Whether the text holds any phrase that we know. One search of all of it is quicker than one for each line.
pub(super) fn is_telling(text: &str) -> bool {
    let lower = text.to_lowercase();
    let phrases = [REFUSALS, OUT_OF_MEMORY, OUT_OF_TIME, STOPPED, INVALID_MODEL].into_iter().flatten();
    phrases.copied().chain(crash::signs()).any(|phrase| lower.contains(phrase))
}

fn misleading_names(script: &str) -> BTreeSet<&str> {
    if !is_telling(script) {
        return BTreeSet::new();
    }
    let between = |quote: char| script.split(quote).skip(1).step_by(2);
    let words = script.split(|c: char| c.is_whitespace() || "()".contains(c));
    between('|').chain(between('"')).chain(words).filter(|name| is_telling(name)).collect()
}
