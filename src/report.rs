//! `caext report`: the reports of a run folder, or of several shards merged.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use caext_runners::folder::{Folder, merge};
use caext_runners::history::{Comparison, FailOn, History, RecordSource};

use crate::common;
use crate::gate::conclude;

/// Rebuild a run's reports, or merge its shards into one run folder
#[derive(clap::Args)]
#[command(after_help = "Example:\n  caext report shard1 shard2 shard3 --out whole --baseline yesterday")]
pub struct Args {
    /// A run folder, or the shards of one run
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// An earlier run to compare with [default: the one that the run was compared with]
    #[arg(long, value_name = "DIR")]
    baseline: Option<PathBuf>,
    /// A new folder for the merged run
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A ledger to compare with, and to enter the run into unless that was run with `--no-record`
    #[arg(long, value_name = "DIR")]
    ledger: Option<PathBuf>,
    /// Read the ledger and leave it as it is
    #[arg(long, requires = "ledger")]
    no_record: bool,
    /// Exit with 1 on such findings, and with 2 if the run cannot tell; `slower` may be given beside another
    #[arg(long, value_enum, value_name = "WHICH", value_delimiter = ',')]
    fail_on: Vec<FailOn>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let mut parts = args.folders.iter().map(|path| Folder::open(path)).collect::<Result<Vec<_>, _>>()?;
    let baseline = match (&args.baseline, &parts[0].info.baseline) {
        (Some(path), _) => Some(Folder::open(path)?),
        (None, stored) => stored.as_ref().and_then(|path| Folder::open(Path::new(path)).ok()),
    };
    let histories = parts.iter().map(History::stored_in).collect::<Result<Vec<_>, _>>()?;
    let records = !args.no_record && !histories.iter().flatten().any(|history| history.is_off_record);
    let record = RecordSource { baseline, ..RecordSource::open(None, args.ledger.as_deref(), records)? };
    let stored =
        if args.baseline.is_none() && args.ledger.is_none() { stored_history(histories) } else { None };
    let is_in_place =
        |out: &&Path| parts.len() == 1 && out.canonicalize().ok() == parts[0].path.canonicalize().ok();
    let out = args.out.as_deref().filter(|out| !is_in_place(out));
    let folder = match out {
        Some(out) if out.join("run.json").exists() => {
            bail!("{} holds a run already; choose another `--out`", out.display())
        }
        Some(out) => merge(&parts, out, false)?,
        None if parts.len() > 1 => bail!("merging {} folders needs `--out`", parts.len()),
        None => parts.swap_remove(0),
    };
    // While a run is going on, its `results.csv` is its own.
    if let Ok(_lock) = Folder::lock(&folder.path) {
        folder.write_results()?;
    }
    let comparison = Comparison {
        folder: &folder,
        source: &record,
        finder: &common::finder()?,
        jobs: std::thread::available_parallelism().map_or(1, usize::from),
        fail_on: &args.fail_on,
        reduce_time: common::DEFAULT_REDUCE_TIME,
    };
    let mut history = match stored {
        Some(mut history) if comparison.confirms_slowdowns() => {
            comparison.confirm_stored_slowdowns(&mut history)?;
            history
        }
        Some(history) => history,
        None => comparison.run()?,
    };
    if !args.fail_on.is_empty() {
        history.fail_on.clone_from(&args.fail_on);
    }
    if out.is_some() || (record.ledger.is_some() && record.records) {
        history.store_in(&folder)?;
    }
    conclude(&folder, record.baseline.as_ref(), history, &args.fail_on, true)
}

/// What the runs found out when they ended, unless one of them did not get that far. Shards without a
/// record are compared anew, since one bug may have been found by several.
fn stored_history(histories: Vec<Option<History>>) -> Option<History> {
    let histories: Vec<History> = histories.into_iter().collect::<Option<_>>()?;
    if histories.len() > 1 && !histories.iter().all(|history| history.has_record) {
        return None;
    }
    histories.into_iter().reduce(|mut whole, part| {
        whole.add(part);
        whole
    })
}
