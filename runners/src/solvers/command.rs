//! A solver that has been found, and the command lines that run it.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::adapters::{Adapter, Interface};
use super::semantics;
use crate::base::{At, Result};
use crate::process::tool;
use crate::solvers::Spec;

const VERSION_TIME: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub struct Solver {
    pub name: String,
    /// What follows it from release to release: its name without the version, unless two share that.
    pub line: String,
    pub version: String,
    pub spec: Spec,
    /// The program and its arguments. `{}` stands for the input file.
    pub(super) words: Vec<String>,
    pub(crate) adapter: &'static Adapter,
    pub(crate) interface: Interface,
    pub(super) is_driven: bool,
}

impl Solver {
    /// The program, or the Python file that drives the library.
    pub fn location(&self) -> &str {
        self.words
            .iter()
            .find(|word| self.is_driven && word.ends_with("_driver.py"))
            .unwrap_or(&self.words[0])
    }

    /// What all builds of one solver share, such as `z3`.
    pub fn family(&self) -> &str {
        if self.adapter.name.is_empty() { self.spec.stem() } else { self.adapter.name }
    }

    pub fn has_constant_arrays(&self) -> bool {
        self.adapter.profile().contains(caext_generators::random::Features::CONSTANTS)
    }

    /// The first of its options that changes what formulas mean, or makes answers approximate.
    /// With one, the solver cannot be held to the standard.
    pub fn semantic_option(&self) -> Option<&str> {
        semantics::first_among(&self.words[1..])
    }

    /// The spec with the release that `latest` turned out to be.
    pub(crate) fn pinned_spec(&self) -> Spec {
        let mut spec = self.spec.clone();
        if spec.is_release() {
            spec.text = format!("{}@{}", spec.family(), self.version);
        }
        spec
    }

    /// Whether the input goes to standard input, not into a file.
    pub(crate) fn reads_stdin(&self) -> bool {
        self.adapter.name.is_empty() && !self.has_placeholder()
    }

    fn has_placeholder(&self) -> bool {
        self.words.iter().any(|word| word.contains("{}"))
    }

    /// The arguments for reading script after script, unless the command is the user's own from end to end.
    pub(crate) fn session_args(&self) -> Option<&'static [&'static str]> {
        self.interface.session.filter(|_| !self.has_placeholder())
    }

    /// The same solver with further options.
    pub(crate) fn with_options(&self, options: &[String]) -> Self {
        let mut solver = self.clone();
        solver.words.extend(
            options
                .iter()
                .flat_map(|option| shell_words::split(option).unwrap_or_else(|_| vec![option.clone()])),
        );
        solver
    }

    /// The same solver without the options that the user gave it.
    pub(crate) fn without_options(&self) -> Self {
        let options = [self.spec.options_in_command(), self.spec.options.clone()].concat();
        let mut solver = self.clone();
        solver.words.retain(|word| !options.contains(word));
        solver
    }

    fn arguments(&self, extra: &[&str], file: Option<&Path>) -> Vec<String> {
        let file = file.map(|file| file.to_string_lossy().into_owned());
        if self.has_placeholder() {
            return self.words.iter().map(|word| word.replace("{}", file.as_deref().unwrap_or(""))).collect();
        }
        let own = self.interface.args.iter().chain(extra).map(|&word| word.to_owned());
        // A subcommand must come first. Other flags go last, so that a wrapper may stand in front.
        let at = if self.adapter.name == "caext" { 1 } else { self.words.len() };
        let mut words = self.words.clone();
        words.splice(at..at, own);
        words.extend(file);
        words
    }

    pub(crate) fn command(&self, extra: &[&str], file: Option<&Path>) -> Command {
        let words = self.arguments(extra, file);
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).envs(&self.spec.env);
        command
    }

    /// The command for a process that gets many scripts. Unless the user says otherwise, the C library keeps the
    /// memory that one script frees for the next, which saves Z3 half of its time in the kernel.
    pub(crate) fn session_command(&self, args: &[&str]) -> Command {
        const NAME: &str = "GLIBC_TUNABLES";
        const KEEP_MEMORY: &str = "glibc.malloc.trim_threshold=134217728:glibc.malloc.mmap_threshold=33554432:glibc.malloc.hugetlb=1";
        let mut command = self.command(args, None);
        if std::env::var_os(NAME).is_none() && !self.spec.env.contains_key(NAME) {
            command.env(NAME, KEEP_MEMORY);
        }
        command
    }

    /// The command for `file` as someone else would type it, without this machine's folders.
    pub(crate) fn shown_command(&self, file: &str, incremental: bool) -> String {
        let extra = if incremental { self.interface.incremental } else { &[] };
        let mut words = self.arguments(extra, Some(Path::new(file)).filter(|_| !self.reads_stdin()));
        if self.is_driven {
            let own = self.adapter.interface.args.iter().chain(if incremental {
                self.adapter.interface.incremental
            } else {
                &[]
            });
            let driver = words.iter().position(|word| word.ends_with("_driver.py")).unwrap_or(0);
            words.splice(..=driver, [&self.adapter.program].into_iter().chain(own).map(|&word| word.into()));
        } else if !self.spec.text.contains('=') {
            words[0] = self.adapter.program.into();
        }
        let mut shown = String::new();
        for (name, value) in &self.spec.env {
            shown += &format!("{name}={} ", shell_words::quote(value));
        }
        shown += &shell_words::join(words);
        if self.reads_stdin() {
            shown += &format!(" < {file}");
        }
        shown
    }

    /// How it was run, where that is not what [`Solver::shown_command`] says.
    pub(crate) fn provenance(&self) -> Option<String> {
        let (package, _) = self.adapter.package.filter(|_| self.is_driven)?;
        Some(format!("Observed through the SMT-LIB parser of the PyPI package `{package}` {}.", self.version))
    }

    pub(super) fn ask_version(&self, announce: &dyn Fn(&str)) -> Result<String> {
        if self.adapter.version_flag.is_empty() || self.has_placeholder() {
            return Ok("unknown".into());
        }
        let mut command = Command::new(&self.words[0]);
        command
            .args(if self.adapter.name == "caext" { &[] } else { &self.words[1..] })
            .arg(self.adapter.version_flag)
            .envs(&self.spec.env);
        let output = match tool::run(&mut command, VERSION_TIME) {
            // A wrapper that does not know the flag may still solve.
            Err(error) if tool::is_over_limit(&error) => {
                announce(&format!("The version of {} is unknown: {error}", self.name));
                return Ok("unknown".into());
            }
            result => result.at(&self.words[0])?,
        };
        let is_version = |word: &&str| {
            word.contains('.') && word.starts_with(|c: char| c.is_ascii_digit()) && word.len() < 60
        };
        Ok(output
            .stdout
            .split_whitespace()
            .chain(output.stderr.split_whitespace())
            .find(is_version)
            .unwrap_or("unknown")
            .into())
    }
}
