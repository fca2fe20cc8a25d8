//! `caext solve`: the reference solver on standard input or a file.

use std::io::{IsTerminal, Read, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use caext_reference::internal::Session;
use caext_reference::{Engine, Options};
use caext_smtlib::sexp::Reader;
use caext_smtlib::source::Stream;
use caext_smtlib::{Error, Tolerance, quote_string};

use crate::common;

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
#[derive(clap::Args)]
#[command(after_help = "Example:\n  caext solve formula.smt2 --timeout 10 --stats")]
pub struct Args {
    /// The script; standard input if left out or `-`
    file: Option<PathBuf>,
    /// Answer `unknown` after this many seconds for one check-sat, reading included
    #[arg(long, value_name = "SECS", value_parser = common::seconds)]
    timeout: Option<Duration>,
    /// How to decide it
    #[arg(long, value_enum, default_value = "caext")]
    engine: EngineName,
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
    let path = args.file.filter(|path| path.as_os_str() != "-");
    let name = path.as_ref().map_or("<stdin>".into(), |path| path.display().to_string());
    let tolerance = if args.extensions { Tolerance::AnyExtension } else { Tolerance::KnownTheories };
    let mut dialogue = Dialogue {
        session: Session::new(options, tolerance),
        name,
        text: String::new(),
        lines: LineCounter::default(),
        failed: false,
    };
    let outcome = match path {
        Some(path) => std::fs::File::open(path).and_then(|file| dialogue.converse(file)),
        None => dialogue.converse(std::io::stdin()),
    };
    if let Some(error) = outcome.err().filter(|error| error.kind() != std::io::ErrorKind::BrokenPipe) {
        dialogue.complain(&format!("{}: {error}", dialogue.name))?;
    }
    if args.stats {
        common::say(&dialogue.session.solver().stats().to_string());
    }
    // Freeing a large solver can take seconds, and the process ends anyway.
    std::mem::forget(dialogue.session);
    Ok(ExitCode::from(u8::from(dialogue.failed)))
}

struct Dialogue {
    session: Session,
    name: String,
    text: String,
    lines: LineCounter,
    failed: bool,
}

/// Finds the places of errors that come in the order of the text, without counting from its start again.
#[derive(Default)]
struct LineCounter {
    /// Where the latest error starts.
    offset: usize,
    /// How many lines, and then characters, come before that.
    lines: usize,
    characters: usize,
}

impl LineCounter {
    /// The line and column, from 1, of `offset`.
    fn place(&mut self, text: &str, offset: usize) -> (usize, usize) {
        if offset < self.offset {
            *self = Self::default();
        }
        for character in text.get(self.offset..offset).unwrap_or("").chars() {
            self.characters += 1;
            if character == '\n' {
                self.lines += 1;
                self.characters = 0;
            }
        }
        self.offset = offset;
        (self.lines + 1, self.characters + 1)
    }
}

impl Dialogue {
    fn converse(&mut self, input: impl Read) -> std::io::Result<()> {
        let mut stream = Stream::new(input);
        let mut reader = Reader::default();
        let mut more = true;
        while !self.session.has_exited() {
            match reader.read(&self.text, !more) {
                Ok(Some(tree)) => {
                    let response = self.session.run(tree.root(&self.text));
                    self.session.solver().take_trace().iter().for_each(|line| common::say(line));
                    match response {
                        Ok(response) => {
                            response.iter().try_for_each(|text| writeln!(std::io::stdout(), "{text}"))?
                        }
                        Err(error) => self.report(&error)?,
                    }
                }
                Ok(None) if more => more = stream.read_more(&mut self.text)?,
                Ok(None) => break,
                // Where the next command starts is anyone's guess.
                Err(error) => return self.report(&error),
            }
        }
        Ok(())
    }

    fn report(&mut self, error: &Error) -> std::io::Result<()> {
        let (line, column) = self.lines.place(&self.text, error.span.start);
        self.complain(&format!("{}:{line}:{column}: {}", self.name, error.message))?;
        if std::io::stderr().is_terminal() {
            common::say(&common::snippet(&self.text, error));
        }
        Ok(())
    }

    fn complain(&mut self, message: &str) -> std::io::Result<()> {
        self.failed = true;
        writeln!(std::io::stdout(), "(error {})", quote_string(&message.replace('\n', " ")))
    }
}
