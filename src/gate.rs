//! From a finished run to its reports and its exit code.

use std::process::ExitCode;

use anyhow::Result;
use caext_reports::Report;
use caext_runners::base::State;
use caext_runners::folder::Folder;
use caext_runners::history::History;

use crate::common::{self, CANNOT};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FailOn {
    /// Any finding, known ones too
    Any,
    /// A regression, or a bug that is not on record
    New,
    /// A bug that the earlier solver does not have, or that was fixed and is back
    Regression,
    /// A slowdown that shows again when it is measured again
    Slower,
}

impl FailOn {
    fn applies_to(self, history: &History) -> bool {
        let mildest = match self {
            Self::Any => State::Known,
            Self::New => State::New,
            Self::Regression => State::Regression,
            Self::Slower => {
                return history.slowdowns.iter().any(|slowdown| slowdown.is_confirmed == Some(true));
            }
        };
        history.bugs.iter().any(|bug| bug.state <= mildest)
    }
}

/// Writes and prints the report, and gives the exit code that `fail_on` asks for.
pub fn conclude(
    folder: &Folder,
    baseline: Option<&Folder>,
    mut history: History,
    fail_on: &[FailOn],
) -> Result<ExitCode> {
    if fail_on.contains(&FailOn::Regression) && !history.has_record {
        history.warnings.push("Without `--baseline` or `--ledger`, nothing can be a regression.".into());
    }
    if fail_on.contains(&FailOn::Slower) && !history.has_baseline {
        history.warnings.push("Without `--baseline`, nothing can be slower.".into());
    }
    let report = Report::new(folder, &history, baseline)?;
    report.write()?;
    common::print(&report.terminal())?;
    let is_broken = !fail_on.is_empty() && report.lacks_results();
    Ok(if fail_on.iter().any(|which| which.applies_to(&history)) {
        ExitCode::FAILURE
    } else if is_broken || history.has_failed {
        ExitCode::from(CANNOT)
    } else {
        ExitCode::SUCCESS
    })
}
