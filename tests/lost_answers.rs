//! Answers that the earlier solver gave, and tonight's does not.

use crate::common::*;

const PRODUCT: &str =
    "(declare-const x (_ BitVec 4)) (declare-const y (_ BitVec 4)) (assert (bvult (bvneg y) x))
(assert (= (bvmul x y) #x2)) (check-sat)";
const FLAGS: &str = "--solver 'mine=./mine {}' --timeout 60 -j 1 --ledger ledger";

/// Makes `name` a solver that runs this command on the scripts with a product.
fn build(sandbox: &Sandbox, name: &str, command: &str) {
    sandbox
        .stand_in(name, &format!("grep -q bvmul \"$1\" && {{ {command}; exit; }}; exec caext solve \"$1\""));
}

/// A sandbox whose ledger has a build that runs this command.
fn after(command: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    build(&sandbox, "mine", command);
    sandbox.write("set/a.smt2", PRODUCT).write("set/b.smt2", SAT).write("set/c.smt2", UNSAT);
    sandbox.run(&format!("run set {FLAGS} --reduce-time 0 --out before"));
    sandbox
}

fn only_loss(sandbox: &Sandbox, folder: &str) -> String {
    assert_eq!(sandbox.shell(&format!("ls {folder}/lost-answers | wc -l"), "").stdout.trim(), "1");
    sandbox.shell(&format!("cat {folder}/lost-answers/*"), "").stdout
}

#[test]
fn a_lost_answer_is_reduced_and_fails_only_the_gate_on_slowdowns() {
    let sandbox = after("caext solve \"$1\"");
    build(&sandbox, "mine", "echo unknown");
    let said = sandbox.expect(1, &format!("run set {FLAGS} --fail-on slower --out r"));
    assert!(said.contains("Something got worse: 1 lost answer"), "{said}");
    let reduced = only_loss(&sandbox, "r");
    assert!(reduced.contains("bvmul") && !reduced.contains("bvneg"), "{reduced}");
    assert!(sandbox.read("r/junit.xml").contains("<failure"));
    sandbox.run("report r --fail-on regression");
    sandbox.run(&format!("run set {FLAGS} --fail-on regression --out other"));
    sandbox.expect(2, "report other --fail-on slower");
    sandbox.expect(1, "report other --ledger ledger --fail-on slower");

    let lost_cache = format!("CAEXT_CACHE=empty caext run set {FLAGS} --fail-on slower --out doubt");
    let outcome = sandbox.shell(&lost_cache, "");
    assert!(outcome.code == 2 && outcome.stdout.contains("may have lost its answer on 1 script"));
}

#[test]
fn a_campaign_finds_a_lost_answer() {
    let sandbox = after("caext solve \"$1\"");
    build(&sandbox, "mine", "echo unknown");
    sandbox.write("corpus/a.smt2", PRODUCT);
    sandbox.expect(
        1,
        &format!("fuzz {FLAGS} --corpus corpus --count 1 --reduce-time 0 --fail-on slower --out r"),
    );
    assert!(only_loss(&sandbox, "r").contains("bvmul"));
}

#[test]
fn an_answer_is_not_lost_if_it_was_wrong_or_comes_at_times() {
    let at_times = "echo >> tries; [ $(wc -l < tries) = 3 ] && echo sat || echo unknown";
    for (before, now) in [("echo unsat", "echo unknown"), ("caext solve \"$1\"", at_times)] {
        let sandbox = after(before);
        build(&sandbox, "mine", now);
        sandbox.run(&format!("run set {FLAGS} --no-assert-back --fail-on slower --out r"));
        assert!(!sandbox.path("r/lost-answers").exists());
    }
}

#[test]
fn a_reduction_keeps_what_one_solver_answers_and_another_hangs_on() {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", "(assert easy)\n(assert hard)\n(assert p)\n(check-sat)\n");
    sandbox.stand_in("new", "grep -q hard \"$1\" && sleep 600; echo sat");
    sandbox.stand_in("old", "grep -q easy \"$1\" && echo sat || echo unknown");
    sandbox.run("reduce f.smt2 --solver 's=./new {}' --answered-by 's=./old {}' -o out.smt2");
    let reduced = sandbox.read("out.smt2");
    assert!(
        reduced.contains("easy") && reduced.contains("hard") && !reduced.contains("(assert p)"),
        "{reduced}"
    );
    let said = sandbox.expect(1, "reduce f.smt2 --solver 's=./old {}' --answered-by 's=./old {}'");
    assert!(said.contains("nothing to reduce"), "{said}");
}
