//! Runs a program that is not solving, such as pip or `sbatch`, under a time limit.
//!
//! Its output goes to files, so that neither a full pipe nor a child that holds one open can block us.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use wait_timeout::ChildExt;

use super::tree::{self, Tree};
use super::{End, MOST_OUTPUT};
use crate::base::interrupt;

/// How often the size of the output is looked at.
const TICK: Duration = Duration::from_millis(100);

#[derive(Debug)]
pub(crate) struct Finished {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

/// Runs `command` to its end. If it passes a limit, it is killed with its descendants.
pub(crate) fn run(command: &mut Command, time: Duration) -> io::Result<Finished> {
    let stdout = tempfile::tempfile()?;
    let stderr = tempfile::tempfile()?;
    let mut child =
        command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()?;
    match wait(&mut child, time, [&stdout, &stderr]) {
        Ok(status) => Ok(Finished { status, stdout: text_of(stdout)?, stderr: text_of(stderr)? }),
        Err(error) => {
            tree::kill_with_descendants(child.id() as libc::pid_t);
            child.wait()?;
            Err(error)
        }
    }
}

/// Runs a long job, such as a build, with all its output in `log`. Ctrl-C stops it, and neither it nor
/// its descendants outlive this call or this process.
pub(crate) fn run_logged(command: &mut Command, time: Duration, log: &File) -> io::Result<End> {
    const PAUSE: Duration = Duration::from_millis(10);
    command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log.try_clone()?);
    let (mut tree, _child) = Tree::spawn(command)?;
    let start = Instant::now();
    while !tree.has_exited() {
        interrupt::check()?;
        if start.elapsed() >= time {
            return Ok(End::Timeout);
        }
        std::thread::sleep(PAUSE);
    }
    Ok(tree.end().end)
}

/// Whether [`run`] failed because the program took too long or printed too much.
pub(crate) fn is_over_limit(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::FileTooLarge)
}

fn wait(child: &mut Child, time: Duration, files: [&File; 2]) -> io::Result<ExitStatus> {
    let start = Instant::now();
    while start.elapsed() < time {
        if let Some(status) = child.wait_timeout(TICK)? {
            return Ok(status);
        }
        for file in files {
            if file.metadata()?.len() > MOST_OUTPUT as u64 {
                return Err(io::Error::new(
                    ErrorKind::FileTooLarge,
                    "it printed more than 64 MiB, and was stopped",
                ));
            }
        }
    }
    let message = format!("it did not finish within {}, and was stopped", humantime::format_duration(time));
    Err(io::Error::new(ErrorKind::TimedOut, message))
}

fn text_of(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(MOST_OUTPUT as u64).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shell(line: &str, time: Duration) -> io::Result<Finished> {
        run(Command::new("sh").args(["-c", line]), time)
    }

    #[test]
    fn more_output_than_a_pipe_holds_is_read() {
        let line = "head -c 300000 /dev/zero >&2; head -c 200000 /dev/zero; exit 3";
        let finished = shell(line, Duration::from_secs(60)).unwrap();
        assert_eq!(finished.status.code(), Some(3));
        assert_eq!((finished.stdout.len(), finished.stderr.len()), (200_000, 300_000));
    }

    #[test]
    fn a_program_that_hangs_is_stopped() {
        let error = shell("sleep 100; true", Duration::from_millis(200)).unwrap_err();
        assert!(is_over_limit(&error));
        assert_eq!(error.to_string(), "it did not finish within 200ms, and was stopped");
    }
}
