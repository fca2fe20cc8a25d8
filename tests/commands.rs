//! The smaller subcommands, and what all of them share.

use crate::common::*;

const CASE: &str = "$PROJECT/tests/cases/two-defaults-through-one-array.smt2";

#[test]
fn the_main_job_needs_no_arguments() {
    let sandbox = Sandbox::new();
    let outcome = sandbox.shell(&format!("PATH=/nowhere {PROGRAM} run"), "");
    assert_eq!(outcome.code, 0);
    assert!(
        ["crafted-native", "caext-expand", "No findings", "--solver z3@5.5.0"]
            .iter()
            .all(|part| outcome.stdout.contains(part))
    );
    assert!(!outcome.stdout.contains('\u{1b}') && !outcome.stderr.contains('\u{1b}'));
}

#[test]
fn every_subcommand_has_help_with_an_example() {
    let sandbox = Sandbox::new();
    let listed = |command: &str| {
        let help = sandbox.run(&format!("{command} --help"));
        let example = format!("caext {}", command.replace("bugs ", "bugs ledger "));
        assert!(help.contains(&example) && help.contains("Example:"), "{command}");
        let lines =
            help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
        lines
            .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
            .filter(|name| !["", "help"].contains(name))
            .map(|name| format!("{command} {name}").trim().into())
            .collect::<Vec<String>>()
    };
    let commands = listed("");
    assert_eq!(commands.len(), 17);
    assert!(commands.iter().flat_map(|command| listed(command)).all(|inner| listed(&inner).is_empty()));
    assert!(sandbox.run("completions bash").contains("check-certificate"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::new();
    sandbox.write("many.smt2", "(check-sat)\n".repeat(100_000));
    for command in ["solve many.smt2", "convert many.smt2 --to native"] {
        assert_eq!(sandbox.shell(&format!("(caext {command}; echo $? >&2) | head -n 1"), "").stderr, "0\n");
    }
}

#[test]
fn files_as_people_have_them_run_like_clean_ones() {
    let sandbox = Sandbox::new();
    let text = std::fs::read_to_string(project("tests/cases/const-in-standard-logic.smt2")).unwrap();
    sandbox.write(
        "in/a b/UPPER.SMT2",
        format!("\u{feff}(set-option :no-such-option 1)\r\n{}", text.replace('\n', "\r\n")),
    );
    sandbox.write(
        "in/wide.smt2",
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>(),
    );
    sandbox
        .write("in/clean.smt2", &text)
        .write("in/notes.txt", "not a benchmark")
        .shell("gzip -k in/clean.smt2", "");
    sandbox.run("run in --out r");
    let rows = sandbox.columns("r", "caext", &["answer", "verdict"]);
    assert!(
        rows.len() == 4 && rows.iter().all(|row| *row == rows[0] && row.ends_with("correct")),
        "{rows:?}"
    );
}

#[test]
fn conversions_keep_the_answer() {
    let sandbox = Sandbox::new();
    for (encoding, present, absent) in [("quantified", "forall", "as const"), ("expanded", "ite", "Array")] {
        let converted = sandbox.run(&format!("convert {CASE} --to {encoding}"));
        assert!(converted.contains(present) && !converted.contains(absent));
        assert_eq!(sandbox.shell("caext solve --no-roc-recognition", &converted).stdout, "unsat\n");
        assert!(!sandbox.shell("caext convert - --to native", &converted).stdout.contains("forall"));
    }
    assert!(
        sandbox
            .write("large.smt2", "(declare-const a (Array Int Bool)) (assert (select a 0))")
            .expect(2, "convert large.smt2 --to expanded")
            .contains("more than")
    );
}

#[test]
fn check_model_tells_valid_from_invalid_and_unknown() {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", SAT);
    for (model, code, word) in [
        ("sat ((define-fun x () (_ BitVec 4) #x3))", 0, "caext accepts"),
        ("((x #x4))", 1, "caext rejects"),
        ("((define-fun typo () Bool true))", 2, "undecided: the model gives no value to x"),
        ("((define-fun x () (_ BitVec 4) #x3)) ((define-fun x () (_ BitVec 4) #x3))", 0, "valid"),
        (
            "((define-fun x () (_ BitVec 4) #x3)) ((define-fun x () (_ BitVec 4) #x4))",
            2,
            "two different definitions",
        ),
        ("((x", 2, "m:1:1"),
    ] {
        assert!(
            sandbox.write("m", model).expect(code, "check-model f.smt2 m --solver caext").contains(word),
            "{model}"
        );
    }
}

#[test]
fn certificates_cover_each_unsatisfiable_query() {
    let sandbox = Sandbox::new();
    let script = std::fs::read_to_string(project("tests/cases/two-defaults-through-one-array.smt2"))
        .unwrap()
        .replace("(exit)", "");
    sandbox
        .write("f.smt2", format!("(check-sat)\n{script}\n(push 1) (assert false) (check-sat)"))
        .run("certify f.smt2 -o c.smt2");
    let printed = sandbox.run("check-certificate f.smt2 c.smt2");
    assert!(printed.contains("query 2 is") && printed.contains("query 3 is") && !printed.contains("query 1"));
    assert_eq!(sandbox.run("solve c.smt2"), "unsat\nunsat\n");

    let certificate = sandbox.read("c.smt2");
    let line = certificate.lines().position(|line| line.contains("(assert (!")).unwrap() + 1;
    assert!(
        sandbox
            .write("d.smt2", certificate.replace(":rule CongC", ":rule Roc"))
            .expect(1, "check-certificate f.smt2 d.smt2")
            .contains(&format!("d.smt2:{line}:1"))
    );
    let without_lemma: Vec<&str> =
        certificate.lines().filter(|line| !line.contains("(assert (!") && !line.contains(":rule")).collect();
    assert!(
        sandbox
            .write("d.smt2", without_lemma.join("\n"))
            .expect(1, "check-certificate f.smt2 d.smt2")
            .contains("do not refute")
    );
    sandbox.write("sat.smt2", SAT).expect(1, "check-certificate sat.smt2 c.smt2");
    assert!(sandbox.expect(1, "certify sat.smt2").contains("satisfiable"));
    sandbox.run("run f.smt2 --certify --out r");
    assert_eq!(sandbox.columns("r", "caext", &["evidence"]), ["model", "certificate", "certificate"]);
}

#[test]
fn sets_come_out_the_same_from_their_manifests() {
    let sandbox = Sandbox::new();
    sandbox.write("m.btor2", "1 sort bitvec 1\n2 state 1\n3 zero 1\n4 init 1 2 3\n5 next 1 2 -2\n6 bad 2\n");
    for (number, family) in [
        "crafted --index bool,rm --element fp5.11",
        "cover --width 3",
        "random --count 20 --seed 5",
        "kind m.btor2 -k 2",
        "mbqi set0/crafted-quantified",
    ]
    .iter()
    .enumerate()
    {
        assert!(!sandbox.run(&format!("gen {family} --out set{number}")).contains("Wrote 0"));
        sandbox.run(&format!("gen again set{number}/manifest.json --out copy{number}"));
        sandbox.run(&format!("run copy{number} --fail-on any --timeout 60 --out run{number}"));
        assert!(
            sandbox
                .columns(&format!("run{number}"), "caext", &["verdict"])
                .iter()
                .all(|verdict| verdict == "correct"),
            "{family}"
        );
    }
    assert!(sandbox.columns("run0", "caext", &["evidence"]).contains(&"construction".into()));
    assert!(sandbox.expect(2, "gen random --out set0").contains("not empty"));
    assert!(sandbox.expect(2, "gen crafted --index bv40 --out large").contains("limit"));
}

#[test]
fn an_output_never_replaces_its_input() {
    let sandbox = Sandbox::new();
    for command in ["certify", "convert --to native", "reduce --solver caext-expand"] {
        assert!(
            sandbox
                .write("f.smt2", UNSAT)
                .expect(2, &format!("{command} f.smt2 -o ./f.smt2"))
                .contains("is the input")
        );
        assert!(
            sandbox.expect(2, &format!("{command} f.smt2 -o no/g.smt2")).contains("there is no folder no")
        );
        assert_eq!(sandbox.read("f.smt2"), UNSAT);
    }
}

#[test]
fn an_ill_formed_benchmark_is_named_with_the_place_in_its_own_text() {
    let sandbox = Sandbox::new();
    sandbox.write("f.smt2", "; one\n; two\n(set-info :status sat) (assert nothing) (check-sat)");
    let printed = sandbox.run("run f.smt2 --out r");
    assert!(
        printed.contains("caext gave an error on 1 of 1") && printed.contains("f.smt2:3:32"),
        "{printed}"
    );
}

#[test]
fn reduce_says_when_there_is_no_fault() {
    assert!(
        Sandbox::new()
            .expect(1, &format!("reduce {CASE} --solver caext-expand"))
            .contains("nothing to reduce")
    );
}

#[test]
fn the_experiment_takes_sizes_and_deals_like_formulas_to_each_shard() {
    let sandbox = Sandbox::new();
    for shard in [1, 2] {
        sandbox.run(&format!(
            "paper --index bool,bv2 --middle 1 --solver caext-plain --shard {shard}/2 --out {shard}"
        ));
        let mut rows = sandbox.columns(&shard.to_string(), "caext", &["set", "answer"]);
        rows.sort();
        let kinds = ["native sat", "native unsat", "quantified sat", "quantified unsat"];
        assert_eq!(rows, kinds.map(|kind| vec![format!("crafted-{kind}"); 2]).concat());
    }
    sandbox.run("report 1 2 --out whole");
    assert_eq!(sandbox.read("whole/inputs/1.smt2"), sandbox.read("2/inputs/1.smt2"));
    assert!(sandbox.expect(2, "paper --index bv64 --out huge").contains("bv64"));
}
