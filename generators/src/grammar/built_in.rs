//! The grammars that are enumerated when the user gives none. Few leaves and rules let the terms grow deep.

use caext_smtlib::Script;

use super::Grammar;
use crate::random::Features;

pub struct BuiltIn {
    pub name: &'static str,
    /// What a solver must accept.
    pub needs: Features,
    text: &'static str,
}

impl BuiltIn {
    pub fn grammar(&self) -> Grammar {
        Script::parse(self.text).ok().as_ref().and_then(Grammar::of).expect("a grammar that the tests read")
    }
}

const TWO_DEFAULTS: Features = Features::CONSTANTS.union(Features::SEVERAL_DEFAULTS);

pub const BUILT_IN: [BuiltIn; 9] = [
    BuiltIn {
        name: "arrays",
        needs: Features::empty(),
        text: "(define-sort B () (_ BitVec 1)) (declare-const a (Array B B)) (declare-const b (Array B B)) (declare-const i B)
               (assert (= (store a (select b i) (bvnot #b0)) b)) (assert (= i i))",
    },
    BuiltIn {
        name: "constant-arrays",
        needs: TWO_DEFAULTS,
        text: "(define-sort B () (_ BitVec 1)) (define-sort A () (Array B B)) (declare-const a A) (declare-const i B)
               (assert (= (store ((as const A) #b0) (select a i) (bvnot #b0)) ((as const A) #b1)))",
    },
    BuiltIn {
        name: "sets-of-sets",
        needs: TWO_DEFAULTS.union(Features::SYMBOLIC_DEFAULTS).union(Features::BOOL_ARRAYS).union(Features::ARRAY_INDICES),
        text: "(define-sort S () (Array Bool Bool)) (define-sort T () (Array S Bool)) (declare-const p Bool) (declare-const s S)
               (assert (= (store ((as const T) p) (store ((as const S) p) p true) (select s p)) ((as const T) p)))
               (assert (= s s))",
    },
    BuiltIn {
        name: "bit-vectors",
        needs: Features::empty(),
        text: "(declare-const x (_ BitVec 4)) (declare-const y (_ BitVec 4))
               (assert (= (bvadd (bvmul x y) (bvneg #x1)) (bvand (bvnot #x8) (bvor x y))))
               (assert (bvult (bvudiv x (bvurem x y)) (bvsdiv x (bvsmod x (bvsrem x y)))))
               (assert (bvsle (bvshl x y) (bvlshr x (bvashr x y))))",
    },
    BuiltIn {
        name: "integers",
        needs: Features::ARITHMETIC.union(Features::NONLINEAR),
        text: "(declare-const x Int) (declare-const y Int)
               (assert (= (+ (* x y) (- 2)) (div (abs x) (mod y 0)))) (assert (< x y))",
    },
    BuiltIn {
        name: "reals",
        needs: Features::ARITHMETIC.union(Features::REALS).union(Features::NONLINEAR),
        text: "(declare-const x Real) (declare-const y Real)
               (assert (= (+ (* x y) (- 0.5)) (/ (to_real (to_int x)) 0.0))) (assert (< x y)) (assert (is_int x))",
    },
    BuiltIn {
        name: "floats",
        needs: Features::FLOATS.union(Features::FLOAT_ARITHMETIC).union(Features::ROUNDING_MODES),
        text: "(declare-const x Float16) (declare-const r RoundingMode)
               (assert (= (fp.add r x (_ -zero 5 11)) (fp.mul r (fp.neg x) (fp.roundToIntegral r (fp.min x x)))))
               (assert (fp.lt (fp.sqrt r x) (fp.fma r x x x))) (assert (fp.isSubnormal x)) (assert (fp.isNegative x))",
    },
    BuiltIn {
        name: "small-floats",
        needs: Features::SMALL_FLOATS.union(Features::FLOAT_ARITHMETIC).union(Features::ROUNDING_MODES),
        text: "(declare-const x (_ FloatingPoint 2 3)) (declare-const y (_ FloatingPoint 2 3)) (declare-const r RoundingMode)
               (assert (= (fp.add r x y) (fp.div r (fp.rem x y) (fp.roundToIntegral r (fp.mul r x y)))))
               (assert (fp.lt (fp.sqrt r x) (fp.fma r x x x))) (assert (fp.isSubnormal x))",
    },
    BuiltIn {
        name: "datatypes",
        needs: Features::DATATYPES.union(Features::RECURSIVE_DATATYPES),
        text: "(declare-datatypes ((Tree 0)) (((leaf) (node (left Tree) (right Tree)))))
               (declare-const t Tree) (declare-const forest (Array Tree Tree))
               (assert (= (node (left t) (right leaf)) (select (store forest t t) t))) (assert ((_ is node) t))",
    },
];
