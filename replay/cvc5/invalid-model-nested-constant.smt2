(set-logic ALL)
(declare-const a (Array Bool Bool))
(assert (let ((t_1 ((as const (Array Bool (Array Bool Bool))) ((as const (Array Bool Bool)) true)))) (= t_1 (store t_1 true (store a true true)))))
(check-sat)
