//! `caext solve` as a solver.

use std::io::{BufRead, BufReader, Write};

use crate::common::*;

fn responses(script: &str) -> (i32, String) {
    let outcome = Sandbox::new().shell("caext solve", script);
    (outcome.code, outcome.stdout.split_whitespace().collect::<Vec<_>>().join(" "))
}

#[test]
fn every_case_gets_its_status() {
    let (sandbox, mut solved) = (Sandbox::new(), 0);
    for path in std::fs::read_dir(project("tests/cases")).unwrap().map(|entry| entry.unwrap().path()) {
        let text = std::fs::read_to_string(&path).unwrap();
        let status = text.split(":status ").nth(1).unwrap().split(')').next().unwrap();
        for options in ["", "--plain", "--no-roc-recognition"] {
            let printed = sandbox.shell(&format!("caext solve {options}"), &text).stdout;
            assert_eq!(
                printed.lines().find(|line| !line.starts_with("(error")),
                Some(status),
                "{path:?} {options}"
            );
        }
        solved += 1;
    }
    assert_eq!(solved, 21);
}

#[test]
fn commands_get_their_responses() {
    for (script, expected) in [
        ("(declare-const x (_ BitVec 4)) (assert (= (bvadd x #x1) #x0)) (check-sat) (get-value (x (bvnot x))) (get-model)", "sat ((x #xf) ((bvnot x) #x0)) ( (define-fun x () (_ BitVec 4) #xf) )"),
        ("(assert (= (div 7 0) 4)) (check-sat) (get-value ((div 7 0))) (get-model)", "sat (((div 7 0) 4)) ( (define-fun div0 ((x!0 Int) (x!1 Int)) Int (ite (and (= x!0 7) (= x!1 0)) 4 0)) )"),
        ("(declare-const a (Array Int Int)) (assert (forall ((k Int)) (=> (> k 10) (= (select a k) (* 3 k))))) (check-sat) (get-value ((select a 20)))", "sat (((select a 20) 60))"),
        ("(push 1) (define-fun-rec f ((x Bool)) Bool (not (f x))) (assert (f true)) (check-sat) (pop 1) (check-sat)", "unsat sat"),
        ("(declare-const c Int) (define-fun-rec f ((x Int)) Int (ite (<= x 0) c (f (- x 1)))) (assert (= c 5)) (assert (= (f 1) 6)) (check-sat)", "unsat"),
        ("(declare-const i Int) (assert (distinct i 0)) (check-sat) (assert (< (- 1) i 1)) (check-sat)", "sat unsat"),
        ("(declare-const p Bool) (assert p) (push 1) (assert (not p)) (check-sat) (pop 1) (check-sat)", "unsat sat"),
        ("(declare-const p Bool) (declare-const q Bool) (assert p) (check-sat-assuming (q (not p))) (get-unsat-assumptions) (check-sat)", "unsat ((not p)) sat"),
        (
            "(set-option :produce-unsat-cores true) (declare-const p Bool) (declare-const q Bool)
             (assert (! p :named a)) (assert (! q :named b)) (assert (! (not p) :named |c d|)) (check-sat) (get-unsat-core)",
            "unsat (a |c d|)",
        ),
        ("(assert false) (check-sat) (reset-assertions) (check-sat) (assert false) (reset) (check-sat)", "unsat sat sat"),
        ("(set-option :global-declarations true) (push 1) (declare-const p Bool) (pop 1) (assert p) (check-sat)", "sat"),
        ("(set-option :print-success true) (set-logic ALL) (assert true) (check-sat) (exit) (check-sat)", "success success success sat success"),
        ("(set-option :smt.magic 1) (get-option :print-success) (get-info :name) (echo \"a \"\"b\"\"\")", "unsupported false (:name \"caext\") \"a \"\"b\"\"\""),
    ] {
        assert_eq!(responses(script), (0, expected.into()), "{script}");
    }
}

#[test]
fn nothing_is_answered_as_though_a_refused_assertion_were_not_there() {
    let (code, printed) = responses(
        "(declare-const x Int) (push 1)\n(assert (<< x x)) (check-sat) (get-info :reason-unknown) (pop 1) (check-sat)",
    );
    assert_eq!(code, 1);
    assert!(
        printed.starts_with("(error \"<stdin>:2:10: unknown symbol")
            && printed.ends_with("unknown (:reason-unknown incomplete) sat"),
        "{printed}"
    );
}

#[test]
fn it_answers_over_a_pipe_before_the_input_ends() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.spawn("solve");
    let (mut input, mut lines) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (commands, answer) in
        [("(declare-const p Bool) (assert p) (check-sat)", "sat"), ("(assert (not p))(check-sat)", "unsat")]
    {
        input.write_all(commands.as_bytes()).unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), answer);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn terms_two_hundred_thousand_deep_solve() {
    const DEPTH: usize = 200_000;
    let declarations =
        "(declare-const p Bool) (declare-const x (_ BitVec 4)) (declare-const a (Array (_ BitVec 4) Bool))";
    let nest =
        |open: &str, core: &str, close: &str| format!("{}{core}{}", open.repeat(DEPTH), close.repeat(DEPTH));
    let sandbox = Sandbox::new();
    for formula in [
        nest("(not ", "p", ")"),
        nest("(let ((p (and p p))) ", "p", ")"),
        format!("(= x {})", nest("(bvadd #x1 ", "x", ")")),
        format!("(select {} x)", nest("(store (store ", "a", " x p) #x1 true)")),
    ] {
        sandbox.write("deep.smt2", format!("{declarations} (assert {formula}) (check-sat)"));
        assert_eq!(sandbox.run("solve deep.smt2"), "sat\n");
    }
}

#[test]
fn the_time_limit_gives_unknown_and_the_session_goes_on() {
    let hard = "(declare-const x (_ BitVec 256)) (declare-const y (_ BitVec 256)) (push 1)
        (assert (distinct (bvmul x (bvor x y)) (bvadd (bvmul x (bvand x y)) (bvmul x (bvxor x y))))) (check-sat) (get-info :reason-unknown) (pop 1) (check-sat)";
    assert_eq!(
        Sandbox::new().shell("caext solve --timeout 1", hard).stdout,
        "unknown\n(:reason-unknown timeout)\nsat\n"
    );
}

#[test]
fn counters_and_the_trace_go_to_standard_error() {
    let outcome = Sandbox::new()
        .shell("caext solve --stats --trace $PROJECT/tests/cases/two-defaults-through-one-array.smt2", "");
    assert_eq!(outcome.stdout, "unsat\n");
    assert!(
        outcome.stderr.contains("CongC lemma") && outcome.stderr.contains(":CongC 1\n"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn a_model_has_no_elements_of_a_popped_sort() {
    let script = "(push 1) (declare-sort U 0) (declare-const x U) (declare-const y U) (assert (distinct x y)) (check-sat) (pop 1)
        (declare-sort U 0) (declare-const z U) (assert (= z z)) (check-sat) (get-model)";
    assert_eq!(Sandbox::new().shell("caext solve", script).stdout.matches("declare-fun").count(), 1);
}

#[test]
fn solve_takes_the_flags_that_tools_give_other_solvers() {
    let sandbox = Sandbox::new();
    sandbox.write("goal.smt2", UNSAT);
    for flags in [
        "-smt2 -in -T:60",
        "--incremental --lang smt2.6 --tlimit=60000 -q --produce-models",
        "-smt2 -t:60000 sat.random_seed=42 model.compact=false nlsat.randomize=false -st goal.smt2",
        "--stats --tlimit-per 60000 --lang=smt2 --rlimit=100 -i goal.smt2",
    ] {
        let outcome = sandbox.shell(&format!("caext solve {flags}"), UNSAT);
        assert_eq!((outcome.code, &outcome.stdout[..]), (0, "unsat\n"), "{flags}: {}", outcome.stderr);
    }
    let script = "(reset)(declare-const p Bool)(assert (! false :named a))(check-sat)(get-unsat-core)";
    let outcome = sandbox.shell("caext solve -in smtlib2_compliant=true --produce-unsat-cores", script);
    assert_eq!(outcome.stdout, "success\nsuccess\nsuccess\nunsat\n(a)\n");
    assert!(sandbox.run("solve -version").starts_with("caext 0."));
    for flags in ["--lang sygus2", "--solve-int-as-bv=4", "rewriter.hi_div0=false goal.smt2", "-T:soon"] {
        sandbox.expect(2, &format!("solve {flags}"));
    }
}

#[test]
fn solve_gives_up_at_the_limit_of_a_flag_or_of_an_option() {
    let sandbox = Sandbox::new();
    let script = |option: &str| format!("(push){option}\n{}(check-sat)(get-info :reason-unknown)", pigeons());
    let gives_up = "unknown\n(:reason-unknown timeout)\n";
    for flags in ["-t:20", "--tlimit-per=20", "--tlimit=20", "timeout=20"] {
        assert_eq!(sandbox.shell(&format!("caext solve {flags}"), &script("")).stdout, gives_up, "{flags}");
    }
    let both =
        script("(set-option :timeout 20)") + "(set-option :timeout 0)(pop)(check-sat)(set-option :timeout x)";
    let said = sandbox.shell("caext solve", &both).stdout;
    assert!(said.starts_with(&format!("{gives_up}sat\n(error ")) && said.contains("milliseconds"), "{said}");
}
