//! A query in the paper's empty theory: each array sort is a declared sort, `select`, `store` and
//! `const` are plain functions, and each quantified formula or lambda is a function of its free variables.
//! A datatype stays one, with those declared sorts for the arrays in it.
//!
//! Any model of the query gives a model of its abstraction. Names depend only on the query.

use caext_smtlib::{Args, Domain, Op, Sort, SortKind, Symbol, Term, Terms, Universe, is_built_in, roc_axiom};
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
    /// If it is the read-over-constant axiom, the array and the constant array that it equates.
    sides: Option<[Term; 2]>,
}

/// What a lambda or a recursive function stands for. A lambda's last parameter is its index.
struct Definition {
    parameters: Vec<Term>,
    body: Term,
}

#[derive(Default)]
pub struct Abstraction {
    pub terms: Terms,
    pub assertions: Vec<Term>,
    pub(crate) arrays: FxHashMap<Sort, ArraySort>,
    pub(crate) quantifiers: FxHashMap<Symbol, Quantifier>,
    lambdas: FxHashMap<Symbol, Definition>,
    recursive: FxHashMap<Symbol, Definition>,
    pub(crate) sort_names: FxHashMap<String, Sort>,
    pub(crate) datatype_names: FxHashMap<String, Sort>,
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
        this.define_recursive(source, assertions);
        this
    }

    fn define_recursive(&mut self, source: &Terms, assertions: &[Term]) {
        for symbol in source.symbols_in(&source.with_recursive_bodies(assertions)) {
            let Some((parameters, body)) = source.recursive_definition(symbol) else { continue };
            let function = self.symbol(source, symbol);
            let parameters = parameters.iter().map(|&parameter| self.image(source, parameter)).collect();
            let body = self.image(source, body);
            self.recursive.insert(function, Definition { parameters, body });
        }
    }

    /// The abstraction of a term of the source.
    pub fn image(&mut self, source: &Terms, root: Term) -> Term {
        for term in source.reachable(&[root], |term| !self.images.contains_key(&term)) {
            let args: Args = source.args(term).iter().map(|arg| self.images[arg]).collect();
            let (sort, op) = (self.sort(source, source.sort(term)), source.op(term));
            let image = match (op, source.value(term)) {
                (_, Some(value)) => self.terms.literal(sort, value),
                (Op::Bound(symbol), _) => self.terms.bound(source.name(symbol), sort),
                (Op::Lambda, _) => self.lambda(source, term, sort, &args),
                _ if op.is_binder() => self.predicate(source, term, &args),
                _ => {
                    let op = self.operator(source, op, sort, &args);
                    self.terms.make(op, &args)
                }
            };
            self.images.insert(term, image);
        }
        self.images[&root]
    }

    /// What stands for `op` in a term with this abstract sort and these abstract arguments.
    fn operator(&mut self, source: &Terms, op: Op, sort: Sort, args: &[Term]) -> Op {
        match op {
            // Only lemmas name the function that gives an operator's unspecified values. It is free wherever
            // the operator has a value, so the operator itself can serve as that function.
            Op::Apply(symbol) => match source.unspecified_op(symbol) {
                Some(partial) => self.terms.datatype_op(source, partial, sort, args),
                None => Op::Apply(self.symbol(source, symbol)),
            },
            Op::Select => Op::Apply(self.arrays[&self.terms.sort(args[0])].select),
            Op::Store => Op::Apply(self.arrays[&sort].store),
            Op::ConstArray(_) => Op::Apply(self.arrays[&sort].constant),
            other => self.terms.datatype_op(source, other, sort, args),
        }
    }

    /// Takes `image` for the abstraction of `term`. The writer of a certificate does so for the
    /// quantifiers and lambdas within an instance.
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

    /// The array and the constant array that `atom` equates, if it stands for the read-over-constant axiom.
    pub fn equated(&mut self, atom: Term) -> Option<[Term; 2]> {
        let quantifier = self.quantifiers.get(&self.terms.symbol(atom)?)?;
        let values = self.terms.args(atom).to_vec();
        Some(quantifier.sides?.map(|side| self.terms.instantiate(side, &quantifier.parameters, &values)))
    }

    /// The body of a lambda at an index, if `read` reads one there.
    pub fn reduced(&mut self, read: Term) -> Option<Term> {
        let &[array, index] = self.terms.args(read) else { return None };
        let lambda = self.lambdas.get(&self.terms.symbol(array)?)?;
        let is_read = self.terms.op(read) == Op::Apply(self.arrays.get(&self.terms.sort(array))?.select);
        let values = [self.terms.args(array), &[index]].concat();
        is_read.then(|| self.terms.instantiate(lambda.body, &lambda.parameters, &values))
    }

    /// The body of a recursive function at some arguments, if `call` applies one to them.
    pub fn unfolded(&mut self, call: Term) -> Option<Term> {
        let function = self.recursive.get(&self.terms.symbol(call)?)?;
        let values = self.terms.args(call).to_vec();
        Some(self.terms.instantiate(function.body, &function.parameters, &values))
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
        let image = if source.is_within_recursion(sort) && source.array_parts(sort).is_some() {
            self.declare_family(source, source.family(sort)[0]);
            self.sorts[&sort]
        } else if source.array_parts(sort).is_some() {
            for part in source.sort_parts(sort) {
                self.sort(source, part);
            }
            let array = self.declare_sort(&format!("Array{}", self.arrays.len()));
            self.declare_operators(source, sort, array);
            array
        } else if let Some(element) = source.sequence_element(sort) {
            let element = self.sort(source, element);
            self.terms.try_sort(SortKind::Sequence(element)).expect("a sort that the source holds")
        } else if source.is_datatype(sort) {
            self.declare_family(source, sort);
            self.sorts[&sort]
        } else if let Some(name) = source.sort_name(sort) {
            self.declare_sort(name)
        } else {
            self.terms.try_sort(source.kind(sort)).expect("a sort that the source holds")
        };
        self.sorts.insert(sort, image);
        image
    }

    /// Declares the functions for an array sort of the source, for which `array` stands.
    fn declare_operators(&mut self, source: &Terms, sort: Sort, array: Sort) {
        let Some((index_sort, element_sort)) = source.array_parts(sort) else { return };
        let (index, element) = (self.sort(source, index_sort), self.sort(source, element_sort));
        let number = self.arrays.len();
        let parts = ArraySort {
            select: self.declare(&format!("select{number}"), &[array, index], element),
            store: self.declare(&format!("store{number}"), &[array, index, element], array),
            constant: self.declare(&format!("const{number}"), &[element], array),
            // A declared sort has at least one element, and a larger one makes no sort smaller.
            indices: Domain::new(source, index_sort, &Universe::new()).size(),
        };
        self.arrays.insert(array, parts);
    }

    /// Declares a datatype with those that it is recursive with. Their names reach the last solver, so a
    /// prefix keeps them from being taken for that solver's own.
    fn declare_family(&mut self, source: &Terms, sort: Sort) {
        let outside = source.parts_outside_family(sort).into_iter();
        let mut parts: FxHashMap<Sort, Sort> = outside.map(|part| (part, self.sort(source, part))).collect();
        // The arrays in which it holds itself are declared sorts too, so they come first, and their functions last.
        let mut arrays = source.recursive_family(sort);
        arrays.retain(|&member| source.array_parts(member).is_some());
        for (&array, number) in arrays.iter().zip(self.arrays.len()..) {
            let image = self.declare_sort(&format!("Array{number}"));
            parts.insert(array, image);
            self.sorts.insert(array, image);
        }
        let mut terms = std::mem::take(&mut self.terms);
        let rename = |name: &str| self.name(&format!("dt.{name}"));
        for (member, image) in terms.copy_family(source, sort, |part| parts.get(&part).copied(), rename) {
            self.sorts.insert(member, image);
            if let Some((template, _)) = terms.template_of(image) {
                self.datatype_names.insert(terms.template_name(template).to_owned(), image);
            }
        }
        self.terms = terms;
        for array in arrays {
            self.declare_operators(source, array, parts[&array]);
        }
    }

    /// A new function of the free variables of `binder`, and its application to them.
    fn stand_in(&mut self, source: &Terms, binder: Term, name: &str, result: Sort) -> (Symbol, Term) {
        let parameters: Vec<Term> =
            source.free(binder).iter().map(|variable| self.images[variable]).collect();
        let sorts: Vec<Sort> = parameters.iter().map(|&parameter| self.terms.sort(parameter)).collect();
        let symbol = self.declare(name, &sorts, result);
        (symbol, self.terms.make(Op::Apply(symbol), &parameters))
    }

    fn lambda(&mut self, source: &Terms, binder: Term, sort: Sort, args: &[Term]) -> Term {
        let (symbol, array) = self.stand_in(source, binder, &format!("lambda{}", self.lambdas.len()), sort);
        let parameters = [self.terms.args(array), &[args[0]]].concat();
        self.lambdas.insert(symbol, Definition { parameters, body: args[1] });
        array
    }

    fn predicate(&mut self, source: &Terms, binder: Term, args: &[Term]) -> Term {
        let name = format!("quantifier{}", self.quantifiers.len());
        let (symbol, atom) = self.stand_in(source, binder, &name, Sort::BOOL);
        let parameters = self.terms.args(atom).to_vec();
        let sides = roc_axiom(source, binder).map(|(array, default)| {
            let (array, default) = (self.images[&array], self.image(source, default));
            let constant =
                self.terms.make(Op::Apply(self.arrays[&self.terms.sort(array)].constant), &[default]);
            [array, constant]
        });
        let (variables, body) = (args[..args.len() - 1].to_vec(), args[args.len() - 1]);
        let is_forall = source.op(binder) == Op::Forall;
        self.quantifiers.insert(symbol, Quantifier { is_forall, parameters, variables, body, sides });
        atom
    }
}
