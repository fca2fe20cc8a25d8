//! The ledger: a folder of small text files that outlives runs.
//!
//! Each file is replaced whole, and a bug's witnesses are written before the file that lists them. So
//! after a stop of any kind, every bug is as it was or as it was meant to become.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::bug::{Bug, FORMAT};
use crate::base::{At, Result, read_versioned, refuse, write_lastingly};
use crate::solvers::Build;

/// How many builds of each solver are remembered.
const MOST_BUILDS: usize = 3;

pub struct Ledger {
    pub path: PathBuf,
}

/// What a ledger holds.
#[derive(Default)]
pub struct Contents {
    pub bugs: Vec<Bug>,
    /// What is wrong with each entry that cannot be read. Such an entry is never written over.
    pub damage: Vec<String>,
    /// The ids of those entries.
    pub damaged_ids: BTreeSet<String>,
}

#[derive(Serialize, Deserialize)]
struct Header {
    format: u32,
}

/// The builds of one solver that have run against the ledger, the latest last.
#[derive(Serialize, Deserialize)]
struct Builds {
    format: u32,
    builds: Vec<Build>,
}

/// Keeps other processes from changing the ledger while it lives.
pub struct Lock {
    _file: File,
}

impl Ledger {
    pub fn open(path: &Path) -> Result<Self> {
        let header = path.join("ledger.json");
        if !header.exists() && !path.join("bugs").is_dir() {
            refuse!("{} is not a ledger: it has no ledger.json", path.display());
        }
        // Each entry has a format of its own, so only a header that names another is a reason to stop.
        let text = caext_smtlib::source::read(&header).unwrap_or_default();
        if serde_json::from_str::<Header>(&text).is_ok_and(|header| header.format != FORMAT) {
            read_versioned::<Header>(&header)?;
        }
        Ok(Self { path: path.into() })
    }

    /// Opens the ledger, or makes one in a folder that is new or holds only what git users put there.
    pub fn open_or_create(path: &Path) -> Result<Self> {
        std::fs::create_dir_all(path).at(path)?;
        let names = std::fs::read_dir(path).at(path)?.flatten().map(|entry| entry.file_name());
        let names: Vec<String> = names.map(|name| name.to_string_lossy().into_owned()).collect();
        if names.iter().all(|name| name.starts_with('.') || name.starts_with("README")) {
            if !path.join(".gitignore").exists() {
                write_lastingly(&path.join(".gitignore"), ".lock\n.writing*\n")?;
            }
            write_json(&path.join("ledger.json"), &Header { format: FORMAT })?;
        } else if !path.join("ledger.json").exists() && !path.join("bugs").is_dir() {
            refuse!("{} is not empty, and is not a ledger; choose another `--ledger`", path.display());
        }
        Self::open(path)
    }

    /// Waits until no other process is changing the ledger.
    pub fn lock(&self) -> Result<Lock> {
        let path = self.path.join(".lock");
        let file = File::options().create(true).append(true).open(&path).at(&path)?;
        // Some network file systems have no locks.
        while let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
            crate::base::interrupt::check().at(&path)?;
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        Ok(Lock { _file: file })
    }

    pub fn read(&self) -> Contents {
        let mut contents = Contents::default();
        let entries = std::fs::read_dir(self.path.join("bugs")).into_iter().flatten().flatten();
        let folders = entries.filter(|entry| entry.path().is_dir());
        let ids: BTreeSet<String> =
            folders.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
        for id in ids.into_iter().filter(|id| !id.starts_with('.')) {
            match self.read_bug(&id) {
                Ok(bug) => contents.bugs.push(bug),
                Err(error) => {
                    contents
                        .damage
                        .push(format!("The ledger's entry {id} is damaged, and is left as it is: {error}"));
                    contents.damaged_ids.insert(id);
                }
            }
        }
        contents
    }

    fn read_bug(&self, id: &str) -> Result<Bug> {
        let home = self.home(id);
        let mut bug = Bug { id: id.into(), ..read_versioned(&home.join("bug.json"))? };
        if bug.witnesses.is_empty() || bug.sightings.is_empty() {
            refuse!("it lists no witness, or no solver");
        }
        for witness in &mut bug.witnesses {
            if witness.query == 0 || !witness.key.chars().all(|c| c.is_ascii_alphanumeric()) {
                refuse!("the witness `{}` has a wrong key or query", witness.key);
            }
            let path = home.join(format!("{}.smt2", witness.key));
            witness.script = caext_smtlib::source::read(&path).at(&path)?;
            if let Err(error) = crate::script::TestCase::new(witness.script.clone()) {
                refuse!("{}", error.located(&path.to_string_lossy(), &witness.script));
            }
        }
        Ok(bug)
    }

    /// The folder of a bug.
    pub fn home(&self, id: &str) -> PathBuf {
        self.path.join("bugs").join(id)
    }

    pub fn save(&self, _: &Lock, bug: &Bug) -> Result<()> {
        let home = self.home(&bug.id);
        if home.exists() {
            return write_bug(&home, bug);
        }
        // A new entry appears whole, so that a folder without its `bug.json` is always a sign of damage.
        let staging = self.home(".writing");
        let _ = std::fs::remove_dir_all(&staging);
        std::fs::create_dir_all(&staging).at(&staging)?;
        write_bug(&staging, bug)?;
        std::fs::rename(&staging, &home).at(&home)
    }

    pub fn remove(&self, _: &Lock, id: &str) -> Result<()> {
        let home = self.home(id);
        let hidden = self.home(".writing");
        let _ = std::fs::remove_dir_all(&hidden);
        std::fs::rename(&home, &hidden).at(&home)?;
        std::fs::remove_dir_all(&hidden).at(&hidden)
    }

    fn builds_file(&self, line: &str) -> PathBuf {
        self.path.join("solvers").join(format!("{line}.json"))
    }

    /// The builds of a solver that have run against the ledger, the latest last.
    pub(super) fn builds(&self, line: &str) -> Result<Vec<Build>> {
        let path = self.builds_file(line);
        if path.exists() { read_versioned(&path).map(|file: Builds| file.builds) } else { Ok(Vec::new()) }
    }

    pub(super) fn add_build(&self, _: &Lock, line: &str, build: &Build) -> Result<()> {
        let mut builds = self.builds(line).unwrap_or_default();
        if builds.last() == Some(build) {
            return Ok(());
        }
        builds.retain(|earlier| !earlier.is_same_as(build));
        builds.push(build.clone());
        builds.drain(..builds.len().saturating_sub(MOST_BUILDS));
        std::fs::create_dir_all(self.path.join("solvers")).at(&self.path)?;
        write_json(&self.builds_file(line), &Builds { format: FORMAT, builds })
    }
}

fn write_bug(home: &Path, bug: &Bug) -> Result<()> {
    let mut listed = bug.clone();
    for witness in &mut listed.witnesses {
        let path = home.join(format!("{}.smt2", witness.key));
        let script = std::mem::take(&mut witness.script);
        if !path.exists() {
            write_lastingly(&path, script)?;
        }
    }
    write_json(&home.join("bug.json"), &listed)?;
    // Witnesses that went to another bug. A file that the user put here has no such name.
    for entry in std::fs::read_dir(home).at(home)?.flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let key = name
            .strip_suffix(".smt2")
            .filter(|key| key.len() == 16 && key.chars().all(|c| c.is_ascii_hexdigit()));
        if key.is_some_and(|key| bug.witnesses.iter().all(|witness| witness.key != key)) {
            std::fs::remove_file(entry.path()).at(entry.path())?;
        }
    }
    Ok(())
}

fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    write_lastingly(path, serde_json::to_string_pretty(value).at(path)? + "\n")
}
