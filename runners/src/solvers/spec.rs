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

    /// The flags and settings in a command of the user's. Paths are left out, since they change with the build.
    pub(crate) fn options_in_command(&self) -> Vec<String> {
        let command = self.text[self.family().len()..].strip_prefix('=').unwrap_or("");
        let words = shell_words::split(command).unwrap_or_default();
        let last_path =
            words.iter().rposition(|word| word.contains('/') && !word.starts_with('-')).unwrap_or(0);
        let is_option = |word: &String| word.starts_with('-') || word.contains('=');
        let first = words.iter().skip(1).position(is_option).map_or(words.len(), |position| position + 1);
        let kept = words
            .iter()
            .enumerate()
            .skip(first)
            .filter(|&(position, word)| position > last_path || is_option(word));
        kept.map(|(_, word)| word.clone()).filter(|word| !word.contains(['/', '{'])).collect()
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
