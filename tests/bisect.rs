//! From a fault to a commit: `caext check`, and `caext bisect --git` on a repository of scripted solvers.

use crate::common::*;

const RIGHT: &str = "echo sat; echo '((define-fun x () (_ BitVec 4) #x3))'";
const SLOPPY: &str = "echo sat; echo '((define-fun x () (_ BitVec 4) #x4))'";
const WRONG: &str = "echo unsat";
const CRASH: &str = "kill -s SEGV $$";
/// The build refuses a solver with this line.
const BROKEN: &str = "does not compile";
/// The build of a solver with this line succeeds, and makes no program.
const IDLE: &str = "makes nothing";

const BUILD: &str = "if grep 'does not compile' solver.sh; then exit 1; fi
grep -q 'makes nothing' solver.sh && exit 0
mkdir -p out && cp solver.sh out/solver && chmod +x out/solver";
const BISECT: &str = "bisect f.smt2 --solver toy --git repo --build 'sh build.sh' --program out/solver";
/// Nothing here can judge an answer on this script.
const OPAQUE: &str = "(declare-const y Gadget) (assert (gadget-works y)) (check-sat)";

/// Runs shell commands in the repository, whatever the user's git settings are.
fn in_repo(sandbox: &Sandbox, line: &str) -> String {
    let settings = "export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 GIT_OPTIONAL_LOCKS=0 LC_ALL=C \
        GIT_AUTHOR_NAME=a GIT_AUTHOR_EMAIL=a@example.org GIT_COMMITTER_NAME=a GIT_COMMITTER_EMAIL=a@example.org";
    let outcome = sandbox.shell(&format!("set -e; {settings}; cd repo; {line}"), "");
    assert_eq!(outcome.code, 0, "{line}\n{}{}", outcome.stdout, outcome.stderr);
    outcome.stdout
}

/// Commits a solver, with `name` as the subject and as a tag.
fn commit(sandbox: &Sandbox, name: &str, solver: &str) {
    sandbox.write("repo/solver.sh", format!("#!/bin/sh\n{solver}\n"));
    in_repo(sandbox, &format!("git add -A; git commit -q --allow-empty -m {name}; git tag {name}"));
}

/// A repository with the commits `c0`, `c1` and so on.
fn history(solvers: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", SAT).write("repo/build.sh", BUILD).write("repo/.gitignore", "out\n");
    in_repo(&sandbox, "git init -q -b main");
    for (number, solver) in solvers.iter().enumerate() {
        commit(&sandbox, &format!("c{number}"), solver);
    }
    sandbox
}

/// A commit as the result lists it.
fn listed(sandbox: &Sandbox, name: &str) -> String {
    in_repo(sandbox, &format!("git log -1 --format='  %H %s' {name}"))
}

fn assert_names(sandbox: &Sandbox, arguments: &str, title: &str, name: &str) -> String {
    let printed = sandbox.run(&format!("{BISECT} {arguments}"));
    assert!(printed.contains(title) && printed.contains(&listed(sandbox, name)), "{printed}");
    printed
}

/// Every file of the checkout with its checksum, git's own included.
fn snapshot(sandbox: &Sandbox) -> String {
    in_repo(sandbox, "find . | sort; find . -type f -exec cksum {} + | sort")
}

fn has_clone(sandbox: &Sandbox) -> bool {
    sandbox.shell("ls -d caext-bisect-*", "").code == 0
}

#[test]
fn check_gives_a_verdict_only_on_evidence() {
    let claimed = format!("(set-info :status sat) {OPAQUE}");
    let mislabelled = format!("(set-info :status unsat) {SAT}");
    for (script, solver, flags, code, words) in [
        (SAT, RIGHT, "", 0, "query 1: sat is right (evidence: model)"),
        (SAT, WRONG, "", 1, "query 1: unsat is wrong (evidence: model)"),
        (SAT, SLOPPY, "", 1, "invalid model"),
        (SAT, CRASH, "", 1, "SIGSEGV"),
        (SAT, "echo unknown", "", 125, "query 1: unknown"),
        (SAT, "echo '(error \"no\")'; echo unsat", "", 125, "query 1: error"),
        (SAT, "sleep 100", "--timeout 0.2", 125, "query 1: timeout"),
        (&mislabelled, RIGHT, "", 0, "evidence: model"),
        (&claimed, WRONG, "", 1, "evidence: status"),
        (OPAQUE, WRONG, "", 125, "unjudged"),
        (OPAQUE, WRONG, "--fault crash", 0, "shows no crash"),
        (OPAQUE, CRASH, "--fault crash", 1, "at fault"),
        (OPAQUE, "exit 3", "--fault crash", 125, "Cannot rule out"),
        (SAT, CRASH, "--fault wrong-unsat", 125, "Cannot rule out"),
        (SAT, SLOPPY, "--fault wrong-unsat", 0, "shows no wrong-unsat"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("f.smt2", script).stand_in("toy", solver);
        let printed = sandbox.expect(code, &format!("check f.smt2 --solver toy=./toy {flags}"));
        assert!(printed.contains(words), "{solver} {flags}: {printed}");
    }
}

#[test]
fn check_never_calls_a_revision_bad_for_a_mistake_in_its_use() {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", SAT).write("cut.smt2", "(assert").write("empty.smt2", "");
    for arguments in [
        "missing.smt2 --solver caext",
        "cut.smt2 --solver caext",
        "empty.smt2 --solver caext",
        "f.smt2 --solver z4",
        "f.smt2 --solver z3=./not-built",
        "f.smt2 --solvr caext",
        "f.smt2 --solver caext --fault typo",
        "",
    ] {
        assert!(sandbox.expect(125, &format!("check {arguments}")).contains("error"), "{arguments}");
    }
    assert!(sandbox.run("check --help").contains("Example:"));
}

#[test]
fn check_serves_git_bisect_run() {
    let sandbox = history(&[RIGHT, RIGHT, BROKEN, RIGHT, WRONG, WRONG]);
    let step = "rm -rf out; sh build.sh; caext check ../f.smt2 --solver toy=out/solver";
    in_repo(&sandbox, &format!("git bisect start c5 c0; git bisect run sh -c '{step}'"));
    assert_eq!(listed(&sandbox, "refs/bisect/bad"), listed(&sandbox, "c4"));
}

#[test]
fn the_first_bad_commit_is_found_and_a_dirty_checkout_is_left_alone() {
    let sandbox = history(&[RIGHT, RIGHT, BROKEN, BROKEN, RIGHT, WRONG, WRONG]);
    in_repo(&sandbox, "sh build.sh; echo a >staged; git add staged; echo b >>solver.sh; echo c >untracked");
    let before = snapshot(&sandbox);
    assert_names(&sandbox, "--good c0 --bad HEAD", "first bad commit", "c5");
    let absolute = BISECT.replace("out/solver", "$PWD/repo/out/solver");
    let line = format!("GIT_DIR=$PWD/repo/.git caext {absolute} --good c0 --bad main");
    assert!(sandbox.shell(&line, "").stdout.contains(&listed(&sandbox, "c5")));
    assert_eq!(snapshot(&sandbox), before);
    assert!(!has_clone(&sandbox));
}

#[test]
fn skipped_revisions_leave_a_range_and_no_stale_program_is_tested() {
    let sandbox = history(&[RIGHT, RIGHT, IDLE, BROKEN, CRASH, WRONG, WRONG]);
    let printed = sandbox.expect(1, &format!("{BISECT} --good c0 --bad c6"));
    let range = ["c2", "c3", "c4", "c5"].map(|name| listed(&sandbox, name)).concat();
    for words in ["one of these 4", &range, "made no out/solver", "| does not compile"] {
        assert!(printed.contains(words), "{words}: {printed}");
    }
}

#[test]
fn a_crash_is_followed_where_no_answer_can_be_judged() {
    let sandbox = history(&[WRONG, "echo unknown", CRASH, CRASH]);
    sandbox.write("f.smt2", OPAQUE);
    assert_names(&sandbox, "--good c0 --bad c3", "the crash on query 1", "c2");
}

#[test]
fn options_reach_every_revision() {
    let picky = format!("if [ \"$1\" = --fast ]; then {WRONG}; else {RIGHT}; fi");
    let sandbox = history(&[RIGHT, &picky, &picky]);
    assert_names(&sandbox, "--good c0 --bad c2 --option --fast", "first bad commit", "c1");
}

#[test]
fn a_fault_is_found_inside_a_merged_branch() {
    let sandbox = history(&[RIGHT, RIGHT, RIGHT]);
    in_repo(&sandbox, "git checkout -q -b side c0");
    for (name, solver) in [("s1", RIGHT), ("s2", WRONG), ("s3", WRONG)] {
        commit(&sandbox, name, solver);
    }
    assert_names(&sandbox, "--good c2 --bad s3", "first bad commit", "s2");
    in_repo(&sandbox, "git checkout -q main; git merge -q --no-edit side");
    assert_names(&sandbox, "--good c2 --bad main", "first bad commit", "s2");
}

#[test]
fn the_fix_is_found_and_a_branch_older_than_the_bug_is_not_taken_for_it() {
    let sandbox = history(&[RIGHT, WRONG, WRONG]);
    in_repo(&sandbox, "git checkout -q -b side c0");
    for name in ["s1", "s2", "s3", "s4", "s5", "s6"] {
        commit(&sandbox, name, RIGHT);
    }
    in_repo(&sandbox, "git checkout -q main; git merge -q --no-edit side");
    commit(&sandbox, "fix", RIGHT);
    commit(&sandbox, "later", RIGHT);
    assert_names(&sandbox, "--good later --bad c1", "fixing commit", "fix");
}

#[test]
fn submodules_follow_each_revision() {
    let sandbox = history(&[RIGHT]);
    in_repo(&sandbox, "git clone -q . ../core; git -c protocol.file.allow=always submodule -q add ../core");
    sandbox.write("repo/build.sh", "mkdir -p out; cp core/solver.sh out/solver; chmod +x out/solver");
    commit(&sandbox, "added", RIGHT);
    commit(&sandbox, "idle", RIGHT);
    sandbox.write("repo/core/solver.sh", format!("#!/bin/sh\n{WRONG}\n"));
    in_repo(&sandbox, "git -C core commit -q -a -m wrong");
    commit(&sandbox, "updated", RIGHT);
    commit(&sandbox, "later", RIGHT);
    let before = snapshot(&sandbox);
    assert_names(&sandbox, "--good c0 --bad later", "first bad commit", "updated");
    assert_eq!(snapshot(&sandbox), before);
}

#[test]
fn ends_and_flags_that_make_no_search_are_explained() {
    let sandbox = history(&[RIGHT, RIGHT, WRONG, WRONG, BROKEN, CRASH]);
    for (arguments, words) in [
        ("--good c0 --bad c1", "`--bad` is not bad"),
        ("--good c2 --bad c3", "`--good` is not good"),
        ("--good c5 --bad c3", "not known to be good"),
        ("--good c2 --bad c0", "Swap them"),
        ("--good c0 --bad c2 --fault crash", "shows no crash"),
        ("--good c0 --bad c4", "| does not compile"),
        ("--good c0 --bad c0", "the same commit"),
        ("--good c0 --bad typo", "no revision `typo`"),
        ("--good c0", "--bad"),
        ("--good c0 --bad c2 --all", "cannot be used"),
    ] {
        let printed = sandbox.expect(2, &format!("{BISECT} {arguments}"));
        assert!(printed.contains(words), "{arguments}: {printed}");
    }
    for (old, new, words) in [
        ("out/solver", "../solver", "must name a file inside"),
        ("--git repo", "--git nowhere", "no folder nowhere"),
        ("--git repo", "", "--git"),
        ("toy", "z3@5.5.0", "a plain name"),
        ("'sh build.sh'", "'sleep 100' --build-timeout 0.2", "`--build-timeout` of 0.2 s"),
    ] {
        let printed = sandbox.expect(2, &format!("{} --good c0 --bad c2", BISECT.replace(old, new)));
        assert!(printed.contains(words), "{new}: {printed}");
    }
    assert!(!has_clone(&sandbox));
}

#[test]
fn a_signal_ends_the_build_and_leaves_the_checkout_alone() {
    for name in ["INT", "KILL"] {
        let sandbox = history(&[RIGHT, WRONG]);
        let before = snapshot(&sandbox);
        let slow = BISECT.replace("sh build.sh", "echo $$ >$TMPDIR/p; mv $TMPDIR/p $TMPDIR/pid; sleep 1000");
        let mut child = sandbox.spawn(&format!("{slow} --good c0 --bad c1"));
        eventually("the build starts", || sandbox.path("pid").exists());
        signal(&child, name);
        let code = child.wait().unwrap().code();
        let state = format!("/proc/{}/stat", sandbox.read("pid").trim());
        eventually("the build ends", || std::fs::read_to_string(&state).map_or(true, |s| s.contains(") Z")));
        assert_eq!(snapshot(&sandbox), before);
        if name == "INT" {
            assert_eq!(code, Some(2));
            assert!(!has_clone(&sandbox));
        }
    }
}
