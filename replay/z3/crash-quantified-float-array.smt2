(declare-const c (_ FloatingPoint 2 2))
(assert (forall ((a (Array (_ FloatingPoint 2 2) (_ FloatingPoint 2 2))) (b Bool)) (= a (store (store a (fp #b0 #b01 #b1) (fp #b0 #b00 #b1)) c c))))
(check-sat)
