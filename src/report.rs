//! `caext report`: the reports of a run folder, or of several shards merged.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use caext_runners::folder::{Folder, merge};

use crate::common::CANNOT;
use crate::harness::{FailOn, conclude};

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
    /// Exit with 1 on such findings
    #[arg(long, value_enum, value_name = "WHICH")]
    fail_on: Option<FailOn>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let mut parts = args.folders.iter().map(|path| Folder::open(path)).collect::<Result<Vec<_>, _>>()?;
    let baseline = match (&args.baseline, &parts[0].info.baseline) {
        (Some(path), _) => Some(Folder::open(path)?),
        (None, stored) => stored.as_ref().and_then(|path| Folder::open(Path::new(path)).ok()),
    };
    let is_in_place =
        |out: &&Path| parts.len() == 1 && out.canonicalize().ok() == parts[0].path.canonicalize().ok();
    let folder = match args.out.as_deref().filter(|out| !is_in_place(out)) {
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
    let code = conclude(&folder, baseline.as_ref(), args.fail_on)?;
    // A gate must not pass on results that are not there.
    let is_whole = folder.info.finished && folder.info.shards.missing().is_empty();
    Ok(if args.fail_on.is_some() && code == ExitCode::SUCCESS && !is_whole {
        ExitCode::from(CANNOT)
    } else {
        code
    })
}
