(declare-const a (Array (_ BitVec 2) (_ BitVec 4)))
(assert (= a ((_ map (bvxor ((_ BitVec 4) (_ BitVec 4)) (_ BitVec 4))) a (store a #b11 #x0))))
(check-sat)
