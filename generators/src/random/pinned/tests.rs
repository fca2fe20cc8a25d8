//! What pinned scripts use. The oracle `pinned` checks their answers.

use std::collections::BTreeSet;

use super::*;
use crate::{Census, entropy, is_by_construction};

fn drawn(number: u64, features: Features, focus: &Focus) -> Benchmark {
    benchmark(&mut Dice::new(&entropy(0, number)), features, focus)
}

fn scripts(count: u64, features: Features) -> Vec<Script> {
    (0..count).map(|number| drawn(number, features, &Focus::default()).script).collect()
}

fn sorts(scripts: &[Script]) -> BTreeSet<String> {
    let of = |script: &Script| {
        let sorts = script.terms.sorts_in(&script.roots()).into_iter();
        Vec::from_iter(
            sorts
                .filter(|&sort| !matches!(script.terms.kind(sort), SortKind::Array(..)))
                .map(|sort| script.terms.sort_text(sort)),
        )
    };
    scripts.iter().flat_map(of).collect()
}

#[test]
fn every_operator_width_and_command_appears() {
    let scripts = scripts(1500, Features::all());
    let all = Vec::from_iter(scripts.iter().map(Census::of));
    let used = BTreeSet::from_iter(all.iter().flat_map(|census| census.operators.iter().copied()));
    assert!(operators().into_iter().map(|(name, _)| name).eq(used.iter().copied()), "{used:?}");
    for name in used {
        assert!(all.iter().filter(|census| census.operators.contains(name)).count() >= 10, "{name}");
    }
    let words = [1, 2, 3, 31, 32, 33, 63, 64, 65, 128, 256].map(|width| format!("(_ BitVec {width})"));
    let floats = ["2 2", "3 5", "5 11", "8 24", "11 53", "15 113"].map(|f| format!("(_ FloatingPoint {f})"));
    let sorts = sorts(&scripts);
    for sort in words.iter().chain(&floats) {
        assert!(sorts.contains(sort), "{sort}");
    }
    for command in ["push", "pop", "check-sat-assuming", "reset-assertions", "reset"] {
        assert!(all.iter().any(|census| census.commands.contains(command)), "{command}");
    }
}

#[test]
fn every_script_uses_its_focus_under_the_features_that_are_listed_for_it() {
    for (name, needs) in operators() {
        let focus = Focus::on(&[name, "bvcomp"]).unwrap();
        assert!(focus.beyond(needs).is_empty(), "{name}");
        for (number, features) in (0..8).zip([needs, Features::all()].into_iter().cycle()) {
            let census = Census::of(&drawn(number, features, &focus).script);
            let has = |name| census.operators.contains(name);
            assert!(has(name) && has("bvcomp"), "{name} in script {number}");
        }
    }
}

#[test]
fn a_linear_solver_is_given_no_nonlinear_logic() {
    let focus = Focus::on(&["div"]).unwrap();
    for number in 0..30 {
        let text = drawn(number, Features::all() - Features::NONLINEAR, &focus).text();
        assert!(!text.contains("NIA)"), "{text}");
    }
}

#[test]
fn a_focus_says_what_is_unknown_or_not_allowed() {
    assert_eq!(Focus::on(&["bvadd", "fp.mod"]).unwrap_err().0, "fp.mod");
    assert_eq!(Focus::on(&["+", "div", "fp.rem"]).unwrap().beyond(Features::REALS), ["div", "fp.rem"]);
}

#[test]
fn without_features_there_are_only_narrow_words_and_their_arrays() {
    let scripts = scripts(300, Features::empty());
    let all = Vec::from_iter(scripts.iter().map(Census::of));
    let used = BTreeSet::from_iter(all.iter().flat_map(|census| census.operators.iter().copied()));
    let plain = operators().into_iter().filter(|(_, needs)| needs.is_empty()).map(|(name, _)| name);
    assert!(plain.eq(used.iter().copied()), "{used:?}");
    let words = (1..8).map(|width| format!("(_ BitVec {width})"));
    assert_eq!(sorts(&scripts), words.chain(["Bool".into()]).collect());
    let commands = BTreeSet::from_iter(all.into_iter().flat_map(|census| census.commands));
    assert_eq!(Vec::from_iter(commands), ["assert", "check-sat", "set-logic"]);
}

#[test]
fn any_bytes_give_a_sealed_script_with_a_status_for_each_query() {
    for (number, length) in (0..200).zip((0..).step_by(7)) {
        let bytes = &entropy(1, number)[..length];
        let text = benchmark(&mut Dice::in_blocks(bytes), Features::all(), &Focus::default()).text();
        let statuses: Vec<_> = Script::parse(&text).unwrap().queries().map(|query| query.status).collect();
        assert!(is_by_construction(&text) && !statuses.is_empty() && !statuses.contains(&None), "{text}");
    }
}
