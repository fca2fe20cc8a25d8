//! Models in each solver's dialect, with the right verdict beside them.

use caext_smtlib::Validity::{Invalid, Undecided, Valid};
use caext_smtlib::{Model, Script, Validity};

fn judge(script: &str, model: &str) -> Validity {
    let mut script = Script::parse_tolerantly(&format!("{script} (check-sat)")).unwrap();
    let query = script.queries().next().unwrap();
    Model::read(model, &mut script, &query).unwrap().check(&script.terms, &query.assertions, None)
}

#[test]
fn pairs_bind_whatever_they_speak_of() {
    let script =
        "(declare-const a (Array Bool (Array Bool Bool))) (declare-fun f (Bool) Bool) (declare-const p Bool)
        (declare-const q Bool) (declare-const unused Bool) (define-fun d () Bool (f p))";
    for (formula, model, verdict) in [
        ("(select (select a p) q)", "(((select (select a true) false) true) (p true) (q false))", Valid),
        ("(select (select a p) q)", "(((select (select a p) q) false) (p true) (q false))", Invalid(0)),
        (
            "(select (select (store a false (select a true)) p) q)",
            "(((select (select a true) true) false) (p false) (q true))",
            Invalid(0),
        ),
        ("(not (f (f p)))", "(((f (f p)) true) ((f p) false) (p true))", Invalid(0)),
        ("(not (f true))", "(((f unused) true) (unused true))", Invalid(0)),
        ("(not (f true))", "((d true) (p true))", Invalid(0)),
        ("(not (or p q))", "(((or p q) true))", Invalid(0)),
        // Both symbols are gaps, but the first way of filling them contradicts the pair.
        ("(not (or p q))", "(((xor p q) true))", Undecided),
        ("(not (f true))", "(((f (char.is_digit (_ Char 49))) true))", Undecided),
        ("(not p)", "((p (char.is_digit (_ Char 49))))", Undecided),
    ] {
        assert_eq!(judge(&format!("{script} (assert {formula})"), model), verdict, "{formula} {model}");
    }
}

#[test]
fn yices_tables_are_read_by_the_sorts_of_the_query() {
    let script = "(declare-sort U 0) (declare-const u U) (declare-const v U) (declare-fun f (U Int) U)
        (declare-const a (Array U (Array Int U))) (assert (distinct u v (f u (- 3)))) (assert (= (select (select a u) 4) v))";
    let model = "(= u @const_3) (= v @const_4) (= f @fun_11) (= a @fun_19)
        (function @fun_11 (type (FunType2 U Int U)) (= (@fun_11 @const_3 (- 3)) @const_5) (default @const_3))
        (function @fun_19 (type (Array U (Array Int U))) (= (@fun_19 @const_3) @fun_8) (default @fun_18))
        (function @fun_8 (type (Array Int U)) (= (@fun_8 4) @const_4) (default @const_7))
        (function @fun_18 (type (Array Int U)) (default @const_17))";
    assert_eq!(judge(script, model), Valid);
    assert_eq!(judge(script, &model.replace("(- 3)", "-2")), Invalid(0));
    assert_eq!(judge(script, &model.replace("@fun_8 4", "@fun_8 5")), Invalid(1));
    assert_eq!(judge(script, &model.replace(" (default @const_3)", "")), Valid);
    assert_eq!(judge(script, &model.replace("@fun_8 4", "@fun_8 1/2")), Undecided);
}

#[test]
fn a_stated_size_closes_a_sort() {
    let script = "(declare-sort U 0) (declare-const u U) (declare-fun f (U) U) (assert (exists ((x U)) (distinct x (f u))))";
    let model = |size: &str, body: &str| {
        format!("(\n{size}\n(define-fun u () U (as @U_0 U)) (define-fun f ((x U)) U {body}))")
    };
    let one = "; cardinality of U is 1\n; rep: (as @U_0 U)";
    assert_eq!(judge(script, &model("", "x")), Valid);
    assert_eq!(judge(script, &model(one, "x")), Invalid(0));
    assert_eq!(judge(script, &model("(forall ((x U)) (= x (as @U_0 U)))", "x")), Invalid(0));
    // An element beyond the list counts only if the function can give it.
    assert_eq!(judge(script, &model(one, "(ite (= x (as @U_0 U)) x (as @U_1 U))")), Invalid(0));
    assert_eq!(judge(script, &model(one, "(as @U_1 U)")), Valid);
}

#[test]
fn a_name_means_what_it_does_where_it_stands() {
    let p = "(declare-const p Bool) (assert p)";
    let popped = format!("{p} (push) (define-fun d () Bool p) (pop) (declare-const d Bool)");
    let helpers = "(define-fun h ((x Int)) Bool true) (define-fun h ((x Bool)) Bool false)";
    for (script, model, verdict) in [
        (popped.as_str(), "((d false) (p true))".to_owned(), Valid),
        (&popped, "((d true) (p false))".to_owned(), Invalid(0)),
        (p, "((define-fun h ((p Bool)) Bool p) (define-fun p () Bool (h true)))".to_owned(), Valid),
        (p, format!("({helpers} (define-fun p () Bool false))"), Invalid(0)),
        (p, format!("({helpers} (define-fun p () Bool (h 1)))"), Undecided),
    ] {
        assert_eq!(judge(script, &model), verdict, "{script} {model}");
    }
}

#[test]
fn instances_of_a_sort_with_parameters_have_elements() {
    let script =
        "(declare-sort P 1) (declare-const x (P Int)) (declare-const y (P Int)) (declare-const z (P Bool))
        (assert (distinct x y)) (assert (= z z))";
    let model = |y: &str, more: &str| {
        format!(
            "((declare-fun P!val!0 () (P Int)) (declare-fun P!val!1 () (P Int)) {more}
            (define-fun x () (P Int) P!val!0) (define-fun y () (P\n Int) {y}))"
        )
    };
    assert_eq!(judge(script, &model("P!val!1", "")), Valid);
    assert_eq!(judge(script, &model("P!val!0", "")), Invalid(0));
    assert_eq!(judge(script, &model("P!val!1", "(declare-fun P!val!0 () (P Bool))")), Undecided);
}

#[test]
fn a_listed_array_does_not_close_its_index_sort() {
    let script = "(declare-sort U 0) (declare-fun f (Bool) (Array U Bool))
        (assert (distinct (f true) ((as const (Array U Bool)) true)))";
    let model = "(((f true) (store ((as const (Array U Bool)) false) (as @U_0 U) true)))";
    assert_ne!(judge(script, model), Invalid(0));
    let read = format!("{script} (declare-const u U) (assert (not (select (f true) u)))");
    assert_ne!(judge(&read, model), Invalid(0));
}
