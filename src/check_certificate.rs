//! `caext check-certificate`: the checker, and then a solver on what it lets through.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use caext_certificate::compat;
use caext_runners::base::Answer;
use caext_runners::script::TestCase;
use caext_runners::solvers::{Runner, Spec, Start};
use caext_smtlib::{Error, ErrorKind};

use crate::common::{self, Input, LimitArgs};

/// Check a certificate against its script; exits 0 if valid, 1 if invalid, 2 if it cannot tell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  caext check-certificate formula.smt2 certificate.smt2 --solver z3@5.5.0")]
pub struct Args {
    /// The original script
    file: PathBuf,
    /// Its certificate, from `caext certify`
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// The solver that refutes the formula and the checked lemmas, which have no arrays
    #[arg(long, value_name = "SPEC", default_value = "caext")]
    solver: String,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let input = Input::read(&args.file)?;
    let script = input.abstraction()?;
    let certificate = Input::read(&args.certificate)?;
    let mut runner = Runner::new(common::finder()?.find(&Spec::from(&args.solver[..]))?);
    let invalid = |error: &Error| {
        common::print(&format!("invalid: {}\n", certificate.error(error))).map(|()| ExitCode::FAILURE)
    };
    let checked = caext_certificate::check(&script, &certificate.text)
        .or_else(|error| compat::check_as_earlier(&input.text, &certificate.text).ok_or(error));
    let claims = match checked {
        Ok(claims) => claims,
        Err(error) if error.kind == ErrorKind::Unsupported && error.span.start == 0 => {
            return Err(certificate.error(&error));
        }
        Err(error) => return invalid(&error),
    };
    let mut lines = String::new();
    let mut code = 0;
    for claim in claims {
        let reply = runner
            .ask(&TestCase::new(claim.residue.to_string())?, args.limits.limits(), Start::Fresh)?
            .swap_remove(0);
        let name = &runner.solver.name;
        let query = claim.query;
        let lemmas = claim.rules.len();
        lines += &match reply.answer {
            Answer::Unsat => format!(
                "valid: query {query} is unsatisfiable; lemmas checked: {lemmas}; the rest is refuted by {name}\n"
            ),
            Answer::Sat => {
                return invalid(&Error::invalid(
                    claim.end..claim.end + 1,
                    format!("the lemmas hold, but {name} finds that they do not refute query {query}"),
                ));
            }
            other => {
                code = common::CANNOT;
                format!(
                    "undecided: the lemmas for query {query} hold, but on the rest {name} gives {other} {}\n",
                    reply.detail
                )
            }
        };
    }
    common::print(&lines).map(|()| ExitCode::from(code))
}
