//! Passes over declared and bound names: dropping them, merging them, and making them plainer.

use rustc_hash::FxHashSet;

use super::super::outline::Role;
use super::super::sorts::{bit_vector, is_constant, values, width};
use super::terms::{copies, replace_all};
use super::{Edit, Id, Outline, Sorts};

/// Drops the declarations, bindings, variables and constructors that nothing uses, or only others of them.
pub fn unused(outline: &Outline, _: &Sorts) -> Vec<Edit> {
    let mut is_used = vec![false; outline.nodes.len()];
    let mut edits = Vec::new();
    // From right to left, so that a name is reached after all its uses that stay.
    let mut pending = outline.commands.clone();
    while let Some(id) = pending.pop() {
        let node = &outline[id];
        if let Some(name) = node.binder {
            is_used[name] = true;
        }
        let is_dead = |declaration: Id| match outline[declaration].role {
            Role::Binding | Role::Variable => outline.item(declaration, 0).is_some_and(|name| !is_used[name]),
            _ => !is_used[declaration..outline[declaration].after].contains(&true),
        };
        let owner = node.parent.filter(|&owner| outline[owner].role == Role::Term);
        match (node.role, owner) {
            (Role::ListOf(Role::Binding | Role::Variable), Some(owner))
                if node.items.iter().all(|&item| is_dead(item)) =>
            {
                edits.push(body_only(outline, owner));
            }
            _ if is_declaration(outline, id) && is_dead(id) => edits.push(Edit::remove(outline.span(id))),
            _ => pending.extend(&node.items),
        }
    }
    edits
}

fn is_declaration(outline: &Outline, id: Id) -> bool {
    match outline[id].role {
        Role::Command => outline.head(id).starts_with("declare-") || outline.head(id).starts_with("define-"),
        Role::Binding => true,
        // A definition's parameter can only go together with its arguments.
        Role::Variable => outline.owner(id).is_some_and(|owner| outline[owner].role == Role::Term),
        // A datatype needs one constructor, and the first is commonly its base case.
        Role::Constructor => outline[id].parent != Some(id - 1),
        _ => false,
    }
}

fn body_only(outline: &Outline, binder: Id) -> Edit {
    let body = outline[binder].items.last().copied().unwrap_or(binder);
    Edit::unwrap(outline.span(binder), outline.span(body))
}

/// Removes a declaration, and with it a `let` or quantifier that has no other.
pub fn removal(outline: &Outline, declaration: Id) -> Edit {
    let is_alone = outline[declaration].parent.is_some_and(|list| outline[list].items.len() == 1);
    match outline.owner(declaration) {
        Some(owner) if is_alone && outline[owner].role == Role::Term => body_only(outline, owner),
        _ => Edit::remove(outline.span(declaration)),
    }
}

/// Puts a value or an earlier constant in the place of a symbol everywhere, and drops its declaration.
pub fn substitute(outline: &Outline, sorts: &Sorts, name: Id) -> Vec<Edit> {
    let Some(declaration) = outline[name].parent.filter(|_| !outline[name].uses.is_empty()) else {
        return Vec::new();
    };
    if !is_declaration(outline, declaration) || sorts.of(name).is_none() {
        return Vec::new();
    }
    let places: Vec<Id> = outline[name].uses.iter().map(|&id| outline.call(id).unwrap_or(id)).collect();
    let mut texts = values(sorts.of(name));
    texts.extend(sorts.constants_before(name).map(|other| outline.source(other).to_owned()));
    texts.iter().map(|text| removal(outline, declaration).and(replace_all(outline, &places, text))).collect()
}

/// Drops one parameter of a function, with its argument in every call.
pub fn drop_parameter(outline: &Outline, _: &Sorts, parameter: Id) -> Vec<Edit> {
    let edit = || {
        let list = outline[parameter].parent?;
        let command = outline.owner(parameter)?;
        let is_parameter = outline[command].role == Role::Command
            && matches!(outline[list].role, Role::ListOf(Role::Sort | Role::Variable));
        if !is_parameter {
            return None;
        }
        let position = outline[list].items.binary_search(&parameter).ok()?;
        let mut edit = Edit::remove(outline.span(parameter));
        for &operator in &outline[outline.item(command, 1)?].uses {
            let call = outline.call(operator)?;
            edit = edit.and(match outline.arguments(call) {
                [_] => Edit::unwrap(outline.span(call), outline.span(operator)),
                arguments => Edit::remove(outline.span(*arguments.get(position)?)),
            });
        }
        Some(edit)
    };
    edit().into_iter().collect()
}

/// Replaces a sort everywhere by a plainer one, and its literals by a value of that one.
pub fn plainer_sort(outline: &Outline, sorts: &Sorts, sort: Id) -> Vec<Edit> {
    let old = outline.source(sort);
    if outline[sort].role != Role::Sort || old == "Int" {
        return Vec::new();
    }
    let places = copies(outline, sort);
    if places[0] != sort {
        return Vec::new();
    }
    let mut plainer = vec!["Int".to_owned(), "Bool".to_owned()];
    match width(old) {
        Some(width) => plainer.extend([1, width.div_ceil(2)].map(|width| bit_vector(width).to_string())),
        None => plainer.extend(outline.arguments(sort).iter().map(|&part| outline.source(part).to_owned())),
    }
    let is_literal =
        |id: Id| outline[id].binder.is_none() && (!outline[id].is_list || outline.head(id) == "_");
    let literals: Vec<Id> =
        outline.with_role(Role::Term).filter(|&id| is_literal(id) && sorts.of(id) == Some(old)).collect();
    let change = |new: &String| {
        let value = values(Some(new)).into_iter().next();
        let literals = value.map(|value| replace_all(outline, &literals, &value));
        replace_all(outline, &places, new).and(literals.unwrap_or_default())
    };
    plainer.iter().map(change).collect()
}

/// Writes `(declare-fun x () Sort)` as `declare-const`.
pub fn as_constants(outline: &Outline, _: &Sorts) -> Vec<Edit> {
    let shorten = |&command: &Id| match outline[command].items[..] {
        [head, name, list, _] if outline.head(command) == "declare-fun" && is_constant(outline, name) => {
            Some(Edit::replace(outline.span(head), "declare-const").and(Edit::remove(outline.span(list))))
        }
        _ => None,
    };
    outline.commands.iter().filter_map(shorten).collect()
}

pub fn short_names(outline: &Outline, _: &Sorts) -> Vec<Edit> {
    let mut fresh = fresh_names(outline).peekable();
    let mut edits = Vec::new();
    for name in outline.with_role(Role::Name) {
        if let Some(short) = fresh.next_if(|short| short.len() < outline[name].span.len()) {
            let uses = replace_all(outline, &outline[name].uses, &short);
            edits.push(uses.and(Edit::replace(outline.span(name), &short)));
        }
    }
    edits
}

/// The names that the script does not hold, shortest first. None is a word of SMT-LIB.
pub fn fresh_names(outline: &Outline) -> impl Iterator<Item = String> {
    let atoms = (0..outline.nodes.len()).filter(|&id| !outline[id].is_list);
    let taken: FxHashSet<&str> = atoms.map(|id| outline.source(id).trim_matches('|')).collect();
    (0..).map(super::super::short_name).filter(move |name| !taken.contains(name.as_str()))
}
