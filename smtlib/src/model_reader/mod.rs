//! Reads models as solvers print them: as definitions, as pairs, or as Yices's tables.
//!
//! What cannot be read is unknown, never absent. A symbol that the model leaves out is a gap, which a
//! check may fill; one whose entry is unreadable has a value that nobody knows.

mod abstract_arrays;
mod definitions;
mod elements;
mod pairs;
mod tables;
mod unspecified;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::eval::Allowance;
use crate::parser::{Names, SortDefinition};
use crate::sexp::{self, Sexp};
use crate::{
    Error, Interpretation, Model, Parser, Query, Script, Sort, Symbol, Term, Terms, Tolerance, Validity,
    post_order,
};

impl Model {
    /// Reads a model for a query of `script`. A leading `sat` is skipped.
    pub fn read(text: &str, script: &mut Script, query: &Query) -> Result<Self, Error> {
        let trees = sexp::read_all(text)?;
        let entries = Entries::sort(trees.iter().map(|tree| tree.root(text)))?;
        let mut reader = ModelReader::new(script, query);
        let listed = reader.name_elements(text, &entries)?;
        reader.name_abstract_arrays(&entries);
        reader.bind_defined_names(&entries.pairs);
        reader.read_definitions(&entries.definitions)?;
        reader.read_unspecified(&entries.definitions);
        reader.read_tables(&entries)?;
        reader.read_pairs(&entries.pairs)?;
        reader.make_tables();
        reader.find_contradiction();

        let closed = reader.with_only(&listed);
        // A model that uses an element beyond those that it lists is still a model if it holds with them all.
        let uses_others = closed.unreadable.len() > reader.model.unreadable.len();
        if uses_others && reader.model.check(reader.terms, &query.assertions, None) == Validity::Valid {
            return Ok(reader.model);
        }
        Ok(closed)
    }
}

/// The entries of a model, by kind.
#[derive(Default)]
struct Entries<'a> {
    definitions: Vec<Sexp<'a>>,
    /// The names that those define.
    defined: FxHashSet<&'a str>,
    /// Declarations of sorts and elements, constraints on a sort's size, and the script's recursive definitions.
    declarations: Vec<Sexp<'a>>,
    /// Yices's `(= name value)`.
    equations: Vec<Sexp<'a>>,
    /// Yices's `(function name (type ...) rows... (default value))`.
    tables: Vec<Sexp<'a>>,
    pairs: Vec<Sexp<'a>>,
}

impl<'a> Entries<'a> {
    fn sort(responses: impl Iterator<Item = Sexp<'a>>) -> Result<Self, Error> {
        let mut entries = Self::default();
        // A solver that is asked by a flag and by `get-model` prints its model twice.
        let mut seen = FxHashSet::default();
        let mut is_empty = true;
        for response in responses.filter(|sexp| !matches!(sexp.word(), Some("sat" | "success"))) {
            is_empty = false;
            let items = match response.head() {
                _ if entries.list_for(response).is_some() => vec![response],
                Some("model") => response.items()[1..].to_vec(),
                None if response.is_list() => response.items().to_vec(),
                _ => return Err(response.error(format!("expected a model, found `{}`", response.excerpt()))),
            };
            for entry in items.into_iter().filter(|entry| seen.insert(entry.text())) {
                match entries.list_for(entry) {
                    Some(list) => list.push(entry),
                    None => entries.pairs.push(entry),
                }
            }
        }
        entries.defined = entries.definitions.iter().filter_map(|&entry| subject(entry)).collect();
        if is_empty { Err(Error::invalid(0..0, "expected a model, found nothing")) } else { Ok(entries) }
    }

    /// Where an entry belongs, unless it is a pair.
    fn list_for(&mut self, entry: Sexp) -> Option<&mut Vec<Sexp<'a>>> {
        let is_pair = entry.items().len() == 2;
        match entry.head()? {
            "define-fun" | "define-const" | "define-fun-rec" | "refine-fun" => Some(&mut self.definitions),
            "declare-fun" | "declare-const" | "declare-sort" | "declare-datatype" | "declare-datatypes"
            | "define-funs-rec" | "forall" => Some(&mut self.declarations),
            "=" => Some(&mut self.equations),
            "function" if !is_pair => Some(&mut self.tables),
            _ => None,
        }
    }
}

struct ModelReader<'a> {
    terms: &'a mut Terms,
    names: &'a Names,
    /// The assertions, and the bodies of the recursive functions in them.
    roots: Vec<Term>,
    /// The symbols of the query, by name.
    symbols: FxHashMap<String, Symbol>,
    /// The declared sorts of the query, by the names that their elements are called after, unless two share one.
    sorts: FxHashMap<String, Option<Sort>>,
    /// The elements of those sorts, by name.
    elements: FxHashMap<(String, Sort), Term>,
    parser: Parser,
    model: Model,
    /// For evaluating all the entries.
    allowance: Allowance,
}

impl<'a> ModelReader<'a> {
    fn new(script: &'a mut Script, query: &Query) -> Self {
        let Script { terms, names, .. } = script;
        let mut parser = Parser::tolerating(Tolerance::KnownTheories);
        parser.reads_model = true;
        let roots = terms.with_recursive_bodies(&query.assertions);
        bind_sorts(&mut parser, terms, names, &roots);
        let mut model = Model::default();
        let mut symbols = FxHashMap::default();
        for symbol in terms.symbols_in(&roots).into_iter().filter(|&symbol| !terms.is_opaque(symbol)) {
            // An entry cannot say which of two symbols with one name it is for.
            if let Some(namesake) = symbols.insert(terms.name(symbol).to_owned(), symbol) {
                model.unreadable.extend([namesake, symbol]);
            }
        }
        symbols.retain(|_, symbol| !model.cannot_read(*symbol));
        let (sorts, elements) = Default::default();
        Self { terms, names, roots, symbols, sorts, elements, parser, model, allowance: Allowance::default() }
    }

    /// A function whose listed cells are all whole results is a table.
    fn make_tables(&mut self) {
        for (symbol, rows) in std::mem::take(&mut self.model.cells) {
            let arity = self.terms.parameters(symbol).len();
            if arity > 0 && self.model.get(symbol).is_none() && rows.keys().all(|path| path.len() == arity) {
                self.model.set(symbol, Interpretation::Table(rows, None));
            } else {
                self.model.cells.insert(symbol, rows);
            }
        }
    }

    /// Whether the term is an array whose value depends on the number of a declared sort's elements, which
    /// is not settled while the model is read.
    fn depends_on_a_size(&self, term: Term) -> bool {
        let has_declared_index =
            |sort| self.terms.array_parts(sort).is_some_and(|(index, _)| !self.terms.is_built_in(index));
        self.terms.sorts_within([self.terms.sort(term)]).into_iter().any(has_declared_index)
    }

    /// Lets terms mention the symbols of the query that no entry has defined.
    fn bind_symbols_except(&mut self, is_defined: impl Fn(&str) -> bool) {
        for (name, &symbol) in &self.symbols {
            if !is_defined(name) && self.parser.scope.function(name).is_none() {
                self.parser.bind_symbol(self.terms, symbol);
            }
        }
    }
}

/// Gives `parser` the script's aliases, and then all that the sorts under `roots` hold or are written with.
fn bind_sorts(parser: &mut Parser, terms: &Terms, names: &Names, roots: &[Term]) {
    for (name, meaning) in &names.aliases {
        match *meaning {
            Some(sort) => parser.bind_sort(name, sort),
            None => parser.scope.add_sort(name, SortDefinition::Foreign),
        }
    }
    let sorts = post_order(terms.sorts_in(roots), |sort, parts| {
        parts.extend(terms.sort_parts(sort).into_iter().chain(terms.sort_arguments(sort)));
        true
    });
    let mut templates = FxHashSet::default();
    for sort in sorts {
        if let Some((template, _)) = terms.template_of(sort) {
            if terms.index_tuple(sort).is_none() && templates.insert(template) {
                parser.bind_template(terms, template);
            }
        } else if let Some((constructor, arguments)) = terms.sort_application(sort) {
            let name = terms.sort_name(constructor).unwrap_or("");
            parser.scope.add_sort(name, SortDefinition::Constructor(constructor, arguments.len()));
        } else if let Some(name) = terms.sort_name(sort) {
            parser.bind_sort(name, sort);
        }
    }
}

/// Whether a value holds an algebraic number, or a decimal that stands for one: Z3 ends those in `?`, and
/// Yices rounds them to six places.
fn is_inexact(value: Sexp) -> bool {
    const ALGEBRAIC: [&str; 5] =
        ["root-obj", "real_algebraic_number", "root-of-with-ordering", "root-of-with-interval", "witness"];
    let is_cut_short = |word: &str| {
        let is_number = |digits: &str| digits.parse::<u64>().is_ok();
        word.trim_start_matches('-').split_once('.').is_some_and(|(whole, places)| {
            whole.bytes().all(|byte| byte.is_ascii_digit())
                && (places.ends_with('?') || (places.len() == 6 && is_number(places)))
        })
    };
    value.descendants().any(|part| {
        part.head().is_some_and(|head| ALGEBRAIC.contains(&head))
            || part.word().is_some_and(|word| word == ALGEBRAIC[1] || is_cut_short(word))
    })
}

/// The name that a definition, an equation or a table is for.
fn subject<'a>(entry: Sexp<'a>) -> Option<&'a str> {
    entry.items().get(1)?.symbol()
}
