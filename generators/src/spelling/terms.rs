//! Spells terms, with the definitions, `let`s and `match`es that they could have been written with.
//!
//! Only binders make this recurse, and the store limits how deep they nest.

use caext_smtlib::{Constructor, Op, Term, Terms, post_order};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Entity, Kind, Name, Speller, Spellings};

const ATTRIBUTES: [&str; 3] = [":note 1", ":note (a (b) :c 1)", ":note \"|\" :other |;|"];

/// What is left to write of a term.
#[derive(Clone, Copy)]
enum Step {
    Term(Term),
    /// A term as its operator applied to its arguments.
    Application(Term),
    Text(&'static str),
    Attribute(&'static str),
    /// Opens a case of a `match` on a term. Without a constructor it takes all that is left.
    Case(Term, Option<Constructor>),
    /// Closes a case, and keeps this many names in scope.
    EndCase(usize),
}

/// The terms under `roots` that solvers want as values, and do not take through a definition.
pub(super) fn rigid(terms: &Terms, roots: &[Term]) -> FxHashSet<Term> {
    let mut ground = FxHashSet::default();
    let mut values = Vec::new();
    for term in terms.subterms(roots) {
        let (op, args) = (terms.op(term), terms.args(term));
        if matches!(op, Op::ConstArray(_) | Op::Mul | Op::Div | Op::IntDiv | Op::Mod | Op::RealToFloat(..)) {
            values.extend(args.iter().filter(|&arg| ground.contains(arg)));
        }
        if terms.symbol(term).is_none() && args.iter().all(|arg| ground.contains(arg)) {
            ground.insert(term);
        }
    }
    terms.subterms(&values).into_iter().collect()
}

impl Speller<'_, '_> {
    /// The terms that `root` is written with and that have no name, parts first.
    fn unnamed(&self, root: Term) -> Vec<Term> {
        self.terms.reachable(&[root], |term| !self.names.contains_key(&Entity::Term(term)))
    }

    /// Declares the sorts and symbols that `root` needs.
    pub(super) fn declare_all(&mut self, root: Term) {
        for term in self.unnamed(root) {
            self.declare_sort(self.terms.sort(term));
            if let Op::Apply(symbol) = self.terms.op(term) {
                self.declare(symbol);
            }
        }
    }

    /// Declares what `root` needs, and defines some of its parts.
    pub(super) fn prepare(&mut self, root: Term) {
        let terms = self.terms;
        self.declare_all(root);
        for term in self.unnamed(root) {
            let is_repeated = !self.seen.insert(term) && self.is_deep(term) && terms.free(term).is_empty();
            if self.rigid.contains(&term) || self.is_call(term) || matches!(terms.op(term), Op::Bound(_)) {
                continue;
            }
            // Otherwise each command would write out again all that it shares with the others.
            if is_repeated && !self.dice.one_in(2) {
                self.define(term, &[]);
            } else if self.dice.one_in(10) {
                let mut parameters = terms.free(term).to_vec();
                for &arg in terms.args(term).iter().filter(|_| !terms.op(term).is_binder()) {
                    if !parameters.contains(&arg) && !self.rigid.contains(&arg) && !self.dice.one_in(3) {
                        parameters.push(arg);
                    }
                }
                self.dice.shuffle(&mut parameters);
                self.define(term, &parameters);
            }
        }
    }

    /// Defines `term` as a function of `parameters`, which must include its free variables.
    pub(super) fn define(&mut self, term: Term, parameters: &[Term]) -> Name {
        let name = self.introduce(Entity::Unused, Kind::Function);
        let mark = self.trail.len();
        self.draft.write("(define-fun").name(name);
        self.variables(parameters);
        if !self.spellings.contains(Spellings::NAMESAKES) {
            self.draft.keep_visible(name);
        }
        self.sort(self.terms.sort(term));
        self.expression(term);
        self.unbind(mark);
        self.draft.write(")");
        if parameters.is_empty() {
            self.bind(Entity::Term(term), name);
        } else {
            self.arguments.insert(term, parameters.to_vec());
            self.bind(Entity::Definition(term), name);
        }
        name
    }

    /// Writes a list of sorted variables, which then stand for these terms.
    fn variables(&mut self, terms: &[Term]) {
        self.binding_list(terms, |this, term| this.sort(this.terms.sort(term)));
    }

    /// Writes a new name for each term, with what `beside` writes. The names come into scope together.
    fn binding_list(&mut self, terms: &[Term], beside: fn(&mut Self, Term)) {
        let mut bindings = Vec::new();
        self.draft.write("(");
        for &term in terms {
            let name = self.draft.new_name(self.dice, Kind::Variable);
            self.draft.write("(").name(name);
            beside(self, term);
            self.draft.write(")");
            bindings.push((term, name));
        }
        self.draft.write(")");
        for (term, name) in bindings {
            self.bind(Entity::Term(term), name);
        }
    }

    pub(super) fn name_of(&self, term: Term) -> Option<Name> {
        let own = match (self.terms.op(term), self.terms.args(term)) {
            (Op::Apply(symbol), []) => Entity::Symbol(symbol),
            (Op::Field(constructor, field), &[subject]) => Entity::Field(constructor, field, subject),
            _ => Entity::Term(term),
        };
        self.names.get(&Entity::Term(term)).or_else(|| self.names.get(&own)).copied()
    }

    fn is_call(&self, term: Term) -> bool {
        self.names.contains_key(&Entity::Definition(term))
    }

    fn is_written_out(&self, term: Term) -> bool {
        self.name_of(term).is_none() && !self.is_call(term)
    }

    /// Whether writing the term twice could more than double the text.
    fn is_deep(&self, term: Term) -> bool {
        self.terms.args(term).iter().any(|&arg| !self.terms.args(arg).is_empty())
    }

    /// Writes `root`, under `let`s for what it repeats and for some more.
    pub(super) fn expression(&mut self, root: Term) {
        let mut uses: FxHashMap<Term, usize> = FxHashMap::default();
        let inner = post_order([root], |term, parts| {
            if self.name_of(term).is_none() {
                parts.extend(if self.is_call(term) { &self.arguments[&term] } else { self.terms.args(term) });
                parts.iter().for_each(|&part| *uses.entry(part).or_default() += 1);
            }
            true
        });
        let mut lets: Vec<Vec<Term>> = Vec::new();
        for term in inner {
            let is_in_scope = self.terms.free(term).iter().all(|&variable| self.name_of(variable).is_some());
            let is_repeated =
                uses.get(&term) > Some(&1) && self.is_deep(term) && self.name_of(term).is_none();
            if is_in_scope && (is_repeated || (!self.rigid.contains(&term) && self.dice.one_in(8))) {
                match lets.last_mut() {
                    Some(parallel) if parallel.len() < 4 && self.chooses(Spellings::PARALLEL_LETS, 2) => {
                        parallel.push(term)
                    }
                    _ => lets.push(vec![term]),
                }
            }
        }
        let mark = self.trail.len();
        for parallel in &lets {
            self.draft.write("(let");
            self.binding_list(parallel, Self::tree);
        }
        self.tree(root);
        self.unbind(mark);
        self.draft.write(&")".repeat(lets.len()));
    }

    fn tree(&mut self, root: Term) {
        let mut pending = vec![Step::Term(root)];
        while let Some(step) = pending.pop() {
            let mut next = Vec::new();
            match step {
                Step::Term(term) => self.term(term, &mut next),
                Step::Application(term) => self.application(term, &mut next),
                Step::Text(text) => _ = self.draft.write(text),
                Step::Attribute(text) => self.draft.verbatim(text),
                Step::Case(subject, constructor) => self.pattern(subject, constructor),
                Step::EndCase(kept) => {
                    self.unbind(kept);
                    self.draft.write(")");
                }
            }
            pending.extend(next.into_iter().rev());
        }
    }

    /// Writes the start of `term`, and lists the rest in `next`.
    fn term(&mut self, term: Term, next: &mut Vec<Step>) {
        let terms = self.terms;
        if let Some(name) = self.name_of(term) {
            self.ascribable(name, term, false);
        } else if self.is_call(term) {
            self.draft.write("(").name(self.names[&Entity::Definition(term)]);
            next.extend(self.arguments[&term].iter().map(|&arg| Step::Term(arg)));
            next.push(Step::Text(")"));
        } else if let Some(value) = terms.value(term) {
            self.literal(term, value);
        } else if let Some((variables, body)) = terms.binder(term) {
            let mark = self.trail.len();
            self.draft.write("(").write(terms.op(term).name());
            self.variables(variables);
            self.expression(body);
            self.unbind(mark);
            self.draft.write(")");
        } else if self.rigid.contains(&term) {
            next.push(Step::Application(term));
        } else if let Some((subject, constructor, [then, otherwise])) = self.as_cases(term)
            && self.dice.one_in(2)
        {
            let end = Step::EndCase(self.trail.len());
            self.draft.write("(match");
            next.extend([
                Step::Term(subject),
                Step::Text("("),
                Step::Case(subject, Some(constructor)),
                then,
                end,
            ]);
            next.extend([Step::Case(subject, None), otherwise, end, Step::Text("))")]);
        } else if self.chooses(Spellings::ATTRIBUTES, 40) {
            self.draft.write("(!");
            next.extend([
                Step::Application(term),
                Step::Attribute(self.dice.pick(&ATTRIBUTES)),
                Step::Text(")"),
            ]);
        } else {
            next.push(Step::Application(term));
        }
    }

    /// A subject and a constructor by which `term` can be a `match`, and what it is with that one and without.
    fn as_cases(&self, term: Term) -> Option<(Term, Constructor, [Step; 2])> {
        let terms = self.terms;
        match (terms.op(term), terms.args(term)) {
            (Op::Test(constructor), &[subject]) => {
                Some((subject, constructor, ["true", "false"].map(Step::Text)))
            }
            (Op::Field(constructor, _), &[subject]) => {
                Some((subject, constructor, [Step::Term(term), Step::Application(term)]))
            }
            (Op::Ite, &[test, then, otherwise]) if self.is_written_out(test) => match terms.op(test) {
                Op::Test(constructor) => {
                    Some((terms.args(test)[0], constructor, [then, otherwise].map(Step::Term)))
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn pattern(&mut self, subject: Term, constructor: Option<Constructor>) {
        let parts: Vec<Entity> = match constructor {
            Some(own) => {
                (0..self.terms.fields(own).len() as u32).map(|at| Entity::Field(own, at, subject)).collect()
            }
            None => vec![Entity::Term(subject)],
        };
        let is_list = constructor.is_some() && !parts.is_empty();
        self.draft.write(if is_list { "((" } else { "(" });
        let names = Vec::from_iter(parts.into_iter().map(|part| self.introduce(part, Kind::PatternVariable)));
        if let Some(own) = constructor {
            self.draft.name_in_pattern(self.names[&Entity::Constructor(own)]);
        }
        for name in names {
            self.draft.name_in_pattern(name);
        }
        self.draft.write(if is_list { ")" } else { "" });
    }

    fn application(&mut self, term: Term, next: &mut Vec<Step>) {
        let (op, args) = (self.terms.op(term), self.operands(term));
        if !args.is_empty() {
            self.draft.write("(");
            next.extend(args.into_iter().map(Step::Term));
            next.push(Step::Text(")"));
        }
        match op {
            Op::Apply(symbol) => self.ascribable(self.names[&Entity::Symbol(symbol)], term, false),
            Op::Construct(own) => {
                let needs_sort = self.has_parameters(self.terms.sort(term));
                self.ascribable(self.names[&Entity::Constructor(own)], term, needs_sort);
            }
            Op::Field(own, field) => self.write_name(Entity::Selector(own, field)),
            Op::Test(own) => {
                self.draft.write("(_ is").name(self.names[&Entity::Constructor(own)]).write(")");
            }
            Op::ConstArray(sort) => {
                self.draft.write("(as const");
                self.sort(sort);
                self.draft.write(")");
            }
            _ => self.draft.operator(&op.text()),
        }
    }

    /// The arguments of `term`, perhaps with those of the one that its operator associates with.
    fn operands(&mut self, term: Term) -> Vec<Term> {
        let (op, mut args) = (self.terms.op(term), self.terms.args(term).to_vec());
        let nested = match op {
            Op::Xor | Op::Sub | Op::BvAnd | Op::BvOr | Op::BvAdd | Op::BvMul => 0,
            Op::Implies => 1,
            _ => return args,
        };
        if self.terms.op(args[nested]) == op && self.is_written_out(args[nested]) && self.dice.one_in(2) {
            args.splice(nested..=nested, self.terms.args(args[nested]).iter().copied());
        }
        args
    }

    /// Writes the name at the head of `term`, with the term's sort if it `needs_sort` and sometimes if not.
    fn ascribable(&mut self, name: Name, term: Term, needs_sort: bool) {
        if needs_sort || self.chooses(Spellings::ASCRIPTIONS, 12) {
            self.draft.write("(as").name(name);
            self.sort(self.terms.sort(term));
            self.draft.write(")");
        } else {
            self.draft.name(name);
        }
    }
}
