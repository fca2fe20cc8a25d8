(set-logic ALL)
(declare-const a (_ BitVec 1))
(assert (select (store ((as const (Array Bool Bool)) false) (bvult #b0 a) true) true))
(check-sat)
