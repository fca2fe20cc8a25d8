//! The `caext` command. Each subcommand has a file: arguments in, library call, output out.

mod adapters;
mod bisect;
mod bugs;
mod certify;
mod check;
mod check_certificate;
mod check_model;
mod common;
mod config;
mod convert;
mod fuzz;
mod gate;
mod generate;
mod harness;
mod live_page;
mod paper;
mod progress;
mod record;
mod reduce;
mod report;
mod run;
mod shard;
mod solve;
mod solvers;
mod toml_file;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Finds, proves and shrinks the wrong answers that SMT solvers give on constant arrays
#[derive(Parser)]
#[command(name = "caext", version, after_help = "Example:\n  caext run --solver z3@5.5.0")]
enum Command {
    Run(run::Args),
    Fuzz(fuzz::Args),
    Solve(solve::Args),
    Record(record::Args),
    Reduce(reduce::Args),
    Report(report::Args),
    Gen(generate::Args),
    Convert(convert::Args),
    CheckModel(check_model::Args),
    Certify(certify::Args),
    CheckCertificate(check_certificate::Args),
    Solvers(solvers::Args),
    Check(check::Args),
    Bugs(bugs::Args),
    Bisect(bisect::Args),
    Paper(paper::Args),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(caext completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
    #[command(hide = true)]
    Shard(shard::Args),
}

fn dispatch() -> anyhow::Result<ExitCode> {
    if let Some(code) = check::refuse_bad_usage(Command::command) {
        return Ok(code);
    }
    match Command::parse_from(solve::with_own_flags(std::env::args_os().collect())) {
        Command::Run(args) => run::run(args),
        Command::Fuzz(args) => fuzz::run(args),
        Command::Solve(args) => solve::run(args),
        Command::Record(args) => record::run(args),
        Command::Reduce(args) => reduce::run(args),
        Command::Report(args) => report::run(args),
        Command::Gen(args) => generate::run(args),
        Command::Convert(args) => convert::run(args),
        Command::CheckModel(args) => check_model::run(args),
        Command::Certify(args) => certify::run(args),
        Command::CheckCertificate(args) => check_certificate::run(args),
        Command::Solvers(args) => solvers::run(args),
        Command::Check(args) => Ok(check::run(args)),
        Command::Bugs(args) => bugs::run(args),
        Command::Bisect(args) => bisect::run(args),
        Command::Paper(args) => paper::run(args),
        Command::Shard(args) => shard::run(args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "caext", &mut script);
            common::print(&String::from_utf8_lossy(&script)).map(|()| ExitCode::SUCCESS)
        }
    }
}

fn dispatch_on_large_stack() -> anyhow::Result<ExitCode> {
    let worker = std::thread::Builder::new()
        .name("caext".into())
        .stack_size(caext_runners::base::STACK_BYTES)
        .spawn(dispatch);
    worker.map_or_else(
        |_| dispatch(),
        |worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
    )
}

fn main() -> ExitCode {
    let outcome = record::own_args().map_or_else(dispatch_on_large_stack, record::run);
    outcome.unwrap_or_else(|error| {
        let _ = writeln!(std::io::stderr(), "error: {error}");
        ExitCode::from(common::CANNOT)
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// A debug build panics on a name that is used twice, and the tests usually run in a release build.
    #[test]
    fn no_subcommand_has_two_groups_of_one_name() {
        for command in Command::command().get_subcommands() {
            let mut names = BTreeSet::new();
            assert!(command.get_groups().all(|group| names.insert(group.get_id())), "{command}");
        }
        Command::command().debug_assert();
    }
}
