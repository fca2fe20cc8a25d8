//! `caext reduce`: a small script with the same fault, or one that passes the same test.

use std::num::{NonZeroU16, NonZeroUsize};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use caext_runners::base::interrupt;
use caext_runners::findings::Investigation;
use caext_runners::judge::{Effort, Panel, Party, Policy, SolverId, first_faults};
use caext_runners::process::Limits;
use caext_runners::reduce::{LostTest, Outcome, Predicate, Search, ShellTest, SlowTest, as_given};

use caext_smtlib::sexp;

use crate::adapters::AdapterArgs;
use crate::common::{self, Input, LimitArgs};

const EXAMPLES: &str = "Example:
  caext reduce formula.smt2 --solver z3@5.5.0 -o small.smt2
  caext reduce formula.smt2 --solver z3@5.5.0 --slower-than 2
  caext reduce formula.smt2 --solver z3@5.5.0 --answered-by z3@5.4.1
  caext reduce formula.smt2 --test 'z3 {} 2>&1 | grep -q ASSERTION'";

/// Shrink a script on which a solver is wrong, crashes, is slow or has lost its answer, or which passes a test
///
/// Exits 0 with the smaller script, 1 if there is no fault or the test fails on FILE, and 2 if it cannot
/// run. Ctrl-C writes the best script so far, and exits 2.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The script that shows the fault
    file: PathBuf,
    /// The solver at fault. Name a second one to reduce a disagreement
    #[arg(long = "solver", value_name = "SPEC", required_unless_present = "test")]
    solvers: Vec<String>,
    #[command(flatten)]
    adapters: AdapterArgs,
    /// Keep what makes this shell command exit 0. `{}` is the candidate's file; without it, the candidate
    /// comes on standard input
    #[arg(long, value_name = "COMMAND", conflicts_with_all = ["solvers", "slower_than"])]
    test: Option<String>,
    /// Keep what makes the solver take longer than this many seconds
    #[arg(long, value_name = "SECS", value_parser = common::seconds)]
    slower_than: Option<Duration>,
    /// Keep what this solver decides quickly, while the one of --solver hangs or says `unknown`
    #[arg(long, value_name = "SPEC", conflicts_with_all = ["test", "slower_than"])]
    answered_by: Option<String>,
    /// Candidates to test at once [default: all cores with --test, and otherwise 1]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroU16>,
    /// Where to write it [default: standard output]
    #[arg(long, short, value_name = "OUT")]
    out: Option<PathBuf>,
    /// Stop shrinking after this many seconds
    #[arg(long, value_name = "SECS", value_parser = common::seconds, default_value = "60")]
    time: Duration,
    #[command(flatten)]
    limits: LimitArgs,
}

/// A finished reduction.
struct Reduced {
    text: String,
    /// What the script does, such as "z3 crashes".
    property: String,
    is_out_of_time: bool,
}

pub fn run(args: Args) -> Result<ExitCode> {
    common::check_output(args.out.as_deref(), &args.file)?;
    let input = Input::read(&args.file)?;
    let reduced = match (&args.test, args.slower_than, &args.answered_by) {
        (Some(command), ..) => keep_test(&args, &input, command)?,
        (_, Some(threshold), _) => keep_slowness(&args, &input, threshold)?,
        (.., Some(earlier)) => keep_lost_answer(&args, &input, earlier)?,
        _ => keep_fault(&args, &input)?,
    };
    let Some(reduced) = reduced else { return Ok(ExitCode::FAILURE) };
    common::deliver(args.out.as_deref(), &reduced.text)?;
    common::say(&format!(
        "{}: reduced from {} to {} bytes",
        reduced.property,
        input.text.len(),
        reduced.text.len()
    ));
    if interrupt::is_requested() {
        common::say("Interrupted: this is the best script so far.");
        return Ok(ExitCode::from(common::CANNOT));
    }
    if reduced.is_out_of_time {
        common::say(&format!(
            "The `--time` of {} s ended the reduction early. Raise it, or reduce the result again.",
            args.time.as_secs_f64()
        ));
    }
    Ok(ExitCode::SUCCESS)
}

fn keep_test(args: &Args, input: &Input, command: &str) -> Result<Option<Reduced>> {
    sexp::read_all(&input.text).map_err(|error| input.error(&error))?;
    let test = ShellTest { command: command.to_owned(), limits: args.limits.limits() };
    interrupt::listen()?;
    if let Outcome::Fails(reason) = test.test(&input.text)? {
        common::say(&format!("The test fails on {}, so there is nothing to reduce: {reason}", input.name));
        return Ok(None);
    }
    if test.holds("")? {
        common::say("Warning: the test also passes on an empty script, so it may not test what you mean.");
    }
    let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let reduction = search(args, cores).reduce(&input.text, &test)?;
    Ok(Some(Reduced {
        text: reduction.text,
        property: format!("The test passes, after {} candidates", reduction.tests),
        is_out_of_time: reduction.is_out_of_time,
    }))
}

fn keep_slowness(args: &Args, input: &Input, threshold: Duration) -> Result<Option<Reduced>> {
    let [spec] = &args.adapters.specs(&args.solvers)?[..] else {
        bail!("`--slower-than` takes one `--solver`")
    };
    let text = SlowTest::start(&input.case()?);
    let seconds = threshold.as_secs_f64();
    let test = SlowTest {
        solver: common::finder()?.find(spec)?,
        limits: Limits { timeout_s: seconds, ..args.limits.limits() },
    };
    interrupt::listen()?;
    if let Outcome::Fails(reason) = test.test(&text)? {
        common::say(&format!(
            "{} does not take more than {seconds} s, so there is nothing to reduce: {reason}",
            input.name
        ));
        return Ok(None);
    }
    if test.holds("(check-sat)\n")? {
        common::say("Warning: the solver is that slow on an empty script too. Raise `--slower-than`.");
    }
    // Solvers that run side by side slow each other down.
    let reduction = search(args, 1).reduce(&text, &test)?;
    if reduction.has_fallen_back {
        common::say("The smallest script was not slow every time, so this is an earlier one.");
    }
    Ok(Some(Reduced {
        text: as_given(&test.solver, &reduction.text),
        property: format!("{} takes more than {seconds} s", test.solver.name),
        is_out_of_time: reduction.is_out_of_time,
    }))
}

fn keep_lost_answer(args: &Args, input: &Input, earlier: &str) -> Result<Option<Reduced>> {
    let [spec, earlier] = &args.adapters.specs(&[&args.solvers[..], &[earlier.into()]].concat())?[..] else {
        bail!("`--answered-by` takes one `--solver`")
    };
    let case = input.case()?;
    let finder = common::finder()?;
    let test = LostTest {
        solver: finder.find(spec)?,
        earlier: finder.find(earlier)?,
        reference: finder.reference()?,
        limits: args.limits.limits(),
    };
    interrupt::listen()?;
    if let Outcome::Fails(reason) = test.test(&input.text)? {
        common::say(&format!("No answer is lost on {}, so there is nothing to reduce: {reason}", input.name));
        return Ok(None);
    }
    let reduction = search(args, 1).reduce(&SlowTest::start(&case), &test)?;
    if reduction.has_fallen_back {
        common::say("The smallest script did not lose its answer every time, so this is an earlier one.");
    }
    Ok(Some(Reduced {
        text: as_given(&test.solver, &reduction.text),
        property: format!("{} does not give the answer of {}", test.solver.name, test.earlier.name),
        is_out_of_time: reduction.is_out_of_time,
    }))
}

fn search(args: &Args, default_jobs: usize) -> Search {
    Search { jobs: args.jobs.map_or(default_jobs, |jobs| jobs.get().into()), budget: args.time }
}

fn keep_fault(args: &Args, input: &Input) -> Result<Option<Reduced>> {
    let specs = args.adapters.specs(&args.solvers)?;
    let case = input.case()?;
    let finder = common::finder()?;
    let limits = args.limits.limits();
    let mut panel = Panel::new(&finder.reference()?, finder.panel(&specs)?);
    interrupt::listen()?;
    let judgements = panel.judge(&case, &[], &Policy::new(Effort::Full, limits))?;
    let mut faults = first_faults(&judgements);
    faults.retain(|(_, fault)| fault.party != Party::Status);
    faults.sort_by_key(|(_, fault)| fault.party == Party::Solver(SolverId::REFERENCE));
    let Some((query, fault)) = faults.first() else {
        let answers = |solver: SolverId| {
            judgements
                .iter()
                .map(|judgement| judgement.replies[solver].answer.to_string())
                .collect::<Vec<_>>()
                .join(", ")
        };
        let lines: String =
            panel.ids().map(|id| format!("\n  {}: {}", panel.solver(id).name, answers(id))).collect();
        common::say(&format!(
            "No solver shows a fault on {}, so there is nothing to reduce:{lines}",
            input.name
        ));
        return Ok(None);
    };
    let start = Instant::now();
    let files = Investigation {
        benchmark: &input.name,
        case: &case,
        judgements: &judgements,
        query: *query,
        fault,
        limits,
    }
    .run(&mut panel, args.time)?;
    Ok(Some(Reduced {
        property: format!("{} {}", files.finding.solver, files.finding.summary()),
        text: files.reduced,
        is_out_of_time: start.elapsed() >= args.time,
    }))
}
