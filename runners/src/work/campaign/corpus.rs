//! The folder of `--corpus`: plain scripts, each named by a digest of its text, and `corpus.json`, which orders them.
//!
//! Every file is written whole, under a lock, and no script is written over. A script goes only after all that
//! take its place are there. So a campaign may be killed at any moment, and several may write at once.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use caext_generators::random::Features;
use serde::{Deserialize, Serialize};

use super::recipe::{Recipe, by_names};
use crate::base::{At, Result, digest, refuse, write_whole};

const FORMAT: u64 = 1;
const INDEX: &str = "corpus.json";
const EXTENSION: &str = ".smt2";
/// The start of a script's first line, a comment that holds its [`Note`].
const NOTE: &str = "; caext ";
/// No larger script is stored or read.
pub(super) const LARGEST_SCRIPT: usize = 64 << 10;

/// What a campaign says of a script that it stores. None of it is evidence.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Note {
    /// The solvers whose edges it was kept for. Only a campaign on those may remove it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub owner: Option<String>,
    /// A solver with these features takes it, whatever it seems to use.
    #[serde(with = "by_names")]
    pub needs: Features,
    pub milliseconds: u32,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub probed: bool,
    /// The varied options under which it reached its edges.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub options: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub recipe: Option<Recipe>,
}

#[derive(Clone)]
pub(super) struct Entry {
    /// The name of its file.
    pub name: String,
    /// A script that someone has put into the folder has none.
    pub note: Option<Note>,
    pub text: String,
}

#[derive(Serialize, Deserialize)]
struct Index {
    format: u64,
    /// For each script, the edges that it adds in an hour to those of the scripts that are worth more.
    worth: BTreeMap<String, u64>,
}

pub(crate) struct Corpus {
    path: PathBuf,
    is_written: bool,
    /// The scripts that it had at the start, in the order in which to replay them.
    pub(super) names: Vec<String>,
}

impl Entry {
    pub fn name_of(text: &str) -> String {
        format!("{}{EXTENSION}", &digest(text.as_bytes())[..16])
    }

    pub fn name_for_finding(id: &str) -> String {
        format!("finding-{id}{EXTENSION}")
    }

    fn contents(&self) -> io::Result<String> {
        let note = self.note.as_ref().map(serde_json::to_string).transpose()?;
        Ok(note.map_or(String::new(), |note| format!("{NOTE}{note}\n")) + &self.text)
    }
}

impl Corpus {
    /// With `is_written`, a missing folder is made. Without, nothing on disk ever changes.
    pub fn open(path: &Path, is_written: bool, announce: &dyn Fn(&str)) -> Result<Self> {
        let mut corpus = Self { path: path.into(), is_written, names: Vec::new() };
        if is_written && !path.exists() {
            std::fs::create_dir_all(path).at(path)?;
        } else if !path.exists() {
            announce(&format!("The corpus {} does not exist, so nothing is replayed", path.display()));
            return Ok(corpus);
        } else if !path.is_dir() {
            refuse!("{} is no folder, so it cannot be a `--corpus`", path.display());
        }
        let mut files = corpus.files()?;
        files.retain(|name| !name.starts_with('.'));
        if !files.iter().any(|name| name == INDEX) && !files.iter().all(|name| name.ends_with(EXTENSION)) {
            refuse!(
                "{} holds other files than scripts, and is no corpus; choose another `--corpus`",
                path.display()
            );
        }
        let worth = corpus.read_index()?.unwrap_or_else(|damage| {
            announce(&format!(
                "{damage}. The corpus is replayed in no order and left as it is; remove that file"
            ));
            corpus.is_written = false;
            BTreeMap::new()
        });
        files.retain(|name| name.ends_with(EXTENSION));
        files.sort_by_cached_key(|name| (Reverse(worth.get(name).copied()), name.clone()));
        corpus.names = files;
        // A folder that cannot be written is refused now, and not after a night's work.
        corpus.update(&[], &[])?;
        Ok(corpus)
    }

    fn files(&self) -> Result<Vec<String>> {
        let name = |entry: io::Result<std::fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into());
        std::fs::read_dir(&self.path).and_then(|entries| entries.map(name).collect()).at(&self.path)
    }

    /// The worth of each script, or what is wrong with the file. One of a later format is refused.
    fn read_index(&self) -> Result<std::result::Result<BTreeMap<String, u64>, String>> {
        let path = self.path.join(INDEX);
        let damaged = |error: &dyn std::fmt::Display| format!("{} is damaged: {error}", path.display());
        let text = match caext_smtlib::source::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Ok(BTreeMap::new())),
            Err(error) => return Ok(Err(damaged(&error))),
            Ok(text) => text,
        };
        let format =
            serde_json::from_str(&text).ok().and_then(|all: serde_json::Value| all["format"].as_u64());
        if let Some(format) = format.filter(|&format| format != FORMAT) {
            refuse!(
                "{} has format {format}, and this caext reads format {FORMAT}; upgrade it",
                path.display()
            );
        }
        Ok(serde_json::from_str(&text).map(|index: Index| index.worth).map_err(|error| damaged(&error)))
    }

    pub(super) fn path_of(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// There is none if another campaign has removed it.
    pub(super) fn read(&self, name: &str) -> io::Result<Option<Entry>> {
        let path = self.path_of(name);
        let contents = match path.metadata() {
            Ok(data) if !data.is_file() => Err(io::Error::other("it is no plain file")),
            Ok(data) if data.len() > 2 * LARGEST_SCRIPT as u64 => Err(io::Error::other("it is too large")),
            _ => caext_smtlib::source::read(&path),
        };
        let contents = match contents {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            contents => contents?.replace("\r\n", "\n"),
        };
        let noted = contents.strip_prefix(NOTE).and_then(|rest| rest.split_once('\n'));
        let (note, text) = match noted.and_then(|(note, text)| Some((serde_json::from_str(note).ok()?, text)))
        {
            Some((note, text)) => (Some(note), text),
            None => (None, &contents[..]),
        };
        Ok(Some(Entry { name: name.into(), note, text: text.into() }))
    }

    /// Stores the `kept` scripts that are missing, notes the worth of those that have one, and then removes those
    /// of the `dispensable` ones that are not kept.
    pub(super) fn update(&self, kept: &[(&Entry, Option<u64>)], dispensable: &[&str]) -> Result<()> {
        if !self.is_written {
            return Ok(());
        }
        let lock = File::options().create(true).append(true).open(self.path.join(".lock")).at(&self.path)?;
        // Some network file systems have no locks.
        let is_alone = lock.lock().is_ok();
        let Ok(mut worth) = self.read_index()? else { return Ok(()) };
        for (entry, value) in kept {
            let path = self.path_of(&entry.name);
            if path.symlink_metadata().is_err() {
                write_whole(&path, entry.contents().at(&path)?)?;
            }
            worth.extend(value.map(|value| (entry.name.clone(), value)));
        }
        let mut files = self.files()?;
        let is_needed = |name: &String| kept.iter().any(|(entry, _)| entry.name == *name);
        // A campaign that is killed may leave a file half written.
        let is_spare = |name: &mut String| {
            (is_alone && name.starts_with(".writing"))
                || (dispensable.contains(&&name[..]) && !is_needed(name))
        };
        for name in Vec::from_iter(files.extract_if(.., is_spare)) {
            let _ = std::fs::remove_file(self.path_of(&name));
        }
        files.sort();
        worth.retain(|name, _| files.binary_search(name).is_ok());
        let path = self.path.join(INDEX);
        write_whole(&path, serde_json::to_string_pretty(&Index { format: FORMAT, worth }).at(&path)? + "\n")
    }
}
