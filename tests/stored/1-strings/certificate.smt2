(set-info :caext-certificate 1)
(set-info :caext-query 1)
(set-logic ALL)
(declare-const opaque Bool)
; The formula, with array sorts as declared sorts and array operators as functions.
(assert opaque)
(assert (not opaque))
(check-sat)
