; A tiny script for each feature of the generators. A build has the feature unless it refuses the script.
; A feature without commands needs nothing of its own.

; feature constants
(declare-fun a () (Array (_ BitVec 2) (_ BitVec 2))) (declare-fun i () (_ BitVec 2))
(assert (= (store a i #b01) ((as const (Array (_ BitVec 2) (_ BitVec 2))) #b01)))
(check-sat)

; feature symbolic-defaults
(declare-fun a () (Array (_ BitVec 2) (_ BitVec 2))) (declare-fun x () (_ BitVec 2))
(assert (= (store a x #b01) ((as const (Array (_ BitVec 2) (_ BitVec 2))) x)))
(check-sat)

; feature several-defaults
(declare-fun i () (_ BitVec 1)) (declare-fun j () (_ BitVec 1))
(assert (= (store ((as const (Array (_ BitVec 1) (_ BitVec 2))) #b00) i #b01)
           (store ((as const (Array (_ BitVec 1) (_ BitVec 2))) #b01) j #b00)))
(check-sat)

; feature bool-arrays
(declare-fun a () (Array Bool Bool)) (declare-fun p () Bool)
(assert (distinct (select a p) (select (store a true p) false)))
(check-sat)

; feature nested-elements
(declare-fun a () (Array (_ BitVec 2) (Array (_ BitVec 2) (_ BitVec 2)))) (declare-fun i () (_ BitVec 2))
(assert (distinct (select a i) (select a #b00)))
(check-sat)

; feature array-indices
(declare-fun a () (Array (Array (_ BitVec 1) (_ BitVec 1)) (_ BitVec 2)))
(declare-fun i () (Array (_ BitVec 1) (_ BitVec 1))) (declare-fun j () (Array (_ BitVec 1) (_ BitVec 1)))
(assert (distinct (select a i) (select a j)))
(check-sat)

; feature functions
(declare-fun f ((_ BitVec 2) (_ BitVec 2)) (_ BitVec 2)) (declare-fun x () (_ BitVec 2))
(assert (distinct (f x x) (f x #b00)))
(check-sat)

; feature array-functions
(declare-fun f ((Array (_ BitVec 2) (_ BitVec 2))) (Array (_ BitVec 2) (_ BitVec 2)))
(declare-fun a () (Array (_ BitVec 2) (_ BitVec 2)))
(assert (distinct (f a) (f (f a))))
(check-sat)

; feature declared-sorts
(declare-sort U 0) (declare-fun a () (Array U U)) (declare-fun u () U)
(assert (distinct (select a u) u))
(check-sat)

; feature integers
(declare-fun a () (Array Int Int)) (declare-fun n () Int)
(assert (distinct (select a n) (select a (- 1)) 0))
(check-sat)

; feature rounding-modes
(declare-fun a () (Array RoundingMode RoundingMode)) (declare-fun m () RoundingMode)
(assert (distinct (select a m) m RNE RNA RTZ))
(check-sat)

; feature floats
(declare-fun x () (_ FloatingPoint 5 11)) (declare-fun y () (_ FloatingPoint 8 24))
(assert (and (fp.lt x (_ +zero 5 11)) (fp.isNormal (fp.abs y))))
(check-sat)

; feature small-floats
(declare-fun x () (_ FloatingPoint 2 2))
(assert (fp.lt x (fp #b0 #b01 #b1)))
(check-sat)

; feature odd-floats
(declare-fun x () (_ FloatingPoint 3 9))
(assert (fp.lt x (_ +zero 3 9)))
(check-sat)

; feature float-arithmetic
(declare-fun x () (_ FloatingPoint 8 24)) (declare-fun y () (_ BitVec 4))
(assert (= x (fp.add RNA (_ +zero 8 24) (fp.fma RNE (_ +zero 8 24) (_ +zero 8 24) (fp.rem (_ +zero 8 24) (_ +oo 8 24))))))
(assert (= y ((_ fp.to_ubv 4) RTZ (_ +zero 8 24))))
(check-sat)

; feature real-floats
(declare-fun r () Real)
(assert (< r (fp.to_real ((_ to_fp 8 24) RNE 0.5))))
(check-sat)

; feature wide
(declare-fun x () (_ BitVec 64))
(assert (bvult x (bvnot x)))
(check-sat)

; feature overflow-predicates
(declare-fun x () (_ BitVec 2)) (declare-fun y () (_ BitVec 2))
(assert (xor (bvnego x) (bvuaddo x y) (bvsaddo x y) (bvumulo x y) (bvsmulo x y) (bvusubo x y) (bvssubo x y) (bvsdivo x y)))
(check-sat)

; feature quantifiers
(declare-fun a () (Array (_ BitVec 2) (_ BitVec 2))) (declare-fun y () (_ BitVec 2))
(assert (forall ((x (_ BitVec 2))) (exists ((z (_ BitVec 2))) (bvult (select a x) (bvand y z)))))
(assert (= y #b00))
(check-sat)

; feature incremental
(declare-fun p () Bool) (declare-fun q () Bool)
(push 1) (assert (and p (not p))) (check-sat) (pop 1)
(check-sat-assuming (p (not q)))

; feature arithmetic
(declare-fun m () Int) (declare-fun n () Int)
(assert (< (+ (div m 3) (mod n 2) (abs m)) (* 2 n)))
(check-sat)

; feature reals
(declare-fun x () Real) (declare-fun y () Real)
(assert (< 0.5 (/ x 3.0) (* 2.0 y)))
(check-sat)

; feature nonlinear
(declare-fun m () Int) (declare-fun n () Int)
(assert (and (= (* m n) (div n m)) (< 0 m 2)))
(check-sat)

; feature conversions
(declare-fun x () (_ BitVec 2)) (declare-fun n () Int)
(assert (and (= (ubv_to_int x) (sbv_to_int x)) (= x ((_ int_to_bv 2) n))))
(check-sat)

; feature datatypes
(declare-datatypes ((Option 0)) (((none) (some (value (_ BitVec 2)))))) (declare-fun o () Option)
(assert (and ((_ is some) o) (= (value o) #b01)))
(check-sat)

; feature recursive-datatypes
(declare-datatypes ((Chain 0)) (((end) (link (rest Chain))))) (declare-fun c () Chain)
(assert (distinct c (link end) (rest c)))
(check-sat)

; feature lambdas
(declare-fun a () (Array (_ BitVec 2) (_ BitVec 2)))
(assert (= a (lambda ((i (_ BitVec 2))) (bvnot i))))
(check-sat)

; feature strings
(declare-fun a () (Array Int String))
(assert (and (= (str.substr (select a 0) 1 1) "b") (str.in_re (select a 1) (re.+ (str.to_re "a")))))
(check-sat)

; feature sequences
(declare-fun a () (Array Int (Seq Int)))
(assert (= (seq.extract (select a 0) 0 1) (seq.unit (seq.nth (select a 1) 0))))
(check-sat)

; feature words
; feature programs
; feature long-sessions
