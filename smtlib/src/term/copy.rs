//! Copies terms from one store into a new one, in time linear in those terms and not in the store.

use rustc_hash::FxHashMap;

use crate::{Args, Op, Sort, SortKind, Symbol, Term, Terms, Variant};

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
            // A recursive function's body may have been copied meanwhile.
            if self.copies.contains_key(&term) {
                continue;
            }
            let args: Args = source.args(term).iter().map(|arg| self.copies[arg]).collect();
            let sort = self.sort(source.sort(term));
            let copy = match (source.op(term), source.value(term)) {
                _ if source.is_solvability(term) => self.terms.solvability(),
                (_, Some(value)) => self.terms.literal(sort, value),
                (Op::Bound(variable), _) => self.terms.bound(source.name(variable), sort),
                (Op::Apply(symbol), _) => self.terms.make(Op::Apply(self.symbols[&symbol]), &args),
                (Op::ConstArray(_), _) => self.terms.make(Op::ConstArray(sort), &args),
                (op, _) => {
                    let op = self.terms.datatype_op(source, op, sort, &args);
                    self.terms.make(op, &args)
                }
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
        } else if let Some(element) = self.source.sequence_element(sort) {
            let element = self.sort(element);
            self.terms.try_sort(SortKind::Sequence(element)).expect("a sort that the source holds")
        } else if self.source.is_datatype(sort) {
            let source = self.source;
            for part in source.parts_outside_family(sort) {
                self.sort(part);
            }
            let copies =
                self.terms.copy_family(source, sort, |part| self.sorts.get(&part).copied(), str::to_owned);
            self.sorts.extend(copies);
            self.sorts[&sort]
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
        if let Some((parameters, body)) = source.recursive_definition(symbol) {
            let (parameters, body) = (self.copy(parameters), self.copy(&[body])[0]);
            self.terms.define_recursive(copy, parameters, body);
        }
        copy
    }
}

#[doc(hidden)]
impl Terms {
    /// Declares here, without parameters, the family of a datatype of `source`. `image` gives the sorts for
    /// the parts outside it, and may for its arrays. `rename` gives the names. Returns each datatype with its copy.
    pub fn copy_family(
        &mut self,
        source: &Self,
        sort: Sort,
        image: impl Fn(Sort) -> Option<Sort>,
        mut rename: impl FnMut(&str) -> String,
    ) -> Vec<(Sort, Sort)> {
        const COPYABLE: &str = "a datatype that the source holds";
        let mut copies = Vec::new();
        let mut templates = Vec::new();
        for member in source.family(sort) {
            let name = source.template_of(member).map_or("", |(template, _)| source.template_name(template));
            let template = self.declare_template(&rename(name), Vec::new());
            copies.push((member, self.datatype(template, Vec::new()).expect(COPYABLE)));
            templates.push(template);
        }
        let mut members: FxHashMap<Sort, Sort> = copies.iter().copied().collect();
        // An array or a sequence is younger than its parts.
        let mut containers = source.recursive_family(sort);
        containers.retain(|&member| !source.is_datatype(member) && image(member).is_none());
        containers.sort_unstable();
        for container in containers {
            let copy = |part: Sort| members.get(&part).copied().or_else(|| image(part)).expect(COPYABLE);
            let kind = match source.array_parts(container) {
                Some((index, element)) => SortKind::Array(copy(index), copy(element)),
                None => SortKind::Sequence(copy(source.sort_parts(container)[0])),
            };
            members.insert(container, self.try_sort(kind).expect(COPYABLE));
        }
        let image = |part: Sort| members.get(&part).copied().or_else(|| image(part)).expect(COPYABLE);
        let mut definitions = Vec::new();
        for (&(member, _), template) in copies.iter().zip(templates) {
            let mut variants = Vec::new();
            for &constructor in source.constructors(member) {
                let declared = source.variant(constructor);
                let name = rename(&declared.name);
                let fields = declared.fields.iter().zip(source.fields(constructor));
                variants.push(Variant {
                    name,
                    fields: fields.map(|(field, &part)| (rename(&field.0), image(part))).collect(),
                });
            }
            definitions.push((template, variants));
        }
        self.define_templates(definitions).expect(COPYABLE);
        copies
    }

    /// An operator of `source` for a copy here, which has this sort and these arguments. Only those of
    /// datatypes differ.
    pub fn datatype_op(&self, source: &Self, op: Op, sort: Sort, args: &[Term]) -> Op {
        let within = |sort: Sort, constructor| self.constructors(sort)[source.position(constructor) as usize];
        match op {
            Op::Construct(own) => Op::Construct(within(sort, own)),
            Op::Field(own, field) => Op::Field(within(self.sort(args[0]), own), field),
            Op::Test(own) => Op::Test(within(self.sort(args[0]), own)),
            other => other,
        }
    }
}
