//! From the files and folders that users name to a list of benchmarks, in one fixed order.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use walkdir::WalkDir;

use crate::base::{At, Result, refuse};
use crate::recording::{self, Session};
use crate::script::manifest::MANIFEST;

/// A file or folder, and the name of its set if the user gave one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub name: Option<String>,
    #[serde(serialize_with = "as_text")]
    pub path: PathBuf,
}

/// A path need not be UTF-8, but JSON must.
fn as_text<S: serde::Serializer>(path: &Path, serializer: S) -> std::result::Result<S::Ok, S::Error> {
    serializer.serialize_str(&path.to_string_lossy())
}

impl Source {
    /// A folder as a later command finds it from anywhere. A file's path is its name, and so stays.
    pub(crate) fn anchored(&self) -> Self {
        let absolute = std::path::absolute(&self.path).ok().filter(|path| path.is_dir());
        Self { name: self.name.clone(), path: absolute.unwrap_or_else(|| self.path.clone()) }
    }
}

pub struct Input {
    pub set: Arc<str>,
    pub name: String,
    pub(crate) content: Content,
}

pub(crate) enum Content {
    File(PathBuf),
    Text(String),
}

/// The path without an extension that names a compression.
fn unpacked(path: &Path) -> PathBuf {
    if ends_in(path, &["gz", "xz", "zst"]) { path.with_extension("") } else { path.into() }
}

fn ends_in(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    ends_in(&unpacked(path), extensions)
}

/// A file's name without its folders, its compression and its extension.
pub fn stem(name: &str) -> String {
    unpacked(Path::new(name)).file_stem().unwrap_or_default().to_string_lossy().into()
}

pub const SMT_LIB: &[&str] = &["smt2", "smt", recording::EXTENSION];

/// A folder is a set, and files that are named one by one make up the set `files`. Each folder within
/// a generated one is a set of its own. Run folders within a folder are passed over.
pub fn collect(sources: &[Source], extensions: &[&str]) -> Result<Vec<Input>> {
    let mut inputs = Vec::new();
    let mut seen = BTreeSet::new();
    let mut sets = BTreeSet::<Arc<str>>::new();
    for Source { name, path } in sources {
        let is_folder = path.metadata().at(path)?.is_dir();
        let real = path.canonicalize().at(path)?;
        if !is_folder {
            let input = Input {
                set: name.as_deref().unwrap_or("files").into(),
                name: path.to_string_lossy().into(),
                content: Content::File(path.clone()),
            };
            inputs.extend(seen.insert(real).then_some(input));
            continue;
        }
        let is_generated = path.join(MANIFEST).exists();
        let earlier = sets.clone();
        let mut found = 0;
        let own = name
            .clone()
            .unwrap_or_else(|| real.file_name().unwrap_or(real.as_os_str()).to_string_lossy().into());
        let is_wanted = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_type().is_dir() || !entry.path().join("run.json").exists()
        };
        for entry in
            WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_wanted)
        {
            // What cannot be opened becomes a row that says so.
            let file = match entry {
                Ok(entry) if !entry.file_type().is_dir() && has_extension(entry.path(), extensions) => {
                    entry.into_path()
                }
                Err(error) if error.loop_ancestor().is_none() => match error.path() {
                    Some(file) if file.is_dir() || has_extension(file, extensions) => file.into(),
                    _ => continue,
                },
                _ => continue,
            };
            let relative = file.strip_prefix(path).unwrap_or(&file);
            let text = relative.to_string_lossy();
            let (set, benchmark) = match text.split_once('/').filter(|_| is_generated) {
                Some((inner, rest)) => {
                    (name.as_ref().map_or(inner.into(), |name| format!("{name}/{inner}")), rest)
                }
                None => (own.clone(), &*text),
            };
            let set = if earlier.contains(&*set) { format!("{set} ({})", path.display()) } else { set };
            let set = sets.get(&*set).cloned().unwrap_or_else(|| set.into());
            sets.insert(set.clone());
            found += 1;
            inputs.extend(seen.insert(real.join(relative)).then(|| Input {
                set,
                name: benchmark.into(),
                content: Content::File(file.clone()),
            }));
        }
        if found == 0 {
            refuse!("{} holds no .{} file", path.display(), extensions[0]);
        }
    }
    Ok(inputs)
}

impl Input {
    pub fn read(&self) -> std::io::Result<String> {
        self.read_with_session().map(|(script, _)| script)
    }

    pub(crate) fn read_with_session(&self) -> std::io::Result<(String, Option<Session>)> {
        match &self.content {
            Content::Text(text) => Ok((text.clone(), None)),
            Content::File(path) if path.metadata()?.is_file() => recording::read_script(path),
            Content::File(_) => Err(std::io::Error::other("it is not a readable file")),
        }
    }

    /// Its file, if that is a recording.
    pub(crate) fn session_file(&self) -> Option<&Path> {
        match &self.content {
            Content::File(path) if recording::is_session(path) && path.is_file() => Some(path),
            _ => None,
        }
    }
}

/// A digest of the names and contents, by which a resumed run or a shard knows its inputs.
pub(crate) fn digest(inputs: &[Input]) -> String {
    let is_readable =
        |data: std::fs::Metadata| data.is_file() && data.len() <= caext_smtlib::limits::INPUT_BYTES as u64;
    let mut hasher = Sha256::new();
    for input in inputs {
        let length = match &input.content {
            Content::Text(text) => std::io::copy(&mut text.as_bytes(), &mut hasher).ok(),
            Content::File(path) if path.metadata().is_ok_and(is_readable) => {
                std::fs::File::open(path).and_then(|mut file| std::io::copy(&mut file, &mut hasher)).ok()
            }
            Content::File(_) => None,
        };
        hasher.update(format!("\0{}\0{}\0{}\0", input.set, input.name, length.unwrap_or(0)));
    }
    crate::base::digest(&hasher.finalize())
}
