//! A query in the paper's empty theory: each array sort is a declared sort, `select`, `store` and
//! `const` are plain functions, and each quantified formula is a predicate of its free variables.
//!
//! Any model of the query gives a model of its abstraction. Names depend only on the query.

use caext_smtlib::{Args, Domain, Op, Sort, Symbol, Term, Terms, Universe, is_built_in, roc_axiom};
use rustc_hash::{FxHashMap, FxHashSet};

/// What stands for an array sort.
#[derive(Clone, Copy)]
pub(crate) struct ArraySort {
    pub select: Symbol,
    pub store: Symbol,
    pub constant: Symbol,
    /// The fewest values that the index sort has in any model.
    pub indices: u64,
}

/// What a predicate stands for. The terms are abstract, and open in `parameters` and `variables`.
#[derive(Clone)]
pub(crate) struct Quantifier {
    pub is_forall: bool,
    pub parameters: Vec<Term>,
    pub variables: Vec<Term>,
    pub body: Term,
    /// If it is the read-over-constant axiom, the equality that it amounts to.
    pub equality: Option<Term>,
}

#[derive(Default)]
pub struct Abstraction {
    pub terms: Terms,
    pub assertions: Vec<Term>,
    pub(crate) arrays: FxHashMap<Sort, ArraySort>,
    pub(crate) quantifiers: FxHashMap<Symbol, Quantifier>,
    pub(crate) sort_names: FxHashMap<String, Sort>,
    pub(crate) symbol_names: FxHashMap<String, Symbol>,
    names: FxHashSet<String>,
    suffix: usize,
    sorts: FxHashMap<Sort, Sort>,
    symbols: FxHashMap<Symbol, Symbol>,
    images: FxHashMap<Term, Term>,
}

impl Abstraction {
    pub fn new(source: &Terms, assertions: &[Term]) -> Self {
        let mut this = Self::default();
        // The query's own symbols go first, and so keep their names.
        source.symbols_in(assertions).into_iter().for_each(|symbol| _ = this.symbol(source, symbol));
        this.assertions = assertions.iter().map(|&assertion| this.image(source, assertion)).collect();
        this
    }

    /// The abstraction of a term of the source.
    pub fn image(&mut self, source: &Terms, root: Term) -> Term {
        for term in source.reachable(&[root], |term| !self.images.contains_key(&term)) {
            let args: Args = source.args(term).iter().map(|arg| self.images[arg]).collect();
            let (sort, op) = (self.sort(source, source.sort(term)), source.op(term));
            let image = match (op, source.value(term)) {
                (_, Some(value)) => self.terms.literal(sort, value),
                (Op::Bound(symbol), _) => self.terms.bound(source.name(symbol), sort),
                _ if op.is_binder() => self.predicate(source, term, &args),
                _ => {
                    let op = match op {
                        Op::Apply(symbol) => Op::Apply(self.symbol(source, symbol)),
                        Op::Select => Op::Apply(self.arrays[&self.terms.sort(args[0])].select),
                        Op::Store => Op::Apply(self.arrays[&sort].store),
                        Op::ConstArray(_) => Op::Apply(self.arrays[&sort].constant),
                        other => other,
                    };
                    self.terms.make(op, &args)
                }
            };
            self.images.insert(term, image);
        }
        self.images[&root]
    }

    /// Takes `image` for the abstraction of `term`. The writer of a certificate does so for the
    /// quantifiers within an instance.
    pub fn identify(&mut self, term: Term, image: Term) {
        self.images.insert(term, image);
    }

    /// The body of the quantifier that `atom` stands for, with `values` for its variables.
    pub fn instance(&mut self, atom: Term, values: &[Term]) -> Option<Term> {
        let quantifier = self.quantifiers.get(&self.terms.symbol(atom)?)?;
        let sorts = |list: &[Term]| list.iter().map(|&term| self.terms.sort(term)).collect::<Vec<_>>();
        if sorts(&quantifier.variables) != sorts(values) {
            return None;
        }
        let variables = [&quantifier.parameters[..], &quantifier.variables].concat();
        let values = [self.terms.args(atom), values].concat();
        Some(self.terms.instantiate(quantifier.body, &variables, &values))
    }

    fn name(&mut self, wish: &str) -> String {
        let wish = wish.replace(['|', '\\'], "!");
        let mut name = wish.clone();
        while is_built_in(&name) || !self.names.insert(name.clone()) {
            self.suffix += 1;
            name = format!("{wish}!{}", self.suffix);
        }
        name
    }

    fn declare(&mut self, wish: &str, parameters: &[Sort], result: Sort) -> Symbol {
        let name = self.name(wish);
        let symbol = self.terms.declare_function(&name, parameters, result);
        self.symbol_names.insert(name, symbol);
        symbol
    }

    fn symbol(&mut self, source: &Terms, symbol: Symbol) -> Symbol {
        if let Some(&image) = self.symbols.get(&symbol) {
            return image;
        }
        let parameters: Vec<Sort> =
            source.parameters(symbol).iter().map(|&sort| self.sort(source, sort)).collect();
        let result = self.sort(source, source.result(symbol));
        let image = self.declare(source.name(symbol), &parameters, result);
        self.symbols.insert(symbol, image);
        image
    }

    fn declare_sort(&mut self, wish: &str) -> Sort {
        let name = self.name(wish);
        let sort = self.terms.declare_sort(&name);
        self.sort_names.insert(name, sort);
        sort
    }

    fn sort(&mut self, source: &Terms, sort: Sort) -> Sort {
        if let Some(&image) = self.sorts.get(&sort) {
            return image;
        }
        let image = if let Some((index_sort, element_sort)) = source.array_parts(sort) {
            let (index, element) = (self.sort(source, index_sort), self.sort(source, element_sort));
            let number = self.arrays.len();
            let array = self.declare_sort(&format!("Array{number}"));
            let parts = ArraySort {
                select: self.declare(&format!("select{number}"), &[array, index], element),
                store: self.declare(&format!("store{number}"), &[array, index, element], array),
                constant: self.declare(&format!("const{number}"), &[element], array),
                // A declared sort has at least one element, and a larger one makes no sort smaller.
                indices: Domain::new(source, index_sort, &Universe::new()).size(),
            };
            self.arrays.insert(array, parts);
            array
        } else if let Some(name) = source.sort_name(sort) {
            self.declare_sort(name)
        } else {
            self.terms.try_sort(source.kind(sort)).expect("a sort that the source holds")
        };
        self.sorts.insert(sort, image);
        image
    }

    fn predicate(&mut self, source: &Terms, binder: Term, args: &[Term]) -> Term {
        let parameters: Vec<Term> =
            source.free(binder).iter().map(|variable| self.images[variable]).collect();
        let sorts: Vec<Sort> = parameters.iter().map(|&parameter| self.terms.sort(parameter)).collect();
        let symbol = self.declare(&format!("quantifier{}", self.quantifiers.len()), &sorts, Sort::BOOL);
        let atom = self.terms.make(Op::Apply(symbol), &parameters);
        let equality = roc_axiom(source, binder).map(|(array, default)| {
            let (array, default) = (self.images[&array], self.image(source, default));
            let constant =
                self.terms.make(Op::Apply(self.arrays[&self.terms.sort(array)].constant), &[default]);
            self.terms.equal(array, constant)
        });
        let (variables, body) = (args[..args.len() - 1].to_vec(), args[args.len() - 1]);
        let is_forall = source.op(binder) == Op::Forall;
        self.quantifiers.insert(symbol, Quantifier { is_forall, parameters, variables, body, equality });
        atom
    }
}
