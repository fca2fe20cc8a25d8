//! A script under test, as terms.

use caext_smtlib::{Query, Script};

pub(crate) struct Parsed {
    pub script: Script,
    queries: Vec<Query>,
}

impl Parsed {
    pub fn read(text: &str) -> Option<Self> {
        let script = Script::parse(text).ok()?;
        Some(Self { queries: script.queries().collect(), script })
    }

    pub fn query(&self, number: usize) -> Option<(&Script, &Query)> {
        Some((&self.script, self.queries.get(number)?))
    }
}
