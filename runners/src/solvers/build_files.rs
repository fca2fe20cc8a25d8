//! The files that a build consists of: those in its command, their libraries, and what its scripts start.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::{Solver, libraries};
use crate::base::digest;

/// Programs that only start another. They belong to the system, and may not work from a copy.
const LAUNCHERS: [&str; 14] = [
    "sh", "bash", "dash", "env", "python", "perl", "node", "java", "timeout", "time", "nice", "taskset",
    "stdbuf", "valgrind",
];

pub(super) struct BuildFiles {
    /// The words of its command that are files, by position.
    pub words: Vec<(usize, PathBuf)>,
    /// The shared libraries that it loads from outside the system's folders.
    pub libraries: Vec<PathBuf>,
    /// The programs that its scripts name.
    pub started: BTreeSet<PathBuf>,
}

impl BuildFiles {
    pub fn of(solver: &Solver) -> Self {
        let words = solver.words.iter().map(PathBuf::from).enumerate();
        let words: Vec<(usize, PathBuf)> =
            words.filter(|(_, path)| path.is_file() && !is_launcher(path)).collect();
        let libraries = words.iter().flat_map(|(_, path)| libraries::own(path, &solver.spec.env)).collect();
        let is_named = |path: &PathBuf| {
            words.iter().any(|(_, word)| word.canonicalize().is_ok_and(|word| word == *path))
        };
        let started = words.iter().flat_map(|(_, path)| started_by(path)).filter(|path| !is_named(path));
        let started = started.collect();
        Self { words, libraries, started }
    }

    /// What changes with any of the files, and is quicker to find than their digests.
    pub fn stamps(&self) -> Vec<Option<(u64, u64, i64, i64)>> {
        let paths = self.words.iter().map(|(_, path)| path).chain(&self.libraries).chain(&self.started);
        paths
            .map(|path| {
                path.metadata().ok().map(|data| (data.ino(), data.len(), data.ctime(), data.ctime_nsec()))
            })
            .collect()
    }

    pub fn digests_of_started(&self) -> BTreeMap<PathBuf, String> {
        self.started.iter().filter_map(|path| Some((path.clone(), digest_of(path)?))).collect()
    }
}

fn is_launcher(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    LAUNCHERS.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.'))
}

/// The programs that a script names by a path. One behind a variable is looked for beside the script.
fn started_by(script: &Path) -> Vec<PathBuf> {
    const LONGEST: u64 = 1 << 20;
    let is_short = script.metadata().is_ok_and(|data| data.len() <= LONGEST);
    let text = if is_short { std::fs::read_to_string(script).unwrap_or_default() } else { String::new() };
    let lines = text.lines().filter(|line| text.starts_with("#!") && !line.trim_start().starts_with('#'));
    let words = lines.flat_map(|line| line.split(|c: char| c.is_whitespace() || "'\";|&()=".contains(c)));
    let folder = script.parent().unwrap_or(Path::new(""));
    let paths = words.filter_map(|word| Some([PathBuf::from(word), folder.join(word.split_once('/')?.1)]));
    let programs = paths.flatten().filter(|path| !is_launcher(path) && which::which(path).is_ok());
    programs.filter_map(|path| path.canonicalize().ok()).collect()
}

pub(super) fn digest_of(path: &Path) -> Option<String> {
    let mut hasher = Sha256::new();
    std::io::copy(&mut File::open(path).ok()?, &mut hasher).ok()?;
    Some(digest(&hasher.finalize())[..16].into())
}
