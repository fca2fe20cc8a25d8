//! The rows that a campaign keeps of one formula: those of its faults, and of the answers that may be lost.

use std::time::Instant;

use super::Trial;
use crate::base::{Result, Verdict};
use crate::folder::{Entry, Row};
use crate::judge::{Judgement, Panel, SolverId};
use crate::reduce::is_given_up;
use crate::work::campaign::losses;
use crate::work::campaign::pace::Pace;

/// The most formulas that get rows. Later findings are still filed.
const MOST_ENTRIES: usize = 10_000;
/// The most bytes of a formula that is kept whole beside its rows.
const LARGEST_KEPT: usize = 64 << 10;

impl Trial<'_> {
    /// A row for each solver that gives up where its earlier build is quick.
    pub(super) fn lost_answers(
        &self,
        panel: &mut Panel,
        pace: &Pace,
        judgements: &[Judgement],
    ) -> Result<Vec<(SolverId, Row)>> {
        let worked = (!self.campaign.must_repeat()).then(|| self.campaign.worked());
        let mut rows = Vec::new();
        let owes_answer = |&solver: &SolverId| self.is_asked[solver] && !self.formula.is_malformed;
        for solver in SolverId::tested(self.is_asked.len()).filter(owes_answer) {
            let query = judgements.iter().position(|judgement| is_given_up(judgement.replies[solver].answer));
            let Some(query) = query.filter(|_| self.campaign.losses().admits(worked)) else { continue };
            let start = Instant::now();
            let usual = self.screening_limits(pace, solver);
            let loss = losses::find(panel, solver, &self.case, query, usual, self.work.plan.limits)?;
            self.campaign.losses().charge(start.elapsed(), loss.is_some());
            if let Some(loss) = loss {
                let mut all = self.work.rows("fuzz", &self.name(), loss.query, &judgements[loss.query]);
                let detail = "the earlier solver decides it quickly".into();
                let verdict = Verdict::Unsolved;
                rows.push((
                    solver,
                    Row { answer: loss.answer, verdict, detail, ..all.swap_remove(solver.position()) },
                ));
            }
        }
        Ok(rows)
    }

    /// Stores the rows of the faults and of the lost answers. The latter need their script, whatever its size.
    pub(super) fn record(&self, panel: &Panel, mut rows: Vec<Row>, lost: Vec<(SolverId, Row)>) -> Result<()> {
        let mut writer = self.work.writer();
        let has_lost = !lost.is_empty();
        if has_lost || (!rows.is_empty() && writer.done.len() < MOST_ENTRIES) {
            let text = &self.case.text;
            let options = |(solver, row): &(SolverId, Row)| {
                (row.solver.clone(), panel.runners[*solver].options().into())
            };
            let varied_options = lost.iter().map(options).collect();
            rows.extend(lost.into_iter().map(|(_, row)| row));
            let entry = Entry { varied_options, ..Entry::new(self.number, rows, Some(text)) };
            if has_lost || text.len() <= LARGEST_KEPT {
                writer.append_with_script(entry, text)?;
            } else {
                writer.append(&entry)?;
            }
        }
        Ok(())
    }
}
