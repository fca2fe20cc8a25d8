//! `caext certify`: certificates for the unsatisfiable queries of a script.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, bail};
use caext_runners::judge::certify;
use caext_runners::judge::certify::Uncertified;

use crate::common::{self, Input};

/// Write a proof of `unsat` that a solver can refute without arrays or quantifiers
///
/// Exits 0 if every unsatisfiable query is certified, 1 if all are satisfiable, and otherwise 2.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  caext certify formula.smt2 -o certificate.smt2")]
pub struct Args {
    /// The script, or `-` for standard input
    file: PathBuf,
    /// Where to write it [default: standard output]
    #[arg(long, short, value_name = "CERT")]
    out: Option<PathBuf>,
    /// Time for each step on each query: solving, trimming and checking
    #[arg(long, value_name = "SECS", value_parser = common::seconds, default_value = "60")]
    timeout: Duration,
    /// Certify only this query, counted from 1
    #[arg(long, value_name = "N")]
    query: Option<NonZeroUsize>,
    /// Refute only these assertions of the query, counted from 1 with its assumptions last
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    core: Option<Vec<NonZeroUsize>>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    common::check_output(args.out.as_deref(), &args.file)?;
    let input = Input::read(&args.file)?;
    let script = input.abstraction()?;
    let mut certificates = Vec::new();
    let mut is_complete = true;
    let count = input.case()?.queries();
    let queries = match args.query.map(NonZeroUsize::get) {
        Some(number) if number > count => bail!("{} has {count} check-sat commands", input.name),
        Some(number) => number - 1..number,
        None => 0..count,
    };
    if args.core.is_some() && queries.len() > 1 {
        bail!(
            "{} has {count} check-sat commands: say with --query which of them the core is for",
            input.name
        );
    }
    let core = args.core.map(|numbers| Vec::from_iter(numbers.into_iter().map(|number| number.get() - 1)));
    for query in queries {
        match certify::checked_within(&script, query, core.as_deref(), args.timeout) {
            Ok(certificate) => {
                common::say(&format!("query {}: certified; lemmas: {}", query + 1, certificate.rules.len()));
                certificates.push(certificate);
            }
            Err(reason) => {
                common::say(&format!("query {}: no certificate: {reason}", query + 1));
                is_complete &= matches!(reason, Uncertified::Satisfiable);
            }
        }
    }
    if !certificates.is_empty() {
        common::deliver(args.out.as_deref(), &certify::file(&certificates))?;
    }
    Ok(ExitCode::from(if is_complete { certificates.is_empty().into() } else { common::CANNOT }))
}
