(declare-const a RoundingMode)
(assert (= (fp.sqrt a (fp #b0 #b00 #b00000010)) (fp #b0 #b00 #b00010111)))
(check-sat)
