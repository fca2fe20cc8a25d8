//! Writes a run folder as results come, and takes one up again after a stop of any kind.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::exhibits::generated_file;
use super::{Entry, Folder, HISTORY, JOURNAL, RunInfo};
use crate::base::{At, Result, refuse, write_whole};
use crate::findings::{Finding, Witnesses};

pub(crate) struct Writer {
    pub folder: Folder,
    /// The numbers of the entries in the journal.
    pub done: FxHashSet<u64>,
    /// For each finding, what decides whether another example takes its place.
    ranks: BTreeMap<String, Rank>,
    journal: File,
    results: File,
    /// Set when a write fails, since whatever came after a partial line would be lost in it.
    is_broken: bool,
    _lock: File,
}

impl Writer {
    /// Starts a run in a new or empty folder, or with `resume` goes on with the same run.
    pub fn open(path: &Path, mut info: RunInfo, resume: bool) -> Result<Self> {
        std::fs::create_dir_all(path).at(path)?;
        let is_run = path.join("run.json").exists();
        // These are what a run leaves that is killed before its first step.
        let is_own = |entry: &std::fs::DirEntry| {
            let name = entry.file_name().to_string_lossy().into_owned();
            name == ".lock"
                || name.starts_with(".writing")
                || (name == JOURNAL && entry.metadata().is_ok_and(|data| data.len() == 0))
        };
        if !is_run && !std::fs::read_dir(path).at(path)?.flatten().all(|entry| is_own(&entry)) {
            refuse!("{} is not empty, and is not a run folder; choose another `--out`", path.display());
        }
        let lock = Folder::lock(path)?;
        if path.join("run.json").exists() {
            if !resume {
                refuse!(
                    "{} holds a run already; add `--resume` to go on with it, or choose another `--out`",
                    path.display()
                );
            }
            take_over(path, &mut info)?;
            // It is made anew when the run ends.
            let _ = std::fs::remove_file(path.join(HISTORY));
        }
        let append =
            |name: &str| File::options().create(true).append(true).open(path.join(name)).at(path.join(name));
        let journal = append(JOURNAL)?;
        let folder = Folder { path: path.into(), info };
        folder.save()?;
        let mut done = FxHashSet::default();
        let mut whole = 0;
        folder.scan(|entry, bytes| {
            done.insert(entry.number);
            whole = bytes.end;
            Ok(())
        })?;
        journal.set_len(whole).at(path.join(JOURNAL))?;
        folder.write_results()?;
        folder.recover_findings()?;
        let ranks = folder.findings()?.iter().map(|finding| (finding.id.clone(), rank(finding))).collect();
        Ok(Self {
            folder,
            done,
            ranks,
            journal,
            results: append("results.csv")?,
            is_broken: false,
            _lock: lock,
        })
    }

    pub fn append(&mut self, entry: &Entry) -> Result<()> {
        let path = &self.folder.path;
        if std::mem::replace(&mut self.is_broken, true) {
            refuse!("cannot write to {}; make room, and go on with `--resume`", path.display());
        }
        if self.done.insert(entry.number) {
            let line = serde_json::to_string(entry).at(path)? + "\n";
            self.journal.write_all(line.as_bytes()).at(path.join(JOURNAL))?;
            entry.csv().and_then(|rows| self.results.write_all(&rows)).at(path.join("results.csv"))?;
        }
        self.is_broken = false;
        Ok(())
    }

    /// Appends the entry of a script that caext generated, and keeps the script, which is in no other file.
    pub fn append_with_script(&mut self, mut entry: Entry, text: impl AsRef<[u8]>) -> Result<()> {
        let file = generated_file(entry.number);
        let path = self.folder.path.join(&file);
        std::fs::create_dir_all(path.with_file_name("")).at(&path)?;
        write_whole(&path, text)?;
        entry.exhibits.file = Some(file);
        self.append(&entry)
    }

    pub fn findings(&self) -> usize {
        self.ranks.len()
    }

    pub fn finding_ids(&self) -> impl Iterator<Item = &String> {
        self.ranks.keys()
    }

    pub fn has(&self, id: &str) -> bool {
        self.ranks.contains_key(id)
    }

    /// Whether this example is better than the one that its group has.
    pub fn wants(&self, finding: &Finding) -> bool {
        self.ranks.get(&finding.id).is_none_or(|known| rank(finding) < *known)
    }

    /// Makes these files the finding's folder, if it is still wanted.
    pub fn store(&mut self, finding: &Finding, files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> Result<()> {
        if !self.wants(finding) {
            return Ok(());
        }
        let [home, new, old] =
            ["", ".new-", ".old-"].map(|prefix| self.folder.home(&format!("{prefix}{}", finding.id)));
        std::fs::create_dir_all(&new).at(&new)?;
        for (name, contents) in files {
            let path = new.join(name);
            std::fs::write(&path, contents).at(&path)?;
        }
        if home.exists() {
            std::fs::rename(&home, &old).at(&home)?;
        }
        std::fs::rename(&new, &home).at(&home)?;
        self.ranks.insert(finding.id.clone(), rank(finding));
        self.folder.recover_findings()
    }

    /// Keeps a fault's witnesses for later replays, if it is the best example of its finding or one of the first few.
    pub fn keep(&mut self, finding: &Finding, witnesses: &Witnesses) -> Result<()> {
        const MOST_FAULTS: usize = 6;
        let home = self.folder.faults_home(&finding.id);
        std::fs::create_dir_all(&home).at(&home)?;
        if !self.wants(finding) && std::fs::read_dir(&home).at(&home)?.count() >= MOST_FAULTS {
            return Ok(());
        }
        let path = home.join(format!("{}.json", witnesses.source().key));
        write_whole(&path, serde_json::to_string_pretty(witnesses).at(&path)? + "\n")
    }

    pub fn finish(mut self, finished: bool) -> Result<Folder> {
        self.journal.sync_all().at(self.folder.path.join(JOURNAL))?;
        self.folder.info.finished = finished;
        self.folder.write_results()?;
        self.folder.save().map(|()| self.folder)
    }
}

/// Carries the start, totals and keys of the run in `path` over into `info`, if that is the same run.
fn take_over(path: &Path, info: &mut RunInfo) -> Result<()> {
    let earlier = Folder::open(path)?.info;
    let shape = |info: &RunInfo| (info.shards.count, info.campaign.is_some());
    let has_other_shards = earlier.shards.present.iter().any(|shard| !info.shards.present.contains(shard));
    let other_part = (shape(&earlier) != shape(info) || has_other_shards)
        .then(|| "the command or the shard differs".into());
    if let Some(difference) = other_part.or_else(|| earlier.setup.difference(&info.setup)) {
        refuse!("cannot resume {}: {difference}", path.display());
    }
    info.started = earlier.started;
    info.started_ms = earlier.started_ms;
    info.campaign = earlier.campaign;
    info.keys.retain(|key| !earlier.keys.contains(key));
    info.keys.splice(..0, earlier.keys);
    Ok(())
}

/// The fewest options win, then the smallest example. Ties go the same way whichever is found first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    options: usize,
    bytes: usize,
    benchmark: String,
}

fn rank(finding: &Finding) -> Rank {
    Rank {
        options: finding.options.len(),
        bytes: finding.reduced_bytes,
        benchmark: finding.benchmark.clone(),
    }
}

impl Folder {
    pub(crate) fn save(&self) -> Result<()> {
        let path = self.path.join("run.json");
        write_whole(&path, serde_json::to_string_pretty(&self.info).at(&path)? + "\n")
    }

    /// Completes or undoes the replacement of a finding's folder.
    fn recover_findings(&self) -> Result<()> {
        for entry in std::fs::read_dir(self.path.join("findings")).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let path = entry.path();
            match name.strip_prefix(".old-").map(|id| self.home(id)) {
                Some(home) if !home.exists() => std::fs::rename(&path, home).at(&path)?,
                old if old.is_some() || name.starts_with(".new-") => {
                    std::fs::remove_dir_all(&path).at(&path)?
                }
                _ => {}
            }
        }
        Ok(())
    }
}
