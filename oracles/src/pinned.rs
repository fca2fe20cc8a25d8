//! The reference gives a pinned script the answers that it was built to have.

use caext_generators::pinned::{Focus, benchmark};
use caext_generators::random::Features;
use caext_generators::{Benchmark, Dice};
use caext_reference::Engine;
use caext_smtlib::Script;

use crate::outcome::{Checked, agree, failure};
use crate::solving::{options, solve};

/// The pinned script that the bytes stand for. Half lack some features, as a solver's profile does.
pub fn pinned_benchmark(bytes: &[u8]) -> Benchmark {
    let mut dice = Dice::in_blocks(bytes);
    let mut features = Features::all() - Features::TEXT;
    if dice.one_in(2) {
        features = features.iter().filter(|_| !dice.one_in(3)).collect();
    }
    benchmark(&mut dice, features, &Focus::default())
}

/// The script is printed and read again, as solvers get it. Returns whether every query was answered.
pub fn pinned(bytes: &[u8]) -> Checked<bool> {
    let script = Script::parse(&pinned_benchmark(bytes).text()).map_err(failure)?;
    let mut is_decided = true;
    for query in script.queries() {
        let status = solve(&script.terms, &query.assertions, options(Engine::Caext))?;
        agree(&[("by construction", query.status), ("the reference", status)])?;
        is_decided &= status.is_some() && query.status.is_some();
    }
    Ok(is_decided)
}
