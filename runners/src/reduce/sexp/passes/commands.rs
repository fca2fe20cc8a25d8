//! Passes that drop whole commands. Kinds are dropped apart, since a chunk that holds a needed
//! declaration or the only `check-sat` is a wasted test.

use super::{Edit, Id, Outline, Sorts};

fn dropping(outline: &Outline, is_wanted: impl Fn(&str) -> bool) -> Vec<Edit> {
    let commands = outline.commands.iter().filter(|&&command| is_wanted(outline.head(command)));
    commands.map(|&command| Edit::remove(outline.span(command))).collect()
}

pub fn any(outline: &Outline, _: &Sorts) -> Vec<Edit> {
    dropping(outline, |_| true)
}

pub fn assertions(outline: &Outline, _: &Sorts) -> Vec<Edit> {
    dropping(outline, |head| head == "assert")
}

/// Options, queries, and all else that neither declares nor asserts.
pub fn directives(outline: &Outline, _: &Sorts) -> Vec<Edit> {
    dropping(outline, |head| {
        head != "assert" && !head.starts_with("declare-") && !head.starts_with("define-")
    })
}

/// Each `push` with its `pop` and all between them.
pub fn scopes(outline: &Outline, _: &Sorts) -> Vec<Edit> {
    let mut edits = Vec::new();
    let mut open = Vec::new();
    for &command in &outline.commands {
        match outline.head(command) {
            "push" => open.push(outline[command].span.start),
            "pop" => edits.extend(open.pop().map(|start| Edit::remove(start..outline[command].span.end))),
            _ => {}
        }
    }
    edits
}

/// A `push` and the next `pop`, without what is between them.
pub fn push_and_pop(outline: &Outline, _: &Sorts, push: Id) -> Vec<Edit> {
    if outline[push].parent.is_some() || outline.head(push) != "push" {
        return Vec::new();
    }
    let later = &outline.commands[outline.commands.partition_point(|&command| command <= push)..];
    match later.iter().find(|&&command| matches!(outline.head(command), "push" | "pop")) {
        Some(&pop) if outline.head(pop) == "pop" => {
            vec![Edit::remove(outline.span(push)).and(Edit::remove(outline.span(pop)))]
        }
        _ => Vec::new(),
    }
}
