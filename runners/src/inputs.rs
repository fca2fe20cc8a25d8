//! From the files and folders that users name to a list of benchmarks, in one fixed order.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use walkdir::WalkDir;

use crate::error::refuse;
use crate::{At, Result, sets};

/// A file or folder, and the name of its set if the user gave one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub name: Option<String>,
    pub path: PathBuf,
}

pub struct Input {
    pub set: Arc<str>,
    pub name: String,
    pub path: PathBuf,
}

/// Whether a file's name, in any case and under any compression, ends in one of `extensions`.
fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = [".gz", ".xz", ".zst"].iter().find_map(|packing| name.strip_suffix(packing)).unwrap_or(&name);
    name.rsplit_once('.').is_some_and(|(_, extension)| extensions.contains(&extension))
}

pub const SMT_LIB: &[&str] = &["smt2", "smt"];

/// A folder is a set, and files that are named one by one make up the set `files`. Each folder within
/// a generated one is a set of its own. Run folders within a folder are passed over.
pub fn collect(sources: &[Source], extensions: &[&str]) -> Result<Vec<Input>> {
    let (mut inputs, mut seen, mut sets) = (Vec::new(), BTreeSet::new(), BTreeSet::<Arc<str>>::new());
    for Source { name, path } in sources {
        let (is_folder, real) = (path.metadata().at(path)?.is_dir(), path.canonicalize().at(path)?);
        if !is_folder {
            let input = Input {
                set: name.as_deref().unwrap_or("files").into(),
                name: path.to_string_lossy().into(),
                path: path.clone(),
            };
            inputs.extend(seen.insert(real).then_some(input));
            continue;
        }
        let (is_generated, earlier, mut found) = (path.join(sets::MANIFEST).exists(), sets.clone(), 0);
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
                path: file.clone(),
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
        if !self.path.metadata()?.is_file() {
            return Err(std::io::Error::other("it is not a readable file"));
        }
        caext_smtlib::source::read(&self.path)
    }
}

/// A digest of the names and contents, by which a resumed run or a shard knows its inputs.
pub(crate) fn digest(inputs: &[Input]) -> String {
    let mut hasher = Sha256::new();
    for input in inputs {
        let is_readable = input
            .path
            .metadata()
            .is_ok_and(|data| data.is_file() && data.len() <= caext_smtlib::limits::INPUT_BYTES as u64);
        let length = is_readable.then(|| {
            std::fs::File::open(&input.path).and_then(|mut file| std::io::copy(&mut file, &mut hasher)).ok()
        });
        hasher.update(format!("\0{}\0{}\0{:?}\0", input.set, input.name, length.flatten()));
    }
    crate::finding::digest(&hasher.finalize())
}
