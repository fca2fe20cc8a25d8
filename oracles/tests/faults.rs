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

#[test]
#[ignore = "runs under a fault"]
fn oracles_pass() {
    for bytes in (0..20_000).map(|number| entropy(8, number)) {
        oracles::engines(&bytes).and(oracles::incremental(&bytes)).and(oracles::rewrites(&bytes)).unwrap();
    }
}

#[test]
fn the_oracles_catch_every_fault() {
    assert!(FAULTS.len() >= 12);
    let missed: Vec<_> = FAULTS.iter().filter(|fault| under(fault, "oracles_pass", Path::new(""))).collect();
    assert!(missed.is_empty(), "{missed:?}");
}

fn script(number: u64) -> Script {
    oracles::script_of(&entropy(9, number), Features::empty()).0
}

const FORMULAS: u64 = 6000;

/// Writes what the faulty solver offers as a certificate for each formula that the folder lists as satisfiable.
#[test]
#[ignore = "runs under a fault"]
fn write_certificates() {
    let Some(folder) = std::env::var_os("CAEXT_FAULT_FOLDER").map(std::path::PathBuf::from) else { return };
    for number in std::fs::read_to_string(folder.join("../satisfiable")).unwrap().split_whitespace() {
        let script = script(number.parse().unwrap());
        let attempt = || {
            (status(&script) == Some(Status::Unsat))
                .then(|| certify::unchecked(&script, 0, Duration::from_secs(1)).ok())
        };
        if let Ok(Some(certificate)) = std::panic::catch_unwind(std::panic::AssertUnwindSafe(attempt)) {
            std::fs::write(folder.join(number), certify::file(certificate.as_slice())).unwrap();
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
            for mut claim in caext_certificate::check(&original, &text).unwrap_or_default() {
                assert_ne!(
                    certify::residue_status(&mut claim, Duration::from_secs(5)),
                    Some(Status::Unsat),
                    "{fault}\n{original}\n{text}"
                );
            }
            refuting.push(fault);
        }
    }
    let wrong = refuting.len();
    refuting.dedup();
    println!("{wrong} wrong answers of unsat, under {refuting:?}");
    assert!(refuting.len() >= 8, "{refuting:?}");
}
