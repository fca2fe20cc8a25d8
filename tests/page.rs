//! The report's page and its tables. `page_in_browser.py` holds the steps that need Chromium.

use crate::common::*;
use crate::nightly;

/// Lies about `bvand`, fails on `bvmul`, and is sure about strings. It passes all else to the reference.
const SOLVER: &str = r#"if grep -q bvand "$1"; then echo sat
elif grep -q bvmul "$1"; then echo '(error "no products today")'
elif grep -q String "$1"; then echo unsat
else caext solve "$1"; fi"#;
const RUN: &str = "run set --solver 'mine=./solver {}' --timeout 60 --no-assert-back --ledger ledger";

fn idempotent(operator: &str) -> String {
    format!("(declare-const x (_ BitVec 1)) (assert (distinct ({operator} x x) x)) (check-sat)")
}

/// Two runs into one ledger, of which the first was long ago and the second has a regression.
fn two_nights() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("set/and.smt2", idempotent("bvand"))
        .write("set/many.smt2", format!("{SAT}{}", "(check-sat)\n".repeat(29)))
        .write("set/or.smt2", idempotent("bvor"))
        .write("set/product.smt2", idempotent("bvmul"))
        .write("set/strings.smt2", "(declare-const s String) (assert (< (str.len s) 0)) (check-sat)");
    sandbox.stand_in("solver", &SOLVER.replace("bvand", "bvor")).run(&format!("{RUN} --out monday"));
    let backdate = r#"sed -i 's/"date": "[^"]*"/"date": "2020-02-28"/' ledger/bugs/*/bug.json"#;
    assert_eq!(sandbox.shell(backdate, "").code, 0);
    sandbox.stand_in("solver", SOLVER).run(&format!("{RUN} --baseline monday --out tuesday"));
    sandbox
}

fn browse(sandbox: &Sandbox, steps: &str, folder: &str) {
    let outcome =
        sandbox.shell(&format!("TMPDIR=/tmp python3 $PROJECT/tests/page_in_browser.py {steps} {folder}"), "");
    assert_eq!(outcome.code, 0, "{}{}", outcome.stdout, outcome.stderr);
}

#[test]
fn the_page_says_what_got_worse_and_shows_the_ledger_over_the_nights() {
    let sandbox = two_nights();
    let page = sandbox.read("tuesday/report.html");
    for part in [
        "Something got worse: 1 regression",
        "<strong>1</strong> fixed bug",
        "<strong>96%</strong> of answers judged",
        "It said unsat, and the reference said unknown",
        "mine first showed it on 2020-02-28",
        "<td>fixed</td><td>2020-02-28</td>",
    ] {
        assert!(page.contains(part), "{part}");
    }
    let plot = sandbox.read("tuesday/plots/ledger.svg");
    assert!(plot.contains("found (2)") && plot.contains("fixed, and not back (1)"), "{plot}");
}

#[test]
fn good_news_needs_a_whole_run() {
    let sandbox = Sandbox::new();
    sandbox.write("set/1.smt2", SAT).write("set/2.smt2", UNSAT).run("run set --ledger ledger --out whole");
    assert!(sandbox.read("whole/report.html").contains("Nothing to compare with"));
    sandbox.run("run set --ledger ledger --shard 1/2 --out half");
    assert!(sandbox.read("half/report.html").contains("No regression in shard 1 of 2"));
    assert!(sandbox.expect(2, "report half --fail-on new").contains("Missing shards: 2/2"));
}

#[test]
fn a_regression_is_not_ruled_out_if_the_earlier_solver_gives_no_answer() {
    let sandbox = Sandbox::new();
    sandbox.write("set/and.smt2", idempotent("bvand"));
    sandbox.stand_in("solver", "echo unknown").run(&format!("{RUN} --out monday"));
    sandbox.stand_in("solver", SOLVER).run(&format!("{RUN} --out tuesday"));
    assert!(sandbox.read("tuesday/report.html").contains("1 new bug, and a regression is not ruled out"));
}

#[test]
fn a_file_without_a_query_is_not_charged_to_the_solvers() {
    let sandbox = Sandbox::new();
    sandbox.write("set/asks.smt2", UNSAT).write("set/silent.smt2", "(declare-const p Bool)");
    let printed = sandbox.run("run set --solver caext-expand --fail-on any --out r");
    assert!(printed.contains("No solver was asked about 1 file") && !printed.contains("gave an error"));
    assert!(sandbox.read("r/table.csv").contains("\nset (1),caext-expand,1,0,1,0,"));
    sandbox.expect(2, "run set/silent.smt2 --fail-on any --out nothing");
}

#[test]
fn timeouts_have_a_column_after_those_of_the_first_release() {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", UNSAT).stand_in("s", "exec sleep 60");
    sandbox.run("run f.smt2 --solver s=./s --timeout 0.2 --out r");
    let table = sandbox.read("r/table.csv");
    let header =
        "Set,Solver,Solved,Sat,Unsat,Unsolved,Unsupported,Wrong sat,Wrong unsat,Time (s),Timeouts,Memouts\n";
    assert!(table.starts_with(header) && table.ends_with("files (1),s,0,0,0,1,0,0,0,0.2,1,0\n"), "{table}");
}

#[test]
fn the_page_is_written_while_the_run_goes_on() {
    let sandbox = Sandbox::new();
    sandbox.write("set/1.smt2", UNSAT).write("set/2.smt2", SAT);
    let waits = r#"while grep -q BitVec "$1" && [ ! -e go ]; do sleep 0.05; done; echo sat"#;
    let arguments = "run set --solver 's=./s {}' --timeout 100 --reduce-time 0 --jobs 1 --out r";
    let mut child = sandbox.stand_in("s", waits).spawn(arguments);
    let page = || std::fs::read_to_string(sandbox.path("r/report.html")).unwrap_or_default();
    eventually("a page with the first finding", || page().contains("1 finding so far"));
    sandbox.write("go", "");
    assert!(child.wait().unwrap().success());
    assert!(page().contains("says sat on an unsatisfiable formula") && !page().contains("so far"));
}

#[test]
fn a_campaign_has_its_curves_and_features() {
    let sandbox = Sandbox::new();
    sandbox.run("fuzz --solver caext-plain --count 10 --seed 1 --timeout 0.5 --out r");
    let page = sandbox.read("r/report.html");
    for part in ["Formulas tested", "Distinct findings", "<h3>Features</h3>", ">constants</td>"] {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
#[ignore = "needs Chromium and Playwright"]
fn the_page_works_by_keyboard_and_by_mouse() {
    browse(&two_nights(), "nights", "tuesday");
}

#[test]
#[ignore = "needs Chromium and Playwright"]
fn users_text_stays_text_in_a_browser() {
    browse(&nightly::hostile(), "hostile", "r");
}
