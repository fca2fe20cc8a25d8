//! Arrays that a model only names, as OpenSMT does with `(as @2 (Array Int Int))`. Each name is one array, of
//! which nothing else is said, so it is a gap.

use super::{Entries, ModelReader};

impl ModelReader<'_> {
    pub(super) fn name_abstract_arrays(&mut self, entries: &Entries) {
        let all = entries.definitions.iter().chain(&entries.pairs);
        for part in all.flat_map(|entry| entry.descendants()).filter(|part| part.head() == Some("as")) {
            if let [_, name, sort] = part.items()[..]
                && let Some(name) = name.symbol().filter(|name| name.starts_with('@'))
                && self.parser.scope.function(name).is_none()
                && !self.symbols.contains_key(name)
                && !entries.defined.contains(name)
                && let Ok(sort) = self.parser.sort(self.terms, sort)
                && self.terms.array_parts(sort).is_some()
            {
                let symbol = self.terms.declare_function(name, &[], sort);
                self.parser.bind_symbol(self.terms, symbol);
                self.model.abstract_arrays.push(symbol);
            }
        }
    }
}
