//! Setbacks from which a solver must recover: commands that fail, and queries that run out of resources.
//! Neither may change the answer to any query.

/// A name that nothing declares. Every command that must fail has it, and so does the error that follows.
pub(crate) const UNDECLARED: &str = "caext_undeclared";

pub(super) const RESOURCE_LIMIT: &str = ":reproducible-resource-limit";

/// Commands that fail halfway, after they have asserted `false`, or bound `name` or given it a new meaning.
pub(super) fn failing_commands(name: &str) -> Vec<String> {
    let call = format!("({UNDECLARED} {name})");
    vec![
        format!("(assert (and false {UNDECLARED}))"),
        format!("(assert (let (({name} false)) {call}))"),
        format!("(assert (forall (({name} Bool)) {call}))"),
        format!("(define-fun caext_defined (({name} Bool)) Bool {call})"),
        format!("(check-sat-assuming (false {UNDECLARED}))"),
    ]
}

/// The commands before and after a query. Every other query is cut short, at one stage or another.
pub(super) fn limit_around(query: usize) -> Option<[String; 2]> {
    const LIMITS: [u32; 4] = [300, 2000, 50, 10_000];
    let limit = LIMITS[query / 2 % LIMITS.len()];
    query.is_multiple_of(2).then(|| [limit, 0].map(|limit| format!("(set-option {RESOURCE_LIMIT} {limit})")))
}
