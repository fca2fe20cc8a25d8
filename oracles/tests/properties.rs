//! The fuzz oracles on seeded bytes. `CAEXT_FULL_TESTS=1` gives each test its full length.

use std::collections::BTreeMap;
use std::time::Duration;

use caext_generators::random::Features;
use caext_generators::{Dice, entropy, strings};
use caext_oracles as oracles;
use caext_reference::{Options, Solver};
use caext_runners::judge::certify;
use caext_smtlib::{Script, Status};
use rayon::prelude::*;

/// The part of a full-length count that applies to this run.
fn share(full: u64) -> u64 {
    const QUICK_IS_ONE_IN: u64 = 20;
    if std::env::var_os("CAEXT_FULL_TESTS").is_some() { full } else { full / QUICK_IS_ONE_IN }
}

/// The oracle's results on a share of `count` random scripts.
fn each<T: Send>(
    seed: u64,
    count: u64,
    features: Features,
    oracle: fn(&[u8]) -> oracles::Checked<T>,
) -> Vec<T> {
    each_input(seed, count, |bytes| oracles::script_of(bytes, features).0.to_string(), oracle)
}

/// The oracle's results on a share of `count` inputs. A failure shows the `text` of its input.
fn each_input<T: Send>(
    seed: u64,
    count: u64,
    text: impl Fn(&[u8]) -> String + Sync,
    oracle: fn(&[u8]) -> oracles::Checked<T>,
) -> Vec<T> {
    let check = |number| {
        let bytes = entropy(seed, number);
        let outcome = std::panic::catch_unwind(|| oracle(&bytes).map_err(|failure| failure.to_string()));
        let outcome = outcome.unwrap_or(Err("a panic".into()));
        outcome.map_err(|failure| format!("input {number}: {failure}\n{}", text(&bytes)))
    };
    (0..share(count))
        .into_par_iter()
        .map(check)
        .collect::<Result<_, _>>()
        .unwrap_or_else(|failure| panic!("{failure}"))
}

/// An oracle passes on any input that it cannot decide, so it has to decide this percentage of them.
fn assert_decides(percent: usize, outcomes: &[bool]) {
    let decided = outcomes.iter().filter(|&&is_decided| is_decided).count();
    println!("{decided} of {} are decided", outcomes.len());
    assert!(decided > 0 && decided * 100 >= outcomes.len() * percent, "{decided} of {}", outcomes.len());
}

#[test]
fn the_three_engines_agree() {
    let answers = each(1, 45_000, Features::empty(), oracles::engines);
    let agreed = |status| answers.iter().filter(|&&three| three == [Some(status); 3]).count();
    let (sat, unsat) = (agreed(Status::Sat), agreed(Status::Unsat));
    let decided = |engine: usize| answers.iter().filter(|three| three[engine].is_some()).count();
    println!("all three: {sat} sat, {unsat} unsat; each alone: {:?}", [0, 1, 2].map(decided));
    assert!(
        sat + unsat >= share(20_000) as usize && sat.min(unsat) * 4 > sat + unsat,
        "{sat} sat, {unsat} unsat"
    );
    assert!(decided(0) * 100 > answers.len() * 99);
}

#[test]
fn rewriting_and_blasting_keep_the_evaluators_values() {
    assert_decides(60, &each(2, 6000, Features::OVERFLOW_PREDICATES, oracles::rewrites));
}

#[test]
fn what_holds_in_a_model_is_not_refuted() {
    assert_decides(90, &each(10, 5000, Features::empty(), oracles::planted));
}

#[test]
fn pinned_scripts_have_the_answers_that_they_are_built_to_have() {
    let text = |bytes: &[u8]| oracles::pinned_benchmark(bytes).text();
    assert_decides(90, &each_input(14, 10_000, text, oracles::pinned));
}

#[test]
fn incremental_solving_agrees_with_solving_anew() {
    assert_decides(90, &each(3, 5000, Features::INCREMENTAL, oracles::incremental));
}

#[test]
fn printed_scripts_read_back() {
    assert_decides(90, &each(4, 2000, Features::INCREMENTAL, oracles::round_trip));
}

#[test]
fn damaged_certificates_prove_nothing_false() {
    assert_decides(15, &each(5, 4000, Features::empty(), oracles::certificates));
}

#[test]
fn random_unsatisfiable_formulas_certify() {
    let certified = |number| {
        let script = oracles::script_of(&entropy(6, number), Features::empty()).0;
        let mut options = Options::default();
        options.effort = Some(100);
        let status = Solver::solve(&mut script.terms.clone(), &script.roots(), options).unwrap().status();
        (status == Some(Status::Unsat)).then(|| match certify::checked(&script, 0, Duration::from_secs(2)) {
            Ok(_) => Ok(true),
            Err(certify::Uncertified::Unknown) => Ok(false),
            Err(reason) => Err(format!("input {number}: {reason}\n{script}")),
        })
    };
    let outcomes: Result<Vec<bool>, _> = (0..share(25_000)).into_par_iter().filter_map(certified).collect();
    let outcomes = outcomes.unwrap_or_else(|failure| panic!("{failure}"));
    let failures = outcomes.iter().filter(|&&certified| !certified).count();
    println!("{failures} of {} have no certificate", outcomes.len());
    assert!(
        outcomes.len() as u64 >= share(10_000) && failures * 100 <= outcomes.len(),
        "{failures} of {}",
        outcomes.len()
    );
}

fn planted_strings(bytes: &[u8]) -> Script {
    strings::benchmark(&mut Dice::new(bytes), Features::all() - Features::INCREMENTAL).script
}

#[test]
fn strings_that_have_a_planted_model_are_never_refuted() {
    let is_solved = |number| {
        let (script, mut options) = (planted_strings(&entropy(15, number)), Options::default());
        options.effort = Some(60);
        let status = Solver::solve(&mut script.terms.clone(), &script.roots(), options).unwrap().status();
        assert_ne!(status, Some(Status::Unsat), "{script}");
        status.is_some()
    };
    assert_decides(10, &Vec::from_par_iter((0..share(4000)).into_par_iter().map(is_solved)));
}

#[test]
fn random_formulas_reach_every_rule() {
    let applied = |number: u64| {
        let bytes = entropy(7, number);
        let script = if number.is_multiple_of(100) {
            planted_strings(&bytes)
        } else {
            oracles::script_of(&bytes, Features::empty()).0
        };
        let (roots, mut options) = (script.roots(), Options::default());
        options.effort = Some(60);
        let mut solver = Solver::new(script.terms, options);
        roots.into_iter().for_each(|formula| solver.assert(formula).unwrap());
        solver.check(&[]).unwrap();
        solver.stats().iter().collect::<Vec<_>>()
    };
    // Some rules are rare, so this test has one length.
    let mut counts = BTreeMap::new();
    for (name, count) in (0..12_000).into_par_iter().flat_map_iter(applied).collect::<Vec<_>>() {
        *counts.entry(name).or_insert(0) += count;
    }
    println!("{counts:?}");
    // No recursive function is drawn, and the simplex hands over its splits only on harder problems.
    counts.retain(|name, count| *count == 0 && !["Unfold", "Split"].contains(name));
    assert!(counts.is_empty(), "never reached: {counts:?}");
}
