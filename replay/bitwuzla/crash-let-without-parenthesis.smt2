(set-logic ALL)
(assert (let ((a true)) let ((v12 a)) true))
(check-sat)
