//! What the subcommands share: reading arguments and files, and showing errors.

use std::io::{IsTerminal, Read, Write};
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use annotate_snippets::{Level, Renderer, Snippet};
use anyhow::{Result, anyhow, bail};
use caext_runners::base::At;
use caext_runners::process::Limits;
use caext_runners::recording::{Session, read_script};
use caext_runners::script::TestCase;
use caext_runners::solvers::Finder;
use caext_smtlib::{Error, Script, limits, source};

/// The exit code of a command that cannot do its work, or cannot tell.
pub const CANNOT: u8 = 2;
pub const DEFAULT_MEMORY: u64 = 8 << 30;
pub const DEFAULT_REDUCE_TIME: Duration = Duration::from_secs(10);

/// Prints to standard output. A reader that has gone is no error.
pub fn print(text: &str) -> Result<()> {
    match std::io::stdout().write_all(text.as_bytes()).and_then(|()| std::io::stdout().flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(anyhow!("cannot write the output: {error}"))
        }
        _ => Ok(()),
    }
}

/// Prints a line to standard error, if it can.
pub fn say(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Writes a file whole, or prints if there is none or it is `-`.
pub fn deliver(path: Option<&Path>, text: &str) -> Result<()> {
    match path.filter(|path| path.as_os_str() != "-") {
        Some(path) => Ok(caext_runners::base::write_whole(path, text)?),
        None => print(text),
    }
}

/// Refuses an output that would replace the input, or that has no folder to go in.
pub fn check_output(out: Option<&Path>, input: &Path) -> Result<()> {
    let Some(out) = out.filter(|path| path.as_os_str() != "-") else { return Ok(()) };
    if out.is_file() && out.canonicalize().ok() == input.canonicalize().ok() {
        bail!("{} is the input; choose another `--out`", out.display());
    }
    match out.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => bail!("cannot write {}: there is no folder {}", out.display(), folder.display()),
        None => Ok(()),
    }
}

/// A file's text, with the name to show in errors.
pub struct Input {
    pub name: String,
    pub text: String,
    /// The session that the text was recorded in.
    pub session: Option<Rc<Session>>,
}

impl Input {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path) -> Result<Self> {
        if path.as_os_str() != "-" {
            let (text, session) = read_script(path).at(path)?;
            return Ok(Self { name: path.display().to_string(), text, session: session.map(Rc::new) });
        }
        let mut bytes = Vec::new();
        std::io::stdin().take(limits::INPUT_BYTES as u64 + 1).read_to_end(&mut bytes).at("<stdin>")?;
        Ok(Self { name: "<stdin>".into(), text: source::decode(&bytes).at("<stdin>")?, session: None })
    }

    /// An error in this text, with its place shown.
    pub fn error(&self, error: &Error) -> anyhow::Error {
        let place = error.located(&self.name, &self.text);
        if self.text.trim().is_empty() {
            anyhow!(place)
        } else {
            anyhow!("{place}\n{}", snippet(&self.text, error))
        }
    }

    pub fn script(&self) -> Result<Script> {
        Script::parse(&self.text).map_err(|error| self.error(&error))
    }

    /// The script, with what is not understood read as opaque.
    pub fn abstraction(&self) -> Result<Script> {
        Script::parse_tolerantly(&self.text).map_err(|error| self.error(&error))
    }

    pub fn case(&self) -> Result<TestCase> {
        let case = TestCase::new(self.text.clone()).map_err(|error| self.error(&error))?;
        Ok(case.recorded_in(self.session.clone()))
    }
}

/// This program, which is also the reference solver.
pub fn own_program() -> Result<PathBuf> {
    std::env::current_exe().map_err(|error| anyhow!("cannot find the caext program: {error}"))
}

pub fn finder() -> Result<Finder<'static>> {
    Ok(Finder { reference: own_program()?, announce: &say })
}

/// Limits for commands that run solvers on one file.
#[derive(clap::Args)]
pub struct LimitArgs {
    /// Time for each solver on each script [default: 10]
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    queries: QueryLimits,
    /// Resident memory for each solver, such as 512M or 8G
    #[arg(long, value_name = "SIZE", value_parser = size, default_value = "8G")]
    memory: u64,
}

impl LimitArgs {
    pub fn limits(&self) -> Limits {
        self.queries.limits(self.timeout, self.memory)
    }
}

#[derive(clap::Args)]
pub struct QueryLimits {
    /// Time for each query, after which the solver is started again for the next; a script then has no limit without --timeout
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    pub query_timeout: Option<Duration>,
    /// Time for the reference on each query, in place of the solvers' limits
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    pub reference_timeout: Option<Duration>,
}

impl QueryLimits {
    /// `timeout` is the time for a whole script, if the user has given one.
    pub fn limits(&self, timeout: Option<Duration>, memory_bytes: u64) -> Limits {
        let whole = Limits {
            reference_timeout_s: self.reference_timeout.map(|time| time.as_secs_f64()),
            ..Limits::new(timeout.map_or(10.0, |time| time.as_secs_f64()), memory_bytes)
        };
        let Some(time) = self.query_timeout else { return whole };
        whole.for_each_query(time.as_secs_f64()).within(timeout.unwrap_or(Duration::MAX))
    }
}

/// A size in bytes, from one like `8G`. Units are powers of 1024, and a bare number is in MiB.
pub fn size(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_uppercase().as_str() {
        "K" | "KB" | "KIB" => Some(10),
        "" | "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let bytes = number.trim().parse::<f64>().ok().zip(shift).map(|(number, shift)| number * 2f64.powi(shift));
    bytes
        .filter(|bytes| (1e6..1e18).contains(bytes))
        .map(|bytes| bytes as u64)
        .ok_or_else(|| "expected a size of at least 1M, such as 512M or 8G".into())
}

/// A number of seconds that may be 0.
pub fn seconds_or_none(text: &str) -> Result<Duration, String> {
    if text.parse() == Ok(0.0) { Ok(Duration::ZERO) } else { seconds(text) }
}

/// A positive number of seconds.
pub fn seconds(text: &str) -> Result<Duration, String> {
    const MOST: f64 = 1e9;
    let number = text.parse().ok().filter(|&number: &f64| number > 0.0 && number <= MOST);
    number
        .map(Duration::from_secs_f64)
        .ok_or_else(|| format!("expected a number of seconds above 0 and up to {MOST}"))
}

/// The place of an error in its text, underlined.
pub fn snippet(text: &str, error: &Error) -> String {
    const CONTEXT: usize = 50;
    let line = error.position(text).0;
    let at = text.floor_char_boundary(error.span.start);
    let start = text[..at]
        .rfind('\n')
        .map_or(0, |newline| newline + 1)
        .max(text.floor_char_boundary(at.saturating_sub(CONTEXT)));
    let end = text[at..]
        .find('\n')
        .map_or(text.len(), |length| at + length)
        .min(text.floor_char_boundary(at + CONTEXT));
    let shown: String =
        text[start..end].chars().map(|c| if c.is_ascii_control() { ' ' } else { c }).collect();
    let marked = Level::Error.span(at - start..error.span.end.clamp(at, end) - start);
    let message = Level::Error.title("").snippet(Snippet::source(&shown).line_start(line).annotation(marked));
    let is_coloured =
        std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let rendered =
        if is_coloured { Renderer::styled() } else { Renderer::plain() }.render(message).to_string();
    rendered.split_once('\n').map_or(String::new(), |(_title, rest)| rest.into())
}

pub fn count(text: &str) -> Result<NonZeroU16, String> {
    text.parse().map_err(|_| format!("expected a whole number from 1 to {}", u16::MAX))
}
