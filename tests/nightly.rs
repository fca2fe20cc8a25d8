//! Configuration files, baselines and reports.

use crate::common::*;

const CONFIG: &str = r#"
format = 1
fail-on = "new"

[limits]
timeout = 30
memory = "1G"

[[solver]]
name = "mine"
command = "./solver {}"
env = { LIES_ABOUT = "WORD" }

[[set]]
name = "small"
path = "set"
"#;

/// A configuration in a folder of its own, for a solver that says `sat` on seeing a word.
fn nightly() -> Sandbox {
    let sandbox = Sandbox::new();
    let formula = |operator: &str| {
        format!("(declare-const x (_ BitVec 4)) (assert (distinct ({operator} x x) x)) (check-sat)")
    };
    sandbox
        .write("night/set/and.smt2", formula("bvand"))
        .write("night/set/or.smt2", formula("bvor"))
        .write("night/set/sat.smt2", SAT);
    sandbox.stand_in(
        "night/solver",
        r#"if grep -qE "$LIES_ABOUT" "$1"; then echo sat; else caext solve "$1"; fi"#,
    );
    sandbox
}

#[test]
fn a_baseline_tells_new_from_known_and_fixed() {
    let sandbox = nightly();
    let night = |words: &str, code: i32, rest: &str| {
        sandbox
            .write("night/c.toml", CONFIG.replace("WORD", words))
            .expect(code, &format!("run --config night/c.toml {rest}"))
    };
    night("bvand", 1, "--out monday");
    assert!(
        night("bvand", 0, "--baseline monday --out tuesday").contains("0 new findings, 1 known, 0 fixed")
    );
    assert!(night("bvand", 1, "--baseline monday --out strict --fail-on any").contains("1 known"));
    assert!(
        night("bvor", 1, "--baseline tuesday --out wednesday")
            .contains("1 regression, 0 new findings, 0 known, 1 fixed")
    );
    assert!(
        sandbox.read("wednesday/junit.xml").contains("failures=\"1\"")
            && !sandbox.read("tuesday/junit.xml").contains("<failure")
    );
    assert!(sandbox.read("wednesday/summary.md").contains("| fixed |"));

    let id = sandbox.findings("monday")[0]["id"].to_string();
    sandbox
        .write("night/c.toml", format!("known = [{id}]\n{}", CONFIG.replace("WORD", "bvand")))
        .run("run --config night/c.toml --timeout 7 --out listed");
    assert!(sandbox.read("listed/run.json").contains("\"timeout_s\": 7.0"));
}

#[test]
fn a_slowdown_is_reported() {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", UNSAT).stand_in("s", "echo unsat").run("run f.smt2 --solver s=./s --out before");
    sandbox.write(
        "before/journal.jsonl",
        sandbox.read("before/journal.jsonl").replace("\"wall_s\":", "\"wall_s\":0.01,\"was\":"),
    );
    assert!(
        sandbox
            .stand_in("s", "sleep 1; echo unsat")
            .run("run f.smt2 --solver s=./s --out after --baseline before")
            .contains("Slowdowns")
    );
}

#[test]
fn a_solver_that_no_longer_runs_does_not_pass_the_gate() {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", UNSAT).stand_in("s", "echo unsat").run("run f.smt2 --solver s=./s --out before");
    sandbox.stand_in("s", "echo 'ERROR: unknown parameter' >&2; exit 1");
    let printed = sandbox.expect(2, "run f.smt2 --solver s=./s --out after --baseline before --fail-on new");
    for part in ["lost the answer", "s gave an error on 1 of 1", "unknown parameter", "s answered nothing"] {
        assert!(printed.contains(part) && sandbox.read("after/summary.md").contains(part), "{printed}");
    }
    sandbox.run("run f.smt2 --solver s=./s --out ungated --baseline before");
    sandbox.expect(2, "fuzz --solver s=./s --count 10 --fail-on any --out campaign");
}

#[test]
fn mistakes_in_a_configuration_are_named() {
    let sandbox = nightly();
    for (right, wrong, complaint) in [
        ("timeout", "timout", "c.toml:6:1: unknown key `timout`; did you mean `timeout`?"),
        ("fail-on", "fail_on", "did you mean `fail-on`?"),
        ("\"1G\"", "\"lots\"", "c.toml:7:10: expected a size"),
        ("[[solver]]", "[solver]", "double brackets"),
        ("= 30", "= -1", "number of seconds"),
        ("format = 1", "format = 2\nfuture = true", "has format 2"),
        ("= 30", "= true", "(at the key `limits.timeout`)"),
        ("\"mine\"", "\"mine\"\nlabel = \"my z3!\"", "c.toml:11:9: the label `my z3!` cannot name a solver"),
        ("\"mine\"", "\"mine\"\nversion = \"1\"", "c.toml:12:11: the solver `mine` has both"),
        ("./solver", "./absent", "(at the key `solver.command`)"),
        ("fail-on = \"new\"", "baseline = \"nowhere\"", "c.toml:3:12: night/nowhere is not a run folder"),
        ("fail-on = \"new\"", "ledger = \"set\"", "(at the key `ledger`)"),
        ("fail-on = \"new\"", "format = 1", "c.toml:3:1: the key `format` is given twice"),
        ("timeout = 30", "ledger = \"l\"", "c.toml:6:1: the key `ledger` belongs to no table"),
        ("timeout = 30", "jobs = 0", "c.toml:6:8: expected a whole number from 1"),
        ("path = \"set\"", "path = \"nowhere\"", "c.toml:16:8: night/nowhere"),
        ("[[set]]\nname = \"small\"\npath = \"set\"", "", "no `[[set]]`"),
    ] {
        let printed = sandbox
            .write("night/c.toml", CONFIG.replace(right, wrong))
            .expect(2, "run --config night/c.toml --out r");
        assert!(printed.contains(complaint), "{printed}");
    }
}

/// A run whose file names and solver output hold markup, LaTeX, shell and spreadsheet syntax.
pub fn hostile() -> Sandbox {
    let sandbox = Sandbox::new();
    let set = "=x<img src=x onerror=alert(1)>&_%|\\input{a}";
    sandbox
        .write(&format!("in/{set}/=cmd $(touch pwned) `touch pwned`<b>\".smt2"), UNSAT)
        .write(&format!("in/{set}/plain.smt2"), SAT);
    sandbox.stand_in("evil", "printf '=1+1 </script><script>document.title=\"pwned\"</script> ]]> \\033[31m ``` ASSERTION VIOLATION' >&2; exit 1");
    sandbox.run("run in/* --solver 'evil=./evil {}' --out r");
    sandbox
}

#[test]
fn users_text_stays_text() {
    let sandbox = hostile();
    assert!(!sandbox.path("pwned").exists());
    for file in ["report.html", "junit.xml", "summary.md", "table.md", "table.tex", "plots/cactus-1.svg"] {
        let text = sandbox.read(&format!("r/{file}"));
        assert!(
            !["<img", "<b>", "<script>document", "\u{1b}"].iter().any(|markup| text.contains(markup)),
            "{file}"
        );
    }
    assert!(sandbox.read("r/table.tex").contains("\\&\\_\\%\\textbar{}\\textbackslash{}input\\{a\\}"));
    assert!(sandbox.read("r/table.csv").contains("\n'=x"));
    assert!(sandbox.rows("r").iter().flat_map(|row| row.values()).all(|cell| !cell.starts_with('=')));
    assert!(
        sandbox
            .read(&format!("r/findings/{}/report.md", sandbox.findings("r")[0]["id"].as_str().unwrap()))
            .contains("````text\n")
    );
}

#[test]
fn reports_are_rebuilt_from_the_run_folder_alone() {
    let sandbox = hostile();
    let files = ["report.html", "results.csv", "summary.md", "junit.xml", "table.tex"]
        .map(|name| format!("r/{name}"));
    let before = files.clone().map(|file| sandbox.read(&file));
    assert_eq!(sandbox.shell(&format!("rm -r in evil r/plots {}", files.join(" ")), "").code, 0);
    sandbox.run("report r");
    assert_eq!(files.map(|file| sandbox.read(&file)), before);
}
