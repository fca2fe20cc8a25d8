//! Lambdas, recursive functions and datatypes: commands that are accepted, and changes that must not be.

use caext_certificate::check;
use caext_smtlib::Script;

const ORIGINAL: &str = "
    (declare-datatype Light ((red) (amber) (green))) (declare-const c Light) (declare-const d Light)
    (declare-sort U 0) (declare-datatype Box ((box (content U)))) (declare-const b Box)
    (declare-const i Int) (declare-const j Int) (declare-fun g (Int) Int)
    (declare-const lights (Array Light Int)) (declare-const boxes (Array Box Int))
    (define-fun-rec sum ((n Int)) Int (ite (<= n 0) j (+ n (sum (- n 1)))))
    (assert (distinct (select lights c) (select lights d) (select boxes b) (sum i) (g i)))
    (assert (forall ((x Int)) (= x (select (lambda ((y Int)) (- x y)) i)))) (check-sat)";

const PREAMBLE: &str = "(set-info :caext-certificate 1) (set-info :caext-query 1) (set-logic ALL)
    (declare-datatypes ((dt.Light 0)) (((dt.red) (dt.amber) (dt.green)))) (declare-sort U 0)
    (declare-datatypes ((dt.Box 0)) (((dt.box (dt.content U)))))
    (declare-sort Array0 0) (declare-sort Array1 0) (declare-sort Array2 0)
    (declare-fun store0 (Array0 dt.Light Int) Array0) (declare-fun const0 (Int) Array0)
    (declare-fun store1 (Array1 dt.Box Int) Array1) (declare-fun const1 (Int) Array1)
    (declare-fun select2 (Array2 Int) Int) (declare-fun lambda0 (Int) Array2)
    (declare-const c dt.Light) (declare-const d dt.Light) (declare-const b dt.Box)
    (declare-const i Int) (declare-const j Int) (declare-fun g (Int) Int) (declare-fun sum (Int) Int)
    (define-fun V () Array0 (const0 i)) (define-fun W () Array0 (const0 j))
    (define-fun S () Array0 (store0 V c j)) (define-fun T () Array0 (store0 S d j))
    (define-fun X () Array0 (store0 T dt.red j)) (define-fun B () Array1 (store1 (const1 i) b j))";

/// A lemma, and replacements in it that each make it unjustified.
const LEMMAS: &[(&str, &[(&str, &str)])] = &[
    (
        "(= (select2 (lambda0 j) i) (- j i)) :rule Beta :at ((select2 (lambda0 j) i))",
        &[
            ("(- j i)", "(- i j)"),
            ("(= ", "(distinct "),
            ("(select2 (lambda0 j) i)", "(g i)"),
            ("Beta", "Unfold"),
        ],
    ),
    (
        "(= (sum i) (ite (<= i 0) j (+ i (sum (- i 1))))) :rule Unfold :at ((sum i))",
        &[("0) j", "0) 0"), ("(sum i)", "(sum j)"), ("(sum i)", "(g i)"), ("Unfold", "Beta")],
    ),
    (
        "(or (not (= T W)) (= i j)) :rule CongC :path (V S T W)",
        &[("T W)) (= i j)) :rule CongC :path (V S T", "X W)) (= i j)) :rule CongC :path (V S T X")],
    ),
    (
        "(or (not (= (const1 i) (const1 j))) (= i j)) :rule CongC :path ((const1 i) (const1 j))",
        &[(
            "(const1 i) (const1 j))) (= i j)) :rule CongC :path ((const1 i)",
            "B (const1 j))) (= i j)) :rule CongC :path ((const1 i) B",
        )],
    ),
    (
        "(or (not (= T W)) (= i j) (= c dt.red) (= d dt.red)) :rule CoverHall :path (V S T W) :at ((lambda ((x dt.Light)) (= x dt.red)))",
        &[("(= d dt.red)", ""), ("(= x dt.red)", "(= x dt.amber)"), ("dt.red", "c")],
    ),
];

fn verdict(text: &str) -> Result<usize, String> {
    let text = format!("{text} (check-sat)");
    check(&Script::parse_tolerantly(ORIGINAL).unwrap(), &text)
        .map(|claims| claims[0].rules.len())
        .map_err(|error| error.located("c", &text))
}

#[test]
fn lemmas_are_accepted_only_as_their_rules_have_them() {
    let with_lemma = |lemma: &str| verdict(&format!("{PREAMBLE} (assert (! {lemma}))"));
    for (lemma, changes) in LEMMAS {
        assert_eq!(with_lemma(lemma), Ok(1), "{lemma}");
        for (old, new) in *changes {
            let reason = with_lemma(&lemma.replace(old, new)).unwrap_err();
            assert!(reason.contains("` lemma: "), "{lemma} with {new}: {reason}");
        }
    }
}

#[test]
fn a_datatype_is_declared_as_the_abstraction_has_it() {
    assert_eq!(verdict(PREAMBLE), Ok(0));
    for (old, new) in [
        (" (dt.green)", ""),
        ("(dt.green)", "(dt.blue)"),
        ("(dt.content U)", "(dt.content Bool)"),
        (" (dt.content U)", ""),
        ("(dt.Box 0)", "(Other 0)"),
    ] {
        let reason = verdict(&PREAMBLE.replace(old, new)).unwrap_err();
        assert!(reason.contains("the abstraction"), "{new}: {reason}");
    }
}
