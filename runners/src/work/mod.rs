//! What the commands set going: a run of benchmarks, a campaign, their shards on Slurm, a bisection.

mod benchmarks;
pub mod bisect;
mod campaign;
mod jobs;
mod rows;
mod run_plan;
pub mod slurm;

pub use campaign::Focus;
pub use run_plan::{Length, Observer, RunPlan, Shard};
