//! Prints terms and scripts in a size linear in the number of distinct terms.
//!
//! A term that several commands share becomes a `define-fun`, and one shared within a command a
//! `let`. Symbols and sorts are declared before their first use, under names made unique.
//!
//! A term that is printed alone is for pasting into a script that declares its names. Those stay as they are, and
//! only its own variables give way.

mod expression;
mod naming;

use rustc_hash::{FxHashMap, FxHashSet};

use naming::Entity;
pub(crate) use naming::Naming;

use crate::{Command, Op, Sort, Symbol, Term, Terms, Value, quote_string, quote_symbol};

const GLOBAL: &str = ":global-declarations";

/// Z3 takes these for its own words even between bars, and reads `(|!| 1)` as 1.
const SYNTAX: [&str; 7] = ["!", "_", "as", "let", "forall", "exists", "lambda"];

impl Terms {
    /// A term in SMT-LIB, with a `let` for what it repeats.
    pub fn term_text(&self, term: Term) -> String {
        self.function_text(&[], term).1
    }

    /// A value of `sort` in SMT-LIB. One that would be long for repeating its parts gets a `let` for each.
    pub fn value_text(&self, sort: Sort, value: &Value) -> String {
        if !value.is_repetitive() {
            return self.value_in_full(sort, value);
        }
        let mut terms = self.clone();
        let term = terms.literal(sort, value);
        terms.term_text(term)
    }

    /// The names of `variables`, and the text of a `body` over them.
    pub(crate) fn function_text(&self, variables: &[Term], body: Term) -> (Vec<String>, String) {
        let mut printer = Printer::with_names(self, Naming::around(self, body));
        let names = variables.iter().map(|&variable| printer.variable(variable)).collect();
        (names, printer.expression(body))
    }
}

/// Writes a script, command by command.
pub struct Printer<'a> {
    terms: &'a Terms,
    out: String,
    names: Naming,
    /// Terms that get a `define-fun`.
    shared: FxHashSet<Term>,
    in_scope: FxHashSet<Entity>,
    /// What is in scope and not global, in order.
    trail: Vec<Entity>,
    levels: Vec<usize>,
    global: bool,
}

impl<'a> Printer<'a> {
    fn with_names(terms: &'a Terms, names: Naming) -> Self {
        Self {
            terms,
            out: String::new(),
            names,
            shared: FxHashSet::default(),
            in_scope: FxHashSet::default(),
            trail: Vec::new(),
            levels: Vec::new(),
            global: false,
        }
    }

    /// A printer for commands that hold `roots`, listed as often as they will be printed.
    pub fn new(terms: &'a Terms, roots: &[Term]) -> Self {
        let mut printer = Self::for_roots(terms, roots, Naming::default());
        // A certificate is checked by the names of its sorts, so made-up names give way to those too.
        for sort in terms.sorts_in(roots).into_iter().filter(|&sort| terms.sort_name(sort).is_some()) {
            printer.name(Entity::Sort(sort));
        }
        printer
    }

    fn for_roots(terms: &'a Terms, roots: &[Term], names: Naming) -> Self {
        let mut printer = Self::with_names(terms, names);
        // A term that two commands or definitions reach is defined, and then owns the terms below it.
        let mut owners: FxHashMap<Term, usize> = FxHashMap::default();
        let mut pending = roots.iter().copied().enumerate().map(|(n, root)| (root, n)).collect::<Vec<_>>();
        for term in terms.subterms(roots).into_iter().rev() {
            for (reached, owner) in pending.drain(..) {
                if *owners.entry(reached).or_insert(owner) != owner && printer.is_large(reached) {
                    printer.shared.insert(reached);
                }
            }
            if !terms.free(term).is_empty() {
                printer.shared.remove(&term);
            }
            let owner =
                if printer.shared.contains(&term) { roots.len() + term.index() } else { owners[&term] };
            pending.extend(terms.args(term).iter().map(|&arg| (arg, owner)));
        }
        // The input's own names come first, so that made-up ones give way to them.
        for symbol in terms.symbols_in(roots) {
            printer.name(Entity::Symbol(symbol));
        }
        printer
    }

    /// A whole script.
    pub fn script(terms: &'a Terms, commands: &[Command]) -> String {
        let roots: Vec<Term> = commands.iter().flat_map(Command::terms).copied().collect();
        let mut names = Naming::default();
        for word in SYNTAX {
            names.reserve(word);
        }
        for command in commands {
            if let Command::Assert(_, Some(name)) = command {
                names.reserve(name);
            }
        }
        let mut printer = Self::for_roots(terms, &roots, names);
        commands.iter().for_each(|command| printer.command(command));
        printer.finish()
    }

    pub fn finish(self) -> String {
        self.out
    }

    /// Appends a line as it is.
    pub fn line(&mut self, line: &str) {
        self.out.push_str(line);
        self.out.push('\n');
    }

    /// Has `term` printed as a name, unless it is open or a leaf.
    pub fn abbreviate(&mut self, term: Term) {
        if self.terms.free(term).is_empty() && !self.terms.args(term).is_empty() {
            self.shared.insert(term);
        }
    }

    /// Appends the declarations and definitions that `term` needs, and returns its text.
    pub fn prepare(&mut self, term: Term) -> String {
        let terms = self.terms;
        for inner in terms.reachable(&[term], |inner| !self.in_scope.contains(&Entity::Term(inner))) {
            self.declare_sorts(terms.sort(inner));
            if let Op::Apply(symbol) = terms.op(inner) {
                self.declare(symbol);
            }
            if self.shared.contains(&inner) {
                let (sort, body) = (self.sort(terms.sort(inner)), self.expression(inner));
                let name = self.introduce(Entity::Term(inner));
                self.line(&format!("(define-fun {name} () {sort} {body})"));
            }
        }
        self.expression(term)
    }

    pub fn command(&mut self, command: &Command) {
        let texts: Vec<String> = command.terms().iter().map(|&term| self.prepare(term)).collect();
        let terms = texts.join(" ");
        let line = match command {
            Command::Define => return,
            Command::Declare(symbol) => return self.declare(*symbol),
            Command::SetLogic(logic) => format!("(set-logic {})", quote_symbol(logic)),
            // SMT-LIB forbids the option this late, and a global name could outlive a local one that it rests on.
            Command::SetOption(key, value) if key == GLOBAL && value == "true" && !self.trail.is_empty() => {
                return;
            }
            Command::SetOption(key, value) => format!("(set-option {key} {value})"),
            Command::SetInfo(key, value) => format!("(set-info {key} {value})"),
            Command::Assert(_, None) => format!("(assert {terms})"),
            Command::Assert(_, Some(name)) => format!("(assert (! {terms} :named {}))", quote_symbol(name)),
            Command::Push(count) => format!("(push {count})"),
            Command::Pop(count) => format!("(pop {count})"),
            Command::CheckSat(assumptions) if assumptions.is_empty() => "(check-sat)".into(),
            Command::CheckSat(_) => format!("(check-sat-assuming ({terms}))"),
            Command::GetValue(_) => format!("(get-value ({terms}))"),
            Command::GetModel => "(get-model)".into(),
            Command::GetUnsatCore => "(get-unsat-core)".into(),
            Command::GetUnsatAssumptions => "(get-unsat-assumptions)".into(),
            Command::GetAssertions => "(get-assertions)".into(),
            Command::GetAssignment => "(get-assignment)".into(),
            Command::GetInfo(key) => format!("(get-info {key})"),
            Command::GetOption(key) => format!("(get-option {key})"),
            Command::Echo(text) => format!("(echo {})", quote_string(text)),
            Command::Reset => "(reset)".into(),
            Command::ResetAssertions => "(reset-assertions)".into(),
            Command::Exit => "(exit)".into(),
        };
        self.line(&line);
        self.follow_scope(command);
    }

    fn follow_scope(&mut self, command: &Command) {
        let kept = match command {
            Command::SetOption(key, value) if key == GLOBAL => {
                self.global = value == "true";
                return;
            }
            Command::Push(count) => {
                self.levels.resize(self.levels.len() + count, self.trail.len());
                return;
            }
            Command::Pop(count) => self.levels.drain(self.levels.len().saturating_sub(*count)..).min(),
            Command::Reset | Command::ResetAssertions => {
                if *command == Command::Reset {
                    self.global = false;
                    self.in_scope.clear();
                }
                self.levels.clear();
                Some(0)
            }
            _ => None,
        };
        if let Some(kept) = kept {
            self.forget(kept);
        }
    }

    fn forget(&mut self, kept: usize) {
        for entity in self.trail.drain(kept.min(self.trail.len())..) {
            self.in_scope.remove(&entity);
        }
    }

    fn declare_sorts(&mut self, sort: Sort) {
        /// An array sort with more parts than this gets a name.
        const MOST_PARTS: u32 = 64;
        if self.in_scope.contains(&Entity::Sort(sort)) {
            return;
        }
        if let Some((index, element)) = self.terms.array_parts(sort) {
            self.declare_sorts(index);
            self.declare_sorts(element);
            if self.terms.sort_size(sort) > MOST_PARTS {
                let (index, element) = (self.sort(index), self.sort(element));
                let name = self.introduce(Entity::Sort(sort));
                self.line(&format!("(define-sort {name} () (Array {index} {element}))"));
            }
        } else if let Some(element) = self.terms.sequence_element(sort) {
            self.declare_sorts(element);
        } else if self.terms.sort_name(sort).is_some() {
            let name = self.introduce(Entity::Sort(sort));
            self.line(&format!("(declare-sort {name} 0)"));
        } else if self.terms.is_datatype(sort) {
            self.declare_datatypes(sort);
        }
    }

    /// Declares a datatype with those that it is recursive with. An instance of a datatype with parameters
    /// is declared as one without.
    fn declare_datatypes(&mut self, sort: Sort) {
        let terms = self.terms;
        terms.parts_outside_family(sort).into_iter().for_each(|part| self.declare_sorts(part));
        let family = terms.family(sort);
        let names: Vec<String> =
            family.iter().map(|&member| format!("({} 0)", self.introduce(Entity::Sort(member)))).collect();
        let mut bodies = Vec::new();
        for member in family {
            let mut constructors = Vec::new();
            for &constructor in terms.constructors(member) {
                let mut words = vec![self.name(Entity::Constructor(constructor)).to_owned()];
                for (&sort, field) in terms.fields(constructor).iter().zip(0..) {
                    let sort = self.sort(sort);
                    words.push(format!("({} {sort})", self.name(Entity::Selector(constructor, field))));
                }
                constructors.push(format!("({})", words.join(" ")));
            }
            bodies.push(format!("({})", constructors.join(" ")));
        }
        self.line(&format!("(declare-datatypes ({}) ({}))", names.join(" "), bodies.join(" ")));
    }

    fn declare(&mut self, symbol: Symbol) {
        if self.in_scope.contains(&Entity::Symbol(symbol)) {
            return;
        }
        let (parameters, result) = (self.terms.parameters(symbol), self.terms.result(symbol));
        parameters.iter().chain([&result]).for_each(|&sort| self.declare_sorts(sort));
        let (name, result) = (self.introduce(Entity::Symbol(symbol)), self.sort(result));
        let parameters: Vec<String> = parameters.iter().map(|&sort| self.sort(sort)).collect();
        if parameters.is_empty() {
            self.line(&format!("(declare-const {name} {result})"));
        } else {
            self.line(&format!("(declare-fun {name} ({}) {result})", parameters.join(" ")));
        }
    }

    /// Brings into scope what a command declares or defines, and returns its name.
    fn introduce(&mut self, entity: Entity) -> String {
        if self.global {
            self.in_scope.insert(entity);
        } else {
            self.bind(entity);
        }
        self.name(entity).to_owned()
    }

    /// Brings something into scope until its level, `let` or binder ends.
    fn bind(&mut self, entity: Entity) {
        self.in_scope.insert(entity);
        self.trail.push(entity);
    }

    fn name(&mut self, entity: Entity) -> &str {
        self.names.give(self.terms, entity)
    }

    fn sort(&self, sort: Sort) -> String {
        self.terms.sort_text_with(sort, &|part| self.names.get(Entity::Sort(part)).map(str::to_owned))
    }
}
