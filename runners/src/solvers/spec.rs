//! A solver as users write it after `--solver`. Nothing here looks at the machine.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The reference's other configurations, which need no command.
pub(super) const VARIANTS: [(&str, &[&str]); 5] = [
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
    /// Whether a solver may go by this name, which becomes part of files' names and of lists.
    pub fn is_name(name: &str) -> bool {
        let is_plain = name.chars().all(|c| c.is_alphanumeric() || "-_.+@".contains(c));
        is_plain && !name.is_empty() && !name.starts_with('.')
    }

    /// Whether it names a program of the user's, rather than a release or the reference.
    pub fn is_own_build(&self) -> bool {
        !self.is_release() && VARIANTS.iter().all(|(name, _)| *name != self.text)
    }

    /// Whether it names the reference, or one of its other configurations.
    pub fn is_built_in(&self) -> bool {
        !self.is_release() && !self.is_own_build()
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
