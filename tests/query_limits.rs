//! Limits for each query, and for the reference apart from the solvers.

use crate::common::{Sandbox, pigeons};

/// It says `sat` to each query, and hangs on one that assumes `hard`.
const SOLVER: &str = r#"while read -r line; do case $line in
    "(check-sat-assuming (hard"*) sleep 600;;
    "(check-sat"*) echo sat;;
esac; done < "$1""#;

#[test]
fn a_query_that_runs_out_of_its_own_time_costs_the_others_nothing() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("s", SOLVER).write(
        "a.smt2",
        "(declare-const hard Bool)\n(check-sat-assuming (hard))\n(assert false)\n(check-sat)\n(check-sat)\n",
    );
    let run = "run a.smt2 --solver 's=./s {}' --reference-timeout 60 --reduce-time 0 --no-assert-back";
    sandbox.run(&format!("{run} --timeout 0.2 --out whole"));
    let unreached = "timeout 0.0 not reached, since a limit ran out on an earlier query";
    assert_eq!(sandbox.columns("whole", "s", &["answer", "wall_s", "detail"])[1..], [unreached; 2]);
    assert_eq!(sandbox.columns("whole", "s", &["answer", "detail"])[0], "timeout ");
    assert!(sandbox.read("whole/report.html").contains(r#""is_unreached":true"#));

    sandbox.write("limits.toml", "[limits]\nquery-timeout = 1.5\n");
    sandbox.run(&format!("{run} --config limits.toml --out each"));
    assert_eq!(
        sandbox.columns("each", "s", &["answer", "verdict"]),
        ["timeout unsolved", "sat wrong", "sat wrong"]
    );
    assert!(
        sandbox.expect(2, &format!("{run} --timeout 1.5 --out each --resume")).contains("for each query")
    );
}

#[test]
fn the_reference_has_a_limit_of_its_own_for_each_query() {
    let sandbox = Sandbox::new();
    sandbox.write("a.smt2", format!("(push 1){}(check-sat)(assert false)(check-sat)", pigeons()));
    sandbox.run("run a.smt2 --timeout 600 --reference-timeout 1.5 --out o");
    assert_eq!(sandbox.columns("o", "caext", &["answer"]), ["timeout", "unsat"]);
}
