//! `caext check-model`: one model, by the evaluator and by assertion back into the formula.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Result, anyhow};
use caext_runners::base::Answer;
use caext_runners::judge;
use caext_runners::judge::assert_back;
use caext_runners::script::TestCase;
use caext_runners::solvers::{Runner, Spec, Start};
use caext_smtlib::{Model, Validity};

use crate::common::{self, Input, LimitArgs};

/// Check a solver's model against a script; exits 0 if valid, 1 if invalid, 2 if it cannot tell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  z3 -model formula.smt2 | caext check-model formula.smt2 -")]
pub struct Args {
    /// The script
    file: PathBuf,
    /// The model as the solver printed it, or `-` for standard input
    model: PathBuf,
    /// The query that the model is for, from 1 [default: the last]
    #[arg(long, value_name = "N")]
    query: Option<NonZeroUsize>,
    /// Also assert the model back to this solver, and print its answer
    #[arg(long = "solver", value_name = "SPEC")]
    solvers: Vec<String>,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let input = Input::read(&args.file)?;
    let printed = Input::read(&args.model)?;
    let mut script = input.abstraction()?;
    let query =
        args.query.map_or_else(|| script.queries().last(), |number| script.queries().nth(number.get() - 1));
    let query =
        query.ok_or_else(|| anyhow!("{} has {} check-sat commands", input.name, script.queries().count()))?;
    let model = Model::read(&printed.text, &mut script, &query).map_err(|error| printed.error(&error))?;
    let doubt = judge::why_undecided(&script.terms, &query.assertions, &model);
    let (validity, model) = model.check_and_complete(
        &script.terms,
        &query.assertions,
        Instant::now().checked_add(args.limits.limits().time()),
    );
    let (mut text, code) = match validity {
        Validity::Valid => ("valid\n".into(), 0),
        Validity::Invalid(_) if let Some(reason) = judge::contradiction(&script.terms, &model) => {
            (format!("invalid: the model {reason}\n"), 1)
        }
        Validity::Invalid(position) => {
            let assertion: String =
                script.terms.term_text(query.assertions[position]).chars().take(400).collect();
            (format!("invalid: assertion {} is false: {assertion}\n", position + 1), 1)
        }
        Validity::Undecided => (format!("undecided: {doubt}\n"), common::CANNOT),
    };
    for spec in &args.solvers {
        let mut runner = Runner::new(common::finder()?.find(&Spec::from(&spec[..]))?);
        let case = TestCase::new(assert_back::by_values(
            &script.terms,
            &query.assertions,
            &model,
            runner.solver.has_constant_arrays(),
        ))?;
        let opinion = match runner.ask(&case, args.limits.limits(), Start::Fresh)?[0].answer {
            Answer::Sat => "accepts it".into(),
            Answer::Unsat => "rejects it".into(),
            other => format!("gives no opinion: {other}"),
        };
        text += &format!("{} {opinion}\n", runner.solver.name);
    }
    common::print(&text).map(|()| ExitCode::from(code))
}
