//! The ledger: a folder of small text files that outlives runs.
//!
//! Each file is replaced whole, and a bug's witnesses are written before the file that lists them. So
//! after a stop of any kind, every bug is as it was or as it was meant to become.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::bug::{Bug, FORMAT};
use super::compat;
use super::record::Record;
use super::tested_builds::TestedBuilds;
use crate::base::{At, Result, read_versioned, refuse, write_lastingly};

pub struct Ledger {
    pub path: PathBuf,
}

#[derive(Serialize, Deserialize)]
struct Header {
    format: u32,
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

    /// A ledger that is only to be read. It is empty if it has not been made yet.
    pub(super) fn open_if_there(path: &Path) -> Result<Self> {
        if is_unused(path)? { Ok(Self { path: path.into() }) } else { Self::open(path) }
    }

    /// Opens the ledger, or makes one in a folder that is new or holds only what git users put there.
    pub fn open_or_create(path: &Path) -> Result<Self> {
        std::fs::create_dir_all(path).at(path)?;
        if is_unused(path)? {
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

    pub fn read(&self) -> Record {
        let mut record = Record::default();
        let damaged =
            |what: &str, error| format!("The ledger's {what} is damaged, and is left as it is: {error}.");
        let header = self.path.join("ledger.json");
        if header.exists()
            && let Err(error) = read_versioned::<Header>(&header)
        {
            record.damage.push(damaged("header", error));
        }
        for id in self.names_in("bugs", &mut record).into_iter().filter(|id| self.home(id).is_dir()) {
            match self.read_bug(&id) {
                Ok(bug) => record.bugs.push(bug),
                Err(error) => {
                    let damage = damaged(&format!("entry {id}"), error);
                    record.damage.push(damage.clone());
                    record.damaged_bugs.insert(id, damage);
                }
            }
        }
        for name in self.names_in("solvers", &mut record) {
            let Some(line) = name.strip_suffix(".json") else { continue };
            match read_versioned(&self.builds_file(line)) {
                Ok(builds) => drop(record.solvers.insert(line.into(), builds)),
                Err(error) => {
                    record.damage.push(damaged(&format!("list of the builds of {line}"), error));
                    record.damaged_solvers.insert(line.into());
                }
            }
        }
        compat::complete(&mut record);
        record
    }

    /// What one of its folders holds, without hidden files.
    fn names_in(&self, folder: &str, record: &mut Record) -> BTreeSet<String> {
        let path = self.path.join(folder);
        match std::fs::read_dir(&path) {
            Ok(entries) => {
                let names = entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned());
                names.filter(|name| !name.starts_with('.')).collect()
            }
            Err(error) => {
                if error.kind() != std::io::ErrorKind::NotFound {
                    record.damage.push(format!("The ledger's {} cannot be read: {error}.", path.display()));
                }
                BTreeSet::new()
            }
        }
    }

    fn read_bug(&self, id: &str) -> Result<Bug> {
        let home = self.home(id);
        let mut bug = Bug { id: id.into(), ..read_versioned(&home.join("bug.json"))? };
        if bug.witnesses.is_empty() || bug.lifetimes.is_empty() {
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

    pub fn save_builds(&self, _: &Lock, line: &str, builds: &TestedBuilds) -> Result<()> {
        std::fs::create_dir_all(self.path.join("solvers")).at(&self.path)?;
        write_json(&self.builds_file(line), builds)
    }

    /// Writes what has changed. Bugs that were split off come before those that gave up their witnesses, and
    /// a build comes after its regressions, so that a stop in between loses nothing.
    pub(super) fn update(&self, lock: &Lock, old: &Record, new: &Record) -> Result<()> {
        for bug in new.bugs.iter().rev().filter(|bug| !old.bugs.contains(bug)) {
            self.save(lock, bug)?;
        }
        let mut changed = new.solvers.iter().filter(|&(line, builds)| old.solvers.get(line) != Some(builds));
        changed.try_for_each(|(line, builds)| self.save_builds(lock, line, builds))
    }
}

/// Whether a folder is missing, or holds only what git users put there.
fn is_unused(path: &Path) -> Result<bool> {
    if !path.exists() {
        return Ok(true);
    }
    let mut names = std::fs::read_dir(path).at(path)?.flatten().map(|entry| entry.file_name());
    Ok(names.all(|name| {
        name.as_encoded_bytes().starts_with(b".") || name.as_encoded_bytes().starts_with(b"README")
    }))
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
