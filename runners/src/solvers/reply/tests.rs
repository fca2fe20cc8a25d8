//! Tables of what a solver prints and how it ends, with the right reading beside each.

use std::sync::Arc;
use std::time::Duration;

use super::{Reply, Request, read};
use crate::process::{End, Output};
use crate::solvers::adapters;

const DONE: End = End::Exited(0);
const FAILED: End = End::Exited(1);
const ABORTED: End = End::Signalled(libc::SIGABRT);
const SEGFAULT: End = End::Signalled(libc::SIGSEGV);
const VIOLATION: &str = "ASSERTION VIOLATION\nFile: a.cpp\nLine: 1\nNOT IMPLEMENTED YET!\n";
const BAD_MODEL: &str = "Fatal failure within void f() at a.cpp:1\nInternal error detected ERRORS SATISFYING ASSERTIONS WITH MODEL";

/// The replies to a script that asks for every model.
fn replies(solver: &str, queries: usize, stdout: &str, stderr: &str, end: End) -> Vec<Reply> {
    let request = Request {
        adapter: adapters::named(solver).unwrap(),
        is_driven: false,
        script: "(declare-const |my internal error| Bool) (assert (= s \"I am out of memory\"))",
        path: Some("/tmp/caext-1.smt2"),
        queries,
        asks_for_model: &|_| true,
        gives_models_unasked: false,
        declines_only_settings: false,
    };
    let wall = Duration::ZERO;
    let cpu = Duration::ZERO;
    let output = Output {
        stdout: stdout.into(),
        stderr: stderr.into(),
        arrivals: Vec::new(),
        end,
        wall,
        cpu,
        memory: 0,
    };
    read(&request, &output).replies
}

/// Each row has the solver, its two streams, its end, and a word for each query. In that word, `!` is
/// a crash, `?` a complaint about the model, and `+` a model.
fn check(rows: &[(&str, &str, &str, End, &str)]) {
    let describe = |reply: &Reply| {
        let mark = |is_set: bool, mark| if is_set { mark } else { "" };
        let marks = [
            mark(reply.crash.is_some(), "!"),
            mark(reply.complaint.is_some(), "?"),
            mark(reply.model.is_some(), "+"),
        ];
        format!("{}{}", reply.answer, marks.concat())
    };
    for &(solver, stdout, stderr, end, expected) in rows {
        let words: Vec<String> =
            replies(solver, expected.split(' ').count(), stdout, stderr, end).iter().map(describe).collect();
        assert_eq!(words.join(" "), expected, "{solver}: {stdout:?} {stderr:?} {end:?}");
    }
}

#[test]
fn a_crash_counts_wherever_it_comes() {
    check(&[
        ("z3", "", VIOLATION, End::Exited(107), "crash! error"),
        ("z3", "unknown\n", VIOLATION, End::Exited(114), "unknown!"),
        ("z3", "sat\n()\n", VIOLATION, End::Ready, "sat!+"),
        ("z3", "", VIOLATION, End::Timeout, "crash!"),
        ("z3", "sat\n", "", SEGFAULT, "sat! error"),
        ("z3", "sat\n()\n", "", SEGFAULT, "sat+ crash! error"),
        ("z3", "(error \"not supported\")\n", "", SEGFAULT, "crash!"),
        ("z3", "(error \"bad\")\nsat\n()\n", "", SEGFAULT, "error crash!"),
        ("z3", "sat\n(error \"internal error\")\nunsat\n", "", DONE, "sat! unsat"),
        ("z3", "sat\n()\n", "a.cpp:1:2: runtime error: load of null pointer", DONE, "sat!+"),
        ("cvc5", "", "Fatal failure within f\nUnimplemented code encountered", ABORTED, "crash!"),
        ("cvc5", "", "terminate called after throwing 'E'\n what(): unsupported", ABORTED, "crash!"),
        ("bitwuzla", "", "[bzla] warning: not yet supported", ABORTED, "crash!"),
        ("mathsat", "(error \"internal error: term exists\")\n", "", FAILED, "crash!"),
        ("yices", "", "malloc(): corrupted top size", End::Exited(21), "crash!"),
        ("yices", "", "Interrupted by signal 6\n", End::Exited(21), "crash!"),
        ("yices", "", "", End::Exited(22), "crash!"),
    ]);
}

#[test]
fn a_limit_or_a_refusal_is_no_crash() {
    check(&[
        ("cvc5", "", "cvc5 interrupted by timeout.", ABORTED, "timeout timeout"),
        ("cvc5", "sat\n", "cvc5 interrupted by timeout.", ABORTED, "sat timeout"),
        ("cvc5", "", "cvc5 interrupted by timeout.\nERROR: AddressSanitizer: ABRT", FAILED, "timeout"),
        ("cvc5", "", "CVC4 interrupted by SIGTERM.", ABORTED, "error"),
        ("cvc5", "", "terminate called after throwing 'std::bad_alloc'", ABORTED, "memout"),
        ("z3", "timeout\n", "", DONE, "timeout timeout"),
        ("z3", "sat\ntimeout\n", "", DONE, "sat"),
        ("z3", "(error \"line 1 column 7: push canceled\")\nsat\n", "", FAILED, "timeout"),
        ("z3", "sat\n()\n", "(error \"out of memory\")", End::Exited(101), "sat+ memout"),
        ("z3", "", "ERROR: AddressSanitizer: out-of-memory", FAILED, "memout"),
        (
            "z3",
            "sat\n()\n",
            "ERROR: LeakSanitizer: leaks\nSUMMARY: AddressSanitizer: 8 byte(s) leaked",
            FAILED,
            "sat+",
        ),
        ("z3", "(error \"unknown constant my internal error\")\nsat\n", "", FAILED, "error"),
        ("z3", "sat\n((define-fun s () String \"assertion failed\"))\n", "", FAILED, "sat+"),
        ("z3", "", "cannot parse I am out of memory", SEGFAULT, "crash!"),
        ("bitwuzla", "", "", End::Signalled(libc::SIGXCPU), "timeout"),
        ("bitwuzla", "", "", End::Exited(124), "timeout"),
        ("bitwuzla", "", "[bzla] this sort is not supported", ABORTED, "unsupported"),
        ("mathsat", "", "Fatal Error: assertion 'a' is not a formula", FAILED, "error"),
        ("yices", "(error \"undefined term: lambda\")\n", "", FAILED, "unsupported"),
        ("yices", "(error \"undefined term: lambda1\")\n", "", FAILED, "error"),
        ("yices", "", "", End::Exited(21), "error"),
        ("yices", "", "", End::Exited(16), "memout"),
    ]);
}

#[test]
fn a_complaint_about_a_model_is_kept() {
    check(&[
        (
            "z3",
            "sat\n(error \"line 4: an invalid model was generated\")\n()\nsat\n()\n",
            "",
            FAILED,
            "sat?+ sat+",
        ),
        ("z3", "(error \"bad\")\nsat\n(error \"an invalid model was generated\")\n", "", FAILED, "error"),
        ("cvc5", "sat\n()\n", BAD_MODEL, ABORTED, "sat+ error? error"),
        ("cvc5", "sat\n", BAD_MODEL, ABORTED, "sat?"),
        ("cvc5", "sat\n()\n", "THEORY_UF has an asserted fact that the model may not satisfy.", DONE, "sat+"),
        ("bitwuzla", "sat\n()\n", "[error] model check failed", FAILED, "sat+ error? error"),
        ("bitwuzla", "sat\n()\n", "[error] unsat core failed", FAILED, "sat+ error?"),
        ("mathsat", "sat\n(error \"Invalid model\")\nunsat\n", "", FAILED, "sat? unsat"),
        ("bitwuzla", "sat\n()\n", "[bzla] warning: model check failed", DONE, "sat?+"),
        ("bitwuzla", "sat\n()\n", "[bzla] warning: model check failed", SEGFAULT, "sat?+ crash!"),
    ]);
}

#[test]
fn only_the_model_is_taken_for_the_model() {
    for stdout in [
        "success\nsat\n((x 1))\n(:memory 17.2\n :time 0.1)\n",
        "sat\n(smt.stats :restarts 0)\n((x 1))\n(\n :num-terms 4\n)\n",
        "sat\n((x 1))\n((x 1))\n",
        "sat ((x 1))\n;; statistics\n(objectives\n)\n",
    ] {
        assert_eq!(replies("z3", 1, stdout, "", DONE)[0].model.as_deref(), Some("((x 1))"), "{stdout}");
    }
}

#[test]
fn many_queries_share_one_transcript_of_limited_size() {
    let stdout = "sat\n((define-fun x () (_ BitVec 32) #x00000000))\n".repeat(30_000);
    let stderr = format!("in /tmp/caext-1.smt2\n{}the last frame", "é\n".repeat(400_000));
    let replies = replies("z3", 30_001, &stdout, &stderr, SEGFAULT);
    let transcript = replies[0].transcript.as_ref().unwrap();
    assert!(replies.iter().all(|reply| Arc::ptr_eq(reply.transcript.as_ref().unwrap(), transcript)));
    assert!(transcript.len() <= 1 << 20);
    assert!(transcript.contains("--- standard error ---\nin input\n"));
    assert!(transcript.ends_with("the last frame\n--- the solver was ended by SIGSEGV ---\n"));
}

#[test]
fn a_warning_about_memory_excuses_no_crash_and_a_count_of_none_is_no_crash() {
    const SHORT: &str = "warning: cache out of memory, flushing\n";
    check(&[
        ("z3", "", SHORT, SEGFAULT, "crash!"),
        ("z3", "unsat\n", SHORT, SEGFAULT, "unsat!"),
        ("z3", "unsat\n", "stats: internal errors: 0\n", DONE, "unsat"),
        ("z3", "", "Assertion failed: 0\n", FAILED, "crash!"),
    ]);
}
