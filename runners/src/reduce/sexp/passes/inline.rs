//! Passes that put a value in the place of its name: for `let`, for definitions, and for equations.

use super::super::outline::Role;
use super::super::sorts::is_constant;
use super::terms::replace_all;
use super::{Edit, Id, Outline, Sorts, declarations};

pub fn without_growth(outline: &Outline, _: &Sorts, id: Id) -> Vec<Edit> {
    // Further copies can only pay if they are about as short as the declaration that goes.
    inline(outline, id, 100).into_iter().collect()
}

pub fn with_growth(outline: &Outline, _: &Sorts, id: Id) -> Vec<Edit> {
    inline(outline, id, 2000).into_iter().collect()
}

/// For `(= x value)`, writes the value for `x` everywhere.
pub fn equation(outline: &Outline, _: &Sorts, term: Id) -> Vec<Edit> {
    let &[left, right] = outline.arguments(term) else { return Vec::new() };
    if outline.head(term) != "=" {
        return Vec::new();
    }
    let solve = |symbol: Id, value: Id| {
        let name = outline[symbol].binder.filter(|&name| is_constant(outline, name))?;
        let uses = &outline[name].uses;
        let is_circular = uses.iter().any(|id| (value..outline[value].after).contains(id));
        if is_circular || uses.len() * outline[value].span.len() > outline.text.len() {
            return None;
        }
        let removal = Edit::remove(outline.span(outline[name].parent?));
        let equation = Edit::replace(outline.span(term), "true");
        let others: Vec<Id> = uses.iter().copied().filter(|&id| id != symbol).collect();
        Some(removal.and(equation).and(replace_all(outline, &others, outline.source(value))))
    };
    solve(left, right).into_iter().chain(solve(right, left)).collect()
}

/// Inlines the name `name`, unless its copies after the first take more than `most_copied` bytes.
fn inline(outline: &Outline, name: Id, most_copied: usize) -> Option<Edit> {
    let declaration = outline[name].parent.filter(|_| outline[name].role == Role::Name)?;
    let is_definition = matches!(outline.head(declaration), "define-fun" | "define-const" | "define-sort");
    if !is_definition && outline[declaration].role != Role::Binding {
        return None;
    }
    let value = *outline[declaration].items.last()?;
    let uses = &outline[name].uses;
    if uses.len().checked_sub(1)? * outline[value].span.len() > most_copied {
        return None;
    }
    let removal = declarations::removal(outline, declaration);
    let parameters = outline.item(declaration, 2).filter(|_| outline.head(declaration) == "define-fun");
    match parameters.map(|list| &outline[list].items[..]) {
        None | Some([]) => Some(removal.and(replace_all(outline, uses, outline.source(value)))),
        Some(parameters) => {
            let calls: Vec<Id> = uses.iter().filter_map(|&id| outline.call(id)).collect();
            // A call in the argument of another is copied as it is, and still needs the definition.
            let is_nested = calls.windows(2).any(|pair| pair[1] < outline[pair[0]].after);
            let mut edit = if is_nested { Edit::default() } else { removal };
            let mut covered = 0;
            for call in calls {
                if call >= covered {
                    edit = edit.and(expansion(outline, call, parameters, value)?);
                    covered = outline[call].after;
                }
            }
            Some(edit)
        }
    }
}

/// Replaces a call by the body, with arguments for parameters. Refuses if that would outgrow the script.
fn expansion(outline: &Outline, call: Id, parameters: &[Id], body: Id) -> Option<Edit> {
    let mut text = String::new();
    let mut copied = outline[body].span.start;
    for id in body..outline[body].after {
        let parameter = outline[id].binder.and_then(|name| outline[name].parent);
        let Some(position) = parameter.and_then(|parameter| parameters.binary_search(&parameter).ok()) else {
            continue;
        };
        text += &outline.text[copied..outline[id].span.start];
        text += outline.source(outline.item(call, position + 1)?);
        copied = outline[id].span.end;
        if text.len() > outline.text.len() {
            return None;
        }
    }
    text += &outline.text[copied..outline[body].span.end];
    Some(Edit::replace(outline.span(call), &text))
}
