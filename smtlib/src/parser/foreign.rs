//! Reads what belongs to other theories as opaque.
//!
//! While a command is read, all that is not understood has one foreign sort, and its operators are
//! uninterpreted functions. That lets `let` and definitions work as they always do. Before a formula
//! leaves the parser it is sealed: each largest term with a foreign argument becomes an opaque symbol,
//! applied to the bound variables in it. Any model of the script is then a model of what was read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::datatypes::Written;
use super::{Doubt, Function, Parser, SortDefinition, built_in, foreign_names, only_prints, symbol};
use crate::sexp::Sexp;
use crate::{Args, Command, Error, Op, Sort, SortKind, Symbol, Term, Terms};

/// What a parser reads as opaque, rather than refusing it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tolerance {
    #[default]
    Nothing,
    /// The standard's other theories, and the extensions of solvers that are known by name.
    KnownTheories,
    /// Also any unknown function, sort or command, which is taken for some solver's extension.
    AnyExtension,
}

#[derive(PartialEq, Eq, Hash)]
struct Operator {
    spelling: String,
    parameters: Vec<Sort>,
    result: Sort,
}

/// The foreign terms of one script.
#[derive(Default)]
pub(super) struct Foreign {
    /// Made on first use.
    sort: Option<Sort>,
    /// Terms that are spelled alike share their symbols, so that one atom is one Boolean.
    operators: FxHashMap<Operator, Symbol>,
    sealed: FxHashMap<Term, Term>,
    /// An opaque constant that stands for whatever the commands that were not understood assert.
    doubt: Option<Term>,
    /// Whether a datatype may have an instance over a foreign sort, which the store does not list.
    pub hides_instances: bool,
}

impl Foreign {
    pub fn sort(&mut self, terms: &mut Terms) -> Sort {
        *self.sort.get_or_insert_with(|| terms.declare_sort("foreign"))
    }

    pub fn is_sort(&self, sort: Sort) -> bool {
        self.sort == Some(sort)
    }

    pub fn holds(&self, terms: &Terms, term: Term) -> bool {
        self.is_sort(terms.sort(term))
    }

    pub fn is_used(&self) -> bool {
        self.sort.is_some()
    }

    /// The foreign term for an operator that is spelled like this.
    pub fn apply(&mut self, terms: &mut Terms, spelling: &str, args: &[Term]) -> Term {
        let sort = self.sort(terms);
        self.function(terms, spelling, args, sort)
    }

    fn function(&mut self, terms: &mut Terms, spelling: &str, args: &[Term], result: Sort) -> Term {
        let parameters = args.iter().map(|&arg| terms.sort(arg)).collect();
        let symbol = *self
            .operators
            .entry(Operator { spelling: spelling.into(), parameters, result })
            .or_insert_with_key(|key| terms.declare_function("foreign", &key.parameters, result));
        terms.make(Op::Apply(symbol), args)
    }

    /// `term` where a term of `sort` must stand. Unless one of the two is foreign, it stays as it is.
    pub fn cast(&mut self, terms: &mut Terms, term: Term, sort: Sort) -> Term {
        let needs_cast = terms.sort(term) != sort && (self.holds(terms, term) || self.is_sort(sort));
        if needs_cast { self.function(terms, "", &[term], sort) } else { term }
    }

    /// `args` cast to the sorts that `op` gives them, if it does give each foreign one a sort.
    pub fn fitted(&mut self, terms: &mut Terms, op: Op, args: &[Term]) -> Option<Args> {
        let sorts = self.argument_sorts(terms, op, args)?;
        Some(args.iter().zip(sorts).map(|(&arg, sort)| self.cast(terms, arg, sort)).collect())
    }

    fn argument_sorts(&self, terms: &Terms, op: Op, args: &[Term]) -> Option<Vec<Sort>> {
        // Solvers turn Booleans into integers and integers into reals, so those say nothing of a neighbour.
        let common = |alike: &[Term]| {
            let known = alike.iter().map(|&arg| terms.sort(arg)).find(|&sort| !self.is_sort(sort));
            known.filter(|&sort| !matches!(terms.kind(sort), SortKind::Bool | SortKind::Int))
        };
        match (op, args) {
            (Op::Not | Op::And | Op::Or | Op::Xor | Op::Implies, _) => Some(vec![Sort::BOOL; args.len()]),
            (Op::Ite, &[_, then, otherwise]) => {
                let is_understood = !self.holds(terms, then) && !self.holds(terms, otherwise);
                let sort = if is_understood { terms.sort(then) } else { common(&args[1..])? };
                Some(vec![Sort::BOOL, sort, sort])
            }
            (Op::Select, &[array, _]) => {
                terms.array_parts(terms.sort(array)).map(|(index, _)| vec![terms.sort(array), index])
            }
            (Op::Store, &[array, _, _]) => {
                let (index, element) = terms.array_parts(terms.sort(array))?;
                Some(vec![terms.sort(array), index, element])
            }
            (Op::ConstArray(sort), [_]) => terms.array_parts(sort).map(|(_, element)| vec![element]),
            (Op::Concat | Op::Fp | Op::Ite | Op::Select | Op::Store, _) => None,
            (
                Op::FpAdd
                | Op::FpSub
                | Op::FpMul
                | Op::FpDiv
                | Op::FpFma
                | Op::FpSqrt
                | Op::FpRoundToIntegral,
                _,
            ) => None,
            _ => common(args).map(|sort| vec![sort; args.len()]),
        }
    }

    /// A term that is not foreign itself, with an opaque symbol for each part that has a foreign argument.
    pub fn seal(&mut self, terms: &mut Terms, root: Term) -> Term {
        if !self.is_used() {
            return root;
        }
        let is_opaque =
            |terms: &Terms, term: Term| terms.args(term).iter().any(|&arg| self.holds(terms, arg));
        let mut opaque = Vec::new();
        terms.reachable(&[root], |term| {
            let is_new = !self.sealed.contains_key(&term);
            if is_new && is_opaque(terms, term) {
                opaque.push(term);
                return false;
            }
            is_new
        });
        for term in opaque {
            let variables = terms.free(term).to_vec();
            let atom = terms.declare_opaque(&variables, terms.sort(term));
            self.sealed.insert(term, atom);
        }
        terms.rebuild(&[root], &mut self.sealed, |terms, term, args| terms.with_args(term, args))[0]
    }

    pub fn doubt(&mut self, terms: &mut Terms) -> Term {
        self.sort(terms);
        *self.doubt.get_or_insert_with(|| terms.declare_opaque(&[], Sort::BOOL))
    }
}

impl Parser {
    /// Whether an unknown name is read as opaque, rather than refused.
    pub(super) fn tolerates_function(&self, name: &str, has_arguments: bool) -> bool {
        match self.tolerance {
            Tolerance::Nothing => false,
            Tolerance::KnownTheories => foreign_names::is_function(name),
            // A bare name is most likely a constant that lacks its declaration.
            Tolerance::AnyExtension => {
                has_arguments
                    || name.contains('.')
                    || self.scope.has_doubt(Doubt::NotUnderstood)
                    || (self.scope.was_cleared && self.names.has_given(name))
                    || foreign_names::is_function(name)
            }
        }
    }

    pub(super) fn tolerates_sort(&self, name: &str) -> bool {
        match self.tolerance {
            Tolerance::Nothing => false,
            Tolerance::KnownTheories => foreign_names::is_sort(name),
            Tolerance::AnyExtension => true,
        }
    }

    /// Reads a command of another theory, if it is one that is tolerated.
    pub(super) fn foreign_command(
        &mut self,
        terms: &mut Terms,
        sexp: Sexp,
    ) -> Result<Option<Command>, Error> {
        if self.tolerance == Tolerance::Nothing {
            return Ok(None);
        }
        let items = sexp.items();
        match (sexp.head().unwrap_or(""), &items[1..]) {
            ("declare-codatatype" | "declare-codatatypes", &[first, second]) => {
                self.add_foreign_datatypes(&Written::all(first, second)?, false)?
            }
            ("check-sat-using", [_, ..]) => return self.check_sat(terms, &[]).map(Some),
            (head, _) if foreign_names::is_idle_command(head) => {}
            (head, _) if built_in::is_command(head) || only_prints(head) || head.starts_with("check-sat") => {
                return Ok(None);
            }
            _ if self.tolerance == Tolerance::AnyExtension => self.scope.add_doubt(Doubt::NotUnderstood),
            _ => return Ok(None),
        }
        self.foreign.sort(terms);
        Ok(Some(Command::Define))
    }

    /// Makes every later use of `name` foreign, whatever it meant before.
    pub(super) fn add_foreign_function(&mut self, name: &str) {
        // With a further meaning of the name, terms that are spelled as before may mean something else.
        if self.scope.function(name).is_some() || self.is_member(name) || foreign_names::is_function(name) {
            self.foreign.operators.clear();
        }
        self.names.note_declaration(name);
        self.scope.add_function(name, Function::Foreign);
    }

    /// Whether `name` with these sorts is a further meaning of a name in scope. Solvers choose among them
    /// by the sorts of the arguments, which are not all known here.
    pub(super) fn overloads(&self, terms: &Terms, name: &str, parameters: &[Sort], result: Sort) -> bool {
        let earlier: Vec<Sort> = match self.scope.function(name) {
            _ if self.tolerance < Tolerance::AnyExtension => return false,
            None => return false,
            Some(Function::Foreign) => return true,
            Some(&(Function::Declared(symbol) | Function::Defined(symbol))) => {
                terms.signature(symbol).collect()
            }
            Some(&(Function::Constant(term) | Function::Named(term))) => vec![terms.sort(term)],
        };
        earlier != [parameters, &[result]].concat() || earlier.iter().any(|&sort| self.foreign.is_sort(sort))
    }

    pub(super) fn add_overload(&mut self, terms: &mut Terms, name: &str) -> Command {
        self.foreign.sort(terms);
        self.add_foreign_function(name);
        Command::Define
    }

    /// `are_named` says that the sorts are in scope already.
    pub(super) fn add_foreign_datatypes(
        &mut self,
        datatypes: &[Written],
        are_named: bool,
    ) -> Result<(), Error> {
        self.foreign.hides_instances = true;
        for datatype in datatypes {
            let name = if are_named { symbol(datatype.name)? } else { self.new_sort_name(datatype.name)? };
            self.scope.add_sort(name, SortDefinition::Foreign);
            datatype.constructors.iter().try_for_each(|&constructor| self.add_constructor(constructor))?;
        }
        Ok(())
    }

    fn add_constructor(&mut self, constructor: Sexp) -> Result<(), Error> {
        let items = constructor.items();
        let name = symbol(items.first().copied().unwrap_or(constructor))?;
        let mut names = vec![name.to_owned(), format!("is-{name}")];
        for field in items.iter().skip(1) {
            names.push(symbol(field.items().first().copied().unwrap_or(*field))?.to_owned());
        }
        names.iter().for_each(|name| self.add_foreign_function(name));
        Ok(())
    }

    /// A foreign term for a form that binds names in a way of its own. It is a function of the local names
    /// that it mentions, which `local` looks up.
    pub(super) fn foreign_form(
        &mut self,
        terms: &mut Terms,
        form: Sexp,
        local: impl Fn(&str) -> Option<Term>,
    ) -> Term {
        let mut spelling = form.text().to_owned();
        let mut args = Vec::new();
        let mut seen = FxHashSet::default();
        for name in form.descendants().filter_map(Sexp::symbol) {
            if let Some(term) = local(name).filter(|_| seen.insert(name)) {
                spelling.extend(["|", name]);
                args.push(term);
            }
        }
        let term = self.foreign.apply(terms, &spelling, &args);
        for annotated in form.descendants().filter(|part| part.head() == Some("!")) {
            for pair in annotated.items().windows(2).filter(|pair| pair[0].text() == ":named") {
                pair[1].symbol().into_iter().for_each(|name| self.add_foreign_function(name));
            }
        }
        term
    }
}
