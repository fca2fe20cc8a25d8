//! `caext paper`: the paper's experiment on the crafted sets.

use std::process::ExitCode;

use anyhow::Result;
use caext_generators::Scalar;
use caext_runners::script::generated::BuiltIn;
use caext_runners::solvers::Spec;

use crate::harness;

/// Repeat the paper's experiment: the crafted set in both encodings, with models asserted back
///
/// Without --solver, runs z3@5.5.0, cvc5@1.4.2 and bitwuzla@0.10.0.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  caext paper --timeout 2 --out experiment\n  caext paper --index bv4,bv8,bv12 --middle 1,3"
)]
pub struct Args {
    /// Finite index sorts to cover, in place of the default set, such as bool, rm, bv8, fp3.3 or enum7
    #[arg(long, value_name = "SORT", value_delimiter = ',')]
    index: Vec<Scalar>,
    /// Numbers of arrays between the two constant ones
    #[arg(long, value_name = "M", value_delimiter = ',', default_value = "1", requires = "index")]
    middle: Vec<u16>,
    #[command(flatten)]
    shared: harness::Args,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let mut harness = args.shared.into_harness("paper")?;
    harness.plan.built_in = Some(if args.index.is_empty() {
        BuiltIn::Crafted
    } else {
        BuiltIn::Sized { index: args.index.iter().map(Scalar::to_string).collect(), middle: args.middle }
    });
    if harness.plan.solvers.is_empty() {
        harness.plan.solvers = ["z3@5.5.0", "cvc5@1.4.2", "bitwuzla@0.10.0"].map(Spec::from).into();
    }
    harness.execute()
}
