//! A solver process under limits on time, resident memory and output. The limits hold for the
//! process with all its descendants, and dropping a `Process` ends them all.

mod edge_map;
mod limits;
pub(crate) mod tool;
mod tree;

use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::process::{ChildStderr, ChildStdin, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use crate::base::interrupt;
pub(crate) use edge_map::EdgeMap;
pub use limits::Limits;
use tree::Tree;

/// The most output that is read for one script.
const MOST_OUTPUT: usize = 64 << 20;
/// How much of the start and of the end of standard error is kept.
const KEPT_ERRORS: usize = 512 << 10;
/// How often memory is measured.
const TICK: Duration = Duration::from_millis(10);

/// Why an exchange ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// The awaited line came, and the process lives on.
    Ready,
    Exited(i32),
    Signalled(i32),
    Timeout,
    Memout,
    Flood,
    /// It failed, and asked what to do next.
    Prompt,
    /// Its recording stops before its end.
    Unrecorded,
}

pub(crate) struct Output {
    pub stdout: String,
    pub stderr: String,
    /// Lengths of standard output, each with the time by which it had come.
    pub arrivals: Vec<(usize, Duration)>,
    pub end: End,
    pub wall: Duration,
    pub cpu: Duration,
    pub memory: u64,
}

pub(crate) struct Process {
    tree: Tree,
    stdin: Option<ChildStdin>,
    stdout: Option<ChildStdout>,
    stderr: Option<ChildStderr>,
    prompts: Vec<String>,
}

#[derive(Default)]
struct Captured {
    stdout: Vec<u8>,
    stderr: Vec<u8>,
    total: usize,
    has_prompt: bool,
    /// How much of standard output has been searched for answers.
    searched: usize,
}

impl Captured {
    /// Whether the last line of standard output holds `marker`, with or without quotes.
    fn ends_with(&self, marker: &str) -> bool {
        let tail = self.stdout.trim_ascii_end();
        let tail = tail.strip_suffix(b"\"").unwrap_or(tail);
        tail.ends_with(marker.as_bytes()) && self.stdout.ends_with(b"\n")
    }

    /// Whether a line with an answer has been completed since the last call.
    fn has_new_answer(&mut self) -> bool {
        const LONGEST_LINE: usize = 32;
        let start = self.searched.saturating_sub(LONGEST_LINE);
        let mut end = start;
        let mut has_answer = false;
        for line in self.stdout[start..].split_inclusive(|&byte| byte == b'\n') {
            end += line.len();
            let word = line.trim_ascii().split(|&byte| byte == b' ').next();
            has_answer |= end > self.searched
                && line.ends_with(b"\n")
                && matches!(word, Some(b"sat" | b"unsat" | b"unknown"));
        }
        self.searched = end;
        has_answer
    }

    /// Searches the newest `count` bytes of standard error, and the end of the read before them.
    fn look_for_prompt(&mut self, count: usize, prompts: &[String]) {
        const OVERLAP: usize = 64;
        let newest =
            String::from_utf8_lossy(&self.stderr[self.stderr.len().saturating_sub(count + OVERLAP)..]);
        let newest = newest.to_lowercase();
        self.has_prompt |= prompts.iter().any(|prompt| newest.contains(&prompt.to_lowercase()));
    }
}

impl Process {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        let (tree, mut child) =
            Tree::spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))?;
        let this = Self {
            tree,
            stdin: child.stdin.take(),
            stdout: child.stdout.take(),
            stderr: child.stderr.take(),
            prompts: Vec::new(),
        };
        for descriptor in this.descriptors() {
            // SAFETY: the descriptor is an open pipe that `this` owns.
            unsafe { libc::fcntl(descriptor, libc::F_SETFL, libc::O_NONBLOCK) };
        }
        Ok(this)
    }

    /// Ends an exchange when standard error has one of these prompts, with which it waits for a person.
    pub fn stopped_by(self, prompts: &[String]) -> Self {
        Self { prompts: prompts.into(), ..self }
    }

    fn descriptors(&self) -> [i32; 3] {
        let ends = [
            self.stdin.as_ref().map(AsRawFd::as_raw_fd),
            self.stdout.as_ref().map(AsRawFd::as_raw_fd),
            self.stderr.as_ref().map(AsRawFd::as_raw_fd),
        ];
        ends.map(|end| end.unwrap_or(-1))
    }

    /// Sends `input`, and reads until the last line holds `marker`, or without one until the process ends.
    /// Fails if the user interrupts.
    pub fn exchange(&mut self, mut input: &[u8], marker: Option<&str>, limits: Limits) -> io::Result<Output> {
        let start = Instant::now();
        let mut captured = Captured::default();
        let mut arrivals = Vec::<(usize, Duration)>::new();
        let mut memory = 0;
        let mut measured = None::<Duration>;
        let mut deadline = limits.time();
        let end = loop {
            interrupt::check()?;
            input = self.feed(input, marker.is_none());
            self.wait(!input.is_empty(), TICK.min(deadline.saturating_sub(start.elapsed())));
            let has_exited = self.tree.has_exited();
            let has_read = self.drain(&mut captured);
            let now = start.elapsed();
            if limits.is_for_each_query() && captured.has_new_answer() {
                deadline = (now + limits.time()).min(limits.script_time());
            }
            match arrivals.last_mut() {
                Some(last) if now - last.1 < Duration::from_millis(1) => last.0 = captured.stdout.len(),
                _ if has_read => arrivals.push((captured.stdout.len(), now)),
                _ => {}
            }
            if measured.map_or(marker.is_none() || now >= TICK, |last| now - last >= TICK) {
                (memory, measured) = (memory.max(self.tree.resident_bytes()), Some(now));
            }
            if captured.total > MOST_OUTPUT {
                break Some(End::Flood);
            } else if memory > limits.memory_bytes {
                break Some(End::Memout);
            } else if captured.has_prompt {
                break Some(End::Prompt);
            } else if marker.is_some_and(|marker| captured.ends_with(marker)) {
                break Some(End::Ready);
            } else if has_exited {
                break None;
            } else if now >= deadline {
                break Some(End::Timeout);
            }
        };
        let wall = start.elapsed();
        let usage = (end != Some(End::Ready)).then(|| self.tree.end());
        let text = |bytes: Vec<u8>| {
            String::from_utf8(bytes)
                .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
        };
        Ok(Output {
            stdout: text(captured.stdout),
            stderr: text(captured.stderr),
            arrivals,
            end: end.or(usage.map(|usage| usage.end)).unwrap_or(End::Ready),
            wall,
            cpu: usage.map_or(wall, |usage| usage.cpu),
            memory: usage.map_or(memory, |usage| usage.memory.max(memory)),
        })
    }

    /// Writes what the pipe takes, and returns the rest.
    fn feed<'a>(&mut self, input: &'a [u8], then_close: bool) -> &'a [u8] {
        let rest = match self.stdin.as_mut().filter(|_| !input.is_empty()).map(|stdin| stdin.write(input)) {
            Some(Ok(written)) => &input[written..],
            Some(Err(error))
                if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted) =>
            {
                input
            }
            _ => &[],
        };
        if rest.is_empty() && then_close {
            self.stdin = None;
        }
        rest
    }

    fn wait(&self, to_write: bool, time: Duration) {
        let [stdin, stdout, stderr] = self.descriptors();
        if stdout < 0 && stderr < 0 {
            // Its pipes are closed, so it is most likely about to exit.
            return std::thread::sleep(time.min(Duration::from_micros(100)));
        }
        let events = [
            (if to_write { stdin } else { -1 }, libc::POLLOUT),
            (stdout, libc::POLLIN),
            (stderr, libc::POLLIN),
        ];
        let mut watched = events.map(|(fd, events)| libc::pollfd { fd, events, revents: 0 });
        // SAFETY: the array is live and has the length given. Negative descriptors are ignored.
        unsafe { libc::poll(watched.as_mut_ptr(), 3, time.as_millis() as i32 + 1) };
    }

    /// Reads what is waiting, and returns whether any of it was standard output.
    fn drain(&mut self, captured: &mut Captured) -> bool {
        let before = captured.stdout.len();
        captured.total += read_waiting(&mut self.stdout, &mut captured.stdout);
        let errors = read_waiting(&mut self.stderr, &mut captured.stderr);
        if errors > 0 {
            captured.total += errors;
            captured.look_for_prompt(errors, &self.prompts);
        }
        // Cutting only now and then keeps the cost of moving the end linear.
        if captured.stderr.len() > 4 * KEPT_ERRORS {
            captured.stderr.drain(KEPT_ERRORS..captured.stderr.len() - KEPT_ERRORS);
        }
        captured.stdout.len() > before
    }
}

fn read_waiting(pipe: &mut Option<impl Read>, into: &mut Vec<u8>) -> usize {
    const MOST_AT_ONCE: u64 = 4 << 20;
    let before = into.len();
    if pipe.as_mut().is_some_and(|pipe| {
        pipe.take(MOST_AT_ONCE).read_to_end(into).is_ok_and(|length| (length as u64) < MOST_AT_ONCE)
    }) {
        *pipe = None;
    }
    into.len() - before
}
