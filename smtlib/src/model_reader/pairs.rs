//! `(term value)` pairs, as `get-value` gives them and as MathSAT prints its models.
//!
//! A pair for a constant defines it. One for an application or a read lists a cell, once the values of
//! its arguments are known. Every pair also stays a fact that the filled model has to keep.

use super::{ModelReader, is_inexact};
use crate::parser::Function;
use crate::sexp::Sexp;
use crate::{Error, ErrorKind, Evaluator, Interpretation, Op, Symbol, Term, Value};

/// How deep the applications on the left of pairs may depend on each other. Deeper ones stay facts.
const MOST_ROUNDS: usize = 64;

/// A value that a pair gives to a term that is no constant.
struct Fact {
    term: Term,
    value: Value,
}

impl ModelReader<'_> {
    /// Lets pairs mention the script's own definitions, and takes the symbols in those for the query's.
    pub(super) fn bind_defined_names(&mut self, pairs: &[Sexp]) {
        let lefts = pairs.iter().filter_map(|pair| pair.items().first().copied());
        for name in lefts.flat_map(Sexp::descendants).filter_map(Sexp::symbol) {
            let Some(body) = self.names.definition(name) else { continue };
            if self.symbols.contains_key(name) || self.parser.scope.function(name).is_some() {
                continue;
            }
            self.parser.scope.add_function(name, Function::Constant(body));
            for symbol in self.terms.symbols_in(&[body]) {
                self.symbols.entry(self.terms.name(symbol).to_owned()).or_insert(symbol);
            }
        }
    }

    pub(super) fn read_pairs(&mut self, pairs: &[Sexp]) -> Result<(), Error> {
        let mut sides = Vec::new();
        for pair in pairs {
            let [left, right] = pair.items()[..] else {
                return Err(
                    pair.error(format!("expected a `define-fun` or a pair, found `{}`", pair.excerpt()))
                );
            };
            sides.push((left, right));
        }
        // Constants come first, since other pairs may mention them.
        sides.sort_by_key(|(left, _)| left.is_list());
        let mut facts = Vec::new();
        for (left, right) in sides {
            if is_inexact(right) {
                self.note_unreadable(left);
                continue;
            }
            match self.read_pair(left, right) {
                Ok(fact) => facts.extend(fact),
                Err(error)
                    if error.kind == ErrorKind::Invalid
                        && self.is_about_query(left)
                        && !self.names.has_foreign =>
                {
                    return Err(error);
                }
                Err(_) => self.note_unreadable(left),
            }
        }
        self.list_cells(&facts);
        for Fact { term, value } in facts {
            if self.model.facts.insert(term, value.clone()).is_some_and(|earlier| earlier != value) {
                return Err(Error::invalid(
                    0..0,
                    format!("`{}` has two different values", self.terms.term_text(term)),
                ));
            }
        }
        Ok(())
    }

    fn is_about_query(&self, left: Sexp) -> bool {
        left.symbol().is_some_and(|name| self.symbols.contains_key(name))
    }

    fn read_pair(&mut self, left: Sexp, right: Sexp) -> Result<Option<Fact>, Error> {
        // A constant that the query lacks may still be an argument in another pair.
        let is_new = |name: &&str| {
            self.parser.scope.function(name).is_none()
                && !self.parser.is_constructor(name)
                && !self.names.has_defined(name)
        };
        if let Some(name) = left.symbol().filter(is_new) {
            let value = self.parser.term(self.terms, right)?;
            self.parser.scope.add_function(name, Function::Constant(value));
            return Ok(None);
        }
        let term = self.parser.term(self.terms, left)?;
        let given = self.parser.term_of_sort(self.terms, right, self.terms.sort(term))?;
        let constant = self.terms.symbol(term).filter(|_| self.terms.is_constant(term));
        if let Some(symbol) =
            constant.filter(|&symbol| self.model.get(symbol).is_none() && !self.terms.is_opaque(symbol))
        {
            self.model.set(symbol, Interpretation::Definition(Vec::new(), given));
            return Ok(None);
        }
        let is_understood =
            self.terms.symbols_in(&[term]).iter().all(|&symbol| !self.terms.is_opaque(symbol));
        let evaluator = Evaluator::new(self.terms, &self.model);
        match evaluator.spending(&mut self.allowance, |evaluator| evaluator.value(given)) {
            Some(value) if is_understood && !self.depends_on_a_size(term) => Ok(Some(Fact { term, value })),
            _ => Err(Error::unsupported(right.span(), "this value")),
        }
    }

    /// A pair that cannot be read may constrain any symbol that it mentions. Through a definition of the
    /// script, that is any symbol at all.
    fn note_unreadable(&mut self, left: Sexp) {
        if left.is_list() {
            self.model.unreadable.extend(self.terms.unspecified_in(&self.roots));
        }
        for name in left.descendants().filter_map(Sexp::symbol) {
            if self.names.has_defined(name) {
                self.model.unreadable.extend(self.symbols.values());
            }
            self.model.unreadable.extend(self.symbols.get(name));
        }
    }

    /// Turns facts into cells, in rounds, since one cell may be the argument of another.
    fn list_cells(&mut self, facts: &[Fact]) {
        let mut pending: Vec<&Fact> = facts.iter().collect();
        let mut allowance = self.allowance;
        for _ in 0..MOST_ROUNDS {
            let mut cells = Vec::new();
            Evaluator::new(self.terms, &self.model).spending(&mut allowance, |evaluator| {
                pending.retain(|fact| {
                    let Some((symbol, path)) = self.path_of(fact.term) else { return false };
                    if path.iter().any(|&part| self.depends_on_a_size(part)) {
                        return false;
                    }
                    let Some(path) = path.iter().map(|&part| evaluator.value(part)).collect() else {
                        return true;
                    };
                    cells.push((symbol, path, fact.value.clone()));
                    false
                })
            });
            if cells.is_empty() {
                return;
            }
            for (symbol, path, value) in cells {
                self.model.cells.entry(symbol).or_default().insert(path, value);
            }
        }
    }

    /// For an application under any number of reads, the symbol, and its arguments and then the indices.
    fn path_of(&self, mut term: Term) -> Option<(Symbol, Vec<Term>)> {
        let mut indices = Vec::new();
        while let (Op::Select, &[array, index]) = (self.terms.op(term), self.terms.args(term)) {
            indices.push(index);
            term = array;
        }
        let symbol = match self.terms.op(term) {
            Op::Apply(symbol) => symbol,
            _ => self.terms.unspecified(term).filter(|_| indices.is_empty())?,
        };
        Some((symbol, self.terms.args(term).iter().copied().chain(indices.into_iter().rev()).collect()))
    }
}
