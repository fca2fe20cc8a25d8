; The reader puts `to_real` around the sum, and in this logic that name is free for the script's own function.
(set-info :status sat)
(set-logic QF_UFLRA)
(declare-fun to_real (Real) Real)
(declare-const x Real)
(assert (= x (+ 1 2)))
(assert (= (to_real x) 7.0))
(check-sat)
(get-value (x))
