//! `caext bisect`: the release in which a solver's answer changed.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use caext_runners::bisect::{Behaviour, Bisection};
use caext_runners::interrupt;

use crate::common::{self, Input, LimitArgs};

/// Find the PyPI releases of a solver in which its answer on a script changed
#[derive(clap::Args)]
#[command(after_help = "Example:\n  caext bisect reduced.smt2 --solver z3 --from 4.15.4")]
pub struct Args {
    /// A script, such as a finding's reduced.smt2
    file: PathBuf,
    /// z3, cvc5, bitwuzla or yices
    #[arg(long, value_name = "NAME")]
    solver: String,
    /// The oldest release to try [default: the first]
    #[arg(long, value_name = "VERSION")]
    from: Option<String>,
    /// The newest release to try [default: the latest]
    #[arg(long, value_name = "VERSION")]
    to: Option<String>,
    /// Try every release, not only every fourth and those near a change
    #[arg(long)]
    all: bool,
    /// An option for every release
    #[arg(long = "option", value_name = "OPTION", allow_hyphen_values = true)]
    options: Vec<String>,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let (case, finder, name) = (Input::read(&args.file)?.case()?, common::finder()?, &args.solver);
    interrupt::listen()?;
    let report = |version: &str, behaviour: Option<&Behaviour>| {
        common::say(&format!(
            "{name} {version}: {}",
            behaviour.map_or("cannot be installed", |behaviour| &behaviour.answers)
        ));
    };
    let bisection = Bisection {
        finder: &finder,
        case: &case,
        limits: args.limits.limits(),
        options: &args.options,
        all: args.all,
        report: &report,
    };
    let tried = bisection.run(name, args.from.as_deref(), args.to.as_deref())?;
    let (Some((first, behaviour)), Some((last, _))) = (tried.first(), tried.last()) else {
        bail!("no release of {name} can be installed")
    };
    let mut text = String::new();
    for ((earlier, before), (version, after)) in
        tried.iter().zip(&tried[1..]).filter(|(old, new)| old.1 != new.1)
    {
        let change = match (before.is_faulty, after.is_faulty) {
            (true, false) if after.is_correct => "Fixed",
            (false, true) => "Broken",
            _ => "Changed",
        };
        text += &format!(
            "{change} in {name} {version}: {earlier} gives {}, and {version} gives {}\n",
            before.answers, after.answers
        );
    }
    if text.is_empty() {
        text = format!(
            "No change: the {} releases tried from {first} to {last} give {}\n",
            tried.len(),
            behaviour.answers
        );
    }
    common::print(&text).map(|()| ExitCode::SUCCESS)
}
