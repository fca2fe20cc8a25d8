//! What the reader must know before trusting the figures: work that is missing, and solvers that did
//! not get to answer. No findings from a solver that never ran is no good news.

use crate::wording::counted;
use crate::{Report, escape};

impl Report<'_> {
    pub(crate) fn warnings(&self) -> Vec<String> {
        let info = &self.folder.info;
        let not_run = &self.summary.not_run;
        let notes = self.decision.doubts.iter().chain(&self.history.warnings);
        let mut warnings: Vec<String> = notes.map(|warning| escape::printable(warning)).collect();
        if !info.finished && info.campaign.is_none() {
            let done = self.summary.sets.iter().map(|set| set.benchmarks).sum::<u64>() + not_run.len() as u64;
            warnings.push(format!("It has {done} of {} benchmarks.", info.benchmarks));
        }
        if let Some(first) = not_run.first() {
            let (files, first) = (counted(not_run.len(), "file"), escape::printable(first));
            warnings.push(format!(
                "No solver was asked about {files}, which the tables leave out, such as {first}"
            ));
        }
        if info.shards.present.len() == 1 && info.shards.count > 1 {
            warnings.push(format!("This is only shard {}/{}.", info.shards.present[0], info.shards.count));
        }
        for (name, options) in &self.summary.dropped_options {
            const MOST_NAMED: usize = 20;
            let settings =
                options.iter().map(|option| option.trim_start_matches("(set-option ").trim_end_matches(')'));
            let named = escape::printable(&Vec::from_iter(settings.take(MOST_NAMED)).join(", "));
            let rest = if options.len() > MOST_NAMED {
                format!(", and {} more", options.len() - MOST_NAMED)
            } else {
                String::new()
            };
            warnings.push(format!("These options of the files were dropped for {name}, since it refuses them or they may write files: {named}{rest}."));
        }
        for (name, own) in self.names().zip(info.campaign.iter().flat_map(|tally| &tally.solvers)) {
            if let Some(refusal) = own.usual_refusal() {
                let refused = own.given - own.accepted;
                warnings.push(format!(
                    "{name} refused {refused} of {} formulas, saying: {}",
                    own.given,
                    escape::printable(refusal)
                ));
            }
        }
        for (name, errors) in self.names().zip(&self.summary.errors).filter(|(_, errors)| errors.count > 0) {
            let count = errors.count;
            let queries = errors.queries;
            let first = escape::printable(&errors.first);
            warnings.push(format!("{name} gave an error on {count} of {queries} queries, such as {first}"));
        }
        warnings
    }
}
