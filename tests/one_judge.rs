//! `run`, `fuzz`, `check` and the ledger ask one judge, and so agree on every kind of fault and of evidence.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::common::*;

const RIGHT: &str = r#"caext solve "$1""#;
const SOLVER: &str = "--solver 's=./s {}'";
/// Only a certificate shows that a model of this is valid.
const ODD: &str = "(declare-const m (_ BitVec 32)) (assert (forall ((x (_ BitVec 32))) (distinct (bvadd x x) m))) (check-sat)";

/// A fault, and the evidence that it must rest on.
struct Case {
    kind: &'static str,
    evidence: &'static str,
    /// The faulty solver, and one without the fault.
    faulty: String,
    mended: String,
    /// Further solvers and flags.
    others: &'static str,
    /// What a campaign starts from, if random formulas will not do.
    seed: Option<String>,
}

fn case(kind: &'static str, evidence: &'static str, faulty: &str) -> Case {
    Case { kind, evidence, faulty: faulty.into(), mended: RIGHT.into(), others: "", seed: None }
}

fn edited(edit: &str) -> String {
    format!("{RIGHT} | sed -E '{edit}'")
}

fn cases() -> Vec<Case> {
    let wide = "(declare-const x (_ BitVec 64)) (assert (bvugt x (bvor x #x0000000000000001))) (check-sat)";
    let says_sat = edited("s/^unsat/sat/");
    let on_constants =
        |answer| format!(r#"if grep -q 'as const' "$1"; then echo {answer}; else {RIGHT}; fi"#);
    let constant = "(declare-const a (Array Bool Bool)) (assert (= a ((as const (Array Bool Bool)) true)))
        (assert (not (select a true))) (check-sat)";
    vec![
        case("wrong-unsat", "model", &edited("s/^sat/unsat/")),
        Case { seed: Some(UNSAT.into()), ..case("wrong-sat", "enumeration", &says_sat) },
        Case { seed: Some(wide.into()), ..case("wrong-sat", "reference", &says_sat) },
        Case { seed: Some(wide.into()), others: "--certify", ..case("wrong-sat", "certificate", &says_sat) },
        Case { seed: Some(ODD.into()), ..case("wrong-unsat", "certified-model", "echo unsat") },
        Case {
            seed: Some(constant.into()),
            others: "--solver 'caext=./mute {}' --solver 'other=caext solve {}'",
            ..case("wrong-sat", "encoding", &on_constants("sat"))
        },
        case("invalid-model", "", &edited("s/ true\\)$/ false)/")),
        case("crash", "", &format!(r#"grep -q bvadd "$1" && kill -s SEGV $$; {RIGHT}"#)),
        case("wrong-value", "", &edited("/define-fun/! s/ true\\)/ false)/g")),
        case("wrong-core", "", &edited("s/^\\(core_.*/()/")),
    ]
}

impl Case {
    fn finding(&self, sandbox: &Sandbox, folder: &str) -> Option<Value> {
        sandbox
            .findings(folder)
            .into_iter()
            .find(|finding| finding["solver"] == "s" && finding["kind"] == self.kind)
    }

    /// The name of a benchmark whose row has this fault, on this evidence.
    fn benchmark(&self, sandbox: &Sandbox, folder: &str) -> String {
        let rows = sandbox.rows(folder);
        let row = rows.iter().find(|row| {
            row["findings"].contains(&format!("s-{}-", self.kind))
                && (self.evidence.is_empty() || row["evidence"] == self.evidence)
        });
        row.unwrap_or_else(|| panic!("{folder} has no {} by {}: {rows:?}", self.kind, self.evidence))["benchmark"].clone()
    }

    /// `run` and `check` on a script that shows the fault, and then the ledger on its witness.
    fn follow(&self, sandbox: &Sandbox, file: &str) {
        let Self { kind, others, .. } = self;
        let flags = format!("{SOLVER} {others} --reduce-time 0 --no-assert-back --timeout 3");
        sandbox.run(&format!("run {file} {flags} --ledger ledger --out run"));
        self.benchmark(sandbox, "run");
        let check = format!("check {file} {SOLVER} --timeout 3 --fault {kind}");
        sandbox.expect(1, &check);

        sandbox.write("fine.smt2", "(check-sat)");
        let states = |folder: &str| {
            sandbox.run(&format!(
                "run fine.smt2 {SOLVER} --reduce-time 0 --timeout 3 --ledger ledger --out {folder}"
            ));
            let history: Value =
                serde_json::from_str(&sandbox.read(&format!("{folder}/history.json"))).unwrap();
            let is_own = |bug: &&Value| bug["kind"] == *kind && bug["solvers"][0] == "s";
            let own = history["bugs"].as_array().unwrap().iter().filter(is_own);
            BTreeSet::from_iter(own.map(|bug| bug["state"].as_str().unwrap().to_owned()))
        };
        assert!(states("again").contains("known"), "{kind} by {}", self.evidence);
        sandbox.stand_in("s", &self.mended);
        sandbox.expect(0, &check);
        assert_eq!(states("mended"), ["fixed".into()].into(), "{kind} by {}", self.evidence);
    }
}

#[test]
fn every_kind_of_fault_and_evidence_is_judged_alike_everywhere() {
    for case in cases() {
        let sandbox = Sandbox::new();
        sandbox.stand_in("s", &case.faulty).stand_in("mute", "echo unknown");

        let formulas = match &case.seed {
            Some(seed) => {
                sandbox.write("seed.smt2", seed);
                "seed.smt2 --count 16"
            }
            None => "--count 36",
        };
        let others = case.others;
        sandbox.run(&format!(
            "fuzz {formulas} {SOLVER} {others} --seed 1 --reduce-time 0 --timeout 3 --out fuzz"
        ));
        let benchmark = case.benchmark(&sandbox, "fuzz");
        let file = match case.evidence {
            "" => format!(
                "fuzz/findings/{}/original.smt2",
                case.finding(&sandbox, "fuzz").unwrap()["id"].as_str().unwrap()
            ),
            _ => format!("fuzz/inputs/{}.smt2", benchmark.split(' ').next().unwrap()),
        };
        case.follow(&sandbox, &file);
    }
}

/// A campaign states no answer that it cannot prove, so these two kinds of evidence come from files.
#[test]
fn a_stated_answer_is_judged_alike_everywhere() {
    let sandbox = Sandbox::new();
    sandbox.stand_in("s", "echo unsat").stand_in("mute", "echo unknown");
    sandbox.run("gen crafted --index bv4 --spare 0 --reading chained --out set");
    let built = sandbox.shell("find set -path '*native*' -name '*.smt2'", "").stdout;
    let others = "--solver 'caext=./mute {}'";
    Case { others, ..case("wrong-unsat", "construction", "") }.follow(&sandbox, built.trim());

    let sandbox = Sandbox::new();
    sandbox.stand_in("s", "echo unsat");
    sandbox.write(
        "f.smt2",
        "(set-info :status sat) (declare-const p Bool) (assert (vendor.holds p)) (check-sat)",
    );
    Case { mended: "echo sat".into(), ..case("wrong-unsat", "status", "") }.follow(&sandbox, "f.smt2");
}

#[test]
fn solvers_that_agree_on_another_reading_are_not_blamed() {
    let sandbox = Sandbox::new();
    // They take this way of writing a conjunction for something else, and caext never prints it.
    sandbox
        .write("f.smt2", "(declare-const p Bool) (assert (let ((odd p)) (and odd (not odd)))) (check-sat)");
    sandbox.stand_in("s", &format!(r#"if grep -q odd "$1"; then echo sat; else {RIGHT}; fi"#));
    sandbox.run(&format!("run f.smt2 {SOLVER} --solver 'other=./s {{}}' --out both"));
    assert_eq!(sandbox.blames("both"), [":nobody disagreement"]);
    assert_eq!(sandbox.columns("both", "s", &["verdict"]), ["disputed"]);

    // Two builds of one solver share their reader, and so are no second opinion.
    sandbox.run(&format!("run f.smt2 {SOLVER} --solver 's-dev=./s {{}}' --reduce-time 0 --out alone"));
    assert_eq!(sandbox.blames("alone"), ["s wrong-sat", "s-dev wrong-sat"]);
    let id = sandbox.findings("alone")[0]["id"].as_str().unwrap().to_owned();
    assert!(
        sandbox.read(&format!("alone/findings/{id}/report.md")).contains("how the script is spelled matters")
    );
}
