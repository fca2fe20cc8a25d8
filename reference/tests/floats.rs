//! Floating-point formulas whose answers are known.

use std::time::Duration;

use caext_reference::smtlib::{Script, Status};
use caext_reference::{Options, Solver};

use Status::{Sat, Unsat};

/// Decides a formula over the floats `x`, `y` and `z` of `sort`, and the rounding mode `r`.
fn answer(sort: &str, formula: &str, plain: bool) -> Option<Status> {
    let floats = ["x", "y", "z"].map(|name| format!("(declare-const {name} {sort})")).concat();
    let text = format!("{floats} (declare-const r RoundingMode) (assert {formula})");
    let mut script = Script::parse(&text).unwrap();
    let mut options = Options::default();
    (options.plain, options.timeout) = (plain, Some(Duration::from_secs(60)));
    let roots = script.roots();
    Solver::solve(&mut script.terms, &roots, options).unwrap().status()
}

#[test]
fn unspecified_results_are_free_but_functional() {
    for (formula, status) in [
        ("(distinct (fp.min x y) (fp.min y x))", Sat),
        ("(distinct (fp.max x y) x y)", Unsat),
        ("(and (= x z) (distinct (fp.min x y) (fp.min z y)))", Unsat),
        ("(and (fp.isNaN x) (= ((_ fp.to_ubv 8) r x) #x2a))", Sat),
        ("(and (fp.isNaN x) (distinct ((_ fp.to_sbv 8) RNE x) ((_ fp.to_sbv 8) RTZ x)))", Sat),
        ("(and (fp.isNaN x) (fp.isNaN y) (distinct ((_ fp.to_ubv 8) r x) ((_ fp.to_ubv 8) r y)))", Unsat),
        ("(and (fp.isZero x) (= ((_ fp.to_ubv 8) r x) #x2a))", Unsat),
        ("(forall ((u Float32)) (=> (fp.isInfinite u) (= ((_ fp.to_ubv 8) RNE u) #x07)))", Sat),
        ("(forall ((u Float32)) (= ((_ fp.to_ubv 8) RNE u) #x07))", Unsat),
        ("(forall ((u Float32) (v Float32)) (= (fp.min u v) (fp.min v u)))", Sat),
    ] {
        for plain in [false, true] {
            assert_eq!(answer("Float32", formula, plain), Some(status), "{formula}");
        }
    }
}

#[test]
fn sketches_settle_what_does_not_depend_on_the_low_bits() {
    for (formula, status) in [
        ("(and (fp.isPositive x) (fp.isPositive y) (fp.isNegative (fp.mul r x y)))", Unsat),
        ("(and (fp.gt x ((_ to_fp 11 53) r 4.0)) (fp.gt (fp.sqrt r x) x))", Unsat),
        ("(fp.gt (fp.abs (fp.rem x y)) (fp.abs y))", Unsat),
        ("(and (fp.isNormal x) (fp.eq x z) (distinct (fp.div r x y) (fp.div r z y)))", Unsat),
        ("(and (fp.isNormal x) (fp.isNormal y) (fp.isSubnormal (fp.div r x y)))", Sat),
    ] {
        assert_eq!(answer("Float64", formula, false), Some(status), "{formula}");
    }
}

#[test]
fn circuits_follow_where_the_low_bits_matter() {
    for (formula, status) in [
        ("(= (fp.mul RNE x x) ((_ to_fp 5 11) RNE 2.25))", Sat),
        ("(and (fp.isNormal x) (distinct (fp.div r x x) ((_ to_fp 5 11) r 1.0)))", Unsat),
        ("(= ((_ to_fp 5 11) r (/ (- 1.0) 3.0)) (fp.neg ((_ to_fp 5 11) RTP (/ 1.0 3.0))))", Sat),
    ] {
        assert_eq!(answer("Float16", formula, false), Some(status), "{formula}");
    }
}

#[test]
fn a_wide_exponent_costs_only_its_width() {
    let formula = "(and (fp.isNormal (fp.rem x y)) (fp.isSubnormal (fp.mul r x y)) (fp.isNormal z)
                        (= ((_ fp.to_sbv 8) r (fp.sqrt r z)) #x05))";
    assert_eq!(answer("(_ FloatingPoint 60 4)", formula, false), Some(Sat));
}
