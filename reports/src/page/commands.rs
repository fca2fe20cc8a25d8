//! Commands that show a result again. Every word is quoted for the shell.

use caext_runners::folder::{RunInfo, SolverInfo};
use caext_runners::solvers::is_setting;
use serde::Serialize;

/// A command around the path of a script, which the page fills in from where it was opened.
#[derive(Serialize)]
pub(super) struct Command {
    before: String,
    after: String,
}

impl Command {
    /// Asks one solver. `options` are those of its configuration, followed by any that a campaign varied.
    pub fn check(info: &RunInfo, solver: &SolverInfo, options: &[String]) -> Self {
        let spec = &solver.spec;
        let mut words = vec!["--solver".to_owned(), spec.text.clone()];
        if let Some(file) = &spec.adapter {
            words.extend(["--adapter".into(), file.path.to_string_lossy().into()]);
        }
        for option in options {
            let varied = shell_words::split(option)
                .ok()
                .filter(|_| !spec.options.contains(option) && !is_setting(option));
            for word in varied.unwrap_or_else(|| vec![option.clone()]) {
                words.extend(["--option".into(), word]);
            }
        }
        let mut program = Vec::from_iter(spec.env.iter().map(|(name, value)| format!("{name}={value}")));
        if !program.is_empty() {
            program.insert(0, "env".into());
        }
        program.extend(["caext".into(), "check".into()]);
        Self::new(info, program, words)
    }

    /// The command of a recorded finding, which names the file `reduced.smt2`. Only a session has recorded replies, so
    /// `caext check` has nobody to ask about that file.
    pub fn recorded(command: &str) -> Option<Self> {
        let (before, after) = command.rsplit_once(" reduced.smt2")?;
        Some(Self { before: before.into(), after: after.trim_start().into() })
    }

    /// Asks all solvers, for a finding that blames none of them.
    pub fn run(info: &RunInfo) -> Self {
        let others = info.setup.solvers.iter().skip(1).filter(|solver| !solver.spec.is_recorded());
        let words = others.flat_map(|solver| ["--solver".into(), solver.spec.text.clone()]).collect();
        Self::new(info, vec!["caext".into(), "run".into()], words)
    }

    fn new(info: &RunInfo, program: Vec<String>, mut words: Vec<String>) -> Self {
        words.extend(info.setup.limits.time_flags());
        Self { before: shell_words::join(program), after: shell_words::join(words) }
    }
}
