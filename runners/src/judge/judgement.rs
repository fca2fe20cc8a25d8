//! What is known about one query, and the verdicts and blames that follow. Nothing here runs a solver.

use caext_smtlib::Status;

use crate::base::{Answer, Evidence, Kind, ModelCheck, Verdict};
use crate::judge::Checked;
use crate::solvers::{Crash, Reply};

/// Who is blamed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Party {
    /// A solver, by its position in the panel.
    Solver(usize),
    /// The file's `:status`.
    Status,
    /// Solvers disagree, and nothing shows who is right.
    Nobody,
}

impl Party {
    /// The position in the panel, if it is a solver.
    pub fn solver(self) -> Option<usize> {
        match self {
            Self::Solver(position) => Some(position),
            Self::Status | Self::Nobody => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Blame {
    pub party: Party,
    pub kind: Kind,
    /// For a crash, where it happened.
    pub crash: Option<Crash>,
}

/// The right answer to a query, and why it is taken to be.
#[derive(Clone, Copy)]
pub struct Truth {
    pub status: Status,
    pub evidence: Evidence,
}

/// All that is known about one query. Lists follow the order of the panel, whose first solver is the reference.
pub struct Judgement {
    pub replies: Vec<Reply>,
    pub models: Vec<Checked>,
    pub truth: Option<Truth>,
    /// What the script says that the answer is.
    pub status: Option<Status>,
    /// For each solver, an option with which it answers another question. It is then not judged.
    pub exemptions: Vec<Option<String>>,
}

impl Judgement {
    /// For a script that could not be run.
    pub(crate) fn unanswered(replies: Vec<Reply>) -> Self {
        let models = replies.iter().map(|_| Checked::unread(ModelCheck::None, "")).collect();
        Self { exemptions: vec![None; replies.len()], replies, models, truth: None, status: None }
    }

    /// The right answer, if it is known.
    pub fn expected(&self) -> Option<Answer> {
        self.truth.map(|truth| truth.status.into())
    }

    pub fn evidence(&self) -> Option<Evidence> {
        self.truth.map(|truth| truth.evidence)
    }

    /// What the solvers that are judged say.
    pub(super) fn claims(&self) -> impl Iterator<Item = Status> {
        let judged = self.replies.iter().zip(&self.exemptions).filter(|(_, exemption)| exemption.is_none());
        judged.filter_map(|(reply, _)| reply.answer.status())
    }

    pub fn verdict(&self, solver: usize) -> Verdict {
        let Some(claim) = self.replies[solver].answer.status() else { return Verdict::Unsolved };
        match self.truth {
            Some(truth) if truth.status == claim => Verdict::Correct,
            _ if self.exemptions[solver].is_some() => Verdict::Unjudged,
            Some(_) => Verdict::Wrong,
            None if self.claims().any(|other| other != claim) => Verdict::Disputed,
            None => Verdict::Unjudged,
        }
    }

    /// What explains a solver's row: its error, or why its answer or model does not pass.
    pub fn detail(&self, solver: usize) -> String {
        let reply = &self.replies[solver];
        if let Some(objection) = reply.objection() {
            return objection.reason.clone();
        }
        match (&self.exemptions[solver], &reply.model_complaint) {
            (Some(option), _) if self.verdict(solver) == Verdict::Unjudged => {
                format!("it is not judged, since `{option}` changes what formulas mean")
            }
            (_, Some(complaint)) => format!("it finds its own model invalid: {complaint}"),
            _ if reply.detail.is_empty() => self.models[solver].reason.clone(),
            _ => reply.detail.clone(),
        }
    }

    /// The faults that this query shows.
    pub fn blames(&self) -> Vec<Blame> {
        let wrong = |claim: Status| if claim == Status::Sat { Kind::WrongSat } else { Kind::WrongUnsat };
        let mut blames = Vec::new();
        let mut blame = |party, kind, crash| blames.push(Blame { party, kind, crash });
        for (solver, reply) in self.replies.iter().enumerate() {
            let party = Party::Solver(solver);
            let owns_up = reply.model_complaint.is_some() && self.exemptions[solver].is_none();
            if let (Verdict::Wrong, Some(claim)) = (self.verdict(solver), reply.answer.status()) {
                blame(party, wrong(claim), None);
            } else if self.models[solver].check == ModelCheck::Invalid || owns_up {
                blame(party, Kind::InvalidModel, None);
            } else if let Some(objection) = reply.objection() {
                blame(party, objection.kind, None);
            }
            if reply.crash.is_some() {
                blame(party, Kind::Crash, reply.crash.clone());
            }
        }
        if (0..self.replies.len()).any(|solver| self.verdict(solver) == Verdict::Disputed) {
            blame(Party::Nobody, Kind::Disagreement, None);
        }
        if let Some(status) = self.status
            && let Some(truth) = self.truth
            && truth.status != status
        {
            blame(Party::Status, wrong(status), None);
        }
        blames
    }
}

/// Each fault of a script once, with the first query that shows it.
pub fn first_blames(judgements: &[Judgement]) -> Vec<(usize, Blame)> {
    let mut found = Vec::<(usize, Blame)>::new();
    for (query, judgement) in judgements.iter().enumerate() {
        for blame in judgement.blames() {
            if found.iter().all(|(_, earlier)| *earlier != blame) {
                found.push((query, blame));
            }
        }
    }
    found
}
