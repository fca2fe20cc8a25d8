//! Builds one revision after another in a temporary clone. The program that a build returns is never one
//! that an earlier revision left behind.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use tempfile::TempDir;

use super::git::{self, Commit, Repository, WorkingClone};
use crate::base::{At, Result, refuse};
use crate::process::{End, tool};

pub(super) struct Builder<'a> {
    /// Holds the clone, and removes it when dropped.
    home: TempDir,
    clone: WorkingClone,
    /// The folder of the clone that matches the one that the user named.
    folder: PathBuf,
    command: &'a str,
    time: Duration,
    /// Relative to `folder`.
    program: PathBuf,
}

impl<'a> Builder<'a> {
    pub fn new(source: &Repository, command: &'a str, time: Duration, program: &Path) -> Result<Self> {
        let program = relative_to(&source.folder, program)?;
        let prefix = source.prefix()?;
        let temporary = std::env::temp_dir().canonicalize().at(std::env::temp_dir())?;
        let home = tempfile::Builder::new().prefix("caext-bisect-").tempdir_in(&temporary).at(&temporary)?;
        let top = home.path().join("checkout");
        let folder = top.join(prefix);
        Ok(Self { clone: WorkingClone::new(source, top)?, home, folder, command, time, program })
    }

    /// The program of this commit. The error says why there is none.
    pub fn build(&mut self, commit: &Commit) -> Result<PathBuf> {
        let program = self.folder.join(&self.program);
        // This comes first, so that the checkout brings back a program that git tracks.
        self.remove_program(&program)?;
        self.clone.check_out(&commit.hash)?;

        let log = tempfile::tempfile().at(std::env::temp_dir())?;
        let mut shell = git::command_in(&self.folder, "sh");
        let end = tool::run_logged(shell.args(["-c", self.command]), self.time, &log).at("the build")?;
        let failure = match end {
            End::Exited(0) if program.is_file() => return Ok(program),
            End::Exited(0) => format!("made no {}", self.program.display()),
            End::Exited(code) => format!("exited with code {code}"),
            End::Signalled(signal) => format!("was ended by signal {signal}"),
            _ => format!("took more than the `--build-timeout` of {} s", self.time.as_secs_f64()),
        };
        refuse!("the build {failure}{}", tail(log).at("the build's log")?)
    }

    fn remove_program(&self, program: &Path) -> Result<()> {
        let Some(folder) = program.parent().and_then(|folder| folder.canonicalize().ok()) else {
            return Ok(());
        };
        if !folder.starts_with(self.home.path()) {
            refuse!("a link leads {} out of the checkout, to {}", self.program.display(), folder.display());
        }
        match std::fs::remove_file(program) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            result => result.at(&self.program),
        }
    }
}

/// The path of the program inside the checkout, whose own path is canonical.
fn relative_to(checkout: &Path, program: &Path) -> Result<PathBuf> {
    let mut relative = program;
    if program.is_absolute() {
        // The program need not exist yet, and the path may reach the checkout through a link.
        let top = program.ancestors().find(|folder| folder.canonicalize().is_ok_and(|real| real == checkout));
        relative = top.and_then(|top| program.strip_prefix(top).ok()).unwrap_or(program);
    }
    let is_inside =
        relative.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    if !is_inside || relative.file_name().is_none() {
        refuse!("`--program {}` must name a file inside {}", program.display(), checkout.display());
    }
    Ok(relative.to_owned())
}

/// The last lines of a log, each indented on a line of its own.
fn tail(mut log: File) -> io::Result<String> {
    const MOST_BYTES: u64 = 8 << 10;
    const MOST_LINES: usize = 20;
    let mut bytes = Vec::new();
    log.seek(SeekFrom::Start(log.metadata()?.len().saturating_sub(MOST_BYTES)))?;
    log.read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let lines: Vec<&str> = text.lines().collect();
    let last = &lines[lines.len().saturating_sub(MOST_LINES)..];
    Ok(last.iter().map(|line| format!("\n    | {line}")).collect())
}
