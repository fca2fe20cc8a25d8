//! The options that a solver lists itself: which a campaign may vary, and which are for experts.

use super::Solver;
use super::adapters::{List, Setting, plain_name};
use super::remembered::remembered;
use crate::base::{Result, refuse};

/// One option of the list.
struct Entry {
    name: String,
    text: String,
}

/// An option with a value, as it is given to the solver.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Choice {
    pub option: String,
    pub is_expert: bool,
}

fn entries(list: &List, text: &str) -> Vec<Entry> {
    let mut entries = Vec::<Entry>::new();
    let mut prefix = String::new();
    for line in text.lines() {
        if let Some(section) = list.section.as_ref().and_then(|section| section.group(line)) {
            prefix = format!("{section}.");
        } else if let Some(name) = list.entry.group(line) {
            entries.push(Entry { name: format!("{prefix}{name}"), text: line.into() });
        } else if let Some(entry) = entries.last_mut().filter(|_| line.starts_with(' ')) {
            entry.text.extend(["\n", line]);
        }
    }
    entries
}

impl Solver {
    fn listed(&self, list: &List) -> Result<Vec<Entry>> {
        let text = remembered(self, "options", || self.says(&list.flag))?;
        Ok(entries(list, &text.unwrap_or_default()))
    }

    /// Whether the solver's team keeps this option for experts or experiments.
    pub(crate) fn is_expert(&self, option: &str) -> Result<bool> {
        let options = &self.adapter.options;
        let Some(Setting { name, .. }) = Setting::read(option) else { return Ok(false) };
        if let Some(is_expert) = self.is_named_expert(&name) {
            return Ok(is_expert);
        }
        let Some((list, mark)) = options.list.as_ref().and_then(|list| Some((list, list.expert.as_ref()?)))
        else {
            return Ok(false);
        };
        Ok(self.listed(list)?.iter().any(|entry| plain_name(&entry.name) == name && mark.is_in(&entry.text)))
    }

    fn is_named_expert(&self, name: &str) -> Option<bool> {
        let options = &self.adapter.options;
        let rules = [(&options.ordinary, false), (&options.expert, true)];
        rules
            .into_iter()
            .find(|(pattern, _)| pattern.as_ref().is_some_and(|own| own.is_all_of(name)))
            .map(|rule| rule.1)
    }

    /// Each listed option with each value but its default, unless that changes the question or is ruled out.
    pub(crate) fn choices(&self) -> Result<Vec<Choice>> {
        let Some(list) = &self.adapter.options.list else {
            refuse!(
                "the adapter of {} does not say how it lists its options; name them one by one",
                self.name
            )
        };
        let learn = || {
            let mut choices = Vec::new();
            for entry in self.listed(list)? {
                choices.extend(self.choices_of(list, &entry)?);
            }
            Ok((!choices.is_empty()).then_some(choices))
        };
        match remembered(self, "choices", learn)? {
            Some(choices) => Ok(choices),
            None => {
                refuse!("{} lists no option that can be varied when it is given `{}`", self.name, list.flag)
            }
        }
    }

    fn choices_of(&self, list: &List, Entry { name, text }: &Entry) -> Result<Vec<Choice>> {
        let options = &self.adapter.options;
        let plain = plain_name(name);
        if options.only.as_ref().is_some_and(|only| !only.is_all_of(&plain))
            || options.never.as_ref().is_some_and(|never| never.is_all_of(&plain))
        {
            return Ok(Vec::new());
        }
        let listed = list.values.as_ref().and_then(|values| values.group(text));
        let mut values: Vec<String> = match (options.values.get(name), listed, &list.modes) {
            (Some(values), ..) => values.clone(),
            _ if list.switch.is_in(text) => vec!["true".into(), "false".into()],
            (_, Some(listed), _) => listed.split(',').map(|value| value.trim().into()).collect(),
            (_, _, Some(modes)) if modes.of.is_in(text) => {
                let help = self.says(&modes.flag.replace("{name}", name))?.unwrap_or_default();
                modes.value.groups(&help).map(|(_, value)| value.into()).collect()
            }
            _ => Vec::new(),
        };
        let default = list.default.as_ref().and_then(|default| default.group(text));
        values.retain(|value| Some(&value[..]) != default);
        let is_marked = list.expert.as_ref().is_some_and(|mark| mark.is_in(text));
        let is_expert = self.is_named_expert(&plain).unwrap_or(is_marked);
        let spelled = values.iter().map(|value| {
            let template = match &value[..] {
                "true" => &options.on,
                "false" => &options.off,
                _ => &options.set,
            };
            template.replace("{name}", name).replace("{value}", value)
        });
        let sound = spelled.filter(|option| !options.changes_the_question(option));
        Ok(sound.map(|option| Choice { option, is_expert }).collect())
    }
}
