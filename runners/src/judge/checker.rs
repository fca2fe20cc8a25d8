//! One solver after another on one script, for `check` and for bisections.

use std::fmt;

use crate::base::{Answer, Kind, ModelCheck, Result, Verdict};
use crate::judge::{Effort, Judgement, Panel, Policy, SolverId, Standing, Truth};
use crate::process::Limits;
use crate::script::TestCase;
use crate::solvers::{Finder, Solver};

const SOLVER: SolverId = SolverId::TESTED;

/// A kind of fault on one query of the script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FaultAt {
    pub query: usize,
    pub kind: Kind,
}

impl fmt::Display for FaultAt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the {} on query {}", self.kind, self.query + 1)
    }
}

/// What one solver proves, as by a valid model, also judges the later ones.
pub struct Checker<'a> {
    reference: Solver,
    case: &'a TestCase,
    policy: Policy,
    /// For each query, the answer with the strongest evidence so far.
    truths: Vec<Option<Truth>>,
}

impl<'a> Checker<'a> {
    pub fn new(finder: &Finder, case: &'a TestCase, limits: Limits) -> Result<Self> {
        let reference = finder.reference()?;
        Ok(Self {
            reference,
            case,
            policy: Policy::new(Effort::Full, limits).tracing_errors(),
            truths: Vec::new(),
        })
    }

    pub fn check(&mut self, solver: Solver) -> Result<Report> {
        let judgements = Panel::pair(&self.reference, solver).judge(self.case, &self.truths, &self.policy)?;
        self.truths = judgements.iter().map(|judgement| judgement.truth).collect();
        Ok(Report { judgements })
    }
}

/// How a solver did on each query.
pub struct Report {
    judgements: Vec<Judgement>,
}

impl Report {
    pub fn faults(&self) -> Vec<FaultAt> {
        let mut faults = Vec::new();
        for (query, judgement) in self.judgements.iter().enumerate() {
            faults.extend(judgement.kinds_of(SOLVER).into_iter().map(|kind| FaultAt { query, kind }));
        }
        faults
    }

    /// The standing on the whole script, as to one kind of fault or to all.
    pub fn standing(&self, kind: Option<Kind>) -> Standing {
        let all = Vec::from_iter(self.judgements.iter().map(|judgement| judgement.standing(SOLVER, kind)));
        if all.contains(&Standing::Wrong) {
            return Standing::Wrong;
        }
        all.into_iter().find(|standing| *standing != Standing::Right).unwrap_or(Standing::Right)
    }

    pub fn standing_on(&self, fault: FaultAt) -> Standing {
        self.judgements[fault.query].standing(SOLVER, Some(fault.kind))
    }

    /// The answers in a few words.
    pub fn answers(&self) -> String {
        let words = self.judgements.iter().map(|judgement| {
            match (judgement.replies[SOLVER].answer, judgement.verdict(SOLVER)) {
                (answer, Verdict::Wrong) => format!("{answer} (wrong)"),
                _ if judgement.models[SOLVER].check == ModelCheck::Invalid => "sat (invalid model)".into(),
                (answer, _) => answer.to_string(),
            }
        });
        words.collect::<Vec<_>>().join(", ")
    }

    /// A line for each query, with the answer and the evidence.
    pub fn lines(&self) -> Vec<String> {
        let line = |(query, judgement)| format!("query {}: {}", query + 1, describe(judgement));
        self.judgements.iter().enumerate().map(line).collect()
    }
}

fn describe(judgement: &Judgement) -> String {
    let answer = judgement.replies[SOLVER].answer;
    let mut text = answer.to_string();
    match (judgement.verdict(SOLVER), judgement.evidence()) {
        (Verdict::Unsolved, _) => {}
        (Verdict::Correct, Some(evidence)) => text += &format!(" is right (evidence: {evidence})"),
        (Verdict::Wrong, Some(evidence)) => text += &format!(" is wrong (evidence: {evidence})"),
        (verdict, _) => text += &format!(" is {verdict}"),
    }
    let kinds = judgement.kinds_of(SOLVER);
    if kinds.contains(&Kind::InvalidModel) {
        text += ", with an invalid model";
    }
    if kinds.contains(&Kind::Crash) && answer != Answer::Crash {
        text += ", and then it crashes";
    }
    let detail = judgement.detail(SOLVER);
    if !detail.is_empty() {
        text += &format!(": {detail}");
    }
    if judgement.right_when_plain.contains(&SOLVER) {
        text += "; it is right on the script as caext prints it";
    }
    text
}
