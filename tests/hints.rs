//! A solver's core leads the reference to a refutation, and proves nothing by itself.

use crate::common::*;

/// The second and the last two assertions are unsatisfiable. The reference gives up on the third, which has too
/// many pairs.
fn sandbox() -> Sandbox {
    let names = Vec::from_iter((0..2001).map(|number| format!("c{number}")));
    let declarations = String::from_iter(names.iter().map(|name| format!("(declare-const {name} Int)")));
    let sandbox = Sandbox::new();
    sandbox.write(
        "f.smt2",
        format!(
            "{declarations} (declare-const a (Array (_ BitVec 4) Bool)) (declare-const i (_ BitVec 4))
            (declare-const j (_ BitVec 4)) (assert (gadget-works i)) (assert (bvule i j))
            (assert (not (distinct {}))) (assert (bvule j i)) (assert (xor (select a i) (select a j))) (check-sat)",
            names.join(" ")
        ),
    );
    sandbox
}

fn with_core(core: &str) -> String {
    format!("echo unsat; if grep -q get-unsat-core \"$1\"; then echo '({core})'; fi")
}

#[test]
fn a_core_that_is_refuted_settles_the_query_and_certifies_the_whole_file() {
    let sandbox = sandbox();
    sandbox.stand_in("prover", &with_core("core_5 core_2 core_4")).stand_in("liar", "echo sat");
    sandbox.run("run f.smt2 --solver 'prover=./prover {}' --solver 'liar=./liar {}' --certify --reduce-time 0 --out r");
    assert_eq!(sandbox.columns("r", "caext", &["answer"]), ["unknown"]);
    let row = sandbox.columns("r", "prover", &["verdict", "evidence", "detail"]);
    assert_eq!(row, ["correct certificate the reference refutes the core 2,4,5"]);
    assert_eq!(sandbox.blames("r"), ["liar wrong-sat"]);
    let home = format!("r/findings/{}", sandbox.findings("r")[0]["id"].as_str().unwrap());
    sandbox.run(&format!("check-certificate f.smt2 {home}/certificate.smt2"));

    sandbox.expect(2, "certify f.smt2");
    assert!(sandbox.expect(2, "certify f.smt2 --core 2,4").contains("satisfiable"));
    assert!(sandbox.expect(2, "certify f.smt2 --core 2,6").contains("only 5 assertions"));
}

#[test]
fn a_core_that_is_not_refuted_settles_nothing() {
    for (core, blames) in
        [("core_2 core_5", &["prover wrong-core"][..]), ("core_1 core_2", &[]), ("stranger", &[])]
    {
        let sandbox = sandbox();
        sandbox.stand_in("prover", &with_core(core));
        sandbox.run("run f.smt2 --solver 'prover=./prover {}' --reduce-time 0 --out r");
        assert_eq!(sandbox.columns("r", "prover", &["verdict"]), ["unjudged"], "{core}");
        assert_eq!(sandbox.blames("r"), blames, "{core}");
    }
}
