//! Each rewrite fires on an example of its own, and keeps the value of every example under all
//! assignments. The `enumerate` engine checks that with the evaluator alone.

use std::collections::BTreeSet;

use caext_smtlib::{Command, Script, Status};

use super::*;
use crate::{Engine, Options, Solver};

const DECLARATIONS: &str = "
    (define-sort W () (_ BitVec 4)) (define-sort H () (_ BitVec 2)) (define-sort M () (Array H Bool))
    (declare-const x W) (declare-const y W) (declare-const z W) (declare-const g H) (declare-const h H)
    (declare-const p Bool) (declare-const q Bool) (declare-const r Bool) (declare-const m M)
    (define-fun i () Int (bv2nat x)) (define-fun j () Int (sbv_to_int g))
    (declare-datatype R ((record (low H) (flag Bool)))) (declare-datatype O ((none) (some (it H))))";

/// In an example, `C` and `D` stand for every literal of four bits.
const EXAMPLES: &[(&str, &[&str])] = &[
    (
        "fold",
        &[
            "(bvadd (bvmul C D) (bvsub (bvneg C) (bvnot D)))",
            "(concat (bvudiv C D) (bvurem C D) (bvshl C D) (bvlshr C D) (bvashr C D))",
            "(xor (bvult C D) (bvslt C D))",
            "((_ sign_extend 2) ((_ extract 2 1) (bvxor C (bvor D (bvand C #x6)))))",
        ],
    ),
    (
        "lower",
        &[
            "(concat (bvsdiv x y) (bvsrem x y) (bvsmod x y) (bvnand x y) (bvnor x y) (bvxnor x y) (bvcomp x y))",
            "(concat ((_ rotate_left 5) x) ((_ rotate_right 3) x) ((_ rotate_left 4) x) ((_ zero_extend 2) x) ((_ repeat 1) x))",
            "(bvule x y)",
            "(bvuge x y)",
            "(bvugt x y)",
            "(bvsle x y)",
            "(bvsge x y)",
            "(bvsgt x y)",
            "(=> p q)",
            "(xor p q)",
            "(distinct x y z)",
            "(bvnego x)",
            "(bvuaddo x y)",
            "(bvsaddo x y)",
            "(bvusubo x y)",
            "(bvssubo x y)",
            "(bvsdivo x y)",
        ],
    ),
    ("not-not", &["(not (not p))"]),
    ("junction-decided", &["(and p q (not p))", "(or q (not q))", "(or p true)", "(and false p)"]),
    ("junction-shorter", &["(and p q p)", "(or p false q)", "(and true p)"]),
    ("ite-decided", &["(ite true x y)", "(ite false x y)", "(ite p x x)"]),
    ("ite-not", &["(ite (not p) x y)"]),
    ("ite-nested", &["(ite p (ite p x y) z)", "(ite p x (ite p y z))"]),
    ("ite-formula", &["(ite p true q)", "(ite p false q)", "(ite p q true)", "(ite p q false)"]),
    ("eq-same", &["(= m m)"]),
    ("eq-formula", &["(= p true)", "(= false p)", "(= (not p) q)"]),
    ("eq-ite", &["(= (ite p C x) D)", "(= y (ite p x y))"]),
    ("eq-constant-arrays", &["(= ((as const M) p) ((as const M) q))"]),
    ("eq-concat", &["(= (concat g h) C)", "(= (concat g x) (concat h y))"]),
    (
        "eq-inverse",
        &[
            "(= (bvnot x) C)",
            "(= (bvneg x) C)",
            "(= (bvxor x #x5) C)",
            "(= (bvadd x #x3) C)",
            "(= (bvsub x y) #x0)",
            "(= (bvxor x y) #x0)",
        ],
    ),
    (
        "eq-cancel",
        &[
            "(= (bvadd x C) x)",
            "(= (bvadd x y C) (bvadd x z))",
            "(= (bvadd x y #x3) (bvsub y (bvmul z #x3)))",
        ],
    ),
    (
        "eq-polynomial",
        &[
            "(= (bvmul x (bvadd y C)) (bvadd (bvmul y x) (bvmul x D)))",
            "(= (bvmul (bvadd x y) (bvsub x y)) (bvadd (bvmul x x) (bvnot (bvmul y y)) C))",
            "(= (bvmul (bvmul x y) z) (bvneg (bvmul (bvmul z (bvneg y)) x)))",
        ],
    ),
    ("extract-all", &["((_ extract 3 0) x)"]),
    ("extract-extract", &["((_ extract 1 1) ((_ extract 3 1) x))"]),
    (
        "extract-concat",
        &[
            "((_ extract 4 1) (concat x g))",
            "((_ extract 5 2) (concat x g))",
            "((_ extract 1 1) (concat x g))",
        ],
    ),
    ("extract-extension", &["((_ extract 3 1) ((_ sign_extend 2) x))"]),
    ("extract-choice", &["((_ extract 2 1) (ite p C #x6))"]),
    ("concat-adjacent", &["(concat ((_ extract 3 2) x) ((_ extract 1 1) x))"]),
    (
        "concat-regroup",
        &["(concat (concat g C) #b1)", "(concat ((_ extract 3 3) x) (concat ((_ extract 2 0) x) g))"],
    ),
    ("concat-choice", &["(concat C (ite p #b01 #b10))"]),
    ("bitwise-same", &["(concat (bvand x x) (bvor x x) (bvxor x x))"]),
    (
        "bitwise-uniform",
        &["(concat (bvand x #x0) (bvor x #x0) (bvxor x #x0) (bvand x #xf) (bvor x #xf) (bvxor x #xf))"],
    ),
    ("bitwise-mask", &["(concat (bvand x C) (bvor x C))"]),
    (
        "bitwise-concat",
        &["(bvor (concat #b00 g) (concat h #b00))", "(bvxor x (concat #b11 g))", "(bvand x (concat g #b00))"],
    ),
    (
        "bitwise-conditions",
        &[
            "(bvand (ite p #x1 #x0) (ite q #x0 #x1))",
            "(bvor (ite p #b1 #b0) (ite q #b1 #b0))",
            "(bvxor (ite p #x1 #x0) #x1)",
        ],
    ),
    ("shift-zero", &["(concat (bvshl x #x0) (bvashr #x0 x) (bvlshr #x0 x))"]),
    ("shift-constant", &["(concat (bvshl x C) (bvlshr x C) (bvashr x C))"]),
    ("negation-twice", &["(bvneg (bvneg (bvnot (bvnot x))))"]),
    ("negation-choice", &["(bvneg (bvnot (ite p C #x2)))"]),
    ("sum-zero", &["(bvsub (bvadd #x0 x) #x0)"]),
    ("subtract-literal", &["(bvsub x C)"]),
    (
        "sum-offsets",
        &[
            "(bvadd (bvadd x C) D)",
            "(bvsub (bvadd x C) (bvadd y #x3))",
            "(bvadd x (bvadd y C))",
            "(bvsub C (bvadd x D))",
        ],
    ),
    (
        "sum-collect",
        &[
            "(bvadd (bvadd y (bvmul x C)) x)",
            "(bvadd x y x x x)",
            "(bvsub (bvadd x y) x)",
            "(bvadd (bvmul x #x3) (bvsub y (bvadd x x x)))",
            "(bvadd x (bvneg x))",
        ],
    ),
    ("product-zero", &["(concat (bvmul x #x0) (bvudiv x #x0) (bvurem x #x0))"]),
    ("product-power-of-two", &["(concat (bvmul x C) (bvudiv x C) (bvurem x C))"]),
    ("product-minus-one", &["(bvmul x #xf)"]),
    ("product-literals", &["(bvmul (bvmul x C) D)"]),
    ("product-choice", &["(bvmul x (ite p C #x0))"]),
    ("less-same", &["(or (bvult x x) (bvslt x x))"]),
    ("less-extreme", &["(bvult x C)", "(bvult C x)", "(xor (bvslt x C) (bvult x #x0))"]),
    ("less-choice", &["(bvult (ite p C #x7) D)", "(bvslt D (ite p C #x7))"]),
    ("read-constant", &["(select ((as const M) p) g)"]),
    (
        "read-over-store",
        &[
            "(select (store (store (store m #b01 p) #b10 q) #b01 r) #b10)",
            "(select (store (store (store m h p) g q) (bvadd g #b01) r) (bvadd g #b10))",
            "(xor (select (store (store m #b00 p) #b01 q) #b01) (select (store (store m #b00 p) #b10 r) #b01) (select (store m #b00 p) #b01))",
        ],
    ),
    ("store-overwrites", &["(store (store m g p) g q)"]),
    ("store-guarded", &["(store m g (ite p q (select m g)))", "(store m g (ite p (select m g) q))"]),
    (
        "eq-tables",
        &["(let ((t ((as const (Array H M)) ((as const M) p))))
             (let ((u (store t g (store (select t g) h q))))
               (= (ite r u t) (store u h (store (store (select u h) g r) ((_ extract 1 0) x) p)))))"],
    ),
    ("store-idle", &["(store m g (select m g))", "(store ((as const M) p) g p)"]),
    ("exists-as-forall", &["(exists ((v W)) (bvult x v))"]),
    ("forall-unused", &["(forall ((v W) (w H)) (bvule x v))"]),
    ("forall-forall", &["(forall ((v W)) (forall ((w W)) (bvule x (bvor v w y))))"]),
    ("forall-and", &["(forall ((v W)) (and (bvule x v) (not (or p (bvult y v)))))"]),
    (
        "forall-solved",
        &[
            "(forall ((v W) (w W)) (=> (= v (bvadd w x)) (bvule (bvand v w) y)))",
            "(forall ((b Bool)) (or b (= b p)))",
        ],
    ),
    ("forall-record", &["(forall ((v R)) (or (flag v) (bvule (low v) g)))"]),
    ("lambda-of-read", &["(lambda ((v H)) (select m v))"]),
    ("read-lambda", &["(select (lambda ((v H)) (bvadd v g)) h)"]),
    ("eq-lambda", &["(= (store m g p) (store (lambda ((v H)) (bvult v h)) h q))"]),
    ("access-constructed", &["(it (some g))", "((_ is none) (some g))", "(flag (record g p))"]),
    ("eq-constructed", &["(= (some g) none)", "(= (record g p) (record h q))"]),
    ("linear-sum", &["(- (* 3 (+ i j 1)) (- j) i)", "(/ (+ (to_real (* 2 i)) 0.5) (- 4.0))", "(abs j)"]),
    ("constant-difference", &["(<= (+ i 1) i)", "(= (+ i j 1) (+ j i))", "(> (+ i 2) (+ 1 i))"]),
    (
        "whole-part",
        &["(div 7 (- 2))", "(div (- 7) 2)", "(mod (- 7) (- 2))", "(to_int (- 1.5))", "(is_int 2.0)"],
    ),
    ("forall-or", &["(forall ((v W)) (or p (bvule x v) (not (and q (= y (bvmul v v))))))"]),
];

fn instances(example: &str) -> BTreeSet<String> {
    (0..256)
        .map(|n| example.replace('C', &format!("#x{:x}", n / 16)).replace('D', &format!("#x{:x}", n % 16)))
        .collect()
}

#[test]
fn every_example_keeps_its_value_and_uses_its_rule() {
    for (name, example) in
        EXAMPLES.iter().flat_map(|(name, examples)| examples.iter().map(move |example| (name, example)))
    {
        let mut has_fired = false;
        for text in instances(example) {
            let script = Script::parse(&format!("{DECLARATIONS} (get-value ({text}))")).unwrap();
            let term = script.commands.iter().flat_map(Command::terms).copied().next().unwrap();
            let mut cx = Context { terms: script.terms, ..Context::default() };
            let rewritten = Rewriter::new(&mut cx).simplify(term).unwrap();
            has_fired |= cx.stats.iter().any(|(used, _)| used == *name);
            let differs = cx.terms.make(Op::Distinct, &[term, rewritten]);
            let answer =
                Solver::solve(&mut cx.terms, &[differs], Options::with_engine(Engine::Enumerate)).unwrap();
            assert_eq!(answer.status(), Some(Status::Unsat), "{name} on {text}");
        }
        assert!(has_fired, "{name} does not apply to {example}");
    }
}

#[test]
fn every_rule_has_an_example() {
    let tables = [
        logic::NOT,
        logic::JUNCTION,
        logic::ITE,
        logic::EQ,
        bit_vectors::EQ,
        polynomial::EQ,
        bit_vectors::NEGATION,
        bit_vectors::SUM,
        bit_vectors::PRODUCT,
        bit_vectors::ORDER,
        arrays::SELECT,
        arrays::STORE,
        rows::EQ,
        binders::QUANTIFIER,
        binders::SELECT,
        binders::EQ,
        datatypes::ACCESS,
        datatypes::EQ,
        numbers::SUM,
        numbers::COMPARISON,
        numbers::ROUNDING,
        slices::EXTRACT,
        slices::CONCAT,
        slices::BITWISE,
        slices::SHIFT,
    ];
    for (name, _) in tables.into_iter().flatten() {
        assert!(EXAMPLES.iter().any(|example| example.0 == *name), "{name} has no example");
    }
}
