//! `caext run`: solvers against each other on files and folders.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use caext_runners::script::generated;

use crate::{common, harness};

/// Run solvers on benchmarks, judge their answers and models, and report
///
/// Without paths or --config, runs a quick built-in set at 1 s each; if no solver is named, on the
/// reference, its `expand` engine and every known solver on PATH. The sessions of `caext record` are judged
/// by their recorded replies, or replayed on the solvers that are named.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  caext run benchmarks --solver z3@5.5.0 --solver cvc5 --timeout 10 --out nightly"
)]
pub struct Args {
    /// SMT-LIB files or recorded sessions, and folders of them
    paths: Vec<PathBuf>,
    #[command(flatten)]
    shared: harness::Args,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let mut harness = args.shared.into_harness("run")?;
    let plan = &mut harness.plan;
    plan.sources = if args.paths.is_empty() { harness.config.sets() } else { harness::sources(args.paths) };
    if !plan.sources.is_empty() {
        return harness.execute();
    }
    if let Some(file) = &harness.config_file {
        bail!("{} has no `[[set]]`; add one, or name files or folders to run", file.display());
    }
    plan.built_in = Some(generated::BuiltIn::Quick);
    if !harness.has_timeout {
        plan.limits.timeout_s = 1.0;
    }
    if plan.solvers.is_empty() {
        plan.solvers = harness::solvers_at_hand();
        common::print(
            "To test released solvers, which install themselves from PyPI, add:\n  --solver z3@5.5.0 --solver cvc5@1.4.2 --solver bitwuzla@0.10.0\n\n",
        )?;
    }
    harness.execute()
}
