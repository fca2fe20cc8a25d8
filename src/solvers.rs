//! `caext solvers`: what can be run, and installing more.

use std::process::ExitCode;

use anyhow::Result;
use caext_runners::solvers::{Finder, Spec};

use crate::common;

/// List the solvers that are found, or install releases from PyPI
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
}

pub fn run(args: Args) -> Result<ExitCode> {
    let specs = match args.action {
        Some(Action::Install { specs }) => specs
            .iter()
            .map(|text| {
                Spec::from(&*if text.contains(['@', '=']) { text.clone() } else { format!("{text}@latest") })
            })
            .collect(),
        _ => [vec!["caext".into()], Finder::on_path(), Finder::installed()?].concat(),
    };
    let finder = common::finder()?;
    for spec in specs {
        let solver = finder.find(&spec)?;
        common::print(&format!("{:<18} {:<10} {}\n", solver.name, solver.version, solver.location()))?;
    }
    Ok(ExitCode::SUCCESS)
}
