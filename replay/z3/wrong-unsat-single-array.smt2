(declare-sort U 0)
(declare-const b (Array (Array U U) U))
(assert (forall ((a (Array (Array U U) U))) (= a b)))
(check-sat)
