(set-logic ALL)
(assert ((as const (Array Bool Bool)) distinct))
(check-sat)
