//! `caext record`: stands between a tool and its solver.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

/// Stand in for a solver, and keep each session for `caext run` to judge
///
/// Input, output, signals and the exit code pass unchanged. The script may come on standard input, or in a file
/// that the solver's command names.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  caext record --out sessions -- z3 -smt2 -in")]
pub struct Args {
    /// The folder for the sessions, which many may write to at once; it is made if need be
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The solver's command
    #[arg(last = true, required = true, value_name = "SOLVER")]
    command: Vec<OsString>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    match caext_runners::recording::record(&args.out, &args.command)? {}
}
