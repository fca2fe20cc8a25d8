//! Scripts that are easy to misread. Each has its right status, and a comment on what could go wrong.

use caext_generators::random::{self, Features};
use caext_generators::spelling::{Spellings, spelled};
use caext_generators::{Dice, entropy};

use crate::common::*;
use crate::real::PINNED;

/// The scripts that are not well-formed, and what their refusal says.
const REFUSED: [(&str, &str); 2] = [
    ("match-repeated-variable-leaks", "`x` is bound twice"),
    ("opaque-bare-constructor-stale-instance", "needs `(as none SORT)`"),
];

/// The name of each script, with its status.
fn scripts() -> Vec<(String, &'static str)> {
    let paths = std::fs::read_dir(project("tests/misread")).unwrap().map(|entry| entry.unwrap().path());
    let with_status = |path: std::path::PathBuf| {
        let is_sat = std::fs::read_to_string(&path).unwrap().contains("(set-info :status sat)");
        (path.file_stem().unwrap().to_str().unwrap().to_owned(), if is_sat { "sat" } else { "unsat" })
    };
    let scripts = Vec::from_iter(paths.filter(|path| path.extension().unwrap() == "smt2").map(with_status));
    assert!(scripts.len() >= 12);
    scripts
}

#[test]
fn no_engine_gives_a_wrong_answer() {
    let sandbox = Sandbox::new();
    let mut right = 0;
    for (name, status) in scripts() {
        for engine in ["caext", "expand", "enumerate"] {
            for extensions in ["", "--extensions"] {
                let line = format!(
                    "caext solve $PROJECT/tests/misread/{name}.smt2 --engine {engine} --timeout 1 {extensions}"
                );
                let printed = sandbox.shell(&line, "").stdout;
                let answer = printed.lines().find(|line| ["sat", "unsat", "unknown"].contains(line));
                assert!(answer == Some(status) || answer == Some("unknown"), "{line}: {printed}");
                right += usize::from(answer == Some(status));
            }
        }
    }
    assert!(right >= 24, "{right}");
}

#[test]
fn an_ill_formed_script_is_refused_with_its_cause() {
    for (name, cause) in REFUSED {
        let outcome = Sandbox::new().shell(&format!("caext solve $PROJECT/tests/misread/{name}.smt2"), "");
        assert!(outcome.code != 0 && outcome.stdout.contains(cause), "{name}: {}", outcome.stdout);
    }
}

#[test]
fn nothing_satisfiable_gets_a_certificate() {
    let sandbox = Sandbox::new();
    for (name, _) in scripts().into_iter().filter(|script| script.1 == "sat") {
        let outcome =
            sandbox.shell(&format!("caext certify $PROJECT/tests/misread/{name}.smt2 --timeout 1"), "");
        assert!(outcome.code != 0 && outcome.stdout.is_empty(), "{name}: {}", outcome.stdout);
    }
    let forged = "$PROJECT/tests/misread/certificate-under-second-reading";
    assert!(
        sandbox.expect(1, &format!("check-certificate {forged}.smt2 {forged}.cert")).starts_with("invalid")
    );
}

#[test]
fn the_references_models_values_and_cores_are_not_blamed() {
    let sandbox = Sandbox::new();
    sandbox.run("run $PROJECT/tests/misread --solver 'same=caext solve --extensions {}' --timeout 5 --out r");
    assert_eq!(sandbox.blames("r"), [""; 0]);
    assert!(
        sandbox.columns("r", "same", &["verdict"]).iter().filter(|verdict| *verdict == "correct").count()
            >= 6
    );
}

#[test]
#[ignore = "needs real solvers"]
fn right_solvers_are_not_blamed() {
    let sandbox = Sandbox::new();
    sandbox.run("run $PROJECT/tests/misread --solver z3@5.5.0 --solver cvc5@1.4.2 --timeout 5 --out r");
    assert_eq!(sandbox.blames("r"), [""; 0]);
    for solver in ["z3@5.5.0", "cvc5@1.4.2"] {
        assert!(sandbox.columns("r", solver, &["verdict"]).contains(&"correct".into()), "{solver}");
    }
}

#[test]
#[ignore = "needs real solvers"]
fn real_solvers_read_the_spellings_that_are_meant_for_them() {
    const SCRIPTS: u64 = 40;
    let words = Features::FUNCTIONS | Features::INCREMENTAL;
    let more =
        words | Features::DATATYPES | Features::DECLARED_SORTS | Features::REALS | Features::ARITHMETIC;
    for (solvers, features, spellings) in
        [(&PINNED[..2], more, Spellings::Z3_AND_CVC5), (&PINNED[2..], words, Spellings::PORTABLE)]
    {
        let sandbox = Sandbox::new();
        for number in 0..SCRIPTS {
            let choices = entropy(1, number);
            let mut dice = Dice::new(&choices);
            let features = features.draw(&mut dice);
            let script = random::script(&mut dice, features);
            sandbox.write(&format!("set/{number}.smt2"), spelled(&mut dice, &script, spellings));
        }
        sandbox.run(&format!(
            "run set --solver {} --timeout 2 --no-assert-back --out r",
            solvers.join(" --solver ")
        ));
        assert_eq!(sandbox.blames("r"), [""; 0]);
        for solver in solvers {
            let rows = sandbox.columns("r", solver, &["answer", "verdict", "detail"]);
            let correct = rows.iter().filter(|row| row.contains("sat correct")).count();
            assert!(!rows.iter().any(|row| row.starts_with("error")), "{solver}: {rows:?}");
            assert!(correct * 4 >= rows.len() * 3, "{solver}: {rows:?}");
        }
    }
}
