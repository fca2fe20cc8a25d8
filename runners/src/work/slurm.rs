//! A plan's shards as a Slurm job array. They write into the run folder's `shards`, and are then merged.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::base::{At, Result, interrupt, refuse, write_whole};
use crate::folder::{Folder, merge};
use crate::process::tool;
use crate::solvers::Solver;
use crate::work::{Observer, RunPlan, Shard};

/// The longest wait between two looks at the queue.
const LONGEST_WAIT: Duration = Duration::from_secs(30);
/// The time for one command of Slurm's. `sbatch` retries for two minutes when the controller is busy.
const COMMAND_TIME: Duration = Duration::from_secs(180);

/// A job, as `sbatch --parsable` names it.
struct Job {
    id: String,
    cluster: Option<String>,
}

impl Job {
    fn read(line: &str) -> Option<Self> {
        let (id, cluster) =
            line.trim().split_once(';').map_or((line.trim(), None), |(id, name)| (id, Some(name)));
        id.parse::<u64>().is_ok().then(|| Self { id: id.into(), cluster: cluster.map(String::from) })
    }

    /// A command of Slurm's that goes to the job's cluster.
    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.args(self.cluster.iter().map(|name| format!("--clusters={name}")));
        command
    }
}

/// Submits the shards that have not finished, waits for them, and merges. `options` go to `sbatch`.
pub fn submit(
    plan: &RunPlan,
    shards: u64,
    options: &[String],
    reference: PathBuf,
    observer: &dyn Observer,
) -> Result<Folder> {
    which::which("sbatch").or_else(|_| refuse!("`--slurm` needs `sbatch` on PATH"))?;
    let out = std::path::absolute(&plan.out).at(&plan.out)?;
    let home = out.join("shards");
    let mut plan = RunPlan { shard: Shard { number: 1, count: shards }, out, ..plan.clone() };
    // Solvers are installed here, once, since the nodes may have no network.
    let solvers = plan.reserve(reference.clone(), observer)?;
    let lock = Folder::lock(&plan.out)?;
    plan.solvers = solvers.iter().map(Solver::pinned_spec).collect();
    std::fs::create_dir_all(&home).at(&home)?;
    write_whole(&home.join("plan.json"), serde_json::to_string_pretty(&plan).at(&home)?)?;

    let open = |shard: u64| Folder::open(&home.join(shard.to_string())).ok();
    let unfinished = || {
        (1..=shards)
            .filter(|&shard| open(shard).is_none_or(|folder| !folder.info.finished))
            .map(|shard| shard.to_string())
            .collect::<Vec<_>>()
    };
    let pending = unfinished();
    if !pending.is_empty() {
        let array = if pending.len() as u64 == shards { format!("1-{shards}") } else { pending.join(",") };
        let job = start(&plan, &home, &reference, &array, options)?;
        observer.announce(&format!("Submitted {} of {shards} shards as job {}", pending.len(), job.id));
        wait(&job)?;
    }
    let failed = unfinished();
    let parts = (1..=shards).filter_map(open).collect::<Vec<_>>();
    if !failed.is_empty() {
        observer.announce(&format!(
            "These shards did not finish: {}. Their logs are in {}",
            failed.join(", "),
            home.display()
        ));
    }
    drop(lock);
    if parts.is_empty() { Folder::open(&plan.out) } else { merge(&parts, &plan.out, true) }
}

/// Runs one shard of a submitted plan.
pub fn run_shard(file: &Path, shard: u64, reference: PathBuf, observer: &dyn Observer) -> Result<Folder> {
    let plan: RunPlan = serde_json::from_slice(&std::fs::read(file).at(file)?).at(file)?;
    if !(1..=plan.shard.count).contains(&shard) {
        refuse!("the plan has no shard {shard}");
    }
    RunPlan {
        shard: Shard { number: shard, ..plan.shard },
        out: file.with_file_name(shard.to_string()),
        resume: true,
        ..plan
    }
    .execute(reference, observer)
}

fn start(plan: &RunPlan, home: &Path, reference: &Path, array: &str, options: &[String]) -> Result<Job> {
    let quoted = |path: &Path| shell_words::quote(&path.to_string_lossy()).into_owned();
    let here = std::env::current_dir().at(".")?;
    let script = home.join("job.sh");
    let folder = quoted(&here);
    let program = quoted(reference);
    let file = quoted(&home.join("plan.json"));
    write_whole(
        &script,
        format!("#!/bin/sh\ncd {folder} && exec {program} shard {file} \"$SLURM_ARRAY_TASK_ID\"\n"),
    )?;
    // The log's name is relative, since Slurm would expand a `%` in the folder's.
    let own = [
        "--parsable",
        "--job-name=caext",
        "--output=%a.log",
        &format!("--array={array}"),
        &format!("--cpus-per-task={}", plan.jobs),
    ];
    let mut sbatch = Command::new("sbatch");
    sbatch.args(own).args(options).arg("job.sh").current_dir(home);
    let output = tool::run(&mut sbatch, COMMAND_TIME).at("sbatch")?;
    match output.stdout.trim().lines().last().and_then(Job::read) {
        Some(job) if output.status.success() => Ok(job),
        _ => refuse!("sbatch refuses the job: {}", output.stderr.trim()),
    }
}

fn is_queued(job: &Job) -> Result<bool> {
    let mut squeue = job.command("squeue");
    squeue.args(["--noheader", "--format=%i", "--jobs", &job.id]);
    let output = tool::run(&mut squeue, COMMAND_TIME).at("squeue")?;
    if output.stderr.contains("Invalid job id") {
        return Ok(false);
    }
    if !output.status.success() {
        refuse!("{}", output.stderr.trim());
    }
    // With a cluster named, its name comes first even so.
    Ok(output.stdout.lines().any(|line| !line.trim().is_empty() && !line.starts_with("CLUSTER:")))
}

/// Waits until the job has left the queue. Ctrl-C cancels it.
fn wait(job: &Job) -> Result<()> {
    const MOST_FAILURES: u32 = 20;
    let mut pause = Duration::from_millis(500);
    let mut failures = 0;
    let mut is_cancelled = false;
    loop {
        for _ in 0..pause.as_millis() / 100 {
            std::thread::sleep(Duration::from_millis(100));
            if interrupt::is_requested() && !std::mem::replace(&mut is_cancelled, true) {
                tool::run(job.command("scancel").arg(&job.id), COMMAND_TIME).at("scancel")?;
                pause = Duration::from_millis(500);
                break;
            }
        }
        match is_queued(job) {
            Ok(false) => return Ok(()),
            Ok(true) => failures = 0,
            Err(_) if failures + 1 < MOST_FAILURES => failures += 1,
            Err(reason) => {
                refuse!("cannot follow job {}: {reason}; when it has ended, go on with `--resume`", job.id)
            }
        }
        pause = pause.mul_f32(1.2).min(LONGEST_WAIT);
    }
}
