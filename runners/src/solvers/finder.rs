//! From a spec to a solver whose program is known to exist. A release is installed on the way.

use std::path::PathBuf;

use super::adapters::Adapter;
use super::spec::VARIANTS;
use crate::base::{Result, is_name, refuse};
use crate::solvers::{Solver, Spec, adapters, install, is_setting};

/// Finds and installs solvers.
pub struct Finder<'a> {
    /// The `caext` program, which is the reference.
    pub reference: PathBuf,
    /// Told of each download, and of a solver that does not tell its version in time.
    pub announce: &'a dyn Fn(&str),
}

/// How a spec says to start its solver.
struct Launch {
    name: String,
    /// Known without asking the program, for a release and for the reference.
    version: Option<String>,
    words: Vec<String>,
    /// Whether the command is a Python program that drives a library.
    is_driven: bool,
}

impl Finder<'_> {
    /// This program as a solver.
    pub fn reference(&self) -> Result<Solver> {
        self.find(&Spec::from("caext"))
    }

    /// The reference, and then the solvers of `specs`.
    pub fn panel(&self, specs: &[Spec]) -> Result<Vec<Solver>> {
        let is_reference = |spec: &&Spec| spec.name.as_deref().unwrap_or(spec.family()) == "caext";
        let default = Spec::from("caext");
        let mut ordered: Vec<&Spec> = specs.iter().filter(is_reference).collect();
        if ordered.is_empty() {
            ordered.push(&default);
        }
        ordered.extend(specs.iter().filter(|spec| !is_reference(spec)));
        let mut solvers = ordered.into_iter().map(|spec| self.find(spec)).collect::<Result<Vec<_>>>()?;
        if !solvers[0].adapter.is_reference() {
            refuse!("the name `caext` is the reference's");
        }
        tell_apart_by_options(&mut solvers);
        let names: Vec<String> = solvers.iter().map(|solver| solver.name.clone()).collect();
        let lines: Vec<String> = solvers.iter().map(|solver| solver.line.clone()).collect();
        for solver in &mut solvers {
            if names.iter().filter(|name| **name == solver.name).count() > 1 {
                refuse!(
                    "two solvers are named `{0}`; name one of them like `{1}-other=PATH`",
                    solver.name,
                    solver.spec.family()
                );
            }
            if lines.iter().filter(|line| **line == solver.line).count() > 1 {
                solver.line = solver.name.clone();
            }
        }
        Ok(solvers)
    }

    pub fn find(&self, spec: &Spec) -> Result<Solver> {
        check_names(spec)?;
        if spec.is_recorded() {
            return Ok(Solver::recorded(spec));
        }
        let family = spec.family();
        let own = spec.adapter.as_ref().map(|file| file.read().map(adapters::completed)).transpose()?;
        let known = own.as_ref().or_else(|| adapters::named(family));
        let Launch { name, version, mut words, is_driven } =
            self.launch(spec, known.map(|adapter| &**adapter))?;
        resolve_program(&mut words, family, known.map(|adapter| &**adapter))?;
        let (settings, arguments): (Vec<_>, Vec<_>) =
            spec.options.iter().cloned().partition(|option| is_setting(option));
        words.extend(arguments);

        let adapter = known.or_else(|| adapters::of_command(&words)).unwrap_or(adapters::unknown()).clone();
        let mut solver = Solver {
            name: spec.name.clone().unwrap_or(name),
            line: spec.name.clone().unwrap_or_else(|| family.to_owned()),
            version: String::new(),
            spec: spec.clone(),
            words,
            settings,
            interface: if is_driven { adapter.driven() } else { adapter.command.clone() },
            features: adapter.has,
            is_tried: false,
            edge_map: None,
            adapter,
            is_driven,
        };
        // A command that names its file is the user's own from end to end, unless the adapter is theirs too.
        if solver.has_placeholder() {
            let interface = &mut solver.interface;
            interface.session = None;
            interface.subcommand = None;
            if own.is_none() {
                interface.version = None;
                for flags in [&mut interface.flags, &mut interface.incremental, &mut interface.cores] {
                    flags.clear();
                }
            }
        }
        solver.version = match version {
            Some(version) => version,
            None => solver.ask_version(self.announce)?,
        };
        if !solver.adapter.is_unknown() {
            solver.try_flags(self.announce)?;
        }
        Ok(solver)
    }

    /// Reads a spec as a command, a variant of the reference, a release to install, or a program on PATH.
    fn launch(&self, spec: &Spec, known: Option<&Adapter>) -> Result<Launch> {
        let family = spec.family();
        let rest = &spec.text[family.len()..];
        let plain = |words| Launch { name: family.to_owned(), version: None, words, is_driven: false };

        if let Some(command) = rest.strip_prefix('=') {
            return match shell_words::split(command) {
                Ok(words) => Ok(plain(words)),
                Err(error) => refuse!("cannot read the command of `{family}`: {error}"),
            };
        }
        if let Some((_, options)) = VARIANTS.iter().find(|(name, _)| *name == spec.text) {
            let mut words = vec![self.reference.to_string_lossy().into_owned(), "--extensions".to_owned()];
            words.extend(options.iter().map(|&option| option.to_owned()));
            return Ok(Launch { version: Some(env!("CARGO_PKG_VERSION").to_owned()), ..plain(words) });
        }
        let Some(adapter) = known.filter(|adapter| !adapter.is_reference() || !rest.is_empty()) else {
            let mut names: Vec<&str> = adapters::all().map(|adapter| adapter.name.as_str()).collect();
            names.extend(VARIANTS.map(|(name, _)| name));
            refuse!(
                "unknown solver `{family}`: use one of {}, or give its command as `{family}='command {{}}'`",
                names.join(", ")
            );
        };
        if let Some(wanted) = rest.strip_prefix('@') {
            let release = install::release(adapter, wanted, self.announce)?;
            let (words, is_driven) = install::command(adapter, &release)?;
            return Ok(Launch {
                name: format!("{family}@{release}"),
                version: Some(release),
                words,
                is_driven,
            });
        }
        Ok(plain(vec![adapter.program.clone()]))
    }

    /// The known solvers on PATH.
    pub fn on_path() -> Vec<Spec> {
        adapters::all()
            .filter(|adapter| which::which(&adapter.program).is_ok())
            .map(|adapter| adapter.name.as_str().into())
            .collect()
    }

    /// The releases in the cache.
    pub fn installed() -> Result<Vec<Spec>> {
        Ok(install::installed()?.iter().map(|name| name.as_str().into()).collect())
    }
}

fn check_names(spec: &Spec) -> Result<()> {
    if let Some(label) = spec.name.as_deref().filter(|label| !is_name(label)) {
        refuse!(
            "`{label}` cannot be a label, which has only letters, digits and `-_.+@`, and no dot in front"
        );
    }
    if !is_name(spec.family()) {
        refuse!(
            "`{}` is not a solver: expected `NAME`, `NAME@VERSION`, `NAME=/path/to/build` or `NAME='command {{}}'`, with letters, digits and `-_.+` in a name, and no dot in front",
            spec.text
        );
    }
    Ok(())
}

/// Replaces the first word with the path of the program that it names.
fn resolve_program(words: &mut [String], family: &str, known: Option<&Adapter>) -> Result<()> {
    let Some(program) = words.first_mut() else { refuse!("the command of `{family}` is empty") };
    let Ok(path) = which::which(&program) else {
        let hint = match known {
            Some(adapter) if adapter.package.is_some() => format!("; `{}@latest` installs it", adapter.name),
            _ => String::new(),
        };
        refuse!("cannot find the solver `{family}`: there is no executable `{program}`{hint}");
    };
    *program = path.to_string_lossy().into_owned();
    Ok(())
}

/// Gives a solver that is listed again with options a name that has them too.
fn tell_apart_by_options(solvers: &mut [Solver]) {
    let names = Vec::from_iter(solvers.iter().map(|solver| solver.name.clone()));
    for solver in solvers.iter_mut().filter(|solver| solver.spec.name.is_none()) {
        if names.iter().filter(|name| **name == solver.name).count() > 1 {
            for option in &solver.spec.options {
                let plain = option
                    .trim_start_matches('-')
                    .replace(|c: char| !c.is_alphanumeric() && !"_.".contains(c), "-");
                solver.name.extend(["+", &plain]);
            }
        }
    }
}
