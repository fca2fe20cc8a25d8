//! The ways in which a campaign makes formulas.

use crate::common::*;
use crate::misbehaviour::LIAR;

fn totals(sandbox: &Sandbox, folder: &str) -> serde_json::Value {
    let info: serde_json::Value = serde_json::from_str(&sandbox.read(&format!("{folder}/run.json"))).unwrap();
    info["campaign"].clone()
}

#[test]
fn an_enumeration_reaches_the_smallest_formula_that_shows_a_lie() {
    let sandbox = Sandbox::new();
    sandbox
        .stand_in("liar", LIAR)
        .write("g.smt2", "(declare-const x (_ BitVec 1)) (assert (= (bvmul x x) x)) (check-sat)");
    let fuzz =
        "fuzz g.smt2 --solver 'liar=./liar {}' --seed 0 --count 10 --timeout 20 --reduce-time 0 --out r";
    sandbox.run(&format!("{fuzz} --enumerate"));
    assert_eq!(sandbox.blames("r"), ["liar wrong-sat"]);
    assert_eq!(totals(&sandbox, "r")["features"]["grammar g.smt2"]["tried"], 10);
    assert!(sandbox.expect(2, &format!("{fuzz} --resume")).contains("inputs differ"));

    sandbox.write("g.smt2", "(check-sat)");
    assert!(
        sandbox.expect(2, "fuzz g.smt2 --enumerate --count 1 --out none").contains("g.smt2 is no grammar")
    );
}

#[test]
fn a_campaign_leaves_out_the_features_that_it_is_told_to() {
    let sandbox = Sandbox::new();
    let fuzz = "fuzz --solver caext --seed 1 --count 30 --timeout 1 --out r";
    sandbox.run(&format!("{fuzz} --without constants,quantifiers"));
    let features = &totals(&sandbox, "r")["features"];
    assert!(features["constants"].is_null() && features["bool-arrays"]["tried"].as_u64() > Some(0));
    assert!(sandbox.expect(2, &format!("{fuzz} --resume")).contains("inputs differ"));
    assert!(sandbox.expect(2, &format!("{fuzz} --without arrays")).contains("the features are constants,"));
}

#[test]
fn seed_files_are_used_in_every_way_and_no_right_solver_is_blamed() {
    let sandbox = Sandbox::new();
    sandbox.write("seeds/sat.smt2", SAT).write("seeds/unsat.smt2", UNSAT);
    sandbox.run("fuzz seeds --solver caext --seed 1 --count 80 --fail-on any --out r");
    for way in ["seed-variants", "seed-mutants", "seed-swaps", "seed-fusions"] {
        let counts = &totals(&sandbox, "r")["features"][way];
        assert!(counts["tried"].as_u64() > Some(0) && counts["refused"] == 0, "{way}: {counts}");
    }
}

#[test]
fn a_focus_may_be_a_feature_or_a_command() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("s", r#"cat "$1" >> seen; caext solve "$1""#);
    for (focus, trace) in
        [("nested-elements", "(Array"), ("reset", "(reset)"), ("get-unsat-core,pop", "(get-unsat-core)")]
    {
        sandbox
            .write("seen", "")
            .run(&format!("fuzz --solver 's=./s {{}}' --focus {focus} --count 6 --seed 1 --out {focus}"));
        assert!(sandbox.read("seen").matches(trace).count() >= 3, "{focus}");
    }
    let refused = |focus: &str| {
        sandbox.expect(2, &format!("fuzz --solver caext --count 1 --focus {focus} --out no-{focus}"))
    };
    assert!(refused("get-interpolant").contains("its adapter lacks"));
    assert!(refused("bvadd,array-indices").contains("hardly any script"));
}

#[test]
fn a_focus_reaches_its_operator_and_the_report_says_what_was_left_out() {
    let sandbox = Sandbox::new();
    let script = format!("grep -q bvsmod \"$1\" && echo unsat || exec {PROGRAM} solve \"$1\"");
    sandbox.stand_in("mine", &script);
    let fuzz = "fuzz --solver 'mine=./mine {}' --seed 1 --count 6 --timeout 20 --reduce-time 0 --out r";
    sandbox.run(&format!("{fuzz} --focus bvsmod"));
    assert!(sandbox.blames("r").contains(&"mine wrong-unsat".into()));
    assert_eq!(totals(&sandbox, "r")["tried"]["operators"]["bvsmod"], 6);
    let page = sandbox.read("r/report.html");
    let unused = page.split("Never used:").nth(1).unwrap().split("</p>").next().unwrap();
    assert!(unused.contains("fp.rem") && !unused.contains("bvsmod"), "{unused}");

    assert!(sandbox.expect(2, &format!("{fuzz} --resume")).contains("inputs differ"));
    assert!(sandbox.expect(2, &format!("{fuzz} --focus fp.mod")).contains("the operators are"));
    let beyond = "fuzz --solver caext --count 1 --focus forall --without quantifiers --out none";
    assert!(sandbox.expect(2, beyond).contains("`--focus forall` needs features"));
}
