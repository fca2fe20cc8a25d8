//! Feedback from an instrumented solver, and the corpus.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::common::*;

/// A campaign that gives its solver all the time that it needs.
const FUZZ: &str = "fuzz --timeout 20 --reduce-time 0 -j 1";
const INSTRUMENTED: &str = "--solver 'mine=/usr/bin/env UNUSED=0 ./edges {}'";

/// A sandbox with the program `edges`, which answers as the reference does.
fn instrumented() -> Sandbox {
    let sandbox = Sandbox::new();
    let built = sandbox.shell("cc -o edges $PROJECT/tests/edges.c", "");
    assert_eq!(built.code, 0, "{}", built.stderr);
    sandbox
}

fn totals(sandbox: &Sandbox, folder: &str) -> Value {
    serde_json::from_str::<Value>(&sandbox.read(&format!("{folder}/run.json"))).unwrap()["campaign"].take()
}

fn scripts(sandbox: &Sandbox) -> BTreeSet<String> {
    let entries = std::fs::read_dir(sandbox.path("c")).into_iter().flatten();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.filter(|name| name.ends_with(".smt2")).collect()
}

/// `tests/stored/corpus-1` holds format 1 of a corpus, and must never be regenerated.
fn with_sample() -> Sandbox {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.shell("cp -r $PROJECT/tests/stored/corpus-1 c", "").code, 0);
    sandbox
}

#[test]
fn a_corpus_gives_its_edges_back_and_keeps_no_script_that_others_subsume() {
    let sandbox = instrumented();
    sandbox.run(&format!("{FUZZ} {INSTRUMENTED} --seed 1 --count 12 --corpus c --out first"));
    let edges = totals(&sandbox, "first")["edges"].as_u64().unwrap();
    assert!(edges > 20);
    for file in ["report.html", "summary.md"] {
        assert!(sandbox.read(&format!("first/{file}")).contains(&format!("{edges} edges")));
    }
    assert!(sandbox.read("first/plots/edges.svg").contains("Edges reached"));

    // Two scripts reach the same edges, which are new. One of them must go, but not one that a person put there.
    let stored = scripts(&sandbox);
    let script = "(declare-const twin Bool) (assert twin) (check-sat)";
    let twin =
        |owner| format!("; caext {{\"owner\":\"{owner}\",\"needs\":\"\",\"milliseconds\":1}}\n{script}");
    sandbox.write("c/twin-1.smt2", twin("mine")).write("c/twin-2.smt2", twin("mine"));
    sandbox.write("c/other.smt2", twin("other")).write("c/plain.smt2", script);
    let count = 2 * (stored.len() + 4);
    sandbox.run(&format!("{FUZZ} {INSTRUMENTED} --seed 2 --count {count} --corpus c --out second"));
    let second = totals(&sandbox, "second");
    assert!(second["edges"].as_u64() > Some(edges) && second["features"]["corpus"]["tried"] == count / 2);
    let left = scripts(&sandbox);
    assert!(left.contains("other.smt2") && left.contains("plain.smt2"));
    assert!(!left.contains("twin-1.smt2") || !left.contains("twin-2.smt2"));
}

#[test]
fn two_campaigns_that_are_killed_leave_a_whole_corpus_and_no_shared_memory() {
    let sandbox = instrumented();
    let start = |name| sandbox.spawn(&format!("{FUZZ} {INSTRUMENTED} --seed {name} --corpus c --out {name}"));
    let mut campaigns = [1, 2].map(start);
    let own_segments = |id: u32| {
        let table = std::fs::read_to_string("/proc/sysvipc/shm").unwrap();
        table.lines().filter(|line| line.split_whitespace().nth(4) == Some(&id.to_string())).count()
    };
    let has_mutated = |name| {
        sandbox.path(&format!("{name}/run.json")).exists()
            && totals(&sandbox, name)["features"]["mutants"].is_object()
    };
    eventually("a mutant is tested", || has_mutated("1") && has_mutated("2"));
    for campaign in &mut campaigns {
        assert_eq!(own_segments(campaign.id()), 1);
        campaign.kill().unwrap();
        campaign.wait().unwrap();
        eventually("the segment is freed", || own_segments(campaign.id()) == 0);
    }
    let count = 2 * scripts(&sandbox).len();
    let said = sandbox.run(&format!("{FUZZ} --solver caext --count {count} --corpus c --no-record --out r"));
    assert!(!said.contains("damaged"), "{said}");
    assert_eq!(totals(&sandbox, "r")["features"]["corpus"]["tried"], count / 2);
}

#[test]
fn a_stored_corpus_is_replayed_in_its_order_and_a_pull_request_leaves_it_alone() {
    let sandbox = with_sample();
    let liar = format!("grep -q tiebreak \"$1\" && echo unsat || exec {PROGRAM} solve \"$1\"");
    sandbox.stand_in("liar", &liar).write("c/cut.smt2", "(assert (and").write("c/binary.smt2", [0, 159, 146]);
    let fuzz = format!("{FUZZ} --solver 'liar=./liar {{}}' --seed 1 --corpus c");
    let before = sandbox.shell("ls -a c; cat c/*", "").stdout;
    let said = sandbox.run(&format!("{fuzz} --count 14 --no-record --out all"));
    assert!(said.contains("c/cut.smt2:1:") && said.contains("c/binary.smt2:"), "{said}");
    assert_eq!(totals(&sandbox, "all")["features"]["corpus"]["tried"], 4);
    assert_eq!(sandbox.shell("ls -a c; cat c/*", "").stdout, before);

    // The script that shows the lie is the last by its name, and is worth the most.
    sandbox.run(&format!("{fuzz} --count 1 --out first"));
    assert_eq!(sandbox.blames("first"), ["liar wrong-unsat"]);
    sandbox.run(&format!("{fuzz} --count 1 --without wide --out narrow"));
    assert!(sandbox.blames("narrow").is_empty());
}

#[test]
fn a_formula_that_shows_a_new_finding_is_kept_for_any_build() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("liar", &format!("grep -q bvsmod \"$1\" && echo unsat || exec {PROGRAM} solve \"$1\""));
    let fuzz = format!("{FUZZ} --solver 'liar=./liar {{}}' --corpus c");
    sandbox.run(&format!("{fuzz} --focus bvsmod --seed 1 --count 6 --out first"));
    assert!(scripts(&sandbox).iter().any(|name| name.starts_with("finding-liar-wrong-unsat")));
    sandbox.run(&format!("{fuzz} --seed 2 --count 1 --out second"));
    assert!(sandbox.rows("second")[0]["benchmark"].starts_with("0 from finding-"));
}

#[test]
fn a_false_status_in_a_corpus_blames_no_one() {
    let sandbox = with_sample();
    // Nothing but the file says that this is unsatisfiable: the solver gives no model, and the reference no answer.
    sandbox.stand_in("mine", "grep -q str.len \"$1\" && echo sat || exec caext solve \"$1\"");
    let hard = "(set-info :status unsat) (declare-const s String) (assert (= (str.len (str.replace_all s s s)) 900)) (check-sat)";
    sandbox.write("c/hard.smt2", hard);
    let flip = "sed -i 's/:status sat/:status other/; s/:status unsat/:status sat/; s/:status other/:status unsat/' c/[0-9a-f]*.smt2";
    assert_eq!(sandbox.shell(flip, "").code, 0);
    sandbox.run(&format!("{FUZZ} --solver 'mine=./mine {{}}' --seed 1 --count 10 --corpus c --out r"));
    assert_eq!(totals(&sandbox, "r")["features"]["corpus"]["tried"], 5);
    assert!(sandbox.findings("r").is_empty());
}

#[test]
fn what_cannot_be_read_as_a_corpus_is_not_written_over() {
    let sandbox = with_sample();
    let fuzz = format!("{FUZZ} --solver caext --seed 1 --count 2");
    sandbox.write("c/corpus.json", "{\"format\": 2}").write("caext.toml", "[fuzz]\ncorpus = \"c\"\n");
    assert!(sandbox.expect(2, &format!("{fuzz} --config caext.toml --out r")).contains("has format 2"));
    assert!(sandbox.expect(2, &format!("{fuzz} --corpus . --out r")).contains("is no corpus"));

    sandbox.write("c/corpus.json", "{\"format\": 1, \"wor");
    assert!(sandbox.run(&format!("{fuzz} --corpus c --out r")).contains("c/corpus.json is damaged"));
    assert_eq!(sandbox.read("c/corpus.json"), "{\"format\": 1, \"wor");
    assert_eq!(totals(&sandbox, "r")["features"]["corpus"]["tried"], 1);
}
