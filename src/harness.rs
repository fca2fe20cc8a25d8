//! The options that `run`, `fuzz` and `paper` share, and the way from them to a report.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, bail};
use caext_runners::base::{interrupt, now};
use caext_runners::folder::MOST_SHARDS;
use caext_runners::history::{Comparison, FailOn, History};
use caext_runners::script::inputs::Source;
use caext_runners::solvers::{Finder, Spec};
use caext_runners::work::{RunPlan, slurm};

use crate::adapters::AdapterArgs;
use crate::config::Config;
use crate::gate::conclude;
use crate::progress::Progress;
use crate::{common, live_page};

// clap names a group after its struct, and each subcommand has an `Args` too.
#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// A solver: z3, z3@5.5.0, 'z3@5.5.0 OPTION', z3=/path/to/build, or NAME='command {}'. The reference always takes part
    #[arg(long = "solver", value_name = "SPEC")]
    solvers: Vec<String>,
    #[command(flatten)]
    adapters: AdapterArgs,
    /// Time for each solver on each script [default: 10, or 2 in a campaign]
    #[arg(long, value_name = "SECS", value_parser = common::seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    queries: common::QueryLimits,
    /// Resident memory for each solver with its children, such as 512M; a bare number is in MiB [default: 8G]
    #[arg(long, value_name = "SIZE", value_parser = common::size)]
    memory: Option<u64>,
    /// How many solvers run at once [default: all cores, or 1 in each Slurm shard]
    #[arg(long, short, value_name = "N", value_parser = common::count)]
    jobs: Option<NonZeroU16>,
    /// The run folder [default: a new one in caext-runs]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Go on with the run in --out
    #[arg(long)]
    resume: bool,
    /// Do only part I of N, counted from 1
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with = "slurm")]
    shard: Option<(u64, u64)>,
    /// An earlier run to compare with
    #[arg(long, value_name = "DIR")]
    baseline: Option<PathBuf>,
    /// A folder that remembers bugs from run to run; it is made on first use
    #[arg(long, value_name = "DIR")]
    ledger: Option<PathBuf>,
    /// Read the ledger and the corpus and leave them as they are, as a pull request should
    #[arg(long)]
    no_record: bool,
    /// Take a file's `:status` for no evidence, as when a tool has written the solver's own reply there
    #[arg(long)]
    ignore_status: bool,
    /// Send a file's own `set-option` commands in the only run, and not in a second one
    #[arg(long)]
    keep_options: bool,
    /// Exit with 1 on such findings, and with 2 if the run cannot tell; `slower` may be given beside another
    #[arg(long, value_enum, value_name = "WHICH", value_delimiter = ',')]
    fail_on: Vec<FailOn>,
    /// A TOML file of solvers, sets and limits; flags override it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Time for reducing each fault; 0 for none [default: 10]
    #[arg(long, value_name = "SECS", value_parser = common::seconds_or_none)]
    reduce_time: Option<Duration>,
    /// Make and check a certificate for every `unsat` of the reference
    #[arg(long)]
    certify: bool,
    /// Do not assert models back to the solvers
    #[arg(long)]
    no_assert_back: bool,
    /// Submit the work as a Slurm job array, wait for it, and merge the shards
    #[arg(long, help_heading = "Slurm")]
    slurm: bool,
    /// The size of the job array [default: 8]
    #[arg(long, value_name = "N", value_parser = common::count, requires = "slurm", help_heading = "Slurm")]
    shards: Option<NonZeroU16>,
    /// The partition to submit to
    #[arg(long, value_name = "NAME", requires = "slurm", help_heading = "Slurm")]
    partition: Option<String>,
    /// Any other option of sbatch, such as --mem=9G
    #[arg(
        long,
        value_name = "OPTION",
        allow_hyphen_values = true,
        requires = "slurm",
        help_heading = "Slurm"
    )]
    sbatch: Vec<String>,
}

fn shard(text: &str) -> Result<(u64, u64), String> {
    let numbers = text.split_once('/').and_then(|(own, all)| Some((own.parse().ok()?, all.parse().ok()?)));
    numbers
        .filter(|&(own, all)| 1 <= own && own <= all && all <= MOST_SHARDS)
        .ok_or_else(|| "expected I/N with I from 1 to N, such as 2/8".into())
}

/// A plan that a subcommand may still adjust, with what is needed to carry it out.
pub struct Harness {
    pub plan: RunPlan,
    pub config: Config,
    /// Whether `--timeout` or a limit for each query was given.
    pub has_timeout: bool,
    pub config_file: Option<PathBuf>,
    fail_on: Vec<FailOn>,
    /// The number of shards, and the options for `sbatch`.
    slurm: Option<(u64, Vec<String>)>,
}

/// The solvers to test when none is named.
pub fn solvers_at_hand() -> Vec<Spec> {
    ["caext-expand".into()].into_iter().chain(Finder::on_path()).collect()
}

pub fn sources(paths: Vec<PathBuf>) -> Vec<Source> {
    paths.into_iter().map(|path| Source { name: None, path }).collect()
}

impl Args {
    /// `mode` starts the name of a run folder that the user has not named.
    pub fn into_harness(self, mode: &str) -> Result<Harness> {
        let config = self.config.as_deref().map_or(Ok(Config::default()), Config::read)?;
        let out = match self.out.or(config.out.clone()) {
            None if self.resume => bail!("`--resume` needs `--out`, the folder of the run to go on with"),
            out => out.map_or_else(|| new_folder(mode), Ok)?,
        };
        let cores = if self.slurm { 1 } else { std::thread::available_parallelism().map_or(1, usize::from) };
        // The times of `[limits]` are meant for benchmarks, and are too long for a campaign.
        let times = if mode == "fuzz" { &Default::default() } else { &config.limits };
        let queries = common::QueryLimits {
            query_timeout: self.queries.query_timeout.or(times.query_timeout),
            reference_timeout: self.queries.reference_timeout.or(times.reference_timeout),
        };
        let plan = RunPlan {
            command: ["caext".into()]
                .into_iter()
                .chain(std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()))
                .collect(),
            sources: Vec::new(),
            built_in: None,
            enumerates: false,
            without: Vec::new(),
            focus: Vec::new(),
            corpus: None,
            no_guidance: false,
            solvers: if self.solvers.is_empty() {
                self.adapters.attach(config.solvers())?
            } else {
                self.adapters.specs(&self.solvers)?
            },
            limits: queries.limits(
                self.timeout.or(times.timeout),
                self.memory.or(config.limits.memory).unwrap_or(common::DEFAULT_MEMORY),
            ),
            jobs: self.jobs.or(config.limits.jobs).map_or(cores, |jobs| jobs.get().into()),
            out,
            resume: self.resume,
            shard: self.shard.unwrap_or((1, 1)).into(),
            seed: 0,
            reduce_time: self
                .reduce_time
                .or(config.limits.reduce_time)
                .unwrap_or(common::DEFAULT_REDUCE_TIME),
            assert_back: !self.no_assert_back && config.assert_back.unwrap_or(true),
            certify: self.certify || config.certify,
            known: config.known.clone(),
            baseline: self.baseline.or(config.baseline.clone()),
            ledger: self.ledger.or(config.ledger.clone()),
            no_record: self.no_record || config.record == Some(false),
            ignore_status: self.ignore_status || config.ignore_status,
            keep_options: self.keep_options || config.keep_options,
            campaign: None,
        };
        let partition =
            self.partition.or(config.slurm.partition.clone()).map(|name| format!("--partition={name}"));
        let options = config.slurm.options.iter().cloned().chain(partition).chain(self.sbatch).collect();
        let slurm = self
            .slurm
            .then(|| (self.shards.or(config.slurm.shards).map_or(8, |shards| shards.get().into()), options));
        Ok(Harness {
            plan,
            has_timeout: self.timeout.or(queries.query_timeout).is_some(),
            config_file: self.config,
            fail_on: if self.fail_on.is_empty() { config.fail_on.clone() } else { self.fail_on },
            slurm,
            config,
        })
    }
}

fn new_folder(mode: &str) -> Result<PathBuf> {
    let stem = format!("caext-runs/{mode}-{}", now().replace([':', '-', 'Z'], "").replace('T', "-"));
    let mut names = [stem.clone()].into_iter().chain((2..1000).map(|copy| format!("{stem}-{copy}")));
    names
        .find(|name| !Path::new(name).exists())
        .map(PathBuf::from)
        .ok_or_else(|| anyhow::anyhow!("name a run folder with `--out`"))
}

impl Harness {
    pub fn execute(&self) -> Result<ExitCode> {
        interrupt::listen()?;
        let progress = Progress::new();
        let program = common::own_program()?;
        let outcome = match &self.slurm {
            Some((shards, options)) => slurm::submit(&self.plan, *shards, options, program, &progress),
            None => live_page::during(&self.plan.out, &progress, || self.plan.execute(program, &progress)),
        };
        progress.finish();
        let folder = match outcome {
            Err(error) if !progress.has_folder() => return Err(self.config.locate(error, &self.plan)),
            outcome => outcome?,
        };
        // A campaign often ends by Ctrl-C, and its findings must still be compared. Another one stops that.
        interrupt::clear();
        let record = self.plan.record()?;
        let comparison = Comparison {
            folder: &folder,
            source: &record,
            finder: &common::finder()?,
            jobs: self.plan.jobs,
            fail_on: &self.fail_on,
            reduce_time: self.plan.reduce_time,
        };
        let history = History { fail_on: self.fail_on.clone(), ..comparison.run()? };
        history.store_in(&folder)?;
        let code = conclude(&folder, record.baseline.as_ref(), history, &self.fail_on, self.slurm.is_some())?;
        let is_whole =
            folder.info.finished && (self.slurm.is_none() || folder.info.shards.missing().is_empty());
        Ok(if is_whole { code } else { ExitCode::from(common::CANNOT) })
    }
}
