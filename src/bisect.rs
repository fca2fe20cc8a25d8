//! `caext bisect`: the release or the commit in which a solver's answer changed.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, bail};
use caext_runners::base::{Kind, interrupt};
use caext_runners::work::bisect::{Behaviour, Bisection, Change, CommitBisection, Found};

use crate::common::{self, Input, LimitArgs};
use crate::{adapters, check};

const EXAMPLE: &str = "Example:
  caext bisect reduced.smt2 --solver z3 --from 4.15.4
  caext bisect reduced.smt2 --solver z3 --git ~/z3 --good z3-4.15.4 --bad master \\
    --build 'cmake -B build && cmake --build build -j 8' --program build/z3";

/// Find the PyPI release or the git commit in which a solver's answer on a script changed
///
/// With --git, it builds in a temporary clone, and leaves the checkout as it is. It then exits 0 with one
/// commit, 1 with several candidates, and 2 if it cannot search.
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    /// A script, such as a finding's reduced.smt2
    file: PathBuf,
    /// z3, cvc5, bitwuzla, yices or boolector; with --git, any name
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
    /// An option for every release or revision
    #[arg(long = "option", value_name = "OPTION", allow_hyphen_values = true)]
    options: Vec<String>,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    commits: GitArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Commits")]
#[group(requires = "git", conflicts_with_all = ["from", "to", "all"])]
struct GitArgs {
    /// Search the commits of this checkout
    #[arg(long, value_name = "DIR", requires_all = ["good", "bad", "build", "program"])]
    git: Option<PathBuf>,
    /// A revision without the fault. If it is newer than --bad, the search is for the fix
    #[arg(long, value_name = "REV")]
    good: Option<String>,
    /// A revision with the fault
    #[arg(long, value_name = "REV")]
    bad: Option<String>,
    /// The shell command that builds a revision
    #[arg(long, value_name = "COMMAND")]
    build: Option<String>,
    /// The solver that the build makes, relative to the checkout
    #[arg(long, value_name = "PATH")]
    program: Option<PathBuf>,
    /// A TOML file that describes the solver
    #[arg(long, value_name = "FILE")]
    adapter: Option<PathBuf>,
    /// Time for each build
    #[arg(long, value_name = "SECS", value_parser = common::seconds, default_value = "7200")]
    build_timeout: Duration,
    /// The kind of fault to follow [default: the first that --bad shows and --good does not]
    #[arg(long, value_name = "KIND", value_parser = check::fault)]
    fault: Option<Kind>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    if args.commits.git.is_some() { among_commits(&args) } else { among_releases(&args) }
}

fn among_commits(args: &Args) -> Result<ExitCode> {
    let GitArgs {
        git: Some(checkout),
        good: Some(good),
        bad: Some(bad),
        build: Some(build),
        program: Some(program),
        adapter,
        build_timeout,
        fault,
    } = &args.commits
    else {
        bail!("`--git` needs `--good`, `--bad`, `--build` and `--program`")
    };
    let case = Input::read(&args.file)?.case()?;
    let finder = common::finder()?;
    interrupt::listen()?;
    let bisection = CommitBisection {
        finder: &finder,
        case: &case,
        limits: args.limits.limits(),
        name: &args.solver,
        options: &args.options,
        adapter: adapter.as_deref().map(adapters::read).transpose()?,
        checkout,
        build,
        build_time: *build_timeout,
        program,
        kind: *fault,
        report: &common::say,
    };
    let found = bisection.run(good, bad)?;
    common::print(&describe(&found))?;
    Ok(if found.candidates.len() == 1 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn describe(found: &Found) -> String {
    let title = match found.change {
        Change::Broken => "first bad commit",
        Change::Fixed => "fixing commit",
    };
    let fault = found.fault;
    if let [commit] = &found.candidates[..] {
        return format!("The {title} for {fault} is\n  {} {}\n", commit.hash, commit.subject);
    }
    let count = found.candidates.len();
    let mut text = format!("Skipped revisions hide the {title} for {fault}. It is one of these {count}:\n");
    for commit in &found.candidates {
        text += &format!("  {} {}\n", commit.hash, commit.subject);
    }
    text
}

fn among_releases(args: &Args) -> Result<ExitCode> {
    let case = Input::read(&args.file)?.case()?;
    let finder = common::finder()?;
    let name = &args.solver;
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
