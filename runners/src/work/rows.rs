//! From a judgement to the rows of a run folder: one for each solver, in the order of the panel.

use std::time::Duration;

use super::jobs::Work;
use crate::base::Answer;
use crate::folder::Row;
use crate::judge::assert_back::Opinion;
use crate::judge::{Fault, Judgement, SolverId};
use crate::solvers::Solver;

impl Work<'_> {
    /// A row for each solver on one query, without findings or opinions on models.
    pub fn rows(&self, set: &str, benchmark: &str, query: usize, judgement: &Judgement) -> Vec<Row> {
        let seconds = |time: Duration| (time.as_secs_f64() * 1e4).round() / 1e4;
        let row = |(id, solver): (SolverId, &Solver)| {
            let reply = &judgement.replies[id];
            let model = &judgement.models[id];
            Row {
                set: set.into(),
                benchmark: benchmark.into(),
                query: query + 1,
                solver: solver.name.clone(),
                answer: reply.answer,
                expected: judgement.expected(),
                evidence: judgement.evidence(),
                verdict: judgement.verdict(id),
                model: model.check,
                wall_s: seconds(reply.wall),
                cpu_s: seconds(reply.cpu),
                memory_mb: (reply.memory as f64 / f64::from(1 << 20) * 10.0).round() / 10.0,
                accepted_by: String::new(),
                rejected_by: String::new(),
                findings: String::new(),
                detail: judgement.detail(id),
                transcript: reply.transcript.clone(),
                dropped_options: reply.dropped_settings.clone(),
            }
        };
        judgement.ids().zip(&self.solvers.tonight).map(row).collect()
    }
}

pub(super) fn note_opinions(work: &Work, rows: &mut [Row], by_author: &[Vec<Opinion>]) {
    for (row, opinions) in rows.iter_mut().zip(by_author) {
        let those_who_say = |answer: Answer| {
            let agreeing =
                work.solvers.tonight.iter().zip(opinions).filter(|(_, opinion)| opinion.answer == answer);
            agreeing.map(|(solver, _)| solver.name.as_str()).collect::<Vec<_>>().join(" ")
        };
        row.accepted_by = those_who_say(Answer::Sat);
        row.rejected_by = those_who_say(Answer::Unsat);
    }
}

/// Names a finding in its solver's row, and returns that row. One that is against no solver goes in the
/// reference's.
pub(crate) fn note_finding<'a>(rows: &'a mut [Row], fault: &Fault, id: &str) -> &'a mut Row {
    let row = &mut rows[fault.party.solver().unwrap_or(SolverId::REFERENCE).position()];
    if !row.findings.split(' ').any(|listed| listed == id) {
        if !row.findings.is_empty() {
            row.findings.push(' ');
        }
        row.findings.push_str(id);
    }
    row
}
