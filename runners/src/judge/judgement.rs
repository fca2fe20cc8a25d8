//! What is known about one query, and the verdicts and faults that follow. Nothing here runs a solver.

use caext_smtlib::Status;

use crate::base::{Answer, Evidence, Kind, ModelCheck, Verdict};
use crate::judge::{Checked, SolverId, reference};
use crate::solvers::{Crash, Reply};

/// Whose fault it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Party {
    Solver(SolverId),
    /// The file's `:status`.
    Status,
    /// Solvers disagree, and nothing shows who is right.
    Nobody,
    /// This solver contradicts its earlier build, and nothing shows which of the two is right.
    EitherBuild(SolverId),
}

impl Party {
    /// The solver that is known to be wrong.
    pub fn culprit(self) -> Option<SolverId> {
        match self {
            Self::Solver(solver) => Some(solver),
            Self::Status | Self::Nobody | Self::EitherBuild(_) => None,
        }
    }

    /// The solver whose behaviour the fault is about.
    pub fn solver(self) -> Option<SolverId> {
        match self {
            Self::Solver(solver) | Self::EitherBuild(solver) => Some(solver),
            Self::Status | Self::Nobody => None,
        }
    }
}

/// What has gone wrong on one query.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fault {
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

impl Truth {
    /// Of equally strong ones, the first.
    pub(crate) fn strongest(truths: impl IntoIterator<Item = Option<Self>>) -> Option<Self> {
        truths.into_iter().flatten().min_by_key(|truth| truth.evidence)
    }

    /// Whether it rests on more than the word of a file or of the solvers under test.
    pub(crate) fn is_firm(self) -> bool {
        self.evidence <= Evidence::Reference
    }
}

/// All that is known about one query. Lists have an entry for each solver of the panel.
pub struct Judgement {
    pub replies: Vec<Reply>,
    pub models: Vec<Checked>,
    pub truth: Option<Truth>,
    /// The answer by the evidence at hand, where a screening has not looked for evidence that may overrule it.
    pub(super) presumed: Option<Truth>,
    /// The positions of the assertions that the reference has refuted, where a solver's core led it to them.
    pub(crate) core: Option<Vec<usize>>,
    /// What the script says that the answer is.
    pub status: Option<Status>,
    /// For each solver, why it answers another question, if it does. It is then not judged.
    pub exemptions: Vec<Option<String>>,
    /// The solvers whose earlier builds give the opposite answer.
    pub(super) changed: Vec<SolverId>,
    /// The solvers that showed a fault, and show none on the script as caext prints it.
    pub right_when_plain: Vec<SolverId>,
    /// Whether several solvers read the script otherwise than caext does. Nothing is then judged.
    pub is_misread: bool,
    /// The solvers whose error is their refusal of an ill-formed command.
    pub(super) right_to_refuse: Vec<SolverId>,
}

impl Judgement {
    /// Replies of which nothing is known yet.
    pub(crate) fn unanswered(replies: Vec<Reply>) -> Self {
        Self {
            models: replies.iter().map(|_| Checked::unread(ModelCheck::None, "")).collect(),
            exemptions: vec![None; replies.len()],
            replies,
            truth: None,
            presumed: None,
            core: None,
            status: None,
            changed: Vec::new(),
            right_when_plain: Vec::new(),
            is_misread: false,
            right_to_refuse: Vec::new(),
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = SolverId> + use<> {
        SolverId::all(self.replies.len())
    }

    /// Takes the presumed answer for the right one. The faults that follow are only suspected, and must be
    /// confirmed with full effort before anyone is told.
    pub(crate) fn presume(&mut self) {
        self.truth = self.likely_truth();
    }

    pub(super) fn likely_truth(&self) -> Option<Truth> {
        self.truth.or(self.presumed)
    }

    /// The right answer, if it is known.
    pub fn expected(&self) -> Option<Answer> {
        self.truth.map(|truth| truth.status.into())
    }

    pub fn evidence(&self) -> Option<Evidence> {
        self.truth.map(|truth| truth.evidence)
    }

    /// The solver whose model shows that the query is satisfiable.
    pub(crate) fn prover(&self) -> Option<SolverId> {
        self.ids().find(|&solver| self.models[solver].proves_sat())
    }

    /// What the solvers that are judged say.
    pub(super) fn claims(&self) -> impl Iterator<Item = Status> {
        let judged = self.replies.iter().zip(&self.exemptions).filter(|(_, exemption)| exemption.is_none());
        judged.filter_map(|(reply, _)| reply.answer.status())
    }

    pub fn verdict(&self, solver: SolverId) -> Verdict {
        let Some(claim) = self.replies[solver].answer.status() else { return Verdict::Unsolved };
        match self.truth {
            Some(truth) if truth.status == claim => Verdict::Correct,
            _ if self.exemptions[solver].is_some() => Verdict::Unjudged,
            Some(_) => Verdict::Wrong,
            None if self.is_misread || self.changed.contains(&solver) => Verdict::Disputed,
            None if self.claims().any(|other| other != claim) => Verdict::Disputed,
            None => Verdict::Unjudged,
        }
    }

    /// What explains a solver's row: its error, or why its answer or model does not pass.
    pub fn detail(&self, solver: SolverId) -> String {
        let reply = &self.replies[solver];
        if let Some(fault) = reply.probe_fault() {
            return fault.reason.clone();
        }
        match (&self.exemptions[solver], &reply.complaint) {
            (Some(reason), _) if self.verdict(solver) == Verdict::Unjudged => {
                format!("it is not judged, since {reason}")
            }
            (_, Some(complaint)) => format!("it {}: {}", complaint.summary(), complaint.words),
            _ if !reply.detail.is_empty() => reply.detail.clone(),
            _ if self.is_misread => "several solvers read the script otherwise than caext does".into(),
            _ if self.changed.contains(&solver) => "the earlier solver gives the opposite answer".into(),
            _ if let (Some(core), Answer::Unsat) = (&self.core, reply.answer) => {
                format!("the reference refutes the core {}", reference::numbered(core))
            }
            _ => self.models[solver].reason.clone(),
        }
    }

    /// The faults that this query shows.
    pub fn faults(&self) -> Vec<Fault> {
        let wrong = |claim: Status| if claim == Status::Sat { Kind::WrongSat } else { Kind::WrongUnsat };
        let mut faults = Vec::new();
        let mut add = |party, kind, crash| faults.push(Fault { party, kind, crash });
        for solver in self.ids() {
            let reply = &self.replies[solver];
            let party = Party::Solver(solver);
            let complaint = reply.complaint.as_ref().filter(|_| self.exemptions[solver].is_none());
            if let (Verdict::Wrong, Some(claim)) = (self.verdict(solver), reply.answer.status()) {
                add(party, wrong(claim), None);
            } else if self.models[solver].check == ModelCheck::Invalid {
                add(party, Kind::InvalidModel, None);
            } else if let Some(complaint) = complaint {
                add(party, complaint.kind, None);
            } else if let Some(fault) = reply.probe_fault() {
                add(party, fault.kind, None);
            }
            if reply.crash.is_some() {
                add(party, Kind::Crash, reply.crash.clone());
            }
        }
        let is_claimed = |status| self.claims().any(|claim| claim == status);
        match self.truth {
            Some(truth) => {
                if let Some(status) = self.status.filter(|&status| status != truth.status) {
                    add(Party::Status, wrong(status), None);
                }
            }
            None => {
                if self.is_misread || (is_claimed(Status::Sat) && is_claimed(Status::Unsat)) {
                    add(Party::Nobody, Kind::Disagreement, None);
                }
                for &solver in &self.changed {
                    add(Party::EitherBuild(solver), Kind::Disagreement, None);
                }
            }
        }
        faults
    }

    /// Whether this fault would be none if caext had misread the script.
    pub(super) fn rests_on_our_reading(&self, fault: &Fault) -> bool {
        let Some(solver) = fault.party.culprit().filter(|&solver| solver != SolverId::REFERENCE) else {
            return false;
        };
        match fault.kind {
            Kind::WrongSat | Kind::WrongUnsat => self.evidence() != Some(Evidence::Status),
            Kind::InvalidModel | Kind::WrongValue | Kind::WrongCore | Kind::WrongInterpolant => {
                self.replies[solver].complaint.is_none()
            }
            Kind::Crash | Kind::Disagreement => false,
        }
    }

    /// Withdraws all that rests on how caext reads the script.
    pub(super) fn mark_as_misread(&mut self) {
        self.is_misread = true;
        self.truth = None;
        for (model, reply) in self.models.iter_mut().zip(&mut self.replies) {
            if model.check != ModelCheck::None {
                *model = Checked::unread(ModelCheck::Undecided, "");
            }
            if let Some(probed) = &mut reply.probed {
                probed.fault = None;
            }
        }
    }
}

/// Each fault of a script once, with the first query that shows it.
pub fn first_faults(judgements: &[Judgement]) -> Vec<(usize, Fault)> {
    let mut found = Vec::<(usize, Fault)>::new();
    for (query, judgement) in judgements.iter().enumerate() {
        for fault in judgement.faults() {
            if found.iter().all(|(_, earlier)| *earlier != fault) {
                found.push((query, fault));
            }
        }
    }
    found
}
