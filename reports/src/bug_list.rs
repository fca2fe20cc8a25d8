//! The table of a ledger, which needs no run folder.

use caext_runners::history::{Bug, Moment};

use crate::table::table;

/// The bugs of a ledger as a table for the terminal, the worst first.
pub fn bug_list(bugs: &[Bug]) -> String {
    if bugs.is_empty() {
        return "The ledger has no bugs.\n".into();
    }
    let mut bugs: Vec<&Bug> = bugs.iter().collect();
    bugs.sort_by_key(|bug| (bug.state(), bug.needs(), bug.kind.severity()));
    let when = |moment: Option<&Moment>| {
        moment.map_or(String::new(), |moment| format!("{} {}", moment.date, moment.version))
    };
    let row = |bug: &&Bug| {
        let lifetimes = || bug.lifetimes.values();
        vec![
            format!(
                "{}{}",
                bug.state(),
                lifetimes().map(|lifetime| lifetime.remarks()).max().unwrap_or_default()
            ),
            bug.id.clone(),
            bug.shape.chars().take(40).collect(),
            when(lifetimes().map(|lifetime| &lifetime.first).min_by_key(|moment| &moment.date)),
            when(lifetimes().map(|lifetime| &lifetime.last).max_by_key(|moment| &moment.date)),
            format!("{} {}", bug.note.chars().take(40).collect::<String>(), bug.url),
        ]
    };
    table("Bugs", "", &["State", "Bug", "Shape", "First seen", "Last seen", "Note"], 6, bugs.iter().map(row))
        .terminal()
}
