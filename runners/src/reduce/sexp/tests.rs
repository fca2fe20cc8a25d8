use std::time::Duration;

use super::passes::{COARSE, FINE, UNFOLD};
use super::*;

/// Passes the scripts that hold all of some fragments, and counts the tests.
struct Needs<'a> {
    fragments: &'a [&'a str],
    tests: usize,
}

impl Test for Needs<'_> {
    fn first_passing(&mut self, candidates: &mut Candidates) -> Result<Option<Candidate>> {
        for candidate in candidates {
            self.tests += 1;
            if self.fragments.iter().all(|fragment| candidate.text.contains(fragment)) {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }
}

fn shrunk(text: &str, test: &mut Needs) -> String {
    let mut shrinker = Shrinker::new(text, test, Instant::now() + Duration::from_secs(3600)).unwrap();
    shrinker.shrink().unwrap();
    shrinker.best
}

/// Every script that one edit of any pass makes, and each pass's edits all together.
fn proposals(text: &str) -> Vec<String> {
    let outline = read(text.to_owned()).unwrap();
    let sorts = Sorts::guess(&outline);
    let mut edits = Vec::<Edit>::new();
    for pass in COARSE.iter().chain(FINE).chain([&UNFOLD]) {
        match pass {
            Pass::Together(list) => {
                edits.extend(list(&outline, &sorts));
                edits.push(list(&outline, &sorts).into_iter().collect());
            }
            Pass::AtNode(at) => {
                edits.extend((0..outline.nodes.len()).flat_map(|id| at(&outline, &sorts, id)))
            }
            Pass::LongLists => {}
        }
    }
    edits.into_iter().map(|edit| edit.apply(text)).collect()
}

#[rustfmt::skip]
const STEPS: [(&str, &str); 19] = [
    ("; note\n( assert   p )  ", "(assert p)\n"),
    ("(push 1)(assert p)(pop 1)(check-sat)", "(check-sat)"),
    ("(assert (and p q r))", "(assert (and p r))"),
    ("(assert (! (< 1 2) :named n))", "(assert (< 1 2))"),
    ("(assert (< (str.len (str.at s (* 2 3))) 9))", "(assert (< (* 2 3) 9))"),
    ("(assert (let ((x (f 1)) (y 2)) (g x y)))", "(assert (let ((y 2)) (g (f 1) y)))"),
    ("(assert (let ((x 5)) (g x (let ((x x)) x))))", "(assert (g 5 (let ((x 5)) x)))"),
    ("(assert (let ((x 1)) (let ((y x)) (forall ((z Int)) p))))", "(assert p)"),
    ("(define-fun f ((x Int) (y Int)) Int (- y x))(assert (p (f 3 4)))", "(assert (p (- 4 3)))"),
    ("(declare-fun f (Int Real) Bool)(assert (f 3 4))", "(declare-fun f (Real) Bool)(assert (f 4))"),
    ("(declare-const a Int)(declare-const b Int)(assert (< b b))", "(declare-const a Int)(assert (< a a))"),
    ("(declare-const a Int)(assert (= a 7))(assert (p a))", "(assert true)(assert (p 7))"),
    ("(declare-datatype T ((u) (v (s T)) (w)))(assert (= w w))", "(declare-datatype T ((u) (w)))(assert (= w w))"),
    ("(assert (= (f (g 1)) (h (g 1))))", "(assert (= (f 0) (h 0)))"),
    ("(assert (p \"ab\"\"c\"))", "(assert (p \"\"\"c\"))"),
    ("(assert (p 4096))", "(assert (p 40))"),
    ("(declare-const x (_ BitVec 8))(assert (= x #x11))", "(declare-const x (_ BitVec 1))(assert (= x #b0))"),
    ("(declare-const |long name| Int)(assert (a |long name|))", "(declare-const b Int)(assert (a b))"),
    ("(declare-fun x () Int)", "(declare-const x Int)"),
];

#[test]
fn each_step_is_proposed() {
    for (before, after) in STEPS {
        assert!(proposals(before).contains(&after.to_owned()), "{before} -> {after}");
    }
}

#[test]
fn hopeless_steps_are_not_proposed() {
    for (before, after) in [
        ("(assert (< (+ 1 2) 9))", "(assert (< true 9))"),
        ("(assert (< (+ 1 2) 9))", "(assert 9)"),
        ("(declare-const s String)(assert (= (str.len s) 1))", "(declare-const s String)(assert (= s 1))"),
    ] {
        assert!(!proposals(before).contains(&after.to_owned()), "{before} -> {after}");
    }
}

#[test]
fn malformed_scripts_give_readable_candidates() {
    // Two steps from well-formed scripts, there are lists with every kind of part missing.
    for (start, _) in STEPS {
        for text in proposals(start) {
            for candidate in proposals(&text) {
                assert!(read(candidate.clone()).is_ok(), "{text} -> {candidate}");
            }
        }
    }
    for text in ["", "x", "()", "(())", "(assert (let))", "(assert (let (()) ()))", "(assert (let (x) (_)))"]
    {
        proposals(text);
    }
}

#[test]
fn a_needed_comment_stays() {
    let mut test = Needs { fragments: &["; two"], tests: 0 };
    assert_eq!(shrunk("; one\n; two\n; three\n(assert p)\n", &mut test).trim(), "; two");
}

#[test]
fn large_scripts_take_few_tests() {
    let around = |opening: &str, closing: &str, count: usize| {
        format!("(assert {}(needle 1){})", opening.repeat(count), closing.repeat(count))
    };
    let commands = "(assert p)\n".repeat(10_000);
    for text in [
        around("(not ", ")", 200_000),
        around("(let ((x (+ x 1))) ", ")", 10_000),
        format!("(assert (and {0}(needle 1) {0}))", "p ".repeat(10_000)),
        format!("{commands}(assert (needle 1))\n{commands}"),
    ] {
        let mut test = Needs { fragments: &["(needle 1)"], tests: 0 };
        assert_eq!(shrunk(&text, &mut test).trim(), "(assert (needle 1))");
        assert!(test.tests < 200, "{} tests", test.tests);
    }
}
