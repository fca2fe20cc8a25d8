//! A run: every solver on every benchmark, judged, with each fault reduced and filed.

use std::sync::atomic::{AtomicU64, Ordering};

use caext_smtlib::Script;

use crate::finding::Suspicion;
use crate::folder::{Entry, Row};
use crate::inputs::Input;
use crate::judge::{Blame, Party};
use crate::plan::Work;
use crate::{Answer, Case, Panel, Reply, Result, Start, assert_back};

pub(crate) fn conduct(work: &Work, inputs: &[Input]) -> Result<()> {
    let (next, (shard, shards)) = (AtomicU64::new(0), work.plan.shard);
    let total = (inputs.len() as u64 + shards - shard) / shards;
    work.in_parallel(|panel, (): &mut ()| {
        let number = work.plan.number(next.fetch_add(1, Ordering::Relaxed));
        let Some(input) = inputs.get(number as usize) else { return Ok(false) };
        if !work.writer().done.contains(&number) {
            let entry = Entry { number, rows: rows(work, panel, input)? };
            work.writer().append(&entry)?;
        }
        let writer = work.writer();
        work.observer.benchmarks(writer.done.len() as u64, total, writer.findings());
        Ok(true)
    })
}

fn rows(work: &Work, panel: &mut Panel, input: &Input) -> Result<Vec<Row>> {
    let text = input.read().map_err(|error| format!("{}: {error}", input.name));
    let case = match text
        .and_then(|text| Case::new(text.clone()).map_err(|error| error.located(&input.name, &text)))
    {
        Ok(case) => case,
        Err(reason) => {
            work.observer.announce(&format!("Cannot run {reason}"));
            let judgement =
                crate::Judgement::unanswered(vec![Reply::new(Answer::Error, &reason); work.solvers.len()]);
            return Ok(work.rows(&input.set, &input.name, 0, &judgement));
        }
    };
    let mut judgements = panel.examine(&case, Start::Fresh)?;
    // The reference saw the script rewritten, so its places are not those of the file.
    let refused = judgements.iter_mut().map(|judgement| &mut judgement.replies[0]);
    let mut refused =
        refused.filter(|reply| matches!(reply.answer, Answer::Error | Answer::Unsupported)).peekable();
    if let Some(error) = refused.peek().and_then(|_| Script::parse(&case.text).err()) {
        let reason = Reply::new(Answer::Error, &error.located(&input.name, &case.text)).detail;
        refused.for_each(|reply| reply.detail.clone_from(&reason));
    }
    let opinions =
        if work.plan.assert_back { assert_back::opinions(panel, &case, &judgements)? } else { Vec::new() };
    let (benchmark, mut filed, mut all) =
        (format!("{}/{}", input.set, input.name), Vec::<(Blame, String)>::new(), Vec::new());
    for (query, judgement) in judgements.iter().enumerate() {
        let mut rows = work.rows(&input.set, &input.name, query, judgement);
        for (row, answers) in rows.iter_mut().zip(opinions.get(query).into_iter().flatten()) {
            let those = |answer: Answer| {
                work.solvers
                    .iter()
                    .zip(answers)
                    .filter(|pair| *pair.1 == answer)
                    .map(|pair| &pair.0.name[..])
                    .collect::<Vec<_>>()
                    .join(" ")
            };
            (row.accepted_by, row.rejected_by) = (those(Answer::Sat), those(Answer::Unsat));
        }
        for blame in judgement.blames() {
            // A script is reduced once for each fault, however many of its queries show it.
            let id = match filed.iter().find(|earlier| earlier.0 == blame) {
                Some((_, id)) => id.clone(),
                None => work.file(
                    panel,
                    &Suspicion {
                        benchmark: &benchmark,
                        case: &case,
                        judgements: &judgements,
                        query,
                        blame: &blame,
                    },
                    work.plan.reduce_time,
                )?,
            };
            note_finding(&mut rows, &blame, &id);
            filed.push((blame, id));
        }
        all.extend(rows);
    }
    Ok(all)
}

/// Names a finding in its solver's row. One against the file's status goes in the reference's.
pub(crate) fn note_finding(rows: &mut [Row], blame: &Blame, id: &str) {
    let listed = &mut rows[if let Party::Solver(solver) = blame.party { solver } else { 0 }].findings;
    listed.extend([if listed.is_empty() { "" } else { " " }, id]);
}
