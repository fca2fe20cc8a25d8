//! Counts in words, which read the same in every format.

pub(crate) use caext_runners::base::counted;
use caext_runners::folder::Tally;

pub(crate) fn totals(tally: &Tally) -> String {
    let rate = tally.formulas as f64 / tally.seconds.max(0.001);
    let judged = (tally.sat + tally.unsat).max(1);
    let [sat, unsat] = [tally.sat, tally.unsat].map(|count| count as f64 * 100.0 / judged as f64);
    let edges = if tally.edges > 0 { format!(", {} edges", tally.edges) } else { String::new() };
    format!(
        "{} formulas in {:.0} s ({rate:.0}/s), {sat:.0}% sat, {unsat:.0}% unsat{edges}",
        tally.formulas, tally.seconds
    )
}

pub(crate) fn queries(count: u64) -> String {
    format!("{count} {}", if count == 1 { "query" } else { "queries" })
}
