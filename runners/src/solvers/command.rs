//! A solver that has been found, and the command lines that run it.

use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use caext_generators::random::Features;

use super::adapters::{Adapter, Input, Interface, Models, Setting};
use crate::base::{At, Result};
use crate::process::{EdgeMap, tool};
use crate::script::{Dialect, Probe, TestCase};
use crate::solvers::Spec;

/// The time for telling a version or listing options.
const QUESTION_TIME: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub struct Solver {
    pub name: String,
    /// What follows it from release to release: its name without the version, unless two share that.
    pub line: String,
    pub version: String,
    pub spec: Spec,
    /// The program and the user's arguments. `{}` stands for the input file.
    pub(super) words: Vec<String>,
    /// The `set-option` commands that it gets with every script.
    pub(super) settings: Vec<String>,
    pub(crate) adapter: Arc<Adapter>,
    /// The adapter's, without what this build refuses.
    pub(crate) interface: Interface,
    pub features: Features,
    /// Whether trying the build has shown its features.
    pub(crate) is_tried: bool,
    pub(super) is_driven: bool,
    /// Where its processes write their edges.
    pub(super) edge_map: Option<Arc<EdgeMap>>,
}

/// The words of some options, each of which may have several.
pub(super) fn words_of<'a>(options: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    options
        .into_iter()
        .flat_map(|option| shell_words::split(option).unwrap_or_else(|_| vec![option.clone()]))
        .collect()
}

/// Whether an option is a command of the script, and not an argument.
pub fn is_setting(option: &str) -> bool {
    option.starts_with("(set-option ")
}

impl Solver {
    /// The program, or the Python file that drives the library.
    pub fn location(&self) -> &str {
        &self.words[self.position_of_driver().unwrap_or(0)]
    }

    fn position_of_driver(&self) -> Option<usize> {
        self.words.iter().position(|word| self.is_driven && word.ends_with("_driver.py"))
    }

    /// What all builds of one solver share.
    pub fn family(&self) -> &str {
        let is_by_name = self.adapter.is_unknown()
            || (self.spec.adapter.is_some() && self.adapter.is_named_by(self.spec.family()));
        if is_by_name { self.spec.stem() } else { &self.adapter.name }
    }

    pub fn has_constant_arrays(&self) -> bool {
        self.features.contains(Features::CONSTANTS)
    }

    /// Whether it has been told to check its own unsat cores.
    pub(super) fn checks_cores(&self) -> bool {
        let check = &self.adapter.self_checks.cores;
        check
            .as_ref()
            .is_some_and(|check| check.split(' ').all(|word| self.words.iter().any(|own| own == word)))
    }

    pub(crate) fn dialect(&self) -> Dialect {
        Dialect {
            needs_preamble: self.interface.preamble,
            produces_models: self.interface.models != Models::Never,
            has_tactics: self.interface.tactics,
            any_logic: self.interface.logics.first().map_or("ALL", String::as_str).into(),
            settings: self.settings.clone(),
            interpolation: self.interface.interpolants.clone(),
        }
    }

    /// Whether its adapter has what this probe needs.
    pub(crate) fn takes(&self, probe: Probe) -> bool {
        match probe {
            _ if self.spec.is_recorded() => false,
            Probe::Values | Probe::Assignment | Probe::Core | Probe::Assumptions => true,
            Probe::Interpolants => self.interface.interpolants.is_some(),
            // Only a solver that goes on after an error is asked for models in this way.
            Probe::Errors => self.interface.models == Models::Asked,
            Probe::Limits => self.interface.resource_limit,
        }
    }

    /// Why the solver cannot be held to the standard on this script, if so: an option changes what formulas
    /// mean, or makes answers approximate.
    pub(crate) fn exemption(&self, case: &TestCase) -> Option<String> {
        if case.is_only_for_crashes {
            return Some("the script has been damaged on purpose".into());
        }
        let (options, words, settings) = match self.session_of(case) {
            Some(session) => {
                let (settings, withheld) = case.settings();
                (&session.adapter().options, &session.command, &[settings, withheld].concat())
            }
            None => (&self.adapter.options, &self.words, &self.settings),
        };
        // One argument may be a whole command, as after `sh -c`.
        let given = words.iter().skip(1).chain(&self.interface.flags);
        let given = Vec::from_iter(given.flat_map(|argument| argument.split_whitespace()));
        let mut all = given.iter().copied().chain(settings.iter().map(String::as_str));
        if let Some(option) = all.find(|option| options.changes_the_question(option)) {
            return Some(format!("`{option}` changes what formulas mean"));
        }
        let is_used = |operators: &Vec<String>| operators.iter().any(|operator| case.text.contains(operator));
        let (flag, _) = options
            .needed
            .iter()
            .find(|(flag, operators)| !given.contains(&&flag[..]) && is_used(operators))?;
        Some(format!("the lack of `{flag}` changes what formulas mean"))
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
        self.interface.input == Input::Stdin && !self.has_placeholder()
    }

    pub(super) fn has_placeholder(&self) -> bool {
        self.words.iter().any(|word| word.contains("{}"))
    }

    /// Whether options that are put after its command reach the solver itself.
    pub(crate) fn takes_options(&self) -> bool {
        !self.has_placeholder() || self.spec.adapter.is_some()
    }

    /// The arguments that the user has given it.
    pub(crate) fn given_arguments(&self) -> &[String] {
        &self.words[1..]
    }

    /// The same solver with further options.
    pub(crate) fn with_options(&self, options: &[String]) -> Self {
        let mut solver = self.clone();
        let (settings, arguments): (Vec<&String>, Vec<&String>) =
            options.iter().partition(|option| is_setting(option));
        solver
            .settings
            .extend(settings.into_iter().filter(|setting| !self.settings.contains(setting)).cloned());
        solver.words.extend(words_of(arguments));
        solver
    }

    /// The same solver without these options or flags.
    pub(crate) fn without(&self, options: &[String]) -> Self {
        let mut solver = self.clone();
        let words = words_of(options);
        solver.words.retain(|word| !options.contains(word) && !words.contains(word));
        solver.settings.retain(|setting| !options.contains(setting));
        solver.interface.flags.retain(|flag| !options.contains(flag));
        solver
    }

    /// The whole command, with `extra` after the adapter's flags.
    fn arguments(&self, extra: &[String], file: Option<&Path>) -> Vec<String> {
        let name_of = |flag: &str| Setting::read(flag.split(' ').next()?).map(|setting| setting.name);
        let given = Vec::from_iter(self.words.iter().filter_map(|word| name_of(word)));
        let is_given = |flag: &&String| {
            self.words.contains(flag) || name_of(flag).is_some_and(|name| given.contains(&name))
        };
        let flags = words_of(self.interface.flags.iter().chain(extra).filter(|flag| !is_given(flag)));
        let file = file.map(|file| file.to_string_lossy().into_owned());
        let mut words = self.words.clone();
        if self.has_placeholder() {
            if let Some(at) = words.iter().position(|word| word == "{}") {
                words.splice(at..at, flags);
            }
            return words.iter().map(|word| word.replace("{}", file.as_deref().unwrap_or(""))).collect();
        }
        words.splice(1..1, self.interface.subcommand.clone());
        // Flags go last, so that a wrapper may stand in front.
        words.extend(flags);
        words.extend(file);
        words
    }

    pub(crate) fn command(&self, extra: &[String], file: Option<&Path>) -> Command {
        let words = self.arguments(extra, file);
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).envs(&self.spec.env);
        if let Some(map) = &self.edge_map {
            map.attach_to(&mut command);
        }
        command
    }

    /// The further flags that a script needs.
    pub(super) fn flags_for(&self, script: &str, is_incremental: bool) -> Vec<String> {
        let mut flags = Vec::new();
        if is_incremental {
            flags.extend_from_slice(&self.interface.incremental);
        }
        if !self.interface.cores.is_empty() && script.contains("(get-unsat-") {
            flags.extend_from_slice(&self.interface.cores);
        }
        flags
    }

    /// The command for a process that gets many scripts. Unless the user says otherwise, the C library keeps the
    /// memory that one script frees for the next, which can save half of the time in the kernel.
    pub(crate) fn session_command(&self, flags: &[String]) -> Command {
        const NAME: &str = "GLIBC_TUNABLES";
        const KEEP_MEMORY: &str = "glibc.malloc.trim_threshold=134217728:glibc.malloc.mmap_threshold=33554432:glibc.malloc.hugetlb=1";
        let mut command = self.command(flags, None);
        if std::env::var_os(NAME).is_none() && !self.spec.env.contains_key(NAME) {
            command.env(NAME, KEEP_MEMORY);
        }
        command
    }

    /// The command for `script` in `file` as someone else would type it, without this machine's folders.
    pub(crate) fn shown_command(&self, file: &str, script: &str, is_incremental: bool) -> String {
        let mut native = self.clone();
        if let Some(driver) = self.position_of_driver() {
            let refused = |flag: &String| {
                self.adapter.driven().flags.contains(flag) && !self.interface.flags.contains(flag)
            };
            native.interface = self.adapter.command.clone();
            native.interface.flags.retain(|flag| !refused(flag));
            native.words.drain(..driver);
        }
        if self.is_driven || !self.spec.text.contains('=') {
            native.words[0].clone_from(&self.adapter.program);
        }
        let extra = native.flags_for(script, is_incremental);
        let words = native.arguments(&extra, Some(Path::new(file)).filter(|_| !self.reads_stdin()));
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
        if self.spec.is_recorded() {
            return Some(
                "This is a recorded session, which is not reduced. To reduce it, run it with `--solver`."
                    .into(),
            );
        }
        let package = &self.adapter.package.as_ref().filter(|_| self.is_driven)?.name;
        Some(format!("Observed through the SMT-LIB parser of the PyPI package `{package}` {}.", self.version))
    }

    /// All that it prints when it is given this flag; `None` if it takes too long.
    pub(super) fn says(&self, flag: &str) -> Result<Option<String>> {
        let arguments = if self.interface.subcommand.is_some() { &[] } else { &self.words[1..] };
        let mut command = Command::new(&self.words[0]);
        command.args(arguments.iter().filter(|word| *word != "{}")).arg(flag).envs(&self.spec.env);
        match tool::run(&mut command, QUESTION_TIME) {
            Err(error) if tool::is_over_limit(&error) => Ok(None),
            result => {
                result.map(|output| Some(format!("{}\n{}", output.stdout, output.stderr))).at(&self.words[0])
            }
        }
    }

    pub(super) fn ask_version(&self, announce: &dyn Fn(&str)) -> Result<String> {
        let Some(flag) = &self.interface.version else { return Ok("unknown".into()) };
        // A wrapper that does not know the flag may still solve.
        let Some(text) = self.says(flag)? else {
            announce(&format!(
                "The version of {} is unknown: it takes too long or prints too much on `{flag}`",
                self.name
            ));
            return Ok("unknown".into());
        };
        let is_version = |word: &&str| {
            word.contains('.') && word.starts_with(|c: char| c.is_ascii_digit()) && word.len() < 60
        };
        Ok(text.split_whitespace().find(is_version).unwrap_or("unknown").into())
    }
}
