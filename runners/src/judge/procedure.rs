//! The judge: it asks, weighs the evidence, probes, and looks again before it blames.

use std::collections::BTreeSet;

use caext_generators::is_by_construction;

use crate::base::{Answer, Error, Evidence, Kind, ModelCheck, Result, interrupt};
use crate::judge::{Checked, Judgement, OwnOptions, Panel, Policy, SolverId, Standing, Truth, check_model};
use crate::script::TestCase;
use crate::solvers::Reply;

impl Panel {
    /// Judges every solver on every query of a script. `known` has the right answers to its first queries,
    /// as far as they were established elsewhere.
    pub fn judge(
        &mut self,
        case: &TestCase,
        known: &[Option<Truth>],
        policy: &Policy,
    ) -> Result<Vec<Judgement>> {
        let (settings, withheld) = case.settings();
        let has_options = !settings.is_empty() || !withheld.is_empty();
        match policy.own_options {
            OwnOptions::InOnlyRun if has_options => self.judge_with_own_options(case, known, policy),
            OwnOptions::InSecondRun if has_options => {
                let mut judgements = self.judge_once(case, known, policy)?;
                self.add_run_with_own_options(case, &mut judgements, policy)?;
                Ok(judgements)
            }
            _ => self.judge_once(case, known, policy),
        }
    }

    /// Judges with the options that the solvers have now.
    fn judge_once(
        &mut self,
        case: &TestCase,
        known: &[Option<Truth>],
        policy: &Policy,
    ) -> Result<Vec<Judgement>> {
        let Some(replies) = self.ask(case, policy)? else {
            let unasked = || Judgement::unanswered(vec![Reply::new(Answer::Unknown, ""); self.runners.len()]);
            return Ok(std::iter::repeat_with(unasked).take(case.queries()).collect());
        };
        let mut judgements = self.weigh(case, replies, known, policy)?;
        for solver in self.ids() {
            self.follow_cores(solver, case, &mut judgements, policy)?;
            self.trace_error(solver, case, &mut judgements, policy)?;
        }
        for solver in self.ids() {
            if policy.consults_earlier {
                self.consult_earlier(solver, case, &mut judgements, policy)?;
            }
        }
        for solver in self.ids() {
            if let Some(turn) = policy.turn(solver).filter(|turn| turn.is_probed) {
                self.probe(solver, case, &case.probes, &mut judgements, turn)?;
            }
        }
        if policy.looks_again {
            self.look_again(case, &mut judgements, policy)?;
        }
        Ok(judgements)
    }

    /// The reference is the yardstick, and a recorded solver has had them.
    fn gets_own_options(&self, solver: SolverId) -> bool {
        solver != SolverId::REFERENCE && !self.solver(solver).spec.is_recorded()
    }

    /// The script's own options that a solver accepts.
    fn own_options_for(&mut self, solver: SolverId, case: &TestCase, policy: &Policy) -> Result<Vec<String>> {
        let (settings, _) = case.settings();
        if !self.gets_own_options(solver) || settings.is_empty() || policy.turn(solver).is_none() {
            return Ok(Vec::new());
        }
        self.runners[solver].accepted_settings(&settings)
    }

    fn judge_with_own_options(
        &mut self,
        case: &TestCase,
        known: &[Option<Truth>],
        policy: &Policy,
    ) -> Result<Vec<Judgement>> {
        let accepted: Vec<Vec<String>> =
            self.ids().map(|solver| self.own_options_for(solver, case, policy)).collect::<Result<_>>()?;
        let usual = Vec::from_iter(self.runners.iter().map(|runner| runner.options().to_vec()));
        for solver in self.ids() {
            self.runners[solver].set_options([&usual[solver][..], &accepted[solver]].concat());
        }
        let judgements = self.judge_once(case, known, policy);
        for (runner, options) in self.runners.iter_mut().zip(usual) {
            runner.set_options(options);
        }
        let mut judgements = judgements?;
        let (settings, withheld) = case.settings();
        for solver in self.ids().filter(|&solver| self.gets_own_options(solver)) {
            for judgement in &mut judgements {
                judgement.replies[solver].settings.clone_from(&accepted[solver]);
            }
            let refused = settings.iter().filter(|setting| !accepted[solver].contains(setting));
            judgements[0].replies[solver].dropped_settings = refused.chain(&withheld).cloned().collect();
        }
        Ok(judgements)
    }

    /// The second run replaces a reply only where it shows a fault and the first shows none.
    fn add_run_with_own_options(
        &mut self,
        case: &TestCase,
        judgements: &mut [Judgement],
        policy: &Policy,
    ) -> Result<()> {
        let mut turns = Vec::new();
        for solver in self.ids() {
            let has_options = !self.own_options_for(solver, case, policy)?.is_empty();
            turns.push((solver, policy.turn(solver).filter(|_| has_options)));
        }
        let known = Vec::from_iter(judgements.iter().map(|judgement| judgement.truth));
        let policy =
            policy.clone().with_turns(turns).needing(None).certifying(false).consulting_earlier(false);
        let second = self.judge_with_own_options(case, &known, &policy)?;
        for (first, second) in judgements.iter_mut().zip(second) {
            let is_news =
                |&solver: &SolverId| first.kinds_of(solver).is_empty() && !second.kinds_of(solver).is_empty();
            let at_fault = Vec::from_iter(self.ids().filter(is_news).filter(|_| !first.is_misread));
            if !first.is_misread {
                first.truth = second.truth.or(first.truth);
            }
            let parts = second.replies.into_iter().zip(second.models).zip(second.exemptions);
            for (solver, ((reply, model), exemption)) in self.ids().zip(parts) {
                if at_fault.contains(&solver) {
                    first.replies[solver] = reply;
                    first.models[solver] = model;
                    first.exemptions[solver] = exemption;
                } else {
                    first.replies[solver].dropped_settings = reply.dropped_settings;
                }
            }
        }
        Ok(())
    }

    /// The replies by solver, and then by query; none if the reference lacks the answer that the policy needs.
    fn ask(&mut self, case: &TestCase, policy: &Policy) -> Result<Option<Vec<Vec<Reply>>>> {
        let mut replies = Vec::new();
        for solver in self.ids() {
            let own = match policy.turn(solver) {
                Some(turn) => self.runners[solver].ask(case, turn.limits, turn.start)?,
                None => vec![Reply::new(Answer::Unknown, ""); case.queries()],
            };
            let is_lacking = |needed| own.iter().all(|reply| reply.answer != needed);
            if solver == SolverId::REFERENCE && policy.needed.is_some_and(is_lacking) {
                return Ok(None);
            }
            replies.push(own);
        }
        Ok(Some(replies))
    }

    /// Checks the models, and finds the right answers.
    fn weigh(
        &mut self,
        case: &TestCase,
        replies: Vec<Vec<Reply>>,
        known: &[Option<Truth>],
        policy: &Policy,
    ) -> Result<Vec<Judgement>> {
        let mut by_solver: Vec<_> = replies.into_iter().map(Vec::into_iter).collect();
        let is_constructed = case.statuses.iter().any(Option::is_some) && is_by_construction(&case.text);
        let exemptions: Vec<Option<String>> =
            self.runners.iter().map(|runner| runner.solver.exemption(case)).collect();
        let mut judgements = Vec::new();
        for (query, &status) in case.statuses.iter().enumerate() {
            interrupt::check().or(Err(Error::Interrupted))?;
            let mut judgement = Judgement {
                status,
                exemptions: exemptions.clone(),
                ..Judgement::unanswered(by_solver.iter_mut().filter_map(Iterator::next).collect())
            };
            for solver in self.ids() {
                let model = judgement.replies[solver].model.as_deref();
                let mut checked = check_model(case, query, model, policy.limits);
                self.fill_arrays(case, query, &mut checked, policy.limits)?;
                self.certify_model(case, query, &mut checked, policy.limits)?;
                if exemptions[solver].is_some() && checked.check == ModelCheck::Invalid {
                    checked = Checked::unread(ModelCheck::Undecided, "");
                }
                judgement.models[solver] = checked;
            }
            let evidence = if is_constructed { Evidence::Construction } else { Evidence::Status };
            let stated = status.map(|status| Truth { status, evidence });
            let given = Truth::strongest([known.get(query).copied().flatten(), stated]);
            self.find_truth(case, query, &mut judgement, given, policy)?;
            judgements.push(judgement);
        }
        Ok(judgements)
    }

    /// Finds out whether a solver's errors are its refusal of an ill-formed command. A build that fails sooner,
    /// say on a flag, has never seen that command.
    fn trace_error(
        &mut self,
        solver: SolverId,
        case: &TestCase,
        judgements: &mut [Judgement],
        policy: &Policy,
    ) -> Result<()> {
        let is_error = |reply: &Reply| reply.answer == Answer::Error;
        if policy.traces_errors
            && solver != SolverId::REFERENCE
            && !self.solver(solver).spec.is_recorded()
            && let Some(turn) = policy.turn(solver)
            && let Some(first) = judgements.iter().position(|own| is_error(&own.replies[solver]))
            && let Some(slip) = case.slip().filter(|slip| slip.query == first)
        {
            let mut ask = |case| self.runners[solver].ask(case, turn.limits, turn.start);
            if ask(&slip.before)?[0].answer == Answer::Unsat && is_error(&ask(&slip.through)?[0]) {
                for judgement in &mut judgements[first..] {
                    judgement.right_to_refuse.push(solver);
                }
            }
        }
        Ok(())
    }

    /// Puts the answers that nobody can judge to the earlier solver. Its model may settle them. Otherwise a
    /// conflict shows that something changed, though not which build is wrong.
    fn consult_earlier(
        &mut self,
        solver: SolverId,
        case: &TestCase,
        judgements: &mut [Judgement],
        policy: &Policy,
    ) -> Result<()> {
        let is_open = |judgement: &Judgement| {
            judgement.likely_truth().is_none()
                && judgement.replies[solver].answer.status().is_some()
                && judgement.exemptions[solver].is_none()
        };
        let Some(turn) = policy.turn(solver).filter(|_| judgements.iter().any(is_open)) else {
            return Ok(());
        };
        let Some(panel) = self.earlier_panel(solver) else { return Ok(()) };
        let turns = [(SolverId::REFERENCE, None), (SolverId::TESTED, Some(turn.unprobed()))];
        let policy = Policy::new(policy.effort, policy.limits).with_turns(turns).without_second_look();
        let earlier = match panel.judge_once(case, &[], &policy) {
            // An earlier solver that cannot be started is no reason to stop tonight's run.
            Err(Error::Io { .. }) => return Ok(()),
            outcome => outcome?,
        };
        for (now, before) in judgements.iter_mut().zip(earlier).filter(|(now, _)| is_open(now)) {
            let claim = before.replies[SolverId::TESTED].answer.status();
            if before.truth.is_some() {
                now.truth = before.truth;
            } else if claim.is_some() && claim != now.replies[solver].answer.status() {
                now.changed.push(solver);
            }
        }
        Ok(())
    }

    /// Our reader can be wrong too, and all our evidence with it. So the solvers at fault are asked again, on
    /// the script as we understood it. If several of them are right there, the question is how to read it.
    fn look_again(&mut self, case: &TestCase, judgements: &mut [Judgement], policy: &Policy) -> Result<()> {
        let suspects_of = |judgement: &Judgement| -> Vec<(SolverId, Kind)> {
            let faults = judgement.faults().into_iter().filter(|fault| judgement.rests_on_our_reading(fault));
            faults.filter_map(|fault| Some((fault.party.culprit()?, fault.kind))).collect()
        };
        let suspects = BTreeSet::from_iter(judgements.iter().flat_map(suspects_of).map(|(solver, _)| solver));
        if suspects.is_empty() {
            return Ok(());
        }
        let Some(plain) = case.printed_plainly() else { return Ok(()) };
        let known = Vec::from_iter(judgements.iter().map(|judgement| judgement.truth));
        let others = self.ids().filter(|solver| !suspects.contains(solver)).map(|solver| (solver, None));
        let policy = policy.clone().with_turns(others).needing(None).consulting_earlier(false);
        let second = self.judge(&plain, &known, &policy.certifying(false).without_second_look())?;
        for (first, second) in judgements.iter_mut().zip(second) {
            let suspects = suspects_of(first);
            let is_right = |&&(solver, kind): &&_| second.standing_on_all(solver, kind) == Standing::Right;
            let right: Vec<&(SolverId, Kind)> = suspects.iter().filter(is_right).collect();
            first.right_when_plain = right.iter().map(|(solver, _)| *solver).collect();
            // Two builds of one solver share their reader.
            let family = |solver| self.solver(solver).family();
            let agree = |one: &(SolverId, Kind), other: &(SolverId, Kind)| {
                one.1 == other.1 && family(one.0) != family(other.0)
            };
            if right.iter().any(|one| right.iter().any(|other| agree(one, other))) {
                first.mark_as_misread();
            }
        }
        Ok(())
    }
}
