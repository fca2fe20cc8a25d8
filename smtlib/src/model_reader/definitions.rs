//! `define-fun` entries. They may come in any order and use helpers, `lambda` and `as-array`, and an
//! array may be given as a function.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ModelReader, is_inexact, subject};
use crate::parser::Function;
use crate::sexp::Sexp;
use crate::{Error, ErrorKind, Interpretation, Op, Symbol, post_order};

/// The `(name sort)` pairs of a definition.
fn parameters(entry: Sexp<'_>) -> Vec<Sexp<'_>> {
    match entry.items()[..] {
        [_, _, pairs, _, _] => pairs.items().to_vec(),
        _ => Vec::new(),
    }
}

/// The sorts of a definition's parameters and result, as they are spelled.
fn signature(entry: Sexp) -> Vec<String> {
    let sorts = parameters(entry).into_iter().filter_map(|pair| pair.items().get(1).copied());
    sorts.chain(entry.items().into_iter().nth_back(1)).map(Sexp::canonical).collect()
}

impl ModelReader<'_> {
    pub(super) fn read_definitions(&mut self, entries: &[Sexp]) -> Result<(), Error> {
        let entries =
            Vec::from_iter(entries.iter().copied().filter(|&entry| !self.redefines_operator(entry)));
        let mut positions: FxHashMap<&str, usize> = FxHashMap::default();
        let mut signatures = FxHashSet::default();
        let mut overloaded = FxHashSet::default();
        for (position, &entry) in entries.iter().enumerate() {
            let name = subject(entry).ok_or_else(|| entry.error("expected the name of a function"))?;
            if !signatures.insert((name, signature(entry))) {
                return Err(entry.error(format!("`{name}` has two different definitions")));
            }
            if positions.insert(name, position).is_some() || self.parser.is_constructor(name) {
                overloaded.insert(name);
            }
        }
        self.bind_symbols_except(|name| positions.contains_key(name));
        let order = post_order(0..entries.len(), |position, needs| {
            let own: FxHashSet<&str> = parameters(entries[position])
                .iter()
                .filter_map(|pair| pair.items().first()?.symbol())
                .collect();
            let names = entries[position].descendants().filter_map(Sexp::symbol);
            needs.extend(names.filter(|name| !own.contains(name)).filter_map(|name| positions.get(name)));
            true
        });
        for entry in order.into_iter().map(|position| entries[position]) {
            let name = subject(entry).unwrap_or("");
            let symbol = self.symbols.get(name).copied();
            if overloaded.contains(name) || is_inexact(entry) {
                self.give_up_on(name);
                continue;
            }
            match (self.parser.command(self.terms, entry), symbol) {
                (Ok(_), Some(symbol)) => self.interpret(entry, symbol)?,
                (Ok(_), None) => {}
                // In a script of other theories, an unknown name may be a constructor.
                (Err(error), Some(_)) if error.kind == ErrorKind::Invalid && !self.names.has_foreign => {
                    return Err(error);
                }
                (Err(_), _) => self.give_up_on(name),
            }
        }
        Ok(())
    }

    fn give_up_on(&mut self, name: &str) {
        self.parser.scope.add_function(name, Function::Foreign);
        self.model.unreadable.extend(self.symbols.get(name));
    }

    fn interpret(&mut self, entry: Sexp, symbol: Symbol) -> Result<(), Error> {
        let name = entry.items()[1];
        let Some((mut variables, mut body)) = self.parser.definition(self.terms, name)? else {
            self.model.unreadable.insert(symbol);
            return Ok(());
        };
        // The last variables of an array that is given as a function are its indices.
        while variables.len() > self.terms.parameters(symbol).len()
            && let Some(index) = variables.pop()
        {
            let lambda = self.terms.try_make(Op::Lambda, &[index, body]);
            body = lambda.map_err(|error| entry.error(error.to_string()))?;
        }
        let given = variables.iter().chain([&body]).map(|&term| self.terms.sort(term));
        if !given.eq(self.terms.signature(symbol)) {
            return Err(
                entry.error(format!("`{}` has other sorts here than in its declaration", name.text()))
            );
        }
        self.model.set(symbol, Interpretation::Definition(variables, body));
        Ok(())
    }
}
