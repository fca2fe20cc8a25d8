//! From a finished run to its reports and its exit code.

use std::process::ExitCode;

use anyhow::Result;
use caext_reports::Report;
use caext_runners::folder::Folder;
use caext_runners::history::gate::Outcome;
use caext_runners::history::{FailOn, History};

use crate::common::{self, CANNOT};

/// Writes and prints the report, and gives the exit code that `fail_on` asks for. Without that, the report
/// tells of the gate that the run was put to before, if any.
pub fn conclude(
    folder: &Folder,
    baseline: Option<&Folder>,
    mut history: History,
    fail_on: &[FailOn],
    needs_all_shards: bool,
) -> Result<ExitCode> {
    if !fail_on.is_empty() {
        history.fail_on = fail_on.into();
    }
    if history.fail_on.contains(&FailOn::Regression) && !history.has_record {
        history.warnings.push("Without `--baseline` or `--ledger`, nothing can be a regression.".into());
    }
    if history.fail_on.contains(&FailOn::Slower) && !history.has_record {
        history.warnings.push("Without `--baseline` or `--ledger`, nothing can be slower.".into());
    }
    let report = Report::new(folder, &history, baseline, needs_all_shards)?;
    report.write()?;
    common::print(&report.terminal())?;
    Ok(ExitCode::from(match report.decision.outcome {
        _ if fail_on.is_empty() => {
            if history.has_failed {
                CANNOT
            } else {
                0
            }
        }
        Outcome::Passes => 0,
        Outcome::Fails => 1,
        Outcome::CannotTell => CANNOT,
    }))
}
