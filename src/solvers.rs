//! `caext solvers`: what can be run, installing more, and learning how to run another.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use caext_runners::solvers::{Finder, Spec, learn};

use crate::adapters::AdapterArgs;
use crate::common;

/// List the solvers that are found, install releases from PyPI, or write an adapter
#[derive(clap::Args)]
#[command(after_help = "Example:\n  caext solvers install z3@5.5.0 cvc5@latest")]
pub struct Args {
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the reference, the solvers on PATH, and the installed releases
    #[command(after_help = "Example:\n  caext solvers list")]
    List,
    /// Install releases into the cache; a name alone means its latest
    #[command(after_help = "Example:\n  caext solvers install z3@5.5.0 cvc5@latest")]
    Install {
        #[arg(value_name = "SPEC", required = true)]
        specs: Vec<String>,
    },
    /// Try a solver on a few tiny scripts, and write what it accepts as an adapter
    #[command(after_help = "Example:\n  caext solvers learn mine=build/solver -o mine.toml")]
    Learn {
        /// The solver, such as mine=build/solver or z3@5.5.0
        #[arg(value_name = "SPEC")]
        spec: String,
        #[command(flatten)]
        adapters: AdapterArgs,
        /// Where to write it; a file that is there already is not replaced [default: standard output]
        #[arg(long, short, value_name = "FILE")]
        out: Option<PathBuf>,
    },
}

pub fn run(args: Args) -> Result<ExitCode> {
    let finder = common::finder()?;
    let specs = match args.action {
        Some(Action::Learn { spec, adapters, out }) => {
            if let Some(path) =
                out.as_ref().filter(|path| path.metadata().is_ok_and(|data| data.is_file() && data.len() > 0))
            {
                bail!("{} is there already; move it away, or choose another `--out`", path.display());
            }
            let solver = finder.find(&adapters.specs(&[spec])?[0])?;
            common::deliver(out.as_deref(), &learn(solver, &common::say)?.to_string())?;
            return Ok(ExitCode::SUCCESS);
        }
        Some(Action::Install { specs }) => specs
            .iter()
            .map(|text| {
                Spec::from(&*if text.contains(['@', '=']) { text.clone() } else { format!("{text}@latest") })
            })
            .collect(),
        _ => [vec!["caext".into()], Finder::on_path(), Finder::installed()?].concat(),
    };
    for spec in specs {
        let solver = finder.find(&spec)?;
        common::print(&format!("{:<18} {:<10} {}\n", solver.name, solver.version, solver.location()))?;
    }
    Ok(ExitCode::SUCCESS)
}
