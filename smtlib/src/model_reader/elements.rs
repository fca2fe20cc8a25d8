//! The elements of declared sorts. Different names are different elements.
//!
//! A model that says how many elements a sort has is held to that. Otherwise the sort is open: it may
//! have more than are named.

use rustc_hash::FxHashSet;

use super::{Entries, ModelReader, subject};
use crate::parser::Function;
use crate::sexp::{self, Sexp};
use crate::{Domain, Error, Evaluator, Interpretation, Model, Sort, Symbol, Term, Universe, Value};

/// The most points at which a function is evaluated to see which elements it gives.
const MOST_POINTS: u64 = 4096;
/// The largest size that a model can state for a sort.
const LARGEST_SORT: u32 = 1 << 24;

impl ModelReader<'_> {
    /// Numbers the elements, those that the model lists first. Returns the sizes that it states.
    pub(super) fn name_elements(&mut self, text: &str, entries: &Entries) -> Result<Universe, Error> {
        for sort in self.terms.sorts_in(&self.roots) {
            if let Some(name) = self.terms.sort_name(sort) {
                // Z3 calls the elements of `(P Int)` after P.
                let head = self.terms.sort_application(sort).and_then(|(head, _)| self.terms.sort_name(head));
                for name in head.into_iter().chain([name]) {
                    self.sorts
                        .entry(name.to_owned())
                        .and_modify(|earlier| *earlier = None)
                        .or_insert(Some(sort));
                }
                self.model.open_sorts.push(sort);
            }
        }
        if self.sorts.is_empty() {
            return Ok(Universe::new());
        }
        let defined = &entries.defined;
        let mut stated = self.read_size_comments(text, defined)?;
        for &constraint in entries.declarations.iter().filter(|entry| entry.head() == Some("forall")) {
            stated.extend(self.read_size_constraint(constraint, defined)?);
        }
        let all = [&entries.declarations, &entries.definitions, &entries.pairs].into_iter().flatten();
        for sexp in all.flat_map(|entry| entry.descendants()) {
            if let Some((name, sort)) = self.element_in(sexp) {
                self.add_element(sexp, name, sort, defined)?;
            }
        }
        Ok(stated)
    }

    /// cvc5 and CVC4 write `; cardinality of U is 2`, and then `; rep: ELEMENT` for each element.
    fn read_size_comments(&mut self, text: &str, defined: &FxHashSet<&str>) -> Result<Universe, Error> {
        let mut stated = Universe::new();
        let mut current = None;
        for comment in sexp::comments(text).into_iter().filter_map(|comment| comment.strip_prefix(' ')) {
            if let Some((name, size)) =
                comment.strip_prefix("cardinality of ").and_then(|rest| rest.rsplit_once(" is "))
            {
                current = match sexp::read_all(name).as_deref() {
                    Ok([tree]) => self.sort_named(tree.root(name)),
                    _ => None,
                };
                let size = size.trim().parse().ok().filter(|size| (1..=LARGEST_SORT).contains(size));
                stated.extend(current.zip(size));
            } else if let (Some(element), Some(sort)) = (comment.strip_prefix("rep: "), current) {
                for tree in sexp::read_all(element).unwrap_or_default() {
                    let sexp = tree.root(element);
                    if let Some(name) = sexp.symbol().or_else(|| subject(sexp)) {
                        let unplaced = |error: Error| Error::invalid(0..0, error.message);
                        self.add_element(sexp, name, sort, defined).map_err(unplaced)?;
                    }
                }
            }
        }
        Ok(stated)
    }

    /// Z3 writes `(forall ((x U)) (or (= x U!val!0) (= x U!val!1)))`.
    fn read_size_constraint(
        &mut self,
        constraint: Sexp,
        defined: &FxHashSet<&str>,
    ) -> Result<Option<(Sort, u32)>, Error> {
        let unreadable = || constraint.error("expected `(forall ((x SORT)) (or (= x ELEMENT)...))`");
        let [_, variables, body] = constraint.items()[..] else { return Err(unreadable()) };
        let [binding] = variables.items()[..] else { return Err(unreadable()) };
        let [variable, sort] = binding.items()[..] else { return Err(unreadable()) };
        let Some(sort) = self.sort_named(sort) else { return Ok(None) };
        let cases = if body.head() == Some("or") { body.items()[1..].to_vec() } else { vec![body] };
        for case in cases {
            let element = match (case.head(), &case.items()[..]) {
                (Some("="), &[_, left, right]) if left.symbol() == variable.symbol() => right,
                (Some("="), &[_, left, right]) if right.symbol() == variable.symbol() => left,
                _ => return Err(unreadable()),
            };
            let name = element.symbol().or_else(|| subject(element)).ok_or_else(unreadable)?;
            self.add_element(element, name, sort, defined)?;
        }
        Ok(self.model.universe.get(&sort).map(|&size| (sort, size)))
    }

    /// The sort that is written, if it is one of the query's declared sorts.
    fn sort_named(&mut self, written: Sexp) -> Option<Sort> {
        self.parser.sort(self.terms, written).ok().filter(|sort| self.model.open_sorts.contains(sort))
    }

    /// The name and sort of an element, if `sexp` declares one or is spelled like one.
    fn element_in<'s>(&mut self, sexp: Sexp<'s>) -> Option<(&'s str, Sort)> {
        match (sexp.head(), &sexp.items()[..]) {
            (Some("declare-fun"), &[_, name, parameters, sort]) if parameters.items().is_empty() => {
                name.symbol().zip(self.sort_named(sort))
            }
            (Some("declare-const" | "as"), &[_, name, sort]) => name.symbol().zip(self.sort_named(sort)),
            _ => {
                let name = sexp.symbol().filter(|name| !self.parser.is_member(name))?;
                let (sort, _) =
                    name.rsplit_once("!val!").or_else(|| name.strip_prefix('@')?.rsplit_once('_'))?;
                let sort = self.sorts.get(sort).or_else(|| self.sorts.get(sort.strip_prefix("uc_")?))?;
                Some((name, (*sort)?))
            }
        }
    }

    fn add_element(
        &mut self,
        sexp: Sexp,
        name: &str,
        sort: Sort,
        defined: &FxHashSet<&str>,
    ) -> Result<(), Error> {
        if !self.symbols.contains_key(name) && !defined.contains(name) && !self.parser.is_member(name) {
            self.element(name, sort);
            return Ok(());
        }
        // `(as x U)` may just give a constant its sort.
        if sexp.head() == Some("as") && !name.starts_with('@') {
            return Ok(());
        }
        Err(sexp.error(format!("`{name}` may be an element of its sort, or a constant")))
    }

    /// The element with this name, which is a new one the first time.
    pub(super) fn element(&mut self, name: &str, sort: Sort) -> Term {
        if let Some(&element) = self.elements.get(&(name.to_owned(), sort)) {
            return element;
        }
        let size = self.model.universe.entry(sort).or_default();
        let element = self.terms.literal(sort, &Value::Element(*size));
        *size += 1;
        self.elements.insert((name.to_owned(), sort), element);
        // Z3 gives the same names to the elements of each instance of a sort, so a name alone is ambiguous.
        let is_taken = self.parser.scope.function(name).is_some();
        self.parser
            .scope
            .add_function(name, if is_taken { Function::Foreign } else { Function::Constant(element) });
        element
    }

    /// The model with the sorts that have `stated` sizes closed. cvc5 may name a further element as the
    /// default of an array that no cell holds. A symbol that really takes one has no known value.
    pub(super) fn with_only(&self, stated: &Universe) -> Model {
        let mut model = self.model.clone();
        model.open_sorts.retain(|sort| !stated.contains_key(sort));
        model.universe.extend(stated);
        if stated.iter().all(|(sort, size)| self.model.universe.get(sort).is_none_or(|named| named <= size)) {
            return model;
        }
        let symbols = self.symbols.values().copied();
        let spoilt: Vec<Symbol> = symbols.filter(|&symbol| !self.stays_within(&model, symbol)).collect();
        for symbol in spoilt {
            model.unset(symbol);
            model.cells.remove(&symbol);
            model.unreadable.insert(symbol);
        }
        model
    }

    /// Whether every value of the symbol is made of elements of the model's universe.
    fn stays_within(&self, model: &Model, symbol: Symbol) -> bool {
        let (terms, result) = (&*self.terms, self.terms.result(symbol));
        if terms.is_built_in(result) {
            return true;
        }
        let Some(Interpretation::Definition(variables, body)) = model.get(symbol) else {
            return model.get(symbol).is_none() && !model.cells.contains_key(&symbol);
        };
        let is_within = |term: &Term| {
            terms.value(*term).is_none_or(|value| self.is_within(&model.universe, terms.sort(*term), value))
        };
        if terms.subterms(&[*body]).iter().all(is_within) {
            return true;
        }
        let domains: Vec<Domain> = variables
            .iter()
            .map(|&variable| Domain::new(terms, terms.sort(variable), &model.universe))
            .collect();
        let points = domains.iter().fold(1, |count: u64, domain| count.saturating_mul(domain.size()));
        let mut evaluator = Evaluator::new(terms, model);
        points <= MOST_POINTS
            && (0..points).all(|mut number| {
                let mut point = Vec::new();
                for domain in &domains {
                    point.push(domain.nth(number));
                    number /= domain.size();
                }
                let value = evaluator.under(*body, variables, &point);
                value.is_some_and(|value| self.is_within(&model.universe, result, &value))
            })
    }

    fn is_within(&self, universe: &Universe, sort: Sort, value: &Value) -> bool {
        let (mut pending, mut seen) = (vec![(sort, value)], FxHashSet::default());
        while let Some((sort, value)) = pending.pop() {
            match (value, self.terms.array_parts(sort)) {
                _ if value.address().is_some_and(|address| !seen.insert((sort, address))) => {}
                (Value::Element(number), _) if universe.get(&sort).is_some_and(|size| number >= size) => {
                    return false;
                }
                (Value::Array(array), Some((index, element))) => {
                    pending.push((element, array.default()));
                    pending.extend(
                        array.exceptions().iter().flat_map(|(at, held)| [(index, at), (element, held)]),
                    );
                }
                (Value::Sequence(elements), _) => {
                    let sorts = self.terms.sequence_element(sort).into_iter().cycle();
                    pending.extend(sorts.zip(elements.fields()));
                }
                (Value::Datatype(data), _) => {
                    let sorts = self.terms.fields(self.terms.constructors(sort)[data.position() as usize]);
                    pending.extend(sorts.iter().copied().zip(data.fields()));
                }
                _ => {}
            }
        }
        true
    }
}
