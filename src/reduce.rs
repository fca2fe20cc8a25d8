//! `caext reduce`: a small script with the same fault.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;
use caext_runners::finding::Suspicion;
use caext_runners::judge::{Party, first_blames};
use caext_runners::{Panel, Spec, Start, interrupt};

use crate::common::{self, Input, LimitArgs};

/// Shrink a script on which a solver is wrong, gives an invalid model, or crashes
///
/// Exits 0 with the smaller script, 1 if the solver shows no fault, and 2 if it cannot run.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  caext reduce formula.smt2 --solver z3@5.5.0 -o small.smt2")]
pub struct Args {
    /// The script that shows the fault
    file: PathBuf,
    /// The solver at fault. Name a second one to reduce a disagreement
    #[arg(long = "solver", value_name = "SPEC", required = true)]
    solvers: Vec<String>,
    /// Where to write it [default: standard output]
    #[arg(long, short, value_name = "OUT")]
    out: Option<PathBuf>,
    /// Stop shrinking after this many seconds
    #[arg(long, value_name = "SECS", value_parser = common::seconds, default_value = "60")]
    time: Duration,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> Result<ExitCode> {
    common::check_output(args.out.as_deref(), &args.file)?;
    let input = Input::read(&args.file)?;
    let specs: Vec<Spec> = args.solvers.iter().map(|text| Spec::from(&text[..])).collect();
    let (case, mut panel) =
        (input.case()?, Panel::new(common::finder()?.panel(&specs)?, args.limits.limits()));
    interrupt::listen()?;
    let judgements = panel.examine(&case, Start::Fresh)?;
    let mut blames = first_blames(&judgements);
    blames.retain(|(_, blame)| blame.party != Party::Status);
    blames.sort_by_key(|(_, blame)| blame.party == Party::Solver(0));
    let Some((query, blame)) = blames.first() else {
        let answers = |solver: usize| {
            judgements
                .iter()
                .map(|judgement| judgement.replies[solver].answer.to_string())
                .collect::<Vec<_>>()
                .join(", ")
        };
        let lines: String = panel
            .runners
            .iter()
            .enumerate()
            .map(|(solver, runner)| format!("\n  {}: {}", runner.solver.name, answers(solver)))
            .collect();
        common::say(&format!(
            "No solver shows a fault on {}, so there is nothing to reduce:{lines}",
            input.name
        ));
        return Ok(ExitCode::FAILURE);
    };
    let draft =
        Suspicion { benchmark: &input.name, case: &case, judgements: &judgements, query: *query, blame }
            .investigate(&mut panel, args.time)?;
    common::deliver(args.out.as_deref(), &draft.reduced)?;
    common::say(&format!(
        "{} {}: reduced from {} to {} bytes",
        draft.finding.solver,
        draft.finding.summary(),
        input.text.len(),
        draft.reduced.len()
    ));
    Ok(ExitCode::SUCCESS)
}
