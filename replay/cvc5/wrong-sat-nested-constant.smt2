(set-logic ALL)
(declare-const a (Array Int Bool))
(assert (let ((t_1 ((as const (Array Bool (Array Int Bool))) ((as const (Array Int Bool)) false)))) (= t_1 (store t_1 false (store a 0 true)))))
(check-sat)
