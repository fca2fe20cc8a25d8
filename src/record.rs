//! `caext record`: stands between a tool and its solver.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

/// Stand in for a solver, and keep each session for `caext run` to judge
///
/// Input, output, signals and the exit code pass unchanged. The script may come on standard input, or in a file
/// that the solver's command names.
#[derive(Parser)]
#[command(after_help = "Example:\n  caext record --out sessions -- z3 -smt2 -in")]
pub struct Args {
    /// The folder for the sessions, which many may write to at once; it is made if need be
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The solver's command
    #[arg(last = true, required = true, value_name = "SOLVER")]
    command: Vec<OsString>,
}

/// The arguments, if this process is a recorder. A tool may start thousands, so one builds no other subcommand's
/// parser, and needs no large stack.
pub fn own_args() -> Option<Args> {
    let mut words = std::env::args_os().skip(1).peekable();
    if words.peek()? == "record" { Args::try_parse_from(words).ok() } else { None }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    match caext_runners::recording::record(&args.out, &args.command)? {}
}
