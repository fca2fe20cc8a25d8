//! What a solver's messages mean. Phrases match anywhere in a message, in upper or lower case.

use serde::{Deserialize, Serialize};

use super::pattern::Pattern;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Messages {
    /// The input is outside what it supports.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "phrases")]
    pub refusals: Vec<String>,
    /// It has crashed, and this line or the next ones say where.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "phrases")]
    pub crashes: Vec<String>,
    /// It has crashed, and this line says where unless one of the above does.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "phrases")]
    pub crash_lines: Vec<String>,
    /// This line says where a crash happened. Plain errors have such words too, so they prove none.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "phrases")]
    pub places: Vec<String>,
    /// The first group of each is the condition of a failed assertion.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<Pattern>,
    /// It has failed, and waits for a person.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "phrases")]
    pub prompts: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "phrases")]
    pub out_of_memory: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "phrases")]
    pub out_of_time: Vec<String>,
    /// It was told to stop.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "phrases")]
    pub stopped: Vec<String>,
    /// It finds its own model invalid, and may say so in place of the answer.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "phrases")]
    pub invalid_model: Vec<String>,
    /// The same, always after the answer that it is about.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "phrases")]
    pub invalid_model_after_answer: Vec<String>,
    /// It finds its own unsat core satisfiable.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "phrases")]
    pub wrong_core: Vec<String>,
    /// It finds its own interpolant wrong.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "phrases")]
    pub wrong_interpolant: Vec<String>,
    /// One of its options rules out models.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "phrases")]
    pub forbids_models: Vec<String>,
    /// The answer before this error is not the script's `:status`.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "phrases")]
    pub contradicts_status: Vec<String>,
}

impl Messages {
    /// Adds what another adapter knows, but for its refusals, which are plain errors from any other solver.
    pub(super) fn add(&mut self, other: &Self) {
        self.conditions.extend(other.conditions.iter().cloned());
        for (own, others) in [
            (&mut self.crashes, &other.crashes),
            (&mut self.crash_lines, &other.crash_lines),
            (&mut self.places, &other.places),
            (&mut self.prompts, &other.prompts),
            (&mut self.out_of_memory, &other.out_of_memory),
            (&mut self.out_of_time, &other.out_of_time),
            (&mut self.stopped, &other.stopped),
            (&mut self.invalid_model, &other.invalid_model),
            (&mut self.invalid_model_after_answer, &other.invalid_model_after_answer),
            (&mut self.wrong_core, &other.wrong_core),
            (&mut self.wrong_interpolant, &other.wrong_interpolant),
            (&mut self.forbids_models, &other.forbids_models),
            (&mut self.contradicts_status, &other.contradicts_status),
        ] {
            let unknown = Vec::from_iter(others.iter().filter(|phrase| !own.contains(phrase)).cloned());
            own.extend(unknown);
        }
    }

    /// The phrases that say how a run has gone.
    pub(crate) fn telling(&self) -> impl Iterator<Item = &String> {
        let lists = [
            &self.crashes,
            &self.crash_lines,
            &self.out_of_memory,
            &self.out_of_time,
            &self.stopped,
            &self.invalid_model,
            &self.invalid_model_after_answer,
            &self.wrong_core,
        ];
        lists.into_iter().flatten()
    }
}

fn phrases<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    let phrases = Vec::<String>::deserialize(deserializer)?;
    if phrases.iter().any(|phrase| phrase.trim().is_empty()) {
        return Err(serde::de::Error::custom("an empty phrase would match every message"));
    }
    Ok(phrases)
}

/// Whether the text holds one of these phrases.
pub(crate) fn mentions(text: &str, phrases: impl IntoIterator<Item = impl AsRef<str>>) -> bool {
    let lower = text.to_lowercase();
    phrases.into_iter().any(|phrase| lower.contains(&phrase.as_ref().to_lowercase()))
}
