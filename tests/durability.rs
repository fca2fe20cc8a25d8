//! Runs that are killed, resumed, split and merged, and files that earlier releases stored.

use crate::common::*;
use crate::misbehaviour::LIAR;

pub const RUN: &str = "run set --solver 'liar=./liar {}' --timeout 60 --reduce-time 0";

/// A sandbox with a set and a solver for [`RUN`], and the whole run in `whole`.
pub fn prepared() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.stand_in("liar", LIAR).run("gen random --count 40 --profile small --out set");
    sandbox
        .write("set/damaged.smt2.gz", b"\x1f\x8b damaged")
        .write("set/unbalanced.smt2", "(check-sat")
        .run(&format!("{RUN} --out whole"));
    assert_eq!(sandbox.blames("whole"), ["liar wrong-sat"]);
    sandbox
}

#[test]
fn a_run_that_is_killed_again_and_again_ends_with_the_same_rows() {
    let sandbox = prepared();
    for attempt in 0..25u64 {
        let mut child = sandbox.spawn(&format!("{RUN} --out killed --resume"));
        std::thread::sleep(std::time::Duration::from_millis(attempt * 37 % 150));
        child.kill().unwrap();
        child.wait().unwrap();
    }
    sandbox.run(&format!("{RUN} --out killed --resume"));
    assert_eq!(sandbox.stable_rows("killed"), sandbox.stable_rows("whole"));
    assert_eq!(sandbox.findings("killed"), sandbox.findings("whole"));
}

#[test]
fn a_run_that_fills_the_disk_can_be_resumed() {
    let sandbox = prepared();
    let outcome = sandbox.shell(&format!("trap '' XFSZ; ulimit -f 24; caext {RUN} --out full"), "");
    assert_eq!(outcome.code, 2, "{}", outcome.stderr);
    sandbox.run(&format!("{RUN} --out full --resume"));
    assert_eq!(sandbox.stable_rows("full"), sandbox.stable_rows("whole"));
}

#[test]
fn merged_shards_have_the_rows_of_the_whole_run() {
    let sandbox = prepared();
    (1..=3).for_each(|shard| drop(sandbox.run(&format!("{RUN} --shard {shard}/3 --out s{shard}"))));
    assert!(sandbox.run("report s1 s3 --out part").contains("Missing shards: 2/3"));
    sandbox.run("run set --shard 1/2 --fail-on any --out clean");
    assert!(sandbox.expect(2, "report clean --fail-on any").contains("Missing shards: 2/2"));
    assert!(!sandbox.run("report part s2 --out merged").contains("Missing"));
    assert_eq!(sandbox.stable_rows("merged"), sandbox.stable_rows("whole"));
    assert_eq!(sandbox.findings("merged"), sandbox.findings("whole"));
    assert!(sandbox.expect(2, "report s1 s1 --out twice").contains("given twice"));
    assert!(sandbox.expect(2, "report s1 whole --out mixed").contains("not shards of one run"));
}

#[test]
fn shards_of_a_campaign_test_the_same_formulas() {
    let sandbox = Sandbox::new();
    let fuzz = "fuzz --solver 'liar=./liar {}' --seed 3 --count 80 --timeout 20 --reduce-time 0";
    for rest in ["--out whole", "--shard 1/2 --out s1", "--shard 2/2 --out s2"] {
        sandbox.stand_in("liar", LIAR).run(&format!("{fuzz} {rest}"));
    }
    assert!(sandbox.run("report s1 s2 --out merged").contains("80 formulas"));
    assert!(!sandbox.rows("whole").is_empty());
    assert_eq!(sandbox.stable_rows("merged"), sandbox.stable_rows("whole"));

    sandbox.run(&format!("{} --out resumed", fuzz.replace("--count 80", "--count 30")));
    sandbox.run(&format!("{fuzz} --out resumed --resume"));
    let totals = |folder: &str| {
        let info: serde_json::Value =
            serde_json::from_str(&sandbox.read(&format!("{folder}/run.json"))).unwrap();
        let end = info["campaign"]["timeline"].as_array().unwrap().last().unwrap();
        assert!(end["formulas"] == 80 && end["bugs"] == sandbox.findings(folder).len(), "{folder}: {end}");
        info["campaign"]["features"].clone()
    };
    assert!(totals("whole")["constants"]["faulty"].as_u64() > Some(0));
    assert_eq!([totals("merged"), totals("resumed")], [totals("whole"), totals("whole")]);
}

#[test]
fn a_run_folder_is_never_overwritten_or_mixed() {
    let sandbox = Sandbox::new();
    sandbox.write("set/a.smt2", SAT).write("notes/mine.txt", "mine").run("run set --out r");
    let before = sandbox.read("r/results.csv");
    for (arguments, cause) in [
        ("set --out r", "--resume"),
        ("set --out notes", "not empty"),
        ("set --out r --resume --timeout 3", "limits differ"),
        ("set --out r --resume --solver caext-plain", "solvers or their options differ"),
        ("set --out r --resume --shard 1/2", "shard differs"),
    ] {
        assert!(sandbox.expect(2, &format!("run {arguments}")).contains(cause), "{arguments}");
    }
    assert!(
        sandbox.write("set/a.smt2", UNSAT).expect(2, "run set --out r --resume").contains("inputs differ")
    );
    assert_eq!(sandbox.read("r/results.csv"), before);

    let arguments = "run set --solver slow=./slow --timeout 1000 --out busy --resume";
    let mut first = sandbox.stand_in("slow", "touch started; sleep 1000").spawn(arguments);
    eventually("the first run starts", || sandbox.path("started").exists());
    assert!(sandbox.expect(2, arguments).contains("another run"));
    signal(&first, "INT");
    first.wait().unwrap();
}

#[test]
fn ctrl_c_ends_a_campaign_with_its_findings_and_its_report() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.stand_in("liar", LIAR).spawn("fuzz --solver 'liar=./liar {}' --seed 3 --out r");
    eventually("a finding", || {
        std::fs::metadata(sandbox.path("r/journal.jsonl")).is_ok_and(|data| data.len() > 0)
    });
    signal(&child, "INT");
    assert!(child.wait().unwrap().success());
    assert!(sandbox.read("r/report.html").contains("says sat on an unsatisfiable formula"));
}

/// `tests/stored/1` was written by the first release, and must never be regenerated.
#[test]
fn files_of_format_one_still_open() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.shell("cp -r $PROJECT/tests/stored/1/. .", "").code, 0);
    let rows = sandbox.rows("run");
    assert!(
        sandbox.run("report run").contains("z3-wrong-sat")
            && sandbox.run("report campaign").contains("z3-wrong-")
    );
    assert_eq!(sandbox.rows("run"), rows);
    sandbox.run("run --config config.toml --baseline run --out again");
    sandbox.run("check-certificate formula.smt2 certificate.smt2");
    sandbox.run("gen again manifest.json --out set");

    sandbox.write("run/run.json", sandbox.read("run/run.json").replace("\"format\": 1", "\"format\": 99"));
    assert!(sandbox.expect(2, "report run").contains("format 99"));
}

/// The manifests of edition 1 were written by the first release.
#[test]
fn the_manifests_of_each_edition_give_the_same_sets() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.shell("cp $PROJECT/tests/stored/editions/* .", "").code, 0);
    for name in ["1-cover", "1-random", "1-kind", "2-crafted", "2-cover", "2-random", "2-kind"] {
        sandbox.run(&format!("gen again {name}.json --out {name}"));
    }
    assert!(sandbox.read("1-kind/memory-k2.smt2").contains("(set-logic QF_ABV)"));
    assert!(sandbox.read("2-kind/memory-k2.smt2").contains("(set-logic ALL)"));
}
