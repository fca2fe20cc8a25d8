//! A run: every solver on every benchmark, judged, with each fault reduced and filed.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use caext_smtlib::Script;

use super::jobs::Work;
use super::rows::{note_finding, note_opinions};
use crate::base::{Answer, Result, digest};
use crate::findings::Investigation;
use crate::folder::{Entry, Row};
use crate::judge::assert_back::AssertBack;
use crate::judge::follow_up::{FollowUp, FollowUps};
use crate::judge::{Effort, Fault, Judgement, Panel, SolverId};
use crate::script::TestCase;
use crate::script::inputs::{Content, Input};
use crate::solvers::Reply;

pub(crate) fn run(work: &Work, inputs: &[Input]) -> Result<()> {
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
    let (text, session) = match input.read_with_session() {
        Ok((text, session)) => (Ok(text), session.map(Rc::new)),
        Err(error) => (Err(error), None),
    };
    if session.as_ref().is_some_and(|session| !session.has_end()) {
        let name = &input.name;
        work.observer.announce(&format!(
            "{name} is cut short: the solver was killed or still runs, or the disk was full"
        ));
    }
    let case = match &text {
        Ok(text) => TestCase::new(text.clone()).map_err(|error| error.located(&input.name, text)),
        Err(error) => Err(format!("{}: {error}", input.name)),
    };
    let case = case.map(|case| case.recorded_in(session));
    let case = case.map(|case| if work.plan.ignore_status { case.without_statuses() } else { case });
    let mut entry = match case {
        Ok(case) => Entry {
            script: Some(digest(case.text.as_bytes())[..16].to_owned()),
            ..Entry::new(number, rows(work, panel, input, &case)?, Some(&case.text))
        },
        Err(reason) => {
            work.observer.announce(&format!("Cannot run {reason}"));
            let replies = vec![Reply::new(Answer::Error, &reason); work.solvers.tonight.len()];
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
    let limits = work.plan.limits;
    let policy = work.policy(Effort::Full, limits);
    let mut judgements = panel.judge(case, &[], &policy)?;
    place_errors(input, case, &mut judgements);

    let benchmark = format!("{}/{}", input.set, input.name);
    let mut assert_back = AssertBack::new(case, panel, limits);
    let mut follow_ups = FollowUps::new(panel, &policy);
    // A script is reduced once for each fault, however many of its queries show it.
    let mut filed = HashMap::<Fault, String>::new();
    let mut all = Vec::new();
    for (query, judgement) in judgements.iter().enumerate() {
        let mut rows = work.rows(&input.set, &input.name, query, judgement);
        for fault in judgement.faults() {
            if !filed.contains_key(&fault) {
                let investigation = Investigation {
                    benchmark: &benchmark,
                    case,
                    judgements: &judgements,
                    query,
                    fault: &fault,
                    limits,
                };
                filed.insert(fault.clone(), work.file(panel, &investigation, work.plan.reduce_time)?.id);
            }
            note_finding(&mut rows, &fault, &filed[&fault]);
        }
        if work.plan.assert_back {
            let opinions = assert_back.opinions(panel, query, judgement)?;
            note_opinions(work, &mut rows, &opinions);
            follow_ups.of_opinions(panel, judgement, &opinions)?;
        }
        follow_ups.of_abstraction(panel, case, query, judgement)?;
        for FollowUp { case, judgements, fault, origin } in follow_ups.take() {
            let benchmark = format!("{benchmark}, {origin}");
            let investigation = Investigation {
                benchmark: &benchmark,
                case: &case,
                judgements: &judgements,
                query: 0,
                fault: &fault,
                limits,
            };
            let id = work.file(panel, &investigation, work.plan.reduce_time)?.id;
            note_finding(&mut rows, &fault, &id).detail = format!("its {} shows {origin}", fault.kind);
        }
        all.extend(rows);
    }
    Ok(all)
}

/// The reference saw the script rewritten, so the places in its errors are not those of the file.
fn place_errors(input: &Input, case: &TestCase, judgements: &mut [Judgement]) {
    let replies = judgements.iter_mut().map(|judgement| &mut judgement.replies[SolverId::REFERENCE]);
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
