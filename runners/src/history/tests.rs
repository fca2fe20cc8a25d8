//! The gate against a simple model, on seeded random histories of builds, bugs and mishaps. A build is a set of
//! numbered bugs, and each bug has one witness.

use std::collections::{BTreeMap, BTreeSet};

use caext_generators::{Dice, entropy};

use super::gate::{Outcome, RunFacts, decide};
use super::night::{Found, Night, Subject, Tested};
use super::{FailOn, History, Record, triage};
use crate::base::{FORMAT, Kind};
use crate::findings::{Finding, Witnesses};
use crate::folder::Answers;
use crate::judge::Standing;
use crate::solvers::{Build, Spec};

const BUGS: usize = 5;

#[derive(Clone, Debug, Default, PartialEq)]
struct Program {
    number: usize,
    bugs: BTreeSet<usize>,
}

/// What happens on one night.
#[derive(Debug, Default)]
struct Event {
    program: Program,
    /// The bugs whose witnesses are among tonight's formulas.
    met: BTreeSet<usize>,
    answers_nothing: bool,
    has_lost_cache: bool,
    is_cut_short: bool,
    is_damaged: bool,
    is_unrecorded: bool,
    is_then_accepted: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Entry {
    Known,
    Accepted,
    Regression,
    Undecided,
    Fixed,
}

#[derive(Clone, Default)]
struct Run {
    program: Program,
    is_proven: bool,
    is_silent: bool,
    /// The open regressions that it had, and that nobody has accepted since.
    regressions: BTreeSet<usize>,
}

#[derive(Clone, Default)]
struct Model {
    entries: BTreeMap<usize, Entry>,
    runs: Vec<Run>,
    has_had_answers: bool,
}

impl Run {
    fn is_sound(&self) -> bool {
        self.is_proven && !self.is_silent && self.regressions.is_empty()
    }
}

impl Model {
    fn open(&self) -> BTreeSet<usize> {
        let open =
            self.entries.iter().filter(|(_, entry)| matches!(entry, Entry::Regression | Entry::Undecided));
        open.map(|(&bug, _)| bug).collect()
    }

    fn accept(&mut self, bug: usize) {
        self.entries.insert(bug, Entry::Accepted);
        for run in &mut self.runs {
            run.regressions.remove(&bug);
        }
    }

    fn earlier(&self, tonight: &Program) -> Option<&Run> {
        if self.runs.iter().any(Run::is_sound) {
            return self.runs.iter().rfind(|run| run.program != *tonight && run.is_sound());
        }
        self.runs
            .iter()
            .find(|run| run.is_proven && run.regressions.is_empty())
            .filter(|run| run.program != *tonight)
    }

    fn night(&mut self, event: &Event) -> Outcome {
        let earlier = self.earlier(&event.program).cloned();
        for bug in (0..BUGS).filter(|_| !event.answers_nothing) {
            let had_it = earlier.as_ref().map(|earlier| earlier.program.bugs.contains(&bug));
            let entry = match (self.entries.get(&bug), event.program.bugs.contains(&bug)) {
                (None, false) => continue,
                (None, true) if !event.met.contains(&bug) => continue,
                (Some(_), false) => Entry::Fixed,
                (Some(Entry::Fixed), true) => Entry::Regression,
                (None, true) if had_it.is_none() => Entry::Known,
                (None | Some(Entry::Undecided), true) => match had_it.filter(|_| !event.has_lost_cache) {
                    None => Entry::Undecided,
                    Some(false) => Entry::Regression,
                    Some(true) => {
                        self.accept(bug);
                        Entry::Known
                    }
                },
                (Some(Entry::Known), true) if had_it == Some(false) && !event.has_lost_cache => {
                    Entry::Regression
                }
                (Some(&entry), true) => entry,
            };
            self.entries.insert(bug, entry);
        }
        self.enter(event);
        if self.entries.values().any(|&entry| entry == Entry::Regression) {
            Outcome::Fails
        } else if !self.open().is_empty() || event.answers_nothing || event.is_cut_short || event.is_damaged {
            Outcome::CannotTell
        } else {
            Outcome::Passes
        }
    }

    fn enter(&mut self, event: &Event) {
        let known = self.runs.iter().position(|run| run.program == event.program);
        let mut run = known.map_or(Run::default(), |position| self.runs.remove(position));
        run.program = event.program.clone();
        run.regressions.extend(self.open());
        if !event.is_cut_short {
            run.is_proven |= !event.is_damaged && !event.answers_nothing;
            run.is_silent = event.answers_nothing && self.has_had_answers;
            self.has_had_answers |= !event.answers_nothing;
        }
        self.runs.push(run);
        // The last three are remembered, and the last two sound ones.
        let all = self.runs.clone();
        let is_kept = |position: usize| {
            let later = &all[position + 1..];
            later.len() < 3
                || (all[position].is_sound() && later.iter().filter(|run| run.is_sound()).count() < 2)
        };
        self.runs = (0..all.len())
            .filter(|&position| is_kept(position))
            .map(|position| all[position].clone())
            .collect();
    }
}

fn build_of(program: &Program) -> Build {
    Build::described("s", &program.number.to_string(), &Spec::from("s@1"))
}

/// With fewer `shapes` than bugs, some bugs look alike.
fn found(bug: usize, shapes: usize) -> Found {
    let finding: Finding = serde_json::from_value(serde_json::json!({
        "format": FORMAT, "id": format!("s-wrong-sat-{}", bug % shapes), "solver": "s", "version": "",
        "kind": Kind::WrongSat, "shape": format!("{}", bug % shapes), "benchmark": "", "query": 1, "answer": "sat",
        "command": "", "options": [], "reduced_bytes": 0,
    }))
    .unwrap();
    let witnesses = Witnesses::new(finding.witness(format!("(assert p{bug}) (check-sat)")), None);
    Found { finding, subject: Subject { line: "s".into(), family: "s".into() }, faults: vec![witnesses] }
}

/// The night as the real gate sees it.
fn night(
    record: &Record,
    event: &Event,
    programs: &[Program],
    number: usize,
    shapes: usize,
) -> (Outcome, Record) {
    let standings = |program: &Program, is_mute: bool| {
        let standing = |bug| match program.bugs.contains(&bug) {
            _ if is_mute => Standing::CannotTell("it says nothing".into()),
            true => Standing::Wrong,
            false => Standing::Right,
        };
        (0..BUGS).map(|bug| (found(bug, shapes).faults[0].reduced.key.clone(), standing(bug))).collect()
    };
    let build = build_of(&event.program);
    let earlier = record.earlier("s", &build);
    let earlier = programs.iter().find(|program| earlier.build() == Some(&build_of(program)));
    let answers =
        Answers { queries: 10, answered: if event.answers_nothing { 0 } else { 10 }, ..Answers::default() };
    let tested = Tested {
        line: "s".into(),
        build,
        is_under_test: true,
        answers: [("set".into(), answers)].into(),
        answered_earlier: BTreeMap::new(),
        standings: standings(&event.program, event.answers_nothing),
        earlier_standings: earlier
            .map(|earlier| standings(earlier, event.has_lost_cache))
            .unwrap_or_default(),
        always_wrong: Default::default(),
        obstacle: None,
        lost_features: Vec::new(),
        has_consulted_earlier: true,
        unconsulted_because: None,
    };
    let shown = event.met.intersection(&event.program.bugs).filter(|_| !event.answers_nothing);
    let night = Night {
        keys: vec![number.to_string()],
        is_whole: !event.is_cut_short,
        solvers: vec![tested],
        findings: shown.map(|&bug| found(bug, shapes)).collect(),
        ..Night::default()
    };
    let damage = Vec::from_iter(event.is_damaged.then(|| "An entry is damaged.".to_owned()));
    let (history, entered) = triage::triage(&Record { damage, ..record.clone() }, &night);
    let gaps = Vec::from_iter(event.is_cut_short.then(|| "It was stopped.".to_owned()));
    let run = RunFacts { gaps, shard: None, tested: vec![("s".into(), answers)] };
    let history = History { has_record: true, ..history };
    (decide(&history, &run, &[FailOn::Regression]).outcome, Record { damage: Vec::new(), ..entered })
}

fn draw(dice: &mut Dice, programs: &mut Vec<Program>, reverts: bool, must_change: bool) -> Event {
    let mut program = programs.last().cloned().unwrap_or_default();
    if reverts && !programs.is_empty() && dice.one_in(8) {
        program = programs[dice.below(programs.len())].clone();
    } else if programs.is_empty() || must_change || !dice.one_in(3) {
        program.number = programs.len();
        for bug in (0..BUGS).filter(|_| dice.one_in(if programs.is_empty() { 2 } else { 8 })) {
            if !program.bugs.remove(&bug) {
                program.bugs.insert(bug);
            }
        }
        programs.push(program.clone());
    }
    Event {
        program,
        met: (0..BUGS).filter(|_| dice.one_in(3)).collect(),
        answers_nothing: dice.one_in(10),
        has_lost_cache: dice.one_in(8),
        is_cut_short: dice.one_in(12),
        is_damaged: dice.one_in(15),
        is_unrecorded: dice.one_in(8),
        is_then_accepted: dice.one_in(3),
    }
}

#[test]
fn the_gate_decides_as_the_model_does() {
    let mut seen = BTreeMap::<String, usize>::new();
    for seed in 0..3000 {
        let bytes = entropy(seed, 0);
        let mut dice = Dice::new(&bytes);
        let shapes = if seed % 2 == 0 { BUGS } else { 2 };
        let mut programs = Vec::new();
        let mut events = Vec::new();
        let mut model = Model::default();
        let mut record = Record::default();
        for number in 0..12 {
            // Within the build that it was accepted in, a regression covers those that look and behave like it.
            let must_change =
                shapes < BUGS && events.last().is_some_and(|last: &Event| last.is_then_accepted);
            let event = events.push_mut(draw(&mut dice, &mut programs, shapes == BUGS, must_change));
            let mut next = model.clone();
            let expected = next.night(event);
            let (outcome, entered) = night(&record, event, &programs, number, shapes);
            if !event.is_unrecorded {
                model = next;
                record = entered;
            }
            if event.is_then_accepted {
                model.open().into_iter().for_each(|bug| model.accept(bug));
                for bug in &mut record.bugs {
                    bug.accept();
                }
            }
            assert_eq!(
                outcome,
                expected,
                "seed {seed}: {}",
                Vec::from_iter(events.iter().map(|own| format!("\n{own:?}"))).concat()
            );
            *seen.entry(format!("{outcome:?}")).or_default() += 1;
        }
    }
    assert!(seen.len() == 3 && seen.values().all(|&count| count > 4000), "{seen:?}");
}
