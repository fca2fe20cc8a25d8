//! `caext solve`: the reference solver on standard input or a file.

mod dialogue;
mod foreign_flags;
mod out_of_memory;
mod watchdog;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use caext_reference::internal::Session;
use caext_reference::{Engine, Options};
use caext_smtlib::Tolerance;

use crate::common;
use dialogue::Dialogue;
pub use foreign_flags::with_own_flags;

#[derive(Clone, Copy, clap::ValueEnum)]
enum EngineName {
    /// The CAEXT calculus
    Caext,
    /// Arrays over small index sorts, written out element by element
    Expand,
    /// All assignments, without a SAT solver
    Enumerate,
}

/// Solve an SMT-LIB script with the reference solver
///
/// It also takes the flags that tools give Z3 and cvc5, such as -in, -smt2, -T:SECS, -t:MS, --lang smt2,
/// --incremental, --tlimit and --tlimit-per.
#[derive(clap::Args)]
#[command(
    version,
    display_name = "caext",
    args_override_self = true,
    after_help = "Example:\n  caext solve formula.smt2 --timeout 10 --stats"
)]
pub struct Args {
    /// The script; standard input if left out or `-`
    file: Option<PathBuf>,
    /// Answer `unknown` after this many seconds for one check-sat, reading included
    #[arg(long, value_name = "SECS", value_parser = common::seconds)]
    timeout: Option<Duration>,
    /// Answer `unknown` after this many seconds in all
    #[arg(long, value_name = "SECS", value_parser = common::seconds)]
    total_timeout: Option<Duration>,
    /// An option, such as `:print-success`, that is true from the start
    #[arg(long, value_name = "OPTION", hide = true)]
    preset: Vec<String>,
    /// How to decide it
    #[arg(long, value_enum, default_value = "caext")]
    engine: EngineName,
    /// Answer `unknown` after this much work, which unlike a time is the same on every machine
    #[arg(long, value_name = "N", hide = true)]
    effort: Option<u32>,
    /// Print how often each rule was applied, on standard error
    #[arg(long)]
    stats: bool,
    /// Print the derivation by the paper's rule names, on standard error
    #[arg(long)]
    trace: bool,
    /// Turn off rewriting, abstraction, counting and guessing, leaving the plain calculus
    #[arg(long)]
    plain: bool,
    /// Instantiate the read-over-constant axiom like any other quantifier
    #[arg(long)]
    no_roc_recognition: bool,
    /// Take unknown functions, sorts and commands for another solver's extensions, and read them as opaque
    #[arg(long)]
    extensions: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut options = Options::with_engine(match args.engine {
        EngineName::Caext => Engine::Caext,
        EngineName::Expand => Engine::Expand,
        EngineName::Enumerate => Engine::Enumerate,
    });
    (options.timeout, options.trace) = (args.timeout, args.trace);
    (options.plain, options.no_roc_recognition) = (args.plain, args.no_roc_recognition);
    options.effort = args.effort;
    let path = args.file.filter(|path| path.as_os_str() != "-");
    let name = path.as_ref().map_or("<stdin>".into(), |path| path.display().to_string());
    let tolerance = if args.extensions { Tolerance::AnyExtension } else { Tolerance::KnownTheories };
    out_of_memory::report_when_it_happens();
    let dialogue = Dialogue::new(name, path, args.stats);
    let end = args.total_timeout.and_then(|time| Instant::now().checked_add(time));
    let new_session = move || Session::new(options.clone(), tolerance).until(end).with_flags(&args.preset);
    let has_failed = watchdog::converse(dialogue, new_session)?;
    Ok(ExitCode::from(u8::from(has_failed)))
}
