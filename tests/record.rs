//! `caext record` between scripted tools and solvers, and `caext run` on what it keeps.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use crate::common::{SAT, Sandbox, UNSAT, eventually, project, signal};

/// It says `sat` to each query, whatever is asserted, and claims that `x` is 4.
const LIAR: &str = r#"for word; do [ -f "$word" ] && exec < "$word"; done
while read -r line; do case $line in
    "(check-sat"*) echo sat;;
    "(get-value"*) echo '((x #x4))';;
    *oops*) echo '(error "oops")';;
esac; done"#;

fn sessions(sandbox: &Sandbox) -> Vec<String> {
    let entries = std::fs::read_dir(sandbox.path("rec")).into_iter().flatten();
    entries.map(|entry| format!("rec/{}", entry.unwrap().file_name().display())).collect()
}

/// Sends a text, and waits for one line.
fn ask(child: &mut Child, text: &str) -> String {
    child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    line.trim_end().into()
}

#[test]
fn a_tool_sees_the_same_with_a_recorder_and_with_one_that_cannot_write() {
    let sandbox = Sandbox::new();
    sandbox
        .stand_in("s", "cat; for n in 1 2 3; do echo out $n; echo err $n >&2; done; exit 7")
        .write("full", "");
    sandbox.write("input", [SAT.repeat(5000).as_bytes(), b"\xff\xe2\x88"].concat());
    let seen = |prefix: &str| {
        let line =
            format!("cat input | ({prefix} ./s; echo $?) 2>&1 | cksum; ({prefix} ./s) < input | cksum");
        let outcome = sandbox.shell(&line, "");
        (outcome.stdout, outcome.stderr)
    };
    let plain = seen("");
    for prefix in [
        "caext record --out rec --",
        "caext record --out full/rec --",
        "ulimit -f 20; caext record --out cut --",
    ] {
        assert_eq!(seen(prefix), plain, "{prefix}");
    }
    assert_eq!(sessions(&sandbox).len(), 2);
}

#[test]
fn a_recorder_ends_as_its_solver_does_and_takes_it_along() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("s", "trap 'exit 9' USR1\nwhile read -r line; do echo sat $$; case $line in *die*) kill -SEGV $$;; *spin*) while :; do sleep 0.02; done;; esac; done");
    let start = |line: &str| {
        let mut child = sandbox.spawn("record --out rec -- ./s");
        let solver = ask(&mut child, line).replace("sat ", "/proc/") + "/stat";
        // The input stays open, as some tools leave it.
        (child.stdin.take(), child, solver)
    };
    let (_input, mut child, _) = start("(check-sat) ; die\n");
    assert_eq!(child.wait().unwrap().signal(), Some(11));

    let (_input, mut child, _) = start("(check-sat) ; spin\n");
    // The handlers are in place before any output is passed on.
    signal(&child, "USR1");
    assert_eq!(child.wait().unwrap().code(), Some(9));

    let (_input, mut child, solver) = start("(check-sat) ; spin\n");
    child.kill().unwrap();
    child.wait().unwrap();
    eventually("the solver ends", || {
        std::fs::read_to_string(&solver).ok().is_none_or(|stat| stat.contains(") Z"))
    });
    assert!(sessions(&sandbox).iter().all(|file| sandbox.read(file).contains(r#""out":"sat "#)));
}

#[test]
fn a_recorder_leaves_alone_what_is_no_session() {
    let sandbox = Sandbox::new();
    sandbox
        .stand_in("s", "echo s 1.0")
        .stand_in("loop", "exec caext record --out rec -- ./loop")
        .write("a.smt2", SAT);
    assert_eq!(sandbox.shell("caext record --out rec -- ./s --version; cat", "mine").stdout, "s 1.0\nmine");
    assert_eq!(sandbox.shell("caext record --out rec -- ./s", "(exit)").stdout, "s 1.0\n");
    assert!(sandbox.expect(2, "record --out rec -- ./missing a.smt2").contains("./missing: No such file"));
    assert!(sandbox.shell("./loop", "").stderr.contains("starts `caext record` again"));
    assert_eq!(sessions(&sandbox), [""; 0]);
    assert_eq!(sandbox.shell("caext record --out rec -- ./s a.smt2; cat", "mine").stdout, "s 1.0\nmine");
}

#[test]
fn recorded_lies_are_convicted_without_a_solver_and_sessions_are_replayed_on_others() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("liar", LIAR).write("goal", UNSAT);
    let mut child = sandbox.spawn("record --out rec -- ./liar");
    assert_eq!(ask(&mut child, SAT), "sat");
    assert_eq!(ask(&mut child, "(get-value (x))\n"), "((x #x4))");
    child.stdin.as_mut().unwrap().write_all(b"(assert (= x").unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    sandbox.run("record --out rec -- ./liar -q goal");
    for script in
        [format!("(set-option :rewriter.hi_div0 false)\n{UNSAT}"), format!("(assert false) ; oops\n{UNSAT}")]
    {
        sandbox.shell("caext record --out rec -- ./liar", &script);
    }
    sandbox.run("record --out rec -- ./liar --solve-int-as-bv=4 goal");
    sandbox.shell("rm goal liar", "");

    assert!(sandbox.expect(1, "run rec --out o --fail-on any").contains("is cut short"));
    assert_eq!(
        sandbox.columns("o", "recorded", &["answer", "verdict", "model"]),
        [
            "sat correct invalid",
            "sat wrong none",
            "sat unjudged none",
            "error unsolved none",
            "sat unjudged none"
        ]
    );
    assert_eq!(sandbox.blames("o"), ["recorded invalid-model", "recorded wrong-sat"]);
    assert_eq!(sandbox.rows("o").len(), 10);
    assert_eq!(sandbox.findings("o")[1]["command"], "./liar -q reduced.smt2");

    sandbox.run("run rec --solver caext-plain --out replayed");
    assert_eq!(
        sandbox.columns("replayed", "caext-plain", &["answer"]),
        ["sat", "unsat", "unsat", "unsat", "unsat"]
    );
    assert!(sandbox.columns("replayed", "recorded", &["answer"]).is_empty());
    assert!(sandbox.expect(2, "run rec --baseline o").contains("name a solver with `--solver`"));
}

#[test]
fn a_stored_recording_is_judged_whole_or_cut_and_a_later_format_is_refused() {
    let sandbox = Sandbox::new();
    let text = std::fs::read_to_string(project("tests/stored/recording-1/pipe.session")).unwrap();
    sandbox.run("run $PROJECT/tests/stored/recording-1 --out o");
    assert_eq!(
        sandbox.columns("o", "recorded", &["answer", "verdict", "model"]),
        ["sat wrong invalid", "sat correct valid", "unsat correct none"]
    );

    sandbox.write("rec/cut.session", &text[..text.rfind("unsat").unwrap()]);
    sandbox.write("rec/damaged.session", text.replacen("\"us\"", "us", 1));
    assert!(sandbox.run("run rec --out cut").contains("damaged.session: line 2 of the recording is damaged"));
    assert_eq!(
        sandbox.columns("cut", "recorded", &["detail"])[1..3],
        ["", "the recording ends before its answer"]
    );

    sandbox.write("rec/later.session", text.replace("\"format\":1", "\"format\":2"));
    assert!(
        sandbox
            .expect(2, "run rec")
            .contains("later.session: the recording has format 2, and this caext reads format 1")
    );
}

#[test]
fn an_abort_at_a_wrong_status_is_an_answer_and_no_crash() {
    let sandbox = Sandbox::new();
    let body = "cat > /dev/null; printf 'Fatal failure within f\\nExpected result unsat but got sat\\n' >&2; kill -ABRT $$";
    sandbox.stand_in("cvc5", body);
    for script in [format!("{SAT}(check-sat)"), UNSAT.into()] {
        sandbox.shell("caext record --out rec -- ./cvc5", &format!("(set-info :status unsat){script}"));
    }
    sandbox.run("run rec --ignore-status --out o");
    assert_eq!(
        sandbox.columns("o", "recorded", &["answer", "verdict"]),
        ["sat correct", "error unsolved", "sat wrong"]
    );
    assert_eq!(sandbox.blames("o"), ["recorded wrong-sat"]);
}

#[test]
fn a_lie_before_a_refused_command_is_convicted_and_the_page_has_the_recorded_command() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("s", r#"cat > /dev/null; echo unsat; echo '(error "oops")'; echo unsat"#);
    sandbox.shell("caext record --out rec -- ./s -in", &format!("{SAT}(assert oops)(check-sat)"));
    sandbox.expect(1, "run rec --fail-on any --out o");
    assert_eq!(sandbox.columns("o", "recorded", &["answer", "verdict"]), ["unsat wrong", "error unsolved"]);
    assert!(sandbox.read("o/report.html").contains(r#"s -in &lt;" data-file"#));
    assert!(sandbox.shell("caext solve rec/*", "").stdout.starts_with("sat\n(error "));
}

#[test]
fn a_gate_cannot_tell_if_no_recorded_answer_is_judged() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("s", r#"cat > /dev/null; echo unsat; echo '(error "no model")'; exit 1"#);
    let script = "(declare-const b (Bag Int))(assert (= (bag.card b) 2))(check-sat)(get-model)(check-sat)";
    sandbox.shell("caext record --out rec -- ./s", script);
    assert!(sandbox.expect(2, "run rec --fail-on any").contains("No answer of recorded could be judged"));
    assert!(sandbox.run("run rec").contains(r#"it stopped after (error "no model")"#));
}
