//! Strings, sequences and regular expressions: their values, their spellings, and models that hold them.

use caext_smtlib::Validity::{Invalid, Undecided, Valid};
use caext_smtlib::{Copier, ErrorKind, Evaluator, Model, Script, Validity};

const NAMES: &str = r#"(define-const E (Seq Int) (as seq.empty (Seq Int)))
    (define-const S (Seq Int) (seq.++ (seq.unit 1) (seq.unit 2) (seq.unit 1)))
    (define-const A RegLan (str.to_re "a")) (define-const B RegLan (str.to_re "b"))"#;

fn script(text: &str) -> Script {
    Script::parse_tolerantly(&format!("{NAMES} {text} (check-sat)"))
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn truth_in(script: &Script) -> Option<bool> {
    Evaluator::new(&script.terms, &Model::default()).value(script.roots()[0])?.as_bool()
}

fn truth(formula: &str) -> Option<bool> {
    truth_in(&script(&format!("(assert {formula})")))
}

fn judge(text: &str, model: &str) -> Validity {
    let mut script = script(text);
    let query = script.queries().next().unwrap();
    let model = Model::read(&format!("({model})"), &mut script, &query).unwrap();
    model.check(&script.terms, &query.assertions, None)
}

const FACTS: &[&str] = &[
    r#"(= (str.len "\u{2FFFF}\u00411""") 4)"#,
    r#"(= (str.len "\u{30000}\u{}\u{000041}\x41\u004") 32)"#,
    r#"(= (str.len "\u{5c}u{41}") 6)"#,
    r#"(= (str.++ (_ char #x41) "\u{d800}" "") "A\ud800")"#,
    r#"(= "" (str.at "ab" 2) (str.at "ab" (- 1)) (str.substr "ab" (- 1) 5) (str.substr "ab" 0 (- 1)))"#,
    r#"(= (str.substr "abc" 1 99999999999999999999999) "bc")"#,
    r#"(and (= (str.indexof "ab" "" 2) 2) (= (str.indexof "aba" "a" 1) 2) (= (str.indexof "aba" "b") 1))"#,
    r#"(= (- 1) (str.indexof "ab" "" 3) (str.indexof "ab" "a" (- 1)) (str.to_int "") (str.to_int "-1") (str.to_int "1_0") (str.to_code "ab"))"#,
    r#"(and (= (str.replace "aa" "" "b") "baa") (= (str.replace "aa" "a" "b") "ba"))"#,
    r#"(and (= (str.replace_all "aaa" "" "b") "aaa") (= (str.replace_all "aaa" "aa" "b") "ba"))"#,
    r#"(and (str.prefixof "a" "ab") (str.suffixof "b" "ab") (str.contains "ab" "") (not (str.contains "a" "ab")))"#,
    r#"(and (str.< "" "a" "aa" "b") (str.<= "a" "a") (not (str.< "a" "a")))"#,
    r#"(and (= (str.to_int "007") 7) (= (str.from_int 70) "70") (= "" (str.from_int (- 1)) (str.from_code 196608)))"#,
    r#"(and (str.is_digit "9") (not (str.is_digit "99")) (= (str.to_code (str.from_code 196607)) 196607))"#,
    r#"(and (= (str.to_upper "`az{\u{e9}") "`AZ{\u{e9}") (= (str.to_lower "@AZ[") "@az[") (= (str.rev "ab") "ba"))"#,
    r#"(and (= (str.update "abc" 2 "xy") "abx") (= (str.update "abc" (- 1) "xy") "abc"))"#,
    r#"(= (str.replace_re "cab" (re.* A) "x") "xcab")"#,
    r#"(= (str.replace_re "caab" (re.+ A) "x") "cxab")"#,
    r#"(= (str.replace_re_all "caab" (re.* A) "x") "cxxb")"#,
    r#"(and (= (str.indexof_re "aba" A 1) 2) (= (str.indexof_re "a" re.all 1) 1) (= (str.indexof_re "a" re.all 2) (- 1)))"#,
    r#"(str.in_re "abab" (re.inter ((_ re.^ 2) (re.++ A B)) (re.comp (re.* A)) (re.diff re.all A B)))"#,
    r#"(not (str.in_re "" (re.union ((_ re.loop 2 1) re.all) (re.range "b" "a") (re.range "" "a") re.none)))"#,
    r#"(and (str.in_re "a" ((_ re.loop 4000000000 4000000001) (re.opt A))) (str.in_re "aaa" ((_ re.loop 2) A)))"#,
    r#"(and (str.in.re (int.to.str 1) (re.loop (str.to.re "1") 1 2)) (= (seq.len "ab") (str.to.int "2")))"#,
    r#"(and (= (str.power "ab" 2) "abab") (= E (seq.power S 0) (seq.power E 99999999999999999999)))"#,
    "(= (re.* (re.union A B)) (re.* (re.++ (re.* A) (re.* B))))",
    r#"(= re.allchar (re.union (re.range "\u{0}" "a") (re.range "b" "\u{2ffff}")))"#,
    r#"(distinct re.allchar (re.range "\u{0}" "\u{2fffe}") (re.+ A) (re.* A))"#,
    "(and (= (seq.nth S 1) 2) (= (seq.at S 3) E) (= (str.len S) 3) (= (seq.last_indexof S (seq.unit 1)) 2))",
    "(= (seq.replace_all S (seq.unit 1) E) (seq.extract (seq.rev S) 1 1) (seq.update (seq.unit 0) 0 (seq.extract S 1 9)))",
    "(distinct (seq.unit E) (as seq.empty (Seq (Seq Int))) (seq.++ (seq.unit E) (seq.unit E)) (seq.unit S))",
    r#"(exists ((s String)) (distinct s "" "a" "b"))"#,
];

#[test]
fn operators_have_their_values_also_when_printed_and_copied() {
    for formula in FACTS {
        let script = script(&format!("(assert {formula})"));
        let mut copier = Copier::new(&script.terms);
        let roots = copier.copy(&script.roots());
        let printed = Script::parse(&Script::asking(copier.terms, &roots).to_string()).unwrap();
        assert_eq!([&script, &printed].map(truth_in), [Some(true); 2], "{formula}");
    }
}

#[test]
fn what_is_left_open_or_read_in_several_ways_has_no_value() {
    for formula in [
        "(= (str.len \"é\") 1)",
        "(= (str.len \"a\tb\") 3)",
        "(= (seq.nth S 3) 0)",
        "(= (seq.last_indexof S E) 3)",
        r#"(= (seq.nth "a" 0) (_ Char 97))"#,
        r#"(str.in_re "a" (re.loop A 1 0))"#,
        "(exists ((r RegLan)) (= r (re.comp r)))",
    ] {
        assert_eq!(truth(formula), None, "{formula}");
    }
}

#[test]
fn models_are_judged() {
    let cell = "(declare-const q (Array Int (Seq Int))) (assert (= (select q 0) (seq.extract S 0 2)))";
    let queue = |a, b| {
        format!(
            "(define-fun q () (Array Int (Seq Int)) ((as const (Array Int (Seq Int))) (str.++ (seq.unit {a}) (seq.unit {b}))))"
        )
    };
    let beyond = "(declare-const s (Seq Int)) (assert (= (seq.nth s 5) 7))";
    let empty = "(define-fun s () (Seq Int) (as seq.empty (Seq Int)))";
    let language = r#"(declare-const r RegLan) (assert (= r (re.+ A)))"#;
    let elements = "(declare-sort U 0) (declare-const s (Seq U)) (assert (distinct s (seq.rev s)))";
    let pair = |second| {
        format!("(define-fun s () (Seq U) (seq.++ (seq.unit (as @U_0 U)) (seq.unit (as {second} U))))")
    };
    for (text, model, verdict) in [
        (cell, queue(1, 2), Valid),
        (cell, queue(2, 1), Invalid(0)),
        (beyond, empty.into(), Valid),
        (beyond, format!("{empty} (define-fun seq.nth_u ((x (Seq Int)) (i Int)) Int 6)"), Invalid(0)),
        (&format!("{beyond} (assert (= (seq.nth E 5) 8))"), empty.into(), Undecided),
        (
            language,
            r#"(define-fun r () RegLan (re.++ (str.to_re "a") (re.* (str.to_re "a"))))"#.into(),
            Valid,
        ),
        (language, r#"(define-fun r () RegLan (re.* (str.to_re "a")))"#.into(), Invalid(0)),
        (elements, pair("@U_1"), Valid),
        (elements, pair("@U_0"), Invalid(0)),
        (
            r#"(declare-const s String) (assert (= s "a"))"#,
            "(define-fun s () String \"é\")".into(),
            Undecided,
        ),
    ] {
        assert_eq!(judge(text, &model), verdict, "{text} {model}");
    }
}

/// A `claim` about `t`, which is `first` doubled so many times by `operator`.
fn doubled(operator: &str, first: &str, times: usize, claim: &str) -> String {
    let lets = format!("(let ((t ({operator} t t))) ").repeat(times);
    format!("(let ((t {first})) {lets}{claim}{})", ")".repeat(times))
}

#[test]
fn work_is_bounded() {
    assert_eq!(truth(&doubled("str.++", "\"a\"", 16, "(= (str.len t) 65536)")), Some(true));
    assert_eq!(truth(&doubled("str.++", "\"a\"", 80, "(> (str.len t) 0)")), None);
    assert_eq!(truth(&doubled("seq.++", "S", 80, "(> (seq.len t) 0)")), None);
    assert_eq!(truth(&doubled("re.++", "(re.opt A)", 80, "(str.in_re \"aa\" t)")), Some(true));
    let deep = format!("(str.in_re \"a\" {}A{})", "(re.comp ".repeat(50_000), ")".repeat(50_000));
    assert_eq!(truth(&deep), None);
    let wide = format!("(str.in_re \"b\" (re.++ {} B))", "(re.opt A) ".repeat(50_000));
    assert_eq!(truth(&wide), Some(true));
}

#[test]
fn mistakes_are_named() {
    for (text, kind, message) in [
        ("(assert (= (str.len 1) 1))", ErrorKind::Invalid, "`str.len` expects String, but is given Int"),
        ("(assert (= (seq.nth (seq.unit 1) true) 1))", ErrorKind::Invalid, "`seq.nth` expects (Seq E), Int"),
        ("(assert (= (_ char #x30000) \"\"))", ErrorKind::Invalid, "the code of a character"),
        ("(assert (= \"é\" \"\"))", ErrorKind::Unsupported, "printable ASCII"),
        ("(declare-const a (Array Int RegLan))", ErrorKind::Unsupported, "holds regular expressions"),
    ] {
        let error = Script::parse(text).unwrap_err();
        assert!(error.kind == kind && error.message.contains(message), "{text}: {error}");
    }
}
