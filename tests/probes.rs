//! Values, unsat cores, interpolants and setbacks, with solvers that are right in their plain answers and models.

use crate::common::*;

const VALUES: &str = "(declare-const x (_ BitVec 4)) (declare-const y (_ BitVec 4)) (assert (= x #x3))
    (assert (distinct (bvmul x x) y)) (check-sat) (get-value (x))";
const CORE: &str = "(declare-const p Bool) (declare-const q Bool) (assert (! p :named |my own|)) (assert q)
    (push 1) (assert (not p)) (check-sat) (get-unsat-core) (pop 1) (check-sat)";
const ASSUMPTIONS: &str = "(declare-const p Bool) (declare-const q Bool) (assert (=> p q))
    (check-sat-assuming (p ( not |q| ))) (get-unsat-assumptions)";

const CHAIN: &str = "(set-logic QF_BV) (declare-const x (_ BitVec 4)) (declare-const y (_ BitVec 4))
    (declare-const z (_ BitVec 4)) (assert (and (bvult x y) (bvult y z))) (assert (bvult z x)) (check-sat)
    (get-interpolant)";

/// Runs the reference on `script`, with what it prints edited by `sed`.
fn edited(script: &str, edit: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", script).stand_in("s", &format!("caext solve \"$1\" | sed -E '{edit}'"));
    sandbox.run("run f.smt2 --solver 's=./s {}' --out r");
    sandbox
}

#[test]
fn a_wrong_value_or_core_is_a_finding_whose_reduced_script_shows_it_again() {
    for (script, edit, kind) in [
        (VALUES, r"s/(\(bvmul [^()]*\)) #[xb][0-9a-f]+/\1 #x7/", "wrong-value"),
        (CORE, r"s/^\(.*(core_[0-9]+)\)$/(\1)/", "wrong-core"),
        (ASSUMPTIONS, r"s/^\([a-z(].*/()/", "wrong-core"),
    ] {
        let sandbox = edited(script, edit);
        assert_eq!(sandbox.blames("r"), [format!("s {kind}")], "{script}");
        let reduced = format!("r/findings/{}/reduced.smt2", sandbox.findings("r")[0]["id"].as_str().unwrap());
        sandbox.expect(1, &format!("check {reduced} --solver 's=./s {{}}' --fault {kind}"));
        sandbox.expect(0, &format!("check {reduced} --solver 'right=caext solve {{}}' --fault {kind}"));
    }
}

#[test]
fn a_response_that_cannot_be_read_blames_no_one_and_clears_no_one() {
    for (script, edit, kind) in [
        (VALUES, r"s/^\(\(/((surplus true) (/", "wrong-value"),
        (CORE, r"s/^\(.*core_.*/(stranger)/", "wrong-core"),
        (CORE, r"s/^\(.*core_.*/unsupported/", "wrong-core"),
    ] {
        let sandbox = edited(script, edit);
        assert!(sandbox.blames("r").is_empty(), "{edit}");
        assert!(sandbox.columns("r", "s", &["verdict"]).iter().all(|verdict| verdict == "correct"));
        sandbox.expect(125, &format!("check f.smt2 --solver 's=./s {{}}' --fault {kind}"));
    }
}

#[test]
fn an_answer_that_is_wrong_only_with_cores_switched_on_is_a_finding() {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", format!("{UNSAT} (get-unsat-core)"));
    sandbox.stand_in("s", r#"if grep -q produce-unsat-cores "$1"; then echo sat; else caext solve "$1"; fi"#);
    sandbox.run("run f.smt2 --solver 's=./s {}' --out r");
    assert_eq!(sandbox.blames("r"), ["s wrong-sat"]);
}

#[test]
fn a_campaign_asks_for_cores_and_a_ledger_sees_them_mended() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("s", r#"caext solve "$1" | sed 's/^(core_.*/()/'"#);
    sandbox.run(
        "fuzz --solver 's=./s {}' --seed 1 --count 50 --timeout 20 --reduce-time 1 --ledger l --out one",
    );
    assert_eq!(sandbox.blames("one"), ["s wrong-core"]);
    sandbox.write("f.smt2", SAT).stand_in("s", r#"caext solve "$1""#);
    let printed = sandbox.run("run f.smt2 --solver 's=./s {}' --ledger l --out two");
    assert!(printed.contains(&format!("0 known, {} fixed", sandbox.findings("one").len())), "{printed}");
}

/// A solver `s` with an adapter that has these keys for its command.
fn with_adapter(keys: &str, body: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let adapter = format!("format = 1\nname = 's'\nprogram = './s'\nhas = ['all']\n[command]\n{keys}");
    sandbox.write("s.toml", adapter).stand_in("s", body);
    sandbox
}

#[test]
fn an_interpolant_must_follow_from_one_side_contradict_the_other_and_have_only_shared_symbols() {
    for (interpolant, code, reason) in [
        ("(bvult x z)", 0, ""),
        ("((bvule x z))", 0, ""),
        ("false", 1, "does not follow"),
        ("(distinct x z)", 1, "does not contradict"),
        ("(and (bvult x y) (bvult y z))", 1, "`y`, which the two sides do not share"),
        ("(bvult x stranger)", 125, ""),
        ("true\nfalse", 125, ""),
    ] {
        let body = format!(
            "grep -v get-interpolant \"$1\" | caext solve; ! grep -q get-interpolant \"$1\" || echo '{interpolant}'"
        );
        let sandbox = with_adapter("interpolants.request = '(get-interpolant ({first}))'", &body);
        sandbox.write("f.smt2", CHAIN);
        let printed = sandbox.expect(code, "check f.smt2 --adapter s.toml --fault wrong-interpolant");
        assert!(printed.contains(reason), "{interpolant}: {printed}");
    }
}

#[test]
fn an_answer_that_is_wrong_only_after_a_setback_is_a_finding_whose_script_shows_it_again() {
    for (keys, mistake) in [
        ("models = 'asked'", "s/^(assert (and false caext_undeclared))/(assert false)/"),
        ("resource-limit = true", "s/^(set-option :reproducible-resource-limit [1-9].*/(assert false)/"),
    ] {
        let solver =
            |mistake| format!("sed '{mistake}; /caext_undeclared/d; /resource-limit/d' \"$1\" | caext solve");
        let sandbox = with_adapter(keys, &solver(mistake));
        sandbox.run("fuzz --adapter s.toml --seed 1 --count 35 --timeout 20 --reduce-time 1 --out r");
        assert!(sandbox.blames("r").contains(&"s wrong-unsat".into()), "{keys}");
        let reduced = format!("r/findings/{}/reduced.smt2", sandbox.findings("r")[0]["id"].as_str().unwrap());
        sandbox.expect(1, &format!("check {reduced} --adapter s.toml"));
        sandbox.stand_in("s", &solver("s/^$//"));
        sandbox.expect(0, &format!("check {reduced} --adapter s.toml"));
    }
}

#[test]
fn a_crash_on_a_command_that_is_meant_to_fail_is_a_crash() {
    for (message, code) in [("unknown constant", 0), ("Assertion violation at", 1)] {
        let body = format!(
            r#"grep -q caext_undeclared "$1" && echo '(error "{message} caext_undeclared")'
            sed /caext_undeclared/d "$1" | caext solve"#
        );
        let sandbox = with_adapter("models = 'asked'\n[messages]\ncrashes = ['assertion violation']", &body);
        sandbox.write("f.smt2", "(assert caext_undeclared) (check-sat)");
        sandbox.expect(code, "check f.smt2 --adapter s.toml --fault crash");
    }
}

#[test]
fn an_error_is_a_proper_end_to_a_crash_only_at_an_ill_formed_command() {
    const ILL_FORMED: &str =
        "(declare-const x Int) (check-sat) (assert (not #b0)) (assert (> x 7)) (check-sat)";
    const AT_ONCE: &str = "(declare-const x Int) (assert (not #b0)) (assert (> x 7)) (check-sat)";
    let sandbox = Sandbox::new();
    let refusing = |word| format!(r#"grep -q '{word}' "$1" && echo '(error "no")' || echo unsat"#);
    for (script, solver, code) in [
        (ILL_FORMED, r#"caext solve "$1""#.into(), 0),
        (AT_ONCE, refusing("#b0"), 0),
        (AT_ONCE, refusing("check-sat"), 125),
        (AT_ONCE, refusing("Int"), 125),
        (AT_ONCE, refusing("> x"), 125),
        (SAT, refusing("check-sat"), 125),
    ] {
        sandbox.stand_in("s", &solver);
        sandbox.write("f.smt2", script).expect(code, "check f.smt2 --solver 's=./s {}' --fault crash");
    }
}

#[test]
fn a_malformed_script_may_get_any_answer_but_no_crash() {
    let on_error = |reaction| format!(r#"said=$(caext solve "$1") || {{ {reaction}; }}; echo "$said""#);
    for (reaction, blames) in [("said=unsat", &[][..]), ("kill -SEGV $$", &["s crash"])] {
        let body = format!(r#"grep -q get- "$1" && exec caext solve "$1"; {}"#, on_error(reaction));
        let sandbox = with_adapter("models = 'never'", &body);
        sandbox.run("fuzz --adapter s.toml --seed 1 --count 150 --timeout 20 --reduce-time 0.5 --out r");
        assert_eq!(sandbox.blames("r"), blames);
        assert!(sandbox.read("r/run.json").contains("malformed"));
    }
}

#[test]
#[ignore = "needs real solvers"]
fn the_interpolants_of_bitwuzla_are_read_and_pass() {
    let sandbox = Sandbox::new();
    sandbox
        .write("f.smt2", CHAIN)
        .expect(0, "check f.smt2 --solver bitwuzla@0.10.0 --fault wrong-interpolant");
}

#[test]
#[ignore = "needs real solvers"]
fn the_values_and_cores_of_real_solvers_are_read_and_pass() {
    let sandbox = Sandbox::new();
    for (script, kind) in [(VALUES, "wrong-value"), (CORE, "wrong-core"), (ASSUMPTIONS, "wrong-core")] {
        sandbox.write("f.smt2", script);
        for solver in crate::real::PINNED {
            sandbox.expect(0, &format!("check f.smt2 --solver {solver} --fault {kind}"));
        }
    }
}
