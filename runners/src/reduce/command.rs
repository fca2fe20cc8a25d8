//! The predicate of `reduce --test`: a shell command that exits 0.

use std::io::{self, Write};
use std::process::Command;

use super::{Outcome, Predicate};
use crate::base::{At, Result};
use crate::process::{End, Limits, Output, Process};

/// How much of a failed command's output is shown.
const MOST_LINES: usize = 10;
const MOST_COLUMNS: usize = 200;

pub struct ShellTest {
    /// With `{}` for the candidate's file. Without it, the candidate comes on standard input.
    pub command: String,
    pub limits: Limits,
}

impl ShellTest {
    fn run(&self, text: &str) -> io::Result<Output> {
        let shell = |line: &str| Process::spawn(Command::new("/bin/sh").args(["-c", line]));
        if !self.command.contains("{}") {
            return shell(&self.command)?.exchange(text.as_bytes(), None, self.limits);
        }
        let mut file = tempfile::Builder::new().prefix("caext-").suffix(".smt2").tempfile()?;
        file.write_all(text.as_bytes())?;
        let path = file.path().to_string_lossy();
        // People quote the braces out of habit, which would undo the quoting of the path.
        let command = self.command.replace("'{}'", "{}").replace("\"{}\"", "{}");
        shell(&command.replace("{}", &shell_words::quote(&path)))?.exchange(&[], None, self.limits)
    }
}

impl Predicate for ShellTest {
    fn test(&self, text: &str) -> Result<Outcome> {
        let output = self.run(text).at("the test")?;
        let mut reason = match output.end {
            End::Exited(0) => return Ok(Outcome::Holds),
            End::Exited(status) => format!("it exits with status {status}"),
            End::Signalled(signal) => format!("it is ended by signal {signal}"),
            End::Timeout => format!("it runs past the `--timeout` of {} s", self.limits.timeout_s),
            End::Memout => "it needs more than `--memory`".to_owned(),
            _ => "it prints too much".to_owned(),
        };
        let printed = output.stdout.lines().take(MOST_LINES).chain(output.stderr.lines().take(MOST_LINES));
        let shown: String =
            printed.map(|line| format!("\n  {}", &line[..line.floor_char_boundary(MOST_COLUMNS)])).collect();
        reason += if shown.is_empty() { " and prints nothing" } else { ", and its output starts:" };
        Ok(Outcome::Fails(reason + &shown))
    }
}
