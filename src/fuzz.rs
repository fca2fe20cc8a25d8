//! `caext fuzz`: a campaign of random formulas.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, SystemTime};

use anyhow::{Result, bail};

use caext_generators::random::Features;
use caext_runners::folder::Folder;
use caext_runners::work::{Focus, Length};

use crate::{common, harness};

/// Test solvers on random formulas, and reduce what they get wrong
///
/// Without --time or --count, runs until Ctrl-C. Without --solver, tests the reference against its
/// `expand` engine and every known solver on PATH.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  caext fuzz --solver z3@5.5.0 --time 30")]
pub struct Args {
    /// Your own SMT-LIB files, or folders of them, to mutate and fuse
    #[arg(value_name = "SEED_PATH")]
    seeds: Vec<PathBuf>,
    /// Stop after this many seconds
    #[arg(long, value_name = "SECS", value_parser = common::seconds)]
    time: Option<Duration>,
    /// Stop after this many formulas, in all shards together
    #[arg(long, value_name = "N")]
    count: Option<u64>,
    /// What the formulas are drawn from [default: the clock, or 0 with --shard]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// An option to switch on and off, such as z3:smt.relevancy=0; z3:all, for those that the solver lists;
    /// or z3:none [default: the usual ones of the solver's adapter]
    #[arg(long, value_name = "SOLVER:OPTION")]
    vary: Vec<String>,
    /// Test every formula of some grammars, smallest first; each SEED_PATH file is then a grammar
    #[arg(long)]
    enumerate: bool,
    /// Features that random formulas leave out, such as those of a bug that you know already
    #[arg(long, value_name = "FEATURES", value_delimiter = ',', conflicts_with = "enumerate")]
    #[arg(value_parser = feature)]
    without: Vec<String>,
    /// Operators, features or commands that every formula uses, such as fp.rem, to test a change to them
    #[arg(long, value_name = "NAMES", value_delimiter = ',', conflicts_with_all = ["enumerate", "seeds"])]
    focus: Vec<String>,
    /// A folder of formulas to start from, and to add those that reach new edges to; it is made on first use
    #[arg(long, value_name = "DIR", conflicts_with = "enumerate")]
    corpus: Option<PathBuf>,
    /// Count the edges of an instrumented solver, but do not mutate the formulas that reach new ones
    #[arg(long)]
    no_guidance: bool,
    #[command(flatten)]
    shared: harness::Args,
}

fn feature(name: &str) -> Result<String, String> {
    let names = Features::all().names();
    names.iter().find(|known| *known == name).cloned().ok_or(format!("the features are {}", names.join(", ")))
}

pub fn run(args: Args) -> Result<ExitCode> {
    Focus::on(&args.focus)?;
    let mut harness = args.shared.into_harness("fuzz")?;
    let plan = &mut harness.plan;
    let config = &harness.config.fuzz;
    plan.sources = harness::sources(if args.seeds.is_empty() { config.seeds.clone() } else { args.seeds });
    let (time, count) = if args.time.is_some() || args.count.is_some() {
        (args.time, args.count)
    } else {
        (config.time, config.count)
    };
    plan.enumerates = args.enumerate;
    plan.without = args.without;
    plan.focus = args.focus;
    plan.corpus = args.corpus.or(config.corpus.clone()).filter(|_| !args.enumerate);
    plan.no_guidance = args.no_guidance;
    plan.campaign = Some(Length { time, count });
    if !harness.has_timeout {
        plan.limits.timeout_s = config.timeout.map_or(2.0, |time| time.as_secs_f64());
    }
    let resumed = || Some(Folder::open(&plan.out).ok().filter(|_| plan.resume)?.info.setup.seed);
    let clock = || {
        if plan.shard.count > 1 {
            0
        } else {
            SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_millis() as u64 % 1_000_000_000)
        }
    };
    plan.seed = args.seed.or(config.seed).or_else(resumed).unwrap_or_else(clock);
    if plan.solvers.is_empty() {
        plan.solvers = harness::solvers_at_hand();
    }
    for choice in &args.vary {
        let (name, option) = choice.split_once(':').unwrap_or(("", ""));
        match plan
            .solvers
            .iter_mut()
            .find(|spec| spec.family() == name || spec.text == name || spec.name.as_deref() == Some(name))
        {
            Some(spec) => spec.vary.push(option.into()),
            None => bail!("`--vary {choice}` must start with the name of one of the solvers and a colon"),
        }
    }
    common::say(&format!(
        "Fuzzing with --seed {}{}",
        plan.seed,
        if time.is_none() && count.is_none() { ", until Ctrl-C" } else { "" }
    ));
    harness.execute()
}
