//! `caext reduce` on scripts of any theory, with shell commands and stand-ins for solvers.

use crate::common::{Sandbox, eventually, signal};

const STRINGS: &str = r#"; a comment
(set-option :smt.string_solver seq)
(declare-fun first () String)
(declare-fun second () String)
(declare-const count Int)
(define-fun twice ((text String)) String (str.++ text text))
(assert (> (* count count) 17))
(assert (let ((both (twice first))) (and (= (str.len both) count) (= (str.at both 12) second))))
(check-sat)
(get-model)
"#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", STRINGS);
    sandbox
}

#[test]
fn a_test_keeps_what_it_needs_with_any_number_of_jobs() {
    let sandbox = sandbox();
    for (number, arguments) in [
        "-j 1 --test 'grep -q string_solver {} && cat {} | grep -q str.at'",
        "-j 4 --test 'grep -q string_solver \"{}\" && grep -q str.at {}'",
        "--test 'tr -d \"\\n\" | grep -q \"string_solver.*str.at\"'",
    ]
    .iter()
    .enumerate()
    {
        sandbox.run(&format!("reduce f.smt2 {arguments} -o {number}.smt2"));
        assert_eq!(sandbox.read(&format!("{number}.smt2")), sandbox.read("0.smt2"));
    }
    let reduced = sandbox.read("0.smt2");
    assert!(
        reduced.contains("string_solver") && reduced.contains("str.at") && reduced.len() < 70,
        "{reduced}"
    );
    assert_eq!(sandbox.read("f.smt2"), STRINGS);
}

#[test]
fn the_candidate_is_an_smt2_file_in_any_folder() {
    let sandbox = sandbox();
    sandbox.write("it's here/keep", "");
    let line = r#"TMPDIR="$PWD/it's here" caext reduce f.smt2 --test 'ls {} | grep -q smt2$ && grep -q get-model {}'"#;
    assert_eq!(sandbox.shell(line, "").stdout, "(get-model)\n");
}

#[test]
fn a_test_that_fails_on_the_original_is_explained() {
    let sandbox = sandbox();
    let printed = sandbox.expect(1, "reduce f.smt2 --test 'echo no such solver >&2; exit 3' -o out.smt2");
    assert!(printed.contains("status 3") && printed.contains("no such solver"), "{printed}");
    assert!(!sandbox.path("out.smt2").exists());
    assert!(sandbox.expect(1, "reduce f.smt2 --test 'sleep 60' --timeout 0.1").contains("--timeout"));
}

#[test]
fn a_test_that_always_passes_gets_a_warning() {
    assert!(sandbox().run("reduce f.smt2 --test true").contains("empty script"));
}

#[test]
fn misuse_is_refused() {
    let sandbox = sandbox();
    sandbox.expect(2, "reduce f.smt2");
    sandbox.expect(2, "reduce f.smt2 --test true --solver caext");
    sandbox.expect(2, "reduce f.smt2 --slower-than 1 --solver caext --solver caext-expand");
    assert!(sandbox.write("g.smt2", "(assert").expect(2, "reduce g.smt2 --test true").contains("g.smt2:1:1"));
}

#[test]
fn running_out_of_time_is_reported() {
    let printed = sandbox().run("reduce f.smt2 --test 'grep -q str.at {}' --time 0.000001");
    assert!(printed.contains("ended the reduction early") && printed.contains("str.at"), "{printed}");
}

#[test]
fn a_crash_outside_the_theories_is_reduced_within_its_commands() {
    let sandbox = sandbox();
    sandbox.stand_in("fragile", "grep -q str.at \"$1\" && kill -s SEGV $$\necho unknown");
    sandbox.run("reduce f.smt2 --solver 'fragile=./fragile {}' -o out.smt2");
    let reduced = sandbox.read("out.smt2");
    assert!(reduced.contains("str.at") && !reduced.contains("str.len"), "{reduced}");
}

#[test]
fn slowness_is_kept_and_errors_are_not_slow() {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", "(assert p)\n(assert hard)\n(check-sat)\n");
    sandbox.stand_in("slow", "grep -q hard \"$1\" && sleep 60\necho sat");
    sandbox.run("reduce f.smt2 --solver 'slow=./slow {}' --slower-than 0.5 -o out.smt2");
    let reduced = sandbox.read("out.smt2");
    assert!(reduced.contains("(assert hard)") && !reduced.contains("(assert p)"), "{reduced}");

    for body in ["echo sat", "kill -s SEGV $$", "echo '(error \"no\")'; sleep 60"] {
        sandbox.stand_in("other", &format!("[ -f \"$1\" ] || exit\n{body}"));
        let printed = sandbox.expect(1, "reduce f.smt2 --solver 'other=./other {}' --slower-than 2");
        assert!(printed.contains("nothing to reduce"), "{printed}");
    }
}

#[test]
fn an_interruption_writes_the_best_so_far() {
    // Once it has passed a script without the product, it hangs.
    let stalling = r#"grep -q str.at "$1" || { echo unknown; exit 1; }
[ -f shrunk ] && touch stalled && sleep 600
grep -q 17 "$1" || touch shrunk"#;
    for (arguments, ending) in [
        ("-j 1 --test './stalling {}'", "exit 0"),
        ("--solver 's=./stalling {}'", "sleep 0.2; kill -s SEGV $$"),
    ] {
        let sandbox = sandbox();
        sandbox.stand_in("stalling", &format!("{stalling}\n{ending}"));
        let mut child = sandbox.spawn(&format!("reduce f.smt2 {arguments} --timeout 600 -o out.smt2"));
        eventually("the test stalls", || sandbox.path("stalled").exists());
        signal(&child, "INT");
        assert_eq!(child.wait().unwrap().code(), Some(2));
        let reduced = sandbox.read("out.smt2");
        assert!(reduced.contains("str.at") && !reduced.contains("17"), "{reduced}");
    }
}
