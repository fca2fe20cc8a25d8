//! The script that a solver's command names as a file. It is copied before the solver starts, since tools delete it.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use caext_smtlib::source::Stream;

use super::format::Event;
use super::log::Log;

/// The arguments by which solvers are told to read standard input.
const STANDARD_INPUT: [&str; 3] = ["-in", "-", "/dev/stdin"];

pub(super) struct ScriptFile {
    /// Its position in the command.
    pub position: usize,
    path: PathBuf,
    modified: Option<SystemTime>,
    has_rival: bool,
}

impl ScriptFile {
    pub fn named_in(command: &[OsString]) -> Option<Self> {
        if command.iter().any(|word| STANDARD_INPUT.iter().any(|name| word == name)) {
            return None;
        }
        let mut scripts = command.iter().enumerate().skip(1).filter(|(_, word)| is_script(Path::new(word)));
        let (position, path) = scripts.next()?;
        let path = PathBuf::from(path);
        Some(Self { position, modified: modified(&path), path, has_rival: scripts.next().is_some() })
    }

    pub fn copy_to(&self, log: &Log) {
        let copy = || -> io::Result<()> {
            let mut stream = Stream::new(File::open(&self.path)?);
            let mut has_more = true;
            while has_more {
                let mut text = String::new();
                has_more = stream.read_more(&mut text)?;
                if !text.is_empty() {
                    log.add(Event::In(text));
                }
            }
            Ok(())
        };
        if let Err(error) = copy() {
            log.add(Event::Doubt(format!("its file could not be read: {error}")));
        } else if self.has_rival {
            log.add(Event::Doubt("its command names several scripts".into()));
        }
    }

    /// A file that has been written meanwhile may be the solver's output, and not its input.
    pub fn check_unchanged(&self, log: &Log) {
        if modified(&self.path).is_some_and(|now| Some(now) != self.modified) {
            log.add(Event::Doubt("its file changed while it ran".into()));
        }
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}

/// Whether this is a plain file that is named like a script, or starts like one. A pipe must not even be opened.
fn is_script(path: &Path) -> bool {
    let is_named_so = || {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        name.split('.').skip(1).any(|part| part == "smt2" || part == "smt")
    };
    let starts_so = || {
        let mut start = Vec::new();
        File::open(path).and_then(|file| file.take(256).read_to_end(&mut start)).is_ok()
            && matches!(start.trim_ascii_start(), [b'(' | b';', ..])
    };
    path.is_file() && (is_named_so() || starts_so())
}
