//! Whether one solver is right on one script. A solver is cleared only by evidence, never by the mere
//! absence of a fault, since a bisection would follow a guess into the wrong half.

use std::fmt;

use crate::base::{Answer, Kind, ModelCheck, Result, Verdict};
use crate::judge::{Judgement, Panel, Party, Truth, probing};
use crate::process::Limits;
use crate::script::TestCase;
use crate::solvers::{Finder, Solver, Spec, Start};

/// The kinds of fault that one solver can be blamed for.
pub const FAULTS: [Kind; 6] =
    [Kind::WrongSat, Kind::WrongUnsat, Kind::InvalidModel, Kind::Crash, Kind::WrongValue, Kind::WrongCore];

/// The position of the checked solver in its panel, after the reference.
const SOLVER: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Clear,
    AtFault,
    CannotTell,
}

/// A kind of fault on one query of the script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    pub query: usize,
    pub kind: Kind,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the {} on query {}", self.kind, self.query + 1)
    }
}

/// Checks solvers on a script. What one of them proves, as by a valid model, also judges the later ones.
pub struct Checker<'a> {
    reference: Solver,
    case: &'a TestCase,
    limits: Limits,
    /// For each query, the answer with the strongest evidence so far.
    truths: Vec<Option<Truth>>,
}

impl<'a> Checker<'a> {
    pub fn new(finder: &Finder, case: &'a TestCase, limits: Limits) -> Result<Self> {
        let reference = finder.find(&Spec::from("caext"))?;
        Ok(Self { reference, case, limits, truths: vec![None; case.statuses.len()] })
    }

    pub fn check(&mut self, solver: Solver) -> Result<Report> {
        let mut panel = Panel::new([self.reference.clone(), solver], self.limits);
        let mut judgements = panel.examine(self.case, Start::Fresh)?;
        for (judgement, known) in judgements.iter_mut().zip(&mut self.truths) {
            *known = judgement.truth.into_iter().chain(*known).min_by_key(|truth| truth.evidence);
            judgement.truth = *known;
        }
        Ok(Report { judgements })
    }
}

/// How a solver did on each query.
pub struct Report {
    judgements: Vec<Judgement>,
}

impl Report {
    pub fn faults(&self) -> Vec<Fault> {
        let mut faults = Vec::new();
        for (query, judgement) in self.judgements.iter().enumerate() {
            faults.extend(kinds(judgement).into_iter().map(|kind| Fault { query, kind }));
        }
        faults
    }

    /// The standing on the whole script, as to one kind of fault or to all.
    pub fn standing(&self, kind: Option<Kind>) -> Standing {
        let all: Vec<Standing> = self.judgements.iter().map(|judgement| standing(judgement, kind)).collect();
        if all.contains(&Standing::AtFault) {
            Standing::AtFault
        } else if all.contains(&Standing::CannotTell) || all.is_empty() {
            Standing::CannotTell
        } else {
            Standing::Clear
        }
    }

    pub fn standing_on(&self, fault: Fault) -> Standing {
        let judgement = self.judgements.get(fault.query);
        judgement.map_or(Standing::CannotTell, |judgement| standing(judgement, Some(fault.kind)))
    }

    /// A line for each query, with the answer and the evidence.
    pub fn lines(&self) -> Vec<String> {
        let line = |(query, judgement)| format!("query {}: {}", query + 1, describe(judgement));
        self.judgements.iter().enumerate().map(line).collect()
    }
}

fn kinds(judgement: &Judgement) -> Vec<Kind> {
    let own = judgement.blames().into_iter().filter(|blame| blame.party == Party::Solver(SOLVER));
    own.map(|blame| blame.kind).collect()
}

fn standing(judgement: &Judgement, asked: Option<Kind>) -> Standing {
    if kinds(judgement).into_iter().any(|kind| asked.is_none_or(|asked| asked == kind)) {
        return Standing::AtFault;
    }
    let answer = judgement.replies[SOLVER].answer;
    let verdict = judgement.verdict(SOLVER);
    let is_clear = match asked {
        // After an error or a timeout, the solver may not have come as far as the crash.
        Some(Kind::Crash) => matches!(answer, Answer::Sat | Answer::Unsat | Answer::Unknown),
        Some(Kind::InvalidModel) if answer == Answer::Unsat => verdict != Verdict::Wrong,
        Some(Kind::InvalidModel) => judgement.models[SOLVER].check == ModelCheck::Valid,
        Some(Kind::WrongValue) if answer == Answer::Unsat => verdict != Verdict::Wrong,
        Some(Kind::WrongCore) if answer == Answer::Sat => verdict != Verdict::Wrong,
        Some(kind @ (Kind::WrongValue | Kind::WrongCore)) => {
            judgement.replies[SOLVER].passed.iter().any(|&probe| probing::fault_of(probe) == kind)
        }
        _ => verdict == Verdict::Correct,
    };
    if is_clear { Standing::Clear } else { Standing::CannotTell }
}

fn describe(judgement: &Judgement) -> String {
    let answer = judgement.replies[SOLVER].answer;
    let mut text = answer.to_string();
    match (judgement.verdict(SOLVER), judgement.truth) {
        (Verdict::Unsolved, _) => {}
        (Verdict::Correct, Some(Truth { evidence, .. })) => {
            text += &format!(" is right (evidence: {evidence})")
        }
        (Verdict::Wrong, Some(Truth { evidence, .. })) => {
            text += &format!(" is wrong (evidence: {evidence})")
        }
        (verdict, _) => text += &format!(" is {verdict}"),
    }
    let kinds = kinds(judgement);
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
    text
}
