(set-logic ALL)
(declare-const a (_ BitVec 64))
(assert (= (bvnot (bvadd (bvor a (_ bv1 64)) #x8000000000000000)) (_ bv0 64)))
(check-sat)
