//! Stands between a tool and its solver. Each stream has a thread, which logs a piece and then passes it on. So the
//! log has every command before its reply, and every reply that the tool has seen.

use std::convert::Infallible;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::thread::JoinHandle;

use super::format::Event;
use super::log::{Decoder, Log};
use super::script_file::ScriptFile;
use super::signals;
use crate::base::{At, Result, refuse};

/// With one of these a solver reads no script, and the tool's standard input must be left alone.
const QUESTIONS: [&str; 6] = ["--version", "-version", "-V", "--help", "-h", "--show-config"];
/// The variable that names the program being recorded, so that a wrapper which finds itself on `PATH` is noticed.
const RECORDED: &str = "CAEXT_RECORDING";

/// Becomes the solver of `words`, and keeps the session in `folder`. It returns only if the solver cannot be started.
pub fn record(folder: &Path, words: &[OsString]) -> Result<Infallible> {
    let Some((program, arguments)) = words.split_first() else { refuse!("name a solver after `--`") };
    if std::env::var_os(RECORDED).as_ref() == Some(program) {
        refuse!(
            "`{}` starts `caext record` again; give the full path of the solver itself",
            program.display()
        );
    }
    let mut command = Command::new(program);
    command.args(arguments).env(RECORDED, program);
    if arguments.iter().any(|word| QUESTIONS.iter().any(|question| word == question)) {
        return Err(command.exec()).at(program);
    }

    let file = ScriptFile::named_in(words);
    let shown = words.iter().map(|word| word.to_string_lossy().into()).collect();
    signals::survive_size_limit();
    let log = match Log::create(folder, shown, file.as_ref().map(|file| file.position)) {
        Ok(log) => Arc::new(log),
        Err(error) => {
            // A tool may take anything on standard error for the solver's reply.
            if io::stderr().is_terminal() {
                let _ = writeln!(io::stderr(), "caext records nothing: {}: {error}", folder.display());
            }
            return Err(command.exec()).at(program);
        }
    };
    relay(command, file.as_ref(), &log).inspect_err(|_| log.discard()).at(program)
}

fn relay(mut command: Command, file: Option<&ScriptFile>, log: &Arc<Log>) -> io::Result<Infallible> {
    match file {
        Some(file) => file.copy_to(log),
        None => _ = command.stdin(Stdio::piped()),
    }
    let (output, output_end) = io::pipe()?;
    // Where the tool has joined the two streams, only one pipe keeps their order.
    command.stderr(if are_outputs_joined() { output_end.try_clone()?.into() } else { Stdio::piped() });
    command.stdout(output_end);
    // This pipe is closed when the solver has ended, since its children may hold the others open.
    let (ended, running) = io::pipe()?;
    let mut solver = signals::spawn(command)?;

    // SAFETY: Rust keeps these three open from the start, and nothing else uses them from here on.
    let [stdin, stdout, stderr] = [0, 1, 2].map(|descriptor| unsafe { OwnedFd::from_raw_fd(descriptor) });
    let start = |from: OwnedFd, to: OwnedFd, event, ended: Option<RawFd>| -> io::Result<JoinHandle<()>> {
        let stream = Stream { from: from.into(), to: to.into(), event, ended, log: log.clone() };
        std::thread::Builder::new().stack_size(256 << 10).spawn(move || stream.pass_on())
    };
    if let Some(input) = solver.stdin.take() {
        // The tool may never close its end, so nobody waits for this thread.
        start(stdin, input.into(), Event::In, None)?;
    }
    let mut outputs = vec![start(output.into(), stdout, Event::Out, Some(ended.as_raw_fd()))?];
    match solver.stderr.take() {
        Some(errors) => outputs.push(start(errors.into(), stderr, Event::Err, Some(ended.as_raw_fd()))?),
        None => drop(stderr),
    }

    let status = signals::wait(solver)?;
    if let Some(file) = file {
        file.check_unchanged(log);
    }
    drop(running);
    for thread in outputs {
        let _ = thread.join();
    }
    log.end(signals::ending(status));
    signals::end_alike(status)
}

fn are_outputs_joined() -> bool {
    let identity = |path| std::fs::metadata(path).ok().map(|data| (data.dev(), data.ino()));
    identity("/proc/self/fd/1").is_some_and(|output| Some(output) == identity("/proc/self/fd/2"))
}

struct Stream {
    from: File,
    to: File,
    event: fn(String) -> Event,
    /// Once this can be read, the stream ends as soon as it is empty.
    ended: Option<RawFd>,
    log: Arc<Log>,
}

impl Stream {
    /// When either side closes, so does the other.
    fn pass_on(mut self) {
        let mut buffer = [0; 1 << 16];
        let mut decoder = Decoder::default();
        while let Some(length) = self.read(&mut buffer) {
            self.log.add((self.event)(decoder.text(&buffer[..length])));
            if self.write(&buffer[..length]).is_none() {
                break;
            }
        }
    }

    fn read(&mut self, buffer: &mut [u8]) -> Option<usize> {
        let source = (self.from.as_raw_fd(), libc::POLLIN);
        loop {
            if let Some(ended) = self.ended
                && wait_for([(ended, libc::POLLIN), source]) == [true, false]
            {
                return None;
            }
            match self.from.read(buffer) {
                Ok(length) => return (length > 0).then_some(length),
                Err(error) if is_passing(&error) => _ = wait_for([source]),
                Err(_) => return None,
            }
        }
    }

    fn write(&mut self, mut bytes: &[u8]) -> Option<()> {
        while !bytes.is_empty() {
            match self.to.write(bytes) {
                Ok(length @ 1..) => bytes = &bytes[length..],
                Err(error) if is_passing(&error) => _ = wait_for([(self.to.as_raw_fd(), libc::POLLOUT)]),
                _ => return None,
            }
        }
        Some(())
    }
}

/// The tool may have given us descriptors that do not block.
fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted)
}

/// Waits until one of the descriptors is ready, and tells which are.
fn wait_for<const N: usize>(events: [(RawFd, i16); N]) -> [bool; N] {
    let mut watched = events.map(|(fd, events)| libc::pollfd { fd, events, revents: 0 });
    // SAFETY: the array is live and has the length given.
    while unsafe { libc::poll(watched.as_mut_ptr(), N as libc::nfds_t, -1) } < 0
        && is_passing(&io::Error::last_os_error())
    {}
    watched.map(|entry| entry.revents != 0)
}
