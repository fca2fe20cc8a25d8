//! `caext convert`: a script in another encoding.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use caext_generators::encode;

use crate::common::{self, Input};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Encoding {
    /// Each constant array as a declared one, with a quantified axiom
    Quantified,
    /// Each such axiom as an equality with a constant array
    Native,
    /// Each array as one constant for each index
    Expanded,
}

/// Rewrite a script in another encoding that has the same answers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  caext convert formula.smt2 --to expanded | yices-smt2")]
pub struct Args {
    /// The script, or `-` for standard input
    file: PathBuf,
    /// The encoding to write
    #[arg(long, value_enum)]
    to: Encoding,
    /// Where to write it [default: standard output]
    #[arg(long, short, value_name = "OUT")]
    out: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    common::check_output(args.out.as_deref(), &args.file)?;
    let input = Input::read(&args.file)?;
    let script = input.script()?;
    let converted = match args.to {
        Encoding::Quantified => encode::quantified(&script),
        Encoding::Native => encode::native(&script),
        Encoding::Expanded => caext_runners::script::without_arrays::expanded(&script)
            .map_err(|error| anyhow!("{}: {error}", input.name))?,
    };
    common::deliver(args.out.as_deref(), &converted.to_string()).map(|()| ExitCode::SUCCESS)
}
