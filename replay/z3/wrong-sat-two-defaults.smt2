(declare-const a (Array (_ BitVec 2) Bool))
(assert (= ((as const (Array (_ BitVec 2) Bool)) false) (store a #b01 false)))
(assert (= ((as const (Array (_ BitVec 2) Bool)) true) (store a #b00 true)))
(check-sat)
