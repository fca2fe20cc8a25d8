//! For each rule a lemma that is accepted, and changes to it that must not be.

use caext_certificate::check;
use caext_smtlib::Script;

const ORIGINAL: &str = "
    (define-sort A () (Array Bool Bool)) (declare-const a A) (declare-const b A) (declare-const i Bool) (declare-const j Bool)
    (declare-const u Bool) (declare-const v Bool) (declare-const w Bool) (declare-const e Bool)
    (assert (or (= a b) (select a i) j u v w e)) (assert (forall ((x Bool)) (= (select a x) v))) (check-sat)";

const PREAMBLE: &str = "(set-info :caext-certificate 1)\n(set-info :caext-query 1) (set-logic ALL) (declare-sort Array0 0)
    (declare-fun select0 (Array0 Bool) Bool) (declare-fun store0 (Array0 Bool Bool) Array0) (declare-fun const0 (Bool) Array0)
    (declare-const a Array0) (declare-const b Array0) (declare-const i Bool) (declare-const j Bool) (declare-const k Bool)
    (declare-const u Bool) (declare-const v Bool) (declare-const w Bool) (declare-const e Bool) (declare-const quantifier0 Bool)
    (define-fun U () Array0 (const0 u)) (define-fun V () Array0 (const0 v)) (define-fun W () Array0 (const0 w))
    (define-fun S () Array0 (store0 V i e)) (define-fun T () Array0 (store0 S j u))\n";

/// A lemma, and replacements in it that each make it unjustified.
const LEMMAS: &[(&str, &[(&str, &str)])] = &[
    (
        "(or (not (= a b)) (not (= i j)) (= (select0 a i) (select0 b j))) :rule CongR :path (a b) :at (i (select0 a i) (select0 b j))",
        &[
            ("(not (= a b))", ""),
            ("(not (= i j))", "(= i j)"),
            (":path (a b)", ":path (b a)"),
            ("CongR", "Roc"),
        ],
    ),
    (
        "(or (not (= a S)) (= j i) (= (select0 a j) v)) :rule Roc :path (a S V) :at (j (select0 a j) v)",
        &[
            ("(= j i)", ""),
            ("(= j i)", "(= j u)"),
            ("(a S V)", "(a V)"),
            ("(select0 a j) v))", "(select0 a j) w))"),
        ],
    ),
    (
        "(or (not (= S W)) (= v w)) :rule CongC :path (V S W)",
        &[
            ("(= S W)) (= v w)) :rule CongC :path (V S", "(= T W)) (= v w)) :rule CongC :path (V S T"),
            ("(= v w)", "(= v u)"),
        ],
    ),
    (
        "(or (not (= T W)) (= true i) (= true j) (= v w)) :rule CongC :path (V S T W) :at (true v w)",
        &[("(= true j)", "(= false j)")],
    ),
    (
        "(or (not (= T W)) (not (= i j)) (= v w)) :rule CoverCount :path (V S T W)",
        &[("(not (= i j))", "(= i j)"), ("(= i j)", "(= i u)")],
    ),
    ("(or (not (= T W)) (not (= e v)) (= v w)) :rule CoverCount :path (V S T W)", &[("(= e v)", "(= e w)")]),
    (
        "(or (not (= T W)) (= v w) (not i) (not j)) :rule CoverHall :path (V S T W) :at ((lambda ((x Bool)) (not x)))",
        &[
            ("(not j)", ""),
            ("(not x)", "x"),
            ("(not x)", "(and (not x) e)"),
            ("(not x)", "(forall ((y Bool)) (not x))"),
        ],
    ),
    (
        "(or (not (= T W)) (= v w) (= e w)) :rule CoverElement :path (V S T W)",
        &[("(= e w)", "(= e v)"), ("(= e w)", "")],
    ),
    (
        "(or (not (= T W)) (not (= S U)) (= u v) (= u w) (= v w)) :rule CoverTree :path (V S U S T W) :at (U V W)",
        &[("(= u w)", ""), ("(V S U S T W)", "(V S T W)"), (":at (U V W)", ":at (V W)")],
    ),
    (
        "(or (= a b) (not (= (select0 a k) (select0 b k)))) :rule DisEq :path (a b) :at (k)",
        &[("k", "i"), ("k", "true"), ("(= a b)", "")],
    ),
    (
        "(or (not quantifier0) (= (select0 a j) v)) :rule Inst :at (quantifier0 j)",
        &[("(not quantifier0)", "quantifier0"), ("0 j)", "0 i)"), ("Inst", "Skolem")],
    ),
    (
        "(or quantifier0 (not (= (select0 a k) v))) :rule Skolem :at (quantifier0 k)",
        &[("k)", "j)"), ("Skolem", "Inst")],
    ),
    (
        "(or (not quantifier0) (= a V)) :rule RocAxiom :at (quantifier0)",
        &[("V", "W"), ("(not quantifier0)", "quantifier0")],
    ),
];

fn verdict(commands: &str) -> Result<usize, String> {
    let text = format!("{PREAMBLE}{commands}\n(check-sat)");
    check(&Script::parse(ORIGINAL).unwrap(), &text)
        .map(|claims| claims[0].rules.len())
        .map_err(|error| error.located("c", &text))
}

#[test]
fn lemmas_are_accepted_only_as_their_rules_have_them() {
    for (lemma, changes) in LEMMAS {
        assert_eq!(verdict(&format!("(assert (! {lemma}))")), Ok(1), "{lemma}");
        for (old, new) in *changes {
            let reason = verdict(&format!("(assert (! {}))", lemma.replace(old, new))).unwrap_err();
            assert!(reason.starts_with("c:8:1: "), "{lemma} with {new}: {reason}");
        }
    }
}

#[test]
fn a_witness_serves_once() {
    let witness = |other: &str| {
        format!(
            "(assert (! (or (= a {other}) (not (= (select0 a k) (select0 {other} k)))) :rule DisEq :path (a {other}) :at (k)))"
        )
    };
    assert!(verdict(&(witness("b") + &witness("V"))).unwrap_err().contains("not a new constant"));
    assert!(verdict(&witness("(const0 k)")).unwrap_err().contains("not a new constant"));
}

#[test]
fn nothing_else_is_let_through() {
    assert_eq!(verdict("(assert quantifier0)"), Ok(0));
    for command in [
        "(assert false)",
        "(assert (= a b))",
        "(assert (! false :rule Magic))",
        "(declare-fun f (Bool) Bool)",
        "(declare-sort Other 0)",
        "(push 1)",
        "(check-sat-assuming (false))",
        "(set-option :produce-proofs true)",
        "(set-info :caext-query 2)",
    ] {
        assert!(verdict(command).unwrap_err().starts_with("c:8:1: "), "{command}");
    }
}

#[test]
fn the_last_solver_sees_none_of_the_users_names() {
    let commands = "(declare-fun |!| (Bool) Bool) (assert (|!| false)) (check-sat)";
    let certificate = format!("(set-info :caext-certificate 1) (set-info :caext-query 1) {commands}");
    let residue = check(&Script::parse(commands).unwrap(), &certificate).unwrap()[0].residue.to_string();
    assert!(residue.contains("(assert (s0 false))") && !residue.contains('!'), "{residue}");
}
