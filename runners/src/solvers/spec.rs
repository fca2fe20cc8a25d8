//! A solver as users write it after `--solver`. Nothing here looks at the machine.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::adapters::{self, Adapter};
use crate::base::{Error, Result};

/// The reference's other configurations, which need no command.
pub(super) const VARIANTS: [(&str, &[&str]); 5] = [
    ("caext", &[]),
    ("caext-expand", &["--engine", "expand"]),
    ("caext-enumerate", &["--engine", "enumerate"]),
    ("caext-plain", &["--plain"]),
    ("caext-mbqi", &["--no-roc-recognition"]),
];

const RECORDED: &str = "recorded";

/// A solver as the user describes it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Spec {
    /// `NAME`, `NAME@VERSION` or `NAME=COMMAND`.
    pub text: String,
    /// A name to show in place of the one in `text`.
    pub name: Option<String>,
    pub options: Vec<String>,
    pub env: BTreeMap<String, String>,
    /// Options that a campaign switches on and off.
    pub vary: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub adapter: Option<AdapterFile>,
}

/// An adapter of the user's. Its text is kept, so that a later run can revive the solver as it was.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AdapterFile {
    pub path: PathBuf,
    pub text: String,
}

impl AdapterFile {
    pub fn read(&self) -> Result<Adapter> {
        let mut adapter: Adapter = toml::from_str(&self.text)
            .map_err(|error| Error::Refused(format!("{}: {}", self.path.display(), error.message())))?;
        if adapter.program.contains('/') {
            adapter.program = self.path.with_file_name("").join(&adapter.program).to_string_lossy().into();
        }
        Ok(adapter)
    }
}

impl From<&str> for Spec {
    /// A release or a known solver may be followed by options.
    fn from(text: &str) -> Self {
        if let Some((head, rest)) = text.trim().split_once(char::is_whitespace)
            && !head.contains('=')
            && (head.contains('@') || adapters::named(head).is_some())
            && let Ok(options) = shell_words::split(rest)
        {
            return Self { text: head.into(), options, ..Self::default() };
        }
        Self { text: text.into(), ..Self::default() }
    }
}

impl Spec {
    /// The solver that gives the replies of recorded sessions.
    pub fn recorded() -> Self {
        RECORDED.into()
    }

    pub fn is_recorded(&self) -> bool {
        self.text == RECORDED
    }

    /// Whether it names a program of the user's, rather than a release or the reference.
    pub fn is_own_build(&self) -> bool {
        !self.is_release() && !self.is_recorded() && VARIANTS.iter().all(|(name, _)| *name != self.text)
    }

    /// Whether it names the reference, or one of its other configurations.
    pub fn is_built_in(&self) -> bool {
        VARIANTS.iter().any(|(name, _)| *name == self.text)
    }

    pub(super) fn is_release(&self) -> bool {
        self.text[self.family().len()..].starts_with('@')
    }

    /// The flags and settings that follow the program in a command of the user's. Paths are left out, since they
    /// change with the build.
    pub(crate) fn options_in_command(&self) -> Vec<String> {
        let command = self.text[self.family().len()..].strip_prefix('=').unwrap_or("");
        let mut words = shell_words::split(command).unwrap_or_default();
        let is_variable =
            |word: &str| word.split_once('=').is_some_and(|(name, _)| !name.contains(char::is_lowercase));
        let is_option = |word: &String| word.starts_with('-') || (word.contains('=') && !is_variable(word));
        let program = words.iter().rposition(|word| word.contains('/') && !is_option(word)).unwrap_or(0);
        let options = words.drain(..).skip(program + 1).skip_while(|word| !is_option(word));
        options.filter(|word| !word.contains(['/', '{'])).collect()
    }

    /// The options that it has in every run, by its command or its configuration.
    pub(crate) fn all_options(&self) -> Vec<String> {
        [self.options_in_command(), self.options.clone()].concat()
    }

    /// The name without a suffix such as `-dev`.
    pub(super) fn stem(&self) -> &str {
        self.family().split(['-', '_', '.']).next().unwrap_or("")
    }

    /// The name before any version or command.
    pub fn family(&self) -> &str {
        self.text.split(['@', '=']).next().unwrap_or("")
    }
}

#[cfg(test)]
mod tests {
    use super::Spec;

    #[test]
    fn the_options_of_a_command_are_those_that_follow_its_program() {
        for (command, options) in [
            ("build/s a.b=1 --seed 3 {}", "a.b=1 --seed 3"),
            ("/usr/bin/env LEVEL=3 timeout -k 1 5 /opt/s -q", "-q"),
            ("env LEVEL=3 s --log=/tmp/x", ""),
        ] {
            assert_eq!(Spec::from(&*format!("s={command}")).options_in_command().join(" "), options);
        }
    }
}
