//! Reads the journal, one entry at a time, and makes `results.csv` from it.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::FileExt;

use super::{JOURNAL, records};
use crate::base::{At, Result, write_whole_with};
use crate::folder::{Answers, Entry, Folder, SetAnswers, SolverTally};
use crate::script::TestCase;

impl Folder {
    /// Calls `visit` with each entry and its bytes in the journal. A last line that was cut short is no entry.
    pub(super) fn scan(
        &self,
        mut visit: impl FnMut(Entry, std::ops::Range<u64>) -> Result<()>,
    ) -> Result<()> {
        let path = self.path.join(JOURNAL);
        let mut reader = BufReader::new(std::fs::File::open(&path).at(&path)?);
        let mut line = Vec::new();
        let mut start = 0;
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

    /// What the solvers answered on each set, without the files that no solver was asked about.
    pub fn answers(&self) -> Result<Vec<SetAnswers>> {
        let solvers = &self.info.setup.solvers;
        if let Some(tally) = &self.info.campaign {
            let of = |position: usize| tally.solvers.get(position).map(SolverTally::answers);
            let by_solver = (0..solvers.len()).map(|position| of(position).unwrap_or_default()).collect();
            return Ok(vec![SetAnswers { name: "fuzz".into(), by_solver, not_run: 0 }]);
        }
        let mut sets = BTreeMap::<String, Vec<Answers>>::new();
        let mut not_run = BTreeMap::<String, u64>::new();
        self.entries(|entry| {
            if let Some(row) = entry.rows.first().filter(|_| entry.not_run.is_some()) {
                *not_run.entry(row.set.clone()).or_default() += 1;
            }
            for row in entry.rows.into_iter().filter(|_| entry.not_run.is_none()) {
                let set = sets.entry(row.set).or_insert_with(|| vec![Answers::default(); solvers.len()]);
                if let Some(position) = solvers.iter().position(|solver| solver.name == row.solver) {
                    set[position].count(row.answer, row.verdict, row.evidence);
                }
            }
            Ok(())
        })?;
        let set =
            |(name, by_solver)| SetAnswers { not_run: not_run.remove(&name).unwrap_or(0), name, by_solver };
        Ok(sets.into_iter().map(set).collect())
    }

    /// The script in an entry's file, if it can still be read.
    pub(crate) fn script(&self, file: &str) -> Option<TestCase> {
        let case = TestCase::new(crate::recording::read_script(&self.path.join(file)).ok()?.0).ok()?;
        Some(if self.info.setup.ignore_status { case.without_statuses() } else { case })
    }

    /// Writes `results.csv` from the journal, in the order of the inputs.
    pub fn write_results(&self) -> Result<()> {
        let mut places = Vec::new();
        let journal = self.path.join(JOURNAL);
        self.scan(|entry, bytes| {
            places.push((entry.number, bytes));
            Ok(())
        })?;
        places.sort_unstable_by_key(|(number, _)| *number);
        let source = std::fs::File::open(&journal).at(&journal)?;
        let path = self.path.join("results.csv");
        write_whole_with(&path, |out| {
            out.write_all(records::COLUMNS.as_bytes()).at(&path)?;
            for (_, bytes) in places {
                let mut line = vec![0; (bytes.end - bytes.start) as usize];
                source.read_exact_at(&mut line, bytes.start).at(&journal)?;
                let entry: Entry = serde_json::from_slice(&line).at(&journal)?;
                out.write_all(&entry.csv().at(&path)?).at(&path)?;
            }
            Ok(())
        })
    }
}
