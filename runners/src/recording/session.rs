//! A recorded session, read back. It may end anywhere, as after `kill -9` or on a full disk.

use std::io::{self, BufRead, Read};
use std::path::Path;
use std::time::Duration;

use caext_smtlib::{sexp, source};

use super::format::{EXTENSION, Event, FORMAT, Header, Line};
use crate::base::{At, Result};
use crate::process::{End, Output};

pub struct Session {
    pub(crate) command: Vec<String>,
    /// The position in `command` of the script's file.
    pub(crate) file: Option<usize>,
    /// Lengths of the script, each with the time by which it had been sent.
    pub(crate) sendings: Vec<(usize, Duration)>,
    pub(crate) output: Output,
    /// Why the script may not be the one that the solver read.
    pub(crate) doubt: Option<String>,
}

/// Whether this names a session, which may be packed.
pub fn is_session(path: &Path) -> bool {
    let is_named_so = |path: &Path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(EXTENSION));
    let is_packed = path
        .extension()
        .is_some_and(|own| ["gz", "xz", "zst"].iter().any(|name| own.eq_ignore_ascii_case(name)));
    is_named_so(path) || (is_packed && is_named_so(&path.with_extension("")))
}

/// The script in a file, with its session if the file is a recording.
pub fn read_script(path: &Path) -> io::Result<(String, Option<Session>)> {
    let text = source::read(path)?;
    if !is_session(path) {
        return Ok((text, None));
    }
    let (script, session) = Session::parse(&text).map_err(io::Error::other)?;
    Ok((script, Some(session)))
}

/// Refuses a session of a later release, by its first line. Other flaws cost a run only that session.
pub(crate) fn check_format(path: &Path) -> Result<()> {
    let mut first = String::new();
    if let Ok(file) = std::fs::File::open(path) {
        let _ = io::BufReader::new(file.take(1 << 20)).read_line(&mut first);
    }
    refuse_later_format(&first).map_err(io::Error::other).at(path)
}

fn refuse_later_format(header: &str) -> std::result::Result<(), String> {
    match serde_json::from_str::<serde_json::Value>(header).ok().and_then(|header| header["format"].as_u64())
    {
        Some(format) if format != u64::from(FORMAT) => Err(format!(
            "the recording has format {format}, and this caext reads format {FORMAT}; upgrade it"
        )),
        _ => Ok(()),
    }
}

impl Session {
    /// The script, and all else.
    pub(crate) fn parse(text: &str) -> std::result::Result<(String, Self), String> {
        let mut lines = (1..).zip(text.split_inclusive('\n')).filter(|(_, line)| !line.trim().is_empty());
        let damaged = |number: usize, error: serde_json::Error| {
            let cause = error.to_string();
            format!(
                "line {number} of the recording is damaged: {}",
                cause.split(" at line ").next().unwrap_or("")
            )
        };
        let (number, first) = lines.next().ok_or("the recording is empty, as when the disk was full")?;
        refuse_later_format(first)?;
        let Header { command, file, .. } =
            serde_json::from_str(first).map_err(|error| damaged(number, error))?;
        let output = Output {
            stdout: String::new(),
            stderr: String::new(),
            arrivals: Vec::new(),
            end: End::Unrecorded,
            wall: Duration::ZERO,
            cpu: Duration::ZERO,
            memory: 0,
        };
        let mut session = Self { command, file, sendings: Vec::new(), output, doubt: None };
        let mut script = String::new();
        for (number, line) in lines {
            match serde_json::from_str(line) {
                Ok(line) if !session.has_end() => session.add(line, &mut script),
                Ok(_) => return Err(format!("line {number} of the recording comes after its end")),
                // The last write was cut short.
                Err(_) if !line.ends_with('\n') => {}
                Err(error) => return Err(damaged(number, error)),
            }
        }
        drop_unfinished_command(&mut script);
        Ok((script, session))
    }

    pub(crate) fn has_end(&self) -> bool {
        self.output.end != End::Unrecorded
    }

    fn add(&mut self, line: Line, script: &mut String) {
        let output = &mut self.output;
        output.wall = output.wall.max(Duration::from_micros(line.us));
        match line.event {
            Event::In(text) => {
                script.push_str(&text);
                self.sendings.push((script.len(), output.wall));
            }
            Event::Out(text) => {
                output.stdout.push_str(&text);
                output.arrivals.push((output.stdout.len(), output.wall));
            }
            Event::Err(text) => output.stderr.push_str(&text),
            Event::Doubt(reason) => self.doubt = Some(reason),
            Event::End(ending) => {
                output.end = ending.signal.map_or(End::Exited(ending.code.unwrap_or(0)), End::Signalled);
                output.cpu = Duration::from_micros(ending.cpu_us);
                output.memory = ending.memory_bytes;
            }
        }
    }
}

/// A script that cannot be read for another reason stays as it is, so that the error is shown.
fn drop_unfinished_command(script: &mut String) {
    let mut reader = sexp::Reader::default();
    let mut end = 0;
    loop {
        match reader.read(script, false) {
            Ok(Some(tree)) => end = tree.root(script).span().end,
            Ok(None) if reader.read(script, true).is_err() => return script.truncate(end),
            _ => return,
        }
    }
}
