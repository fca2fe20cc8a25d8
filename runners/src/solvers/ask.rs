//! Asks one solver about scripts: each in a fresh process, or many in one, where start-up would dominate.

use std::collections::BTreeSet;
use std::io::Write;
use std::process::Command;
use std::sync::Arc;
use std::time::{Duration, Instant};

use caext_smtlib::Status;
use rustc_hash::FxHashMap;

use crate::base::{Answer, At, Result};
use crate::process::{EdgeMap, End, Limits, Output, Process};
use crate::script::probe::{Question, Questionnaire};
use crate::script::{Probe, TestCase};
use crate::solvers::adapters::{self, Models, mentions};
use crate::solvers::reply::{NOT_REACHED, Reading, Request};
use crate::solvers::{Reply, Solver, recorded, reply};

/// What a solver echoes when it is done with a script. The Python drivers know it too.
const MARKER: &str = "caext-ready";
/// How many scripts one process gets, in case it leaks.
const MOST_SCRIPTS: usize = 2000;
const START_UP: Duration = Duration::from_secs(20);

/// Whether a process may have served other scripts before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Fresh,
    Reused,
}

pub struct Runner {
    /// The solver with `options`.
    pub solver: Solver,
    base: Solver,
    options: Vec<String>,
    /// By the lasting options that their scripts set: a process, and how many scripts it has served.
    sessions: FxHashMap<Vec<String>, (Process, usize)>,
    /// Set when the solver turns out not to echo, as behind some wrappers, or to prompt on its input.
    has_no_sessions: bool,
    /// For some options and logics, how many of them the solver answers with `unsupported`.
    declined: FxHashMap<String, usize>,
    /// For the `set-option` commands of some scripts, those that the solver accepts.
    pub(super) accepted_settings: FxHashMap<Vec<String>, Vec<String>>,
    /// Whether a solver without an adapter has been tried for the flag that allows several queries.
    has_sought_flag: bool,
}

/// One script's way through a process.
pub(super) struct Run {
    pub output: Output,
    /// The file that the process read, if any.
    path: Option<String>,
}

impl Solver {
    fn spawn(&self, mut command: Command) -> std::io::Result<Process> {
        Ok(Process::spawn(&mut command)?.stopped_by(&self.adapter.messages.prompts))
    }

    /// Runs a script in a fresh process, with these further arguments.
    pub(super) fn run_alone(&self, text: &str, extra: &[String], limits: Limits) -> std::io::Result<Run> {
        if self.reads_stdin() {
            let mut process = self.spawn(self.command(extra, None))?;
            return Ok(Run { output: process.exchange(text.as_bytes(), None, limits)?, path: None });
        }
        let mut file = tempfile::Builder::new().prefix("caext-").suffix(".smt2").tempfile()?;
        file.write_all(text.as_bytes())?;
        let mut process = self.spawn(self.command(extra, Some(file.path())))?;
        Ok(Run {
            output: process.exchange(&[], None, limits)?,
            path: Some(file.path().to_string_lossy().into()),
        })
    }

    /// The replies to a script that is sent unchanged, with these flags in place of the adapter's.
    pub(crate) fn answer_as_it_stands(
        &self,
        script: &str,
        flags: &[&str],
        queries: usize,
        limits: Limits,
    ) -> std::io::Result<Vec<Reply>> {
        let mut solver = self.clone();
        solver.interface.flags.clear();
        solver.words.extend(flags.iter().map(|&flag| flag.to_owned()));
        let run = solver.run_alone(script, &[], limits)?;
        let request = Request {
            adapter: &self.adapter,
            is_driven: self.is_driven,
            script,
            path: run.path.as_deref(),
            queries,
            asks_for_model: &|_| false,
            gives_models_unasked: false,
            declines_only_settings: false,
        };
        Ok(reply::read(&request, &run.output).replies)
    }
}

impl Runner {
    pub fn new(solver: Solver) -> Self {
        Self {
            base: solver.clone(),
            solver,
            options: Vec::new(),
            sessions: FxHashMap::default(),
            has_no_sessions: false,
            declined: FxHashMap::default(),
            accepted_settings: FxHashMap::default(),
            has_sought_flag: false,
        }
    }

    pub(crate) fn options(&self) -> &[String] {
        &self.options
    }

    /// Runs the solver with these further options from now on.
    pub(crate) fn set_options(&mut self, options: Vec<String>) {
        if options != self.options {
            self.solver = self.base.with_options(&options);
            self.sessions.clear();
            // It may have been an option that kept it from starting.
            self.has_no_sessions &= self.options.is_empty();
            self.options = options;
            self.declined.clear();
        }
    }

    pub(super) fn set_edge_map(&mut self, map: &Arc<EdgeMap>) {
        self.base.edge_map = Some(map.clone());
        self.solver.edge_map = Some(map.clone());
        self.sessions.clear();
    }

    /// One reply for each query.
    pub fn ask(&mut self, case: &TestCase, limits: Limits, start: Start) -> Result<Vec<Reply>> {
        if self.solver.spec.is_recorded() {
            return Ok(recorded::replies(case));
        }
        let limits = self.own_limits(limits);
        let began = Instant::now();
        let mut replies = self.ask_once(case, limits, start)?;
        // Where each query has its own time, one that runs out costs the others nothing.
        while limits.is_for_each_query()
            && let Some(next) = replies.iter().position(|reply| reply.detail == NOT_REACHED)
            && let Some(left) = limits.script_time().checked_sub(began.elapsed())
        {
            replies.truncate(next);
            replies.extend(self.ask_once(&case.without_first_queries(next), limits.within(left), start)?);
        }
        Ok(replies)
    }

    fn own_limits(&self, limits: Limits) -> Limits {
        if self.solver.name == "caext" { limits.of_reference() } else { limits }
    }

    fn ask_once(&mut self, case: &TestCase, limits: Limits, start: Start) -> Result<Vec<Reply>> {
        let mut replies = self.ask_with_models(case, limits, start)?;
        if let Some(refusal) = replies.iter().find(|reply| reply.is_refusal())
            && self.adapt_to(&refusal.detail, case, limits)?
        {
            replies = self.ask_with_models(case, limits, start)?;
        }
        let checks_cores = self.solver.checks_cores();
        for reply in replies.iter_mut().filter(|reply| checks_cores && reply.answer == Answer::Unsat) {
            reply.passed.push(Probe::Core);
        }
        Ok(replies)
    }

    /// Changes how the solver is asked, if that can do away with this refusal. Returns whether it did.
    fn adapt_to(&mut self, refusal: &str, case: &TestCase, limits: Limits) -> Result<bool> {
        let forbids_models = mentions(refusal, &self.solver.adapter.messages.forbids_models);
        if forbids_models && self.solver.interface.models != Models::Never {
            self.solver.interface.models = Models::Never;
            return Ok(true);
        }
        Ok(case.is_incremental && self.find_incremental_flag(limits)?)
    }

    /// If a solver without an adapter refuses a second query, tries the flags that others need for that.
    /// Returns whether it found one.
    pub(super) fn find_incremental_flag(&mut self, limits: Limits) -> Result<bool> {
        if !self.solver.adapter.is_unknown() || std::mem::replace(&mut self.has_sought_flag, true) {
            return Ok(false);
        }
        let Ok(case) = TestCase::new("(push 1) (check-sat) (pop 1) (check-sat)".into()) else {
            return Ok(false);
        };
        let known = BTreeSet::from_iter(adapters::all().map(|adapter| adapter.command.incremental.clone()));
        // The first is no flag at all.
        for flags in known {
            self.solver.interface.incremental = flags;
            if self
                .attempt(&case, limits, Start::Fresh, &|_| false)?
                .replies
                .iter()
                .all(|reply| reply.answer == Answer::Sat)
            {
                self.base.interface.incremental.clone_from(&self.solver.interface.incremental);
                return Ok(!self.base.interface.incremental.is_empty());
            }
        }
        self.solver.interface.incremental.clear();
        Ok(false)
    }

    fn ask_with_models(&mut self, case: &TestCase, limits: Limits, start: Start) -> Result<Vec<Reply>> {
        let models = self.solver.interface.models;
        let last = case.queries() - 1;
        let is_stated_sat = |query: usize| query < last && case.statuses[query] == Some(Status::Sat);
        let is_asked = |query| models == Models::Asked || (models == Models::AfterSat && query == last);
        // A second run is saved where the script says which queries have models, and is right in that.
        let mut first = self.attempt(case, limits, start, &|query| {
            is_asked(query) || (models == Models::AfterSat && is_stated_sat(query))
        })?;
        let has_no_model = |query: usize| {
            let Reply { answer, model, .. } = &first.replies[query];
            matches!(answer, Answer::Sat | Answer::Unsat | Answer::Unknown) && model.is_none()
        };
        let is_misled = (0..last).any(|query| is_stated_sat(query) && has_no_model(query));
        if models == Models::AfterSat && is_misled {
            first = self.attempt(case, limits, start, &is_asked)?;
        }
        let mut replies = first.replies;
        let is_sat: Vec<bool> = replies.iter().map(|reply| reply.answer == Answer::Sat).collect();

        if let Some(query) = first.crashed_before_model.filter(|&query| !is_sat[query]) {
            // Only a run without that `get-model` tells whether it was the cause. After `unsat` the
            // standard forbids it, so that crash would be our doing. After `unknown` it is allowed.
            let again = self.attempt(case, limits, start, &|query| is_sat[query])?.replies;
            if replies[query].answer == Answer::Unsat || again.iter().any(|reply| reply.crash.is_some()) {
                return Ok(again);
            }
        }
        let lacks_model = |query: usize| is_sat[query] && (is_misled || !is_stated_sat(query));
        if models == Models::AfterSat && (0..last).any(lacks_model) {
            let again = self.attempt(case, limits, start, &|query| is_sat[query])?.replies;
            for (reply, second) in replies.iter_mut().zip(again) {
                reply.add_evidence(second);
            }
        }
        Ok(replies)
    }

    /// The script with the further questions in it, and one reply for each query.
    pub(crate) fn ask_further(
        &mut self,
        case: &TestCase,
        questionnaire: &Questionnaire,
        limits: Limits,
        start: Start,
    ) -> Result<(Arc<str>, Vec<Reply>)> {
        let dialect = &self.solver.dialect();
        let needs_model =
            |query: usize| questionnaire.questions[query].as_ref().is_some_and(Question::needs_model);
        let is_asked = self.solver.interface.models != Models::Unasked;
        let wants_model = |query| is_asked && needs_model(query);
        let script = questionnaire.render(case, dialect, wants_model);
        let replies = self.submit(case, &script, limits, start, &wants_model)?.replies;
        Ok((questionnaire.render(case, dialect, needs_model).into(), replies))
    }

    fn attempt(
        &mut self,
        case: &TestCase,
        limits: Limits,
        start: Start,
        wants_model: &dyn Fn(usize) -> bool,
    ) -> Result<Reading> {
        let script = case.render(&self.solver.dialect(), wants_model);
        self.submit(case, &script, limits, start, wants_model)
    }

    /// Runs `script`, which is a rendering of `case`.
    fn submit(
        &mut self,
        case: &TestCase,
        script: &str,
        limits: Limits,
        start: Start,
        wants_model: &dyn Fn(usize) -> bool,
    ) -> Result<Reading> {
        if self.solver.spec.is_recorded() {
            return Ok(Reading { replies: recorded::unasked(case), crashed_before_model: None });
        }
        let limits = self.own_limits(limits);
        // Answers without end must not buy time without end.
        let limits = limits.within(limits.time().saturating_mul(case.queries() as u32 + 1));
        let run = self.run(script, case.is_incremental, limits, start).at(&self.solver.name)?;
        let declined = reply::count_declined(&run.output);
        let declines_only_settings =
            declined > 0 && declined == self.declined_settings(case, limits).at(&self.solver.name)?;
        let request = Request {
            adapter: &self.solver.adapter,
            is_driven: self.solver.is_driven,
            script,
            path: run.path.as_deref(),
            queries: case.queries(),
            asks_for_model: wants_model,
            gives_models_unasked: self.solver.interface.models == Models::Unasked,
            declines_only_settings,
        };
        Ok(reply::read(&request, &run.output))
    }

    /// How many of the options and logics before a tiny script the solver answers with `unsupported`.
    pub(super) fn count_declined(&mut self, limits: Limits) -> Result<usize> {
        self.declined_settings(&TestCase::tiny(), limits).at(&self.solver.name)
    }

    /// The response `unsupported` does not say what it refers to. It is harmless after an option or a
    /// logic, so the solver is shown those alone.
    fn declined_settings(&mut self, case: &TestCase, limits: Limits) -> std::io::Result<usize> {
        let settings = case.render_settings(&self.solver.dialect());
        if let Some(&count) = self.declined.get(&settings) {
            return Ok(count);
        }
        let output = self.alone(&settings, case.is_incremental, limits)?.output;
        // An answer without a query shows that it does not respond to what it reads.
        let count = if reply::has_answer(&output) { 0 } else { reply::count_declined(&output) };
        if output.end != End::Timeout {
            self.declined.insert(settings, count);
        }
        Ok(count)
    }

    fn run(
        &mut self,
        text: &str,
        is_incremental: bool,
        limits: Limits,
        start: Start,
    ) -> std::io::Result<Run> {
        if start == Start::Reused && !text.contains(MARKER) {
            match self.in_session(text, limits)? {
                // A prompt takes the rest of the script for its reply, and may start a debugger.
                Some(output) if output.end == End::Prompt => self.has_no_sessions = true,
                Some(output) => return Ok(Run { output, path: None }),
                None => {}
            }
        }
        self.alone(text, is_incremental, limits)
    }

    /// Runs a script in a fresh process.
    fn alone(&self, text: &str, is_incremental: bool, limits: Limits) -> std::io::Result<Run> {
        self.solver.run_alone(text, &self.solver.flags_for(text, is_incremental), limits)
    }

    fn in_session(&mut self, text: &str, limits: Limits) -> std::io::Result<Option<Output>> {
        let Some(flags) = self.solver.interface.session.as_ref().filter(|_| !self.has_no_sessions) else {
            return Ok(None);
        };
        let echo = format!("(echo \"{MARKER}\")\n");
        let mut lasting = self.solver.interface.lasting_options.clone();
        lasting.retain(|option| text.contains(option));
        let (mut process, served) = match self.sessions.remove(&lasting) {
            Some(session) => session,
            None => {
                let mut process = self.solver.spawn(self.solver.session_command(flags))?;
                // Start-up must not count against the first script's time.
                let greeting = process.exchange(
                    echo.as_bytes(),
                    Some(MARKER),
                    Limits { timeout_s: START_UP.as_secs_f64(), ..limits },
                )?;
                self.has_no_sessions = greeting.end != End::Ready;
                if self.has_no_sessions {
                    return Ok(None);
                }
                (process, 0)
            }
        };
        let reset = if served > 0 { "(reset)\n" } else { "" };
        let output = process.exchange([reset, text, &echo].concat().as_bytes(), Some(MARKER), limits)?;
        if output.end == End::Ready && served < MOST_SCRIPTS {
            self.sessions.insert(lasting, (process, served + 1));
        }
        Ok(Some(output))
    }
}
