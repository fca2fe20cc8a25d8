//! Reads a TOML file, and knows where each key stands, so that an error can name the line and the key at fault.

use std::ops::Range;

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::common::Input;

/// A value of the file. Each entry of a list is one too.
struct Place {
    /// With the tables around it, as in `solver.label`.
    key: String,
    /// Which `[[solver]]` or `[[set]]` it is in, from 0.
    table: usize,
    span: Range<usize>,
    /// The value, if it is a string.
    text: Option<String>,
}

pub struct Places {
    input: Input,
    all: Vec<Place>,
}

impl Places {
    /// Reads as much as can be read, since an error of syntax has a key too.
    pub fn of(input: Input) -> Self {
        let mut all = Vec::new();
        for (key, value) in DeTable::parse_recoverable(&input.text).0.get_ref() {
            collect(key.get_ref(), 0, value, &mut all);
        }
        Self { input, all }
    }

    /// The file's contents, if it has this `format` or none. `advice` may put a message in better words.
    pub fn read<T: DeserializeOwned>(
        &self,
        format: u32,
        advice: fn(&str) -> Option<String>,
    ) -> anyhow::Result<T> {
        let text = &self.input.text;
        let located = |error: toml::de::Error| {
            let span = error.span().unwrap_or(0..0);
            let message = match (error.message(), text.get(span.clone())) {
                ("duplicate key", Some(key)) => format!("the key `{key}` is given twice"),
                (message, _) => advice(message).unwrap_or_else(|| with_suggestion(message)),
            };
            self.error_at(span, &message)
        };
        // A later format may have keys that this release does not know, so its number is read first.
        let stated = toml::from_str::<toml::Table>(text)
            .map_err(located)?
            .get("format")
            .and_then(toml::Value::as_integer);
        if let Some(other) = stated.filter(|&stated| stated != i64::from(format)) {
            return Err(self.error(
                "format",
                0,
                &format!("the file has format {other}, and this caext reads format {format}"),
            ));
        }
        toml::from_str(text).map_err(located)
    }

    /// An error about these bytes. It names the innermost key whose value holds them, if there is one.
    pub fn error_at(&self, span: Range<usize>, message: &str) -> anyhow::Error {
        let around = self.all.iter().rfind(|place| place.span.contains(&span.start));
        let message = match around {
            Some(place) => format!("{message} (at the key `{}`)", place.key),
            None => message.into(),
        };
        self.input.error(&caext_smtlib::Error::invalid(span, message))
    }

    /// An error about the value of `key`, in the n-th table that may have that key.
    pub fn error(&self, key: &str, table: usize, message: &str) -> anyhow::Error {
        let place = self.all.iter().find(|place| place.key == key && place.table == table);
        self.error_at(place.map_or(0..0, |place| place.span.clone()), message)
    }

    /// An error about the first string under `key` that `is_at_fault`.
    pub fn error_in(
        &self,
        key: &str,
        message: &str,
        is_at_fault: impl Fn(&str) -> bool,
    ) -> Option<anyhow::Error> {
        let mut places = self.all.iter().filter(|place| place.key == key);
        let place = places.find(|place| place.text.as_deref().is_some_and(&is_at_fault))?;
        Some(self.error_at(place.span.clone(), message))
    }
}

/// The parser limits the depth of a value, and so that of this recursion.
fn collect(key: &str, table: usize, value: &Spanned<DeValue>, all: &mut Vec<Place>) {
    let text = value.get_ref().as_str().map(String::from);
    all.push(Place { key: key.into(), table, span: value.span(), text });
    match value.get_ref() {
        DeValue::Table(entries) => {
            for (name, inner) in entries {
                collect(&format!("{key}.{}", name.get_ref()), table, inner, all);
            }
        }
        DeValue::Array(entries) => {
            for (position, inner) in entries.iter().enumerate() {
                collect(key, if inner.get_ref().is_table() { position } else { table }, inner, all);
            }
        }
        _ => {}
    }
}

/// The message, with the likeliest key if it lists the ones that were expected.
fn with_suggestion(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let Some(written) = quoted.next().filter(|_| message.starts_with("unknown")) else {
        return message.replacen("missing field", "missing key", 1);
    };
    let closest =
        quoted.map(|key| (strsim::jaro_winkler(written, key), key)).max_by(|a, b| a.0.total_cmp(&b.0));
    match closest.filter(|(likeness, _)| *likeness > 0.7) {
        Some((_, key)) => format!(
            "{}; did you mean `{key}`?",
            message.split(", expected").next().unwrap_or(message).replacen("field", "key", 1)
        ),
        None => message.replacen("field", "key", 1),
    }
}
