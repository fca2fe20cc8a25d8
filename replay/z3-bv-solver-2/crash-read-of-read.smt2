(declare-const a (Array (_ BitVec 2) (_ BitVec 2)))
(assert (bvsge (select a (bvsub (select a #b01) #b01)) #b00))
(check-sat)
