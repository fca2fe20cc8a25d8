//! Who is wrong. Nothing is decided by a vote: every verdict rests on the strongest evidence there is,
//! and with none, a conflict blames no one.

use std::time::Instant;

use caext_generators::{encode, is_by_construction};
use caext_reference::{Engine, Options, Solver as Reference};
use caext_smtlib::{Model, Script, Status, Validity};

use crate::crash::Crash;
use crate::process::Limits;
use crate::{Answer, Case, Evidence, Kind, ModelCheck, Reply, Result, Runner, Start, Verdict, certify};

/// The effort that enumeration gets when it is asked to settle a conflict.
const ENUMERATION_EFFORT: u32 = 100;

/// Who is blamed: a solver by its position in the panel, or the file's `:status`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Party {
    Solver(usize),
    Status,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Blame {
    pub party: Party,
    pub kind: Kind,
    /// For a crash, where it happened.
    pub crash: Option<Crash>,
}

/// A solver's model, as far as it could be read and judged.
pub struct Checked {
    pub check: ModelCheck,
    /// Why it is not valid.
    pub reason: String,
    /// The script that its terms belong to, and the model with its gaps filled.
    pub(crate) read: Option<(Script, Model)>,
}

/// All that is known about one query. Lists follow the order of the panel, whose first solver is the reference.
pub struct Judgement {
    pub replies: Vec<Reply>,
    pub models: Vec<Checked>,
    pub truth: Option<(Status, Evidence)>,
    /// What the script says that the answer is.
    pub status: Option<Status>,
}

/// Solvers that are asked together.
pub struct Panel {
    pub runners: Vec<Runner>,
    pub limits: Limits,
    /// Whether each `unsat` of the reference is certified.
    pub certifies: bool,
    /// Whether conflicts go to enumeration and to other encodings, which takes time.
    pub is_thorough: bool,
}

impl Panel {
    pub fn new(solvers: impl IntoIterator<Item = crate::Solver>, limits: Limits) -> Self {
        Self {
            runners: solvers.into_iter().map(Runner::new).collect(),
            limits,
            certifies: false,
            is_thorough: true,
        }
    }

    /// Asks every solver, and judges every query.
    pub fn examine(&mut self, case: &Case, start: Start) -> Result<Vec<Judgement>> {
        let replies = self
            .runners
            .iter_mut()
            .map(|runner| runner.ask(case, self.limits, start))
            .collect::<Result<_>>()?;
        self.judge(case, replies)
    }

    /// Judges replies that are listed by solver, and then by query.
    pub(crate) fn judge(&mut self, case: &Case, replies: Vec<Vec<Reply>>) -> Result<Vec<Judgement>> {
        let mut by_solver: Vec<_> = replies.into_iter().map(Vec::into_iter).collect();
        let is_constructed = case.statuses.iter().any(Option::is_some) && is_by_construction(&case.text);
        let mut judgements = Vec::new();
        for (query, &status) in case.statuses.iter().enumerate() {
            crate::interrupt::check().or(Err(crate::Error::Interrupted))?;
            let replies: Vec<Reply> = by_solver.iter_mut().filter_map(Iterator::next).collect();
            let models = replies
                .iter()
                .map(|reply| check_model(case, query, reply.model.as_deref(), self.limits))
                .collect();
            let mut judgement = Judgement { replies, models, truth: None, status };
            judgement.truth = self.truth(case, query, &judgement, status.filter(|_| is_constructed))?;
            judgements.push(judgement);
        }
        Ok(judgements)
    }

    fn truth(
        &mut self,
        case: &Case,
        query: usize,
        known: &Judgement,
        constructed: Option<Status>,
    ) -> Result<Option<(Status, Evidence)>> {
        if known.models.iter().any(|model| model.check == ModelCheck::Valid) {
            return Ok(Some((Status::Sat, Evidence::Model)));
        }
        let claims = || known.replies.iter().filter_map(|reply| reply.answer.status()).chain(known.status);
        let is_contested = self.is_thorough
            && claims().any(|claim| claim == Status::Sat)
            && claims().any(|claim| claim == Status::Unsat);
        let is_refuted = known.replies[0].answer == Answer::Unsat;
        let enumerated = || enumerate(case, query, self.limits).filter(|_| is_contested);
        let certified = || {
            let is_certified = self.certifies
                && is_refuted
                && case
                    .script()
                    .is_some_and(|script| certify::checked(script, query, self.limits.time()).is_ok());
            is_certified.then_some((Status::Unsat, Evidence::Certificate))
        };
        let strong = certified()
            .or_else(|| is_contested.then(enumerated)?)
            .or(constructed.map(|status| (status, Evidence::Construction)))
            .or(is_refuted.then_some((Status::Unsat, Evidence::Reference)));
        let encoded = if strong.is_none() && is_contested {
            self.on_other_encodings(case, query, &known.replies)?
        } else {
            None
        };
        Ok(strong
            .or(encoded.map(|status| (status, Evidence::Encoding)))
            .or(known.status.map(|status| (status, Evidence::Status))))
    }

    /// The answer on the quantified and expanded encodings, if all who give one agree. A solver that
    /// only repeats itself adds nothing, so one of them must have said something else on the original.
    fn on_other_encodings(
        &mut self,
        case: &Case,
        query: usize,
        original: &[Reply],
    ) -> Result<Option<Status>> {
        let Some((script, query)) = case.parsed().and_then(|parsed| parsed.query(query)) else {
            return Ok(None);
        };
        let script = Script::asking(script.terms.clone(), &query.assertions);
        let encodings = [
            Some(encode::quantified(&script)),
            Some(encode::native(&script)),
            crate::convert::expanded(&script).ok(),
        ];
        let (mut answers, mut is_news) = (Vec::new(), false);
        for text in encodings
            .into_iter()
            .flatten()
            .filter(|other| other.roots() != script.roots())
            .map(|other| other.to_string())
        {
            let Ok(encoded) = Case::new(text) else { continue };
            for (runner, earlier) in self.runners.iter_mut().zip(original) {
                let answer = runner.ask(&encoded, self.limits, Start::Fresh)?[0].answer;
                is_news |= answer.status().is_some() && answer != earlier.answer;
                answers.extend(answer.status());
            }
        }
        Ok(answers.first().copied().filter(|first| is_news && answers.iter().all(|answer| answer == first)))
    }
}

fn enumerate(case: &Case, query: usize, limits: Limits) -> Option<(Status, Evidence)> {
    const MOST_TERMS: usize = 2000;
    let (script, query) = case
        .parsed()
        .and_then(|parsed| parsed.query(query))
        .filter(|(script, _)| script.terms.count() <= MOST_TERMS)?;
    let mut options = Options::with_engine(Engine::Enumerate);
    (options.effort, options.timeout) = (Some(ENUMERATION_EFFORT), Some(limits.time()));
    let status = Reference::solve(&mut script.terms.clone(), &query.assertions, options).ok()?.status()?;
    Some((status, if status == Status::Sat { Evidence::Model } else { Evidence::Enumeration }))
}

fn check_model(case: &Case, query: usize, model: Option<&str>, limits: Limits) -> Checked {
    let unread = |check, reason: String| Checked { check, reason, read: None };
    let Some(text) = model else { return unread(ModelCheck::None, String::new()) };
    let Some((script, query)) = case.parsed().and_then(|parsed| parsed.query(query)) else {
        return unread(ModelCheck::Undecided, "the evaluator does not cover this script".into());
    };
    let mut script = script.clone();
    let model = match Model::read(text, &mut script, query) {
        Ok(model) => model,
        Err(error) => return unread(ModelCheck::Undecided, format!("cannot read the model: {error}")),
    };
    let deadline = Instant::now().checked_add(limits.time().max(std::time::Duration::from_secs(1)));
    let (validity, model) = model.check_and_complete(&script.terms, &query.assertions, deadline);
    let (check, reason) = match validity {
        Validity::Valid => (ModelCheck::Valid, String::new()),
        Validity::Invalid(position) => {
            (ModelCheck::Invalid, format!("its model makes assertion {} false", position + 1))
        }
        Validity::Undecided => (ModelCheck::Undecided, String::new()),
    };
    Checked { check, reason, read: Some((script, model)) }
}

impl Judgement {
    /// For a script that could not be run.
    pub(crate) fn unanswered(replies: Vec<Reply>) -> Self {
        let models = replies
            .iter()
            .map(|_| Checked { check: ModelCheck::None, reason: String::new(), read: None })
            .collect();
        Self { replies, models, truth: None, status: None }
    }

    pub fn verdict(&self, solver: usize) -> Verdict {
        let Some(claim) = self.replies[solver].answer.status() else { return Verdict::Unsolved };
        match self.truth {
            Some((status, _)) if status == claim => Verdict::Correct,
            Some(_) => Verdict::Wrong,
            None if self
                .replies
                .iter()
                .filter_map(|reply| reply.answer.status())
                .any(|other| other != claim) =>
            {
                Verdict::Disputed
            }
            None => Verdict::Unjudged,
        }
    }

    /// The faults that this query shows. A disagreement is filed under the first solver that says `sat`.
    pub fn blames(&self) -> Vec<Blame> {
        let wrong = |claim: Status| if claim == Status::Sat { Kind::WrongSat } else { Kind::WrongUnsat };
        let mut blames = Vec::<Blame>::new();
        for (solver, reply) in self.replies.iter().enumerate() {
            let is_filed = blames.iter().any(|blame| blame.kind == Kind::Disagreement);
            let kind = match self.verdict(solver) {
                Verdict::Wrong => reply.answer.status().map(wrong),
                _ if self.models[solver].check == ModelCheck::Invalid => Some(Kind::InvalidModel),
                _ if reply.crash.is_some() => Some(Kind::Crash),
                Verdict::Disputed if reply.answer == Answer::Sat && !is_filed => Some(Kind::Disagreement),
                _ => None,
            };
            let crash = reply.crash.clone().filter(|_| kind == Some(Kind::Crash));
            blames.extend(kind.map(|kind| Blame { party: Party::Solver(solver), kind, crash }));
        }
        let overruled = self.status.filter(|&status| self.truth.is_some_and(|truth| truth.0 != status));
        blames.extend(overruled.map(|status| Blame {
            party: Party::Status,
            kind: wrong(status),
            crash: None,
        }));
        blames
    }
}

/// Each fault of a script once, with the first query that shows it.
pub fn first_blames(judgements: &[Judgement]) -> Vec<(usize, Blame)> {
    let mut found = Vec::<(usize, Blame)>::new();
    for (query, blame) in judgements
        .iter()
        .enumerate()
        .flat_map(|(query, judgement)| judgement.blames().into_iter().map(move |blame| (query, blame)))
    {
        if found.iter().all(|earlier| earlier.1 != blame) {
            found.push((query, blame));
        }
    }
    found
}
