//! What the reader must know before trusting the figures: work that is missing, and solvers that did
//! not get to answer. No findings from a solver that never ran is no good news.

use crate::wording::counted;
use crate::{Report, escape};

/// With this many errors and no answer, it is the solver's set-up that is at fault, and not a file.
const FEWEST_FOR_BROKEN: u64 = 10;

impl Report<'_> {
    pub(crate) fn warnings(&self) -> Vec<String> {
        let info = &self.folder.info;
        let not_run = &self.summary.not_run;
        let mut warnings: Vec<String> =
            self.history.warnings.iter().map(|warning| escape::printable(warning)).collect();
        if !info.finished {
            let done = self.summary.sets.iter().map(|set| set.benchmarks).sum::<u64>() + not_run.len() as u64;
            let progress = match info.campaign {
                Some(_) => String::new(),
                None => format!(": it has {done} of {} benchmarks", info.benchmarks),
            };
            let advice = if self.is_running { "If it has stopped since, add" } else { "Add" };
            warnings.push(format!(
                "The run is not finished{progress}. {advice} --resume to its command to go on."
            ));
        }
        if let Some(first) = not_run.first() {
            let (files, first) = (counted(not_run.len(), "file"), escape::printable(first));
            warnings.push(format!(
                "No solver was asked about {files}, which the tables leave out, such as {first}"
            ));
        }
        let missing: Vec<String> =
            info.shards.missing().iter().map(|shard| format!("{shard}/{}", info.shards.count)).collect();
        if !missing.is_empty() {
            warnings.push(format!("Missing shards: {}.", missing.join(", ")));
        }
        for (name, errors) in self.names().zip(&self.summary.errors).filter(|(_, errors)| errors.count > 0) {
            let count = errors.count;
            let queries = errors.queries;
            let first = escape::printable(&errors.first);
            warnings.push(format!("{name} gave an error on {count} of {queries} queries, such as {first}"));
        }
        warnings
            .extend(self.broken_solvers().map(|name| format!("{name} answered nothing; check its command.")));
        warnings
    }

    /// Whether the run says nothing about some solver, so that no gate may pass on it.
    pub fn lacks_results(&self) -> bool {
        let has_run_nothing = self.summary.sets.is_empty() && !self.summary.not_run.is_empty();
        has_run_nothing || self.broken_solvers().next().is_some()
    }

    /// The solvers that gave only errors, on many queries or on one that the baseline has an answer to.
    pub(crate) fn broken_solvers(&self) -> impl Iterator<Item = &str> {
        let is_broken = |position: usize, name: &str| match &self.folder.info.campaign {
            Some(tally) => tally
                .solvers
                .get(position)
                .is_some_and(|own| own.accepted == 0 && own.given >= FEWEST_FOR_BROKEN),
            None => {
                let errors = &self.summary.errors[position];
                let used_to_answer = || self.history.slowdowns.iter().any(|lost| lost.solver == name);
                errors.count == errors.queries && (errors.count >= FEWEST_FOR_BROKEN || used_to_answer())
            }
        };
        self.names()
            .enumerate()
            .filter(move |&(position, name)| is_broken(position, name))
            .map(|(_, name)| name)
    }
}
