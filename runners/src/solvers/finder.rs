//! From a spec to a solver whose program is known to exist. A release is installed on the way.

use std::path::PathBuf;

use super::adapters::{ADAPTERS, Adapter};
use super::spec::VARIANTS;
use crate::base::{Result, refuse};
use crate::solvers::{Solver, Spec, adapters, install};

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
        if solvers[0].adapter.name != "caext" {
            refuse!("the name `caext` is the reference's");
        }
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
        let family = spec.family();
        let known = adapters::named(family);
        let Launch { name, version, mut words, is_driven } = self.launch(spec, known)?;
        resolve_program(&mut words, family, known)?;
        words.extend(spec.options.iter().cloned());

        let adapter = known.or_else(|| adapters::of_command(&words)).unwrap_or(&adapters::OTHER);
        let mut solver = Solver {
            name: spec.name.clone().unwrap_or(name),
            line: spec.name.clone().unwrap_or_else(|| family.to_owned()),
            version: String::new(),
            spec: spec.clone(),
            words,
            adapter,
            interface: if is_driven { adapters::DRIVEN } else { adapter.interface },
            is_driven,
        };
        solver.version = match version {
            Some(version) => version,
            None => solver.ask_version(self.announce)?,
        };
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
        let Some(adapter) = known.filter(|adapter| adapter.name != "caext" || !rest.is_empty()) else {
            let mut names: Vec<&str> = ADAPTERS.iter().map(|adapter| adapter.name).collect();
            names.extend(VARIANTS.map(|(name, _)| name));
            refuse!(
                "unknown solver `{family}`: use one of {}, or give its command as `{family}='command {{}}'`",
                names.join(", ")
            );
        };
        if let Some(wanted) = rest.strip_prefix('@') {
            let release = release(adapter, wanted)?;
            let (words, is_driven) = install::ensure(adapter, &release, self.announce)?;
            return Ok(Launch {
                name: format!("{family}@{release}"),
                version: Some(release),
                words,
                is_driven,
            });
        }
        Ok(plain(vec![adapter.program.into()]))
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

fn check_names(spec: &Spec) -> Result<()> {
    if let Some(label) = spec.name.as_deref().filter(|label| !Spec::is_name(label)) {
        refuse!(
            "`{label}` cannot be a label, which has only letters, digits and `-_.+@`, and no dot in front"
        );
    }
    if !Spec::is_name(spec.family()) {
        refuse!(
            "`{}` is not a solver: expected `z3`, `z3@5.5.0`, `z3=/path/to/build` or `NAME='command {{}}'`, with letters, digits and `-_.+` in a name, and no dot in front",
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
