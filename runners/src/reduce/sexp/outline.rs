//! A script as numbered nodes, each with the part that it plays and the declaration that it refers to.
//!
//! Nodes are numbered in the order of the text, so a subtree is a range and no walk recurses. Any
//! s-expressions have an outline: what is not understood has the role [`Role::Other`].

use std::ops::Range;

use caext_smtlib::sexp::{self, Sexp};
use rustc_hash::FxHashMap;

pub type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Command,
    Term,
    Sort,
    /// A symbol where it is declared or bound.
    Name,
    /// The `(x value)` of a `let`.
    Binding,
    /// The `(x Sort)` of a quantifier or a definition.
    Variable,
    Constructor,
    Selector,
    /// A list of the role that is given.
    ListOf(&'static Role),
    Other,
}

pub struct Node {
    pub span: Range<usize>,
    pub role: Role,
    pub is_list: bool,
    pub parent: Option<Id>,
    pub items: Vec<Id>,
    /// The first node after this subtree.
    pub after: Id,
    /// For a symbol, the name that declares it.
    pub binder: Option<Id>,
    /// For a name, the symbols that refer to it.
    pub uses: Vec<Id>,
}

pub struct Outline {
    pub text: String,
    pub nodes: Vec<Node>,
    pub commands: Vec<Id>,
}

impl std::ops::Index<Id> for Outline {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl Outline {
    pub fn read(text: String) -> Result<Self, caext_smtlib::Error> {
        let mut outline = Self { text: String::new(), nodes: Vec::new(), commands: Vec::new() };
        for tree in sexp::read_all(&text)? {
            outline.add_command(tree.root(&text));
        }
        outline.text = text;
        outline.assign_roles();
        outline.resolve_symbols();
        Ok(outline)
    }

    pub fn span(&self, id: Id) -> Range<usize> {
        self[id].span.clone()
    }

    pub fn source(&self, id: Id) -> &str {
        &self.text[self.span(id)]
    }

    pub fn item(&self, id: Id, position: usize) -> Option<Id> {
        self[id].items.get(position).copied()
    }

    /// The items of a list after the first.
    pub fn arguments(&self, id: Id) -> &[Id] {
        self[id].items.get(1..).unwrap_or(&[])
    }

    /// The atom that a list starts with, or else the empty string.
    pub fn head(&self, id: Id) -> &str {
        self.item(id, 0).filter(|&first| !self[first].is_list).map_or("", |first| self.source(first))
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = Id> {
        (0..self.nodes.len()).filter(move |&id| self[id].role == role)
    }

    /// For a binding or a variable, the term or command that has it in its list.
    pub fn owner(&self, id: Id) -> Option<Id> {
        self[self[id].parent?].parent
    }

    /// The application that has `id` as its operator.
    pub fn call(&self, id: Id) -> Option<Id> {
        self[id].parent.filter(|&parent| self[parent].role == Role::Term && parent + 1 == id)
    }

    fn add_command(&mut self, command: Sexp) {
        self.commands.push(self.nodes.len());
        let mut open = Vec::<Id>::new();
        let first = self.nodes.len();
        for part in command.descendants() {
            let id = self.nodes.len();
            let span = part.span();
            while open.last().is_some_and(|&list| self[list].span.end <= span.start) {
                open.pop();
            }
            let parent = open.last().copied();
            if let Some(parent) = parent {
                self.nodes[parent].items.push(id);
            }
            open.push(id);
            self.nodes.push(Node {
                span,
                role: Role::Command,
                is_list: part.is_list(),
                parent,
                items: Vec::new(),
                after: id + 1,
                binder: None,
                uses: Vec::new(),
            });
        }
        for id in (first..self.nodes.len()).rev() {
            if let Some(&last) = self[id].items.last() {
                self.nodes[id].after = self[last].after;
            }
        }
    }

    fn assign_roles(&mut self) {
        for list in 0..self.nodes.len() {
            for position in 0..self[list].items.len() {
                let item = self[list].items[position];
                let role = self.role_of_item(list, position);
                self.nodes[item].role =
                    if role == Role::Name && self[item].is_list { Role::Other } else { role };
            }
        }
    }

    fn role_of_item(&self, list: Id, position: usize) -> Role {
        use Role::*;
        match (self[list].role, self.head(list), position) {
            (ListOf(role), _, _) => *role,
            (Binding | Variable | Constructor | Selector, _, 0) => Name,
            (Binding, _, _) => Term,
            (Variable | Selector, _, _) => Sort,
            (Constructor, _, _) => Selector,
            (_, _, 0) | (Term | Sort, "_", _) => Other,
            (Command, command, _) => role_in_command(command, position),
            (Sort, _, _) | (Term, "as", 2) => Sort,
            (Term, "let", 1) => ListOf(&Binding),
            (Term, "forall" | "exists" | "lambda", 1) => ListOf(&Variable),
            (Term, "!", 2..) if self.source(self[list].items[position - 1]) == ":named" => Name,
            (Term, "!", 2..) | (Term, "as", _) => Other,
            (Term, "match", 2) => ListOf(&ListOf(&Term)),
            (Term, _, _) => Term,
            // The sort of `((as const Sort) value)`.
            (Other, "as", 2) => Sort,
            _ => Other,
        }
    }

    /// The nodes in which a name is visible.
    fn scope(&self, name: Id) -> Range<Id> {
        let local =
            self[name].parent.filter(|&pair| matches!(self[pair].role, Role::Binding | Role::Variable));
        match local.and_then(|pair| self[pair].parent) {
            Some(list) => self[list].after..self[list].parent.map_or(0, |owner| self[owner].after),
            None => name..self.nodes.len(),
        }
    }

    fn resolve_symbols(&mut self) {
        let mut names: Vec<Id> = self.with_role(Role::Name).collect();
        names.sort_by_key(|&name| self.scope(name).start);
        let mut names = names.into_iter().peekable();
        let symbol = |id: Id| self.source(id).trim_matches('|');
        let mut visible = FxHashMap::<&str, Vec<Id>>::default();
        let mut binders = vec![None; self.nodes.len()];
        for (id, node) in self.nodes.iter().enumerate() {
            while let Some(name) = names.next_if(|&name| self.scope(name).start <= id) {
                visible.entry(symbol(name)).or_default().push(name);
            }
            if node.is_list || node.role == Role::Name {
                continue;
            }
            if let Some(stack) = visible.get_mut(symbol(id)) {
                while stack.last().is_some_and(|&name| self.scope(name).end <= id) {
                    stack.pop();
                }
                binders[id] = stack.last().copied();
            }
        }
        for (id, binder) in binders.into_iter().enumerate() {
            self.nodes[id].binder = binder;
            if let Some(name) = binder {
                self.nodes[name].uses.push(id);
            }
        }
    }
}

fn role_in_command(command: &str, position: usize) -> Role {
    use Role::*;
    match (command, position) {
        ("declare-datatypes", 1) => ListOf(&Selector),
        ("declare-datatypes", 2) => ListOf(&ListOf(&Constructor)),
        ("declare-datatype", 2) => ListOf(&Constructor),
        ("define-funs-rec", 1) => Other,
        ("define-funs-rec", 2) | ("check-sat-assuming" | "get-value", 1) => ListOf(&Term),
        (_, 1) if command.starts_with("declare-") || command.starts_with("define-") => Name,
        ("declare-fun", 2) => ListOf(&Sort),
        ("define-fun" | "define-fun-rec", 2) => ListOf(&Variable),
        ("declare-const" | "declare-var" | "define-const", 2) => Sort,
        ("declare-fun" | "define-fun" | "define-fun-rec" | "define-sort", 3) => Sort,
        ("define-fun" | "define-fun-rec", 4) | ("define-const", 3) => Term,
        ("assert" | "assert-soft" | "minimize" | "maximize" | "simplify" | "eval", 1) => Term,
        _ => Other,
    }
}
