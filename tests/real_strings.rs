//! The evaluator's strings, sequences and regular expressions against real solvers, on seeded ground terms.

use caext_generators::strings;

use crate::common::*;

#[test]
#[ignore = "needs real solvers"]
fn solvers_give_ground_terms_the_values_of_the_evaluator() {
    let sandbox = Sandbox::new();
    let operators = strings::operators();
    for (&op, seed) in operators.iter().zip(0..) {
        sandbox.write(&format!("set/{seed:02}.smt2"), strings::disagreement(op, seed, 100).to_string());
    }
    sandbox.run("run set --solver z3@5.5.0 --solver cvc5@1.4.2 --timeout 20 --reduce-time 0 --out r");
    assert_eq!(sandbox.blames("r"), [""; 0]);
    let silent = |solver| {
        let answers = sandbox.columns("r", solver, &["answer"]);
        assert_eq!(answers.len(), operators.len());
        let others = operators.iter().zip(answers).filter(|(_, answer)| answer != "unsat");
        Vec::from_iter(others.map(|(op, _)| op.name())).join(" ")
    };
    // Each lacks the other's extensions, and Z3 gives up on some of the operators that replace.
    assert_eq!(silent("cvc5@1.4.2"), "seq.last_indexof seq.last_indexof str.power seq.power");
    assert_eq!(
        silent("z3@5.5.0"),
        "seq.replace_all str.update seq.update str.rev seq.rev str.to_lower str.to_upper str.indexof_re str.replace_re str.replace_re_all"
    );
}
