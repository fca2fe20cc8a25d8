//! Reading, evaluating and printing, as tables of text with the result beside it.

use std::io::Write;

use caext_smtlib::{ErrorKind, Evaluator, Model, Script, Validity, Value, source};

fn truth(formula: &str) -> Option<Value> {
    let script = Script::parse(&format!("(define-sort B () (Array Bool Bool)) (assert {formula})")).unwrap();
    Evaluator::new(&script.terms, &Model::default()).value(script.roots()[0])
}

#[test]
fn the_evaluator_follows_the_standard() {
    for formula in [
        "(= (bvudiv #x7 #x0) #xf)",
        "(= (bvurem #x7 #x0) #x7)",
        "(= (bvsdiv #x9 #x2) #xd)",
        "(= (bvsdiv #x9 #x0) #x1)",
        "(= (bvsrem #x9 #x2) #xf)",
        "(= (bvsmod #x9 #x2) #x1)",
        "(= (bvsmod #x7 #xe) #xf)",
        "(= (bvashr #x8 #x9) #xf)",
        "(= (bvshl #x1 #x4) #x0)",
        "(= ((_ rotate_left 5) #x9) #x3)",
        "(= (concat ((_ sign_extend 2) #b10) ((_ repeat 2) #b01)) #xe5)",
        "(and (bvsaddo #x7 #x1) (bvuaddo #xf #x1) (bvssubo #x8 #x1) (bvusubo #x0 #x1) (bvnego #x8) (bvsdivo #x8 #xf))",
        "(and (bvumulo #x4 #x4) (not (bvumulo #x3 #x5)) (bvsmulo #x4 #x2) (not (bvsmulo #xc #x2)))",
        "(= (bvadd (_ bv340282366920938463463374607431768211455 128) (_ bv1 128)) (_ bv0 128))",
        "(=> false false false)",
        "(= (fp #b1 #b11 #b01) (_ NaN 2 3))",
        "(and (distinct (_ +zero 2 3) (_ -zero 2 3)) (fp.eq (_ +zero 2 3) (_ -zero 2 3)))",
        "(not (fp.leq (_ NaN 2 3) (_ NaN 2 3)))",
        "(fp.lt (_ -oo 2 3) (fp #b1 #b01 #b00) (fp #b1 #b00 #b01) (_ +zero 2 3) ((_ to_fp 2 3) #b00001))",
        "(= RNE roundNearestTiesToEven)",
        "(distinct 1 (- 1) 0)",
        "(= (store (store ((as const B) false) true true) false true) ((as const B) true))",
        "(select (store ((as const (Array B Bool)) false) (store ((as const B) true) true false) true) (store ((as const B) false) false true))",
        "(distinct (store ((as const (Array Int Bool)) false) 0 true) ((as const (Array Int Bool)) true))",
        "(forall ((x (_ BitVec 3))) (exists ((y (_ BitVec 3))) (= (bvadd x y) #b000)))",
        "(let ((x true) (y false)) (let ((x y) (y x)) (and y (not x))))",
    ] {
        assert_eq!(truth(formula), Some(Value::Bool(true)), "{formula}");
    }
}

#[test]
fn a_quantifier_over_a_large_sort_is_undecided() {
    assert_eq!(truth("(forall ((x (_ BitVec 64))) (bvule (bvand x #x00000000000000ff) x))"), None);
}

#[test]
fn errors_name_the_place_and_the_cause() {
    use ErrorKind::{Invalid, Unsupported};
    for (text, kind, place, cause) in [
        ("(assert x)", Invalid, (1, 9), "x"),
        ("(declare-const x Bool)\n(assert (bvadd x x))", Invalid, (2, 9), "`bvadd` expects two bit-vectors"),
        ("(assert #b1)", Invalid, (1, 9), "sort Bool"),
        ("(check-sat)\n  (assert (and true", Invalid, (2, 3), "never closed"),
        ("(declare-const x Bool) (declare-const x Bool)", Invalid, (1, 39), "already declared"),
        ("(push 1) (declare-const x Bool) (pop 1) (assert x)", Invalid, (1, 49), "x"),
        ("(pop 1)", Invalid, (1, 1), "cannot pop"),
        ("(declare-const x (_ BitVec 0))", Invalid, (1, 18), "at least 1"),
        ("(declare-const x (_ BitVec 4000000000))", Unsupported, (1, 18), "limit"),
        ("(assert (= ((_ repeat 4000000) #xff) #x00))", Unsupported, (1, 12), "limit"),
        ("(declare-const x Unicode)", Unsupported, (1, 18), "Unicode"),
        ("(declare-const x Int) (assert (= x (+ x #b1)))", Invalid, (1, 36), "+"),
    ] {
        let error = Script::parse(text).unwrap_err();
        assert_eq!((error.kind, error.position(text)), (kind, place), "{text}: {error}");
        assert!(error.message.contains(cause), "{text}: {error}");
    }
}

#[test]
fn deep_and_shared_terms_print_in_linear_size() {
    let deep = format!("(declare-const p Bool) (assert {}p{})", "(not ".repeat(200_000), ")".repeat(200_000));
    let doubling: String = (1..=200).map(|n| format!("(let ((x{n} (bvadd x{0} x{0}))) ", n - 1)).collect();
    let shared = format!("(declare-const x0 (_ BitVec 8)) (assert {doubling}(= x200 x0){})", ")".repeat(200));
    for text in [deep, shared] {
        let script = Script::parse(&text).unwrap();
        let printed = script.to_string();
        assert!(printed.len() < 2 * text.len());
        assert_eq!(Script::parse(&printed).unwrap().terms.count(), script.terms.count());
    }
}

#[test]
fn every_way_of_storing_text_reads_alike() {
    let clean = "; caf\u{e9}\n(check-sat)\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{clean}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(clean.as_bytes()).unwrap();
    let mut xz = liblzma::write::XzEncoder::new(Vec::new(), 1);
    xz.write_all(clean.as_bytes()).unwrap();
    let zstd =
        ruzstd::encoding::compress_to_vec(clean.as_bytes(), ruzstd::encoding::CompressionLevel::Fastest);
    for bytes in [
        format!("\u{feff}{clean}").into_bytes(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        b"; caf\xe9\n(check-sat)\n".to_vec(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        gzip.finish().unwrap(),
        xz.finish().unwrap(),
        zstd,
    ] {
        assert_eq!(source::decode(&bytes).unwrap(), clean);
        assert!(source::decode(&bytes[..bytes.len() / 2]).map_or(true, |text| text != clean));
    }
}

fn judge(script: &str, model: &str) -> Validity {
    let mut script = Script::parse(&format!("{script} (check-sat)")).unwrap();
    let query = script.queries().next().unwrap();
    Model::read(model, &mut script, &query).unwrap().check(&script.terms, &query.assertions, None)
}

#[test]
fn models_are_read_in_each_solvers_syntax() {
    let script =
        "(define-sort A () (Array (_ BitVec 2) Bool)) (declare-const a A) (declare-const i (_ BitVec 2))
        (assert (select a i)) (assert (not (select a (bvadd i #b01))))";
    for model in [
        "sat ((define-fun i () (_ BitVec 2) #b01) (define-fun a () A (store ((as const A) false) #b01 true)))",
        "(model (define-fun i () (_ BitVec 2) (_ bv1 2)) (define-fun a () A (let ((@t ((as const A) false))) (store @t #b01 true))))",
        "((define-fun a () A (_ as-array k!0)) (define-fun i () (_ BitVec 2) #b01) (define-fun k!0 ((x!0 (_ BitVec 2))) Bool (= x!0 #b01)))",
        "((define-fun i () (_ BitVec 2) #b01) (define-fun a () A (lambda ((x (_ BitVec 2))) (= x #b01))))",
        "(model (define-fun i () (_ BitVec 2) #b01) (define-fun a ((x!0 (_ BitVec 2))) Bool (ite (= x!0 #b01) true false)))",
        "( (i (_ bv1 2)) (a (store ((as const A) false) (_ bv1 2) true)) )",
    ] {
        assert_eq!(judge(script, model), Validity::Valid, "{model}");
        let moved = if model.contains("bv1") {
            model.replacen("bv1", "bv3", 1)
        } else {
            model.replacen("#b01", "#b11", 1)
        };
        assert_eq!(judge(script, &moved), Validity::Invalid(0), "{model}");
    }
}

#[test]
fn a_model_with_gaps_is_invalid_only_however_they_are_filled() {
    let script = "(declare-const p Bool) (declare-const x (_ BitVec 8)) (assert (or p (= x #x07)))";
    assert_eq!(judge(script, "((define-fun p () Bool true))"), Validity::Valid);
    assert_eq!(judge(script, "((define-fun p () Bool false))"), Validity::Undecided);
    // The model does not say that its one element is the only one.
    let script = "(declare-sort U 0) (declare-const u U) (assert (distinct (store ((as const (Array U Bool)) false) u true) ((as const (Array U Bool)) true)))";
    assert_eq!(judge(script, "((define-fun u () U (as @U_0 U)))"), Validity::Valid);
}

#[test]
fn printed_names_keep_their_scope_when_global_declarations_change() {
    let (on, off) = ("(set-option :global-declarations true)", "(set-option :global-declarations false)");
    let uses = "(assert (= x x)) (push 1) (assert (distinct x x)) (check-sat) (pop 1)";
    let declare = "(declare-sort U 0) (declare-const x U)";
    for (text, declarations) in [
        (format!("{on} (push 1) {declare} {uses} (pop 1) {uses}"), 1),
        (format!("{on} (push 1) {declare} {off} (pop 1) {uses}"), 1),
        (format!("{on} {declare} {off} (reset-assertions) {uses}"), 1),
        (format!("{on} {declare} (reset) {declare} {uses}"), 2),
        (
            format!(
                "(push 1) (declare-sort U 0) (declare-const y U) {on} (declare-const x U) (pop 1) {uses}"
            ),
            3,
        ),
    ] {
        let printed = Script::parse(&text).unwrap().to_string();
        assert!(Script::parse(&printed).is_ok(), "{printed}");
        assert_eq!(printed.matches("(declare-const").count(), declarations, "{printed}");
    }
    let text = format!("(unknown-command) (push 1) (check-sat) {on} (pop 1) (check-sat)");
    let printed = Script::parse_tolerantly(&text).unwrap().to_string();
    assert!(Script::parse(&printed).is_ok(), "{printed}");
}
