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
            if self.model.facts.insert(term, value.clone()).is_some_and(|earlier| earlier != value)
                && self.is_open(term)
            {
                self.model.contradicted = Some(term);
            }
        }
        Ok(())
    }

    /// Looks for a fact that is false however the gaps are filled, and whatever the sizes of the declared sorts.
    pub(super) fn find_contradiction(&mut self) {
        let terms = &*self.terms;
        let mut facts = Vec::from_iter(self.model.facts.iter().filter(|fact| self.is_open(*fact.0)));
        facts.sort_unstable_by_key(|fact| fact.0);
        // Any definition of the model may be what a fact rests on.
        let bodies = self.symbols.values().filter_map(|&symbol| match self.model.get(symbol)? {
            Interpretation::Definition(_, body) => Some(*body),
            _ => None,
        });
        let roots = Vec::from_iter(facts.iter().map(|fact| *fact.0).chain(bodies));
        let counts_elements = |term: Term| match terms.op(term) {
            Op::Eq | Op::Distinct | Op::Apply(_) | Op::Sequence(_) => {
                terms.args(term).iter().any(|&arg| self.depends_on_a_size(arg))
            }
            Op::Select | Op::Store => self.depends_on_a_size(terms.args(term)[1]),
            op => op.is_binder(),
        };
        let has_open_sorts = !self.model.open_sorts.is_empty();
        if facts.is_empty() || (has_open_sorts && terms.subterms(&roots).into_iter().any(counts_elements)) {
            return;
        }
        let found = Evaluator::new(terms, &self.model).spending(&mut self.allowance, |evaluator| {
            facts
                .into_iter()
                .find(|&(&term, listed)| evaluator.value(term).is_some_and(|value| value != *listed))
        });
        self.model.contradicted = self.model.contradicted.or(found.map(|fact| *fact.0));
    }

    /// Whether a term has a symbol of the query. Two pairs for any other name may be for two symbols.
    fn is_open(&self, term: Term) -> bool {
        !self.terms.open_symbols_in(&[term]).is_empty()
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
            Some(value) if is_understood && value.as_regex().is_none() && !self.depends_on_a_size(term) => {
                Ok(Some(Fact { term, value }))
            }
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
