//! Certificates whose lemmas speak of binders that only an instance brings in.

use std::time::Duration;

use caext_runners::judge::certify;
use caext_smtlib::Script;

#[test]
fn a_read_over_constant_axiom_within_an_instance_may_hold_binders() {
    let bodies = [
        "(= (select (lambda ((k Int)) (ite (= k 3) 0 x)) i) 0)",
        "(= (select a i) (ite (exists ((k Int)) (< 0 k x)) 1 0))",
    ];
    for body in bodies {
        let text = format!(
            "(declare-const a (Array Int Int)) (assert (forall ((x Int)) (forall ((i Int)) {body}))) (check-sat)"
        );
        let certificate =
            certify::checked(&Script::parse_tolerantly(&text).unwrap(), 0, Duration::from_secs(60));
        assert!(certificate.unwrap().rules.iter().any(|rule| rule == "RocAxiom"), "{body}");
    }
}
