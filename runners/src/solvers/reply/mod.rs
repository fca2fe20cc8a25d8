//! From what a solver printed and how it ended, to one reply for each query.
//!
//! An answer counts only if no error came before it: solvers drop the command and answer anyway.
//! A crash counts wherever it comes.

mod commands;
mod dialogue;
mod ending;
mod phrases;
mod recorded;
#[cfg(test)]
mod recorded_tests;
mod responses;
#[cfg(test)]
mod tests;
mod transcript;

use std::sync::Arc;
use std::time::Duration;

use crate::base::{Answer, Kind};
use crate::script::Probe;
use crate::solvers::adapters::Adapter;
use crate::solvers::crash::Crash;
pub(crate) use dialogue::read;
pub(crate) use recorded::read as read_recorded;
pub(crate) use responses::{count_declined, has_answer};

/// The detail of a query that comes after the one on which a limit was reached.
pub(crate) const NOT_REACHED: &str = "not reached, since a limit ran out on an earlier query";

/// What a solver was asked, as far as reading its output depends on it.
pub(crate) struct Request<'a> {
    pub adapter: &'a Adapter,
    /// Whether one of our Python programs drives the solver.
    pub is_driven: bool,
    pub script: &'a str,
    /// The temporary file that held the script.
    pub path: Option<&'a str>,
    pub queries: usize,
    /// Whether the script has a `get-model` after this query.
    pub asks_for_model: &'a dyn Fn(usize) -> bool,
    pub gives_models_unasked: bool,
    /// Whether each `unsupported` is known to refer to an option or a logic.
    pub declines_only_settings: bool,
}

pub(crate) struct Reading {
    pub replies: Vec<Reply>,
    /// The query whose model was due when the process crashed.
    pub crashed_before_model: Option<usize>,
}

/// The run that a reply comes from, if that asked for more than answers and models.
#[derive(Clone, Debug)]
pub struct Probed {
    pub probe: Probe,
    /// The script that the solver was given.
    pub script: Arc<str>,
    pub fault: Option<ProbeFault>,
}

/// What the judge has against a value, a core, a list of assumptions or an interpolant.
#[derive(Clone, Debug)]
pub struct ProbeFault {
    pub kind: Kind,
    pub reason: String,
    /// The term whose value is wrong, or the model of the core.
    pub exhibit: String,
}

/// What a solver has found wrong with its own model, core or interpolant.
#[derive(Clone, Debug)]
pub struct Complaint {
    pub kind: Kind,
    pub words: String,
}

impl Complaint {
    pub fn summary(&self) -> &'static str {
        match self.kind {
            Kind::WrongCore => "finds its own unsat core satisfiable",
            Kind::WrongInterpolant => "finds its own interpolant wrong",
            _ => "finds its own model invalid",
        }
    }

    /// The answer that it goes with.
    fn answer(&self) -> Answer {
        if self.kind == Kind::InvalidModel { Answer::Sat } else { Answer::Unsat }
    }
}

#[derive(Clone, Debug)]
pub struct Reply {
    pub answer: Answer,
    pub model: Option<String>,
    /// What it listed after `unsat`.
    pub reasons: Option<String>,
    pub probed: Option<Probed>,
    /// The probes that it is known to have answered rightly on this query.
    pub passed: Vec<Probe>,
    /// Whether the time ran out in a probe, which may have hidden a fault.
    pub is_probe_unfinished: bool,
    /// The error, or whatever else explains a missing answer.
    pub detail: String,
    /// Where it crashed on this query, which may have been after its answer.
    pub crash: Option<Crash>,
    pub complaint: Option<Complaint>,
    /// The script's own options that the solver had, and those that it was not given since it refuses them.
    pub settings: Vec<String>,
    pub dropped_settings: Vec<String>,
    /// All that the process printed, up to a limit, for a finding to keep. The queries of a script share it.
    pub transcript: Option<Arc<str>>,
    pub wall: Duration,
    pub cpu: Duration,
    pub memory: u64,
}

impl Reply {
    pub(crate) fn new(answer: Answer, detail: &str) -> Self {
        Self {
            answer,
            model: None,
            reasons: None,
            probed: None,
            passed: Vec::new(),
            is_probe_unfinished: false,
            detail: brief(detail),
            crash: None,
            complaint: None,
            settings: Vec::new(),
            dropped_settings: Vec::new(),
            transcript: None,
            wall: Duration::ZERO,
            cpu: Duration::ZERO,
            memory: 0,
        }
    }

    pub(crate) fn is_refusal(&self) -> bool {
        matches!(self.answer, Answer::Error | Answer::Unsupported) && self.complaint.is_none()
    }

    pub(crate) fn probe_fault(&self) -> Option<&ProbeFault> {
        self.probed.as_ref()?.fault.as_ref()
    }

    /// Takes over what a second run of the same query has shown.
    pub(crate) fn add_evidence(&mut self, second: Self) {
        let shows_fault = (self.crash.is_none() && second.crash.is_some())
            || (self.complaint.is_none() && second.complaint.is_some());
        if shows_fault {
            self.transcript = second.transcript;
        }
        self.crash = self.crash.take().or(second.crash);
        self.complaint = self.complaint.take().or(second.complaint);
        if self.answer == Answer::Sat {
            self.model = self.model.take().or(second.model);
        }
    }
}

fn brief(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.flat_map(|word| [' '].into_iter().chain(word.chars())).skip(1).take(300).collect()
}
