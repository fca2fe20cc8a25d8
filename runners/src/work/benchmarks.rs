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
use crate::script::inputs::Input;
use crate::solvers::{Reply, Start};

pub(crate) fn conduct(work: &Work, inputs: &[Input]) -> Result<()> {
    let next = AtomicU64::new(0);
    let shard = work.plan.shard;
    let total = (inputs.len() as u64 + shard.count - shard.number) / shard.count;
    work.in_parallel(|panel, (): &mut ()| {
        let number = work.plan.number(next.fetch_add(1, Ordering::Relaxed));
        let Some(input) = inputs.get(number as usize) else { return Ok(false) };
        if !work.writer().done.contains(&number) {
            let case = read(input);
            let script = case.as_ref().ok().map(|case| digest(case.text.as_bytes())[..16].to_owned());
            let entry = Entry { number, script, rows: rows(work, panel, input, case)? };
            work.writer().append(&entry)?;
        }
        let writer = work.writer();
        work.observer.benchmarks(writer.done.len() as u64, total, writer.findings());
        Ok(true)
    })
}

fn rows(
    work: &Work,
    panel: &mut Panel,
    input: &Input,
    case: std::result::Result<TestCase, String>,
) -> Result<Vec<Row>> {
    let case = match case {
        Ok(case) => case,
        Err(reason) => {
            work.observer.announce(&format!("Cannot run {reason}"));
            let replies = vec![Reply::new(Answer::Error, &reason); work.solvers.len()];
            return Ok(work.rows(&input.set, &input.name, 0, &Judgement::unanswered(replies)));
        }
    };
    let mut judgements = panel.examine(&case, Start::Fresh)?;
    place_errors(input, &case, &mut judgements);

    let benchmark = format!("{}/{}", input.set, input.name);
    let mut assert_back = AssertBack::new(&case, panel);
    let mut follow_ups = FollowUps::new(panel);
    // A script is reduced once for each fault, however many of its queries show it.
    let mut filed = HashMap::<Blame, String>::new();
    let mut all = Vec::new();
    for (query, judgement) in judgements.iter().enumerate() {
        let mut rows = work.rows(&input.set, &input.name, query, judgement);
        for blame in judgement.blames() {
            if !filed.contains_key(&blame) {
                let suspicion = Suspicion {
                    benchmark: &benchmark,
                    case: &case,
                    judgements: &judgements,
                    query,
                    blame: &blame,
                };
                filed.insert(blame.clone(), work.file(panel, &suspicion, work.plan.reduce_time)?);
            }
            note_finding(&mut rows, &blame, &filed[&blame]);
        }
        if work.plan.assert_back {
            let opinions = assert_back.opinions(panel, query, judgement)?;
            note_opinions(work, &mut rows, &opinions);
            follow_ups.of_opinions(panel, judgement, &opinions)?;
        }
        follow_ups.of_abstraction(panel, &case, query, judgement)?;
        for FollowUp { case, judgements, blame, origin } in follow_ups.take() {
            let benchmark = format!("{benchmark}, {origin}");
            let suspicion = Suspicion {
                benchmark: &benchmark,
                case: &case,
                judgements: &judgements,
                query: 0,
                blame: &blame,
            };
            let id = work.file(panel, &suspicion, work.plan.reduce_time)?;
            note_finding(&mut rows, &blame, &id).detail = format!("its {} shows {origin}", blame.kind);
        }
        all.extend(rows);
    }
    Ok(all)
}

fn read(input: &Input) -> std::result::Result<TestCase, String> {
    let text = input.read().map_err(|error| format!("{}: {error}", input.name))?;
    TestCase::new(text.clone()).map_err(|error| error.located(&input.name, &text))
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
