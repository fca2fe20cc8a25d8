//! Writes a session's file, an event at a time and with no buffer, so that `kill -9` loses nothing that has passed.
//!
//! After one write has failed it writes no more, since a recording with a hole would pair replies with the wrong
//! commands. The tool is never told.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Instant, SystemTime};

use serde::Serialize;

use super::format::{EXTENSION, Ending, Event, FORMAT, Header, Line};
use crate::base::now;

pub(super) struct Log {
    path: PathBuf,
    start: Instant,
    state: Mutex<State>,
}

struct State {
    file: Option<File>,
    /// Whether some text has `sat` in it, as every query has.
    may_have_query: bool,
    /// The end of the input so far, where that word may have begun.
    tail: String,
}

impl Log {
    /// Makes a file in `folder` that no other recorder has.
    pub fn create(folder: &Path, command: Vec<String>, file: Option<usize>) -> io::Result<Self> {
        std::fs::create_dir_all(folder)?;
        let time = humantime::format_rfc3339_micros(SystemTime::now()).to_string();
        let (mut opened, path) = tempfile::Builder::new()
            .prefix(&format!("{}-", time.replace([':', '-', 'Z'], "").replace(['T', '.'], "-")))
            .suffix(&format!(".{EXTENSION}"))
            .permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666))
            .tempfile_in(folder)?
            .keep()?;
        let caext = env!("CARGO_PKG_VERSION").into();
        write_line(&mut opened, &Header { format: FORMAT, caext, started: now(), command, file })?;
        let state = State { file: Some(opened), may_have_query: false, tail: String::new() };
        Ok(Self { path, start: Instant::now(), state: Mutex::new(state) })
    }

    pub fn add(&self, event: Event) {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        match &event {
            _ if state.may_have_query => {}
            Event::In(text) => {
                let joined = format!("{}{text}", state.tail);
                state.may_have_query = joined.contains("sat");
                state.tail = joined[joined.floor_char_boundary(joined.len().saturating_sub(2))..].into();
            }
            Event::Out(text) => state.may_have_query = text.contains("sat"),
            Event::Doubt(_) => state.may_have_query = true,
            Event::Err(_) | Event::End(_) => {}
        }
        let is_last = matches!(event, Event::End(_));
        let line = Line { us: self.start.elapsed().as_micros() as u64, event };
        state.file.take_if(|file| write_line(file, &line).is_err() || is_last);
    }

    /// Closes the session. One in which nothing was asked leaves no file.
    pub fn end(&self, ending: Ending) {
        self.add(Event::End(ending));
        if self.state.lock().is_ok_and(|state| !state.may_have_query) {
            self.discard();
        }
    }

    pub fn discard(&self) {
        let _ = std::fs::remove_file(&self.path);
    }
}

fn write_line(file: &mut File, value: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    file.write_all(&line)
}

/// Turns the pieces of a stream into text. As in any script, bytes that are not UTF-8 are read as Latin-1.
#[derive(Default)]
pub(super) struct Decoder {
    /// The start of a character whose rest has not come yet.
    pending: Vec<u8>,
}

impl Decoder {
    pub fn text(&mut self, piece: &[u8]) -> String {
        let bytes = [&std::mem::take(&mut self.pending), piece].concat();
        let mut text = String::with_capacity(bytes.len());
        let mut chunks = bytes.utf8_chunks().peekable();
        while let Some(chunk) = chunks.next() {
            text.push_str(chunk.valid());
            if chunks.peek().is_none() {
                self.pending = chunk.invalid().into();
            } else {
                text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
            }
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::Decoder;

    #[test]
    fn a_recorded_character_may_be_split_between_pieces() {
        let mut decoder = Decoder::default();
        let pieces: [&[u8]; 3] = [b"|\xe2\x88", b"\x80| |\xe9", b"|"];
        assert_eq!(pieces.map(|piece| decoder.text(piece)).concat(), "|∀| |é|");
    }
}
