//! A solver as it was in one run, and how to run that very solver again later.
//!
//! A release can be installed again. A user's own build is overwritten by the next, so the cache keeps a
//! copy of it under its hash.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::build_files::{BuildFiles, digest_of};
use super::{Finder, Solver, Spec, install, is_setting, libraries};
use crate::base::{At, Error, Result, digest, refuse};

/// How many copies are kept of the programs that one command has named.
const MOST_COPIES: usize = 4;
/// A copy that no run has used for this long is removed.
const LONGEST_UNUSED: Duration = Duration::from_secs(30 * 24 * 3600);
/// What stands for a copy's folder in a stored command, since the cache may move.
const COPY: &str = "{copy}";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Build {
    /// The same for two runs only if the program, its options and its environment are.
    pub id: String,
    pub name: String,
    pub version: String,
    /// What all builds of one solver share.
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
    /// The programs that a wrapper starts, with their digests. The copy works only while they stay the same.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    started: BTreeMap<PathBuf, String>,
}

impl Build {
    /// The build of a run that recorded no more than this.
    pub fn described(name: &str, version: &str, spec: &Spec) -> Self {
        let family = spec.stem().to_owned();
        let id = if spec.is_own_build() { String::new() } else { identify(&family, version, spec, "") };
        Self { id, name: name.into(), version: version.into(), family, spec: spec.clone(), copy: None }
    }

    /// Identifies the build of `solver`, and keeps a copy if it is the user's own. If that fails, the run
    /// goes on, and `announce` is told. Builds that are not recorded never push out those that are.
    pub(crate) fn keep(solver: &Solver, is_unrecorded: bool, announce: &dyn Fn(&str)) -> Self {
        let mut build = Self::described(&solver.name, &solver.version, &solver.pinned_spec());
        build.family = solver.family().into();
        if solver.spec.is_own_build() {
            let files = BuildFiles::of(solver);
            let kept = files.identify(solver).and_then(|id| {
                build.id = id;
                files.copy(solver, &build.id, is_unrecorded)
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

    pub(crate) fn options(&self) -> Vec<String> {
        self.spec.all_options()
    }

    pub(crate) fn options_in_command(&self) -> Vec<String> {
        self.spec.options_in_command()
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
            && BuildFiles::of(&solver).identify(&solver).is_ok_and(|id| id == self.id)
        {
            return Ok(solver);
        }
        let home = self.home().filter(|home| home.is_dir());
        let (Some(copy), Some(home)) = (&self.copy, home) else {
            return Err(Error::Refused("the cache has no copy of that build".into()));
        };
        if let Some((path, _)) = copy.started.iter().find(|(path, old)| digest_of(path).as_ref() != Some(old))
        {
            refuse!(
                "its script starts {}, which has changed; name that program in the command",
                path.display()
            );
        }
        let words = copy.command.iter().map(|word| word.replace(COPY, &home.to_string_lossy()));
        let mut spec = Spec {
            text: format!("{}={}", self.spec.family(), shell_words::join(words)),
            options: self.spec.options.iter().filter(|option| is_setting(option)).cloned().collect(),
            ..self.spec.clone()
        };
        if home.join("lib").is_dir() {
            let others =
                spec.env.get("LD_LIBRARY_PATH").cloned().or_else(|| std::env::var("LD_LIBRARY_PATH").ok());
            let paths = [home.join("lib").to_string_lossy().into_owned()].into_iter().chain(others);
            spec.env.insert("LD_LIBRARY_PATH".into(), paths.collect::<Vec<_>>().join(":"));
        }
        let solver = finder.find(&spec)?;
        if let Some(library) =
            BuildFiles::of(&solver).libraries.iter().find(|library| !library.starts_with(&home))
        {
            refuse!("its copy would load {}, which may have changed", library.display());
        }
        self.if_same_version(solver)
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
        if let Some(home) = self.home() {
            touch(&home);
        }
    }
}

fn identify(family: &str, version: &str, spec: &Spec, contents: &str) -> String {
    let variant = if spec.is_own_build() { "" } else { spec.family() };
    let mut parts = format!("{:?}", (family, variant, version, &spec.options, &spec.env, contents));
    parts.extend(spec.adapter.iter().map(|file| &file.text[..]));
    digest(parts.as_bytes())[..16].into()
}

impl BuildFiles {
    fn identify(&self, solver: &Solver) -> Result<String> {
        let mut hasher = Sha256::new();
        for path in self.words.iter().map(|(_, path)| path).chain(&self.libraries) {
            File::open(path).and_then(|mut file| std::io::copy(&mut file, &mut hasher)).at(path)?;
        }
        self.digests_of_started().values().for_each(|digest| hasher.update(digest));
        for (position, word) in solver.words.iter().enumerate() {
            if self.words.iter().all(|(file, _)| *file != position) {
                hasher.update(format!("\0{word}"));
            }
        }
        Ok(identify(&solver.adapter.name, &solver.version, &solver.spec, &digest(&hasher.finalize())))
    }

    fn copy(&self, solver: &Solver, id: &str, is_unrecorded: bool) -> Result<Copy> {
        let absolute = |(_, path): &(usize, PathBuf)| std::path::absolute(path).ok();
        let paths = Vec::from_iter(self.words.iter().map(absolute));
        let origin = format!("{:?}", (paths, &solver.line, &solver.spec.options, is_unrecorded));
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
        Ok(Copy { folder, command, started: self.digests_of_started() })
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
        libraries::prefer_library_path(&target).at(&target)?;
    }
    // Another run may have made the same copy meanwhile.
    std::fs::rename(&whole, home).or_else(|error| if home.is_dir() { Ok(()) } else { Err(error) }).at(home)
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
