//! `caext paper`: the paper's experiment on the crafted sets.

use std::process::ExitCode;

use anyhow::Result;
use caext_runners::script::generated::BuiltIn;
use caext_runners::solvers::Spec;

use crate::harness;

/// Repeat the paper's experiment: the crafted set in both encodings, with models asserted back
///
/// Without --solver, runs z3@5.5.0, cvc5@1.4.2 and bitwuzla@0.10.0.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  caext paper --timeout 2 --out experiment")]
pub struct Args {
    #[command(flatten)]
    shared: harness::Args,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let mut harness = args.shared.settle("paper")?;
    harness.plan.built_in = Some(BuiltIn::Crafted);
    if harness.plan.solvers.is_empty() {
        harness.plan.solvers = ["z3@5.5.0", "cvc5@1.4.2", "bitwuzla@0.10.0"].map(Spec::from).into();
    }
    harness.execute()
}
