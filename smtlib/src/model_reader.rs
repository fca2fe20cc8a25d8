//! Reads models as solvers print them.
//!
//! That is a list of `define-fun`, with or without `model` in front, or of `(term value)` pairs.
//! Definitions may come in any order and use helpers, `lambda` and `as-array`. Arrays may be given
//! as functions. A definition that cannot be read leaves its symbol without a value.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::parser::Function;
use crate::sexp::{self, Sexp};
use crate::{
    Error, ErrorKind, Evaluator, Interpretation, Model, Op, Parser, Query, Script, Sort, Symbol, Terms,
    Value, post_order,
};

impl Model {
    /// Reads a model for a query of `script`. A leading `sat` is skipped.
    pub fn read(text: &str, script: &mut Script, query: &Query) -> Result<Self, Error> {
        let trees = sexp::read_all(text)?;
        let entries = entries(trees.iter().map(|tree| tree.root(text)))?;
        let mut reader =
            ModelReader { terms: &mut script.terms, parser: Parser::default(), model: Self::default() };
        reader.parser.allow_lambdas();
        script.aliases.iter().for_each(|(name, sort)| reader.parser.bind_sort(name, *sort));
        let symbols = reader.terms.symbols_in(&query.assertions);
        let by_name: FxHashMap<String, Symbol> =
            symbols.iter().map(|&s| (reader.terms.name(s).to_owned(), s)).collect();
        reader.name_elements(&entries, query, &by_name)?;
        reader.read_definitions(&entries, &by_name)?;
        for pair in entries.iter().filter(|entry| !is_command(**entry)) {
            reader.read_pair(*pair, &by_name)?;
        }
        Ok(reader.model)
    }
}

fn is_command(entry: Sexp) -> bool {
    matches!(entry.head(), Some("define-fun" | "define-const" | "declare-fun" | "declare-sort" | "forall"))
}

fn entries<'a>(top: impl Iterator<Item = Sexp<'a>>) -> Result<Vec<Sexp<'a>>, Error> {
    let mut entries = None::<Vec<Sexp>>;
    for sexp in top.filter(|sexp| !matches!(sexp.word(), Some("sat" | "success"))) {
        let entries = entries.get_or_insert_default();
        match sexp.head() {
            _ if is_command(sexp) => entries.push(sexp),
            Some("model") => entries.extend(sexp.items().into_iter().skip(1)),
            None if sexp.is_list() => entries.extend(sexp.items()),
            _ => return Err(sexp.error(format!("expected a model, found `{}`", sexp.excerpt()))),
        }
    }
    let mut entries = entries.ok_or_else(|| Error::invalid(0..0, "expected a model, found nothing"))?;
    // A solver that is asked by a flag and by `get-model` prints its model twice.
    let mut seen = FxHashSet::default();
    entries.retain(|entry| seen.insert(entry.text()));
    Ok(entries)
}

struct ModelReader<'a> {
    terms: &'a mut Terms,
    parser: Parser,
    model: Model,
}

impl ModelReader<'_> {
    /// Finds the abstract values of declared sorts, and takes different names for different elements.
    fn name_elements(
        &mut self,
        entries: &[Sexp],
        query: &Query,
        symbols: &FxHashMap<String, Symbol>,
    ) -> Result<(), Error> {
        let mut sorts: FxHashMap<String, Sort> = FxHashMap::default();
        for sort in self.terms.sorts_in(&query.assertions) {
            if let Some(name) = self.terms.sort_name(sort) {
                self.parser.bind_sort(name, sort);
                sorts.insert(name.to_owned(), sort);
                self.model.open_sorts.push(sort);
            }
        }
        if sorts.is_empty() {
            return Ok(());
        }
        let defined: Vec<&str> = entries.iter().filter_map(|&entry| defined_name(entry)).collect();
        for sexp in entries.iter().flat_map(|entry| entry.descendants()) {
            let (name, sort) = match (sexp.head(), &sexp.items()[..]) {
                (Some("declare-fun"), [_, name, _, sort]) | (Some("as"), [_, name, sort]) => {
                    (name.symbol(), sort.symbol())
                }
                _ => {
                    let name = sexp.symbol().unwrap_or("");
                    let parts =
                        name.rsplit_once("!val!").or_else(|| name.strip_prefix('@')?.rsplit_once('_'));
                    (Some(name), parts.map(|(sort, _)| sort))
                }
            };
            if let (Some(name), Some(&sort)) = (name, sort.and_then(|sort| sorts.get(sort)))
                && self.parser.scope.function(name).is_none()
            {
                if symbols.contains_key(name) || defined.contains(&name) {
                    // `(as x U)` may just give a constant its sort.
                    if sexp.head() == Some("as") && !name.starts_with('@') {
                        continue;
                    }
                    return Err(sexp.error(format!("`{name}` may be an element of its sort, or a constant")));
                }
                let size = self.model.universe.entry(sort).or_default();
                let element = self.terms.literal(sort, &Value::Element(*size));
                *size += 1;
                self.parser.scope.add_function(name, Function::Defined(Vec::new(), element));
            }
        }
        Ok(())
    }

    fn read_definitions(
        &mut self,
        entries: &[Sexp],
        symbols: &FxHashMap<String, Symbol>,
    ) -> Result<(), Error> {
        let mut positions: FxHashMap<&str, usize> = FxHashMap::default();
        for (position, &entry) in entries.iter().enumerate() {
            if let Some(name) = defined_name(entry)
                && positions.insert(name, position).is_some()
            {
                return Err(entry.error(format!("`{name}` has two different definitions")));
            }
        }
        for (name, &symbol) in symbols {
            if !positions.contains_key(name.as_str()) && self.parser.scope.function(name).is_none() {
                self.parser.bind_symbol(self.terms, symbol);
            }
        }
        let order = post_order(0..entries.len(), |position, needs| {
            let is_definition = defined_name(entries[position]).is_some();
            if is_definition {
                needs
                    .extend(entries[position].descendants().filter_map(|part| positions.get(part.symbol()?)));
            }
            is_definition
        });
        let mut incomplete = false;
        for entry in order.into_iter().map(|position| entries[position]) {
            let name = defined_name(entry).unwrap_or("");
            match (self.parser.command(self.terms, entry), symbols.get(name)) {
                (Ok(_), Some(&symbol)) => self.interpret(entry, name, symbol)?,
                (Ok(_), None) => {}
                (Err(error), Some(_)) if error.kind == ErrorKind::Invalid && !incomplete => {
                    return Err(error);
                }
                (Err(_), _) => incomplete = true,
            }
        }
        Ok(())
    }

    fn interpret(&mut self, entry: Sexp, name: &str, symbol: Symbol) -> Result<(), Error> {
        let Some(Function::Defined(mut variables, mut body)) = self.parser.scope.function(name).cloned()
        else {
            return Ok(());
        };
        if let ([index], []) = (&variables[..], self.terms.parameters(symbol)) {
            body = self
                .terms
                .try_make(Op::Lambda, &[*index, body])
                .map_err(|error| entry.error(error.to_string()))?;
            variables.clear();
        }
        let given = variables.iter().chain([&body]).map(|&term| self.terms.sort(term));
        if !given.eq(self.terms.parameters(symbol).iter().copied().chain([self.terms.result(symbol)])) {
            return Err(entry.error(format!("`{name}` has other sorts here than in its declaration")));
        }
        self.model.set(symbol, Interpretation::Definition(variables, body));
        Ok(())
    }

    /// Reads `(constant value)` or `((function values...) value)`.
    fn read_pair(&mut self, pair: Sexp, symbols: &FxHashMap<String, Symbol>) -> Result<(), Error> {
        let [left, right] = pair.items()[..] else {
            return Err(pair.error(format!("expected a `define-fun` or a pair, found `{}`", pair.excerpt())));
        };
        let name = left.items().first().copied().unwrap_or(left).symbol();
        let Some(&symbol) = name.and_then(|name| symbols.get(name)) else { return Ok(()) };
        let (point, value) = (self.parser.term(self.terms, left)?, self.parser.term(self.terms, right)?);
        if self.terms.sort(point) != self.terms.sort(value) {
            return Err(right.error(format!("this value does not have the sort of `{}`", left.excerpt())));
        }
        if !left.is_list() {
            self.model.set(symbol, Interpretation::Definition(Vec::new(), value));
            return Ok(());
        }
        let mut evaluator = Evaluator::new(self.terms, &self.model);
        let args: Option<Vec<Value>> =
            self.terms.args(point).iter().map(|&arg| evaluator.value(arg)).collect();
        if let (Some(args), Some(value)) = (args, evaluator.value(value)) {
            let mut rows = match self.model.get(symbol) {
                Some(Interpretation::Table(rows, _)) => rows.clone(),
                _ => BTreeMap::new(),
            };
            rows.insert(args, value);
            self.model.set(symbol, Interpretation::Table(rows, None));
        }
        Ok(())
    }
}

fn defined_name<'a>(entry: Sexp<'a>) -> Option<&'a str> {
    entry.head().filter(|head| matches!(*head, "define-fun" | "define-const"))?;
    entry.items().get(1)?.symbol()
}
