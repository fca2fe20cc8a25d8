//! The TOML file of `--config`. Paths in it are relative to the file.

use std::collections::BTreeMap;
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use caext_runners::base::{Error, is_name};
use caext_runners::history::FailOn;
use caext_runners::script::inputs::Source;
use caext_runners::solvers::{AdapterFile, Finder, Spec};
use caext_runners::work::RunPlan;
use serde::{Deserialize, Deserializer, de};

use crate::adapters;
use crate::common::{self, Input};

use crate::toml_file::Places;

const FORMAT: u32 = 1;
/// The keys of [`Config`] that belong to no table.
const TOP_KEYS: [&str; 11] = [
    "format",
    "out",
    "baseline",
    "ledger",
    "fail-on",
    "known",
    "certify",
    "assert-back",
    "record",
    "ignore-status",
    "keep-options",
];

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    format: Option<u32>,
    pub out: Option<PathBuf>,
    pub baseline: Option<PathBuf>,
    pub ledger: Option<PathBuf>,
    #[serde(deserialize_with = "one_or_more")]
    pub fail_on: Vec<FailOn>,
    pub known: Vec<String>,
    pub certify: bool,
    pub assert_back: Option<bool>,
    pub record: Option<bool>,
    pub ignore_status: bool,
    pub keep_options: bool,
    pub limits: Limits,
    solver: Vec<Solver>,
    set: Vec<Set>,
    pub fuzz: Fuzz,
    pub slurm: Slurm,
    #[serde(skip)]
    home: PathBuf,
    /// There are none without a file.
    #[serde(skip)]
    places: Option<Places>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Limits {
    #[serde(deserialize_with = "seconds")]
    pub timeout: Option<Duration>,
    #[serde(deserialize_with = "seconds")]
    pub query_timeout: Option<Duration>,
    #[serde(deserialize_with = "seconds")]
    pub reference_timeout: Option<Duration>,
    #[serde(deserialize_with = "size")]
    pub memory: Option<u64>,
    #[serde(deserialize_with = "count")]
    pub jobs: Option<NonZeroU16>,
    #[serde(deserialize_with = "seconds_or_none")]
    pub reduce_time: Option<Duration>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Solver {
    name: String,
    version: Option<String>,
    command: Option<String>,
    label: Option<String>,
    #[serde(default)]
    options: Vec<String>,
    #[serde(default)]
    env: BTreeMap<String, String>,
    #[serde(default)]
    vary: Vec<String>,
    adapter: Option<PathBuf>,
    #[serde(skip)]
    adapter_file: Option<AdapterFile>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Set {
    name: Option<String>,
    path: PathBuf,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Fuzz {
    #[serde(deserialize_with = "seconds")]
    pub time: Option<Duration>,
    #[serde(deserialize_with = "seconds")]
    pub timeout: Option<Duration>,
    pub count: Option<u64>,
    pub seed: Option<u64>,
    pub seeds: Vec<PathBuf>,
    pub corpus: Option<PathBuf>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Slurm {
    #[serde(deserialize_with = "count")]
    pub shards: Option<NonZeroU16>,
    pub partition: Option<String>,
    pub options: Vec<String>,
}

/// Reads a number or a string as the flag of the same name would.
fn as_flag<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    parse: fn(&str) -> Result<T, String>,
) -> Result<Option<T>, D::Error> {
    let text = match toml::Value::deserialize(deserializer)? {
        toml::Value::String(text) => text,
        other => other.to_string(),
    };
    parse(&text).map(Some).map_err(de::Error::custom)
}

fn seconds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Duration>, D::Error> {
    as_flag(deserializer, common::seconds)
}

fn seconds_or_none<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Duration>, D::Error> {
    as_flag(deserializer, common::seconds_or_none)
}

fn size<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u64>, D::Error> {
    as_flag(deserializer, common::size)
}

fn count<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<NonZeroU16>, D::Error> {
    as_flag(deserializer, common::count)
}

fn one_or_more<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<FailOn>, D::Error> {
    let values = match toml::Value::deserialize(deserializer)? {
        toml::Value::Array(values) => values,
        one => vec![one],
    };
    let read = |value| {
        FailOn::deserialize(value).map_err(|error: toml::de::Error| de::Error::custom(error.message()))
    };
    values.into_iter().map(read).collect()
}

/// What to do about the mistakes that only a configuration invites.
fn advice(message: &str) -> Option<String> {
    if message.contains("map, expected a sequence") {
        return Some("expected a list; write `[[solver]]` and `[[set]]` with double brackets".into());
    }
    let written = message.strip_prefix("unknown field `")?.split('`').next()?;
    TOP_KEYS
        .contains(&written)
        .then(|| format!("the key `{written}` belongs to no table; move it above the first `[...]` line"))
}

impl Solver {
    /// The key that is wrong whatever the machine has installed, and what is wrong with it.
    fn mistake(&self) -> Option<(&'static str, String)> {
        let unfit = |name: &str| {
            format!(
                "`{name}` cannot name a solver; use only letters, digits and `-_.+@`, and no dot in front"
            )
        };
        // A name may hold all that `--solver` takes.
        if !is_name(Spec::from(&self.name[..]).family()) {
            return Some(("solver.name", unfit(&self.name)));
        }
        if let Some(label) = self.label.as_deref().filter(|label| !is_name(label)) {
            return Some(("solver.label", format!("the label {}", unfit(label))));
        }
        let message = format!("the solver `{}` has both a `version` and a `command`; keep one", self.name);
        (self.version.is_some() && self.command.is_some()).then_some(("solver.command", message))
    }
}

impl Config {
    pub fn read(path: &Path) -> Result<Self> {
        let places = Places::of(Input::read(path)?);
        let mut config: Self = places.read(FORMAT, advice)?;
        config.home = path.parent().unwrap_or(Path::new("")).into();
        for path in config
            .out
            .iter_mut()
            .chain(&mut config.baseline)
            .chain(&mut config.ledger)
            .chain(&mut config.fuzz.seeds)
            .chain(&mut config.fuzz.corpus)
            .chain(config.set.iter_mut().map(|set| &mut set.path))
        {
            *path = config.home.join(&path);
        }
        for (position, solver) in config.solver.iter_mut().enumerate() {
            if let Some(path) = solver.adapter.as_ref().map(|path| config.home.join(path)) {
                if !path.is_file() {
                    return Err(places.error(
                        "solver.adapter",
                        position,
                        &format!("there is no file {}", path.display()),
                    ));
                }
                solver.adapter_file = Some(adapters::read(&path)?);
            }
            if let Some((key, message)) = solver.mistake() {
                return Err(places.error(key, position, &message));
            }
        }
        Ok(Self { places: Some(places), ..config })
    }

    /// The error that stopped `plan`, with its place in the file if a value from there is the cause.
    pub fn locate(&self, error: Error, plan: &RunPlan) -> anyhow::Error {
        let message = error.to_string();
        let places = self.places.as_ref().filter(|_| !matches!(error, Error::Interrupted));
        let located = places.and_then(|places| {
            self.locate_path(places, &message).or_else(|| self.locate_solver(places, &message, plan))
        });
        located.unwrap_or_else(|| error.into())
    }

    /// An error about a file or folder starts with its path.
    fn locate_path(&self, places: &Places, message: &str) -> Option<anyhow::Error> {
        let is_named = |written: &str| {
            let rest = message.strip_prefix(&*self.home.join(written).to_string_lossy());
            rest.is_some_and(|rest| rest.starts_with([':', ' ']))
        };
        // Two keys may name one folder. The message then tells what it was opened as.
        let mut keys = ["set.path", "fuzz.seeds", "fuzz.corpus", "baseline", "ledger", "out"];
        keys.sort_by_key(|key| !message.contains(&format!("`--{key}`")));
        keys.into_iter().find_map(|key| places.error_in(key, message, is_named))
    }

    fn locate_solver(&self, places: &Places, message: &str, plan: &RunPlan) -> Option<anyhow::Error> {
        let is_quoted = |option: &str| message.contains(&format!("option `{option}`"));
        if let Some(error) = places.error_in("solver.vary", message, is_quoted) {
            return Some(error);
        }
        // Flags may have replaced the file's solvers.
        let specs = self.solvers();
        if !specs.iter().map(|spec| &spec.text).eq(plan.solvers.iter().map(|spec| &spec.text)) {
            return None;
        }
        let finder = Finder { reference: common::own_program().ok()?, announce: &|_| () };
        let fails_alike =
            |count: &usize| finder.panel(&specs[..*count]).is_err_and(|error| error.to_string() == message);
        let position = (1..=specs.len()).find(fails_alike)? - 1;
        Some(match &self.solver[position] {
            Solver { label, .. } if message.starts_with("two solvers") => {
                let key = if label.is_some() { "solver.label" } else { "solver.name" };
                places.error(key, position, "another solver has this name; give each its own `label`")
            }
            _ if message.starts_with("unknown solver") => places.error("solver.name", position, message),
            Solver { command: Some(_), .. } => places.error("solver.command", position, message),
            Solver { version: Some(_), .. } => places.error("solver.version", position, message),
            _ => places.error("solver.name", position, message),
        })
    }

    pub fn sets(&self) -> Vec<Source> {
        self.set.iter().map(|set| Source { name: set.name.clone(), path: set.path.clone() }).collect()
    }

    pub fn solvers(&self) -> Vec<Spec> {
        let spec = |solver: &Solver| {
            let text = match (&solver.version, &solver.command) {
                (Some(version), _) => format!("{}@{version}", solver.name),
                (_, Some(command)) => format!("{}={}", solver.name, self.anchored(command)),
                _ => solver.name.clone(),
            };
            let spec = Spec::from(&text[..]);
            Spec {
                text: spec.text,
                name: solver.label.clone(),
                adapter: solver.adapter_file.clone(),
                options: [spec.options, solver.options.clone()].concat(),
                env: solver.env.clone(),
                vary: solver.vary.clone(),
            }
        };
        self.solver.iter().map(spec).collect()
    }

    /// The command, with a program like `build/z3` found from the file's folder.
    fn anchored(&self, command: &str) -> String {
        let mut words = shell_words::split(command).unwrap_or_default();
        let Some(program) = words.first_mut().filter(|program| program.contains('/')) else {
            return command.into();
        };
        *program = self.home.join(&program).to_string_lossy().into();
        shell_words::join(words)
    }
}
