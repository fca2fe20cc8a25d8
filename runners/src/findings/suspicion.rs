//! From a suspected fault to the draft of a finding. If no smaller script shows the fault, the original stands.

use std::time::{Duration, Instant};

use super::identity::{NOBODY, STATUS, id_of};
use super::tracker_report::notes;
use crate::base::{Answer, FORMAT, Kind, ModelCheck, Result};
use crate::findings::{Draft, Fault, Finding, Witness, shape};
use crate::judge::{Blame, Conduct, Earlier, Judgement, Panel, Party};
use crate::reduce::{Oracle, Showing, reduce};
use crate::script::TestCase;
use crate::solvers::Start;

/// A fault that one query of a script shows.
pub struct Suspicion<'a> {
    pub benchmark: &'a str,
    pub case: &'a TestCase,
    pub judgements: &'a [Judgement],
    pub query: usize,
    pub blame: &'a Blame,
}

impl Suspicion<'_> {
    /// Reduces the script for up to `budget`. If nothing smaller shows the fault, the original stands.
    pub fn investigate(&self, panel: &mut Panel, budget: Duration) -> Result<Draft> {
        let judgement = &self.judgements[self.query];
        let start = Instant::now();
        let earlier = panel.earlier_conduct(
            self.blame,
            (self.case, self.query),
            judgement,
            panel.limits,
            Start::Fresh,
        )?;
        let time = start.elapsed();
        let original_options = self.options(panel);
        let mut reduced = None;
        if !budget.is_zero() && self.blame.party != Party::Status {
            let mut oracle = Oracle::new(panel, self.blame, self.judgements, self.query);
            if let Some(conduct @ (Conduct::Right | Conduct::Wrong)) = earlier.clone() {
                oracle.keep_earlier(conduct, time);
            }
            reduced = reduce(&mut oracle, self.case, budget)?;
        }
        let mut draft = match &reduced {
            Some(shown) => self.draft(panel, &shown.case, shown.query, &shown.judgement),
            None => self.draft(panel, self.case, self.query, judgement),
        };
        draft.fault = Some(self.fault(panel, &draft, reduced, original_options));
        if let (Some(Conduct::Right), Party::Solver(solver)) = (earlier, self.blame.party) {
            draft.set_apart(&panel.runners[solver].solver.line, panel.earlier[solver].as_ref());
        }
        Ok(draft)
    }

    /// The two witnesses of the fault: the reduced script, and the one that it was first seen on.
    fn fault(
        &self,
        panel: &Panel,
        draft: &Draft,
        reduced: Option<Showing>,
        original_options: Vec<String>,
    ) -> Fault {
        let original = Witness {
            query: self.query + 1,
            expected: self.judgements[self.query].expected(),
            options: original_options,
            is_reduced: false,
            seconds: self.seconds(&self.judgements[..=self.query]),
            ..draft.finding.witness(self.original())
        };
        let witness = Witness {
            options: self.options(panel),
            is_reduced: reduced.is_some(),
            seconds: reduced.map_or(original.seconds, |shown| self.seconds(&[shown.judgement])),
            ..draft.finding.witness(draft.reduced.clone())
        };
        Fault::new(witness, Some(original))
    }

    /// The script that the blamed solver was given, if it takes a probe to show the fault.
    fn probe_script(&self, judgement: &Judgement) -> Option<String> {
        Some(judgement.replies[self.blame.party.solver()?].probed.as_ref()?.script.to_string())
    }

    fn original(&self) -> String {
        self.probe_script(&self.judgements[self.query]).unwrap_or_else(|| self.case.text.clone())
    }

    /// How long the blamed solver took on these queries.
    fn seconds(&self, judgements: &[Judgement]) -> f64 {
        let Party::Solver(solver) = self.blame.party else { return 0.0 };
        judgements.iter().map(|judgement| judgement.replies[solver].wall.as_secs_f64()).sum()
    }

    /// The options that the blamed solver now has: those of the configuration, and the varied ones.
    fn options(&self, panel: &Panel) -> Vec<String> {
        let Party::Solver(solver) = self.blame.party else { return Vec::new() };
        let runner = &panel.runners[solver];
        [&runner.solver.spec.options[..], runner.options()].concat()
    }

    /// The finding, with `case` as its reduced script.
    fn draft(&self, panel: &Panel, case: &TestCase, query: usize, judgement: &Judgement) -> Draft {
        let kind = self.blame.kind;
        let culprit = self.blame.party.solver();
        let solver = culprit.map(|position| &panel.runners[position].solver);
        let options = culprit.map_or(Vec::new(), |position| panel.runners[position].options().to_vec());
        let shape = match &self.blame.crash {
            Some(crash) => shape::of_crash(&crash.site, &options),
            None => shape::of(case, &options),
        };
        let (line, name, answer) = match self.blame.party {
            Party::Solver(position) => {
                let solver = &panel.runners[position].solver;
                (solver.line.as_str(), solver.name.as_str(), judgement.replies[position].answer)
            }
            Party::Status => ("status", STATUS, judgement.status.map_or(Answer::Unknown, Answer::from)),
            Party::Nobody => ("nobody", NOBODY, Answer::Unknown),
        };
        let shows_in_model = kind == Kind::InvalidModel
            || (kind == Kind::Crash && matches!(answer, Answer::Sat | Answer::Unknown));
        let reduced = self.probe_script(judgement).unwrap_or_else(|| match solver {
            Some(solver) => case.render(solver.adapter.dialect(), |number| shows_in_model && number == query),
            None => case.text.clone(),
        });
        let id = id_of(line, kind, &shape);
        let mut former_ids = self.former_ids(panel, judgement, case, line, &shape, &options);
        former_ids.retain(|former| *former != id);
        let finding = Finding {
            format: FORMAT,
            id,
            solver: name.into(),
            version: solver.map_or("", |solver| &solver.version).into(),
            kind,
            shape,
            benchmark: self.benchmark.into(),
            query: query + 1,
            answer,
            expected: judgement.expected(),
            evidence: judgement.evidence(),
            command: solver
                .map_or(String::new(), |solver| solver.shown_command("reduced.smt2", case.is_incremental)),
            options,
            reduced_bytes: reduced.len(),
            is_admitted: kind == Kind::InvalidModel
                && culprit.is_some_and(|position| judgement.models[position].check != ModelCheck::Invalid),
            former_ids,
        };
        let mut outputs = Vec::new();
        for (file, judgement) in
            [("output.txt", judgement), ("original-output.txt", &self.judgements[self.query])]
        {
            if let Some(position) = culprit
                && let Some(transcript) = &judgement.replies[position].transcript
            {
                outputs.push((file, transcript.to_string()));
            }
        }
        Draft {
            finding,
            fault: None,
            original: self.original(),
            reduced,
            notes: notes(panel, judgement, kind, culprit),
            provenance: solver.and_then(|solver| solver.provenance()),
            outputs,
        }
    }

    /// Release 0.1.0 spells a crash's site more coarsely, files a disagreement under the first solver that
    /// says `sat`, and leaves a script of other theories in those theories. Arithmetic and datatypes were
    /// among those.
    fn former_ids(
        &self,
        panel: &Panel,
        judgement: &Judgement,
        reduced: &TestCase,
        line: &str,
        shape: &str,
        options: &[String],
    ) -> Vec<String> {
        let first_sat = judgement.replies.iter().position(|reply| reply.answer == Answer::Sat);
        let line = match (self.blame.party, first_sat) {
            (Party::Nobody, Some(position)) => &panel.runners[position].solver.line,
            _ => line,
        };
        let mut shapes = Vec::new();
        match &self.blame.crash {
            Some(crash) => shapes.push(shape::of_crash(&crash.former_site, options)),
            None => {
                shapes.push(shape.to_owned());
                for foreign in [self.case, reduced].into_iter().filter_map(shape::as_foreign) {
                    if !shapes.contains(&foreign) {
                        shapes.push(foreign);
                    }
                }
            }
        }
        shapes.iter().map(|shape| id_of(line, self.blame.kind, shape)).collect()
    }
}

impl Draft {
    /// Gives a regression an id of its own, so that it is not folded into an old bug of its shape.
    fn set_apart(&mut self, line: &str, earlier: Option<&Earlier>) {
        let finding = &mut self.finding;
        let build = earlier.map_or("", |earlier| &earlier.build);
        let id = id_of(line, finding.kind, &format!("{}\nright in {build}", finding.shape));
        finding.former_ids.push(std::mem::replace(&mut finding.id, id));
    }
}
