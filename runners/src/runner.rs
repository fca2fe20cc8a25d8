//! Asks one solver about scripts: each in a fresh process, or many in one, where start-up would dominate.

use std::io::Write;
use std::time::Duration;

use crate::process::{End, Limits, Output, Process};
use crate::solvers::adapters::Models;
use crate::{Answer, At, Case, Reply, Result, Solver, reply};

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
    session: Option<(Process, usize)>,
    /// Set when the solver turns out not to echo, as behind some wrappers.
    has_no_sessions: bool,
}

impl Runner {
    pub fn new(solver: Solver) -> Self {
        Self { base: solver.clone(), solver, options: Vec::new(), session: None, has_no_sessions: false }
    }

    pub(crate) fn options(&self) -> &[String] {
        &self.options
    }

    /// Runs the solver with these further options from now on.
    pub(crate) fn set_options(&mut self, options: Vec<String>) {
        if options != self.options {
            (self.solver, self.session) = (self.base.with_options(&options), None);
            self.options = options;
        }
    }

    /// One reply for each query.
    pub fn ask(&mut self, case: &Case, limits: Limits, start: Start) -> Result<Vec<Reply>> {
        let models = self.solver.interface.models;
        let last = case.queries() - 1;
        let mut replies = self.attempt(case, limits, start, |query| {
            models == Models::Asked || (models == Models::AskedAfterSat && query == last)
        })?;
        if models == Models::AskedAfterSat && replies[..last].iter().any(|reply| reply.answer == Answer::Sat)
        {
            let again = self.attempt(case, limits, start, |query| replies[query].answer == Answer::Sat)?;
            for (reply, second) in
                replies.iter_mut().zip(again).filter(|(reply, _)| reply.answer == Answer::Sat)
            {
                reply.model = reply.model.take().or(second.model);
            }
        }
        Ok(replies)
    }

    fn attempt(
        &mut self,
        case: &Case,
        limits: Limits,
        start: Start,
        wants_model: impl Fn(usize) -> bool,
    ) -> Result<Vec<Reply>> {
        let text = case.render(self.solver.adapter, &wants_model);
        let shared = if start == Start::Reused && !text.contains(MARKER) {
            self.in_session(&text, limits)
        } else {
            Ok(None)
        };
        let (output, path) = match shared.at(&self.solver.name)? {
            Some(output) => (output, None),
            None => self.alone(&text, case.is_incremental, limits).at(&self.solver.name)?,
        };
        let mut replies = reply::read(self.solver.adapter, &text, &output, case.queries(), wants_model);
        // The file's name means nothing to the user, and differs from run to run.
        if let Some(path) = path {
            replies.iter_mut().for_each(|reply| reply.detail = reply.detail.replace(&path, "input"));
        }
        Ok(replies)
    }

    /// The output of a fresh process, and the path of the file that it read, if any.
    fn alone(
        &self,
        text: &str,
        is_incremental: bool,
        limits: Limits,
    ) -> std::io::Result<(Output, Option<String>)> {
        let extra = if is_incremental { self.solver.interface.incremental } else { &[] };
        if self.solver.reads_stdin() {
            let mut process = Process::spawn(&mut self.solver.command(extra, None))?;
            return Ok((process.exchange(text.as_bytes(), None, limits)?, None));
        }
        let mut file = tempfile::Builder::new().prefix("caext-").suffix(".smt2").tempfile()?;
        file.write_all(text.as_bytes())?;
        let mut process = Process::spawn(&mut self.solver.command(extra, Some(file.path())))?;
        Ok((process.exchange(&[], None, limits)?, Some(file.path().to_string_lossy().into())))
    }

    fn in_session(&mut self, text: &str, limits: Limits) -> std::io::Result<Option<Output>> {
        let Some(args) = self.solver.session_args().filter(|_| !self.has_no_sessions) else {
            return Ok(None);
        };
        let echo = format!("(echo \"{MARKER}\")\n");
        let (mut process, served) = match self.session.take() {
            Some(session) => session,
            None => {
                let mut process = Process::spawn(&mut self.solver.command(args, None))?;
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
        self.session = (output.end == End::Ready && served < MOST_SCRIPTS).then_some((process, served + 1));
        Ok(Some(output))
    }
}
