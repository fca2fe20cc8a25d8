//! Copies terms from one store into a new one, in time linear in those terms and not in the store.

use rustc_hash::FxHashMap;

use crate::{Args, Op, Sort, Symbol, Term, Terms};

pub struct Copier<'a> {
    source: &'a Terms,
    /// The new store.
    pub terms: Terms,
    sorts: FxHashMap<Sort, Sort>,
    symbols: FxHashMap<Symbol, Symbol>,
    copies: FxHashMap<Term, Term>,
}

impl<'a> Copier<'a> {
    pub fn new(source: &'a Terms) -> Self {
        Self {
            source,
            terms: Terms::new(),
            sorts: FxHashMap::default(),
            symbols: FxHashMap::default(),
            copies: FxHashMap::default(),
        }
    }

    /// The copies of `roots`. Symbols keep their order.
    pub fn copy(&mut self, roots: &[Term]) -> Vec<Term> {
        let source = self.source;
        let mut new = source.reachable(roots, |term| !self.copies.contains_key(&term));
        let mut symbols: Vec<Symbol> = new.iter().filter_map(|&term| source.symbol(term)).collect();
        symbols.sort_unstable();
        symbols.into_iter().for_each(|symbol| _ = self.symbol(symbol));
        new.sort_unstable();
        for term in new {
            let args: Args = source.args(term).iter().map(|arg| self.copies[arg]).collect();
            let sort = self.sort(source.sort(term));
            let copy = match (source.op(term), source.value(term)) {
                (_, Some(value)) => self.terms.literal(sort, value),
                (Op::Bound(variable), _) => self.terms.bound(source.name(variable), sort),
                (Op::Apply(symbol), _) => self.terms.make(Op::Apply(self.symbols[&symbol]), &args),
                (Op::ConstArray(_), _) => self.terms.make(Op::ConstArray(sort), &args),
                (op, _) => self.terms.make(op, &args),
            };
            self.copies.insert(term, copy);
        }
        roots.iter().map(|root| self.copies[root]).collect()
    }

    pub fn sort(&mut self, sort: Sort) -> Sort {
        if let Some(&copy) = self.sorts.get(&sort) {
            return copy;
        }
        let copy = if let Some((index, element)) = self.source.array_parts(sort) {
            let (index, element) = (self.sort(index), self.sort(element));
            self.terms.array_sort(index, element)
        } else if let Some(name) = self.source.sort_name(sort) {
            self.terms.declare_sort(name)
        } else {
            self.terms.try_sort(self.source.kind(sort)).expect("a sort that the source holds")
        };
        self.sorts.insert(sort, copy);
        copy
    }

    fn symbol(&mut self, symbol: Symbol) -> Symbol {
        if let Some(&copy) = self.symbols.get(&symbol) {
            return copy;
        }
        let source = self.source;
        let parameters: Vec<Sort> = source.parameters(symbol).iter().map(|&sort| self.sort(sort)).collect();
        let result = self.sort(source.result(symbol));
        let copy = self.terms.declare_function(source.name(symbol), &parameters, result);
        if source.is_opaque(symbol) {
            self.terms.mark_opaque(copy);
        }
        self.symbols.insert(symbol, copy);
        copy
    }
}
