//! Adapters as files, trying a build, and the options that a solver gets.

use crate::common::*;

const INCREMENTAL: &str =
    "(declare-const p Bool) (push 1) (assert (and p (not p))) (check-sat) (pop 1) (check-sat)";

/// A solver that takes its file last, needs `--incremental` for `push`, and has no quantifiers or floats.
const PICKY: &str = r#"for file; do [ "$file" = --version ] && echo 'picky 3.1' && exit; done
echo "$*" >> "$TMPDIR/calls"
case "$*" in *--gone*) echo 'invalid option' >&2; exit 19;; *--incremental*) ;;
  *) grep -q push "$file" && { echo '(error "push needs a flag")'; exit 1; };; esac
grep -qE 'forall|exists|Float|RoundingMode|RNE|to_fp|\(fp' "$file" && { echo '(error "no such thing here")'; exit 1; }
exec caext solve "$file""#;

const ADAPTER: &str = r#"format = 1
name = "picky"
program = "./solver"
has = ["functions", "incremental", "quantifiers"]

[command]
version = "--version"
flags = ["--quiet", "--gone"]
incremental = ["--incremental"]

[messages]
refusals = ["No such thing"]
"#;

fn campaign(sandbox: &Sandbox, folder: &str) -> serde_json::Value {
    let info: serde_json::Value = serde_json::from_str(&sandbox.read(&format!("{folder}/run.json"))).unwrap();
    info["campaign"].clone()
}

#[test]
fn an_adapter_says_how_to_run_a_solver_and_its_build_is_tried_once() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("own/solver", PICKY).write("own/picky.toml", ADAPTER);
    sandbox
        .write("set/a.smt2", INCREMENTAL)
        .write("set/b.smt2", "(assert (forall ((p Bool)) p)) (check-sat)");
    let run = "run set --adapter own/picky.toml --no-assert-back";
    assert!(sandbox.run(&format!("{run} --out first")).contains("picky refuses `--gone`, which is left out"));
    assert_eq!(sandbox.columns("first", "picky", &["answer"]), ["unsat", "sat", "unsupported"]);
    assert!(sandbox.read("first/run.json").contains("\"3.1\""));

    sandbox.write("calls", "").run(&format!("{run} --out second"));
    assert_eq!(sandbox.read("calls").lines().count(), 2);
    sandbox.run("check set/a.smt2 --solver 'other=own/solver {}' --adapter own/picky.toml");
    sandbox.write("own/c.toml", "[[solver]]\nname = \"picky\"\nadapter = \"picky.toml\"");
    sandbox.run("run set --config own/c.toml --no-assert-back --out third");
    assert_eq!(sandbox.stable_rows("third"), sandbox.stable_rows("first"));
}

#[test]
fn a_mistake_in_an_adapter_has_its_line_and_key() {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", SAT);
    for (right, wrong, complaint) in [
        ("\"functions\"", "\"funtions\"", "a.toml:4:"),
        ("\"functions\"", "\"funtions\"", "did you mean `functions`? (at the key `has`)"),
        ("flags", "flag", "a.toml:8:1: unknown key `flag`; did you mean `flags`?"),
        ("\"--version\"", "3", "(at the key `command.version`)"),
        ("refusals = [\"No such thing\"]", "conditions = ['(']", "no regular expression"),
        ("[messages]", "[exits]\nmany = \"crash\"\n[messages]", "a.toml:12:1: `many` is no exit code"),
        ("name = \"picky\"", "name = \"../x\"", "a.toml:2:8: `../x` cannot be a name"),
        ("program = \"./solver\"", "", "missing key `program`"),
        ("\"No such thing\"", "\"\"", "an empty phrase would match every message"),
        ("[messages]", "[options]\nset = \"--{nme}\"\n[messages]", "expected `{name}`"),
        ("format = 1", "format = 2\nfuture = 1", "has format 2"),
    ] {
        let printed = sandbox
            .write("a.toml", ADAPTER.replace(right, wrong))
            .expect(2, "run f.smt2 --adapter a.toml --out r");
        assert!(printed.contains(complaint), "{printed}");
    }
    let printed = sandbox
        .write("a.toml", ADAPTER)
        .expect(2, "run f.smt2 --solver a=true --solver b=true --adapter a.toml --out r");
    assert!(printed.contains("none has that name"), "{printed}");
}

#[test]
fn a_solver_without_an_adapter_is_sent_what_it_accepts() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("solver", PICKY).write("f.smt2", INCREMENTAL);
    sandbox.run("run f.smt2 --solver 'mine=./solver {}' --out r");
    assert_eq!(sandbox.columns("r", "mine", &["answer"]), ["unsat", "sat"]);
    sandbox.run("fuzz --solver 'mine=./solver {}' --seed 1 --count 60 --out f");
    let counts = &campaign(&sandbox, "f")["solvers"][1];
    assert!(counts["accepted"] == counts["given"] && counts["given"].as_u64() > Some(50), "{counts}");

    sandbox.run("solvers learn mine=./solver -o mine.toml");
    let learnt = sandbox.read("mine.toml");
    assert!(
        ["\"constants\"", "[\"--incremental\"]", "input = \"file\""].iter().all(|part| learnt.contains(part)),
        "{learnt}"
    );
    assert!(!learnt.contains("quantifiers") && !learnt.contains("\"floats\""), "{learnt}");
    sandbox.run("check f.smt2 --adapter mine.toml");
    sandbox.expect(2, "solvers learn mine=./solver -o mine.toml");
    assert!(sandbox.expect(2, "solvers learn mine=false").contains("nothing can be learnt"));
}

#[test]
fn a_build_that_loses_a_feature_does_not_pass_the_gate() {
    let sandbox = Sandbox::new();
    let fuzz = "fuzz --solver 'mine=./solver {}' --seed 1 --count 10 --ledger ledger --fail-on regression";
    sandbox.stand_in("solver", r#"caext solve "$1""#).run(&format!("{fuzz} --out monday"));
    let printed = sandbox.stand_in("solver", PICKY).expect(2, &format!("{fuzz} --out tuesday"));
    assert!(
        printed.contains("refuses what the earlier solver accepts") && printed.contains("quantifiers"),
        "{printed}"
    );
    sandbox.run("bugs ledger accept mine");
    sandbox.run(&format!("{fuzz} --out wednesday"));
}

#[test]
fn a_campaign_that_is_mostly_refused_shows_the_solvers_message() {
    let sandbox = Sandbox::new();
    let printed = sandbox
        .stand_in("s", "echo '(error \"licence expired\")'")
        .run("fuzz --solver s=./s --count 40 --out f");
    assert!(printed.contains("s refuses most formulas, saying: (error \"licence expired\")"), "{printed}");
    assert!(sandbox.read("f/summary.md").contains("licence expired"));
}

#[test]
fn the_ledger_revives_an_earlier_build_with_its_adapter() {
    let sandbox = Sandbox::new();
    sandbox
        .stand_in("solver", PICKY)
        .write("picky.toml", ADAPTER)
        .write("f.smt2", INCREMENTAL)
        .write("g.smt2", SAT);
    let gate = "--ledger ledger --fail-on regression --reduce-time 0";
    sandbox.run(&format!("run g.smt2 --adapter picky.toml {gate} --out monday"));
    std::fs::remove_file(sandbox.path("picky.toml")).unwrap();
    sandbox.stand_in("solver", r#"caext solve "$1" | sed s/^unsat/sat/"#);
    let printed =
        sandbox.expect(1, &format!("run f.smt2 --solver 'picky=./solver {{}}' {gate} --out tuesday"));
    assert!(printed.contains("picky 3.1, gets it right"), "{printed}");
}

/// It crashes on `bvnot` under `--risky`, and its own check finds a core wrong on `bvmul`.
const WITH_OPTIONS: &str = r#"for file; do [ "$file" = --help ] && cat <<'END' && exit; done
  --risky      a switch [*] (EXPERTS only)
  --loose      changes the question [*]
  --log-all    never to be varied [*]
  --mode=MODE  one of {fast, refused}
END
echo "$*" >> "$TMPDIR/calls"
case "$*" in *=refused*) exit 1;; *--risky*) grep -q bvnot "$file" && kill -s SEGV $$;; esac
case "$*" in *--check-cores*) grep -q bvmul "$file" && { echo 'core is bad' >&2; exit 1; };; esac
exec caext solve "$file""#;
const OPTIONS_ADAPTER: &str = r#"format = 1
name = "s"
program = "./s"
has = ["words"]
messages.wrong-core = ["core is bad"]
self-checks.cores = "--check-cores"
options.never = "log.*"
options.standard.loose = ["false"]
options.list = { flag = "--help", entry = '^  --([\w-]+)', switch = '\[\*\]', values = '\{(.*)\}', expert = "EXPERTS" }
"#;

#[test]
fn a_campaign_varies_the_listed_options_and_switches_on_self_checks() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("s", WITH_OPTIONS).write("s.toml", OPTIONS_ADAPTER);
    let printed =
        sandbox.run("fuzz --adapter s.toml --vary s:all --seed 3 --count 600 --reduce-time 0 --out f");
    assert_eq!(sandbox.blames("f"), ["s crash", "s wrong-core"]);
    for finding in sandbox.findings("f") {
        let expected = if finding["kind"] == "crash" {
            ["--risky", "expert option"]
        } else {
            ["--check-cores", "ordinary option"]
        };
        assert_eq!([&finding["options"][0], &finding["needs"]], expected);
    }
    let table = &printed[printed.find("Findings").unwrap()..];
    assert!(table.find("ordinary option") < table.find("expert option"), "{table}");
    let calls = sandbox.read("calls");
    assert!(calls.contains("--mode=fast") && !calls.contains("--loose") && !calls.contains("log-all"));
}

#[test]
fn a_files_own_options_get_a_run_of_their_own() {
    let sandbox = Sandbox::new();
    let solver = r#"echo >> calls; grep -q :foreign "$1" && { echo '(error "unknown option")'; exit 1; }
        grep -q ':risky true' "$1" && grep -q '#x3' "$1" && kill -s SEGV $$; caext solve "$1" | grep -v unsupported"#;
    let options =
        "(set-option :foreign 1) (set-option :risky  true) (set-option :idle 2) (set-option :log-file \"x\")";
    sandbox.stand_in("s", solver).write("f.smt2", format!("{options} {SAT}"));
    let printed = sandbox.run("run f.smt2 --solver 's=./s {}' --ledger ledger --out r");
    assert!(printed.contains("dropped for s") && printed.contains(":foreign 1, :log-file"), "{printed}");
    let finding = &sandbox.findings("r")[0];
    assert_eq!(finding["options"], serde_json::json!(["(set-option :risky true)"]));
    let reduced = format!("r/findings/{}/reduced.smt2", finding["id"].as_str().unwrap());
    sandbox.expect(1, &format!("check {reduced} --solver 's=./s {{}}'"));
    assert!(
        sandbox
            .write("g.smt2", UNSAT)
            .run("run g.smt2 --solver 's=./s {}' --ledger ledger --out again")
            .contains("1 known")
    );

    // Only with the option does this one answer.
    sandbox.stand_in("s", r#"if grep -q :idle "$1"; then echo sat; else echo unknown; fi"#);
    for (flag, answer) in [("", "unknown"), ("--keep-options", "sat")] {
        sandbox.run(&format!("run f.smt2 --solver 's=./s {{}}' {flag} --out {answer}"));
        assert_eq!(sandbox.columns(answer, "s", &["answer"]), [answer]);
    }
}

#[test]
fn a_crash_has_one_id_whatever_the_program_is_called() {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", SAT);
    let id = |program: &str| {
        sandbox.stand_in(
            program,
            r#"echo "${0##*/}: ../src/a.c:3: f: Assertion \`ok' failed." >&2; kill -s ABRT $$"#,
        );
        sandbox.run(&format!("run f.smt2 --solver s=./{program} --reduce-time 0 --out r-{program}"));
        sandbox.findings(&format!("r-{program}"))[0]["id"].clone()
    };
    assert_eq!(id("one"), id("other"));
}

#[test]
fn a_job_is_followed_on_the_cluster_that_sbatch_names() {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", SAT).stand_in("bin/sbatch", "SLURM_ARRAY_TASK_ID=1 sh job.sh; echo '7;far'");
    sandbox.stand_in("bin/squeue", r#"echo "$*" > "$TMPDIR/asked"; echo 'CLUSTER: far'"#);
    assert_eq!(sandbox.shell("PATH=$PWD/bin:$PATH caext run f.smt2 --slurm --shards 1 --out r", "").code, 0);
    assert!(sandbox.read("asked").contains("--clusters=far"));
}

/// `tests/stored/adapter-1` holds format 1 of the adapter, with a ledger and a run of 0.1.1 that use it. It must
/// never be regenerated.
#[test]
fn a_stored_adapter_and_its_ledger_still_open() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.shell("cp -r $PROJECT/tests/stored/adapter-1/. .", "").code, 0);
    sandbox.stand_in("solver", PICKY).write("f.smt2", INCREMENTAL).run("check f.smt2 --adapter adapter.toml");
    let listed = sandbox.run("bugs ledger");
    assert!(
        listed.contains("regression") && listed.contains("accepted") && !listed.contains("damaged"),
        "{listed}"
    );
    assert!(sandbox.expect(1, "report run --fail-on regression").contains("1 regression"));
}

#[test]
#[ignore = "needs real solvers"]
fn bug_reports_run_as_they_were_filed() {
    for (file, solver, answer, blames) in [
        ("option-in-file", "z3@5.5.0", "crash", &["z3@5.5.0 crash"][..]),
        ("driver-exit-crash", "cvc5@1.2.1", "sat", &[]),
        ("option-forbids-models", "'cvc5@1.4.2 --arrays-weak-equiv'", "unsat", &[]),
        ("sequence-cell-model", "cvc5@1.1.2", "sat", &["cvc5@1.1.2 invalid-model"]),
        ("string-cell-answer", "z3@5.0.0 --solver z3@5.5.0", "unsat", &["z3@5.0.0 wrong-unsat"]),
        ("assumption-not-assumed", "z3@5.5.0", "unsat", &["z3@5.5.0 wrong-core"]),
        (
            "wrong-assignment",
            "\"mine=$PROJECT/tests/reports/wrong-assignment.sh $(caext solvers install z3@5.5.0 | sed 's|^[^/]*||')\"",
            "sat",
            &["mine wrong-value"],
        ),
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!(
            "run $PROJECT/tests/reports/{file}.smt2 --solver {solver} --ignore-status --reduce-time 1 --out r"
        ));
        assert_eq!(sandbox.rows("r")[1]["answer"], answer, "{file}");
        assert_eq!(sandbox.blames("r"), blames, "{file}");
    }
}

#[test]
#[ignore = "needs real solvers"]
fn real_builds_are_tried_and_list_their_options() {
    let sandbox = Sandbox::new();
    let yices = sandbox.run("solvers install yices@2.6.5");
    assert!(yices.contains("2.6.5.post24"));
    assert!(sandbox.expect(2, "solvers install yices@1.2").contains("it has 2."));
    sandbox.stand_in(
        "wrapper",
        &format!("exec '{}' \"$@\"", yices[yices.find('/').unwrap()..].lines().next().unwrap()),
    );
    for (number, flags) in [
        "--solver mine=./wrapper",
        "--solver 'cvc5@1.4.2 --safe-mode=safe'",
        "--solver z3@5.5.0 --vary z3:all",
        "--solver bitwuzla@0.10.0 --vary bitwuzla:all",
    ]
    .into_iter()
    .enumerate()
    {
        sandbox
            .run(&format!("fuzz {flags} --seed 1 --count 100 --timeout 0.5 --reduce-time 0 --out r{number}"));
        let tally = campaign(&sandbox, &format!("r{number}"));
        let [given, accepted] = ["given", "accepted"].map(|key| tally["solvers"][1][key].as_u64().unwrap());
        assert!(given >= 85 && accepted * 100 >= given * 95, "{flags}: {tally}");
    }
}
