//! Asks one solver about scripts: each in a fresh process, or many in one, where start-up would dominate.

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::base::{Answer, At, Result};
use crate::process::{End, Limits, Output, Process};
use crate::script::TestCase;
use crate::script::probe::{Question, Questionnaire};
use crate::solvers::adapters::Models;
use crate::solvers::reply::{Reading, Request};
use crate::solvers::{Reply, Solver, reply};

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
    sessions: FxHashMap<Vec<&'static str>, (Process, usize)>,
    /// Set when the solver turns out not to echo, as behind some wrappers, or to prompt on its input.
    has_no_sessions: bool,
    /// For some options and logics, how many of them the solver answers with `unsupported`.
    declined: FxHashMap<String, usize>,
}

/// One script's way through a process.
struct Run {
    output: Output,
    /// The file that the process read, if any.
    path: Option<String>,
}

impl Solver {
    /// Runs a script in a fresh process, with these further arguments.
    fn run_alone(&self, text: &str, extra: &[&str], limits: Limits) -> std::io::Result<Run> {
        if self.reads_stdin() {
            let mut process = Process::spawn(&mut self.command(extra, None))?;
            return Ok(Run { output: process.exchange(text.as_bytes(), None, limits)?, path: None });
        }
        let mut file = tempfile::Builder::new().prefix("caext-").suffix(".smt2").tempfile()?;
        file.write_all(text.as_bytes())?;
        let mut process = Process::spawn(&mut self.command(extra, Some(file.path())))?;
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
        solver.interface.args = &[];
        solver.words.extend(flags.iter().map(|&flag| flag.to_owned()));
        let run = solver.run_alone(script, &[], limits)?;
        let request = Request {
            adapter: self.adapter,
            script,
            path: run.path.as_deref(),
            queries,
            asks_for_model: &|_| false,
            gives_models_unasked: self.interface.models == Models::Unasked,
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
            self.options = options;
            self.declined.clear();
        }
    }

    /// One reply for each query.
    pub fn ask(&mut self, case: &TestCase, limits: Limits, start: Start) -> Result<Vec<Reply>> {
        let models = self.solver.interface.models;
        let last = case.queries() - 1;
        let first = self.attempt(case, limits, start, &|query| {
            models == Models::Asked || (models == Models::AskedAfterSat && query == last)
        })?;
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
        if models == Models::AskedAfterSat && is_sat[..last].contains(&true) {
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
        let dialect = self.solver.adapter.dialect();
        let needs_model = |query: usize| matches!(questionnaire.questions[query], Some(Question::Values(_)));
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
        let script = case.render(self.solver.adapter.dialect(), wants_model);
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
        let run = self.run(script, case.is_incremental, limits, start).at(&self.solver.name)?;
        let declined = reply::count_declined(&run.output);
        let declines_only_settings =
            declined > 0 && declined == self.declined_settings(case, limits).at(&self.solver.name)?;
        let request = Request {
            adapter: self.solver.adapter,
            script,
            path: run.path.as_deref(),
            queries: case.queries(),
            asks_for_model: wants_model,
            gives_models_unasked: self.solver.interface.models == Models::Unasked,
            declines_only_settings,
        };
        Ok(reply::read(&request, &run.output))
    }

    /// The response `unsupported` does not say what it refers to. It is harmless after an option or a
    /// logic, so the solver is shown those alone.
    fn declined_settings(&mut self, case: &TestCase, limits: Limits) -> std::io::Result<usize> {
        let settings = case.render_settings(self.solver.adapter.dialect());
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
        let extra = if is_incremental { self.solver.interface.incremental } else { &[] };
        self.solver.run_alone(text, extra, limits)
    }

    fn in_session(&mut self, text: &str, limits: Limits) -> std::io::Result<Option<Output>> {
        let Some(args) = self.solver.session_args().filter(|_| !self.has_no_sessions) else {
            return Ok(None);
        };
        let echo = format!("(echo \"{MARKER}\")\n");
        let mut lasting = self.solver.interface.lasting_options.to_vec();
        lasting.retain(|option| text.contains(option));
        let (mut process, served) = match self.sessions.remove(&lasting) {
            Some(session) => session,
            None => {
                let mut process = Process::spawn(&mut self.solver.session_command(args))?;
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
