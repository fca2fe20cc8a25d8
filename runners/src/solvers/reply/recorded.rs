//! Matches the responses of a recorded session to its commands, which a tool has chosen and caext has not.
//!
//! Most commands get no response unless they fail, so an error does not say which one it is about. It is harmless
//! only if it surely belongs to a command that prints or sets an option. Any other voids every later answer, and so
//! does any doubt about which query an answer belongs to.

use std::time::Duration;

use caext_smtlib::{quote_string, sexp};

use super::commands::{self, Command, Role};
use super::dialogue::Dialogue;
use super::responses::{Kind, Response, Responses};
use super::{Reply, Request};
use crate::base::Answer;
use crate::process::{End, Output};
use crate::recording::Session;
use crate::solvers::adapters::{Adapter, mentions, plain_name};

/// One reply for each of the script's `queries`.
pub(crate) fn read(script: &str, queries: usize, session: &Session, adapter: &Adapter) -> Vec<Reply> {
    if let Some(doubt) = &session.doubt {
        return vec![Reply::new(Answer::Error, &format!("its answers do not count, since {doubt}")); queries];
    }
    let request = Request {
        adapter,
        is_driven: false,
        script,
        path: None,
        queries,
        asks_for_model: &|_| false,
        gives_models_unasked: false,
        declines_only_settings: false,
    };
    let commands = commands::of(script, session);
    let positions = |is_wanted: fn(&Role) -> bool| {
        Vec::from_iter((0..commands.len()).filter(|&position| is_wanted(&commands[position].role)))
    };
    let mut matcher = Matcher {
        adapter,
        dialogue: Dialogue::new(&request, &session.output),
        commands: &commands,
        next: 0,
        responder: 0,
        changes: positions(|role| matches!(role, Role::Change { .. })),
        rare_changes: positions(|role| matches!(role, Role::Change { is_basic: false })),
        models: Vec::new(),
        has_excused: false,
        has_mismatch: false,
        has_echoed_answer: false,
        last_error: None,
        remarks: String::new(),
    };
    matcher.go_to(0);
    let mut responses = Responses::of(&session.output);
    loop {
        if matcher.takes_echo(&mut responses) {
            continue;
        }
        let Some(response) = responses.next() else { break };
        matcher.take(&response);
    }
    matcher.end(&session.output)
}

/// What a solver has told of its model of one query.
#[derive(Default)]
struct Told {
    /// The query's position among the commands.
    query: usize,
    model: String,
    /// Whether the latest response was a part of `model`, which some solvers print piece by piece.
    is_open: bool,
    pairs: String,
}

struct Matcher<'a> {
    adapter: &'a Adapter,
    dialogue: Dialogue<'a>,
    commands: &'a [Command],
    /// The first command that may still get a response. The solver may be further, but never behind.
    next: usize,
    /// The first command from `next` on that must get one.
    responder: usize,
    /// The positions of the commands that change the question, and of those among them that a solver may lack.
    changes: Vec<usize>,
    rare_changes: Vec<usize>,
    /// For each answer so far.
    models: Vec<Told>,
    /// Whether, since the latest answer, an error was taken for harmless, and whether a response was missing or
    /// one too many. With both, the error may have been about another command.
    has_excused: bool,
    has_mismatch: bool,
    /// Whether an `echo` has had a response that could also be an answer.
    has_echoed_answer: bool,
    /// The latest response, if that was an error.
    last_error: Option<String>,
    remarks: String,
}

impl<'a> Matcher<'a> {
    fn go_to(&mut self, next: usize) {
        self.next = next;
        self.responder = self.responder.max(next);
        while self.commands.get(self.responder).is_some_and(|command| command.role.is_silent()) {
            self.responder += 1;
        }
    }

    /// The role of the command that must respond next, if that had been sent by this time.
    fn awaited(&self, time: Duration) -> Option<&'a Role> {
        self.commands.get(self.responder).filter(|command| command.sent <= time).map(|command| &command.role)
    }

    fn pass_responder(&mut self) {
        self.go_to(self.responder + 1);
    }

    fn lose_track(&mut self, why: &str) {
        self.dialogue.fail(Reply::new(
            Answer::Error,
            &format!("its replies cannot be matched to the commands: {why}"),
        ));
    }

    /// An `echo` may print anything, with or without quotes, so it is looked for before the output is split.
    fn takes_echo(&mut self, responses: &mut Responses) -> bool {
        let Some(Role::Echo(text)) = self.awaited(self.dialogue.arrival(responses.start() + 1)) else {
            return false;
        };
        if !responses.pass_over(&quote_string(text)) {
            if !responses.pass_over(text.trim()) {
                return false;
            }
            self.has_echoed_answer |= has_answer(text);
        }
        self.pass_responder();
        true
    }

    fn take(&mut self, response: &Response) {
        let time = self.dialogue.arrival(response.end);
        let was_open = self.models.last_mut().is_some_and(|told| std::mem::take(&mut told.is_open));
        self.last_error = matches!(response.kind, Kind::Error).then(|| response.text.into());
        match (response.kind, self.awaited(time)) {
            (Kind::Answer(answer), _) => self.answer(answer, response.end, time),
            (Kind::Timeout, _) => self.dialogue.fail(Reply::new(Answer::Timeout, "")),
            (Kind::Error | Kind::Declined, _) => self.error(response.text, time),
            (Kind::Remark, _) if response.text == "success" => {
                if self.next < self.responder && self.commands[self.next].sent <= time {
                    self.go_to(self.next + 1);
                }
            }
            (Kind::Model, _) if was_open && is_piece_of_model(response.text) => {
                self.model(response.text, None)
            }
            (Kind::Model, Some(Role::Model)) => {
                self.model(response.text, Some(self.responder));
                self.pass_responder();
            }
            (Kind::Model, Some(Role::Values(asked))) if let Some(pairs) = pairs(asked, response.text) => {
                if let Some(told) = self.told(self.responder) {
                    told.pairs += &pairs;
                }
                self.pass_responder();
            }
            (Kind::Model | Kind::Statistics, Some(Role::List | Role::Print)) => self.pass_responder(),
            (Kind::Remark, Some(Role::Print)) if !response.text.starts_with(';') => self.pass_responder(),
            (Kind::Model, _) => {
                self.has_mismatch = true;
                // A flag may have it print each model unasked.
                let is_after_answer = self.models.last().is_some_and(|told| told.query + 1 == self.next);
                if is_after_answer && response.text.contains("(define-fun") {
                    self.model(response.text, Some(self.next));
                }
            }
            (Kind::Statistics, _) => {}
            (Kind::Remark, _) => self.remarks.extend([response.text, "\n"]),
        }
    }

    fn answer(&mut self, answer: Answer, end: usize, time: Duration) {
        loop {
            match self.awaited(time) {
                Some(Role::Query) => break,
                Some(Role::Unknown(command)) => self.lose_track(&format!("caext does not know `{command}`")),
                Some(Role::Echo(text)) if has_answer(text) => {
                    self.lose_track("an `echo` may have printed an answer")
                }
                Some(Role::Print) => self.lose_track("a command that prints has no response"),
                Some(_) => self.has_mismatch = true,
                None => {
                    return self
                        .dialogue
                        .void_all(Reply::new(Answer::Error, "it gave an answer before its query"));
                }
            }
            self.pass_responder();
        }
        if std::mem::take(&mut self.has_excused) & std::mem::take(&mut self.has_mismatch) {
            self.lose_track("an error may have dropped a command");
        }
        self.dialogue.start_query(self.commands[self.responder].sent);
        self.dialogue.answer(answer, end);
        self.models.push(Told { query: self.responder, ..Told::default() });
        self.pass_responder();
    }

    /// What is known of the latest model, unless the question has changed before the command at `position`.
    fn told(&mut self, position: usize) -> Option<&mut Told> {
        let change = first_from(&self.changes, self.models.last()?.query);
        self.models.last_mut().filter(|_| change.is_none_or(|change| change >= position))
    }

    /// Takes a model that the command at `position` has asked for, or without one a further piece.
    fn model(&mut self, text: &str, position: Option<usize>) {
        let told = match position {
            Some(position) => self.told(position).filter(|told| told.model.is_empty()),
            None => self.models.last_mut(),
        };
        if let Some(told) = told {
            told.model.extend([text, "\n"]);
            told.is_open = is_piece_of_model(text);
        }
    }

    fn error(&mut self, message: &str, time: Duration) {
        // This follows an answer, and is the response to no command.
        if mentions(message, &self.adapter.messages.contradicts_status) {
            return;
        }
        let is_sent =
            |position: usize| self.commands.get(position).is_some_and(|command| command.sent <= time);
        let may_be_change =
            first_from(&self.changes, self.next).is_some_and(|at| at < self.responder && is_sent(at));
        let awaited = self.awaited(time);
        // An unbalanced quote in a message can make it seem to go on over later responses.
        let is_harmless = if has_answer(message) {
            false
        } else if self.dialogue.interpreter.complaint(message).is_some() {
            !matches!(awaited, Some(Role::Query))
        } else if message == "unsupported" && self.may_decline_only_settings(time) {
            true
        } else if let Some(setting) = self.setting_named_in(message, time) {
            self.go_to(setting + 1);
            true
        } else if may_be_change || matches!(awaited, Some(Role::Query | Role::Unknown(_))) {
            false
        } else if self.next < self.responder {
            // It is about an option, or about the command that prints after it.
            is_sent(self.next)
        } else if awaited.is_some() {
            self.has_excused = true;
            self.pass_responder();
            true
        } else {
            false
        };
        if is_harmless { self.dialogue.harmless_error(message) } else { self.dialogue.error(message) }
    }

    /// Whether an `unsupported` can be about nothing but an option or a logic, or a command that prints.
    fn may_decline_only_settings(&self, time: Duration) -> bool {
        self.adapter.command.takes_basic_commands
            && self.next < self.responder
            && !matches!(self.awaited(time), Some(Role::Unknown(_)))
            && first_from(&self.rare_changes, self.next).is_none_or(|change| change > self.responder)
    }

    /// The `set-option` that an error is about, by its own words.
    fn setting_named_in(&self, message: &str, time: Duration) -> Option<usize> {
        /// Tools set their options together, and a search through every assertion for each error would be slow.
        const MOST_SEARCHED: usize = 1000;
        // The message may go on to list all options.
        let message = plain_name(message.lines().next()?);
        let words = Vec::from_iter(message.split(|c: char| !c.is_alphanumeric() && c != '-'));
        if !words.iter().any(|word| ["option", "parameter"].contains(word)) {
            return None;
        }
        (self.next..self.responder).take(MOST_SEARCHED).find(|&position| {
            let Command { role, sent } = &self.commands[position];
            *sent <= time && matches!(role, Role::Setting(Some(name)) if words.contains(&name.as_str()))
        })
    }

    /// cvc5 aborts in place of an answer that is not the script's `:status`, and its last words give that answer.
    fn answer_against_status(&self, output: &Output) -> Option<Answer> {
        let mut lines = output.stderr.lines().chain(self.remarks.lines());
        let line = lines.find(|line| mentions(line, &self.adapter.messages.contradicts_status))?;
        match line.trim_end().rsplit_once(" but got ")?.1 {
            "sat" => Some(Answer::Sat),
            "unsat" => Some(Answer::Unsat),
            _ => None,
        }
    }

    fn end(mut self, output: &Output) -> Vec<Reply> {
        let against_status = self.answer_against_status(output);
        let stop = "it stopped at an answer that is not the script's `:status`";
        if let Some(answer) = against_status {
            self.answer(answer, output.stdout.len() + 1, output.wall);
            self.dialogue.fail(Reply::new(Answer::Error, stop));
        } else if let Some(error) = self.last_error.take()
            && output.end == End::Exited(1)
            && self.commands[self.next..].iter().any(|command| matches!(command.role, Role::Query))
        {
            // Some solvers leave at any error, even a harmless one.
            self.dialogue.fail(Reply::new(Answer::Error, &format!("it stopped after {error}")));
        }
        if self.has_echoed_answer && self.dialogue.has_left_queries_silently() {
            let why = "its replies cannot be matched to the commands: an `echo` may have taken an answer";
            self.dialogue.void_all(Reply::new(Answer::Error, why));
        }
        let is_printing = self.next == self.responder
            && self.commands.get(self.next).is_some_and(|command| !matches!(command.role, Role::Query));
        let mut queries =
            self.commands[self.next..].iter().filter(|command| matches!(command.role, Role::Query));
        if let Some(query) = queries.next() {
            self.dialogue.start_query(query.sent);
        }
        self.dialogue.set_printing(is_printing);
        let mut replies = self.dialogue.finish(&self.remarks).replies;
        for reply in replies.iter_mut().filter(|_| against_status.is_some()) {
            reply.crash = None;
            if reply.answer == Answer::Crash {
                (reply.answer, reply.detail) = (Answer::Error, stop.into());
            }
        }
        for (reply, told) in
            replies.iter_mut().zip(self.models).filter(|(reply, _)| reply.answer == Answer::Sat)
        {
            let values = (!told.pairs.is_empty()).then(|| format!("({})", told.pairs));
            reply.model = Some(told.model).filter(|model| !model.is_empty()).or(values);
        }
        replies
    }
}

/// The first of some ordered positions that is not before `start`.
fn first_from(positions: &[usize], start: usize) -> Option<usize> {
    positions.get(positions.partition_point(|&position| position < start)).copied()
}

fn has_answer(text: &str) -> bool {
    text.lines().any(|line| ["sat", "unsat", "unknown"].contains(&line.trim()))
}

fn is_piece_of_model(text: &str) -> bool {
    ["(= ", "(function ", "(define-fun "].iter().any(|start| text.starts_with(start))
}

/// The pairs of a response to `get-value` that are entries of the model; none if it is no such response.
fn pairs(asked: &[Option<String>], response: &str) -> Option<String> {
    let trees = sexp::read_all(response).ok()?;
    let given = trees.first()?.root(response).items();
    if given.len() != asked.len() {
        return None;
    }
    let mut pairs = String::new();
    for (term, pair) in asked.iter().zip(given) {
        let [echoed, value] = pair.items()[..] else { return None };
        // A constant that is its own value has none in the model.
        if let Some(term) = term.as_ref().filter(|_| echoed.text() != value.text()) {
            pairs += &format!("({term} {})\n", value.text());
        }
    }
    Some(pairs)
}
