//! The queries of a script, in space linear in the script however many there are.

use crate::{Command, Query, Status, Term};

/// An assertion, and the one that was on top of the stack before it.
struct Link {
    formula: Term,
    below: Option<usize>,
}

struct Entry {
    top: Option<usize>,
    assumptions: Vec<Term>,
    status: Option<Status>,
}

/// The assertion stacks of all queries, as paths in one tree.
#[derive(Default)]
pub struct QueryIndex {
    links: Vec<Link>,
    entries: Vec<Entry>,
}

impl QueryIndex {
    pub fn of(commands: &[Command]) -> Self {
        let mut index = Self::default();
        let mut top = None;
        let mut levels = Vec::new();
        let mut status = None;
        for command in commands {
            match command {
                Command::SetInfo(key, value) if key == ":status" => status = Status::named(value),
                &Command::Assert(formula, _) => {
                    index.links.push(Link { formula, below: top });
                    top = Some(index.links.len() - 1);
                }
                Command::Push(count) => levels.resize(levels.len() + count, top),
                Command::Pop(count) => {
                    let kept = levels.len().saturating_sub(*count);
                    top = levels.get(kept).copied().unwrap_or(top);
                    levels.truncate(kept);
                }
                Command::Reset | Command::ResetAssertions => {
                    top = None;
                    levels.clear();
                }
                Command::CheckSat(assumptions) => {
                    index.entries.push(Entry {
                        top,
                        assumptions: assumptions.clone(),
                        status: status.take(),
                    });
                }
                _ => {}
            }
        }
        index
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// The query at this position, from 0.
    pub fn get(&self, number: usize) -> Option<Query> {
        let entry = self.entries.get(number)?;
        let path = std::iter::successors(entry.top, |&link| self.links[link].below);
        let mut assertions: Vec<Term> = path.map(|link| self.links[link].formula).collect();
        assertions.reverse();
        assertions.extend(&entry.assumptions);
        Some(Query { assertions, status: entry.status })
    }
}
