//! Who is wrong. Nothing is decided by a vote: every verdict rests on the strongest evidence there is,
//! and with none, a conflict blames no one.

use std::time::Instant;

use caext_generators::{encode, is_by_construction};
use caext_reference::{Engine, Options, Solver as Reference};
use caext_smtlib::{Model, Script, Status, Symbol, Term, Terms, Validity};

use crate::base::{Answer, Evidence, Kind, ModelCheck, Result, Verdict};
use crate::judge::certify;
use crate::process::Limits;
use crate::script::{TestCase, as_terms};
use crate::solvers::Crash;
use crate::solvers::{Reply, Runner, Start};

/// The effort that enumeration gets when it is asked to settle a conflict.
const ENUMERATION_EFFORT: u32 = 100;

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

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
    /// The model with its gaps filled. Its terms are in the case's script with models.
    pub(crate) model: Option<Model>,
}

impl Checked {
    fn unread(check: ModelCheck, reason: impl Into<String>) -> Self {
        Self { check, reason: reason.into(), model: None }
    }
}

/// All that is known about one query. Lists follow the order of the panel, whose first solver is the reference.
pub struct Judgement {
    pub replies: Vec<Reply>,
    pub models: Vec<Checked>,
    pub truth: Option<(Status, Evidence)>,
    /// What the script says that the answer is.
    pub status: Option<Status>,
    /// For each solver, an option with which it answers another question. It is then not judged.
    pub exemptions: Vec<Option<String>>,
}

/// Solvers that are asked together.
pub struct Panel {
    pub runners: Vec<Runner>,
    pub limits: Limits,
    /// Whether each `unsat` of the reference is certified.
    pub certifies: bool,
    /// Whether conflicts go to enumeration and to other encodings, which takes time.
    pub is_thorough: bool,
    /// For each solver, the earlier one that its faults are tried on, if there is one.
    pub(crate) earlier: Vec<Option<Earlier>>,
}

/// A solver as it was before, which is another build than tonight's.
pub(crate) struct Earlier {
    pub build: String,
    pub runner: Runner,
}

impl Panel {
    pub fn new(solvers: impl IntoIterator<Item = crate::solvers::Solver>, limits: Limits) -> Self {
        Self {
            runners: solvers.into_iter().map(Runner::new).collect(),
            limits,
            certifies: false,
            is_thorough: true,
            earlier: Vec::new(),
        }
    }

    /// Asks every solver, and judges every query.
    pub fn examine(&mut self, case: &TestCase, start: Start) -> Result<Vec<Judgement>> {
        let replies = self
            .runners
            .iter_mut()
            .map(|runner| runner.ask(case, self.limits, start))
            .collect::<Result<_>>()?;
        self.judge(case, replies)
    }

    /// Judges replies that are listed by solver, and then by query.
    pub(crate) fn judge(&mut self, case: &TestCase, replies: Vec<Vec<Reply>>) -> Result<Vec<Judgement>> {
        let mut by_solver: Vec<_> = replies.into_iter().map(Vec::into_iter).collect();
        let is_constructed = case.statuses.iter().any(Option::is_some) && is_by_construction(&case.text);
        let exemptions: Vec<Option<String>> =
            self.runners.iter().map(|runner| runner.solver.semantic_option().map(str::to_owned)).collect();
        let mut judgements = Vec::new();
        for (query, &status) in case.statuses.iter().enumerate() {
            crate::base::interrupt::check().or(Err(crate::base::Error::Interrupted))?;
            let replies: Vec<Reply> = by_solver.iter_mut().filter_map(Iterator::next).collect();
            let mut models = Vec::new();
            for (reply, exemption) in replies.iter().zip(&exemptions) {
                let checked = check_model(case, query, reply.model.as_deref(), self.limits);
                let is_excused = exemption.is_some() && checked.check == ModelCheck::Invalid;
                models.push(if is_excused { Checked::unread(ModelCheck::Undecided, "") } else { checked });
            }
            let mut judgement =
                Judgement { replies, models, truth: None, status, exemptions: exemptions.clone() };
            judgement.truth = self.truth(case, query, &judgement, status.filter(|_| is_constructed))?;
            judgements.push(judgement);
        }
        Ok(judgements)
    }

    fn truth(
        &mut self,
        case: &TestCase,
        query: usize,
        known: &Judgement,
        constructed: Option<Status>,
    ) -> Result<Option<(Status, Evidence)>> {
        if known.models.iter().any(|model| model.check == ModelCheck::Valid) {
            return Ok(Some((Status::Sat, Evidence::Model)));
        }
        let is_claimed = |status| known.status == Some(status) || known.claims().any(|claim| claim == status);
        let is_contested = self.is_thorough && is_claimed(Status::Sat) && is_claimed(Status::Unsat);
        let is_refuted = known.replies[0].answer == Answer::Unsat;
        let alone = || case.parsed()?.alone(query);

        if self.certifies
            && is_refuted
            && alone().is_some_and(|script| certify::checked(&script, 0, self.limits.time()).is_ok())
        {
            return Ok(Some((Status::Unsat, Evidence::Certificate)));
        }
        if is_contested && let Some(truth) = alone().and_then(|script| enumerate(script, self.limits)) {
            return Ok(Some(truth));
        }
        if let Some(status) = constructed {
            return Ok(Some((status, Evidence::Construction)));
        }
        if is_refuted {
            return Ok(Some((Status::Unsat, Evidence::Reference)));
        }
        if is_contested
            && let Some(script) = alone().filter(as_terms::is_exact)
            && let Some(status) = self.on_other_encodings(&script, known)?
        {
            return Ok(Some((status, Evidence::Encoding)));
        }
        Ok(known.status.map(|status| (status, Evidence::Status)))
    }

    /// The answer on the quantified and expanded encodings, if all who give one agree. A solver that
    /// only repeats itself adds nothing, so one of them must have said something else on the original.
    fn on_other_encodings(&mut self, script: &Script, original: &Judgement) -> Result<Option<Status>> {
        let encodings = [
            Some(encode::quantified(script)),
            Some(encode::native(script)),
            crate::script::without_arrays::expanded(script).ok(),
        ];
        let mut answers = Vec::new();
        let mut is_news = false;
        for encoding in encodings.into_iter().flatten().filter(|other| other.roots() != script.roots()) {
            let Ok(encoded) = TestCase::new(encoding.to_string()) else { continue };
            for (solver, runner) in self.runners.iter_mut().enumerate() {
                if original.exemptions[solver].is_some() {
                    continue;
                }
                let answer = runner.ask(&encoded, self.limits, Start::Fresh)?[0].answer;
                is_news |= answer.status().is_some() && answer != original.replies[solver].answer;
                answers.extend(answer.status());
            }
        }
        Ok(answers.first().copied().filter(|first| is_news && answers.iter().all(|answer| answer == first)))
    }
}

fn enumerate(mut script: Script, limits: Limits) -> Option<(Status, Evidence)> {
    const MOST_TERMS: usize = 2000;
    if script.terms.count() > MOST_TERMS {
        return None;
    }
    let mut options = Options::with_engine(Engine::Enumerate);
    options.effort = Some(ENUMERATION_EFFORT);
    options.timeout = Some(limits.time());
    let assertions = script.roots();
    let status = Reference::solve(&mut script.terms, &assertions, options).ok()?.status()?;
    Some((status, if status == Status::Sat { Evidence::Model } else { Evidence::Enumeration }))
}

pub(crate) fn check_model(case: &TestCase, query: usize, model: Option<&str>, limits: Limits) -> Checked {
    let Some(text) = model else { return Checked::unread(ModelCheck::None, "") };
    let Some((parsed, query)) = case.parsed().and_then(|parsed| Some((parsed, parsed.query(query)?))) else {
        return Checked::unread(ModelCheck::Undecided, "the evaluator cannot read this script");
    };
    let mut script = parsed.with_models();
    let given = match Model::read(text, &mut script, &query) {
        Ok(model) => model,
        Err(error) => {
            return Checked::unread(ModelCheck::Undecided, format!("cannot read the model: {error}"));
        }
    };
    let deadline = Instant::now().checked_add(limits.time().max(std::time::Duration::from_secs(1)));
    let (validity, filled) = given.check_and_complete(&script.terms, &query.assertions, deadline);
    let (check, reason) = match validity {
        Validity::Valid => (ModelCheck::Valid, String::new()),
        Validity::Invalid(position) => {
            (ModelCheck::Invalid, format!("its model makes assertion {} false", position + 1))
        }
        Validity::Undecided => {
            (ModelCheck::Undecided, why_undecided(&script.terms, &query.assertions, &given))
        }
    };
    Checked { check, reason, model: Some(filled) }
}

/// The likeliest reason why the evaluator cannot tell whether a model, as it was given, is valid.
pub fn why_undecided(terms: &Terms, assertions: &[Term], model: &Model) -> String {
    const MOST_NAMED: usize = 10;
    let symbols = terms.symbols_in(assertions);
    let names = |is_wanted: &dyn Fn(Symbol) -> bool| {
        let wanted = symbols.iter().filter(|&&symbol| is_wanted(symbol)).take(MOST_NAMED);
        Some(wanted.map(|&symbol| terms.name(symbol)).collect::<Vec<_>>().join(", "))
            .filter(|names| !names.is_empty())
    };
    if let Some(names) = names(&|symbol| model.cannot_read(symbol)) {
        format!("what the model says of {names} cannot be read")
    } else if symbols.iter().any(|&symbol| terms.is_opaque(symbol)) {
        "the formula depends on terms outside the evaluator's theories".into()
    } else if let Some(names) = names(&|symbol| model.get(symbol).is_none()) {
        format!("the model gives no value to {names}")
    } else {
        "a value is outside the evaluator's theories, a quantifier ranges over too many values, or the time ran out".into()
    }
}

impl Judgement {
    /// For a script that could not be run.
    pub(crate) fn unanswered(replies: Vec<Reply>) -> Self {
        let models = replies.iter().map(|_| Checked::unread(ModelCheck::None, "")).collect();
        Self { exemptions: vec![None; replies.len()], replies, models, truth: None, status: None }
    }

    /// What the solvers that are judged say.
    fn claims(&self) -> impl Iterator<Item = Status> {
        let judged = self.replies.iter().zip(&self.exemptions).filter(|(_, exemption)| exemption.is_none());
        judged.filter_map(|(reply, _)| reply.answer.status())
    }

    pub fn verdict(&self, solver: usize) -> Verdict {
        let Some(claim) = self.replies[solver].answer.status() else { return Verdict::Unsolved };
        match self.truth {
            Some((status, _)) if status == claim => Verdict::Correct,
            _ if self.exemptions[solver].is_some() => Verdict::Unjudged,
            Some(_) => Verdict::Wrong,
            None if self.claims().any(|other| other != claim) => Verdict::Disputed,
            None => Verdict::Unjudged,
        }
    }

    /// What explains a solver's row: its error, or why its answer or model does not pass.
    pub fn detail(&self, solver: usize) -> String {
        let reply = &self.replies[solver];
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
            }
            if reply.crash.is_some() {
                blame(party, Kind::Crash, reply.crash.clone());
            }
        }
        if (0..self.replies.len()).any(|solver| self.verdict(solver) == Verdict::Disputed) {
            blame(Party::Nobody, Kind::Disagreement, None);
        }
        if let Some(status) = self.status.filter(|&status| self.truth.is_some_and(|truth| truth.0 != status))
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
            if found.iter().all(|earlier| earlier.1 != blame) {
                found.push((query, blame));
            }
        }
    }
    found
}
