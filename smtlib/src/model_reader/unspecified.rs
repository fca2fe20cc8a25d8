//! What a model says of unspecified values. Z3 defines `div0`, `mod0` and `/0`, and functions with the names
//! of float operators and selectors. SMT-COMP's format redefines `div`, `mod` and `/`.
//!
//! Such a definition counts only where the operator has no value. Within it, and in the rest of the model,
//! the operator's name keeps its meaning.

use super::{ModelReader, subject};
use crate::sexp::Sexp;
use crate::{Interpretation, Op, Symbol};

impl ModelReader<'_> {
    /// Whether the entry defines an operator or a selector, and so must not be taken for a helper.
    pub(super) fn redefines_operator(&self, entry: Sexp) -> bool {
        subject(entry).is_some_and(|name| {
            let is_operator = Op::named(name).is_some() || matches!(name, "fp.to_ubv" | "fp.to_sbv");
            !self.names.has_given(name)
                && !self.symbols.contains_key(name)
                && (is_operator || self.parser.is_member(name))
        })
    }

    pub(super) fn read_unspecified(&mut self, entries: &[Sexp]) {
        for symbol in self.terms.unspecified_in(&self.roots) {
            let own = self.terms.name(symbol).to_owned();
            let operator = self.terms.unspecified_op(symbol).map_or("", Op::name);
            for &entry in entries {
                let is_about_it = subject(entry).is_some_and(|name| {
                    (name == own || name == operator)
                        && !self.names.has_given(name)
                        && !self.symbols.contains_key(name)
                });
                if is_about_it && self.define_unspecified(symbol, entry).is_none() {
                    self.model.unreadable.insert(symbol);
                }
            }
            if self.model.cannot_read(symbol) {
                self.model.unset(symbol);
            }
        }
    }

    /// Takes the entry for the symbol's definition if it has the same sorts. Fails if it cannot be read, or
    /// is a second one.
    fn define_unspecified(&mut self, symbol: Symbol, entry: Sexp) -> Option<()> {
        let [_, _, parameters, sort, body] = entry.items()[..] else { return Some(()) };
        let mut sorts = Vec::new();
        for written in parameters.items().iter().filter_map(|pair| pair.items().get(1).copied()).chain([sort])
        {
            // A sort that the query lacks is not one of the symbol's.
            let Ok(sort) = self.parser.sort(self.terms, written) else { return Some(()) };
            sorts.push(sort);
        }
        if !self.terms.signature(symbol).eq(sorts) {
            return Some(());
        }
        let result = self.terms.result(symbol);
        let (variables, body) = self.parser.function(self.terms, &parameters.items(), result, body).ok()?;
        let is_first = self.model.get(symbol).is_none();
        self.model.set(symbol, Interpretation::Definition(variables, body));
        is_first.then_some(())
    }
}
