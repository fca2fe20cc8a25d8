//! Tests against real solvers, Slurm and pySMT. They install solvers from PyPI.

use crate::common::*;
use crate::durability;

pub const PINNED: [&str; 4] = ["z3@5.5.0", "cvc5@1.4.2", "bitwuzla@0.10.0", "yices@2.6.5.post24"];
const CASE: &str = "$PROJECT/tests/cases/two-defaults-through-one-array.smt2";

/// What every adapter must do: answers, models of arrays and functions, levels, and refusals. A solver without
/// bit-vectors gets the same over integers.
fn conforms(flags: &str) {
    let sandbox = Sandbox::new();
    let words = "(set-logic QF_AUFBV) (declare-fun a () (Array (_ BitVec 4) (_ BitVec 4))) (declare-fun |i j| () (_ BitVec 4))
        (declare-fun f ((_ BitVec 4)) (_ BitVec 4)) (assert (= (f (select a |i j|)) (bvadd |i j| #x1)))
        (assert (distinct (select a |i j|) (select a #x2)))";
    sandbox
        .write("words.smt2", format!("{words} (check-sat)"))
        .run(&format!("run words.smt2 {flags} --out words"));
    let has_words = sandbox.rows("words")[1]["answer"] == "sat";
    let over_its_sort = |text: String| match has_words {
        true => text,
        false => {
            text.replace("(_ BitVec 4)", "Int").replace("bvadd", "+").replace("#x", "").replace("BV", "LIA")
        }
    };
    let levels =
        "(push 1) (assert (= |i j| #x2)) (check-sat) (pop 1) (check-sat) (assert (= |i j| #x2)) (check-sat)";
    sandbox
        .write("set/1.smt2", over_its_sort(format!("{words} (check-sat)")))
        .write("set/2.smt2", format!("(set-info :status unsat) {UNSAT}"))
        .write("set/3.smt2", over_its_sort(format!("{words} {levels}")))
        .write("set/4.smt2", "(assert undeclared) (check-sat)")
        .run(&format!("run set {flags} --timeout 60 --fail-on any --out r"));
    let name = sandbox.rows("r")[1]["solver"].clone();
    assert_eq!(
        sandbox.columns("r", &name, &["verdict", "model"]),
        ["correct valid", "correct none", "correct none", "correct valid", "correct none", "unsolved none"],
        "{flags}"
    );
    assert_eq!(sandbox.columns("r", "caext", &["accepted_by"])[0], format!("caext {name}"));
}

/// With the variable `CAEXT_SOLVER`, it tests that solver alone, and `CAEXT_ADAPTER` may name its adapter.
#[test]
#[ignore = "needs real solvers"]
fn every_adapter_conforms() {
    if std::env::var_os("CAEXT_SOLVER").is_some() {
        return conforms(r#"--solver "$CAEXT_SOLVER" ${CAEXT_ADAPTER:+--adapter "$CAEXT_ADAPTER"}"#);
    }
    let is_on_path = |name: &&str| Sandbox::new().shell(&format!("command -v {name}"), "").code == 0;
    let native = ["cvc4", "cvc5", "mathsat", "stp"].into_iter().filter(is_on_path);
    for solver in PINNED.into_iter().chain(["boolector@3.2.4"]).chain(native) {
        conforms(&format!("--solver {solver}"));
    }
    assert!(PINNED.iter().all(|name| Sandbox::new().run("solvers").contains(name)));
}

#[test]
#[ignore = "needs real solvers"]
fn z3_is_wrong_in_both_directions_and_bitwuzla_is_not() {
    let sandbox = Sandbox::new();
    sandbox.run("run $PROJECT/tests/cases --solver z3@5.5.0 --solver cvc5@1.4.2 --solver bitwuzla@0.10.0 --timeout 3 --out r");
    assert_eq!(
        sandbox.blames("r"),
        ["cvc5@1.4.2 invalid-model", "z3@5.5.0 wrong-sat", "z3@5.5.0 wrong-unsat"]
    );
    let refusals = sandbox.columns("r", "cvc5@1.4.2", &["answer"]);
    assert!(refusals.contains(&"unsupported".into()) && !refusals.contains(&"error".into()), "{refusals:?}");
}

#[test]
#[ignore = "needs real solvers"]
fn a_solver_without_z3s_array_terms_refuses_them() {
    let sandbox = Sandbox::new();
    let declarations = "(set-logic QF_AUFBV) (declare-const a (Array (_ BitVec 4) (_ BitVec 4)))
        (declare-fun f ((_ BitVec 4)) (_ BitVec 4))";
    for (number, term) in
        ["((_ map f) a)", "(_ as-array f)", "(lambda ((i (_ BitVec 4))) i)"].iter().enumerate()
    {
        sandbox.write(
            &format!("set/{number}.smt2"),
            format!("{declarations} (assert (= a {term})) (check-sat)"),
        );
    }
    let [_, cvc5, bitwuzla, yices] = PINNED;
    sandbox
        .run(&format!("run set --solver {cvc5} --solver {bitwuzla} --solver {yices} --timeout 60 --out r"));
    assert_eq!(sandbox.columns("r", bitwuzla, &["answer"]), ["unsupported"; 3]);
    assert_eq!(sandbox.columns("r", yices, &["answer"]), ["unsupported"; 3]);
    // cvc5 meets `lambda` with the message that it has for bad syntax.
    assert_eq!(sandbox.columns("r", cvc5, &["answer"]), ["unsupported", "unsupported", "error"]);
}

#[test]
#[ignore = "needs real solvers"]
fn z3_refutes_the_certificate_of_a_formula_that_it_calls_sat() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("certify {CASE} -o c.smt2"));
    assert!(
        sandbox
            .run(&format!("check-certificate {CASE} c.smt2 --solver z3@5.5.0"))
            .contains("refuted by z3@5.5.0")
    );
    let z3 = "\"$(caext solvers install z3@5.5.0 | sed 's|^[^/]*||')\"";
    assert!(sandbox.shell(&format!("{z3} c.smt2"), "").stdout.lines().any(|line| line == "unsat"));
    assert!(sandbox.shell(&format!("{z3} {CASE}"), "").stdout.starts_with("sat\n"));
}

#[test]
#[ignore = "needs real solvers"]
fn campaigns_keep_to_what_solvers_accept() {
    let sandbox = Sandbox::new();
    for (solver, number) in PINNED.into_iter().zip(0..) {
        sandbox.run(&format!("fuzz --solver {solver} --seed 1 --count 200 --reduce-time 1 --out r{number}"));
        let info: serde_json::Value =
            serde_json::from_str(&sandbox.read(&format!("r{number}/run.json"))).unwrap();
        assert!(
            info["campaign"]["solvers"][1]["accepted"].as_u64() >= Some(180),
            "{solver}: {}",
            info["campaign"]
        );
        assert!(sandbox.blames(&format!("r{number}")).iter().all(|blame| blame.starts_with(solver)));
    }
    assert!(sandbox.blames("r0").iter().any(|blame| blame.contains("wrong-")));
    assert!(
        sandbox
            .expect(2, "fuzz --solver z3@5.5.0 --vary z3:no_such=1 --count 1 --out bad")
            .contains("does not take the option")
    );
}

#[test]
#[ignore = "needs real solvers"]
fn the_replay_set_shows_each_listed_bug() {
    let sandbox = Sandbox::new();
    sandbox.run("run --config $PROJECT/replay/pinned.toml --out r");
    let (rows, page) = (sandbox.rows("r"), std::fs::read_to_string(project("docs/bugs.md")).unwrap());
    for name in rows.iter().filter(|row| row["solver"] == "caext").map(|row| &row["benchmark"]) {
        // A file is named SOLVER/KIND-WHAT.smt2.
        let (solver, file) = name.split_once('/').unwrap();
        let kind = ["wrong-sat", "wrong-unsat", "invalid-model", "wrong-value", "wrong-core", "crash"]
            .into_iter()
            .find(|kind| file.starts_with(kind));
        let id = format!("{solver}-{}-", kind.unwrap());
        let shows = |row: &Row| row["benchmark"] == *name && row["findings"].contains(&id);
        assert!(
            rows.iter().any(shows) && page.contains(&format!("{}`", file.trim_end_matches(".smt2"))),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs real solvers"]
fn bisect_names_the_release_that_fixed_a_bug() {
    let printed = Sandbox::new()
        .run("bisect $PROJECT/tests/cases/bool-index-half-written.smt2 --solver z3 --from 4.15.4 --to 5.5.0");
    assert!(printed.contains("Fixed in z3 4.15.8"), "{printed}");
}

#[test]
#[ignore = "needs real solvers"]
fn two_bugs_of_one_shape_in_z3_are_told_apart() {
    let sandbox = Sandbox::new();
    let (old, other) = ("$PROJECT/tests/nights/old-bug.smt2", "$PROJECT/tests/nights/other-bug.smt2");
    sandbox.run(&format!("run {old} --solver z3@5.5.0 --out before"));
    let printed = sandbox.expect(
        1,
        &format!("run {old} {other} --solver z3@4.15.4 --baseline before --fail-on regression --out after"),
    );
    assert!(
        printed.contains("1 regression, 0 new findings, 1 known") && printed.contains("other-bug.smt2) is a"),
        "{printed}"
    );

    for (night, (version, inputs, code, headline)) in [
        ("4.15.4", other, 1, "0 regressions, 1 new finding, 0 known, 0 fixed"),
        ("4.15.4", other, 0, "0 regressions, 0 new findings, 1 known, 0 fixed"),
        ("4.15.4", "", 0, "0 regressions, 0 new findings, 1 known, 0 fixed"),
        ("5.5.0", "", 0, "0 regressions, 0 new findings, 1 known, 1 fixed"),
        ("4.15.4", "", 1, "1 regression, 0 new findings, 1 known, 0 fixed"),
    ]
    .into_iter()
    .enumerate()
    {
        let run =
            format!("run {old} {inputs} --solver z3@{version} --ledger ledger --fail-on new --out n{night}");
        assert!(sandbox.expect(code, &run).contains(headline), "night {night}");
    }
}

#[test]
#[ignore = "needs pySMT"]
fn it_serves_as_the_back_end_of_pysmt() {
    let outcome = Sandbox::new().shell("python3 $PROJECT/tests/pysmt_client.py", "");
    assert_eq!((outcome.code, &outcome.stdout[..]), (0, "sat\nunsat\nsat 5_8\n"), "{}", outcome.stderr);
}

#[test]
#[ignore = "needs Slurm, and root"]
fn a_run_through_slurm_has_the_rows_of_a_whole_run() {
    let sandbox = durability::prepared();
    let submit = format!(
        "caext {} --slurm --shards 3 --partition local --sbatch --time=10 --out 'via slurm'",
        durability::RUN
    );
    // The second submission redoes a shard that is lost.
    sandbox.write("steps", format!("set -e\n{submit}\nrm -r 'via slurm/shards/2'\n{submit} --resume\n! {submit} --resume --timeout 5\n"));
    let outcome = sandbox.shell("TMPDIR=/tmp $PROJECT/tests/one-node-slurm sh steps", "");
    assert!(
        outcome.code == 0
            && outcome.stderr.contains("Submitted 3 of 3")
            && outcome.stderr.contains("Submitted 1 of 3"),
        "{}",
        outcome.stderr
    );
    assert_eq!(sandbox.stable_rows("via slurm"), sandbox.stable_rows("whole"));
}
