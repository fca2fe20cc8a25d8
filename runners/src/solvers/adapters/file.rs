//! An adapter as its TOML file has it.

use std::collections::BTreeMap;
use std::fmt;

use caext_generators::random::Features;
use serde::{Deserialize, Serialize};

use super::messages::Messages;
use super::options::Options;
use super::pattern::Pattern;
use crate::base::{Answer, is_name};
use crate::script::Interpolation;

/// The version of an adapter's file.
pub const FORMAT: u32 = 1;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Adapter {
    format: u32,
    #[serde(deserialize_with = "name")]
    pub name: String,
    /// The name of its executable, or a path from the file's folder.
    pub program: String,
    /// What random formulas for it may use, unless the build refuses it.
    #[serde(default = "Features::empty", with = "features")]
    pub(crate) has: Features,
    /// What they use only if the build is seen to accept it.
    #[serde(default = "Features::empty", with = "features", skip_serializing_if = "Features::is_empty")]
    pub(crate) may_have: Features,
    pub(crate) package: Option<Package>,
    #[serde(default)]
    pub(crate) command: Interface,
    /// Exit codes that say why it stopped, even if it prints nothing.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) exits: BTreeMap<ExitCode, Stop>,
    #[serde(default)]
    pub(crate) messages: Messages,
    #[serde(default)]
    pub(crate) self_checks: SelfChecks,
    #[serde(default)]
    pub(crate) options: Options,
}

/// A package on PyPI.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Package {
    #[serde(deserialize_with = "name")]
    pub name: String,
    /// For a library, the Python program that drives it, with its flags and its way of giving models.
    pub driver: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub flags: Vec<String>,
    pub models: Option<Models>,
}

/// How one way of running a solver takes its input. An entry of a list of flags may have several words.
#[derive(Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Interface {
    /// What must come straight after the program.
    pub subcommand: Option<String>,
    /// The flag with which it tells its version.
    pub version: Option<String>,
    pub flags: Vec<String>,
    /// Further flags for a script with several queries or levels, and for one that asks for cores.
    pub incremental: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cores: Vec<String>,
    pub input: Input,
    /// The flags with which it reads script after script from standard input, if that is safe.
    pub session: Option<Vec<String>>,
    /// Options that outlast a `reset`, so that the scripts which set one need a process of their own.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lasting_options: Vec<String>,
    pub models: Models,
    /// Whether it needs to be told a logic, and to produce models.
    pub preamble: bool,
    /// The first of these that it accepts stands for `ALL`.
    pub logics: Vec<String>,
    /// Whether it knows `check-sat-using`.
    pub tactics: bool,
    /// Whether `:reproducible-resource-limit` can be set between queries.
    pub resource_limit: bool,
    /// Whether it never says `unsupported` to an assertion, a plain declaration, `push`, `pop` or a query.
    pub takes_basic_commands: bool,
    pub interpolants: Option<Interpolation>,
    pub signal_exit: Option<SignalExit>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Input {
    /// A file's name is the last argument.
    File,
    Stdin,
}

/// How to get a model for each `sat`.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Models {
    /// `get-model` after every query; the solver survives the error that it gives after `unsat`.
    Asked,
    /// The solver may stop at an error, so a second run asks only where the first said `sat`.
    AfterSat,
    /// The solver prints them unasked.
    Unasked,
    Never,
}

/// The code with which a solver exits on any signal, and how it names the signal's number.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SignalExit {
    pub code: i32,
    pub says: Pattern,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct ExitCode(pub u8);

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Stop {
    Timeout,
    Memout,
    Unsupported,
    Crash,
}

/// The options with which a solver checks its own work.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SelfChecks {
    pub models: Option<String>,
    pub cores: Option<String>,
    pub proofs: Option<String>,
}

impl Adapter {
    /// What is assumed of a solver that has no adapter, until it is tried.
    pub(crate) fn of_unknown_solver() -> Self {
        let logics = ["ALL", "QF_AUFBVFP", "QF_AUFBV", "QF_ABV", "QF_AUFLIA", "QF_BV"];
        Self {
            format: FORMAT,
            name: String::new(),
            program: String::new(),
            has: Features::all() - Features::TEXT,
            may_have: Features::empty(),
            package: None,
            command: Interface {
                input: Input::Stdin,
                logics: logics.map(String::from).into(),
                ..Interface::default()
            },
            exits: BTreeMap::new(),
            messages: Messages::default(),
            self_checks: SelfChecks::default(),
            options: Options::default(),
        }
    }

    pub(crate) fn is_unknown(&self) -> bool {
        self.name.is_empty()
    }

    pub(crate) fn is_reference(&self) -> bool {
        self.name == "caext"
    }

    /// Whether a solver's name is this adapter's, alone or with a suffix such as `-dev`.
    pub fn is_named_by(&self, name: &str) -> bool {
        name.strip_prefix(&self.name).is_some_and(|rest| rest.is_empty() || rest.starts_with(['-', '_', '.']))
    }

    /// How the Python driver of its package is run.
    pub(crate) fn driven(&self) -> Interface {
        let package = self.package.as_ref();
        Interface {
            flags: package.map_or(Vec::new(), |package| package.flags.clone()),
            session: Some(Vec::new()),
            models: package.and_then(|package| package.models).unwrap_or(Models::Unasked),
            logics: self.command.logics.clone(),
            resource_limit: self.command.resource_limit,
            takes_basic_commands: self.command.takes_basic_commands,
            interpolants: self.command.interpolants.clone(),
            ..Interface::default()
        }
    }
}

impl fmt::Display for Adapter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&toml::to_string_pretty(self).map_err(|_| fmt::Error)?)
    }
}

impl Default for Interface {
    fn default() -> Self {
        Self {
            subcommand: None,
            version: None,
            flags: Vec::new(),
            incremental: Vec::new(),
            cores: Vec::new(),
            input: Input::File,
            session: None,
            lasting_options: Vec::new(),
            models: Models::AfterSat,
            preamble: true,
            logics: vec!["ALL".into()],
            tactics: false,
            resource_limit: false,
            takes_basic_commands: false,
            interpolants: None,
            signal_exit: None,
        }
    }
}

impl SelfChecks {
    pub fn all(&self) -> Vec<String> {
        [&self.models, &self.cores, &self.proofs].into_iter().flatten().cloned().collect()
    }
}

impl TryFrom<String> for ExitCode {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let code = text.parse().ok().filter(|&code| code != 0);
        code.map(Self)
            .ok_or(format!("`{text}` is no exit code of a failure; expected a number from 1 to 255"))
    }
}

impl From<ExitCode> for String {
    fn from(code: ExitCode) -> Self {
        code.0.to_string()
    }
}

impl From<Stop> for Answer {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Timeout => Self::Timeout,
            Stop::Memout => Self::Memout,
            Stop::Unsupported => Self::Unsupported,
            Stop::Crash => Self::Crash,
        }
    }
}

fn name<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let name = String::deserialize(deserializer)?;
    if is_name(&name) && !name.contains('@') && !name.starts_with('-') {
        return Ok(name);
    }
    Err(serde::de::Error::custom(format!("`{name}` cannot be a name; use letters, digits and `-_.+`")))
}

/// A set of features as the list of their names.
mod features {
    use caext_generators::random::Features;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    #[derive(Deserialize)]
    #[serde(try_from = "String")]
    struct Named(Features);

    impl TryFrom<String> for Named {
        type Error = String;

        fn try_from(name: String) -> Result<Self, String> {
            let features = if name == "all" {
                Features::all() - Features::TEXT
            } else {
                Features::named(std::slice::from_ref(&name))
            };
            if features.is_empty() {
                return Err(format!(
                    "unknown feature `{name}`, expected one of `{}`",
                    Features::all().names().join("`, `")
                ));
            }
            Ok(Self(features))
        }
    }

    pub fn serialize<S: Serializer>(features: &Features, serializer: S) -> Result<S::Ok, S::Error> {
        features.names().serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Features, D::Error> {
        Ok(Vec::<Named>::deserialize(deserializer)?.into_iter().map(|named| named.0).collect())
    }
}
