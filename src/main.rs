//! The `caext` command.

mod common;
mod solve;

use std::process::ExitCode;

use clap::Parser;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[derive(Parser)]
enum Command {
    Solve(solve::Args),
}

fn main() -> ExitCode {
    let Command::Solve(args) = Command::parse();
    solve::run(args).unwrap()
}
