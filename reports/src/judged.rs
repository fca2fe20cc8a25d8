//! How much of what the solvers under test said was judged. That must stand beside any good news.

use caext_runners::folder::{Answers, SetAnswers};

use crate::Report;
use crate::escape;
use crate::wording::counted;

/// The most sets that are named in one line.
const MOST_NAMED: usize = 5;

/// The percentage of the answers that have evidence of caext's own. It is rounded down, so that 100% means all.
pub(crate) fn share(answers: Answers) -> u64 {
    (answers.judged() * 100).checked_div(answers.answered).unwrap_or(100)
}

impl Report<'_> {
    /// The answers of the solvers under test on each set that has any, the least judged first.
    pub(crate) fn judged_by_set(&self) -> Vec<(&str, Answers)> {
        let info = &self.folder.info;
        let tested =
            |set: &SetAnswers| Answers::sum(info.tested().map(|(position, _)| set.by_solver[position]));
        let mut sets = Vec::from_iter(self.answers.iter().map(|set| (set.name.as_str(), tested(set))));
        sets.retain(|(_, answers)| answers.answered > 0);
        sets.sort_by_key(|&(_, answers)| share(answers));
        sets
    }

    pub(crate) fn judged(&self) -> Answers {
        Answers::sum(self.judged_by_set().into_iter().map(|(_, answers)| answers))
    }

    /// A campaign of 0.1.0 has no such counts for each solver.
    pub(crate) fn lacks_counts(&self) -> bool {
        let mut solvers = self.folder.info.campaign.iter().flat_map(|tally| &tally.solvers);
        solvers.any(|own| own.given > 0 && own.answers.queries == 0)
    }

    pub(crate) fn silence(&self) -> String {
        if self.lacks_counts() {
            return "This campaign did not record how many answers of each solver had no evidence either way"
                .into();
        }
        let Answers { answered, unjudged, by_status, .. } = self.judged();
        let mut text =
            format!("{unjudged} of {} had no evidence either way", counted(answered as usize, "answer"));
        if by_status > 0 {
            text += &format!(", {by_status} had only the file's :status");
        }
        let models = self.folder.info.tested().map(|(position, _)| &self.summary.models[position]);
        let undecided: u64 = models.map(|own| own.total - own.valid - own.invalid).sum();
        if undecided > 0 {
            text += &format!(", and {} could not be checked", counted(undecided as usize, "model"));
        }
        let sets = self.judged_by_set();
        if sets.len() > 1 && unjudged + by_status > 0 {
            let part = |&(name, answers): &(&str, Answers)| {
                format!("{}% of {}", share(answers), escape::printable(name))
            };
            let parts = Vec::from_iter(sets.iter().take(MOST_NAMED).map(part)).join(", ");
            text += &format!(
                ". Judged: {parts}{}",
                if sets.len() > MOST_NAMED { ", and no less of the other sets" } else { "" }
            );
        }
        text
    }
}
