//! The names in scope, across `push` and `pop`.

use rustc_hash::FxHashMap;

use super::datatypes::Member;
use crate::{Sort, Symbol, Template, Term};

#[derive(Clone)]
pub(crate) enum Function {
    Declared(Symbol),
    /// A definition without parameters.
    Constant(Term),
    /// A definition with parameters, by the symbol that stands for its calls.
    Defined(Symbol),
    Named(Term),
    /// A function that is not understood, or an overloaded name.
    Foreign,
}

#[derive(Clone)]
pub(crate) enum SortDefinition {
    /// Placeholders for the parameters, and a sort over them.
    Alias(Vec<Sort>, Sort),
    /// A sort constructor with this many parameters.
    Constructor(Sort, usize),
    Datatype(Template),
    /// A datatype that is not understood.
    Foreign,
}

/// Why a command may assert something that cannot be checked.
#[derive(Clone, Copy)]
pub(crate) enum Doubt {
    NotUnderstood,
    /// A recursive definition asserts its equation, which may have no solution.
    Recursion,
}

enum Name {
    /// With the meaning that it hides, if it is overloaded.
    Function(String, Option<Function>),
    Member(String),
    Sort(String),
    Doubt(Doubt),
}

#[derive(Default)]
pub(crate) struct Scope {
    functions: FxHashMap<String, Function>,
    /// The constructors, selectors and testers of each name.
    members: FxHashMap<String, Vec<Member>>,
    sorts: FxHashMap<String, SortDefinition>,
    /// How many commands of each kind in force may assert something.
    doubts: [usize; 2],
    trail: Vec<Name>,
    levels: Vec<usize>,
    /// Whether new names outlive their level.
    pub(crate) global: bool,
    /// Whether `reset-assertions` has dropped names, which Z3 would keep.
    pub(crate) was_cleared: bool,
    /// Whether the logic has reals and no integers, so that a numeral is a real.
    pub(crate) has_real_numerals: bool,
}

impl Scope {
    pub(crate) fn function(&self, name: &str) -> Option<&Function> {
        self.functions.get(name)
    }

    pub(crate) fn sort(&self, name: &str) -> Option<&SortDefinition> {
        self.sorts.get(name)
    }

    pub(crate) fn add_function(&mut self, name: &str, function: Function) {
        let hidden = self.functions.insert(name.to_owned(), function);
        if !self.global {
            self.trail.push(Name::Function(name.to_owned(), hidden));
        }
    }

    pub(super) fn members(&self, name: &str) -> &[Member] {
        self.members.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn add_member(&mut self, name: &str, member: Member) {
        self.members.entry(name.to_owned()).or_default().push(member);
        if !self.global {
            self.trail.push(Name::Member(name.to_owned()));
        }
    }

    pub(crate) fn add_sort(&mut self, name: &str, definition: SortDefinition) {
        self.sorts.insert(name.to_owned(), definition);
        if !self.global {
            self.trail.push(Name::Sort(name.to_owned()));
        }
    }

    pub(crate) fn add_doubt(&mut self, doubt: Doubt) {
        self.doubts[doubt as usize] += 1;
        if !self.global {
            self.trail.push(Name::Doubt(doubt));
        }
    }

    pub(crate) fn has_doubt(&self, doubt: Doubt) -> bool {
        self.doubts[doubt as usize] > 0
    }

    pub(crate) fn declared(&self) -> Vec<Symbol> {
        let declared = |function: &Function| {
            if let Function::Declared(symbol) = function { Some(*symbol) } else { None }
        };
        let mut symbols: Vec<Symbol> = self.functions.values().filter_map(declared).collect();
        symbols.sort_unstable();
        symbols
    }

    pub(crate) fn named(&self) -> Vec<(&str, Term)> {
        let mut named = Vec::new();
        for (name, function) in &self.functions {
            if let Function::Named(term) = function {
                named.push((name.as_str(), *term));
            }
        }
        named.sort_unstable();
        named
    }

    pub(crate) fn depth(&self) -> usize {
        self.levels.len()
    }

    pub(crate) fn push(&mut self, count: usize) {
        self.levels.resize(self.levels.len() + count, self.trail.len());
    }

    pub(crate) fn pop(&mut self, count: usize) {
        if let Some(kept) = self.levels.drain(self.levels.len() - count..).min() {
            self.forget(kept);
        }
    }

    /// Drops every level, and all names but the global ones.
    pub(crate) fn clear(&mut self) {
        self.was_cleared |= !self.trail.is_empty();
        self.levels.clear();
        self.forget(0);
    }

    fn forget(&mut self, kept: usize) {
        for name in self.trail.drain(kept..).rev() {
            match name {
                Name::Function(name, Some(hidden)) => drop(self.functions.insert(name, hidden)),
                Name::Function(name, None) => drop(self.functions.remove(&name)),
                Name::Member(name) => drop(self.members.get_mut(&name).and_then(Vec::pop)),
                Name::Sort(name) => drop(self.sorts.remove(&name)),
                Name::Doubt(doubt) => self.doubts[doubt as usize] -= 1,
            }
        }
    }
}
