//! Small inputs that ask for endless work. Each is at a size where that work would never end, or would pass the
//! memory that the test allows, so no test needs a clock.

use crate::common::*;

/// Runs `caext` in four gigabytes of address space.
fn confined(sandbox: &Sandbox, arguments: &str) -> Outcome {
    sandbox.shell(&format!("ulimit -v 4000000; caext {arguments}"), "")
}

fn solve(script: &str, options: &str) -> String {
    confined(Sandbox::new().write("a.smt2", script), &format!("solve a.smt2 {options}")).stdout
}

/// What `check-model` says. It has all the time, so only what is counted can stop it.
fn judge(script: &str, model: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("a.smt2", format!("{script} (check-sat)")).write("model", model);
    let outcome = confined(&sandbox, "check-model a.smt2 model --timeout 100000");
    assert!(outcome.code <= 2, "{}", outcome.stderr);
    outcome.stdout + &outcome.stderr
}

fn each(numbers: std::ops::Range<usize>, text: impl Fn(usize) -> String) -> String {
    numbers.map(text).collect()
}

/// `body` with `x` for the last of `count` terms, each of which may use the one before.
fn chain(count: usize, first: &str, next: impl Fn(usize) -> String, body: &str) -> String {
    let later = each(1..count, |n| format!("(let ((x {})) ", next(n)));
    format!("(let ((x {first})) {later}{body}{}", ")".repeat(count))
}

/// Digits without a pattern.
fn digits(count: usize, seed: u64) -> String {
    let states =
        std::iter::successors(Some(seed), |state| Some(state.wrapping_mul(6_364_136_223_846_793_005) ^ 1));
    states.skip(1).take(count).map(|state| char::from(b'1' + ((state >> 33) % 9) as u8)).collect()
}

/// The records `D0` to `D59`, each a pair of the one before.
fn records(leaf: &str) -> String {
    let pair = |n| format!("(declare-datatype D{n} ((c{n} (f{n} D{0}) (g{n} D{0}))))", n - 1);
    format!("(declare-datatype D0 ((c0 (f0 {leaf})))) {}", each(1..60, pair))
}

/// The `D59` whose leaves are all `leaf`.
fn record(leaf: &str) -> String {
    chain(60, &format!("(c0 {leaf})"), |n| format!("(c{n} x x)"), "x")
}

fn two_different(sort: &str) -> String {
    format!("(declare-const a {sort}) (declare-const b {sort}) (assert (distinct a b))")
}

/// The definitions `f0` to `f{last}`, each of which applies the one before twice.
fn doubling(last: usize) -> String {
    let twice = |n| format!("(define-fun f{n} ((x Int)) Int (f{0} (f{0} x)))", n - 1);
    format!("(define-fun f0 ((x Int)) Int (+ x 1)) {}", each(1..last + 1, twice))
}

#[test]
fn values_that_share_their_parts_are_found_printed_and_read_back() {
    let member = |n| {
        format!("((c{n} (f{n} M{0}) (g{n} M{0})) {1})", (n + 1) % 1000, if n == 0 { "(nil)" } else { "" })
    };
    let mutual = format!(
        "(declare-datatypes ({}) ({}))",
        each(0..1000, |n| format!("(M{n} 0)")),
        each(0..1000, member)
    );
    let squared = |n| format!("(declare-datatype P{n} (par (X) ((c{n} (f{n} (P{0} (P{0} X)))))))", n - 1);
    let parametric = format!("(declare-datatype P0 (par (X) ((c0 (f0 X) (g0 X))))) {}", each(1..7, squared));
    for script in [
        records("Bool") + &two_different("D59"),
        records("Bool") + &two_different("(Array D59 D59)"),
        mutual + &two_different("M1"),
        parametric + &two_different("(P6 Bool)"),
    ] {
        let printed = solve(&format!("{script} (check-sat) (get-model)"), "");
        assert!(printed.starts_with("sat\n") && printed.len() < 1_000_000, "{printed:.200}");
        assert_eq!(judge(&script, &printed), "valid\n");
    }
}

#[test]
fn shared_values_that_were_built_apart_are_compared() {
    let script = records("Bool") + &two_different("D59");
    let model = |leaf| format!("((a {}) (b {}))", record("true"), record(leaf));
    assert_eq!(judge(&script, &model("false")), "valid\n");
    assert!(judge(&script, &model("(not false)")).starts_with("invalid"));

    let sorts = each(1..61, |n| format!("(define-sort A{n} () (Array Int A{}))", n - 1));
    let script = format!("(define-sort A0 () (Array Int Bool)) {sorts} {}", two_different("A60"));
    let array = |leaf: &str| {
        let level = |n| format!("(store ((as const A{n}) x) 1 (store x {} (select x 1)))", n + 1);
        chain(61, &format!("(store ((as const A0) false) 1 {leaf})"), level, "x")
    };
    assert!(
        judge(&script, &format!("((a {}) (b {}))", array("true"), array("(not false)")))
            .starts_with("invalid")
    );
}

#[test]
fn a_shared_value_is_searched_once_for_elements_that_its_sort_lacks() {
    let script = format!(
        "(declare-sort U 0) {} (declare-const a D59) (assert (= a {}))",
        records("U"),
        record("(f0 c)")
    )
    .replace("(declare-const a", "(declare-const c D0) (declare-const a");
    let model = format!(
        "(\n; cardinality of U is 1\n(declare-fun u () U) (declare-fun v () U) (define-fun c () D0 (c0 u))
         (define-fun a () D59 (ite true {} {})))",
        record("u"),
        record("v")
    );
    assert_eq!(judge(&script, &model), "valid\n");
}

#[test]
fn a_long_decimal_is_computed_with() {
    let script = format!("(declare-const x Real) (assert (> (* 3.0 x) 0.{}))", digits(100_000, 1));
    assert_eq!(solve(&format!("{script} (check-sat)"), ""), "sat\n");
    assert_eq!(judge(&script, "((x 1.0))"), "valid\n");
    assert!(judge(&script, "((x 0.0))").starts_with("invalid"));
}

#[test]
fn evaluation_past_its_budget_is_undecided() {
    let repeat = |count, first, next: &str, body| chain(count, first, |_| next.into(), body);
    let (wide, float) = ("(_ BitVec 1000000)", "(_ FloatingPoint 500000 500000)");
    let third = "((_ to_fp 500000 500000) RNE 0.3)";
    let stores = each(0..30_000, |n| format!("(let ((y (store y {n} 1))) (and (distinct y (store y 0 2)) "));
    for (sort, value, formula) in [
        (wide, "(_ bv5 1000000)", repeat(50_000, "y", "(bvnot x)", "(= x y)")),
        (wide, "(_ bv5 1000000)", repeat(50_000, "y", "(bvmul (bvnot x) (bvneg y))", "(= x y)")),
        (float, third, repeat(50_000, "y", "(fp.sqrt RNE x)", "(fp.isNormal x)")),
        (float, third, "(fp.isNormal (fp.rem y y))".into()),
        ("Int", "3", repeat(100, "y", "(* x x)", "(> x 0)")),
        ("Real", "(/ 3 7)", repeat(100, "y", "(+ y (* x x))", "(> x 0)")),
        ("Real", "3.0", format!("(> y (/ {} {}))", digits(300_000, 1), digits(300_000, 2))),
        (
            "(Array Int Int)",
            "((as const (Array Int Int)) 0)",
            format!("{stores} true {}", "))".repeat(30_000)),
        ),
        (
            "(Array (_ BitVec 16) (_ BitVec 960000))",
            "(lambda ((i (_ BitVec 16))) ((_ repeat 60000) (bvnot i)))",
            "(= y (store y #xffff (_ bv0 960000)))".into(),
        ),
    ] {
        let verdict = judge(
            &format!("(declare-const y {sort}) (assert {formula})"),
            &format!("((define-fun y () {sort} {value}))"),
        );
        assert!(verdict.starts_with("undecided"), "{formula:.80}: {verdict:.200}");
    }
}

#[test]
fn the_entries_of_a_model_share_one_budget() {
    let costly = "(forall ((x (_ BitVec 16)) (y (_ BitVec 16))) (bvuge (bvor x y) x))";
    let model = format!("({})", each(0..20_000, |n| format!("((f {n}) {costly})")));
    assert!(judge("(declare-fun f (Int) Bool) (assert (f 0))", &model).starts_with("undecided"));
    let model = format!("({} (define-fun y () Int (f24 0)))", doubling(24));
    assert!(judge("(declare-const y Int) (assert (> y 0))", &model).contains("cannot be read"));
}

#[test]
fn input_that_unfolds_past_a_limit_is_refused() {
    let idle = |n| format!("(define-fun f{n} ((x Int) (z Int)) Int (f{0} (f{0} x (+ z 1)) (* z 2)))", n - 1);
    let alias = |n| format!("(define-sort S{n} () (Array S{0} S{0}))", n - 1);
    let branch = |n| {
        let fields = format!("(f{n} (P{0} (Array Int X))) (g{n} (P{0} (Array Bool X)))", n - 1);
        format!("(declare-datatype P{n} (par (X) ((c{n} {fields}))))")
    };
    let instances = each(1..20_000, |n| format!("(declare-const v{n} (P11 (_ BitVec {n})))"));
    let nans = each(0..50_000, |n| format!("(assert (fp.isNaN (_ NaN {} 5)))", 1_000_000 - n));
    for (script, cause) in [
        (doubling(18) + &each(0..100, |n| format!("(assert (> (f18 {n}) 0))")), "with definitions expanded"),
        (
            format!("(define-fun f0 ((x Int) (z Int)) Int x) {} (assert (= (f60 1 2) 1))", each(1..61, idle)),
            "with definitions expanded",
        ),
        (format!("(define-sort S0 () Bool) {}", each(1..60, alias)), "parts in a sort"),
        (
            format!("(declare-datatype P0 (par (X) ((c0 (f0 X))))) {} {instances}", each(1..12, branch)),
            "constructors and fields",
        ),
        (nans, "bytes of wide literals"),
        ("(push 1000000) (pop 1000000)".repeat(100_000), "levels"),
    ] {
        let verdict = judge(&script, "()");
        assert!(verdict.starts_with("error: a.smt2:1:") && verdict.contains(cause), "{verdict:.300}");
    }
}

#[test]
fn a_wide_literal_is_printed_once() {
    let uses = each(0..50_000, |n| format!("(p {n} x)"));
    let script = format!(
        "(declare-fun p (Int (_ BitVec 400000)) Bool) (assert (let ((x #x{})) (and {uses}))) (get-assertions)",
        digits(100_000, 1)
    );
    let printed = solve(&script, "");
    assert!(printed.starts_with("((let ") && printed.len() < 2 * script.len(), "{printed:.200}");
}

#[test]
fn every_engine_gives_up_on_long_coefficients() {
    let [a, b] = [1, 2].map(|seed| digits(30_000, seed));
    let script = format!(
        "(declare-const x Int) (declare-const y Int) (assert (= (+ (* {a} x) (* {b} y)) 1))
         (assert (> (* x x) 2)) (check-sat)"
    );
    for engine in ["caext", "expand", "enumerate"] {
        let answer = solve(&script, &format!("--engine {engine} --timeout 0.2"));
        assert!(answer == "unknown\n" || answer == "unsat\n", "{engine}: {answer}");
    }
}

#[test]
fn a_command_that_overruns_is_left_behind_and_the_rest_get_responses() {
    // Nothing looks at the clock while a model is printed, and this one has a long sort on each of many lines.
    let sorts = each(1..13, |n| format!("(define-sort S{n} () (Array S{0} S{0}))", n - 1));
    let constants = each(0..50_000, |n| format!("(declare-const a{n} S12)"));
    let script = format!(
        "(define-sort S0 () Bool) {sorts} {constants} (check-sat) (set-option :print-success true)
         (get-model) (assert false) (check-sat) (get-info :reason-unknown) (reset) (check-sat)"
    );
    let printed = solve(&script, "--timeout 3");
    let expected = "sat\nsuccess\n(error \"a.smt2:2:10: out of time\")\nsuccess\nunknown\n(:reason-unknown timeout)\nsuccess\nsat\n";
    assert_eq!(printed, expected);
}

#[test]
fn running_out_of_memory_is_an_error_and_no_crash() {
    let sandbox = Sandbox::new();
    let words = chain(10_000, "y", |_| "(bvnot x)".into(), "(bvult x y)");
    sandbox.write("a.smt2", format!("(declare-const y (_ BitVec 1000000)) (assert {words}) (check-sat)"));
    let outcome = sandbox.shell("ulimit -v 1000000; caext solve a.smt2 --plain", "");
    assert_eq!((outcome.code, &outcome.stdout[..]), (1, "(error \"out of memory\")\n"), "{}", outcome.stderr);

    sandbox.stand_in("small", "ulimit -v 1000000; exec caext solve --plain \"$1\"");
    sandbox.shell("caext run a.smt2 --solver 'small=./small {}' --timeout 60 --memory 2G --out r", "");
    assert_eq!(sandbox.columns("r", "small", &["answer"]), ["memout"]);
}
