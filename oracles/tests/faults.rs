//! The deliberate faults. Run with `--features caext-oracles/faults`; each fault gets a process of its own.
#![cfg(feature = "faults")]

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use caext_generators::entropy;
use caext_generators::random::Features;
use caext_oracles as oracles;
use caext_reference::internal::FAULTS;
use caext_reference::{Options, Solver};
use caext_runners::judge::certify;
use caext_smtlib::{Script, Status};
use rayon::prelude::*;

fn status(script: &Script) -> Option<Status> {
    let mut options = Options::default();
    options.effort = Some(60);
    Solver::solve(&mut script.terms.clone(), &script.roots(), options).ok()?.status()
}

/// Runs one of the ignored tests below under a fault, and returns whether it passed.
fn under(fault: &str, test: &str, folder: &Path) -> bool {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args([test, "--exact", "--ignored"]).env("CAEXT_FAULT", fault).env("CAEXT_FAULT_FOLDER", folder);
    command.output().unwrap().status.success()
}

/// The oracles on one input. Returns whether the main engine had an answer.
fn ask_oracles(number: u64) -> oracles::Checked<bool> {
    let bytes = entropy(8, number);
    oracles::planted(&bytes)?;
    oracles::incremental(&bytes)?;
    oracles::rewrites(&bytes)?;
    Ok(oracles::engines(&bytes)?[0].is_some())
}

/// What a script needs to reach a fault. Other scripts would only take time.
fn features_for(fault: &str) -> Features {
    match fault {
        "ArithRounding" | "ArithShortConflict" | "ArithNegativeDivisor" => Features::ARITHMETIC,
        "ShapeMissesField" => Features::DATATYPES,
        "CycleMissesLink" => Features::RECURSIVE_DATATYPES,
        "BetaAtFirstIndex" => Features::LAMBDAS,
        "RoundTiesAway" | "RoundWithoutSticky" => Features::FLOAT_ARITHMETIC,
        "SkolemFirstValue" | "InstanceUnguarded" => Features::QUANTIFIERS,
        "GroupsMissCondition" | "ChoiceTakesShortWay" | "ImageIgnoresPlaces" => Features::PROGRAMS,
        _ => Features::empty(),
    }
}

/// Keeps the number of the input at hand in the folder, where it outlasts any kind of failure.
#[test]
#[ignore = "runs under a fault"]
fn oracles_pass() {
    let Some(folder) = std::env::var_os("CAEXT_FAULT_FOLDER").map(std::path::PathBuf::from) else { return };
    let wanted = features_for(&std::env::var("CAEXT_FAULT").unwrap());
    let numbers = (0..).filter(|&number| oracles::features_of(&entropy(8, number)).contains(wanted));
    for number in numbers.take(20_000) {
        std::fs::write(folder.join("input"), number.to_string()).unwrap();
        ask_oracles(number).unwrap();
    }
}

/// The number of the first input on which an oracle fails under `fault`.
fn catching_input(fault: &str) -> Option<u64> {
    let folder = tempfile::tempdir().unwrap();
    let is_caught = !under(fault, "oracles_pass", folder.path());
    let number = std::fs::read_to_string(folder.path().join("input")).unwrap().parse().unwrap();
    println!("{fault}: stopped at input {number}");
    is_caught.then_some(number)
}

#[test]
fn the_oracles_catch_every_fault_and_nothing_else() {
    assert!(FAULTS.len() >= 12);
    let inputs: Vec<_> = FAULTS.par_iter().map(|fault| (fault, catching_input(fault))).collect();
    for (fault, input) in inputs {
        let number = input.unwrap_or_else(|| panic!("{fault} is missed"));
        // The control: this process has no fault, so only the fault can have made the input fail.
        ask_oracles(number)
            .unwrap_or_else(|failure| panic!("input {number} fails without {fault}: {failure}"));
    }
}

#[test]
fn without_a_fault_the_oracles_pass_and_the_solver_answers() {
    const INPUTS: u64 = 300;
    let answered = (0..INPUTS).filter(|&number| ask_oracles(number).unwrap()).count() as u64;
    assert!(answered * 100 >= INPUTS * 95, "{answered} of {INPUTS}");
}

fn script(number: u64) -> Script {
    oracles::script_of(&entropy(9, number), Features::empty()).0
}

const FORMULAS: u64 = 6000;

/// What the solver offers as a certificate, if it refutes the script and can write one.
fn offered(script: &Script) -> Option<String> {
    if status(script) != Some(Status::Unsat) {
        return None;
    }
    let certificate = certify::unchecked(script, 0, Duration::from_secs(1)).ok()?;
    Some(certify::file(&[certificate]))
}

fn is_accepted(script: &Script, certificate: &str) -> bool {
    let mut claims = caext_certificate::check(script, certificate).unwrap_or_default();
    claims
        .iter_mut()
        .any(|claim| certify::residue_status(claim, Duration::from_secs(5)) == Some(Status::Unsat))
}

/// The control: the test below would also pass if no certificate at all were accepted.
#[test]
fn certificates_of_right_answers_are_accepted() {
    let refuted = (0..200).map(script).filter(|script| status(script) == Some(Status::Unsat));
    let accepted = Vec::from_iter(
        refuted.map(|script| offered(&script).is_some_and(|text| is_accepted(&script, &text))),
    );
    let count = accepted.iter().filter(|&&is_accepted| is_accepted).count();
    assert!(count >= 50 && count * 100 >= accepted.len() * 95, "{count} of {}", accepted.len());
}

/// Writes what the faulty solver offers as a certificate for each formula that the folder lists as satisfiable.
#[test]
#[ignore = "runs under a fault"]
fn write_certificates() {
    let Some(folder) = std::env::var_os("CAEXT_FAULT_FOLDER").map(std::path::PathBuf::from) else { return };
    for number in std::fs::read_to_string(folder.join("../satisfiable")).unwrap().split_whitespace() {
        let script = script(number.parse().unwrap());
        if let Ok(Some(text)) = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| offered(&script))) {
            std::fs::write(folder.join(number), text).unwrap();
        }
    }
}

#[test]
fn no_certificate_of_a_wrong_unsat_is_accepted() {
    let home = tempfile::tempdir().unwrap();
    let satisfiable = (0..FORMULAS).filter(|&number| status(&script(number)) == Some(Status::Sat));
    std::fs::write(
        home.path().join("satisfiable"),
        satisfiable.map(|number| format!("{number} ")).collect::<String>(),
    )
    .unwrap();
    let mut refuting = Vec::new();
    for fault in FAULTS {
        let folder = home.path().join(fault);
        std::fs::create_dir(&folder).unwrap();
        assert!(under(fault, "write_certificates", &folder));
        for file in std::fs::read_dir(&folder).unwrap().map(Result::unwrap) {
            let (original, text) = (
                script(file.file_name().to_str().unwrap().parse().unwrap()),
                std::fs::read_to_string(file.path()).unwrap(),
            );
            assert!(!is_accepted(&original, &text), "{fault}\n{original}\n{text}");
            refuting.push(fault);
        }
    }
    let wrong = refuting.len();
    refuting.dedup();
    println!("{wrong} certificates of a wrong unsat, under {refuting:?}");
    assert!(refuting.len() >= 8, "{refuting:?}");
}
