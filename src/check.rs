//! `caext check`: whether a solver is right on a script, as an exit code for `git bisect run`.
//!
//! Git takes every code from 1 to 127 but 125 for a bad revision. So whatever is not a verdict exits 125,
//! be it a mistyped flag, a missing file or a panic.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use caext_runners::base::{Kind, interrupt};
use caext_runners::judge::{Checker, Standing};

use crate::adapters::AdapterArgs;
use crate::common::{self, Input, LimitArgs};

const CANNOT_TELL: u8 = 125;
/// The kinds of fault that one solver can be blamed for.
const FAULTS: [Kind; 7] = [
    Kind::WrongSat,
    Kind::WrongUnsat,
    Kind::InvalidModel,
    Kind::Crash,
    Kind::WrongValue,
    Kind::WrongCore,
    Kind::WrongInterpolant,
];

const EXAMPLE: &str = "Example:
  caext check reduced.smt2 --solver z3@5.5.0
  git bisect run sh -c 'make -C build || exit 125; caext check ../reduced.smt2 --solver z3=build/z3'";

/// Tell whether a solver is right on a script, for `git bisect run`
///
/// Exits 0 if the solver is right, 1 if it gives a wrong answer or an invalid model or crashes, and 125 if
/// there is no verdict, for whatever reason.
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    /// A script, such as a finding's reduced.smt2
    file: PathBuf,
    /// The solver, such as z3, z3@5.5.0, z3=build/z3 or NAME='command {}'
    #[arg(long, value_name = "SPEC", required_unless_present = "files")]
    solver: Option<String>,
    #[command(flatten)]
    adapters: AdapterArgs,
    /// An option for the solver
    #[arg(long = "option", value_name = "OPTION", allow_hyphen_values = true)]
    options: Vec<String>,
    /// Ask only about this kind of fault. With `crash`, any answer exits 0, right or not
    #[arg(long, value_name = "KIND", value_parser = fault)]
    fault: Option<Kind>,
    #[command(flatten)]
    limits: LimitArgs,
}

/// Reads a kind of fault, spelled as in findings.
pub fn fault(word: &str) -> Result<Kind, String> {
    let kind = FAULTS.into_iter().find(|kind| kind.to_string() == word);
    kind.ok_or_else(|| format!("expected one of {}", FAULTS.map(|kind| kind.to_string()).join(", ")))
}

/// If this is `caext check` with arguments that `command` refuses, says why and gives the exit code.
pub fn refuse_bad_usage(command: fn() -> clap::Command) -> Option<ExitCode> {
    if std::env::args_os().nth(1)? != "check" {
        return None;
    }
    let error = command().try_get_matches().err().filter(clap::Error::use_stderr)?;
    let _ = error.print();
    Some(ExitCode::from(CANNOT_TELL))
}

pub fn run(args: Args) -> ExitCode {
    match catch_unwind(AssertUnwindSafe(|| check(&args))) {
        Ok(Ok(Standing::Right)) => ExitCode::SUCCESS,
        Ok(Ok(Standing::Wrong)) => ExitCode::FAILURE,
        Ok(Ok(Standing::CannotTell(_))) | Err(_) => ExitCode::from(CANNOT_TELL),
        Ok(Err(error)) => {
            common::say(&format!("error: {error}"));
            ExitCode::from(CANNOT_TELL)
        }
    }
}

fn check(args: &Args) -> Result<Standing> {
    let input = Input::read(&args.file)?;
    let case = input.case()?;
    let finder = common::finder()?;
    let mut spec = args.adapters.specs(args.solver.as_slice())?.swap_remove(0);
    spec.options.extend_from_slice(&args.options);
    let solver = finder.find(&spec)?;
    let name = solver.name.clone();
    interrupt::listen()?;
    let report = Checker::new(&finder, &case, args.limits.limits())?.check(solver)?;
    for line in report.lines() {
        common::print(&format!("{line}\n"))?;
    }
    let standing = report.standing(args.fault);
    let file = &input.name;
    common::say(&match (&standing, args.fault) {
        (Standing::Right, None) => format!("{name} is right on {file}"),
        (Standing::Right, Some(kind)) => format!("{name} shows no {kind} on {file}"),
        (Standing::Wrong, _) => format!("{name} is at fault on {file}"),
        (Standing::CannotTell(_), None) => format!("Cannot tell whether {name} is right on {file}"),
        (Standing::CannotTell(_), Some(kind)) => format!("Cannot rule out {kind} for {name} on {file}"),
    });
    Ok(standing)
}
