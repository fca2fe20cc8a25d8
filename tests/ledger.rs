//! Bugs are told apart by behaviour, and remembered in a ledger.

use crate::common::*;

/// An unsatisfiable formula. All have one shape, a constant array, and differ in their operator.
fn formula(operator: &str) -> String {
    let array = "((as const (Array Bool (_ BitVec 4))) x)";
    format!(
        "(declare-const x (_ BitVec 4)) (assert (distinct ({operator} (select {array} true) x) x)) (check-sat)"
    )
}

/// Replaces the solver by one that says `sat` on a constant array beside any of these operators.
fn build(sandbox: &Sandbox, name: &str, operators: &str) {
    let lies = format!(r#"grep -q 'as const' "$1" && grep -qE '{operators}' "$1""#);
    sandbox.stand_in(name, &format!(r#"if {lies}; then echo sat; else caext solve "$1"; fi"#));
}

fn prepared() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("old.smt2", formula("bvand")).write("other.smt2", formula("bvor")).write("fine.smt2", SAT);
    sandbox
}

const RUN: &str = "run --solver 'mine=./solver {}' --no-assert-back --timeout 60";

/// The state of each bug of a run, with the operator in its example.
fn states(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let history: serde_json::Value =
        serde_json::from_str(&sandbox.read(&format!("{folder}/history.json"))).unwrap();
    let describe = |bug: &serde_json::Value| {
        let script = bug["example"]["script"].as_str().unwrap();
        let operator = ["bvand", "bvor"].into_iter().find(|operator| script.contains(operator));
        let doubt = if bug["is_confirmed"] == true { "" } else { "?" };
        format!("{}{doubt} {}", bug["state"].as_str().unwrap(), operator.unwrap())
    };
    history["bugs"].as_array().unwrap().iter().map(describe).collect()
}

fn ids(sandbox: &Sandbox) -> Vec<String> {
    let entries = std::fs::read_dir(sandbox.path("ledger/bugs")).unwrap();
    let mut ids: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    ids.retain(|id| !id.starts_with('.'));
    ids.sort();
    ids
}

#[test]
fn a_regression_is_not_folded_into_an_old_bug_of_its_shape() {
    let sandbox = prepared();
    build(&sandbox, "solver", "bvand");
    sandbox.run(&format!("{RUN} old.smt2 --out before"));
    build(&sandbox, "solver", "bvand|bvor");
    let id = sandbox.findings("before")[0]["id"].to_string();
    sandbox.write("c.toml", format!("known = [{id}, \"mine-crash-00000000\"]"));
    let gate = "--baseline before --fail-on regression --config c.toml";
    let printed = sandbox.expect(1, &format!("{RUN} old.smt2 other.smt2 {gate} --out after"));
    assert_eq!(states(&sandbox, "after"), ["regression bvor", "known bvand"]);
    assert!(
        printed.contains("other.smt2) is a regression") && printed.matches("matches nothing").count() == 1,
        "{printed}"
    );
    let junit = sandbox.read("after/junit.xml");
    assert!(
        junit.matches("<failure").count() == 1 && junit.contains("(bvor") && junit.contains("Command: "),
        "{junit}"
    );

    // The same is found after the fact, with tonight's solver gone too.
    sandbox.run(&format!("{RUN} old.smt2 other.smt2 --out plain"));
    build(&sandbox, "solver", "nothing");
    sandbox.expect(1, "report plain --baseline before --fail-on regression");
}

#[test]
fn an_old_bug_met_for_the_first_time_is_no_regression() {
    let sandbox = prepared();
    build(&sandbox, "solver", "bvand|bvor");
    sandbox.run(&format!("{RUN} fine.smt2 --out first"));
    sandbox.run(&format!("{RUN} old.smt2 --baseline first --fail-on regression --out second"));
    assert_eq!(states(&sandbox, "second"), ["new bvand"]);
    build(&sandbox, "solver", "bvor|bvand");
    sandbox.run(&format!("{RUN} other.smt2 --baseline second --fail-on new --out third"));
    assert!(states(&sandbox, "third").len() == 1 && states(&sandbox, "third")[0].starts_with("known "));

    // Without the earlier build, only the shape can speak.
    build(&sandbox, "solver", "bvor|bvand|bvxor");
    let printed = sandbox
        .shell(&format!("CAEXT_CACHE=empty caext {RUN} other.smt2 --baseline second --out fourth"), "")
        .stdout;
    assert!(printed.contains("known") && printed.contains("no copy of that build"), "{printed}");
}

#[test]
fn a_bug_lives_through_five_nights_beside_another_of_its_shape() {
    let sandbox = prepared();
    for (night, (operators, inputs, code, expected)) in [
        ("bvand|bvor", "other.smt2", 1, &["new bvor"][..]),
        ("bvand|bvor", "other.smt2 old.smt2", 0, &["known bvor"]),
        ("bvand|bvor", "old.smt2", 0, &["known bvand"]),
        ("bvand", "old.smt2", 0, &["known bvand", "fixed bvor"]),
        ("bvand|bvor", "old.smt2", 1, &["regression bvor", "known bvand"]),
        ("bvand|bvor", "fine.smt2", 1, &["regression bvor", "known bvand"]),
    ]
    .into_iter()
    .enumerate()
    {
        build(&sandbox, "solver", operators);
        sandbox.expect(code, &format!("{RUN} {inputs} --ledger ledger --fail-on new --out n{night}"));
        let mut found = states(&sandbox, &format!("n{night}"));
        found[usize::from(night >= 4)..].sort_by_key(|state| (state.starts_with("fixed"), state.clone()));
        assert_eq!(found, expected, "night {night}");
    }
    // What a run found stays news for that run.
    sandbox.expect(1, "report n4 --fail-on regression");
}

#[test]
fn every_run_of_a_night_is_compared_with_the_build_before() {
    let sandbox = prepared();
    build(&sandbox, "solver", "bvand");
    sandbox.run(&format!("{RUN} old.smt2 --ledger ledger --out monday"));
    build(&sandbox, "solver", "bvand|bvor");
    let gate = "--ledger ledger --fail-on regression";
    sandbox.run(&format!("{RUN} fine.smt2 {gate} --out one"));
    sandbox.expect(1, &format!("{RUN} other.smt2 {gate} --out two"));
    sandbox.expect(1, &format!("{RUN} other.smt2 {gate} --out two --resume"));
    sandbox.write("again.smt2", formula("bvor").replace("BitVec 4", "BitVec 5"));
    sandbox.expect(1, &format!("{RUN} again.smt2 {gate} --reduce-time 0 --out three"));
    assert_eq!(ids(&sandbox).len(), 2);
}

#[test]
fn one_bug_in_two_builds_is_one_bug() {
    let sandbox = prepared();
    build(&sandbox, "solver", "bvand");
    build(&sandbox, "dev", "bvand|bvxor");
    let printed =
        sandbox.run(&format!("{RUN} --solver 'mine-dev=./dev {{}}' old.smt2 --ledger ledger --out r"));
    assert!(printed.contains("1 new finding") && printed.contains("in mine, mine-dev"), "{printed}");
    assert_eq!(ids(&sandbox).len(), 1);
}

#[test]
fn the_cache_keeps_only_the_last_few_builds() {
    let sandbox = prepared();
    for night in 0..7 {
        build(&sandbox, "solver", &format!("night{night}"));
        sandbox.shell(&format!("CAEXT_CACHE=cache caext {RUN} fine.smt2 --out n{night}"), "");
    }
    assert_eq!(sandbox.shell("find cache/builds -name solver", "").stdout.lines().count(), 4);
}

#[test]
fn shards_that_end_together_lose_nothing() {
    let sandbox = prepared();
    sandbox.stand_in(
        "solver",
        r#"echo "Assertion failed: $(grep -o 'bv[a-z]*' "$1" | head -n 1), in f" >&2; kill -s ABRT $$"#,
    );
    for operator in ["bvand", "bvor", "bvadd", "bvmul"] {
        sandbox.write(&format!("set/{operator}.smt2"), formula(operator));
    }
    let start = |shard| {
        sandbox.spawn(&format!("{RUN} set --reduce-time 0 --ledger ledger --shard {shard}/4 --out s{shard}"))
    };
    for mut child in [1, 2, 3, 4].map(start) {
        assert!(child.wait().unwrap().success());
    }
    assert_eq!(ids(&sandbox).len(), 4);
    assert!(sandbox.expect(1, "report s1 s2 s3 s4 --out whole --fail-on new").contains("4 new findings"));
}

#[test]
fn a_ledger_survives_kills_a_full_disk_and_damage() {
    let sandbox = prepared();
    build(&sandbox, "solver", "bvand|bvor");
    let run = format!("{RUN} old.smt2 other.smt2 --reduce-time 0 --ledger ledger");
    for attempt in 0..15u64 {
        let mut child = sandbox.spawn(&format!("{run} --out k{attempt}"));
        std::thread::sleep(std::time::Duration::from_millis(attempt * 17));
        child.kill().unwrap();
        child.wait().unwrap();
    }
    assert!(!sandbox.run(&format!("{run} --out whole")).contains("damaged"));

    build(&sandbox, "solver", "bvand");
    sandbox.run(&format!("{RUN} fine.smt2 --out fixed"));
    let full = sandbox.shell("trap '' XFSZ; ulimit -f 1; caext report fixed --ledger ledger", "");
    assert_eq!(full.code, 2, "{}", full.stderr);
    assert!(!sandbox.run("bugs ledger").contains("damaged"));
    assert!(sandbox.run("report fixed --ledger ledger").contains("1 known, 1 fixed"));

    let [broken, whole] = &ids(&sandbox)[..] else { panic!("two bugs") };
    let file = format!("ledger/bugs/{broken}/bug.json");
    let printed = sandbox.write(&file, "<<<<<<< HEAD").run(&format!("{run} --out later"));
    assert!(printed.contains(&format!("entry {broken} is damaged")), "{printed}");
    assert!(sandbox.read(&file) == "<<<<<<< HEAD" && sandbox.run("bugs ledger").contains(whole.as_str()));

    assert!(
        sandbox
            .write("notes/a.txt", "")
            .expect(2, "run fine.smt2 --ledger notes --out x")
            .contains("not a ledger")
    );
    assert!(
        sandbox.write("ledger/ledger.json", "{\"format\": 9}").expect(2, "bugs ledger").contains("format 9")
    );
}

#[test]
fn bugs_are_shown_annotated_merged_and_exported() {
    let sandbox = prepared();
    build(&sandbox, "solver", "bvand");
    sandbox.run(&format!("{RUN} old.smt2 --ledger ledger --out one"));
    build(&sandbox, "solver", "bvand|bvor");
    sandbox.run(&format!("{RUN} other.smt2 --ledger ledger --out two"));
    let [first, second] = &ids(&sandbox)[..] else { panic!("two bugs") };

    sandbox.run(&format!("bugs ledger note {second} '<b>seen</b>' --url https://example.org/7"));
    sandbox.run(&format!("bugs ledger merge {first} {second}"));
    sandbox.run(&format!("bugs ledger accept {first}"));
    let shown = sandbox.run(&format!("bugs ledger show {second}"));
    assert!(
        [first, "<b>seen</b>", "example.org/7", "(check-sat)"].iter().all(|part| shown.contains(part)),
        "{shown}"
    );
    sandbox.run(&format!("{RUN} old.smt2 other.smt2 --ledger ledger --fail-on new --out three"));
    assert!(ids(&sandbox) == [first.clone()] && sandbox.read("three/report.html").contains("&lt;b&gt;seen"));
    assert!(sandbox.expect(2, "bugs ledger show nothing").contains("no bug `nothing`"));

    for (project, start, status) in [
        ("cvc5", "; COMMAND-LINE: --arrays-exp\n; EXPECT: unsat\n", false),
        ("z3", "; Found by caext", false),
        ("bitwuzla", "; Found by caext", true),
    ] {
        sandbox.run(&format!("bugs ledger export {first} --for {project} --out {project}"));
        let test = sandbox.read(&format!("{project}/{first}.smt2"));
        assert!(
            test.starts_with(start) && test.contains("(set-info :status unsat)\n(check-sat)") == status,
            "{test}"
        );
        assert_eq!(sandbox.run(&format!("solve {project}/{first}.smt2")), "unsat\n");
    }
    assert_eq!(sandbox.read(&format!("z3/{first}.expected.out")), "unsat\n");
}

#[test]
fn a_slowdown_fails_the_gate_only_if_it_shows_again() {
    let sandbox = Sandbox::new();
    let run = "run f.smt2 --solver s=./s --no-assert-back --timeout 60";
    sandbox.write("f.smt2", UNSAT).stand_in("s", "echo unsat").run(&format!("{run} --out before"));
    let gate = "--baseline before --fail-on slower --fail-on new";
    sandbox
        .stand_in("s", "[ -e warm ] || sleep 3; touch warm; echo unsat")
        .run(&format!("{run} {gate} --out noise"));
    assert!(sandbox.read("noise/history.json").contains("\"is_confirmed\": false"));
    sandbox.stand_in("s", "sleep 3; echo unsat").expect(1, &format!("{run} {gate} --out slow"));
    assert!(sandbox.read("slow/junit.xml").contains("(assert (and p (not p)))"));
}

/// `tests/stored/ledger-1` holds format 1 of the ledger and of `history.json`, and must never be regenerated.
#[test]
fn a_stored_ledger_and_history_still_open() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.shell("cp -r $PROJECT/tests/stored/ledger-1/. .", "").code, 0);
    let listed = sandbox.run("bugs ledger");
    assert!(
        listed.contains("regression") && listed.contains("known") && !listed.contains("damaged"),
        "{listed}"
    );
    assert!(sandbox.expect(1, "report run --fail-on regression").contains("1 regression"));
}
