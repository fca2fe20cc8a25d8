//! Scripted stand-ins for solvers that misbehave, and one for MathSAT, which has no package.

use crate::common::*;

/// The stand-in's answer, verdict and model on each query, and who is blamed.
fn classify(body: &str, script: &str, options: &str) -> (Vec<String>, Vec<String>) {
    let sandbox = Sandbox::new();
    sandbox
        .stand_in("fake", body)
        .write("f.smt2", script)
        .run(&format!("run f.smt2 --solver 'fake=./fake {{}}' --out r --no-assert-back {options}"));
    (sandbox.columns("r", "fake", &["answer", "verdict", "model"]), sandbox.blames("r"))
}

#[test]
fn each_misbehaviour_is_classified() {
    let model = |value: &str| format!("echo sat; echo '((define-fun x () (_ BitVec 4) {value}))'");
    for (body, script, row, blame) in [
        (&model("#x3")[..], SAT, "sat correct valid", None),
        (&model("#x4"), SAT, "sat correct invalid", Some("fake invalid-model")),
        ("echo sat; echo '((define-fun x ('", SAT, "sat correct none", None),
        ("echo sat", UNSAT, "sat wrong none", Some("fake wrong-sat")),
        ("echo unsat", SAT, "unsat wrong none", Some("fake wrong-unsat")),
        ("kill -s SEGV $$", SAT, "crash unsolved none", Some("fake crash")),
        ("echo 'ASSERTION VIOLATION' >&2; exit 114", SAT, "crash unsolved none", Some("fake crash")),
        ("echo '(error \"line 2: bad\")'; echo sat", UNSAT, "error unsolved none", None),
        ("echo '(error \"arrays are not supported\")'; echo sat", UNSAT, "unsupported unsolved none", None),
        ("echo unsat; echo '(error \"no model\")'; exit 1", UNSAT, "unsat correct none", None),
        ("echo sat; echo unsat", UNSAT, "error unsolved none", None),
        ("echo 'banner (v1'; echo unknown", SAT, "unknown unsolved none", None),
        ("exit 0", SAT, "error unsolved none", None),
        ("yes flood", SAT, "error unsolved none", None),
        ("yes flood >&2", SAT, "error unsolved none", None),
    ] {
        assert_eq!(
            classify(body, script, "--timeout 60"),
            (vec![row.into()], Vec::from_iter(blame.map(String::from))),
            "{body}"
        );
    }
}

#[test]
fn the_memory_limit_holds_for_children() {
    let (rows, blames) = classify("(tail /dev/zero) & wait", SAT, "--memory 100M --timeout 60");
    assert_eq!((rows, blames.len()), (vec!["memout unsolved none".into()], 0));
}

#[test]
fn answers_before_a_timeout_are_kept() {
    let (rows, _) = classify("echo unsat; sleep 1000", &format!("{UNSAT}(check-sat)"), "--timeout 2");
    assert_eq!(rows, ["unsat correct none", "timeout unsolved none"]);
}

const HANGS: &str =
    "sleep 1000 & echo $! > child; setsid sleep 1000 & echo $! > escaped; echo $$ > self; wait";

fn is_alive(sandbox: &Sandbox, name: &str) -> bool {
    std::fs::read_to_string(format!("/proc/{}/stat", sandbox.read(name).trim()))
        .is_ok_and(|stat| !stat.contains(") Z "))
}

#[test]
fn no_process_outlives_a_timeout() {
    let sandbox = Sandbox::new();
    sandbox
        .stand_in("fake", HANGS)
        .write("f.smt2", SAT)
        .run("run f.smt2 --solver fake=./fake --timeout 2 --no-assert-back --out r");
    assert_eq!(sandbox.columns("r", "fake", &["answer"]), ["timeout"]);
    assert!(!["self", "child", "escaped"].iter().any(|name| is_alive(&sandbox, name)));
}

#[test]
fn no_process_outlives_the_harness() {
    for name in ["INT", "TERM", "KILL"] {
        let sandbox = Sandbox::new();
        let mut child = sandbox
            .stand_in("fake", HANGS)
            .write("f.smt2", SAT)
            .spawn("run f.smt2 --solver fake=./fake --timeout 1000 --out r");
        eventually("the stand-in starts", || {
            std::fs::read_to_string(sandbox.path("self")).is_ok_and(|text| text.ends_with('\n'))
        });
        signal(&child, name);
        assert_eq!(child.wait().unwrap().code(), (name != "KILL").then_some(2));
        eventually("the stand-in ends", || {
            !["self", "child", "escaped"].iter().any(|name| is_alive(&sandbox, name))
        });
    }
}

#[test]
fn a_conflict_without_evidence_blames_no_one() {
    let sandbox = Sandbox::new();
    let foreign = "(declare-const s (Bag Int)) (assert (> (bag.card s) 0)) (check-sat)";
    sandbox
        .stand_in("yes", "echo sat")
        .stand_in("no", "echo unsat")
        .write("a.smt2", foreign)
        .write("b.smt2", format!("(set-info :status sat) {foreign}"));
    sandbox.run("run a.smt2 b.smt2 --solver yes=./yes --solver no=./no --solver no2=./no --out r");
    assert_eq!(sandbox.columns("r", "caext", &["answer"]), ["unknown"; 2]);
    assert_eq!(sandbox.columns("r", "yes", &["verdict", "evidence"]), ["disputed ", "correct status"]);
    assert_eq!(sandbox.columns("r", "no", &["verdict", "evidence"]), ["disputed ", "wrong status"]);
    assert!(sandbox.blames("r").contains(&":nobody disagreement".into()));
}

#[test]
fn stronger_evidence_overrules_the_status_and_the_reference() {
    let sandbox = Sandbox::new();
    sandbox
        .write("f.smt2", format!("(set-info :status unsat)\n{SAT}"))
        .stand_in("spy", "cat > seen; echo unknown");
    sandbox.run("run f.smt2 --solver spy=./spy --out status");
    assert_eq!(sandbox.blames("status"), [":status wrong-unsat"]);
    assert!(!sandbox.read("seen").contains("status"));

    sandbox.stand_in("broken", "echo unsat").write("f.smt2", SAT);
    sandbox.run("run f.smt2 --solver 'caext=./broken {}' --solver caext-expand --out reference");
    assert_eq!(sandbox.blames("reference"), ["caext wrong-unsat"]);
}

#[test]
fn a_missing_solver_stops_the_run_before_it_starts() {
    let sandbox = Sandbox::new();
    for (spec, cause) in [
        ("z3=/no/such/z3", "no executable"),
        ("z4", "unknown solver"),
        ("mathsat@5.6.6", "no releases"),
        ("a b=true", "not a solver"),
    ] {
        assert!(
            sandbox
                .write("f.smt2", SAT)
                .expect(2, &format!("run f.smt2 --solver '{spec}' --out r"))
                .contains(cause),
            "{spec}"
        );
    }
    assert!(!sandbox.path("r").exists());
}

#[test]
fn the_mathsat_adapter_follows_its_conventions() {
    let sandbox = Sandbox::new();
    sandbox.stand_in(
        "mathsat",
        r#"[ "$1" = -version ] && { echo 'MathSAT5 version 5.6.6 (abc) (Jan 1 2021, gmp 6.2.0)'; exit; }
        [ "$1" = -model_generation=true ] || exit 9
        for file; do :; done
        if grep -q forall "$file"; then echo '(error "quantifiers not supported")'
        elif grep -q 'not p' "$file"; then echo unsat; echo '(error "no model available")'
        else echo sat; echo '( (x (_ bv3 4)) )'; fi"#,
    );
    sandbox
        .write("set/a.smt2", SAT)
        .write("set/b.smt2", UNSAT)
        .write("set/c.smt2", "(assert (forall ((p Bool)) p)) (check-sat)");
    sandbox.run("run set --solver mathsat=./mathsat --out r");
    assert_eq!(
        sandbox.columns("r", "mathsat", &["answer", "verdict", "model"]),
        ["sat correct valid", "unsat correct none", "unsupported unsolved none"]
    );
    assert!(sandbox.read("r/run.json").contains("\"5.6.6\""));
}

/// A solver that is right, except that it says `sat` whenever it sees `bvmul`.
pub const LIAR: &str =
    r#"if grep -q bvmul "$1"; then grep '(check-sat' "$1" | sed 's/.*/sat/'; else caext solve "$1"; fi"#;

#[test]
fn a_campaign_reduces_a_lie_to_its_cause_and_repeats_itself() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("liar", LIAR);
    for out in ["one", "two"] {
        sandbox.expect(
            1,
            &format!(
                "fuzz --solver 'liar=./liar {{}}' --seed 3 --count 200 --timeout 20 --fail-on any --out {out}"
            ),
        );
    }
    assert_eq!(sandbox.blames("one"), ["liar wrong-sat"]);
    assert_eq!(
        sandbox.columns("one", "liar", &["benchmark"]),
        sandbox.columns("two", "liar", &["benchmark"])
    );
    for finding in sandbox.findings("one") {
        let home = format!("one/findings/{}", finding["id"].as_str().unwrap());
        let reduced = sandbox.read(&format!("{home}/reduced.smt2"));
        assert!(reduced.contains("bvmul") && reduced.len() < 400, "{reduced}");
        sandbox.run(&format!("check-certificate {home}/reduced.smt2 {home}/certificate.smt2"));
    }
}

#[test]
fn what_a_script_says_gets_no_one_blamed() {
    let sandbox = Sandbox::new();
    let named = "(declare-const |assertion failed| Bool) (push 1) (assert false) (check-sat) (pop 1) (assert |assertion failed|) (check-sat)";
    let optional = "(set-option :rewriter.hi_div0 false) (set-info :status sat) (assert (= (bvudiv #x1 #x0) #x3)) (check-sat)";
    let element = "(declare-sort U 0) (declare-const c U) (declare-const @U_0 U) (declare-const d U) (assert (distinct c @U_0 d)) (check-sat)";
    for (number, script) in
        [named, "(assert |internal error|) (check-sat)", optional, element].iter().enumerate()
    {
        sandbox.write(&format!("set/{number}.smt2"), script);
    }
    sandbox
        .stand_in("sloppy", "echo '(error \"cannot read model_ok\")' >&2; echo sat")
        .run("run set --solver sloppy=./sloppy --out r");
    assert!(sandbox.blames("r").is_empty());
    assert_eq!(sandbox.columns("r", "caext", &["answer"]), ["unsat", "sat", "error", "unsat", "sat"]);
}

#[test]
fn a_finding_names_only_the_options_that_it_needs() {
    let sandbox = Sandbox::new();
    sandbox.stand_in(
        "s",
        r#"case " $* " in *" --bad "*) grep -q bvnot "$1" && kill -s SEGV $$;; esac; caext solve "$1""#,
    );
    sandbox.run("fuzz --solver 's=./s {}' --vary s:--bad --vary s:--one --vary s:--two --seed 1 --count 200 --timeout 20 --out r");
    let findings = sandbox.findings("r");
    assert_eq!(findings.len(), 1);
    assert_eq!(
        (&findings[0]["shape"], &findings[0]["options"]),
        (&"SIGSEGV, --bad".into(), &["--bad"].into())
    );
}
