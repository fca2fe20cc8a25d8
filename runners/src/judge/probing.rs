//! Checks what a solver says beyond its answer: `get-value` and `get-assignment` must agree with the model of the same run, and an
//! unsat core or a list of unsat assumptions must be unsatisfiable. After a setback, the answers must stay right.
//!
//! A probe is a run of its own, so it can never spoil the answers of the plain run. It replaces a reply only
//! where it shows a fault and the plain run shows none.

use std::time::Instant;

use caext_smtlib::sexp::{self, Sexp};
use caext_smtlib::{Copier, Evaluator, Model, Op, Parser, Script, Status, Term, Terms};
use rustc_hash::FxHashMap;

use crate::base::{Answer, Kind, ModelCheck, Result};
use crate::judge::{Checked, Judgement, Panel, SolverId, Turn, check_model};
use crate::process::Limits;
use crate::script::as_terms::is_exact;
use crate::script::probe::{Question, Questionnaire, depends_on_what_is_open, spelling};
use crate::script::{Probe, TestCase};
use crate::solvers::{ProbeFault, Probed, Reply, Start};

/// What is known of a response to a probe's question.
pub(super) enum Check {
    Passes,
    Fails(ProbeFault),
    Undecided,
}

/// What the reference makes of formulas that ought to contradict each other.
pub(super) enum Refutation {
    Found,
    /// They have this model, which the evaluator accepts.
    Model(String),
    Unknown,
}

/// A solver's reply to one query of a probe.
struct Response {
    reply: Reply,
    model: Checked,
    /// Whether the question was answered, and the answer is known to be right.
    passes: bool,
}

impl Response {
    fn shows_fault(&self, expected: Option<Status>) -> bool {
        let reply = &self.reply;
        reply.answer.status().zip(expected).is_some_and(|(claim, expected)| claim != expected)
            || reply.crash.is_some()
            || reply.complaint.is_some()
            || reply.probe_fault().is_some()
            || self.model.check == ModelCheck::Invalid
    }
}

/// The kind of fault that only this probe can show.
pub(super) fn fault_of(probe: Probe) -> Option<Kind> {
    match probe {
        Probe::Values | Probe::Assignment => Some(Kind::WrongValue),
        Probe::Core | Probe::Assumptions => Some(Kind::WrongCore),
        Probe::Interpolants => Some(Kind::WrongInterpolant),
        Probe::Errors | Probe::Limits => None,
    }
}

impl Panel {
    /// Puts some probes to one solver, unless it is at fault already.
    pub(super) fn probe(
        &mut self,
        solver: SolverId,
        case: &TestCase,
        probes: &[Probe],
        judgements: &mut [Judgement],
        turn: Turn,
    ) -> Result<()> {
        for &probe in probes {
            let is_suspect = |judgement: &Judgement| {
                let claim = judgement.replies[solver].answer.status();
                let is_contradicted =
                    claim.zip(judgement.presumed).is_some_and(|(own, truth)| own != truth.status);
                // After one probe has run out of time, the next most likely would too.
                is_contradicted
                    || !judgement.kinds_of(solver).is_empty()
                    || judgement.replies[solver].is_probe_unfinished
            };
            if judgements.iter().any(is_suspect) {
                break;
            }
            let answers =
                Vec::from_iter(judgements.iter().map(|known| known.replies[solver].answer.status()));
            let responses = self.respond(solver, case, probe, &answers, turn)?;
            for (judgement, response) in judgements.iter_mut().zip(responses) {
                let truth = judgement.likely_truth().filter(|truth| truth.is_firm());
                if response.shows_fault(truth.map(|truth| truth.status)) {
                    judgement.replies[solver] = response.reply;
                    judgement.models[solver] = response.model;
                } else if response.passes {
                    judgement.replies[solver].passed.push(probe);
                } else if response.reply.answer == Answer::Timeout {
                    judgement.replies[solver].is_probe_unfinished = true;
                }
            }
        }
        Ok(())
    }

    /// A response for each query, after the plain run gave `answers`; none if there is nothing to ask.
    fn respond(
        &mut self,
        solver: SolverId,
        case: &TestCase,
        probe: Probe,
        answers: &[Option<Status>],
        Turn { limits, start, .. }: Turn,
    ) -> Result<Vec<Response>> {
        let is_judged = self.solver(solver).takes(probe) && self.solver(solver).exemption(case).is_none();
        let Some(questionnaire) = Questionnaire::new(case, probe, answers).filter(|_| is_judged) else {
            return Ok(Vec::new());
        };
        let (script, replies) = self.runners[solver].ask_further(case, &questionnaire, limits, start)?;
        let mut responses = Vec::new();
        let mut has_changed_answer = false;
        for (query, mut reply) in replies.into_iter().enumerate() {
            let question = questionnaire.questions[query].as_ref();
            // Our requests do not fit another answer, so a crash from there on may be our doing.
            has_changed_answer |= question.is_some()
                && reply.answer != Answer::Crash
                && reply.answer.status() != answers[query];
            if has_changed_answer {
                reply.crash = None;
            }
            let values = take_values(&mut reply, question);
            let model = check_model(case, query, reply.model.as_deref(), limits);
            let check = match (question, &values, &reply.reasons) {
                (Some(question), Some(values), _) if model.check == ModelCheck::Valid => {
                    check_values(case, query, question, values, reply.model.as_deref().unwrap_or(""), limits)
                }
                (Some(Question::Reasons { background, candidates }), _, Some(listed)) => {
                    match core_as_script(case, background, candidates, listed) {
                        Some(core) => Some(self.check_core(&core, listed, limits)?),
                        None if probe == Probe::Assumptions => check_assumed(case, candidates, listed),
                        None => None,
                    }
                }
                (Some(Question::Interpolants { formulas, .. }), _, Some(responses)) => {
                    Some(self.check_interpolants(case, formulas, responses, limits)?)
                }
                _ => None,
            };
            let (passes, fault) = match check.unwrap_or(Check::Undecided) {
                Check::Passes => (true, None),
                Check::Fails(fault) => (false, Some(fault)),
                Check::Undecided => (false, None),
            };
            reply.probed = Some(Probed { probe, script: script.clone(), fault });
            responses.push(Response { reply, model, passes });
        }
        Ok(responses)
    }

    /// A core is wrong only if the evaluator accepts a model of it.
    fn check_core(&mut self, core: &Script, listed: &str, limits: Limits) -> Result<Check> {
        Ok(match self.refute(core, limits)? {
            Refutation::Found => Check::Passes,
            Refutation::Unknown => Check::Undecided,
            Refutation::Model(exhibit) => {
                let listed = Vec::from_iter(listed.split_whitespace()).join(" ");
                let reason = format!("it gives {listed} as the reason for `unsat`, and that has a model");
                Check::Fails(ProbeFault { kind: Kind::WrongCore, reason, exhibit })
            }
        })
    }

    pub(super) fn refute(&mut self, script: &Script, limits: Limits) -> Result<Refutation> {
        let (true, Ok(case)) = (is_exact(script), TestCase::new(script.to_string())) else {
            return Ok(Refutation::Unknown);
        };
        let reply = self.runners[SolverId::REFERENCE].ask(&case, limits, Start::Reused)?.swap_remove(0);
        Ok(if reply.answer == Answer::Unsat {
            Refutation::Found
        } else if check_model(&case, 0, reply.model.as_deref(), limits).proves_sat() {
            Refutation::Model(reply.model.unwrap_or_default())
        } else {
            Refutation::Unknown
        })
    }
}

/// Cuts the values from the end of the model.
fn take_values(reply: &mut Reply, question: Option<&Question>) -> Option<String> {
    question.filter(|question| question.needs_model())?;
    let text = reply.model.as_mut()?;
    match &sexp::read_all(text).ok()?[..] {
        [_, .., last] => {
            let start = last.root(text).span().start;
            Some(text.split_off(start))
        }
        // It may be either of the two.
        _ => reply.model.take().and(None),
    }
}

/// Only the model as it was printed counts. A term that depends on one of its gaps may have any value.
fn check_values(
    case: &TestCase,
    query: usize,
    question: &Question,
    values: &str,
    model: &str,
    limits: Limits,
) -> Option<Check> {
    let parsed = case.parsed()?;
    let mut script = parsed.with_models();
    let model = Model::read(model, &mut script, &parsed.query(query)?).ok()?;
    let trees = sexp::read_all(values).ok()?;
    let pairs = trees.first()?.root(values).items();
    if !pairs.iter().all(|pair| pair.items().len() == 2) {
        return None;
    }
    let named = |pair: &Sexp| {
        script
            .definition(pair.items()[0].symbol()?)
            .filter(|&term| !depends_on_what_is_open(&script.terms, term))
    };
    let (command, asked) = match question {
        Question::Values(asked) if asked.len() == pairs.len() => {
            ("get-value", asked.iter().copied().map(Some).collect())
        }
        Question::Assignment => ("get-assignment", Vec::from_iter(pairs.iter().map(named))),
        _ => return None,
    };
    let given = Vec::from_iter(pairs.iter().map(|pair| literal(&mut script.terms, pair.items()[1])));
    let terms = &script.terms;
    let mut evaluator = Evaluator::new(terms, &model).until(Instant::now().checked_add(limits.time()));
    let mut check = Check::Undecided;
    for (term, given) in asked.into_iter().zip(given) {
        let Some(term) = term else { continue };
        let Some(given) = given.filter(|&given| terms.sort(given) == terms.sort(term)) else { continue };
        let (Some(claimed), Some(actual)) = (evaluator.value(given), evaluator.value(term)) else { continue };
        if claimed != actual {
            let [claimed, actual] = [claimed, actual].map(|value| terms.value_text(terms.sort(term), &value));
            return Some(Check::Fails(ProbeFault {
                kind: Kind::WrongValue,
                reason: format!("`{command}` gives {claimed} for a term that is {actual} in its model"),
                exhibit: terms.term_text(term),
            }));
        }
        check = Check::Passes;
    }
    Some(check)
}

/// A value as a term. Solvers print some as the terms that they could not evaluate, which claims nothing.
fn literal(terms: &mut Terms, value: Sexp) -> Option<Term> {
    let is_literal = |part: Sexp| {
        !part.is_list() || matches!(part.head(), Some("_" | "fp" | "-" | "/" | "seq.unit" | "seq.++"))
    };
    // A long decimal may be rounded.
    let is_rounded = |part: Sexp| {
        part.word().and_then(|word| word.split_once('.')).is_some_and(|(_, places)| places.len() > 5)
    };
    let is_plain = value.descendants().all(|part| is_literal(part) && !is_rounded(part));
    is_plain.then(|| Parser::default().term(terms, value).ok())?
}

/// A list of unsatisfiable assumptions may hold only assumptions. A solver may print a longer one in its own
/// way, so this is checked only where all are constants or their negations.
fn check_assumed(case: &TestCase, assumed: &FxHashMap<String, Term>, listed: &str) -> Option<Check> {
    let terms = &case.script()?.terms;
    let name_in = |literal: Sexp| match literal.items()[..] {
        [_, name] if literal.head() == Some("not") => name.symbol().map(String::from),
        _ => literal.symbol().map(String::from),
    };
    let is_literal = |(text, &term): (&String, &Term)| {
        let atom = if terms.op(term) == Op::Not { terms.args(term)[0] } else { term };
        let written = sexp::read_all(text).ok().and_then(|trees| name_in(trees.first()?.root(text)));
        terms.symbol(atom).is_some_and(|symbol| written.as_deref() == Some(terms.name(symbol)))
    };
    let trees = sexp::read_all(listed).ok()?;
    let ([list], true) = (&trees[..], assumed.iter().all(is_literal)) else { return None };
    let is_stranger = |entry: &Sexp| {
        name_in(*entry).is_some_and(|name| case.script().is_some_and(|script| script.has_name(&name)))
            && !assumed.contains_key(&spelling(*entry))
    };
    let stranger = list.root(listed).items().into_iter().find(is_stranger)?;
    Some(Check::Fails(ProbeFault {
        kind: Kind::WrongCore,
        reason: format!(
            "it lists {} among the unsatisfiable assumptions, and that was not assumed",
            stranger.text()
        ),
        exhibit: listed.into(),
    }))
}

/// The formulas that a solver has listed, with those that hold anyway.
pub(super) fn listed_formulas(
    background: &[Term],
    candidates: &FxHashMap<String, Term>,
    listed: &str,
) -> Option<Vec<Term>> {
    let trees = sexp::read_all(listed).ok()?;
    let [list] = &trees[..] else { return None };
    let mut formulas = background.to_vec();
    for entry in list.root(listed).items() {
        formulas.push(*candidates.get(&spelling(entry))?);
    }
    Some(formulas)
}

/// Those formulas as a script.
fn core_as_script(
    case: &TestCase,
    background: &[Term],
    candidates: &FxHashMap<String, Term>,
    listed: &str,
) -> Option<Script> {
    let formulas = listed_formulas(background, candidates, listed)?;
    let mut copier = Copier::new(&case.script()?.terms);
    let formulas = copier.copy(&formulas);
    Some(Script::asking(copier.terms, &formulas))
}
