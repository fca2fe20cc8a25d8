//! Numbers, datatypes, lambdas and recursive definitions: their values, and models that hold them.

use std::time::{Duration, Instant};

use caext_smtlib::Validity::{Invalid, Undecided, Valid};
use caext_smtlib::{Copier, Evaluator, Model, Script, Validity};

const SORTS: &str = "(declare-datatypes ((List 1)) ((par (T) ((nil) (cons (head T) (tail (List T)))))))
    (declare-datatype Phase ((red) (amber) (green))) (define-sort A () (Array Int Int))
    (define-sort W () (_ BitVec 32))";

fn script(text: &str) -> Script {
    Script::parse_tolerantly(&format!("{SORTS} {text} (check-sat)"))
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn truth_in(script: &Script) -> Option<bool> {
    Evaluator::new(&script.terms, &Model::default()).value(script.roots()[0])?.as_bool()
}

fn truth(definitions: &str, formula: &str) -> Option<bool> {
    truth_in(&script(&format!("{definitions} (assert {formula})")))
}

fn judge(text: &str, model: &str) -> Validity {
    let mut script = script(text);
    let query = script.queries().next().unwrap();
    let model = Model::read(&format!("({model})"), &mut script, &query)
        .unwrap_or_else(|error| panic!("{model}: {error}"));
    model.check(&script.terms, &query.assertions, None)
}

#[test]
fn ground_terms_have_their_values_before_and_after_printing() {
    for formula in [
        "(and (= (div -7 2) -4) (= (mod -7 2) 1) (= (div -7 -2) 4) (= (mod -7 -2) 1) (= (div 7 -2) -3))",
        "(and (= (+ 0.1 0.2) 0.3) (= (/ 1 3) (/ 2.0 6.0)) (< 1 1.5 2) (= (- 5 2 1) (abs -2)))",
        "(and (= (to_int -1.5) -2) (is_int 2.0) (not (is_int 2.5)) ((_ divisible 3) -9))",
        "(and (= ((_ int2bv 4) -1) ((_ int_to_bv 4) 31) #xf) (= (bv2nat #xf) (ubv_to_int #xf) 15) (= (sbv_to_int #xf) -1))",
        "(= (head (tail (cons 1 (cons 2 (as nil (List Int)))))) 2)",
        "(and ((_ is red) red) (not (is-red green)) (distinct red amber green))",
        "(= (match (cons 4 (as nil (List Int))) ((nil 0) ((cons h t) (+ h 1)))) 5)",
        "(= (store (store (store ((as const (Array Phase Int)) 0) red 1) amber 1) green 1) ((as const (Array Phase Int)) 1))",
        "(= (select (lambda ((x Int)) (* x x)) 12) 144)",
        "(= (select (store (lambda ((x Int)) x) 3 0) 4) (+ 4 (select (store (lambda ((x Int)) x) 3 0) 3)))",
        "(= (select (select (lambda ((x Int)) (lambda ((y Int)) (- x y))) 5) 3) 2)",
        "(= (select ((_ map (+ (Int Int) Int)) (lambda ((x Int)) x) ((as const A) 2)) 3) 5)",
        "(= (lambda ((x Int)) (ite (and (<= 1 x) (<= x 2)) 7 0)) (store (store ((as const A) 0) 1 7) 2 7))",
        "(= (lambda ((x Int)) (< x 3)) (store (lambda ((x Int)) (<= x 3)) 3 false))",
        "(distinct (lambda ((x Real)) (< x 3)) (lambda ((x Real)) (<= x 2)))",
        "(distinct (lambda ((x Int)) x) ((as const A) 0))",
    ] {
        let read = script(&format!("(assert {formula})"));
        assert_eq!(truth_in(&read), Some(true), "{formula}");
        assert_eq!(truth_in(&Script::parse(&read.to_string()).unwrap()), Some(true), "{read}");
    }
}

#[test]
fn a_variable_that_is_only_compared_is_decided() {
    let step = "(define-const a A (lambda ((x Int)) (ite (< x 10) 0 1)))";
    for (formula, expected) in [
        ("(exists ((x Int)) (< 100 x 101))", Some(false)),
        ("(exists ((x Real)) (< 100 x 101))", Some(true)),
        ("(exists ((x Int)) (< x -1000))", Some(true)),
        ("(exists ((x Int) (y Int)) (< 5 x y 8))", Some(true)),
        ("(exists ((x Int) (y Int) (z Int)) (< 5 x y z 8))", Some(false)),
        ("(exists ((x Real) (y Real) (z Real)) (< 5 x y z 5.001))", Some(true)),
        ("(forall ((i Int) (j Int)) (=> (<= i j) (<= (select a i) (select a j))))", Some(true)),
        (
            "(forall ((i Int) (j Int)) (=> (<= i j) (<= (select (store a 50 0) i) (select (store a 50 0) j))))",
            Some(false),
        ),
        ("(exists ((x W)) (and (bvslt x #x00000005) (bvugt x #x00000005)))", Some(true)),
        ("(forall ((x W)) (= (bvslt x #x00000000) (bvugt x #x7fffffff)))", Some(true)),
        ("(forall ((p Bool)) (exists ((x Int)) (> x (ite p 70 80))))", Some(true)),
        ("(forall ((x Int)) (exists ((y Int)) (> y x)))", None),
        ("(forall ((x Int)) (distinct (* x x) 1000000))", None),
        ("(= (lambda ((x Int)) (ite (= (* 2 x) 2000) 1 0)) ((as const A) 0))", None),
    ] {
        assert_eq!(truth(step, formula), expected, "{formula}");
    }
}

/// A byte is small enough to enumerate, which the evaluator does once the variable is under an operator.
#[test]
fn samples_agree_with_enumeration() {
    let orders = ["bvult", "bvsle", "bvugt", "bvsgt", "="];
    let points = ["#x00", "#x01", "#x7f", "#x80", "#x82", "#xff"];
    let atoms =
        Vec::from_iter(orders.iter().flat_map(|order| points.map(|point| format!("({order} X {point})"))));
    for (first, second) in atoms.iter().flat_map(|first| atoms.iter().map(move |second| (first, second))) {
        let body = format!("(and {first} (not {second}))");
        let (sampled, listed) = (body.replace('X', "x"), body.replace('X', "(bvnot (bvnot x))"));
        for binder in ["exists", "lambda"] {
            let formula =
                format!("(= ({binder} ((x (_ BitVec 8))) {sampled}) ({binder} ((x (_ BitVec 8))) {listed}))");
            assert_eq!(truth("", &formula), Some(true), "{formula}");
        }
    }
}

#[test]
fn recursion_is_unfolded_under_a_budget() {
    let definitions = "(define-fun-rec fib ((n Int)) Int (ite (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))
        (define-funs-rec ((even ((n Int)) Bool) (odd ((n Int)) Bool))
            ((or (= n 0) (odd (- n 1))) (and (distinct n 0) (even (- n 1)))))
        (define-fun-rec upto ((n Int)) (List Int) (ite (<= n 0) (as nil (List Int)) (cons n (upto (- n 1)))))
        (define-fun-rec sum ((l (List Int))) Int (match l ((nil 0) ((cons h t) (+ h (sum t))))))
        (define-fun-rec squares ((n Int)) Int (squares (* n n)))
        (define-fun-rec same ((n Int)) Int (same n))";
    for (formula, expected) in [
        ("(= (fib 80) 23416728348467685)", Some(true)),
        ("(even 20001)", Some(false)),
        ("(= (sum (upto 1000)) 500500)", Some(true)),
        ("(= (ite true 1 (same 0)) (ite (even -1) 1 1) (fib 1))", Some(true)),
        ("(= (sum (upto 40000)) 0)", None),
        ("(even -1)", None),
        ("(= (same 0) 0)", None),
        ("(= (squares 3) 0)", None),
    ] {
        assert_eq!(truth(definitions, formula), expected, "{formula}");
    }
}

#[test]
fn a_model_is_judged_through_recursive_definitions() {
    let text =
        "(declare-const step Int) (define-fun-rec f ((n Int)) Int (ite (= n 0) 0 (+ step (f (- n 1)))))
        (assert (= (f 3) 6))";
    assert_eq!(judge(text, "(define-fun step () Int 2)"), Valid);
    assert_eq!(judge(text, "(define-fun step () Int 3)"), Invalid(0));

    let read = script(text);
    let mut copier = Copier::new(&read.terms);
    let copies = copier.copy(&read.roots());
    assert!(copier.terms.is_solvability(copies[1]));
}

#[test]
fn a_number_that_keeps_growing_is_soon_undecided() {
    let start = Instant::now();
    for first in ["3", "3.0", "(/ 2 3)"] {
        let squares: String = (1..=200).map(|n| format!("(let ((x{n} (* x{0} x{0}))) ", n - 1)).collect();
        assert_eq!(truth("", &format!("(let ((x0 {first})) {squares}(> x200 0){})", ")".repeat(200))), None);
    }
    assert!(start.elapsed() < Duration::from_secs(20));
}

#[test]
fn numbers_are_read_in_every_dialect() {
    let half = "(declare-const x Real) (assert (= (* 2 x) -1))";
    for model in [
        "(define-fun x () Real (- (/ 1.0 2.0)))",
        "(define-fun x () Real (/ (- 1) 2))",
        "(= x -1/2)",
        "(x (- 0.5))",
    ] {
        assert_eq!(judge(half, model), Valid, "{model}");
    }
    assert_eq!(judge(half, "(= x -3)"), Invalid(0));
    // Were the value a gap, 0 would fill it and make the model valid.
    let root = "(declare-const x Real) (assert (or (= x 0) (= (* x x) 2)))";
    for value in [
        "(root-obj (+ (^ x 2) (- 2)) 1)",
        "(_ real_algebraic_number <1*x^2 + (-2), (5/4, 3/2)>)",
        "1.4142135623?",
        "-1.414214",
    ] {
        for model in
            [format!("(define-fun x () Real {value})"), format!("(= x {value})"), format!("(x {value})")]
        {
            assert_eq!(judge(root, &model), Undecided, "{model}");
        }
    }
}

#[test]
fn unspecified_values_come_from_the_model_or_are_searched_for() {
    let declarations = "(declare-const d Int) (declare-const l (List Int))";
    let constants = "(define-fun d () Int 0) (define-fun l () (List Int) (as nil (List Int)))";
    let competition = "(define-fun div ((a Int) (b Int)) Int (ite (= b 0) 5 (div a b)))";
    for (formula, more, verdict) in [
        ("(= (div 7 d) 5)", "(define-fun div0 ((a Int) (b Int)) Int 5)", Valid),
        ("(= (div 7 d) 5)", "(define-fun div0 ((a Int) (b Int)) Int a)", Invalid(0)),
        ("(= (div 7 d) 5)", "(define-fun div0 ((a Int) (b Int)) Int (char.to_int (_ Char 97)))", Undecided),
        ("(= (div 7 d) (div 10 2))", competition, Valid),
        ("(= (div 7 d) 6)", competition, Invalid(0)),
        ("(= (/ 7 d) 1.5)", "(define-fun /0 ((a Real) (b Real)) Real 2.5)", Invalid(0)),
        ("(= (head l) 3)", "(define-fun head ((x (List Int))) Int 4)", Invalid(0)),
        (
            "(= (head l) 3)",
            "(define-fun head ((x (List Bool))) Bool true) (define-fun head ((x (List Int))) Int 3)",
            Valid,
        ),
        ("(= (mod 7 d) 3)", "((mod 7 d) 4)", Invalid(0)),
        ("(and (= (div 7 d) 5) (> (div 8 d) (div 7 d)) (= (mod 7 d) -2))", "", Valid),
        ("(and (is-cons (tail l)) (= (head l) 9))", "", Valid),
        ("(distinct (div 7 d) (div 7 0))", "", Undecided),
    ] {
        let text = format!("{declarations} (assert {formula})");
        assert_eq!(judge(&text, &format!("{constants} {more}")), verdict, "{formula} {more}");
    }
}

#[test]
fn a_printed_model_keeps_its_unspecified_values() {
    let formula =
        "(declare-const l (List Int)) (assert (and (= l nil) (= (head l) (div 1 0) 4) (= (/ 1 0) 0.5)))";
    let read = script(formula);
    let (verdict, filled) = Model::default().check_and_complete(&read.terms, &read.roots(), None);
    assert_eq!(verdict, Valid);
    let printed = filled.text(&read.terms, &read.terms.open_symbols_in(&read.roots()));
    let entries = &printed[1..printed.len() - 1];
    assert_eq!(judge(formula, entries), Valid, "{printed}");
    assert_eq!(judge(&formula.replace(" 4)", " 5)"), entries), Invalid(0), "{printed}");
}

#[test]
fn a_models_functions_may_compare_their_arguments() {
    let text = "(declare-const a A) (declare-fun f (Int) Int) (assert (forall ((i Int)) (=> (> i 4) (= (select a i) (f i)))))";
    let model = |from: u32| {
        format!(
            "(define-fun a () A (_ as-array k!0)) (define-fun k!0 ((x Int)) Int (ite (>= x {from}) 1 0))
            (define-fun f ((x Int)) Int (ite (<= x 0) 7 1))"
        )
    };
    assert_eq!(judge(text, &model(5)), Valid);
    assert_eq!(judge(text, &model(6)), Invalid(0));
}

#[test]
fn a_bare_constructor_takes_its_sort_from_its_place() {
    let text = "(declare-const l (List (List Int))) (assert (is-nil (head l)))";
    assert_eq!(judge(text, "(define-fun l () (List (List Int)) (cons nil nil))"), Valid);
    assert_eq!(judge(text, "(define-fun l () (List (List Int)) (cons (cons 1 nil) nil))"), Invalid(0));
}

#[test]
fn a_map_is_printed_as_a_map_and_a_lambda_as_a_lambda() {
    let printed = |array: &str| {
        let text = format!("(declare-const a (Array Int Bool)) (assert (select {array} 0))");
        Script::parse(&text).unwrap().to_string()
    };
    let map = printed("((_ map or) a ((_ map not) a))");
    assert!(map.contains("((_ map (or (Bool Bool) Bool)) a ((_ map (not (Bool) Bool)) a))"), "{map}");
    assert_eq!(Script::parse(&map).unwrap().to_string(), map);
    assert!(printed("(lambda ((i Int)) (not (select a i)))").contains("(lambda"));
}
