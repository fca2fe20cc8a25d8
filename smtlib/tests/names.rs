//! No name captures another, in what is read or in what is printed.

use caext_smtlib::{Interpretation, Model, Op, Script, Sort, Validity, Value, sexp};

const OPTION: &str = "(declare-datatypes ((Opt 1)) ((par (T) ((none) (some (val T))))))";

/// The last assertion as it is printed alone.
fn last_assertion(text: &str) -> String {
    let script = Script::parse_tolerantly(text).unwrap();
    script.terms.term_text(*script.roots().last().unwrap())
}

/// The verdict on a model for the last query, which is undecided if the model is refused.
fn judge(script: &mut Script, model: &str) -> Validity {
    let query = script.queries().last().unwrap();
    Model::read(model, script, &query)
        .map_or(Validity::Undecided, |model| model.check(&script.terms, &query.assertions, None))
}

#[test]
fn a_name_that_is_bound_twice_or_applied_as_a_variable_is_refused() {
    let pair = "(declare-datatype P ((mk (a Int) (b Int))))";
    for (text, cause) in [
        (format!("{pair} (assert (match (mk 1 2) (((mk x |x|) true))))"), "`|x|` is bound twice"),
        ("(define-sort A (T T) (Array T T))".into(), "`T` is bound twice"),
        ("(declare-datatype D (par (T T) ((mk (v T)))))".into(), "`T` is bound twice"),
        ("(declare-datatype D ((c) (c)))".into(), "`c` is bound twice"),
        ("(declare-fun f (Int) Bool) (assert (let ((f 1)) (f f)))".into(), "`f` is a variable here"),
        ("(assert (forall ((and Bool)) ((as and Bool) and and)))".into(), "`and` is a variable here"),
    ] {
        let error = Script::parse(&text).unwrap_err();
        assert!(error.message.contains(cause), "{text}: {error}");
    }
    Script::parse(&format!("{pair} (assert (match (mk 1 2) (((mk _ _) true))))")).unwrap();
}

#[test]
fn a_name_means_what_the_script_made_it_mean() {
    for (declarations, formula, read) in [
        ("(declare-datatype E ((c) (d (is-c Int)))) (declare-const e E)", "(= (is-c e) 1)", "(= (is-c e) 1)"),
        ("(declare-datatype E ((c) (d (is-c Bool)))) (declare-const e E)", "(is-c e)", "(is-c e)"),
        ("(declare-datatype E ((c) (d))) (declare-const e E)", "((_ |is| |c|) e)", "((_ is c) e)"),
        (
            "(declare-fun const (Int) Int)",
            "(= (select ((as const (Array Int Int)) 1) 0) ((as const Int) 1))",
            "(= (select ((as const (Array Int Int)) 1) 0) (const 1))",
        ),
        (
            &format!("(set-logic QF_UFDTLRA) {OPTION}"),
            "((_ is none) (some 1))",
            "((_ is none) ((as some (Opt Real)) 1.0))",
        ),
        (&format!("{OPTION} (declare-const o (Opt Bool))"), "(= o none)", "(= o (as none (Opt Bool)))"),
        (
            &format!("{OPTION} (declare-const o (Opt Bool)) (declare-const s Unicode)"),
            "(distinct (some s) none)",
            "opaque",
        ),
        (
            &format!(
                "{OPTION} (declare-sort P 1) (define-sort Q (T) (Opt (P T)))
                (declare-datatype D (par (T) ((mk (v (Q T)))))) (declare-const d (D Int))"
            ),
            "(= d d)",
            "opaque",
        ),
    ] {
        assert_eq!(last_assertion(&format!("{declarations} (assert {formula})")), read, "{formula}");
    }
}

#[test]
fn a_term_that_is_printed_alone_reads_back_where_it_came_from() {
    for (declarations, formula) in [
        ("(declare-const map Int) (declare-const map_1 Int)", "(< map 1)"),
        ("(declare-const |a\\b| Int) (declare-const a!b Int)", "(< |a\\b| 1)"),
        (
            "(declare-datatype E ((t_1) (e (t_2 Int))))",
            "(let ((s (e (+ 1 2)))) (distinct s t_1 (e (t_2 s))))",
        ),
        (
            "(declare-sort P 1) (declare-sort |(P Int)| 0) (declare-const a (Array (P Int) Bool))",
            "(= a ((as const (Array (P Int) Bool)) true))",
        ),
    ] {
        let printed = last_assertion(&format!("{declarations} (assert {formula})"));
        let both = Script::parse(&format!("{declarations} (assert {formula}) (assert {printed})")).unwrap();
        assert_eq!(both.roots()[0], both.roots()[1], "{printed}");
    }
    let under_binder =
        "(declare-datatype E ((j) (k))) (define-fun f ((e E)) Bool (= e k)) (assert (forall ((k E)) (f k)))";
    assert_eq!(last_assertion(under_binder), "(forall ((k_1 E)) (= k_1 k))");
}

#[test]
fn a_script_knows_which_printed_operators_it_has_taken() {
    let text = "(declare-fun to_real (Real) Real) (declare-const x Real) (assert (< (to_real x) (+ 1 2)))";
    let script = Script::parse(text).unwrap();
    let mut captured = script.terms.subterms(&script.roots());
    captured.retain(|&term| script.captures(term));
    assert_eq!(Vec::from_iter(captured.iter().map(|&term| script.terms.op(term))), [Op::ToReal]);
}

#[test]
fn a_printed_script_keeps_clear_of_syntax_and_of_the_names_of_assertions() {
    let script = Script::parse("(declare-fun |!| (Int) Bool) (assert (|!| 1))").unwrap();
    assert_eq!(script.to_string(), "(declare-fun !_1 (Int) Bool)\n(assert (!_1 1))\n");
    let script = Script::parse("(declare-const map Bool) (assert (! map :named map_1))").unwrap();
    assert_eq!(script.to_string(), "(declare-const map_2 Bool)\n(assert (! map_2 :named map_1))\n");
}

#[test]
fn the_parameters_of_a_printed_model_capture_nothing() {
    let text =
        "(declare-datatype E ((j) (x!0))) (declare-fun f (E) E) (declare-const c E) (declare-const d E)
        (assert (and (= (f j) x!0) (= (f x!0) j) (distinct c (f c)))) (check-sat)";
    let mut script = Script::parse(text).unwrap();
    let [f, c] = script.terms.symbols_in(&script.roots())[..] else { panic!("two symbols") };
    let [j, x] = [0, 1].map(|position| Value::datatype(position, Vec::new()));
    let mut model = Model::default();
    model.set(f, Interpretation::Table([(vec![x.clone()], j.clone())].into(), Some(x)));
    model.set(c, Interpretation::Value(j));
    let printed = model.text(&script.terms, &[f, c]);
    assert_eq!(judge(&mut script, &printed), Validity::Valid, "{printed}");

    let mut script =
        Script::parse("(declare-fun g (Int Int) Int) (assert (= (g 3 1) 2)) (check-sat)").unwrap();
    let g = script.terms.symbols_in(&script.roots())[0];
    let variables = [(); 2].map(|()| script.terms.bound("x", Sort::INT));
    let body = script.terms.make(Op::Sub, &variables);
    model.set(g, Interpretation::Definition(variables.into(), body));
    model.unset(c);
    let printed = model.text(&script.terms, &[g]);
    assert_eq!(judge(&mut script, &printed), Validity::Valid, "{printed}");
}

#[test]
fn a_right_model_is_never_invalid_for_the_names_in_it() {
    use Validity::{Undecided, Valid};
    let constant = |value: u32| format!("((as const (Array Int Int)) {value})");
    for (text, model, verdict) in [
        (
            "(declare-fun const (Int) (Array Int Int)) (declare-const a (Array Int Int)) (assert (distinct a (const 0)))",
            &format!(
                "((define-fun const ((x Int)) (Array Int Int) {}) (define-fun a () (Array Int Int) {}))",
                constant(2),
                constant(0)
            )[..],
            Valid,
        ),
        (
            "(declare-sort P 1) (declare-sort |(P Int)| 0) (declare-const a (P Int)) (declare-const b (P Int))
                (declare-const c |(P Int)|) (assert (and (distinct a b) (= c c)))",
            "(\n; cardinality of (P Int) is 2\n; cardinality of |(P Int)| is 1\n(define-fun a () ( P |Int| ) (as @a (P Int)))
                (define-fun b () (P Int) (as @b (P Int))) (define-fun c () |(P Int)| (as @c |(P Int)|)))",
            Valid,
        ),
        (
            "(declare-sort U 0) (declare-const |\n; cardinality of U is 1\n| U) (assert (exists ((u U)) (distinct u |\n; cardinality of U is 1\n|)))",
            "((define-fun |\n; cardinality of U is 1\n| () U U!val!0))",
            Valid,
        ),
        (
            "(declare-sort P 1) (declare-const a (P Int)) (declare-const b (P Int)) (assert (distinct a b))",
            "((define-fun a () (P Int) P!val!0) (define-fun b () (P Int) P!val!1))",
            Valid,
        ),
        (
            "(push) (define-const k Bool false) (pop) (declare-datatype E ((j) (k))) (declare-fun f (E) Bool) (assert (f k))",
            "(((f k) true))",
            Valid,
        ),
        (
            "(declare-datatype E ((j) (k))) (declare-const a E) (declare-const k E) (assert (distinct a k))",
            "((define-fun k () E j) (define-fun a () E k))",
            Undecided,
        ),
    ] {
        let mut script = Script::parse_tolerantly(&format!("{text} (check-sat)")).unwrap();
        assert_eq!(judge(&mut script, model), verdict, "{text}");
    }
}

#[test]
fn only_the_same_expression_has_the_same_canonical_text() {
    let canonical = |text: &str| sexp::read_all(text).unwrap()[0].root(text).canonical();
    assert_eq!(canonical("( and(or |p|;)\n q)() |r s| |let| )"), "(and (or p q) () |r s| |let|)");
    assert_ne!(canonical("(and (or p q) r)"), canonical("(and (or p q r))"));
    assert_ne!(canonical("(f |a b|)"), canonical("(f a b)"));
}
