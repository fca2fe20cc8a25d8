//! The text of one term, down to the terms that have names.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::{Entity, Printer};
use crate::term::as_map;
use crate::{Constructor, Op, Term, Value, quote_symbol};

impl Printer<'_> {
    /// Whether a name for the term could be shorter than the term.
    pub(super) fn is_large(&self, term: Term) -> bool {
        const LONG_LITERAL: u64 = 20;
        if let Some(value) = self.terms.value(term) {
            return value.weight() > LONG_LITERAL;
        }
        let args = self.terms.args(term);
        let is_leaf = |&arg: &Term| self.terms.args(arg).is_empty();
        matches!(self.terms.op(term), Op::ConstArray(_)) || args.len() > 3 || !args.iter().all(is_leaf)
    }

    /// The text of `root`, with a `let` for each large term that it repeats.
    pub(super) fn expression(&mut self, root: Term) -> String {
        let terms = self.terms;
        let inner = terms.reachable(&[root], |term| !self.in_scope.contains(&Entity::Term(term)));
        let mut uses: FxHashMap<Term, u32> = FxHashMap::default();
        for &arg in inner.iter().flat_map(|&term| terms.args(term)) {
            *uses.entry(arg).or_default() += 1;
        }
        let (mark, mut text) = (self.trail.len(), String::new());
        for &term in &inner {
            let in_scope = |variable: &Term| self.in_scope.contains(&Entity::Term(*variable));
            if uses.get(&term) > Some(&1)
                && self.is_large(term)
                && !self.is_list_of_indices(term)
                && terms.free(term).iter().all(in_scope)
            {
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
            if self.is_list_of_indices(term) {
                stack.extend(terms.args(term).iter().rev().copied().map(Some));
                continue;
            }
            if term != root {
                text.push(' ');
            }
            if let (Some(symbol), []) = (terms.symbol(term), terms.args(term)) {
                text += self.name(Entity::Symbol(symbol));
            } else if self.in_scope.contains(&Entity::Term(term)) {
                text += self.name(Entity::Term(term));
            } else if matches!(terms.value(term), Some(Value::Sequence(elements)) if elements.fields().is_empty())
            {
                text += &format!("(as seq.empty {})", self.sort(terms.sort(term)));
            } else if let Some(value) = terms.value(term) {
                text += &terms.value_in_full(terms.sort(term), value);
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

    /// Brings a variable into scope, and returns its name.
    pub(super) fn variable(&mut self, variable: Term) -> String {
        self.bind(Entity::Term(variable));
        self.tree(variable)
    }

    fn binder(&mut self, op: Op, variables: &[Term], body: Term) -> String {
        let mark = self.trail.len();
        let mut list = Vec::new();
        for &variable in variables {
            list.push(format!("({} {})", self.variable(variable), self.sort(self.terms.sort(variable))));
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

    /// Whether `term` gathers the indices of an array that is written with several.
    fn is_list_of_indices(&self, term: Term) -> bool {
        matches!(self.terms.op(term), Op::Construct(own) if self.terms.index_tuple(self.terms.sort(term)).is_some() && !self.declares(own))
    }

    fn declares(&self, constructor: Constructor) -> bool {
        self.names.get(Entity::Sort(self.terms.constructed_sort(constructor))).is_some()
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
            _ => op.text(),
        }
    }
}
