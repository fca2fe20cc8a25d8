//! From what users write after `--solver` to a program that is known to run.

pub(crate) mod adapters;
mod ask;
mod builds;
mod crash;
pub(crate) mod install;
mod profile;
mod reply;
mod semantics;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::base::{At, Result, refuse};
use crate::process::tool;
use adapters::{ADAPTERS, Adapter, Interface};
pub use ask::{Runner, Start};
pub use builds::Build;
pub(crate) use crash::Crash;
pub use profile::profile;
pub use reply::Reply;

const VERSION_TIME: Duration = Duration::from_secs(5);

/// The reference's other configurations, which need no command.
const VARIANTS: [(&str, &[&str]); 5] = [
    ("caext", &[]),
    ("caext-expand", &["--engine", "expand"]),
    ("caext-enumerate", &["--engine", "enumerate"]),
    ("caext-plain", &["--plain"]),
    ("caext-mbqi", &["--no-roc-recognition"]),
];

/// A solver as the user describes it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Spec {
    /// `z3`, `z3@5.5.0`, `z3=/path/to/build` or `NAME=command {}`.
    pub text: String,
    /// A name to show in place of the one in `text`.
    pub name: Option<String>,
    pub options: Vec<String>,
    pub env: BTreeMap<String, String>,
    /// Options that a campaign switches on and off.
    pub vary: Vec<String>,
}

impl From<&str> for Spec {
    fn from(text: &str) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

impl Spec {
    /// Whether it names a program of the user's, rather than a release or the reference.
    pub fn is_own_build(&self) -> bool {
        let is_release = self.text[self.family().len()..].starts_with('@');
        !is_release && VARIANTS.iter().all(|(name, _)| *name != self.text)
    }

    /// The name before any version or command.
    pub fn family(&self) -> &str {
        self.text.split(['@', '=']).next().unwrap_or("")
    }
}

#[derive(Clone)]
pub struct Solver {
    pub name: String,
    /// What follows it from release to release: its name without the version, unless two share that.
    pub line: String,
    pub version: String,
    pub spec: Spec,
    /// The program and its arguments. `{}` stands for the input file.
    words: Vec<String>,
    pub(crate) adapter: &'static Adapter,
    pub(crate) interface: Interface,
    is_driven: bool,
}

/// Finds and installs solvers.
pub struct Finder<'a> {
    /// The `caext` program, which is the reference.
    pub reference: PathBuf,
    /// Told of each download, and of a solver that does not tell its version in time.
    pub announce: &'a dyn Fn(&str),
}

impl Finder<'_> {
    /// The reference, and then the solvers of `specs`.
    pub fn panel(&self, specs: &[Spec]) -> Result<Vec<Solver>> {
        let is_reference = |spec: &&Spec| spec.name.as_deref().unwrap_or(spec.family()) == "caext";
        let (default, mut ordered) =
            (Spec::from("caext"), specs.iter().filter(is_reference).collect::<Vec<_>>());
        if ordered.is_empty() {
            ordered.push(&default);
        }
        ordered.extend(specs.iter().filter(|spec| !is_reference(spec)));
        let mut solvers = ordered.into_iter().map(|spec| self.find(spec)).collect::<Result<Vec<_>>>()?;
        if solvers[0].adapter.name != "caext" {
            refuse!("the name `caext` is the reference's");
        }
        let names: Vec<(String, String)> =
            solvers.iter().map(|solver| (solver.name.clone(), solver.line.clone())).collect();
        for solver in &mut solvers {
            if names.iter().filter(|other| other.0 == solver.name).count() > 1 {
                refuse!(
                    "two solvers are named `{0}`; name one of them like `{1}-other=PATH`",
                    solver.name,
                    solver.spec.family()
                );
            }
            if names.iter().filter(|other| other.1 == solver.line).count() > 1 {
                solver.line = solver.name.clone();
            }
        }
        Ok(solvers)
    }

    pub fn find(&self, spec: &Spec) -> Result<Solver> {
        let family = spec.family();
        let is_plain =
            |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "-_.+@".contains(c));
        if !is_plain(family) || !spec.name.as_deref().is_none_or(is_plain) {
            refuse!(
                "`{}` is not a solver: expected `z3`, `z3@5.5.0`, `z3=/path/to/build` or `NAME='command {{}}'`, with letters, digits and `-_.+` in a name",
                spec.text
            );
        }
        let known = adapters::named(family);
        let (adapter, rest) = (known.unwrap_or(&adapters::OTHER), &spec.text[family.len()..]);
        let (mut name, mut version, mut is_driven) = (family.to_owned(), None, false);
        let mut words = if let Some(command) = rest.strip_prefix('=') {
            shell_words::split(command)
                .or_else(|error| refuse!("cannot read the command of `{family}`: {error}"))?
        } else if let Some((_, options)) = VARIANTS.iter().find(|variant| variant.0 == spec.text) {
            version = Some(env!("CARGO_PKG_VERSION").to_owned());
            [&*self.reference.to_string_lossy(), "--extensions"]
                .iter()
                .chain(*options)
                .map(|&word| word.into())
                .collect()
        } else if known.is_none() || (adapter.name == "caext" && rest.is_empty()) {
            let names: Vec<&str> = ADAPTERS
                .iter()
                .map(|adapter| adapter.name)
                .chain(VARIANTS.map(|variant| variant.0))
                .collect();
            refuse!(
                "unknown solver `{family}`: use one of {}, or give its command as `{family}='command {{}}'`",
                names.join(", ")
            );
        } else if let Some(wanted) = rest.strip_prefix('@') {
            let release = release(adapter, wanted)?;
            let words;
            (words, is_driven) = install::ensure(adapter, &release, self.announce)?;
            (name, version) = (format!("{family}@{release}"), Some(release));
            words
        } else {
            vec![adapter.program.into()]
        };
        let Some(program) = words.first_mut() else { refuse!("the command of `{family}` is empty") };
        let Ok(path) = which::which(&program) else {
            let hint = if adapter.package.is_some() {
                format!("; `{}@latest` installs it", adapter.name)
            } else {
                String::new()
            };
            refuse!("cannot find the solver `{family}`: there is no executable `{program}`{hint}");
        };
        *program = path.to_string_lossy().into_owned();
        words.extend(spec.options.iter().cloned());
        let adapter = known.or_else(|| adapters::of_command(&words)).unwrap_or(adapter);
        let interface = if is_driven { adapters::DRIVEN } else { adapter.interface };
        let (name, line) = spec.name.clone().map_or((name, family.to_owned()), |name| (name.clone(), name));
        let mut solver = Solver {
            name,
            line,
            version: String::new(),
            spec: spec.clone(),
            words,
            adapter,
            interface,
            is_driven,
        };
        solver.version = version.map_or_else(|| solver.ask_version(self.announce), Ok)?;
        Ok(solver)
    }

    /// The known solvers on PATH.
    pub fn on_path() -> Vec<Spec> {
        ADAPTERS
            .iter()
            .filter(|adapter| which::which(adapter.program).is_ok())
            .map(|adapter| adapter.name.into())
            .collect()
    }

    /// The releases in the cache.
    pub fn installed() -> Result<Vec<Spec>> {
        Ok(install::installed()?.iter().map(|name| name.as_str().into()).collect())
    }
}

fn release(adapter: &Adapter, wanted: &str) -> Result<String> {
    if wanted == "latest" {
        return Ok(install::releases(adapter)?.pop().unwrap_or_default());
    }
    if !wanted.starts_with(|c: char| c.is_ascii_digit())
        || !wanted.chars().all(|c| c.is_ascii_alphanumeric() || c == '.')
    {
        refuse!("`{wanted}` is not a version of {}: expected one like `5.5.0`, or `latest`", adapter.name);
    }
    Ok(install::canonical(wanted))
}

impl Solver {
    /// The program, or the Python file that drives the library.
    pub fn location(&self) -> &str {
        self.words
            .iter()
            .find(|word| self.is_driven && word.ends_with("_driver.py"))
            .unwrap_or(&self.words[0])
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
        let is_release = self.spec.text[self.spec.family().len()..].starts_with('@');
        Spec {
            text: if is_release {
                format!("{}@{}", self.spec.family(), self.version)
            } else {
                self.spec.text.clone()
            },
            ..self.spec.clone()
        }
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

    fn arguments(&self, extra: &[&str], file: Option<&Path>) -> Vec<String> {
        let file = file.map(|file| file.to_string_lossy().into_owned());
        if self.has_placeholder() {
            return self.words.iter().map(|word| word.replace("{}", file.as_deref().unwrap_or(""))).collect();
        }
        let own = self.interface.args.iter().chain(extra).map(|&word| word.to_owned());
        // A subcommand must come first. Other flags go last, so that a wrapper may stand in front.
        let at = if self.adapter.name == "caext" { 1 } else { self.words.len() };
        self.words[..at]
            .iter()
            .cloned()
            .chain(own)
            .chain(self.words[at..].iter().cloned())
            .chain(file)
            .collect()
    }

    pub(crate) fn command(&self, extra: &[&str], file: Option<&Path>) -> Command {
        let words = self.arguments(extra, file);
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).envs(&self.spec.env);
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
        let settings =
            self.spec.env.iter().map(|(name, value)| format!("{name}={} ", shell_words::quote(value)));
        settings.collect::<String>()
            + &shell_words::join(words)
            + &if self.reads_stdin() { format!(" < {file}") } else { String::new() }
    }

    /// How it was run, where that is not what [`Solver::shown_command`] says.
    pub(crate) fn provenance(&self) -> Option<String> {
        let (package, _) = self.adapter.package.filter(|_| self.is_driven)?;
        Some(format!("Observed through the SMT-LIB parser of the PyPI package `{package}` {}.", self.version))
    }

    fn ask_version(&self, announce: &dyn Fn(&str)) -> Result<String> {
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
