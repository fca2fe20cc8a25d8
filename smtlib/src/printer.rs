//! Prints terms and scripts in a size linear in the number of distinct terms.
//!
//! A term that several commands share becomes a `define-fun`, and one shared within a command a
//! `let`. Symbols and sorts are declared before their first use, under names made unique.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::parser::is_built_in;
use crate::term::as_map;
use crate::{Command, Constructor, Op, Sort, Symbol, Term, Terms, quote_string, quote_symbol};

const GLOBAL: &str = ":global-declarations";

impl Terms {
    /// A term in SMT-LIB, with a `let` for what it repeats.
    pub fn term_text(&self, term: Term) -> String {
        Printer::term(self, term)
    }
}

/// Something that a script has to introduce before it uses it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Entity {
    Sort(Sort),
    Symbol(Symbol),
    Constructor(Constructor),
    Selector(Constructor, u32),
    Term(Term),
}

/// Writes a script, command by command.
pub struct Printer<'a> {
    terms: &'a Terms,
    out: String,
    names: FxHashMap<Entity, String>,
    /// The names in use, each with the last suffix tried for it.
    taken: FxHashMap<String, usize>,
    /// Terms that get a `define-fun`.
    shared: FxHashSet<Term>,
    in_scope: FxHashSet<Entity>,
    /// What is in scope and not global, in order.
    trail: Vec<Entity>,
    levels: Vec<usize>,
    global: bool,
}

impl<'a> Printer<'a> {
    /// A printer for commands that hold `roots`, listed as often as they will be printed.
    pub fn new(terms: &'a Terms, roots: &[Term]) -> Self {
        let mut printer = Self {
            terms,
            out: String::new(),
            names: FxHashMap::default(),
            taken: FxHashMap::default(),
            shared: FxHashSet::default(),
            in_scope: FxHashSet::default(),
            trail: Vec::new(),
            levels: Vec::new(),
            global: false,
        };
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
        let mut printer = Self::new(terms, &roots);
        for command in commands {
            if let Command::Assert(_, Some(name)) = command {
                printer.taken.entry(name.clone()).or_default();
            }
        }
        commands.iter().for_each(|command| printer.command(command));
        printer.finish()
    }

    /// One term, without declarations.
    fn term(terms: &'a Terms, term: Term) -> String {
        Self::new(terms, &[term]).expression(term)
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
        if let Some((index, element)) = self.terms.array_parts(sort) {
            self.declare_sorts(index);
            self.declare_sorts(element);
        } else if self.terms.sort_name(sort).is_some() && !self.in_scope.contains(&Entity::Sort(sort)) {
            let name = self.introduce(Entity::Sort(sort));
            self.line(&format!("(declare-sort {name} 0)"));
        } else if self.terms.is_datatype(sort) && !self.in_scope.contains(&Entity::Sort(sort)) {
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
        let Self { names, taken, terms, .. } = self;
        names.entry(entity).or_insert_with(|| {
            let wish = match entity {
                Entity::Sort(sort) => match terms.template_of(sort) {
                    Some((template, _)) => terms.template_name(template),
                    None => terms.sort_name(sort).unwrap_or("S"),
                },
                Entity::Constructor(constructor) => &terms.variant(constructor).name,
                Entity::Selector(constructor, field) => &terms.variant(constructor).fields[field as usize].0,
                Entity::Symbol(symbol) => terms.name(symbol),
                Entity::Term(_) => "t",
            };
            let wish = wish.replace(['|', '\\'], "!");
            let mut name = wish.clone();
            while taken.contains_key(&name)
                || is_built_in(&name)
                || (name == "t" && matches!(entity, Entity::Term(_)))
            {
                let suffix = taken.entry(wish.clone()).or_default();
                *suffix += 1;
                name = format!("{wish}_{suffix}");
            }
            let quoted = quote_symbol(&name).into_owned();
            taken.insert(name, 0);
            quoted
        })
    }

    fn sort(&self, sort: Sort) -> String {
        self.terms.sort_text_with(sort, &|part| self.names.get(&Entity::Sort(part)).cloned())
    }

    /// Whether a name for the term could be shorter than the term.
    fn is_large(&self, term: Term) -> bool {
        let args = self.terms.args(term);
        let is_leaf = |&arg: &Term| self.terms.args(arg).is_empty();
        matches!(self.terms.op(term), Op::ConstArray(_)) || args.len() > 3 || !args.iter().all(is_leaf)
    }

    /// The text of `root`, with a `let` for each large term that it repeats.
    fn expression(&mut self, root: Term) -> String {
        let terms = self.terms;
        let inner = terms.reachable(&[root], |term| !self.in_scope.contains(&Entity::Term(term)));
        let mut uses: FxHashMap<Term, u32> = FxHashMap::default();
        for &arg in inner.iter().flat_map(|&term| terms.args(term)) {
            *uses.entry(arg).or_default() += 1;
        }
        let (mark, mut text) = (self.trail.len(), String::new());
        for &term in &inner {
            let in_scope = |variable: &Term| self.in_scope.contains(&Entity::Term(*variable));
            if uses.get(&term) > Some(&1) && self.is_large(term) && terms.free(term).iter().all(in_scope) {
                let value = self.tree(term);
                self.bind(Entity::Term(term));
                let _ = write!(text, "(let (({} {value})) ", self.name(Entity::Term(term)));
            }
        }
        text += &self.tree(root);
        text += &")".repeat(self.trail.len() - mark);
        self.forget(mark);
        text
    }

    /// The text of `root`, down to the terms that have names.
    fn tree(&mut self, root: Term) -> String {
        let (terms, mut text) = (self.terms, String::new());
        // `None` closes an application.
        let mut stack = vec![Some(root)];
        while let Some(step) = stack.pop() {
            let Some(term) = step else {
                text.push(')');
                continue;
            };
            if term != root {
                text.push(' ');
            }
            if let (Some(symbol), []) = (terms.symbol(term), terms.args(term)) {
                text += self.name(Entity::Symbol(symbol));
            } else if self.in_scope.contains(&Entity::Term(term)) {
                text += self.name(Entity::Term(term));
            } else if let Some(value) = terms.value(term) {
                text += &terms.value_text(terms.sort(term), value);
            } else if let Some((application, arrays)) = as_map(terms, term) {
                text += &format!("((_ map {})", self.signature(application));
                stack.push(None);
                stack.extend(arrays.into_iter().rev().map(Some));
            } else if let Some((variables, body)) = terms.binder(term) {
                text += &self.binder(terms.op(term), variables, body);
            } else if terms.args(term).is_empty() {
                text += &self.operator(terms.op(term));
            } else {
                text.push('(');
                text += &self.operator(terms.op(term));
                stack.push(None);
                stack.extend(terms.args(term).iter().rev().copied().map(Some));
            }
        }
        text
    }

    fn binder(&mut self, op: Op, variables: &[Term], body: Term) -> String {
        let mark = self.trail.len();
        let mut list = Vec::new();
        for &variable in variables {
            self.bind(Entity::Term(variable));
            list.push(format!("({} {})", self.tree(variable), self.sort(self.terms.sort(variable))));
        }
        let body = self.expression(body);
        self.forget(mark);
        format!("({} ({}) {body})", op.name(), list.join(" "))
    }

    /// The operator of `application` with its sorts, as in `(f (Int Int) Bool)`.
    fn signature(&mut self, application: Term) -> String {
        let terms = self.terms;
        let sorts: Vec<String> =
            terms.args(application).iter().map(|&arg| self.sort(terms.sort(arg))).collect();
        let result = self.sort(terms.sort(application));
        format!("({} ({}) {result})", self.operator(terms.op(application)), sorts.join(" "))
    }

    fn declares(&self, constructor: Constructor) -> bool {
        self.names.contains_key(&Entity::Sort(self.terms.constructed_sort(constructor)))
    }

    fn operator(&mut self, op: Op) -> String {
        match op {
            Op::Apply(symbol) => self.name(Entity::Symbol(symbol)).to_owned(),
            Op::ConstArray(sort) => format!("(as const {})", self.sort(sort)),
            // A term that stands alone uses the names that its datatypes were declared with.
            Op::Construct(own) if !self.declares(own) => self.terms.constructor_text(own),
            Op::Field(own, field) if !self.declares(own) => {
                quote_symbol(&self.terms.variant(own).fields[field as usize].0).into()
            }
            Op::Test(own) if !self.declares(own) => {
                format!("(_ is {})", quote_symbol(&self.terms.variant(own).name))
            }
            Op::Construct(own) => self.name(Entity::Constructor(own)).to_owned(),
            Op::Field(own, field) => self.name(Entity::Selector(own, field)).to_owned(),
            Op::Test(own) => format!("(_ is {})", self.name(Entity::Constructor(own))),
            Op::Extract(a, b)
            | Op::ToFloat(a, b)
            | Op::FloatToFloat(a, b)
            | Op::RealToFloat(a, b)
            | Op::SbvToFloat(a, b)
            | Op::UbvToFloat(a, b) => format!("(_ {} {a} {b})", op.name()),
            Op::ZeroExtend(n)
            | Op::SignExtend(n)
            | Op::Repeat(n)
            | Op::RotateLeft(n)
            | Op::RotateRight(n)
            | Op::FpToUbv(n)
            | Op::FpToSbv(n)
            | Op::IntToBv(n) => {
                format!("(_ {} {n})", op.name())
            }
            _ => op.name().to_owned(),
        }
    }
}
