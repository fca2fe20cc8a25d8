//! Gathers tonight's results. Here solvers are run on all that the triage will want to know: the stored
//! witnesses on tonight's solvers, and tonight's witnesses and unanswered queries on the earlier ones.

use std::collections::{BTreeMap, HashMap, HashSet};

use rayon::prelude::*;

use super::bug::Bug;
use super::lineup::{Lineup, Member, Replay};
use super::night::{Found, Night, Subject, Tested, workload};
use super::queries::{Changes, query_of};
use super::record::Record;
use super::triage;
use crate::base::{Answer, Result, Verdict, thread_pool};
use crate::findings::Witness;
use crate::folder::{Answers, Folder, Row};
use crate::judge::Standing;
use crate::solvers::{Reply, Runner, Solver, Start};

/// How often a solver must get a witness right where that is news. A flaky bug passes now and then.
const PASSES: usize = 3;
const FLAKY_PASSES: usize = 20;
/// How many of a set's unanswered files are put to the earlier solver.
const SAMPLE: usize = 8;

pub(super) struct Gatherer<'a> {
    pub folder: &'a Folder,
    pub record: &'a Record,
    pub lineup: &'a Lineup<'a>,
    pub jobs: usize,
}

impl Gatherer<'_> {
    /// The night, and how many stored witnesses were replayed.
    pub fn night(&self, changes: Changes) -> Result<(Night, usize)> {
        let info = &self.folder.info;
        let mut night = Night {
            keys: info.keys.clone(),
            started: info.started.clone(),
            started_ms: info.start_ms(),
            is_whole: info.finished && !info.is_cut_short,
            is_campaign: info.campaign.is_some(),
            known: info.known.clone(),
            changes,
            ..Night::default()
        };
        for finding in self.folder.findings()? {
            let subject = Subject::named(info, finding.subject());
            night.findings.push(Found { faults: self.folder.witnesses(&finding)?, subject, finding });
        }
        let sets = self.folder.answers()?;
        night.unreadable = sets.iter().map(|set| (workload(info, &set.name), set.not_run)).collect();
        let mut replayed = 0;
        for (position, member) in self.lineup.members.iter().enumerate() {
            let mut standings =
                self.lineup.replay(&member.tonight, self.stored_replays(member, &night), self.jobs)?;
            replayed += standings.len();
            let own = night.findings.iter().filter(|found| found.subject.line == member.line);
            standings.extend(own.flat_map(witnesses).map(|witness| (witness.key.clone(), Standing::Wrong)));
            let build = &member.tonight.build;
            let mut tested = Tested {
                line: member.line.clone(),
                build: build.clone(),
                is_under_test: info.tested().any(|(own, _)| own == position),
                answers: sets
                    .iter()
                    .map(|set| (workload(info, &set.name), set.by_solver[position]))
                    .collect(),
                answered_earlier: BTreeMap::new(),
                always_wrong: self.always_wrong(member, &standings)?,
                standings,
                earlier_standings: HashMap::new(),
                obstacle: None,
                unconsulted_because: night.is_campaign.then(|| "the campaign ran without it".into()),
                lost_features: info.lost_features.get(&build.name).cloned().unwrap_or_default(),
                has_consulted_earlier: info.earlier_builds.contains_key(&build.name),
            };
            let mut unconsulted = Vec::new();
            if tested.is_under_test && !tested.has_consulted_earlier && !night.is_campaign {
                unconsulted = self.unjudged(&build.name, &night.changes)?;
                tested.has_consulted_earlier = unconsulted.is_empty();
            }
            if let Some(earlier) = &member.earlier {
                let wanted = triage::wanted_of_earlier(self.record, &night, &member.line, &earlier.build);
                let replays = wanted.into_iter().map(|witness| Replay { witness, passes: PASSES }).collect();
                tested.earlier_standings = self.lineup.replay(earlier, replays, self.jobs)?;
                match self.lineup.solver(earlier) {
                    Ok(solver) => {
                        self.sample_unanswered(&mut tested, solver)?;
                        match self.first_flip(&unconsulted, solver)? {
                            Ok(flip) => {
                                night.changes.flips.extend(flip.map(|query| (build.name.clone(), query)));
                                tested.has_consulted_earlier |= !night.is_campaign;
                            }
                            Err(why) => tested.unconsulted_because = Some(why),
                        }
                    }
                    Err(why) => tested.obstacle = Some(why),
                }
            }
            night.solvers.push(tested);
        }
        Ok((night, replayed))
    }

    /// The witnesses of this solver's bugs, and of the bugs in its other builds that one of its findings may be.
    fn stored_replays<'n>(&'n self, member: &Member, night: &'n Night) -> Vec<Replay<'n>> {
        let (own, others): (Vec<&Found>, Vec<&Found>) =
            night.findings.iter().partition(|found| found.subject.line == member.line);
        let mut replays = Vec::new();
        for bug in &self.record.bugs {
            if let Some(lifetime) = bug.lifetimes.get(&member.line) {
                let passes = if lifetime.is_flaky { FLAKY_PASSES } else { lifetime.is_fixed().into() };
                replays.extend(bug.witnesses.iter().map(|witness| Replay { witness, passes }));
            } else if own.iter().any(|found| triage::resembles(bug, found, night)) {
                replays.extend(bug.example().map(|witness| Replay { witness, passes: 1 }));
            }
        }
        let is_like_own = |other: &&'n Found| {
            let traits = |found: &'n Found| (&found.subject.family, found.finding.kind, &found.finding.shape);
            own.iter().any(|own| traits(own) == traits(other))
        };
        let alike = others.into_iter().filter(is_like_own).filter_map(|found| found.faults.first());
        replays.extend(alike.map(|fault| Replay { witness: &fault.reduced, passes: 1 }));
        replays
    }

    /// A flaky bug that seemed fixed may show again by chance. These witnesses show it every time.
    fn always_wrong(
        &self,
        member: &Member,
        standings: &HashMap<String, Standing>,
    ) -> Result<HashSet<String>> {
        let was_flaky =
            |bug: &&Bug| bug.lifetimes.get(&member.line).is_some_and(|own| own.is_flaky && own.is_fixed());
        let is_wrong = |standings: &HashMap<_, _>, key: &String| standings.get(key) == Some(&Standing::Wrong);
        let mut wrong =
            Vec::from_iter(self.record.bugs.iter().filter(was_flaky).flat_map(|bug| &bug.witnesses));
        wrong.retain(|witness| is_wrong(standings, &witness.key));
        for _ in 0..FLAKY_PASSES {
            let replays = wrong.iter().map(|&witness| Replay { witness, passes: 1 }).collect();
            let again = self.lineup.replay(&member.tonight, replays, self.jobs)?;
            wrong.retain(|witness| is_wrong(&again, &witness.key));
        }
        Ok(wrong.into_iter().map(|witness| witness.key.clone()).collect())
    }

    /// The files on which nobody can judge the solver and which the baseline lacks, each with those rows.
    fn unjudged(&self, name: &str, changes: &Changes) -> Result<Vec<(String, Vec<Row>)>> {
        let mut files = Vec::new();
        self.folder.entries(|mut entry| {
            entry.rows.retain(|row| row.solver == name && row.verdict.lacks_evidence());
            if !entry.rows.is_empty() && !changes.is_shared(entry.number, name) {
                files.push((entry.exhibits.file.unwrap_or_default(), entry.rows));
            }
            Ok(())
        })?;
        files.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(files)
    }

    /// For a run that had no record at hand, as the shards on a cluster: a query on which nobody can judge the
    /// solver, and the earlier solver gives the opposite answer. Or else why that cannot be ruled out.
    fn first_flip(
        &self,
        unjudged: &[(String, Vec<Row>)],
        earlier: &Solver,
    ) -> Result<std::result::Result<Option<String>, String>> {
        let folder = self.folder;
        let flip = |(file, rows): &(String, Vec<Row>)| {
            let Some(replies) = ask(earlier, folder, file) else {
                return Some(Err(format!("it cannot be run on {}/{}", rows[0].set, rows[0].benchmark)));
            };
            let before = |row: &Row| replies.get(row.query.saturating_sub(1))?.answer.status();
            let is_flipped = |row: &&Row| {
                row.findings.is_empty() && before(row).is_some_and(|old| Some(old) != row.answer.status())
            };
            rows.iter().find(is_flipped).map(|row| Ok(query_of(row)))
        };
        Ok(thread_pool(self.jobs)?.install(|| unjudged.par_iter().find_map_first(flip)).transpose())
    }

    /// Where much is unanswered and the record does not tell how it used to be, the earlier solver does.
    fn sample_unanswered(&self, tested: &mut Tested, earlier: &Solver) -> Result<()> {
        let info = &self.folder.info;
        let is_in_doubt = |name: &String, answers: Answers| {
            let is_on_record =
                self.record.answers(&tested.line, name).is_some_and(|old| old.queries == answers.queries);
            !is_on_record && triage::is_far_less(answers, 1.0)
        };
        if !tested.is_under_test || !tested.answers.iter().any(|(name, &answers)| is_in_doubt(name, answers))
        {
            return Ok(());
        }
        let mut files = BTreeMap::<String, Vec<(String, Vec<usize>)>>::new();
        self.folder.entries(|entry| {
            let own = entry.rows.iter().filter(|row| row.solver == tested.build.name);
            let lost = Vec::from_iter(
                own.filter(|row| row.verdict == Verdict::Unsolved && row.answer != Answer::Crash),
            );
            if let (Some(first), Some(file), None) = (lost.first(), &entry.exhibits.file, &entry.not_run) {
                let queries = lost.iter().map(|row| row.query.saturating_sub(1)).collect();
                files.entry(workload(info, &first.set)).or_default().push((file.clone(), queries));
            }
            Ok(())
        })?;
        files.retain(|name, _| tested.answers.get(name).is_some_and(|&answers| is_in_doubt(name, answers)));

        let folder = self.folder;
        let share_answered = |(file, queries): &(String, Vec<usize>)| {
            let replies = ask(earlier, folder, file)?;
            let answered = queries.iter().filter_map(|&query| replies.get(query)?.answer.status());
            Some((answered.count() as f64, queries.len() as f64))
        };
        let pool = thread_pool(self.jobs)?;
        for (name, mut files) in files {
            files.sort();
            let sample = Vec::from_iter(files.iter().step_by(files.len().div_ceil(SAMPLE)));
            let add = |a: (f64, f64), b: (f64, f64)| (a.0 + b.0, a.1 + b.1);
            if let Some((answered, asked)) =
                pool.install(|| sample.into_par_iter().filter_map(share_answered).reduce_with(add))
            {
                tested.answered_earlier.insert(name, answered / asked);
            }
        }
        Ok(())
    }
}

/// The answers of a solver on one of a run's files.
fn ask(solver: &Solver, folder: &Folder, file: &str) -> Option<Vec<Reply>> {
    Runner::new(solver.clone()).ask(&folder.script(file)?, folder.info.setup.limits, Start::Fresh).ok()
}

fn witnesses(found: &Found) -> impl Iterator<Item = &Witness> {
    found.faults.iter().flat_map(|fault| fault.iter())
}
