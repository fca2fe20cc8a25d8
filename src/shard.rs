//! `caext shard`: what each task of a Slurm job array runs.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use caext_runners::base::interrupt;
use caext_runners::work::slurm;

use crate::common;
use crate::progress::Progress;

#[derive(clap::Args)]
pub struct Args {
    plan: PathBuf,
    shard: u64,
}

pub fn run(args: Args) -> Result<ExitCode> {
    interrupt::listen()?;
    let folder = slurm::run_shard(&args.plan, args.shard, common::own_program()?, &Progress::new())?;
    Ok(ExitCode::from(if folder.info.finished { 0 } else { common::CANNOT }))
}
