//! A solver as it was in one run, and how to run that very solver again later.
//!
//! A release can be installed again. A user's own build is overwritten by the next, so the cache keeps a
//! copy of it under its hash.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{Finder, Solver, Spec, install};
use crate::base::{At, Error, Result, digest};
use crate::process::tool;

/// How many copies are kept of the programs that one command has named.
const MOST_COPIES: usize = 4;
/// A copy that no run has used for this long is removed.
const LONGEST_UNUSED: Duration = Duration::from_secs(30 * 24 * 3600);
/// What stands for a copy's folder in a stored command, since the cache may move.
const COPY: &str = "{copy}";
/// Programs that only start another. They belong to the system, and may not work from a copy.
const LAUNCHERS: [&str; 14] = [
    "sh", "bash", "dash", "env", "python", "perl", "node", "java", "timeout", "time", "nice", "taskset",
    "stdbuf", "valgrind",
];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Build {
    /// The same for two runs only if the program, its options and its environment are.
    pub id: String,
    pub name: String,
    pub version: String,
    /// What all builds of one solver share, such as `z3`.
    pub family: String,
    pub spec: Spec,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    copy: Option<Copy>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Copy {
    /// Its folder within the cache.
    folder: PathBuf,
    command: Vec<String>,
}

/// The files that a user's own build consists of.
struct Files {
    /// The words of its command that are files, by position.
    words: Vec<(usize, PathBuf)>,
    /// The shared libraries that it loads from outside the system's folders.
    libraries: Vec<PathBuf>,
}

impl Build {
    /// The build of a run that recorded no more than this.
    pub fn described(name: &str, version: &str, spec: &Spec) -> Self {
        let family = spec.family().split(['-', '_', '.']).next().unwrap_or("").to_owned();
        let id = if spec.is_own_build() { String::new() } else { identify(&family, version, spec, "") };
        Self { id, name: name.into(), version: version.into(), family, spec: spec.clone(), copy: None }
    }

    /// Identifies the build of `solver`, and keeps a copy if it is the user's own. If that fails, the run
    /// goes on, and `announce` is told.
    pub(crate) fn keep(solver: &Solver, announce: &dyn Fn(&str)) -> Self {
        let mut build = Self::described(&solver.name, &solver.version, &solver.pinned_spec());
        if !solver.adapter.name.is_empty() {
            build.family = solver.adapter.name.into();
        }
        if solver.spec.is_own_build() {
            let files = Files::of(solver);
            let kept = files.identify(solver).and_then(|id| {
                build.id = id;
                files.copy(solver, &build.id)
            });
            match kept {
                Ok(copy) => build.copy = Some(copy),
                Err(error) => {
                    announce(&format!("Cannot keep a copy of {} for later runs: {error}", solver.name))
                }
            }
        }
        build
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        !self.id.is_empty() && self.id == other.id
    }

    /// The name, with the version unless that is part of it.
    pub fn title(&self) -> String {
        let is_told = self.name.contains('@') || self.version == "unknown";
        if is_told { self.name.clone() } else { format!("{} {}", self.name, self.version) }
    }

    /// This very solver, ready to run.
    pub(crate) fn revive(&self, finder: &Finder) -> Result<Solver> {
        let found = finder.find(&self.spec);
        if !self.spec.is_own_build() {
            return found.and_then(|solver| self.if_same_version(solver));
        }
        self.mark_used();
        if let Ok(solver) = found
            && Files::of(&solver).identify(&solver).is_ok_and(|id| id == self.id)
        {
            return Ok(solver);
        }
        let home = self.home().filter(|home| home.is_dir());
        let (Some(copy), Some(home)) = (&self.copy, home) else {
            return Err(Error::Refused("the cache has no copy of that build".into()));
        };
        let words = copy.command.iter().map(|word| word.replace(COPY, &home.to_string_lossy()));
        let mut spec = Spec {
            text: format!("{}={}", self.spec.family(), shell_words::join(words)),
            options: Vec::new(),
            ..self.spec.clone()
        };
        if home.join("lib").is_dir() {
            let others =
                spec.env.get("LD_LIBRARY_PATH").cloned().or_else(|| std::env::var("LD_LIBRARY_PATH").ok());
            let paths = [home.join("lib").to_string_lossy().into_owned()].into_iter().chain(others);
            spec.env.insert("LD_LIBRARY_PATH".into(), paths.collect::<Vec<_>>().join(":"));
        }
        self.if_same_version(finder.find(&spec)?)
    }

    /// A wrapper may start whatever is installed now, which then gives itself away by its version.
    fn if_same_version(&self, solver: Solver) -> Result<Solver> {
        if solver.version == self.version {
            return Ok(solver);
        }
        Err(Error::Refused(format!("it now has version {}, and had {}", solver.version, self.version)))
    }

    fn home(&self) -> Option<PathBuf> {
        Some(install::cache().ok()?.join(&self.copy.as_ref()?.folder))
    }

    fn mark_used(&self) {
        self.home().into_iter().for_each(|home| touch(&home));
    }
}

fn identify(family: &str, version: &str, spec: &Spec, contents: &str) -> String {
    let variant = if spec.is_own_build() { "" } else { spec.family() };
    let parts = format!("{:?}", (family, variant, version, &spec.options, &spec.env, contents));
    digest(parts.as_bytes())[..16].into()
}

impl Files {
    fn of(solver: &Solver) -> Self {
        let is_launcher = |path: &Path| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            LAUNCHERS.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.'))
        };
        let words = solver.words.iter().map(PathBuf::from).enumerate();
        let words: Vec<(usize, PathBuf)> =
            words.filter(|(_, path)| path.is_file() && !is_launcher(path)).collect();
        let libraries = words.iter().flat_map(|(_, path)| own_libraries(path, &solver.spec)).collect();
        Self { words, libraries }
    }

    fn identify(&self, solver: &Solver) -> Result<String> {
        let mut hasher = Sha256::new();
        for path in self.words.iter().map(|(_, path)| path).chain(&self.libraries) {
            File::open(path).and_then(|mut file| std::io::copy(&mut file, &mut hasher)).at(path)?;
        }
        for (position, word) in solver.words.iter().enumerate() {
            if self.words.iter().all(|(file, _)| *file != position) {
                hasher.update(format!("\0{word}"));
            }
        }
        Ok(identify(solver.adapter.name, &solver.version, &solver.spec, &digest(&hasher.finalize())))
    }

    fn copy(&self, solver: &Solver, id: &str) -> Result<Copy> {
        let absolute = |(_, path): &(usize, PathBuf)| std::path::absolute(path).ok();
        let origin = format!("{:?}", self.words.iter().map(absolute).collect::<Vec<_>>());
        let folder = Path::new("builds").join(&digest(origin.as_bytes())[..16]).join(id);
        let cache = install::cache()?;
        let home = cache.join(&folder);

        let mut command = solver.words.clone();
        let mut copies = Vec::new();
        for (position, path) in &self.words {
            let name = Path::new(&position.to_string()).join(path.file_name().unwrap_or_default());
            command[*position] = format!("{COPY}/{}", name.display());
            copies.push((path, name));
        }
        copies.extend(
            self.libraries
                .iter()
                .map(|path| (path, Path::new("lib").join(path.file_name().unwrap_or_default()))),
        );
        if !home.is_dir() {
            copy_whole(&copies, &home)?;
        }
        touch(&home);
        remove_old_copies(&cache.join("builds"));
        Ok(Copy { folder, command })
    }
}

/// Copies files into a new folder, which appears whole or not at all.
fn copy_whole(copies: &[(&PathBuf, PathBuf)], home: &Path) -> Result<()> {
    let parent = home.parent().unwrap_or(home);
    std::fs::create_dir_all(parent).at(parent)?;
    let staging = tempfile::Builder::new().prefix(".copying").tempdir_in(parent).at(parent)?;
    let whole = staging.path().join("copy");
    std::fs::create_dir(&whole).at(&whole)?;
    for (source, name) in copies {
        let target = whole.join(name);
        std::fs::create_dir_all(target.parent().unwrap_or(&whole)).at(&whole)?;
        std::fs::copy(source, &target).at(source)?;
    }
    // Another run may have made the same copy meanwhile.
    std::fs::rename(&whole, home).or_else(|error| if home.is_dir() { Ok(()) } else { Err(error) }).at(home)
}

fn own_libraries(program: &Path, spec: &Spec) -> Vec<PathBuf> {
    let mut magic = [0; 4];
    let is_read = File::open(program).and_then(|mut file| std::io::Read::read_exact(&mut file, &mut magic));
    if is_read.is_err() || magic != *b"\x7fELF" {
        return Vec::new();
    }
    let listing = tool::run(Command::new("ldd").arg(program).envs(&spec.env), Duration::from_secs(20));
    let listing = listing.map(|finished| finished.stdout).unwrap_or_default();
    let paths = listing.lines().filter_map(|line| Some(line.split_once(" => ")?.1.rsplit_once(" (")?.0));
    paths
        .filter(|path| !path.starts_with("/lib") && !path.starts_with("/usr/lib"))
        .map(PathBuf::from)
        .collect()
}

fn touch(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.set_modified(SystemTime::now()));
}

fn remove_old_copies(builds: &Path) {
    let list = |folder: &Path| std::fs::read_dir(folder).into_iter().flatten().flatten();
    for origin in list(builds) {
        let age = |entry: &std::fs::DirEntry| entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        let mut copies: Vec<(Duration, PathBuf)> =
            list(&origin.path()).map(|entry| (age(&entry).unwrap_or_default(), entry.path())).collect();
        copies.sort();
        let is_abandoned = copies.first().is_some_and(|(age, _)| *age > LONGEST_UNUSED);
        for (position, (age, path)) in copies.into_iter().enumerate() {
            if position >= MOST_COPIES || age > LONGEST_UNUSED {
                let _ = std::fs::remove_dir_all(path);
            }
        }
        if is_abandoned {
            let _ = std::fs::remove_dir(origin.path());
        }
    }
}
