//! Cores as hints. Refuting part of a formula refutes it, whoever chose the part. So a solver whose `unsat` the
//! reference cannot judge is asked for a core, and the reference tries that alone. Nothing rests on the core itself.

use caext_smtlib::{Copier, Script, Status, Term};
use rustc_hash::FxHashSet;

use crate::base::{Answer, Evidence, Result};
use crate::judge::probing::listed_formulas;
use crate::judge::{Effort, Judgement, Panel, Policy, SolverId, Truth, reference};
use crate::script::probe::{Question, Questionnaire};
use crate::script::{Probe, TestCase};
use crate::solvers::{Reply, Start};

impl Panel {
    /// Settles what queries it can by the cores of one solver.
    pub(super) fn follow_cores(
        &mut self,
        solver: SolverId,
        case: &TestCase,
        judgements: &mut [Judgement],
        policy: &Policy,
    ) -> Result<()> {
        let may_ask = policy.effort == Effort::Full && policy.turn(SolverId::REFERENCE).is_some();
        let Some(turn) = policy.turn(solver).filter(|turn| may_ask && turn.is_probed) else { return Ok(()) };
        let needs_hint = |judgement: &Judgement| {
            judgement.replies[solver].answer == Answer::Unsat
                && judgement.replies[SolverId::REFERENCE].answer.status().is_none()
                && !judgement.truth.is_some_and(Truth::is_firm)
        };
        let answers = Vec::from_iter(judgements.iter().map(|own| needs_hint(own).then_some(Status::Unsat)));
        let Some(questionnaire) = Questionnaire::new(case, Probe::Core, &answers) else { return Ok(()) };
        let (_, replies) = self.runners[solver].ask_further(case, &questionnaire, turn.limits, turn.start)?;
        let mut is_suspect = false;
        for (query, (reply, question)) in replies.iter().zip(&questionnaire.questions).enumerate() {
            let Some(question) = question else { continue };
            is_suspect |= reply.crash.is_some() || reply.complaint.is_some();
            if let Some(core) = core_of(case, query, question, reply) {
                is_suspect |=
                    self.refute_core(case, query, core, &mut judgements[query], policy)? == Answer::Sat;
            }
        }
        // A crash and a wrong core are faults, which the probe for cores knows how to show.
        if is_suspect && !case.probes.contains(&Probe::Core) {
            self.probe(solver, case, &[Probe::Core], judgements, turn)?;
        }
        Ok(())
    }

    /// The reference's answer on the assertions at these positions. An `unsat` settles the query.
    fn refute_core(
        &mut self,
        case: &TestCase,
        query: usize,
        core: Vec<usize>,
        judgement: &mut Judgement,
        policy: &Policy,
    ) -> Result<Answer> {
        let Some(part) = part_of(case, query, &core) else { return Ok(Answer::Unknown) };
        let answer = self.runners[SolverId::REFERENCE].ask(&part, policy.limits, Start::Fresh)?[0].answer;
        if answer != Answer::Unsat {
            return Ok(answer);
        }
        let mut evidence = Evidence::Reference;
        if policy.certifies
            && let Some(whole) = case.parsed().and_then(|parsed| parsed.alone(query))
            && reference::certificate(&self.own, &whole.to_string(), 0, Some(&core), policy.limits)?.is_ok()
        {
            evidence = Evidence::Certificate;
        }
        judgement.truth = Some(Truth { status: Status::Unsat, evidence });
        judgement.core = Some(core);
        Ok(answer)
    }
}

/// The positions among the query's assertions of those that a reply lists, unless that leaves none out.
fn core_of(case: &TestCase, query: usize, question: &Question, reply: &Reply) -> Option<Vec<usize>> {
    let Question::Reasons { background, candidates } = question else { return None };
    let mut listed = FxHashSet::from_iter(listed_formulas(background, candidates, reply.reasons.as_ref()?)?);
    let assertions = case.parsed()?.query(query)?.assertions;
    let core = Vec::from_iter((0..assertions.len()).filter(|&position| listed.remove(&assertions[position])));
    (1..assertions.len()).contains(&core.len()).then_some(core)
}

/// A script with some assertions of a query. What is opaque in them becomes free, which can only add models.
fn part_of(case: &TestCase, query: usize, positions: &[usize]) -> Option<TestCase> {
    let parsed = case.parsed()?;
    let assertions = parsed.query(query)?.assertions;
    let mut copier = Copier::new(&parsed.script.terms);
    let formulas: Vec<Term> =
        copier.copy(&Vec::from_iter(positions.iter().map(|&position| assertions[position])));
    TestCase::new(Script::asking(copier.terms, &formulas).to_string()).ok()
}
