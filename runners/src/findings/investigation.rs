//! From a fault to the files of its finding. If no smaller script shows the fault, the original stands.

use std::time::{Duration, Instant};

use super::identity::{NOBODY, STATUS, id_of};
use super::tracker_report::notes;
use crate::base::{Answer, FORMAT, Kind, ModelCheck, Result};
use crate::findings::{Finding, FindingFiles, Witness, Witnesses, compat, needs, shape};
use crate::judge::{Effort, Fault, Judgement, Panel, Party, Retest, Standing};
use crate::process::Limits;
use crate::reduce::{Oracle, Reduced, reduce};
use crate::script::TestCase;

/// The work on a fault that one query of a script shows.
pub struct Investigation<'a> {
    pub benchmark: &'a str,
    pub case: &'a TestCase,
    pub judgements: &'a [Judgement],
    pub query: usize,
    pub fault: &'a Fault,
    pub limits: Limits,
}

impl Investigation<'_> {
    /// Reduces the script for up to `budget`, and writes the fault up.
    pub fn run(&self, panel: &mut Panel, budget: Duration) -> Result<FindingFiles> {
        // The script's own options are then reduced like any others.
        let Some(solver) = self.fault.party.solver() else { return self.run_with_options(panel, budget) };
        let usual = panel.runners[solver].options().to_vec();
        let settings = &self.judgements[self.query].replies[solver].settings;
        panel.runners[solver].set_options([&usual[..], settings].concat());
        let files = self.run_with_options(panel, budget);
        panel.runners[solver].set_options(usual);
        files
    }

    fn run_with_options(&self, panel: &mut Panel, budget: Duration) -> Result<FindingFiles> {
        let Self { case, query, fault, limits, .. } = *self;
        let judgement = &self.judgements[query];
        let start = Instant::now();
        let earlier =
            Retest::of(case, query, fault, judgement).on_earlier(panel, fault, Effort::Full, limits)?;
        let time = start.elapsed();
        let original_options = self.options(panel);
        let mut reduced = None;
        let can_be_asked = fault.party.solver().is_none_or(|solver| !panel.solver(solver).spec.is_recorded());
        // Reduction prints a script anew, and so would lose a difference in how it is read.
        if !budget.is_zero() && can_be_asked && fault.party != Party::Status && !judgement.is_misread {
            let mut oracle = Oracle::new(panel, limits, fault, self.judgements, query);
            if let Some(standing @ (Standing::Right | Standing::Wrong)) = earlier.clone() {
                oracle.keep_earlier(standing, time);
            }
            reduced = reduce(&mut oracle, case, budget)?;
        }
        let (case, query, judgement) = match &reduced {
            Some(shown) => (&shown.case, shown.query, &shown.judgement),
            None => (case, query, judgement),
        };
        let mut files = self.write_up(panel, case, query, judgement);
        if can_be_asked && let Some(culprit) = fault.party.culprit() {
            files.finding.needs =
                Some(needs::of(panel, culprit, Retest::of(case, query, fault, judgement), limits)?);
        }
        files.witnesses = Some(self.witnesses(panel, &files, reduced, original_options));
        let is_change = earlier == Some(Standing::Right) || matches!(fault.party, Party::EitherBuild(_));
        if is_change
            && let Some(solver) = fault.party.solver()
            && let Some(earlier) = &panel.earlier[solver]
        {
            files.finding.set_apart(&panel.solver(solver).line, &earlier.build);
        }
        Ok(files)
    }

    /// The reduced script, and the one that the fault was first seen on.
    fn witnesses(
        &self,
        panel: &Panel,
        files: &FindingFiles,
        reduced: Option<Reduced>,
        original_options: Vec<String>,
    ) -> Witnesses {
        let judgement = &self.judgements[self.query];
        let original = Witness {
            query: self.query + 1,
            expected: self.wanted(judgement),
            evidence: judgement.evidence(),
            options: original_options,
            is_reduced: false,
            seconds: self.seconds(&self.judgements[..=self.query]),
            ..files.finding.witness(self.original())
        };
        let witness = Witness {
            expected: self.wanted(reduced.as_ref().map_or(judgement, |shown| &shown.judgement)),
            options: self.options(panel),
            is_reduced: reduced.is_some(),
            seconds: reduced.map_or(original.seconds, |shown| self.seconds(&[shown.judgement])),
            ..files.finding.witness(files.reduced.clone())
        };
        Witnesses::new(witness, Some(original))
    }

    /// The answer with which the fault is gone: the right one, or else the earlier build's.
    fn wanted(&self, judgement: &Judgement) -> Option<Answer> {
        let Party::EitherBuild(solver) = self.fault.party else { return judgement.expected() };
        Some(if judgement.replies[solver].answer == Answer::Sat { Answer::Unsat } else { Answer::Sat })
    }

    /// The script that the solver was given, if it takes a probe to show the fault.
    fn probe_script(&self, judgement: &Judgement) -> Option<String> {
        Some(judgement.replies[self.fault.party.solver()?].probed.as_ref()?.script.to_string())
    }

    fn original(&self) -> String {
        self.probe_script(&self.judgements[self.query]).unwrap_or_else(|| self.case.text.clone())
    }

    /// How long the solver took on these queries.
    fn seconds(&self, judgements: &[Judgement]) -> f64 {
        let Some(solver) = self.fault.party.solver() else { return 0.0 };
        judgements.iter().map(|judgement| judgement.replies[solver].wall.as_secs_f64()).sum()
    }

    /// The options that the solver now has: those of the configuration, and the varied ones.
    fn options(&self, panel: &Panel) -> Vec<String> {
        let Some(solver) = self.fault.party.solver() else { return Vec::new() };
        let runner = &panel.runners[solver];
        [&runner.solver.spec.options[..], runner.options()].concat()
    }

    /// The finding, with `case` as its reduced script.
    fn write_up(&self, panel: &Panel, case: &TestCase, query: usize, judgement: &Judgement) -> FindingFiles {
        let Fault { party, kind, .. } = *self.fault;
        let id = party.solver();
        let solver = id.map(|id| panel.solver(id));
        let options = id.map_or(Vec::new(), |id| panel.runners[id].options().to_vec());
        let shape = match &self.fault.crash {
            Some(crash) => shape::of_crash(&crash.site, &options),
            None if judgement.is_misread => "how the script is read".into(),
            None => shape::of(case, &options),
        };
        let (line, name, answer) = match party {
            Party::Solver(id) => {
                (&*panel.solver(id).line, &*panel.solver(id).name, judgement.replies[id].answer)
            }
            Party::EitherBuild(id) => (&*panel.solver(id).line, NOBODY, judgement.replies[id].answer),
            Party::Status => ("status", STATUS, judgement.status.map_or(Answer::Unknown, Answer::from)),
            Party::Nobody => ("nobody", NOBODY, Answer::Unknown),
        };
        let shows_in_model = kind == Kind::InvalidModel
            || (kind == Kind::Crash && matches!(answer, Answer::Sat | Answer::Unknown));
        let session = solver.and_then(|solver| solver.session_of(case));
        let reduced = self.probe_script(judgement).unwrap_or_else(|| match (solver, session) {
            (Some(solver), None) => {
                case.render(&solver.dialect(), |number| shows_in_model && number == query)
            }
            _ => case.text.clone(),
        });
        let mut finding = Finding {
            format: FORMAT,
            id: id_of(line, kind, &shape),
            solver: name.into(),
            changed_in: solver.filter(|_| party.culprit().is_none()).map(|solver| solver.name.clone()),
            version: solver.map_or("", |solver| &solver.version).into(),
            kind,
            shape,
            benchmark: self.benchmark.into(),
            query: query + 1,
            answer,
            expected: judgement.expected(),
            evidence: judgement.evidence(),
            command: match (solver, session) {
                (_, Some(session)) => session.shown_command("reduced.smt2"),
                (Some(solver), None) => solver.shown_command("reduced.smt2", &reduced, case.is_incremental),
                (None, None) => String::new(),
            },
            options,
            needs: None,
            reduced_bytes: reduced.len(),
            is_admitted: id.is_some_and(|id| {
                let complaint = judgement.replies[id].complaint.as_ref();
                complaint.is_some_and(|own| own.kind == kind)
                    && judgement.models[id].check != ModelCheck::Invalid
            }),
            former_ids: Vec::new(),
            is_set_apart: false,
        };
        finding.former_ids =
            compat::former_ids(&finding, line, self.fault, panel, judgement, [self.case, case]);
        let mut outputs = Vec::new();
        for (file, judgement) in
            [("output.txt", judgement), ("original-output.txt", &self.judgements[self.query])]
        {
            if let Some(id) = id
                && let Some(transcript) = &judgement.replies[id].transcript
            {
                outputs.push((file, transcript.to_string()));
            }
        }
        FindingFiles {
            finding,
            witnesses: None,
            original: self.original(),
            reduced,
            core: judgement.core.clone(),
            notes: notes(panel, judgement, self.fault),
            provenance: solver.and_then(|solver| solver.provenance()),
            outputs,
        }
    }
}
