//! Arrays as Z3's users write them, and models that only name an array or that contradict themselves.

use caext_smtlib::Validity::{Invalid, Undecided, Valid};
use caext_smtlib::{Copier, Domain, Model, Script, Universe, Validity};

fn judge(text: &str, model: &str) -> Validity {
    let mut script = Script::parse_tolerantly(&format!("{text} (check-sat)")).unwrap();
    let query = script.queries().next().unwrap();
    let model = Model::read(&format!("({model})"), &mut script, &query).unwrap();
    model.check(&script.terms, &query.assertions, None)
}

const TREES: &str = "(declare-datatypes ((Node 0) (Rose 0))
    (((folder (entries (Array Int Node))) (file) (bush (top Rose))) ((rose (kids (Seq Rose)) (links (Seq (Array Bool Node)))))))";

#[test]
fn ground_formulas_hold_also_when_printed_and_copied() {
    let names = format!(
        "{TREES} (define-sort Grid (X) (Array X Bool Real)) (define-const none (Set Bool) ((as const (Set Bool)) false))
        (define-const yes (Set Bool) (store none true true)) (define-fun f ((x Int) (p Bool)) Real (ite p x 0))"
    );
    for formula in [
        "(let ((g (store ((as const (Grid Int)) 0) 1 true 5))) (and (= (select g 1 true) 5) (= (select g 1 false) 0)))",
        "(= 3 (select (lambda ((x Int) (y Int)) (- x y)) 5 2) (to_int (select (_ as-array f) 3 true)))",
        "(and (subset none yes) (not (subset yes none)) (= (setminus (complement none) yes) (complement yes)))",
        "(and (= (union none yes none) yes) (= (intersection yes (complement yes)) none))",
        "(and ((_ at-most 1) true false) (not ((_ at-most 1) true false true)) ((_ at-least 2) true true))",
        "(and ((_ pbeq 3 1 2 4) true true false) ((_ pble -1 -2 1) true true) (not ((_ pbge 0 -2 1) true true)))",
        "(and ((_ pbge -3 -2) true) (not ((_ pble -3 -2) true)) ((_ at-most 9) true) (not ((_ at-least 9) true)))",
        "(= file (select (entries (folder ((as const (Array Int Node)) file))) 0))",
        "(exists ((r Rose)) (= (seq.len (kids r)) 1))",
    ] {
        let script = Script::parse(&format!("{names} (assert {formula})")).unwrap();
        let mut copier = Copier::new(&script.terms);
        let roots = copier.copy(&script.roots());
        let copy = Script::asking(copier.terms, &roots);
        for text in [script.to_string(), copy.to_string()] {
            let printed = Script::parse(&text).unwrap();
            assert_eq!(Model::default().check(&printed.terms, &printed.roots(), None), Valid, "{text}");
        }
    }
}

#[test]
fn a_datatype_within_its_own_arrays_has_endless_values() {
    let script = Script::parse(&format!("{TREES} (declare-const n Node) (assert (= n n))")).unwrap();
    let sort = script.terms.sort(script.terms.args(script.roots()[0])[0]);
    let values = Domain::new(&script.terms, sort, &Universe::new())
        .values()
        .take(50)
        .collect::<std::collections::BTreeSet<_>>();
    assert_eq!(values.len(), 50);
    for (text, message) in [
        ("(declare-datatypes ((T 0)) (((t (f (Array Int T))))))", "no finite value"),
        ("(declare-datatypes ((T 0)) (((e) (t (f (Array T Bool))))))", "index of an array"),
        ("(declare-const g (Array Int Int Bool)) (assert (select g 1))", "expects the indices Int, Int"),
    ] {
        assert!(Script::parse(text).unwrap_err().message.contains(message), "{text}");
    }
}

#[test]
fn a_model_of_several_indices_is_read_and_printed_as_z3_does() {
    let text = "(declare-const g (Array Int Int Bool)) (assert (select g 1 2))";
    let array = |at: &str| format!("(store ((as const (Array Int Int Bool)) false) {at} true)");
    let model = |body: &str| format!("(define-fun g () (Array Int Int Bool) {body})");
    assert_eq!(judge(text, &model(&array("1 2"))), Valid);
    assert_eq!(judge(text, &model(&array("2 1"))), Invalid(0));
    assert_eq!(
        judge(text, &(model("(_ as-array k)") + "(define-fun k ((x Int) (y Int)) Bool (< x y))")),
        Valid
    );

    let mut script = Script::parse(&format!("{text} (check-sat)")).unwrap();
    let query = script.queries().next().unwrap();
    let read = Model::read(&model(&array("1 2")), &mut script, &query).unwrap();
    let printed = read.text(&script.terms, &script.terms.symbols_in(&query.assertions));
    assert_eq!(judge(text, &printed[1..printed.len() - 1]), Valid, "{printed}");
    assert_eq!(script.terms.term_text(query.assertions[0]), "(select g 1 2)");
}

#[test]
fn an_array_that_is_only_named_is_a_gap() {
    let text = "(declare-const a (Array Int Int)) (declare-const b (Array Int Int))
        (assert (= (select a 4) 1)) (assert (= b (store a 4 2)))";
    let model = |a: &str, b: &str| {
        format!("(define-fun a () (Array Int Int) {a}) (define-fun b () (Array Int Int) {b})")
            .replace('@', "(as @2 (Array Int Int))")
    };
    assert_eq!(judge(text, &model("(store @ 4 1)", "(store @ 4 2)")), Valid);
    assert_eq!(judge(text, &model("(store @ 4 0)", "(store @ 4 2)")), Invalid(0));
    assert_eq!(judge(text, &model("(store @ 4 1)", "(store @ 4 3)")), Invalid(1));
    assert_eq!(judge(text, &model("@", "(store @ 4 2)")), Undecided);
}

#[test]
fn pairs_that_contradict_each_other_are_no_model() {
    let text = "(declare-const x Int) (declare-const y Int) (declare-fun f (Int) Int) (declare-const a (Array Int Int))
        (assert (<= 0 (+ x y (f x) (select a 0))))";
    for (model, verdict) in [
        ("(x 1) (y 1) ((f x) 2) ((f y) 2)", Valid),
        ("(x 1) (y 1) ((f x) 2) ((f y) 3)", Invalid(0)),
        ("((f 1) 2) ((f 1) 3)", Invalid(0)),
        ("(x 1) (x 2)", Invalid(0)),
        ("(x 1) ((+ x 1) 3)", Invalid(0)),
        ("(a ((as const (Array Int Int)) 0)) ((select a 7) 1)", Invalid(0)),
        // These may be two symbols that the query lacks.
        ("(z 1) (z 2)", Undecided),
    ] {
        assert_eq!(judge(text, model), verdict, "{model}");
    }
}
