//! Matches a solver's responses, and then its end, to the queries of the script.

use std::sync::Arc;
use std::time::Duration;

use super::ending::{self, Ending};
use super::phrases::Interpreter;
use super::responses::{Kind, Responses};
use super::{Complaint, NOT_REACHED, Reading, Reply, Request, transcript};
use crate::base::{self, Answer};
use crate::process::{End, Output};
use crate::script::recovery::UNDECLARED;
use crate::solvers::adapters::mentions;

/// One reply for each query.
pub(crate) fn read(request: &Request, output: &Output) -> Reading {
    let mut dialogue = Dialogue::new(request, output);
    let mut remarks = String::new();
    let expects_formulas = request.script.contains("(get-interpolant");
    for response in Responses::of(output) {
        match response.kind {
            Kind::Answer(answer) => dialogue.answer(answer, response.end),
            Kind::Timeout => dialogue.fail(Reply::new(Answer::Timeout, "")),
            Kind::Declined if request.declines_only_settings => {}
            Kind::Error if dialogue.is_provoked(response.text) => {}
            Kind::Declined | Kind::Error => dialogue.error(response.text),
            Kind::Model => dialogue.model(response.text),
            Kind::Remark if response.text == "success" => {}
            // An interpolant can be a single word, or start like statistics.
            Kind::Statistics if expects_formulas => dialogue.reason(response.text),
            Kind::Statistics => {}
            Kind::Remark => {
                if expects_formulas {
                    dialogue.reason(response.text);
                }
                remarks.extend([response.text, "\n"]);
            }
        }
    }
    dialogue.finish(&remarks)
}

pub(super) struct Dialogue<'a> {
    request: &'a Request<'a>,
    output: &'a Output,
    pub interpreter: Interpreter<'a>,
    /// One for each answer so far, be it void or not.
    replies: Vec<Reply>,
    /// The first error, which voids every later answer.
    failure: Option<Reply>,
    /// A crash or a complaint that an error has reported, and that belongs to the next query.
    pending: Option<Reply>,
    /// Whether the next response is the one to a `get-model`.
    awaits_model: bool,
    /// When the latest answer came.
    clock: Duration,
}

impl<'a> Dialogue<'a> {
    pub fn new(request: &'a Request<'a>, output: &'a Output) -> Self {
        Self {
            request,
            output,
            interpreter: Interpreter::new(request),
            replies: Vec::new(),
            failure: None,
            pending: None,
            awaits_model: false,
            clock: Duration::ZERO,
        }
    }

    fn is_complete(&self) -> bool {
        self.replies.len() == self.request.queries
    }

    /// Whether this is the error for a command that was meant to fail. A crash on such a command is still one.
    fn is_provoked(&self, message: &str) -> bool {
        message.contains(UNDECLARED)
            && self.interpreter.failure(&self.interpreter.own_words(message)).crash.is_none()
    }

    pub fn answer(&mut self, answer: Answer, end: usize) {
        if self.is_complete() {
            if self.failure.is_none() {
                self.void_all(Reply::new(Answer::Error, "it gave more answers than there are queries"));
            }
            return;
        }
        self.awaits_model = (self.request.asks_for_model)(self.replies.len())
            || (self.request.gives_models_unasked && answer == Answer::Sat);
        let reply = self.pending.take().or_else(|| self.failure.clone()).unwrap_or(Reply::new(answer, ""));
        self.push(reply, self.arrival(end));
    }

    /// The time by which standard output had this length.
    pub fn arrival(&self, length: usize) -> Duration {
        let arrivals = &self.output.arrivals;
        let arrival = arrivals.get(arrivals.partition_point(|&(known, _)| known < length));
        arrival.map_or(self.output.wall, |&(_, time)| time)
    }

    /// The time before the next query was sent is the tool's, and not the solver's.
    pub fn start_query(&mut self, sent: Duration) {
        self.clock = self.clock.max(sent);
    }

    /// Says whether the solver is at a command that cannot change the question.
    pub fn set_printing(&mut self, is_printing: bool) {
        self.awaits_model = is_printing && !self.replies.is_empty();
    }

    /// An error that drops no part of the question. It may still tell of a crash or a complaint.
    pub fn harmless_error(&mut self, message: &str) {
        if !self.replies.is_empty() {
            self.set_printing(true);
            self.error(message);
            self.set_printing(false);
        }
    }

    pub fn has_left_queries_silently(&self) -> bool {
        !self.is_complete() && self.failure.is_none() && self.output.end == End::Exited(0)
    }

    /// `remarks` are the lines of standard output that were no response.
    pub fn finish(mut self, remarks: &str) -> Reading {
        let Self { request, output, .. } = self;
        self.check_standard_error();
        let ending = ending::read(request, &self.interpreter, output, remarks);
        let mut reading = self.end(ending);
        add_shared_facts(&mut reading.replies, request, output);
        reading
    }

    fn push(&mut self, reply: Reply, arrival: Duration) {
        self.replies.push(Reply { wall: arrival.saturating_sub(self.clock), ..reply });
        self.clock = arrival;
    }

    fn model(&mut self, text: &str) {
        self.awaits_model = false;
        if let Some(last) = self.replies.last_mut().filter(|last| last.answer == Answer::Sat) {
            // A solver that is told to print its models also gives them a second time, when asked.
            if last.model.as_deref() != Some(text) {
                last.model.get_or_insert_default().push_str(text);
            }
        } else {
            self.reason(text);
        }
    }

    fn reason(&mut self, text: &str) {
        // After an error, it may belong to a script with a command missing.
        if let (Some(last), None) = (self.replies.last_mut(), &self.failure)
            && last.answer == Answer::Unsat
        {
            let reasons = last.reasons.get_or_insert_default();
            reasons.extend([if reasons.is_empty() { "" } else { "\n" }, text]);
        }
    }

    pub fn error(&mut self, message: &str) {
        let message =
            if message == "unsupported" { message.into() } else { self.interpreter.own_words(message) };
        let is_about_last = self.awaits_model || self.is_complete();
        if let Some(complaint) = self.interpreter.complaint(&message) {
            return self.complain(complaint, &message);
        }
        let failure = self.interpreter.failure(&message);
        match self.replies.last_mut() {
            Some(last) if is_about_last => {
                if last.answer == Answer::Sat && last.model.is_none() {
                    last.detail = failure.detail;
                }
                last.crash = last.crash.take().or(failure.crash);
                self.awaits_model = false;
            }
            _ => self.fail(failure),
        }
    }

    /// Some solvers complain after the answer, and some in place of it.
    fn complain(&mut self, complaint: Complaint, message: &str) {
        let is_always_late = complaint.kind == base::Kind::WrongInterpolant
            || mentions(message, &self.interpreter.messages.invalid_model_after_answer);
        let follows_answer = self.awaits_model || self.is_complete() || is_always_late;
        match self.replies.last_mut() {
            Some(last) if last.answer == complaint.answer() && follows_answer => {
                last.complaint = Some(complaint)
            }
            // Its answer was void, or made no claim.
            Some(_) if follows_answer => {}
            _ if self.failure.is_some() => {}
            _ => self.fail(Reply { complaint: Some(complaint), ..Reply::new(Answer::Error, message) }),
        }
    }

    pub fn fail(&mut self, failure: Reply) {
        self.failure.get_or_insert_with(|| sequel(&failure));
        if failure.crash.is_some() || failure.complaint.is_some() {
            self.pending.get_or_insert(failure);
        }
    }

    /// Voids the answers so far too, but keeps their crashes.
    pub fn void_all(&mut self, failure: Reply) {
        let void = sequel(&failure);
        for reply in &mut self.replies {
            *reply = Reply { crash: reply.crash.take(), wall: reply.wall, ..void.clone() };
        }
        self.failure = Some(void);
    }

    /// An error on standard error voids everything, since nothing tells which answers came after it.
    fn check_standard_error(&mut self) {
        if self.replies.is_empty() {
            return;
        }
        // Each `get-model` without a model to give excuses one error about a model.
        let is_asked_in_vain = |query: &usize| {
            (self.request.asks_for_model)(*query) && self.replies[*query].answer != Answer::Sat
        };
        let mut excuses = (0..self.replies.len()).filter(is_asked_in_vain).count();
        for line in self.output.stderr.lines().filter(|line| line.starts_with("(error")) {
            let message = self.interpreter.own_words(line);
            let names_model =
                line.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == "model");
            // Neither a complaint nor the last words of a solver without memory drop a command.
            if self.interpreter.complaint(&message).is_some()
                || (self.interpreter.is_out_of_memory(&message) && !self.is_complete())
            {
                continue;
            }
            if !names_model || excuses == 0 {
                return self.void_all(self.interpreter.failure(&message));
            }
            excuses -= 1;
        }
    }

    fn end(mut self, ending: Ending) -> Reading {
        let mut reply = ending.reply;
        // At its own time limit, a solver may say `unknown` once and leave.
        let has_given_up = self.replies.last().is_some_and(|last| last.answer == Answer::Unknown);
        if has_given_up
            && self.output.end == End::Exited(0)
            && self.output.stderr.is_empty()
            && reply.answer == Answer::Error
        {
            reply = Reply::new(Answer::Unknown, "it stopped after saying unknown to an earlier query");
        }
        let is_of_model = reply.complaint.as_ref().is_some_and(|complaint| complaint.answer() == Answer::Sat);
        let has_said_sat = self.replies.last().is_some_and(|last| last.answer == Answer::Sat);
        let is_fault = reply.crash.is_some() || (is_of_model && has_said_sat);
        let is_in_model = self.awaits_model && self.failure.is_none();
        let crashed_before_model = (is_in_model && reply.crash.is_some()).then(|| self.replies.len() - 1);
        if self.failure.is_some() {
            // Its model was one of a script with a command missing.
            reply.complaint = None;
        }
        let is_about_last = self.is_complete() || (is_fault && is_in_model);
        let rest = self.failure.clone().unwrap_or_else(|| sequel(&reply));
        match self.replies.last_mut() {
            Some(last) if is_about_last => {
                last.crash = last.crash.take().or(reply.crash);
                let fitting = reply.complaint.filter(|complaint| complaint.answer() == last.answer);
                last.complaint = last.complaint.take().or(fitting);
            }
            _ => {
                let is_explained = self.failure.is_some() && reply.crash.is_none();
                let first = self.pending.take().unwrap_or(if is_explained { rest.clone() } else { reply });
                self.push(first, self.output.wall);
            }
        }
        let is_at_limit = matches!(rest.answer, Answer::Timeout | Answer::Memout);
        let rest = if is_at_limit { Reply::new(rest.answer, NOT_REACHED) } else { rest };
        self.replies.resize(self.request.queries, rest);
        if let Some(warning) = ending.warning {
            add_warning(&mut self.replies, warning);
        }
        Reading { replies: self.replies, crashed_before_model }
    }
}

/// The reply to the queries after the one that failed.
fn sequel(failure: &Reply) -> Reply {
    if failure.answer == Answer::Crash {
        Reply::new(Answer::Error, "it crashed on an earlier query")
    } else {
        Reply::new(failure.answer, &failure.detail)
    }
}

/// The last answer that it fits gets the warning, since the script up to there is sure to cause it.
fn add_warning(replies: &mut [Reply], mut warning: Complaint) {
    let answer = warning.answer();
    let mut fitting = replies.iter_mut().filter(|reply| reply.answer == answer);
    if let Some(last) = fitting.next_back() {
        if fitting.next().is_some() {
            warning.words += " (on this query or an earlier one)";
        }
        last.complaint.get_or_insert(warning);
    }
}

/// Adds what is known only of the process as a whole.
fn add_shared_facts(replies: &mut [Reply], request: &Request, output: &Output) {
    let transcript: Arc<str> = transcript::of(output, request.path).into();
    let total = replies.iter().map(|reply| reply.wall).sum::<Duration>().as_secs_f64().max(1e-9);
    for reply in replies {
        reply.cpu = output.cpu.mul_f64(reply.wall.as_secs_f64() / total);
        reply.memory = output.memory;
        reply.transcript = Some(transcript.clone());
        reply.detail = transcript::without_path(&reply.detail, request.path);
        if let Some(complaint) = &mut reply.complaint {
            complaint.words = transcript::without_path(&complaint.words, request.path);
        }
    }
}
