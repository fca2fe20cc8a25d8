//! What an adapter knows of a solver's options: how they are listed and spelled, and what they do.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::pattern::Pattern;

/// The patterns here match whole names, in lower case and with `-` for `_`.
#[derive(Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Options {
    /// The options that a campaign varies unless it is given others.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub usual: Vec<String>,
    /// The listed options that a campaign may vary, and those that it may not.
    pub only: Option<Pattern>,
    pub never: Option<Pattern>,
    /// Those that are for experts, and those that are not, whatever the list says.
    pub expert: Option<Pattern>,
    pub ordinary: Option<Pattern>,
    #[serde(deserialize_with = "spelling")]
    pub on: String,
    #[serde(deserialize_with = "spelling")]
    pub off: String,
    #[serde(deserialize_with = "spelling")]
    pub set: String,
    /// Options that can change what formulas mean, each with the values that keep to SMT-LIB.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub standard: BTreeMap<String, Vec<String>>,
    /// Flags without which these operators do not mean what SMT-LIB says.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub needed: BTreeMap<String, Vec<String>>,
    /// Values to try, for options whose values are not listed.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub values: BTreeMap<String, Vec<String>>,
    pub list: Option<List>,
}

fn spelling<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let spelling = String::deserialize(deserializer)?;
    if !spelling.contains("{name}") || spelling.replace("{name}", "").replace("{value}", "").contains('{') {
        return Err(serde::de::Error::custom(
            "expected `{name}` in it, and no other placeholder than `{value}`",
        ));
    }
    Ok(spelling)
}

/// How to read the solver's own list of options. An entry goes on until the next one starts.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct List {
    pub flag: String,
    /// A line whose group is put, with a dot, before the names that follow.
    pub section: Option<Pattern>,
    /// The first line of an entry, with the name as its group.
    pub entry: Pattern,
    /// Found in the entry of an option that is on or off.
    pub switch: Pattern,
    pub default: Option<Pattern>,
    /// Its group has the values, with commas between them.
    pub values: Option<Pattern>,
    pub expert: Option<Pattern>,
    pub modes: Option<Modes>,
}

/// How to ask for the values of one option.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Modes {
    /// Found in the entries that have such values.
    pub of: Pattern,
    pub flag: String,
    pub value: Pattern,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            usual: Vec::new(),
            only: None,
            never: None,
            expert: None,
            ordinary: None,
            on: "--{name}".into(),
            off: "--no-{name}".into(),
            set: "--{name}={value}".into(),
            standard: BTreeMap::new(),
            needed: BTreeMap::new(),
            values: BTreeMap::new(),
            list: None,
        }
    }
}

/// An option with its value, however it was spelled.
pub(crate) struct Setting {
    pub name: String,
    value: String,
}

pub(crate) fn plain_name(name: &str) -> String {
    name.to_lowercase().replace('_', "-")
}

impl Setting {
    /// Reads `name=value`, `--name`, `--no-name`, `--name=value` or `(set-option :name value)`.
    pub fn read(option: &str) -> Option<Self> {
        let spelling = plain_name(option.trim_start_matches('-'));
        let (name, value) = match (spelling.strip_prefix("(set-option :"), spelling.split_once('=')) {
            (Some(command), _) => command.strip_suffix(')')?.split_once(' ')?,
            (None, Some(setting)) => setting,
            (None, None) if !option.starts_with('-') => return None,
            (None, None) => {
                spelling.strip_prefix("no-").map_or((&spelling[..], "true"), |name| (name, "false"))
            }
        };
        Some(Self { name: name.into(), value: value.into() })
    }

    fn has_value(&self, wanted: &str) -> bool {
        let is_off = ["false", "0", "no"].contains(&&self.value[..]);
        match wanted {
            "true" => !is_off,
            "false" => is_off,
            _ => self.value == plain_name(wanted),
        }
    }
}

impl Options {
    /// Whether a solver with this option no longer answers the question that SMT-LIB asks. A name also matches
    /// after a module's name and a dot.
    pub fn changes_the_question(&self, option: &str) -> bool {
        let Some(setting) = Setting::read(option) else { return false };
        self.standard.iter().any(|(name, values)| {
            let module = setting.name.strip_suffix(&plain_name(name));
            module.is_some_and(|module| module.is_empty() || module.ends_with('.'))
                && !values.iter().any(|value| setting.has_value(value))
        })
    }
}
