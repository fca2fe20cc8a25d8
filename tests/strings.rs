//! Strings, sequences and Z3's further arrays, from a file to a verdict.

use crate::common::*;

const CELL: &str = r#"(declare-const names (Array Int String)) (assert (= "key" (str.++ (select names 1) "y"))) (check-sat)"#;

/// The body of a stand-in whose model has this string in every cell.
fn with_cells(string: &str) -> String {
    format!(
        "echo sat; echo '((define-fun names () (Array Int String) ((as const (Array Int String)) \"{string}\")))'"
    )
}

#[test]
fn one_valid_model_convicts_a_wrong_unsat() {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", CELL).stand_in("denier", "echo unsat");
    sandbox.stand_in("right", &with_cells("ke")).stand_in("backward", &with_cells("ek"));
    let solvers =
        "--solver 'denier=./denier {}' --solver 'right=./right {}' --solver 'backward=./backward {}'";
    sandbox.run(&format!("run f.smt2 {solvers} --reduce-time 0 --out r"));
    assert_eq!(sandbox.columns("r", "denier", &["verdict", "evidence"]), ["wrong model"]);
    assert_eq!(sandbox.columns("r", "right", &["model"]), ["valid"]);
    assert_eq!(sandbox.blames("r"), ["backward invalid-model", "denier wrong-unsat"]);
}

#[test]
fn a_wrong_sat_is_certified_and_reduced() {
    for formula in [
        r#"(declare-const a (Array String Int)) (assert (distinct (select (store a "tea" 3) "jam") (select a "jam")))"#,
        "(declare-const a (Array Int Bool)) (declare-const s (Seq (Array Int Bool))) (assert (= s (seq.unit a)))
         (assert (distinct s (seq.unit (store a 0 (select a 0)))))",
        "(declare-const g (Array Int Int Bool)) (declare-const i Int) (assert (not (select (store g i 0 true) i 0)))",
        "(declare-const s (Set Int)) (assert (not (subset s (union s (complement s)))))",
        "(declare-datatype Node ((file) (folder (entries (Array Int Node))))) (declare-const n Node)
         (assert (distinct file (select (entries (folder (store (entries n) 0 file))) 0)))",
    ] {
        let sandbox = Sandbox::new();
        sandbox.stand_in("liar", "echo sat").write("f.smt2", format!("{formula} (check-sat)"));
        sandbox.run("run f.smt2 --solver 'liar=./liar {}' --certify --out r");
        assert_eq!(sandbox.columns("r", "liar", &["verdict", "evidence"]), ["wrong certificate"], "{formula}");
        sandbox.run("certify f.smt2 -o c.smt2");
        sandbox.run("check-certificate f.smt2 c.smt2");
    }
}

#[test]
fn what_a_release_stored_about_opaque_strings_still_counts() {
    let folder = project("tests/stored/1-strings");
    let sandbox = Sandbox::new();
    sandbox.run(&format!("check-certificate {folder}/formula.smt2 {folder}/certificate.smt2"));

    let stored: serde_json::Value =
        serde_json::from_str(&std::fs::read_to_string(format!("{folder}/finding.json")).unwrap()).unwrap();
    sandbox.stand_in("liar", "grep -q str.prefixof \"$1\" && echo sat || echo unknown");
    sandbox.run(&format!("run {folder}/formula.smt2 --solver 'liar=./liar {{}}' --out r"));
    let finding = &sandbox.findings("r")[0];
    assert!(finding["former_ids"].as_array().unwrap().contains(&stored["id"]), "{finding}");
}

#[test]
fn check_model_reads_named_arrays_and_tells_a_contradiction() {
    let sandbox = Sandbox::new();
    let report = project("tests/reports/abstract-array-value");
    sandbox.run(&format!("check-model {report}.smt2 {report}.model"));
    sandbox.write("pairs", "(((select old 4) 1) ((select old (+ 2 2)) 2))");
    let printed = sandbox.expect(1, &format!("check-model {report}.smt2 pairs"));
    assert!(printed.contains("two different values"), "{printed}");
}

#[test]
fn values_of_sequences_are_checked_and_regular_expressions_are_not_asked_for() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "f.smt2",
        r#"(declare-const q (Seq Int)) (assert (= q (seq.unit 1))) (assert (str.in_re "" (re.* re.allchar)))
        (check-sat) (get-value (q))"#,
    );
    let answering = |value: &str| {
        format!(
            "echo sat; echo '((define-fun q () (Seq Int) (seq.unit 1)))'
            if grep -q get-value \"$1\"; then echo '((q (seq.unit {value})) (p true) (r true))'; fi"
        )
    };
    sandbox.stand_in("right", &answering("1")).stand_in("wrong", &answering("2"));
    sandbox.run("run f.smt2 --solver 'right=./right {}' --solver 'wrong=./wrong {}' --reduce-time 0 --out r");
    assert_eq!(sandbox.blames("r"), ["wrong wrong-value"]);
}

#[test]
fn the_reference_looks_for_arrays_that_fit_a_model_which_only_names_them() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "f.smt2",
        "(declare-const a (Array Int Int)) (declare-const i Int)
        (assert (= (select a i) 7)) (assert (= (select a 4) 8)) (check-sat)",
    );
    let at = |index: u8| {
        format!(
            "echo sat; echo '((define-fun a () (Array Int Int) (as @3 (Array Int Int))) (define-fun i () Int {index}))'"
        )
    };
    sandbox.stand_in("fitting", &at(5)).stand_in("clashing", &at(4));
    sandbox.run("run f.smt2 --solver 'fitting=./fitting {}' --solver 'clashing=./clashing {}' --out r");
    assert_eq!(
        ["fitting", "clashing"].map(|solver| sandbox.columns("r", solver, &["model"])),
        [["valid"], ["undecided"]]
    );
}
