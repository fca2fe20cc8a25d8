//! Stories of nights, builds and mishaps. Each script in `tests/gate` says what should happen, and exits 0 if
//! that does.

use crate::common::*;

fn tell(story: &str) {
    let outcome =
        Sandbox::new().shell(&format!("\"$PROJECT/tests/gate/{}\" {PROGRAM}", story.replace('_', "-")), "");
    assert_eq!(outcome.code, 0, "{}{}", outcome.stdout, outcome.stderr);
}

macro_rules! stories {
    ($($(#[$attribute:meta])* $name:ident)*) => {
        $(#[test] $(#[$attribute])* fn $name() { tell(stringify!($name)) })*

        #[test]
        fn every_story_is_told() {
            let scripts = std::fs::read_dir(project("tests/gate")).unwrap().count();
            assert_eq!([$(stringify!($name)),*].len() + ["common.sh"].len(), scripts);
        }
    };
}

stories! {
    bad_night_masks_regression bisect_shallow_checkout campaign_cut_short certified_then_invalid
    conflict_in_builds_list dot_name export_drops_options export_overwrites flaky flipped_answer
    green_no_answers green_small_set_errors lost_cache mistyped_ledger own_status reduce_under_timeout
    renamed_solver report_old_run rerun_is_green rpath_library second_push solver_named_caext wrapper
    deleted_builds_list fewer_in_more_time first_seen_with_option flaky_then_steady flip_in_shards
    flip_with_lost_cache merged_with_fixed mistyped_timeout no_times_compared pull_request_reported
    rolling_baseline unreadable_set flip_beside_baseline campaign_with_lost_cache
    #[ignore = "needs real solvers"] ledger_false_history
}

const RUN: &str =
    "run set --solver 'mine=./solver {}' --no-assert-back --reduce-time 0 --timeout 60 --ledger ledger";
const OPERATORS: [&str; 8] = ["bvadd", "bvsub", "bvmul", "bvudiv", "bvand", "bvor", "bvxor", "bvshl"];

/// A satisfiable formula for each operator.
fn with_set() -> Sandbox {
    let sandbox = Sandbox::new();
    for operator in OPERATORS {
        let words = "(declare-const x (_ BitVec 4)) (declare-const y (_ BitVec 4))";
        sandbox.write(
            &format!("set/{operator}.smt2"),
            format!("{words} (assert (= ({operator} x y) #x2)) (check-sat)"),
        );
    }
    sandbox
}

/// A solver that gives this answer on the scripts that match a pattern.
fn build(sandbox: &Sandbox, pattern: &str, answer: &str) {
    sandbox.stand_in(
        "solver",
        &format!(r#"if grep -qE '{pattern}' "$1"; then echo {answer}; else caext solve "$1"; fi"#),
    );
}

fn night(sandbox: &Sandbox, code: i32, name: &str) -> String {
    sandbox.expect(code, &format!("{RUN} --fail-on regression --out {name}"))
}

fn only_bug(sandbox: &Sandbox) -> String {
    sandbox.shell("ls ledger/bugs", "").stdout.trim().into()
}

fn ledger_files(sandbox: &Sandbox) -> String {
    sandbox.shell("find ledger -type f | sort | xargs cksum", "").stdout
}

#[test]
fn the_page_the_last_line_and_junit_say_what_the_gate_said() {
    let sandbox = with_set();
    for (name, pattern, answer, code, words, element) in [
        ("first", "bvmul", "unsat", 0, "Nothing to compare with", ""),
        ("same", "bvmul|nothing", "unsat", 0, "Nothing got worse", ""),
        ("mute", ".", "unknown", 2, "Cannot tell whether anything got worse", "<error"),
        ("worse", "bvmul|bvor", "unsat", 1, "Something got worse: 1 regression", "<failure"),
    ] {
        build(&sandbox, pattern, answer);
        let printed = night(&sandbox, code, name);
        assert!(printed.lines().any(|line| line.starts_with(words)), "{printed}");
        assert!(sandbox.read(&format!("{name}/report.html")).contains(&format!("{words}</h1>")), "{name}");
        let junit = sandbox.read(&format!("{name}/junit.xml"));
        assert!(["<error", "<failure"].iter().all(|own| junit.contains(own) == (*own == element)), "{junit}");
        sandbox.expect(code, &format!("report {name} --fail-on regression"));
    }
}

#[test]
fn a_regression_stays_one_until_it_is_accepted() {
    let sandbox = with_set();
    build(&sandbox, "nothing", "unsat");
    night(&sandbox, 0, "good");
    build(&sandbox, "bvmul", "unsat");
    night(&sandbox, 1, "bad");
    build(&sandbox, "bvmul", "unknown");
    night(&sandbox, 1, "evasive");
    build(&sandbox, "bvmul|other", "unsat");
    night(&sandbox, 1, "later");
    sandbox.run(&format!("bugs ledger accept {}", only_bug(&sandbox)));
    assert!(night(&sandbox, 0, "accepted").contains("1 known"));
    build(&sandbox, "bvmul|bvor", "unsat");
    assert!(night(&sandbox, 1, "another").contains("1 regression, 0 new findings, 1 known"));
}

#[test]
fn a_regression_of_the_baseline_stays_one() {
    let sandbox = with_set();
    let run = RUN.replace("--ledger ledger", "--fail-on regression");
    build(&sandbox, "nothing", "unsat");
    sandbox.run(&format!("{run} --out n0"));
    for night in 1..=3 {
        build(&sandbox, &format!("bvmul|night{night}"), "unsat");
        sandbox.expect(1, &format!("{run} --baseline n{} --out n{night}", night - 1));
    }
}

#[test]
fn a_doubt_outlasts_a_retry_and_is_settled_when_the_cache_is_back() {
    let sandbox = with_set();
    let with_cache = |cache: &str, name: &str| {
        sandbox.shell(&format!("CAEXT_CACHE={cache} caext {RUN} --fail-on regression --out {name}"), "").code
    };
    build(&sandbox, "nothing", "unsat");
    assert_eq!(with_cache("kept", "good"), 0);
    build(&sandbox, "bvmul", "unsat");
    assert_eq!([with_cache("lost", "bad"), with_cache("lost", "retry")], [2, 2]);
    build(&sandbox, "bvmul|other", "unsat");
    assert_eq!([with_cache("lost", "later"), with_cache("kept", "found")], [2, 1]);
}

#[test]
fn far_fewer_answers_do_not_pass_until_they_are_accepted() {
    let sandbox = with_set();
    build(&sandbox, "nothing", "unknown");
    night(&sandbox, 0, "all");
    build(&sandbox, "bvmul", "unknown");
    night(&sandbox, 0, "nearly");
    build(&sandbox, "bvmul|bvadd|bvsub|bvor", "unknown");
    assert!(
        night(&sandbox, 2, "half")
            .contains("mine answers 4 of 8 queries of set at 60 s, and used to answer 88%")
    );
    night(&sandbox, 2, "retry");
    // The record has no count for these limits, so the earlier solver is asked.
    sandbox.expect(2, &format!("{} --fail-on new --no-record --out other", RUN.replace("60", "50")));
    sandbox.run("bugs ledger accept mine");
    night(&sandbox, 0, "accepted");
}

#[test]
fn a_pull_request_and_an_old_run_change_no_record() {
    let sandbox = with_set();
    build(&sandbox, "bvmul", "unsat");
    assert!(sandbox.run(&format!("{RUN} --no-record --out early")).contains("1 new finding"));
    assert!(!sandbox.path("ledger").exists());
    night(&sandbox, 0, "monday");
    night(&sandbox, 0, "tuesday");
    let before = ledger_files(&sandbox);
    build(&sandbox, "bvor", "unsat");
    sandbox.expect(1, &format!("{RUN} --fail-on regression --no-record --out request"));
    sandbox.expect(1, "report request --ledger ledger --no-record --fail-on regression");
    sandbox.run("report monday --ledger ledger");
    assert_eq!(ledger_files(&sandbox), before);
}

#[test]
fn a_changed_answer_blames_no_one_and_stays_a_regression() {
    let sandbox = with_set();
    sandbox.write("set/vendor.smt2", "(declare-const p Bool) (assert (vendor.holds p)) (check-sat)");
    build(&sandbox, "vendor", "unsat");
    night(&sandbox, 0, "monday");
    build(&sandbox, "vendor", "sat");
    assert!(night(&sandbox, 1, "tuesday").contains("gives the opposite answer"));
    assert_eq!(sandbox.blames("tuesday"), [":nobody disagreement"]);
    std::fs::remove_file(sandbox.path("set/vendor.smt2")).unwrap();
    night(&sandbox, 1, "without");
    build(&sandbox, "vendor|again", "unsat");
    assert!(night(&sandbox, 0, "mended").contains("1 fixed"));
}

#[test]
fn the_headline_counts_the_solvers_under_test_for_each_set() {
    let sandbox = with_set();
    let vendor = "(declare-const p Bool) (assert (vendor.holds p)) (check-sat)";
    sandbox.write("hard/a.smt2", vendor).write("hard/b.smt2", format!("(set-info :status sat) {vendor}"));
    build(&sandbox, "vendor", "sat");
    let printed = sandbox.run(&format!("{} --out r", RUN.replace("set", "set hard")));
    let expected = "1 of 10 answers had no evidence either way, 1 had only the file's :status. Judged: 0% of hard, 100% of set";
    assert!(printed.contains(expected), "{printed}");
    assert!(sandbox.read("r/report.html").contains("<strong>0%</strong> of answers judged in hard"));
}

#[test]
fn an_exported_test_is_tried_on_the_faulty_build() {
    // The second solver is wrong only when asked for models, which no exported test does.
    for (condition, told) in [
        ("true", "fails on the faulty build"),
        ("grep -q produce-models \"$1\"", "passes on the faulty build"),
    ] {
        let sandbox = with_set();
        sandbox.stand_in(
            "solver",
            &format!(r#"if grep -q bvmul "$1" && {condition}; then echo unsat; else caext solve "$1"; fi"#),
        );
        night(&sandbox, 0, "monday");
        build(&sandbox, "nothing", "unsat");
        let printed =
            sandbox.run(&format!("bugs ledger export {} --for cvc5 --out tests", only_bug(&sandbox)));
        assert!(printed.contains(told), "{printed}");
    }
}
