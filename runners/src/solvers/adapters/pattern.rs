//! A regular expression in an adapter. It is compiled as the file is read, so that a mistake has its place.

use regex_lite::Regex;
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Pattern {
    anywhere: Regex,
    whole: Regex,
}

impl TryFrom<String> for Pattern {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let compile =
            |text: &str| Regex::new(text).map_err(|error| format!("this is no regular expression: {error}"));
        Ok(Self { anywhere: compile(&text)?, whole: compile(&format!("^(?:{text})$"))? })
    }
}

impl From<Pattern> for String {
    fn from(pattern: Pattern) -> Self {
        pattern.anywhere.as_str().into()
    }
}

impl Pattern {
    pub fn is_in(&self, text: &str) -> bool {
        self.anywhere.is_match(text)
    }

    pub fn is_all_of(&self, text: &str) -> bool {
        self.whole.is_match(text)
    }

    /// For each match, where it starts and the first of its groups that took part.
    pub fn groups<'t>(&self, text: &'t str) -> impl Iterator<Item = (usize, &'t str)> {
        let first_group = |found: regex_lite::Captures<'t>| {
            Some((found.get(0)?.start(), found.iter().skip(1).flatten().next()?.as_str()))
        };
        self.anywhere.captures_iter(text).filter_map(first_group)
    }

    pub fn group<'t>(&self, text: &'t str) -> Option<&'t str> {
        self.groups(text).next().map(|(_, group)| group)
    }
}
