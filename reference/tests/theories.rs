//! Formulas over numbers, datatypes and lambdas whose answers follow from a line of reasoning. Each is solved
//! with and without rewriting.

use std::time::Duration;

use caext_reference::{Options, Solver};
use caext_smtlib::{Script, Status};

const DECLARATIONS: &str = "
    (declare-const i Int) (declare-const j Int) (declare-const k Int) (declare-const x Real) (declare-const y Real)
    (declare-const w (_ BitVec 8)) (declare-const f Float16) (declare-fun g (Int) Int) (declare-sort U 0)
    (define-sort Ints () (Array Int Int)) (declare-const a Ints) (declare-const b Ints)
    (declare-datatype List (par (T) ((nil) (cons (head T) (tail (List T))))))
    (declare-const l (List Int)) (declare-const m (List Int))
    (declare-datatype Nat ((zero) (next (back Nat)))) (declare-const n Nat) (declare-const o Nat)
    (declare-datatype Light ((red) (amber) (green))) (declare-const c Light) (declare-const d Light)
    (declare-datatype Pair ((pair (one Bool) (two Bool)))) (declare-const p Pair) (declare-const q Pair)
    (declare-datatype Box ((box (content U)))) (declare-const u Box) (declare-const v Box)
    (define-fun-rec length ((s (List Int))) Int (ite ((_ is nil) s) 0 (+ 1 (length (tail s)))))";

fn expect(status: Status, formulas: &[&str]) {
    for (formula, is_plain) in formulas.iter().flat_map(|formula| [(formula, false), (formula, true)]) {
        let mut script =
            Script::parse_tolerantly(&format!("{DECLARATIONS} (assert {formula}) (check-sat)")).unwrap();
        let assertions = script.queries().next().unwrap().assertions;
        let mut options = Options::default();
        (options.plain, options.timeout) = (is_plain, Some(Duration::from_secs(60)));
        let answer = Solver::solve(&mut script.terms, &assertions, options).unwrap();
        assert_eq!(answer.status(), Some(status), "{formula}, plain: {is_plain}");
    }
}

#[test]
fn linear_arithmetic() {
    expect(
        Status::Sat,
        &[
            "(and (< 0.0 x y 0.001) (distinct (* 2.0 x) y))",
            "(and (= (+ (* 6 i) (* 10 j) (* 15 k)) 1) (> i 100))",
            "(and (< i x (+ i 1)) (is_int (* 2.0 x)))",
            "(and (= (div i (- 3)) 3) (= (mod i (- 3)) 2))",
        ],
    );
    expect(
        Status::Unsat,
        &[
            "(and (< x y) (< y (+ x 1.0)) (is_int x) (is_int y))",
            "(and (= i (* 2 j)) (= i (+ (* 2 k) 1)))",
            "(and (<= 27 (+ (* 11 i) (* 13 j)) 45) (<= (- 10) (- (* 7 i) (* 9 j)) 4))",
            "(and (<= 0 i 1) (<= 0 j 1) (<= 0 k 1) (distinct i j k))",
            "(< (mod i (- 4)) 0)",
            "(< (abs i) 0)",
            "(and (<= i j i) (distinct (select a i) (select a j)))",
            "(= ((as const Ints) 0) (store ((as const Ints) 1) (+ i 1) 0))",
        ],
    );
}

#[test]
fn division_by_zero_is_any_function() {
    expect(Status::Sat, &["(and (= (div 1 0) 5) (= (div 2 0) 7) (= (mod 1 0) (- 3)) (= (/ 1.0 0.0) 0.5))"]);
    expect(Status::Unsat, &["(and (= j 0) (= i 1) (distinct (div i j) (div 1 0)))"]);
}

#[test]
fn products() {
    expect(Status::Sat, &["(and (= (* i j) 91) (< 1 i j))", "(= (* x y) 0.3)"]);
    expect(
        Status::Unsat,
        &["(< (* x x) 0.0)", "(distinct (* i j) (* j i))", "(and (> x 1.0) (> y 1.0) (< (* x y) x))"],
    );
}

#[test]
fn conversions() {
    expect(
        Status::Sat,
        &[
            "(and (= (bv2nat w) (* 7 i)) (> i 35))",
            "(and (= ((_ int2bv 8) i) #xff) (< i (- 300)))",
            "(< 0.3 (fp.to_real f) 0.4)",
            "(and (= f ((_ to_fp 5 11) RTZ x)) (> x 2.0) (fp.isNormal f))",
        ],
    );
    expect(
        Status::Unsat,
        &[
            "(> (sbv_to_int w) 127)",
            "(distinct ((_ int2bv 8) (+ (bv2nat w) 256)) w)",
            "(and (fp.isNormal f) (= (fp.to_real f) 0.1))",
            "(and (> x 0.0) (fp.isNegative ((_ to_fp 5 11) RNE x)))",
        ],
    );
}

#[test]
fn datatypes() {
    expect(
        Status::Sat,
        &[
            "(and (= l (cons i m)) (distinct m (tail m) (as nil (List Int))))",
            "(distinct n o (next n) (next o) zero (next zero))",
            "(and (= n zero) (= (back n) (next n)))",
            "(distinct u v)",
            "(= (length l) 3)",
        ],
    );
    expect(
        Status::Unsat,
        &[
            "(and (= l (cons i m)) (= m (cons j l)))",
            "(and (= (cons i l) (cons j m)) (< i j))",
            "(and (= n o) (distinct (back n) (back o)))",
            "(distinct p q (pair true true) (pair true false) (pair false true))",
            "(and (distinct u v) (= (content u) (content v)))",
            "(distinct c d red amber)",
            "(= (length (cons i (cons j (as nil (List Int))))) 3)",
        ],
    );
}

#[test]
fn stores_cover_a_finite_datatype() {
    let covered = |sort: &str, indices: &[&str]| {
        let constant = |default| format!("((as const (Array {sort} Int)) {default})");
        let stores = indices.iter().fold(constant(0), |array, index| format!("(store {array} {index} 1)"));
        format!("(= {stores} {})", constant(1))
    };
    let corners = ["p", "q", "(pair true true)", "(pair (one p) (two q))"];
    expect(
        Status::Sat,
        &[&covered("Light", &["c", "d", "red"]), &covered("Pair", &corners), &covered("Box", &["u"])],
    );
    expect(
        Status::Unsat,
        &[
            &covered("Light", &["c", "d"]),
            &covered("Pair", &corners[..3]),
            &covered("Nat", &["n", "o", "zero"]),
            &format!("(and (distinct u v) {})", covered("Box", &["u"])),
        ],
    );
}

#[test]
fn lambdas() {
    expect(
        Status::Sat,
        &[
            "(= (select (store (lambda ((z Int)) (+ z 1)) i 0) j) 5)",
            "(= a (lambda ((z Int)) (ite (= z i) 1 0)))",
            "(distinct (lambda ((z Int)) (g z)) a)",
            "(let ((r (lambda ((z Light)) (content u)))) (and (= r (lambda ((z Light)) (content v))) (= (select r c) (select r red))))",
        ],
    );
    expect(
        Status::Unsat,
        &[
            "(and (= a (lambda ((z Int)) (+ z 1))) (= (select a i) i))",
            "(= (lambda ((z Int)) z) (store ((as const Ints) 0) i j))",
            "(and (= b ((_ map g) a)) (= (select a i) j) (distinct (select b i) (g j)))",
        ],
    );
}

#[test]
fn quantifiers() {
    expect(Status::Sat, &["(forall ((z Int)) (> (g z) 7))", "(forall ((z Int)) (exists ((t Int)) (< z t)))"]);
    expect(
        Status::Unsat,
        &[
            "(and (forall ((z Int)) (= (g (+ z 4)) 1)) (= (g i) 2))",
            "(forall ((z Int)) (< z i))",
            "(and (forall ((s Int) (t Int)) (=> (< s t) (< (select a s) (select a t)))) (< i j) (= (select a i) (select a j)))",
            "(forall ((s (List Int))) (distinct l (tail s)))",
        ],
    );
}

#[test]
fn a_lambda_into_a_declared_sort_has_its_true_value_as_an_argument() {
    let text = "(declare-sort U 0) (define-sort Bit () (_ BitVec 1)) (define-sort A () (Array Bit U))
        (declare-const a A) (declare-const b A) (declare-const x Bit) (declare-const y Bit)
        (declare-fun g (A Bit) U) (declare-fun m (U U) U)
        (assert (= (g a x) (select a y)))
        (assert (distinct (g a (bvmul y y)) (g (lambda ((z Bit)) (m (select a y) (select (store a #b0 (g a x)) z))) #b0) (g b #b0)))";
    let mut script = Script::parse_tolerantly(text).unwrap();
    let roots = script.roots();
    let answer = Solver::solve(&mut script.terms, &roots, Options::default()).unwrap();
    assert_eq!(answer.status(), Some(Status::Sat));
}
