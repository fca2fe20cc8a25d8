//! The names in printed text. No two things get the same one, so none can capture another.

use rustc_hash::FxHashMap;

use crate::parser::is_built_in;
use crate::{Constructor, Sort, Symbol, Term, Terms, Value, quote_symbol};

/// Something that a script has to introduce before it uses it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Entity {
    Sort(Sort),
    Symbol(Symbol),
    Constructor(Constructor),
    Selector(Constructor, u32),
    Term(Term),
}

#[derive(Default)]
pub(crate) struct Naming {
    /// As they are written.
    given: FxHashMap<Entity, String>,
    /// The names in use, each with the last suffix tried for it.
    taken: FxHashMap<String, usize>,
}

impl Naming {
    /// The names for text that holds values of `sorts`, whose constructors and selectors are declared already.
    pub fn for_values(terms: &Terms, sorts: impl IntoIterator<Item = Sort>) -> Self {
        let mut this = Self::default();
        this.reserve_members(terms, sorts);
        this
    }

    /// The names for a term whose symbols are declared already. Of several that share a name, the first keeps it.
    pub(super) fn around(terms: &Terms, root: Term) -> Self {
        let mut this = Self::default();
        for symbol in terms.symbols_in(&[root]) {
            let name = terms.name(symbol);
            if this.reserve(name) {
                this.given.insert(Entity::Symbol(symbol), quote_symbol(name).into_owned());
            }
        }
        let subterms = terms.subterms(&[root]);
        this.reserve_members(terms, subterms.iter().map(|&term| terms.sort(term)));
        for term in subterms {
            if let Some(&Value::Element(number)) = terms.value(term) {
                this.reserve(&terms.element_name(terms.sort(term), number));
            }
        }
        for symbol in terms.symbols_in(&[root]) {
            this.give(terms, Entity::Symbol(symbol));
        }
        this
    }

    fn reserve_members(&mut self, terms: &Terms, sorts: impl IntoIterator<Item = Sort>) {
        for &constructor in terms.sorts_within(sorts).into_iter().flat_map(|sort| terms.constructors(sort)) {
            let variant = terms.variant(constructor);
            self.reserve(&variant.name);
            for (selector, _) in &variant.fields {
                self.reserve(selector);
            }
        }
    }

    /// Keeps `name` from being given, and returns whether it was free.
    pub(super) fn reserve(&mut self, name: &str) -> bool {
        let is_free = !self.taken.contains_key(name);
        if is_free {
            self.taken.insert(name.to_owned(), 0);
        }
        is_free
    }

    /// A new name like `wish`, as it is written.
    pub fn fresh(&mut self, wish: &str) -> String {
        let wish = wish.replace(['|', '\\'], "!");
        if is_built_in(&wish) || !self.reserve(&wish) {
            return self.numbered(&wish);
        }
        quote_symbol(&wish).into_owned()
    }

    fn numbered(&mut self, stem: &str) -> String {
        loop {
            let suffix = self.taken.entry(stem.to_owned()).or_default();
            *suffix += 1;
            let name = format!("{stem}_{suffix}");
            if self.reserve(&name) {
                return quote_symbol(&name).into_owned();
            }
        }
    }

    pub(super) fn get(&self, entity: Entity) -> Option<&str> {
        self.given.get(&entity).map(String::as_str)
    }

    /// The name of `entity`, which is chosen the first time.
    pub(super) fn give(&mut self, terms: &Terms, entity: Entity) -> &str {
        if !self.given.contains_key(&entity) {
            let name = match entity {
                Entity::Sort(sort) => self.fresh(match terms.template_of(sort) {
                    Some((template, _)) => terms.template_name(template),
                    None => terms.sort_name(sort).unwrap_or("S"),
                }),
                Entity::Constructor(constructor) => self.fresh(&terms.variant(constructor).name),
                Entity::Selector(constructor, field) => {
                    self.fresh(&terms.variant(constructor).fields[field as usize].0)
                }
                Entity::Symbol(symbol) => self.fresh(terms.name(symbol)),
                Entity::Term(_) => self.numbered("t"),
            };
            self.given.insert(entity, name);
        }
        &self.given[&entity]
    }
}
