(set-logic ALL)
(assert (not (forall ((a (_ BitVec 1))) (distinct (bvsub #b1 a) a))))
(check-sat)
