//! What is not understood is read as opaque, and definitions are expanded only where they are used.

use caext_smtlib::{ErrorKind, Model, Script, Validity};

/// The script's assertions as they are printed, with opaque symbols as declared ones.
fn abstraction(text: &str) -> Vec<String> {
    let script = Script::parse_tolerantly(text).unwrap();
    script.roots().into_iter().map(|root| script.terms.term_text(root)).collect()
}

#[test]
fn a_foreign_term_becomes_a_function_of_the_bound_variables_in_it() {
    let declarations = "(declare-const s Unicode) (declare-const p Bool) (declare-const a (Array (_ BitVec 2) Bool))
        (declare-sort Pair 2) (declare-const q (Pair Unicode Bool)) (define-fun long ((t Unicode) (b Bool)) Bool (and b (char.is_digit t)))";
    for (formula, read) in [
        ("(and p (char.is_digit s))", "(and p opaque)"),
        (
            "(and (= s (_ Char 120)) (not (= s (_ Char 120))) (= s (_ Char 121)))",
            "(and opaque (not opaque) opaque_1)",
        ),
        ("(let ((t (successor s))) (or p (long t p)))", "(or p (and p opaque))"),
        ("(select a (frobnicate s))", "(select a opaque)"),
        (
            "(forall ((i (_ BitVec 2))) (or (select a i) (odd i s)))",
            "(forall ((i (_ BitVec 2))) (or (select a i) (opaque i)))",
        ),
        ("(forall ((b Bool)) (exists ((t Unicode)) (long t b)))", "(forall ((b Bool)) (opaque b))"),
        ("(forall ((b Bool)) (seq.all (lambda ((c Unicode)) b) s))", "(forall ((b Bool)) (opaque b))"),
        // A solver may take the Boolean for a number here, so the other side need not be a Boolean.
        ("(forall ((b Bool)) (distinct b (char.to_int s)))", "(forall ((b Bool)) (opaque b))"),
        ("(= q q)", "opaque"),
    ] {
        assert_eq!(abstraction(&format!("{declarations} (assert {formula})")), [read], "{formula}");
    }
}

#[test]
fn atoms_that_are_spelled_alike_are_one_only_if_they_mean_the_same() {
    let text = "(declare-const s Unicode) (declare-const t Unicode)
        (assert (xor (let ((u s)) (char.is_digit u)) (let ((u t)) (char.is_digit u))))
        (assert (xor (= s (as my.empty Unicode)) (= s (as my.empty (Bag Int)))))";
    assert_eq!(abstraction(text), ["(xor opaque opaque_1)"; 2]);
}

#[test]
fn no_model_chooses_what_is_opaque() {
    let judge = |formula: &str, model: &str| {
        let text = format!("(declare-const p Bool) (declare-const s Unicode) (assert {formula}) (check-sat)");
        let mut script = Script::parse_tolerantly(&text).unwrap();
        let query = script.queries().next().unwrap();
        Model::read(model, &mut script, &query).unwrap().check(&script.terms, &query.assertions, None)
    };
    let model = "((define-fun p () Bool true) (define-fun s () Unicode (_ Char 49)) (define-fun opaque () Bool false))";
    assert_eq!(judge("(or p (char.is_digit s))", model), Validity::Valid);
    assert_eq!(judge("(and (not p) (char.is_digit s))", model), Validity::Invalid(0));
    assert_eq!(judge("(and p (not (char.is_digit s)))", model), Validity::Undecided);
    assert_eq!(judge("p", "((define-fun p () Bool (not (char.is_digit (_ Char 49)))))"), Validity::Undecided);
}

/// Definitions `f0` to `f{count}` on bytes, in whose `body` the name `g` stands for the one before.
fn chain(count: usize, body: &str) -> String {
    let define = |n: usize, body: &str| format!("(define-fun f{n} ((x (_ BitVec 8))) (_ BitVec 8) {body})\n");
    let later: String =
        (1..=count).map(|n| define(n, &body.replace("(g ", &format!("(f{} ", n - 1)))).collect();
    format!("(declare-const c (_ BitVec 8)) {}{later}(assert (= c (f{count} c)))", define(0, "(bvnot x)"))
}

#[test]
fn a_chain_of_definitions_makes_a_linear_number_of_terms() {
    for body in ["(bvadd (g x) x)", "(g (bvadd x #x01))", "(bvor (g x) (bvneg (g x)))"] {
        assert!(Script::parse(&chain(5000, body)).unwrap().terms.count() < 50_000, "{body}");
    }
}

#[test]
fn an_expansion_past_the_limit_is_refused() {
    for body in ["(g (g x))", "(bvor (g (bvneg x)) (g (bvnot x)))"] {
        let error = Script::parse(&chain(60, body)).unwrap_err();
        assert!(
            error.kind == ErrorKind::Unsupported && error.message.contains("with definitions expanded"),
            "{error}"
        );
    }
}

#[test]
fn a_definitions_binder_never_captures_an_argument() {
    let text = "(define-fun differs ((x Bool)) Bool (exists ((y Bool)) (distinct x y)))
        (define-fun twice ((x Bool)) Bool (forall ((y Bool)) (differs (and x y (differs y))))) (assert (twice true))";
    let script = Script::parse(text).unwrap();
    assert_eq!(Model::default().check(&script.terms, &script.roots(), None), Validity::Valid);
}

#[test]
fn a_name_with_another_meaning_is_opaque() {
    let arrays = "(declare-const a (Array Int Bool)) (declare-const b (Array Int Bool))";
    for (declarations, formula, read) in [
        (arrays, "(xor (let ((f a)) (f 1)) (let ((f b)) (f 1)))", "(xor opaque opaque_1)"),
        (
            arrays,
            "(xor (let ((f a)) ((as f Bool) 1)) (let ((f b)) ((as f Bool) 1)))",
            "(xor opaque opaque_1)",
        ),
        (arrays, "(xor (a 1) (b 1))", "(xor opaque opaque_1)"),
        (
            "(declare-fun f (Int) Bool)",
            "(forall ((f (Array Int Bool))) (f 1))",
            "(forall ((f (Array Int Bool))) (opaque f))",
        ),
        (
            "(declare-fun head (Bool) Bool) (declare-const l (List Bool))",
            "(xor (head true) (head l))",
            "(xor (head true) opaque)",
        ),
        ("(declare-fun select (Bool) Bool) (declare-const a (Array Int Bool))", "(select a 1)", "opaque"),
        (
            "(declare-fun f (Int) Bool) (declare-fun f (Bool) Bool)",
            "(xor (f 1) (f true))",
            "(xor opaque opaque_1)",
        ),
        ("(declare-const f Int) (define-fun f ((b Bool)) Bool b)", "(f true)", "opaque"),
        (
            "(declare-fun f (Real) Bool) (declare-fun f (Unicode) Bool) (define-const old Bool (f 1)) (declare-fun f (Int) Bool)",
            "(xor old (f 1))",
            "(xor opaque opaque_1)",
        ),
        ("(declare-const p Bool) (push) (declare-codatatype D ((p))) (pop)", "p", "p"),
    ] {
        assert_eq!(
            abstraction(&format!("{declarations} (assert {formula})")),
            [read],
            "{declarations} {formula}"
        );
    }
    assert!(Script::parse_tolerantly("(declare-const p Bool) (declare-const p Bool)").is_err());
}

#[test]
fn z3s_liberties_do_not_spoil_a_script() {
    for text in [
        "(declare-const p Bool) (assert (and (= p 1) (distinct p) (xor p) (= 1 (ite p p 0))))",
        "(declare-fun f (Int) Bool) (declare-const a (Array Int Bool)) (assert (and (f 1.5) (select a 0.5)))",
        "(declare-const p Bool) (reset-assertions) (assert p)",
        "(set-option :global-decls true) (push) (declare-const p Bool) (pop) (assert p)",
        "(assert (select (choice ((x Int)) (! true :named n)) 0)) (assert n)",
    ] {
        assert!(Script::parse_tolerantly(text).is_ok() && Script::parse(text).is_err(), "{text}");
    }
}
