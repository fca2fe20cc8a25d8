//! Passes that replace a term by a simpler one: a value, a symbol, or a part of itself.

use std::collections::VecDeque;

use super::super::outline::Role;
use super::super::sorts::values;
use super::{Edit, Id, Outline, SHORT_LIST, Sorts, declarations};

/// Operators whose result makes sense with any number of arguments from two up.
#[rustfmt::skip]
const VARIADIC: [&str; 25] = [
    "and", "or", "xor", "=>", "=", "distinct", "+", "-", "*", "/", "<", "<=", ">", ">=", "str.++", "seq.++",
    "re.++", "re.union", "re.inter", "bvand", "bvor", "bvxor", "bvadd", "bvmul", "concat",
];

pub fn simplify(outline: &Outline, sorts: &Sorts, term: Id) -> Vec<Edit> {
    if outline[term].role != Role::Term {
        return Vec::new();
    }
    let replacements = replacements(outline, sorts, term);
    let mut edits: Vec<Edit> =
        replacements.iter().map(|text| Edit::replace(outline.span(term), text)).collect();
    let arguments = outline.arguments(term);
    if (3..=SHORT_LIST).contains(&arguments.len()) && VARIADIC.contains(&outline.head(term)) {
        edits.extend(arguments.iter().map(|&argument| Edit::remove(outline.span(argument))));
    }
    edits
}

/// Replaces all copies of a term alike, for a script that needs them to be equal.
pub fn repeated(outline: &Outline, sorts: &Sorts, term: Id) -> Vec<Edit> {
    if outline[term].role != Role::Term || outline[term].binder.is_some() {
        return Vec::new();
    }
    let copies = copies(outline, term);
    if copies.len() < 2 || copies[0] != term {
        return Vec::new();
    }
    replacements(outline, sorts, term).iter().map(|text| replace_all(outline, &copies, text)).collect()
}

/// Replaces a term and its copies by a new constant, which can take the value that the test needs.
pub fn to_fresh_constant(outline: &Outline, sorts: &Sorts, term: Id) -> Vec<Edit> {
    let Some(sort) = sorts.of(term).filter(|_| outline[term].role == Role::Term && outline[term].is_list)
    else {
        return Vec::new();
    };
    let command = outline.commands[outline.commands.partition_point(|&command| command <= term) - 1];
    let name = declarations::fresh_names(outline).next().unwrap_or_default();
    let opening = outline[command].span.start;
    let declaration = Edit::replace(opening..opening + 1, &format!("(declare-const {name} {sort})\n("));
    vec![declaration.and(replace_all(outline, &copies(outline, term), &name))]
}

/// Gives each `let` binding and definition a plain value, which cuts long chains of them in few tests.
pub fn bound_values(outline: &Outline, sorts: &Sorts) -> Vec<Edit> {
    let is_bound = |&term: &Id| {
        outline[term].is_list
            && outline[term].parent.is_some_and(|parent| {
                outline[parent].role == Role::Binding || outline.head(parent) == "define-fun"
            })
    };
    let to_value = |term: Id| {
        let value = values(Some(sorts.of(term)?)).into_iter().next()?;
        Some(Edit::replace(outline.span(term), &value))
    };
    outline.with_role(Role::Term).filter(is_bound).filter_map(to_value).filter(|edit| !edit.grows()).collect()
}

pub fn plainer_operator(outline: &Outline, _: &Sorts, term: Id) -> Vec<Edit> {
    let plainer: &[&str] = match outline.head(term) {
        "distinct" => &["=", "<"],
        "<=" => &["=", "<"],
        ">=" => &["=", ">"],
        "and" | "xor" | "=>" | "str.contains" | "str.prefixof" | "str.suffixof" | "str.<" | "str.<=" => {
            &["="]
        }
        "div" | "mod" => &["+", "*"],
        _ => &[],
    };
    plainer.iter().map(|operator| Edit::replace(outline.span(term + 1), operator)).collect()
}

/// Hoists and drops the items of any list, for syntax that is not understood, wrong guesses at sorts,
/// and tests that need no well-formed script.
pub fn regardless_of_sorts(outline: &Outline, sorts: &Sorts, list: Id) -> Vec<Edit> {
    let mut edits = Vec::new();
    if matches!(outline[list].role, Role::Term | Role::Other) && outline[list].is_list {
        let parts =
            far_parts(outline, list, |_| true).into_iter().chain(outline.arguments(list).iter().copied());
        let parts = parts.filter(|&part| outline[part].is_list || sorts.of(part).is_none());
        edits.extend(parts.map(|part| Edit::unwrap(outline.span(list), outline.span(part))));
    }
    let items = droppable_items(outline, list);
    if items.len() > 1 {
        edits.extend(items.iter().map(|&item| Edit::remove(outline.span(item))));
    }
    if outline.head(list) == "!" {
        let attributes = outline.arguments(list).get(1..).unwrap_or(&[]).chunks_exact(2);
        edits.extend(
            attributes.map(|pair| Edit::remove(outline[pair[0]].span.start..outline[pair[1]].span.end)),
        );
    }
    edits
}

/// The items that a list may do without.
pub fn droppable_items(outline: &Outline, list: Id) -> &[Id] {
    match outline[list].role {
        Role::Term | Role::Other | Role::Constructor => outline.arguments(list),
        // A binding or variable that is dropped while in use leaves an unknown symbol.
        Role::ListOf(Role::Binding | Role::Variable) => &[],
        Role::ListOf(_) => &outline[list].items,
        _ => &[],
    }
}

pub fn replace_all(outline: &Outline, nodes: &[Id], text: &str) -> Edit {
    nodes.iter().map(|&node| Edit::replace(outline.span(node), text)).collect()
}

/// The nodes with the role and text of `id`, itself included.
pub fn copies(outline: &Outline, id: Id) -> Vec<Id> {
    outline.with_role(outline[id].role).filter(|&other| outline.source(other) == outline.source(id)).collect()
}

fn replacements(outline: &Outline, sorts: &Sorts, term: Id) -> Vec<String> {
    let mut texts = values(sorts.of(term));
    if !outline[term].is_list {
        // Exchanging one short atom for another is rarely worth a test.
        texts.retain(|text| text.len() < outline[term].span.len());
        return texts;
    }
    let fits = |part: Id| outline[part].role == Role::Term && sorts.may_agree(term, part);
    let parts = far_parts(outline, term, fits).into_iter().chain(near_parts(outline, term, fits));
    let parts = parts.filter(|&part| can_leave(outline, part, term));
    texts.extend(parts.chain(sorts.constants_before(term)).map(|id| outline.source(id).to_owned()));
    texts
}

/// The topmost few parts of a term that fit.
fn near_parts(outline: &Outline, term: Id, fits: impl Fn(Id) -> bool) -> Vec<Id> {
    const MOST_FOUND: usize = 8;
    const MOST_VISITED: usize = 200;
    let mut found = Vec::new();
    let mut queue = VecDeque::from([term]);
    for _ in 0..MOST_VISITED {
        let Some(part) = queue.pop_front().filter(|_| found.len() < MOST_FOUND) else { break };
        if part != term && fits(part) {
            found.push(part);
            // The body of a binder may be unable to leave it, while parts of the body can.
            if can_leave(outline, part, term) {
                continue;
            }
        }
        queue.extend(outline[part].items.iter().take(MOST_VISITED));
    }
    found
}

/// The parts that fit at the end of a deep term's heaviest path, halfway down it, a quarter, and so on.
/// With these, a chain loses its length in a logarithmic number of steps.
fn far_parts(outline: &Outline, term: Id, fits: impl Fn(Id) -> bool) -> Vec<Id> {
    const LEAST_DEPTH: usize = 4;
    let heaviest =
        |&id: &Id| outline[id].items.iter().copied().max_by_key(|&item| outline[item].after - item);
    let path: Vec<Id> =
        std::iter::successors(Some(term), heaviest).filter(|&id| outline[id].is_list && fits(id)).collect();
    let depths = std::iter::successors(path.len().checked_sub(1), |depth| Some(depth / 2));
    depths.take_while(|&depth| depth >= LEAST_DEPTH).map(|depth| path[depth]).collect()
}

/// Whether `part` uses no variable that is bound between `term` and it.
fn can_leave(outline: &Outline, part: Id, term: Id) -> bool {
    let mut binders = (part..outline[part].after).filter_map(|id| outline[id].binder);
    binders.all(|name| !(term..part).contains(&name))
}
