//! A run: every solver on every benchmark, judged, with each fault reduced and filed.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};

use caext_smtlib::Script;

use super::jobs::Work;
use super::rows::{note_finding, note_opinions};
use crate::base::{Answer, Result, digest};
use crate::findings::Suspicion;
use crate::folder::{Entry, Row};
use crate::judge::assert_back::AssertBack;
use crate::judge::follow_up::{FollowUp, FollowUps};
use crate::judge::{Blame, Judgement, Panel};
use crate::script::TestCase;
use crate::script::inputs::{Content, Input};
use crate::solvers::{Reply, Start};

pub(crate) fn conduct(work: &Work, inputs: &[Input]) -> Result<()> {
    let next = AtomicU64::new(0);
    let shard = work.plan.shard;
    let total = (inputs.len() as u64 + shard.count - shard.number) / shard.count;
    work.in_parallel(|panel, (): &mut ()| {
        let number = work.plan.number(next.fetch_add(1, Ordering::Relaxed));
        let Some(input) = inputs.get(number as usize) else { return Ok(false) };
        if !work.writer().done.contains(&number) {
            run_and_record(work, panel, input, number)?;
        }
        let writer = work.writer();
        work.observer.benchmarks(writer.done.len() as u64, total, writer.findings());
        Ok(true)
    })
}

fn run_and_record(work: &Work, panel: &mut Panel, input: &Input, number: u64) -> Result<()> {
    let text = input.read();
    let case = match &text {
        Ok(text) => TestCase::new(text.clone()).map_err(|error| error.located(&input.name, text)),
        Err(error) => Err(format!("{}: {error}", input.name)),
    };
    let mut entry = match case {
        Ok(case) => Entry {
            script: Some(digest(case.text.as_bytes())[..16].to_owned()),
            ..Entry::new(number, rows(work, panel, input, &case)?, Some(&case.text))
        },
        Err(reason) => {
            work.observer.announce(&format!("Cannot run {reason}"));
            let replies = vec![Reply::new(Answer::Error, &reason); work.solvers.len()];
            let rows = work.rows(&input.set, &input.name, 0, &Judgement::unanswered(replies));
            Entry { not_run: Some(reason), ..Entry::new(number, rows, text.as_deref().ok()) }
        }
    };
    match &input.content {
        Content::Text(text) => work.writer().append_with_script(entry, text),
        Content::File(path) => {
            entry.exhibits.file = std::path::absolute(path).ok().map(|path| path.to_string_lossy().into());
            work.writer().append(&entry)
        }
    }
}

fn rows(work: &Work, panel: &mut Panel, input: &Input, case: &TestCase) -> Result<Vec<Row>> {
    let mut judgements = panel.examine(case, Start::Fresh)?;
    place_errors(input, case, &mut judgements);

    let benchmark = format!("{}/{}", input.set, input.name);
    let mut assert_back = AssertBack::new(case, panel);
    let mut follow_ups = FollowUps::new(panel);
    // A script is reduced once for each fault, however many of its queries show it.
    let mut filed = HashMap::<Blame, String>::new();
    let mut all = Vec::new();
    for (query, judgement) in judgements.iter().enumerate() {
        let mut rows = work.rows(&input.set, &input.name, query, judgement);
        for blame in judgement.blames() {
            if !filed.contains_key(&blame) {
                let suspicion =
                    Suspicion { benchmark: &benchmark, case, judgements: &judgements, query, blame: &blame };
                filed.insert(blame.clone(), work.file(panel, &suspicion, work.plan.reduce_time)?.id);
            }
            note_finding(&mut rows, &blame, &filed[&blame]);
        }
        if work.plan.assert_back {
            let opinions = assert_back.opinions(panel, query, judgement)?;
            note_opinions(work, &mut rows, &opinions);
            follow_ups.of_opinions(panel, judgement, &opinions)?;
        }
        follow_ups.of_abstraction(panel, case, query, judgement)?;
        for FollowUp { case, judgements, blame, origin } in follow_ups.take() {
            let benchmark = format!("{benchmark}, {origin}");
            let suspicion = Suspicion {
                benchmark: &benchmark,
                case: &case,
                judgements: &judgements,
                query: 0,
                blame: &blame,
            };
            let id = work.file(panel, &suspicion, work.plan.reduce_time)?.id;
            note_finding(&mut rows, &blame, &id).detail = format!("its {} shows {origin}", blame.kind);
        }
        all.extend(rows);
    }
    Ok(all)
}

/// The reference saw the script rewritten, so the places in its errors are not those of the file.
fn place_errors(input: &Input, case: &TestCase, judgements: &mut [Judgement]) {
    let replies = judgements.iter_mut().map(|judgement| &mut judgement.replies[0]);
    let refused: Vec<&mut Reply> =
        replies.filter(|reply| matches!(reply.answer, Answer::Error | Answer::Unsupported)).collect();
    if !refused.is_empty()
        && let Err(error) = Script::parse_tolerantly(&case.text)
    {
        let reason = Reply::new(Answer::Error, &error.located(&input.name, &case.text)).detail;
        for reply in refused {
            reply.detail.clone_from(&reason);
        }
    }
}
