//! Other theories do not blind the harness, and it drops no evidence.

use crate::common::*;
use crate::misbehaviour::LIAR;

/// Lines that each put a script outside the reference's theories.
const FOREIGN: [&str; 8] = [
    "(declare-const s Unicode)",
    "(declare-const s Unicode) (assert (char.is_digit s))",
    "(declare-const s (Bag Int)) (assert (distinct s (as bag.empty (Bag Int))))",
    "(define-fun-rec f ((s Unicode)) Bool (or (char.is_digit s) (f (_ Char 49)))) (assert (f (_ Char 97)))",
    "(declare-codatatypes ((Stream 0)) (((next (rest Stream))))) (declare-const s Stream) (assert (= s (rest s)))",
    "(declare-const y (_ BitVec 4)) (assert (bvumul_noovfl y y))",
    "(declare-const y Gadget) (assert (gadget-works y))",
    "(declare-const y Bool) (prefer y)",
];
const PRODUCT: &str =
    "(declare-const x (_ BitVec 4)) (assert (distinct (bvmul x #x2) (bvadd x x))) (check-sat)";

#[test]
fn a_wrong_sat_is_proved_and_reduced_beside_any_theory() {
    for line in FOREIGN {
        let sandbox = Sandbox::new();
        sandbox.stand_in("liar", LIAR).write("f.smt2", format!("{line}\n{PRODUCT}"));
        sandbox.run("run f.smt2 --solver 'liar=./liar {}' --certify --out r");
        assert_eq!(sandbox.columns("r", "liar", &["verdict", "evidence"]), ["wrong certificate"], "{line}");
        let home = format!("r/findings/{}", sandbox.findings("r")[0]["id"].as_str().unwrap());
        let reduced = sandbox.read(&format!("{home}/reduced.smt2"));
        assert!(caext_smtlib::Script::parse(&reduced).is_ok(), "{reduced}");
        sandbox.run("certify f.smt2 -o c.smt2");
        sandbox.run("check-certificate f.smt2 c.smt2");
    }
}

#[test]
fn the_reference_never_leans_on_what_is_opaque() {
    let foreign = "(declare-const s Unicode) (declare-const p Bool)";
    for (script, code, expected) in [
        (format!("{foreign} (assert p) (check-sat) (get-model)"), 0, "sat ( (define-fun p () Bool true) )"),
        (format!("{foreign} (assert p) (assert (or p (char.is_digit s))) (check-sat)"), 0, "sat"),
        (format!("{foreign} (assert (distinct s s)) (check-sat)"), 0, "unknown"),
        (format!("{foreign} (assert (= p (char.is_digit s))) (check-sat)"), 0, "unknown"),
        (
            format!("{foreign} (assert (char.is_digit s)) (assert (not (char.is_digit s))) (check-sat)"),
            0,
            "unsat",
        ),
        // No function satisfies this definition.
        (
            "(push) (define-fun-rec f ((s Unicode)) Bool (not (f s))) (check-sat) (pop) (check-sat)".into(),
            0,
            "unknown sat",
        ),
        (format!("{foreign} (assert (str.is_digt s))"), 1, "`str.is_digt`"),
        (format!("{foreign} (assert (= s t))"), 1, "unknown symbol `t`"),
        (format!("{foreign} (assert (nott (= s s)))"), 1, "unknown symbol `nott`"),
        ("(declare-const s Strng)".into(), 1, "unknown sort `Strng`"),
        ("(asert true)".into(), 1, "unknown command `asert`"),
    ] {
        let outcome = Sandbox::new().shell("caext solve", &script);
        let printed = outcome.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
        let is_expected = if code == 0 { printed == expected } else { printed.contains(expected) };
        assert!(outcome.code == code && is_expected, "{script}: {printed}");
    }
}

#[test]
fn an_invalid_model_and_a_wrong_unsat_are_found_beside_another_theory() {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", format!("{}\n{SAT}", FOREIGN[1]));
    sandbox.stand_in(
        "sloppy",
        "echo sat; echo '((define-fun x () (_ BitVec 4) #x4) (define-fun s () Unicode (_ Char 49)))'",
    );
    sandbox.stand_in("denier", r##"if grep -q '#x3' "$1"; then echo unsat; else echo unknown; fi"##);
    sandbox.run("run f.smt2 --solver 'sloppy=./sloppy {}' --out one");
    assert_eq!(sandbox.blames("one"), ["sloppy invalid-model"]);

    let printed = sandbox.run("run f.smt2 --solver 'denier=./denier {}' --out two");
    assert_eq!(sandbox.blames("two"), ["denier wrong-unsat"]);
    assert!(printed.contains("1 of 1 answer had no evidence either way"), "{printed}");
}

#[test]
fn every_stored_model_gets_its_verdict() {
    let sandbox = Sandbox::new();
    let mut listing = csv::Reader::from_path(project("tests/models/expected.csv")).unwrap();
    for row in listing.deserialize::<Row>().map(Result::unwrap) {
        let path = project(&format!("tests/models/{}", row["name"]));
        let outcome = sandbox.shell(&format!("caext check-model {path}.smt2 {path}.model"), "");
        let verdict = outcome.stdout.split([':', '\n']).next().unwrap();
        assert_eq!(verdict, row["right"], "{row:?}: {}", outcome.stderr);
    }
}

#[test]
fn a_crash_beside_a_wrong_answer_is_filed_too() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("both", "echo sat; kill -s SEGV $$").write("f.smt2", UNSAT);
    sandbox.run("run f.smt2 --solver 'both=./both {}' --reduce-time 0 --out r");
    assert_eq!(sandbox.blames("r"), ["both crash", "both wrong-sat"]);
}

#[test]
fn each_query_of_a_long_trace_is_judged_in_bounded_memory() {
    let sandbox = Sandbox::new();
    let query = |n: usize| {
        format!(
            "(push 1) (declare-const x{n} (_ BitVec 16)) (assert (= x{n} (_ bv{n} 16))) (check-sat) (pop 1)\n"
        )
    };
    sandbox.write("trace.smt2", (0..3000).map(query).collect::<String>());
    // The limit on data leaves room for the stacks, and is far below what copies of the script would take.
    let outcome = sandbox.shell("ulimit -d 3000000; caext run trace.smt2 -j 1 --timeout 100 --out r", "");
    assert_eq!(outcome.code, 0, "{}", outcome.stderr);
    assert_eq!(
        sandbox.columns("r", "caext", &["verdict", "model", "accepted_by"]),
        ["correct valid caext"; 3000]
    );
}

#[test]
fn a_certificate_that_counts_quantifiers_by_call_still_checks() {
    let folder = project("tests/stored/1-definitions");
    Sandbox::new().run(&format!("check-certificate {folder}/formula.smt2 {folder}/certificate.smt2"));
}

#[test]
fn lambdas_recursion_and_datatypes_are_certified() {
    let folder = project("tests/stored/1-theories");
    let sandbox = Sandbox::new();
    sandbox.run(&format!("check-certificate {folder}/formula.smt2 {folder}/certificate.smt2"));
    sandbox.run(&format!("certify {folder}/formula.smt2 -o new.smt2"));
    assert_eq!(sandbox.read("new.smt2").matches(":caext-query").count(), 6);
}

#[test]
fn a_certificate_settles_a_model_that_quantifiers_leave_undecided() {
    let formula = "(declare-const m (_ BitVec 32)) (declare-fun f ((_ BitVec 32)) (_ BitVec 32))
        (assert (forall ((x (_ BitVec 32))) (distinct (bvadd (f x) m) (bvadd x #x5a5a1234)))) (check-sat)";
    // The second function is wrong at one argument, which no sample finds.
    for (body, check) in [
        ("y", "certified"),
        ("(ite (= (bvmul y #x01234567) #x76543210) (bvadd y #x5a5a1234) y)", "undecided"),
    ] {
        let sandbox = Sandbox::new();
        let model = format!(
            "(define-fun m () (_ BitVec 32) #x00000000) (define-fun f ((y (_ BitVec 32))) (_ BitVec 32) {body})"
        );
        sandbox.write("f.smt2", formula);
        sandbox.stand_in("modeller", &format!("echo sat; echo '({model})'"));
        sandbox.run("run f.smt2 --solver 'modeller=./modeller {}' --timeout 3 --no-assert-back --out r");
        assert_eq!(sandbox.columns("r", "modeller", &["model"]), [check]);
        if check == "certified" {
            assert_eq!(sandbox.columns("r", "modeller", &["evidence"]), ["certified-model"]);
        }
    }
}

#[test]
fn a_model_convicts_an_unsat_only_if_the_recursion_evidently_ends() {
    for (body, blames) in [
        ("(ite (<= n 0) 0 (f (- n 1)))", vec!["denier wrong-unsat"]),
        // No function satisfies this one, whatever it gives for 0.
        ("(ite (<= n 0) 0 (+ 1 (f n)))", vec![]),
    ] {
        let sandbox = Sandbox::new();
        let definition = format!("(define-fun-rec f ((n Int)) Int {body})");
        sandbox
            .write("f.smt2", format!("{definition} (declare-const x Int) (assert (= (f x) x)) (check-sat)"));
        sandbox.stand_in("modeller", "echo sat; echo '((define-fun x () Int 0))'");
        sandbox.stand_in("denier", "if grep -q fun-rec \"$1\"; then echo unsat; else echo unknown; fi");
        sandbox.run("run f.smt2 --solver 'modeller=./modeller {}' --solver 'denier=./denier {}' --reduce-time 0 --out r");
        assert_eq!(sandbox.columns("r", "modeller", &["model"]), ["valid"]);
        let blamed =
            Vec::from_iter(sandbox.blames("r").into_iter().filter(|blame| blame.starts_with("denier")));
        assert_eq!(blamed, blames, "{body}");
    }
}

#[test]
fn a_fault_in_arithmetic_is_reduced_and_keeps_its_former_id() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("denier", "if grep -q '(mod ' \"$1\"; then echo unsat; else echo unknown; fi");
    sandbox.write(
        "f.smt2",
        "(declare-datatype Box ((box (content Int))))
        (assert (= (select (lambda ((i Int)) (mod i 1000)) (content (box 987654))) (+ 600 50 4))) (check-sat)",
    );
    sandbox.stand_in("modeller", "echo sat; echo '()'");
    sandbox.run("run f.smt2 --solver 'denier=./denier {}' --solver 'modeller=./modeller {}' --out r");
    let findings = sandbox.findings("r");
    let finding = findings.iter().find(|finding| finding["solver"] == "denier").unwrap();
    let reduced = sandbox.read(&format!("r/findings/{}/reduced.smt2", finding["id"].as_str().unwrap()));
    assert!(!["lambda", "Box", "987654"].iter().any(|word| reduced.contains(word)), "{reduced}");
    assert_eq!(finding["shape"], "arithmetic");
    assert!(finding["former_ids"].as_array().is_some_and(|ids| !ids.is_empty()));
}

#[test]
fn small_lambdas_are_written_out_and_arrays_in_datatypes_are_refused() {
    let expand = |script: &str| Sandbox::new().shell("caext convert - --to expanded | caext solve", script);
    let negation = "(lambda ((p Bool)) (not p))";
    let script = format!(
        "(declare-const a (Array Bool Bool)) (assert (= a {negation})) (assert (select a true)) (check-sat)"
    );
    assert_eq!(expand(&script).stdout.trim(), "unsat");
    let script = "(declare-datatype R ((r (cells (Array Bool Bool))))) (declare-const x R) (assert (select (cells x) true))";
    assert!(expand(script).stderr.contains("holds an array"));
}
