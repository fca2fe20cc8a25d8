//! The run folder. `journal.jsonl` is the record: a benchmark is done once its line is whole.
//! Every other file is replaced whole or can be made again, so a run may be killed at any moment.

mod merge;
mod records;
mod writer;

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

pub use merge::merge;
pub use records::{Entry, Machine, Row, RunInfo, Setup, Shards, SolverInfo, SolverTally, Tally, inert};
pub(crate) use writer::Writer;

use crate::base::{Answer, At, Kind, Result, read_versioned, refuse, write_whole_with};
use crate::findings::{Fault, Finding, Witness};
use crate::script::TestCase;

pub const MOST_SHARDS: u64 = 100_000;
const JOURNAL: &str = "journal.jsonl";
pub(crate) const HISTORY: &str = "history.json";

/// A run folder, opened for reading.
pub struct Folder {
    pub path: PathBuf,
    pub info: RunInfo,
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self> {
        if !path.join("run.json").exists() {
            refuse!("{} is not a run folder: it has no run.json", path.display());
        }
        let info: RunInfo = read_versioned(&path.join("run.json"))?;
        if !(0.0..=1e9).contains(&info.setup.limits.timeout_s)
            || !(1..=MOST_SHARDS).contains(&info.shards.count)
        {
            refuse!(
                "{}: the time limit or the number of shards is out of range",
                path.join("run.json").display()
            );
        }
        Ok(Self { path: path.into(), info })
    }

    /// Calls `visit` with each entry and its bytes in the journal. A last line that was cut short is no entry.
    fn scan(&self, mut visit: impl FnMut(Entry, std::ops::Range<u64>) -> Result<()>) -> Result<()> {
        let path = self.path.join(JOURNAL);
        let (mut reader, mut line, mut start) =
            (BufReader::new(std::fs::File::open(&path).at(&path)?), Vec::new(), 0);
        for number in 1.. {
            line.clear();
            let end = start + reader.read_until(b'\n', &mut line).at(&path)? as u64;
            if !line.ends_with(b"\n") {
                break;
            }
            visit(serde_json::from_slice(&line).at(format!("{}:{number}", path.display()))?, start..end)?;
            start = end;
        }
        Ok(())
    }

    /// Calls `visit` with each entry, without holding more than one.
    pub fn entries(&self, mut visit: impl FnMut(Entry) -> Result<()>) -> Result<()> {
        self.scan(|entry, _| visit(entry))
    }

    /// The folder of a finding.
    pub fn home(&self, id: &str) -> PathBuf {
        self.path.join("findings").join(id)
    }

    pub fn findings(&self) -> Result<Vec<Finding>> {
        let mut findings = Vec::<Finding>::new();
        for entry in std::fs::read_dir(self.path.join("findings")).into_iter().flatten().flatten() {
            let (name, file) =
                (entry.file_name().to_string_lossy().into_owned(), entry.path().join("finding.json"));
            if !name.starts_with('.') && file.exists() {
                findings.push(Finding { id: name, ..read_versioned(&file)? });
            }
        }
        findings.sort_by(|a, b| (a.kind, &a.id).cmp(&(b.kind, &b.id)));
        Ok(findings)
    }

    /// Where the faults that were folded into a finding are kept.
    fn faults_home(&self, id: &str) -> PathBuf {
        self.path.join("faults").join(id)
    }

    /// The faults of a finding that were kept, the best example first.
    pub fn faults(&self, finding: &Finding) -> Result<Vec<Fault>> {
        let mut faults = Vec::<Fault>::new();
        for entry in std::fs::read_dir(self.faults_home(&finding.id)).into_iter().flatten().flatten() {
            if entry.path().extension().is_some_and(|extension| extension == "json") {
                faults.push(read_versioned(&entry.path())?);
            }
        }
        if faults.is_empty() {
            faults.push(self.only_fault(finding)?);
        }
        faults.sort_by(|a, b| (a.reduced.rank(), &a.source().key).cmp(&(b.reduced.rank(), &b.source().key)));
        Ok(faults)
    }

    /// The fault that a finding's own files show. A folder of the first release keeps no other.
    fn only_fault(&self, finding: &Finding) -> Result<Fault> {
        let read = |name: &str| {
            let path = self.home(&finding.id).join(name);
            caext_smtlib::source::read(&path).at(&path)
        };
        let solver = self.info.setup.solvers.iter().find(|solver| solver.name == finding.solver);
        let mut reduced = finding.witness(read("reduced.smt2")?);
        reduced.options.splice(..0, solver.iter().flat_map(|solver| solver.spec.options.iter().cloned()));
        // Which of the original's queries showed the fault is not recorded. Its options are not either,
        // and only a wrong answer keeps the right one through reduction.
        let is_plain =
            self.info.campaign.is_none() || solver.is_some_and(|solver| solver.spec.vary.is_empty());
        let expected = finding.expected.filter(|_| matches!(finding.kind, Kind::WrongSat | Kind::WrongUnsat));
        let original = read("original.smt2").ok().and_then(|text| TestCase::new(text).ok());
        let original = original.filter(|case| is_plain && case.queries() == 1);
        let original = original.map(|case| Witness {
            script: case.text,
            query: 1,
            expected,
            is_reduced: false,
            ..reduced.clone()
        });
        Ok(Fault::new(reduced, original))
    }

    /// The names of the solvers that answered some query.
    pub(crate) fn answering_solvers(&self) -> Result<BTreeSet<String>> {
        let tallies = self.info.campaign.iter().flat_map(|tally| &tally.solvers);
        let solved = self.info.setup.solvers.iter().zip(tallies).filter(|(_, tally)| tally.solved > 0);
        let mut names: BTreeSet<String> = solved.map(|(solver, _)| solver.name.clone()).collect();
        self.entries(|entry| {
            names.extend(
                entry.rows.into_iter().filter(|row| row.answer != Answer::Error).map(|row| row.solver),
            );
            Ok(())
        })?;
        Ok(names)
    }

    /// Writes `results.csv` from the journal, in the order of the inputs.
    pub fn write_results(&self) -> Result<()> {
        let (mut places, journal) = (Vec::new(), self.path.join(JOURNAL));
        self.scan(|entry, bytes| {
            places.push((entry.number, bytes));
            Ok(())
        })?;
        places.sort_unstable_by_key(|place| place.0);
        let (source, path) = (std::fs::File::open(&journal).at(&journal)?, self.path.join("results.csv"));
        write_whole_with(&path, |out| {
            out.write_all(records::COLUMNS.as_bytes()).at(&path)?;
            places.into_iter().try_for_each(|(_, bytes)| {
                let mut line = vec![0; (bytes.end - bytes.start) as usize];
                std::os::unix::fs::FileExt::read_exact_at(&source, &mut line, bytes.start).at(&journal)?;
                serde_json::from_slice::<Entry>(&line)
                    .at(&journal)?
                    .csv()
                    .and_then(|rows| out.write_all(&rows))
                    .at(&path)
            })
        })
    }

    /// Keeps any other process from writing to the folder while the file is open.
    pub fn lock(path: &Path) -> Result<std::fs::File> {
        let file = std::fs::File::options().create(true).append(true).open(path.join(".lock")).at(path)?;
        match file.try_lock() {
            Err(std::fs::TryLockError::WouldBlock) => refuse!("another run is using {}", path.display()),
            // Some network file systems have no locks.
            _ => Ok(file),
        }
    }
}
