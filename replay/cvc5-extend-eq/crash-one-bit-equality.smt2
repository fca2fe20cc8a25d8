(set-logic ALL)
(declare-const a Bool)
(assert (= (ite a #b0 #b1) #b0))
(check-sat)
