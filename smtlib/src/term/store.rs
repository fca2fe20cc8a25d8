//! The store of hash-consed terms. Every term in it is well-sorted.
//!
//! No binder stands within a binder of the same variable, so substitution never captures.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use num_bigint::BigUint;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::datatype::Datatypes;
use super::sharing::Address;
use super::sort::Sorts;
use crate::{BitVec, Op, Sort, SortError, SortKind, Value, limits};

/// A term within one [`Terms`]. Terms that are written alike have the same id, and a term's id is
/// above those of its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

impl Term {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn from_bool(truth: bool) -> Self {
        Self(truth.into())
    }

    /// A dense number for the term, from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A declared constant or function, or a bound variable. Names need not be unique.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

/// An owned list of arguments.
pub type Args = SmallVec<[Term; 4]>;

#[derive(Clone, Debug)]
struct Signature {
    name: Box<str>,
    parameters: Box<[Sort]>,
    result: Sort,
    is_opaque: bool,
}

#[derive(Clone, Debug)]
struct Node {
    op: Op,
    sort: Sort,
    args: Args,
    /// The free bound variables in order; `None` for a closed term.
    free: Option<Arc<Vec<Term>>>,
    binder_depth: u32,
}

/// Owns sorts, symbols and terms. Ids from one store mean nothing in another, except in its clones.
///
/// [`Terms::try_make`] reports ill-sorted terms. [`Terms::make`] and the shorthands for single
/// operators are for terms known to be well-sorted, and panic otherwise.
#[derive(Clone, Debug)]
pub struct Terms {
    pub(super) sorts: Sorts,
    pub(super) datatypes: Datatypes,
    /// By operator and the sort of its last argument.
    pub(super) unspecified: FxHashMap<(Op, Sort), Symbol>,
    /// The operator of each of those functions.
    pub(super) unspecified_ops: FxHashMap<Symbol, Op>,
    /// The parameters and bodies of recursive functions.
    recursive: FxHashMap<Symbol, (Vec<Term>, Term)>,
    solvability: Option<Term>,
    symbols: Vec<Signature>,
    nodes: Vec<Node>,
    table: HashTable<Term>,
    literals: Vec<Value>,
    literal_terms: FxHashMap<(Sort, Value), Term>,
    /// The memory that the count of terms does not account for.
    wide_bytes: u64,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Self {
            sorts: Sorts::default(),
            datatypes: Datatypes::default(),
            unspecified: FxHashMap::default(),
            unspecified_ops: FxHashMap::default(),
            recursive: FxHashMap::default(),
            solvability: None,
            symbols: Vec::new(),
            nodes: Vec::new(),
            table: HashTable::new(),
            literals: Vec::new(),
            literal_terms: FxHashMap::default(),
            wide_bytes: 0,
        };
        terms.literal(Sort::BOOL, &Value::Bool(false));
        terms.literal(Sort::BOOL, &Value::Bool(true));
        terms
    }
}

impl Terms {
    pub fn new() -> Self {
        Self::default()
    }

    /// How many terms there are.
    #[doc(hidden)]
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// Whether a reader may add to the store.
    pub(crate) fn check_size(&self) -> Result<(), SortError> {
        SortError::within("terms", self.count(), limits::TERMS)?;
        SortError::within(
            "bytes of wide literals and lists of variables",
            self.wide_bytes,
            limits::WIDE_BYTES,
        )
    }

    fn note_bytes(&mut self, bytes: u64) {
        const ORDINARY: u64 = 256;
        self.wide_bytes += bytes.saturating_sub(ORDINARY);
    }

    /// A new function symbol.
    pub fn declare_function(&mut self, name: &str, parameters: &[Sort], result: Sort) -> Symbol {
        self.symbols.push(Signature {
            name: name.into(),
            parameters: parameters.into(),
            result,
            is_opaque: false,
        });
        Symbol(self.symbols.len() as u32 - 1)
    }

    /// A new constant.
    pub fn declare(&mut self, name: &str, sort: Sort) -> Term {
        let symbol = self.declare_function(name, &[], sort);
        self.intern(Op::Apply(symbol), &[], sort)
    }

    /// A new opaque symbol, applied to `args`.
    pub(crate) fn declare_opaque(&mut self, args: &[Term], result: Sort) -> Term {
        let parameters: Vec<Sort> = args.iter().map(|&arg| self.sort(arg)).collect();
        let symbol = self.declare_function("opaque", &parameters, result);
        self.mark_opaque(symbol);
        self.intern(Op::Apply(symbol), args, result)
    }

    pub(crate) fn mark_opaque(&mut self, symbol: Symbol) {
        self.symbols[symbol.0 as usize].is_opaque = true;
    }

    /// Whether the symbol stands for a term that was not understood. No model may choose its value.
    #[doc(hidden)]
    pub fn is_opaque(&self, symbol: Symbol) -> bool {
        self.symbols[symbol.0 as usize].is_opaque
    }

    /// Makes `symbol` stand for `body` over `parameters`, in which it may occur. It is opaque to a solver.
    pub(crate) fn define_recursive(&mut self, symbol: Symbol, parameters: Vec<Term>, body: Term) {
        self.recursive.insert(symbol, (parameters, body));
    }

    /// The opaque formula which says that the recursive definitions have a solution. It is a condition of a
    /// query unless their recursion evidently ends.
    pub(crate) fn solvability(&mut self) -> Term {
        if self.solvability.is_none() {
            self.solvability = Some(self.declare_opaque(&[], Sort::BOOL));
        }
        self.solvability.unwrap_or(Term::TRUE)
    }

    #[doc(hidden)]
    pub fn is_solvability(&self, formula: Term) -> bool {
        self.solvability == Some(formula)
    }

    /// The parameters and the body of a recursive function.
    #[doc(hidden)]
    pub fn recursive_definition(&self, symbol: Symbol) -> Option<(&[Term], Term)> {
        self.recursive.get(&symbol).map(|(parameters, body)| (&parameters[..], *body))
    }

    /// `roots`, and the bodies of the recursive functions that they call, however indirectly.
    #[doc(hidden)]
    pub fn with_recursive_bodies(&self, roots: &[Term]) -> Vec<Term> {
        let mut all = roots.to_vec();
        if !self.recursive.is_empty() {
            super::post_order(roots.iter().copied(), |term, children| {
                let body = self.symbol(term).and_then(|symbol| self.recursive.get(&symbol)).map(|own| own.1);
                all.extend(body);
                children.extend(self.args(term).iter().copied().chain(body));
                true
            });
        }
        all
    }

    /// The sorts of a symbol's parameters, and then that of its result.
    #[doc(hidden)]
    pub fn signature(&self, symbol: Symbol) -> impl Iterator<Item = Sort> + Clone {
        self.parameters(symbol).iter().copied().chain([self.result(symbol)])
    }

    /// A new variable for a binder.
    pub fn bound(&mut self, name: &str, sort: Sort) -> Term {
        let symbol = self.declare_function(name, &[], sort);
        self.intern(Op::Bound(symbol), &[], sort)
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        &self.symbols[symbol.0 as usize].name
    }

    pub fn parameters(&self, symbol: Symbol) -> &[Sort] {
        &self.symbols[symbol.0 as usize].parameters
    }

    pub fn result(&self, symbol: Symbol) -> Sort {
        self.symbols[symbol.0 as usize].result
    }

    /// The term for a value of `sort`: a literal, stores on a constant array, or a constructor applied.
    pub fn literal(&mut self, sort: Sort, value: &Value) -> Term {
        self.value_term(sort, value, &mut FxHashMap::default())
    }

    /// `made` has the terms for the large parts so far.
    fn value_term(&mut self, sort: Sort, value: &Value, made: &mut FxHashMap<(Sort, Address), Term>) -> Term {
        let key = value.address().map(|address| (sort, address));
        if let Some(&term) = key.and_then(|key| made.get(&key)) {
            return term;
        }
        let term = match (value, self.array_parts(sort)) {
            (Value::Array(array), Some((index, element))) => {
                let default = self.value_term(element, array.default(), made);
                let constant = self.const_array(sort, default);
                array.exceptions().iter().fold(constant, |base, (i, e)| {
                    let (i, e) = (self.value_term(index, i, made), self.value_term(element, e, made));
                    self.store(base, i, e)
                })
            }
            (Value::Datatype(data), _) => {
                let constructor = self.constructors(sort)[data.position() as usize];
                let fields = self.fields(constructor).to_vec().into_iter().zip(data.fields());
                let fields: Args = fields.map(|(sort, field)| self.value_term(sort, field, made)).collect();
                self.make(Op::Construct(constructor), &fields)
            }
            (Value::Sequence(elements), _)
                if !elements.fields().is_empty() && !self.has_scalar_elements(sort) =>
            {
                let element = self.sort_parts(sort)[0];
                let elements: Args =
                    elements.fields().iter().map(|held| self.value_term(element, held, made)).collect();
                self.sequence_of(&elements)
            }
            _ if let Some((op, operands)) = value.as_regex() => {
                let string = self.try_sort(SortKind::String).expect("it has no parts");
                let sort_of = |operand: &Value| if let Value::String(_) = operand { string } else { sort };
                let args: Args =
                    operands.iter().map(|operand| self.value_term(sort_of(operand), operand, made)).collect();
                self.make(Op::String(op), &args)
            }
            _ => return self.scalar_term(sort, value),
        };
        made.extend(key.map(|key| (key, term)));
        term
    }

    fn scalar_term(&mut self, sort: Sort, value: &Value) -> Term {
        let key = (sort, value.clone());
        if let Some(&term) = self.literal_terms.get(&key) {
            return term;
        }
        // The list and the table each hold a copy.
        self.note_bytes(2 * value.as_bits().map_or(value.weight() * 8, |bits| bits.number().bits() / 8));
        self.literals.push(value.clone());
        let term = self.intern(Op::Literal(self.literals.len() as u32 - 1), &[], sort);
        self.literal_terms.insert(key, term);
        term
    }

    /// The bit-vector literal with the low `width` bits of `number`.
    pub fn bv(&mut self, width: u32, number: impl Into<BigUint>) -> Term {
        let sort = self.bv_sort(width);
        self.literal(sort, &Value::BitVec(BitVec::new(width, number)))
    }

    /// Applies an operator, checking sorts. Nothing is simplified.
    pub fn try_make(&mut self, op: Op, args: &[Term]) -> Result<Term, SortError> {
        let sort = self.infer(op, args)?;
        let term = self.intern(op, args, sort);
        self.check_limits(term).map(|()| term)
    }

    pub(crate) fn check_limits(&self, term: Term) -> Result<(), SortError> {
        SortError::within("nested quantifiers", self.nodes[term.index()].binder_depth, limits::BINDER_DEPTH)?;
        SortError::within("bound variables in a term", self.free(term).len(), limits::BOUND_VARIABLES)
    }

    /// As [`Terms::try_make`], for arguments known to fit.
    pub fn make(&mut self, op: Op, args: &[Term]) -> Term {
        match self.infer(op, args) {
            Ok(sort) => self.intern(op, args, sort),
            Err(error) => panic!("ill-sorted term: {error}"),
        }
    }

    /// `term` with other arguments of the same sorts.
    #[doc(hidden)]
    pub fn with_args(&mut self, term: Term, args: &[Term]) -> Term {
        if self.args(term) == args { term } else { self.make(self.op(term), args) }
    }

    fn intern(&mut self, op: Op, args: &[Term], sort: Sort) -> Term {
        // This is how a float literal is written, so it must be the same term as that literal.
        if op == Op::Fp
            && let Some(parts) = args.iter().map(|&arg| self.value(arg)).collect::<Option<Vec<_>>>()
            && let Some(value) = Value::assemble_float(self.kind(sort), &parts)
        {
            return self.literal(sort, &value);
        }

        // So are negative numbers, fractions, and sequences of scalars.
        if let Some(value) = self.number_written(op, args).or_else(|| self.sequence_written(op, args, sort)) {
            return self.literal(sort, &value);
        }

        let hash = FxBuildHasher.hash_one((op, args));
        if let Some(&term) = self.table.find(hash, |&term| self.op(term) == op && self.args(term) == args) {
            return term;
        }
        self.note_unspecified(op, args, sort);
        let term = Term(self.nodes.len() as u32);
        let free = if let Op::Bound(_) = op { Some(Arc::new(vec![term])) } else { self.free_in(op, args) };
        // Most terms share their list with an argument.
        if let Some(own) = free.as_ref().filter(|list| Arc::strong_count(list) == 1) {
            self.note_bytes(size_of_val(own.as_slice()) as u64);
        }
        let below = args.iter().map(|arg| self.nodes[arg.index()].binder_depth).max().unwrap_or(0);
        let binder_depth = below + u32::from(op.is_binder());
        self.nodes.push(Node { op, sort, args: args.into(), free, binder_depth });
        let nodes = &self.nodes;
        self.table.insert_unique(hash, term, |term| {
            let node = &nodes[term.index()];
            FxBuildHasher.hash_one((node.op, node.args.as_slice()))
        });
        term
    }

    fn number_written(&self, op: Op, args: &[Term]) -> Option<Value> {
        if !matches!(op, Op::Neg | Op::Div) {
            return None;
        }
        match (op, self.value(args[0])?, self.value(args[args.len() - 1])?) {
            (Op::Neg, Value::Int(number), _) => Some(Value::Int(-number)),
            (Op::Neg, Value::Real(number), _) => Some(Value::real(-&**number)),
            (_, Value::Real(a), Value::Real(b)) if a.is_integer() && b.is_integer() => {
                Value::quotient(a.numer(), b.numer())
            }
            _ => None,
        }
    }

    fn free_in(&self, op: Op, args: &[Term]) -> Option<Arc<Vec<Term>>> {
        let sets = || args.iter().filter_map(|arg| self.nodes[arg.index()].free.as_ref());
        let largest = sets().max_by_key(|set| set.len())?;
        if !op.is_binder() && sets().all(|set| Arc::ptr_eq(set, largest)) {
            return Some(largest.clone());
        }
        let mut all: Vec<Term> = sets().flat_map(|set| set.iter().copied()).collect();
        all.sort();
        all.dedup();
        if op.is_binder() {
            all.retain(|variable| !args[..args.len() - 1].contains(variable));
        }
        if all == **largest { Some(largest.clone()) } else { (!all.is_empty()).then(|| Arc::new(all)) }
    }

    pub fn op(&self, term: Term) -> Op {
        self.nodes[term.index()].op
    }

    pub fn args(&self, term: Term) -> &[Term] {
        &self.nodes[term.index()].args
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.index()].sort
    }

    /// The value of a literal.
    pub fn value(&self, term: Term) -> Option<&Value> {
        if let Op::Literal(n) = self.op(term) { Some(&self.literals[n as usize]) } else { None }
    }

    /// The symbol of a constant, application or bound variable.
    pub fn symbol(&self, term: Term) -> Option<Symbol> {
        if let Op::Apply(symbol) | Op::Bound(symbol) = self.op(term) { Some(symbol) } else { None }
    }

    /// The width of a bit-vector term; 0 for any other.
    pub fn width(&self, term: Term) -> u32 {
        if let SortKind::BitVec(width) = self.kind(self.sort(term)) { width } else { 0 }
    }

    pub fn is_array(&self, term: Term) -> bool {
        self.array_parts(self.sort(term)).is_some()
    }

    /// Whether the term is a declared constant.
    pub fn is_constant(&self, term: Term) -> bool {
        matches!(self.op(term), Op::Apply(_)) && self.args(term).is_empty()
    }

    /// The bound variables that occur in the term outside their binders, in order.
    pub fn free(&self, term: Term) -> &[Term] {
        self.nodes[term.index()].free.as_deref().map_or(&[], Vec::as_slice)
    }

    #[doc(hidden)]
    pub fn has_binder(&self, term: Term) -> bool {
        self.nodes[term.index()].binder_depth > 0
    }

    /// The variables and the body of a binder.
    pub fn binder(&self, term: Term) -> Option<(&[Term], Term)> {
        let (&body, variables) = self.args(term).split_last().filter(|_| self.op(term).is_binder())?;
        Some((variables, body))
    }

    pub fn not(&mut self, term: Term) -> Term {
        self.make(Op::Not, &[term])
    }

    /// The conjunction of any number of terms.
    pub fn and(&mut self, terms: &[Term]) -> Term {
        if terms.len() > 1 { self.make(Op::And, terms) } else { terms.first().copied().unwrap_or(Term::TRUE) }
    }

    /// The disjunction of any number of terms.
    pub fn or(&mut self, terms: &[Term]) -> Term {
        if terms.len() > 1 { self.make(Op::Or, terms) } else { terms.first().copied().unwrap_or(Term::FALSE) }
    }

    pub fn equal(&mut self, left: Term, right: Term) -> Term {
        self.make(Op::Eq, &[left, right])
    }

    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        self.make(Op::Ite, &[condition, then, otherwise])
    }

    pub fn select(&mut self, array: Term, index: Term) -> Term {
        self.make(Op::Select, &[array, index])
    }

    pub fn store(&mut self, array: Term, index: Term, element: Term) -> Term {
        self.make(Op::Store, &[array, index, element])
    }

    pub fn const_array(&mut self, sort: Sort, default: Term) -> Term {
        self.make(Op::ConstArray(sort), &[default])
    }

    /// `Forall` or `Exists` over `variables`; just `body` if there are none.
    pub fn quantify(&mut self, op: Op, variables: &[Term], body: Term) -> Term {
        if variables.is_empty() { body } else { self.make(op, &[variables, &[body]].concat()) }
    }
}
