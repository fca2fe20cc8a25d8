//! Queries that tonight's solver leaves unanswered, and the earlier one decides quickly. They are slowdowns that
//! need no baseline. Each is measured again, alone on the machine, and reduced.

use std::time::Duration;

use rayon::prelude::*;

use super::lineup::{Lineup, Member};
use super::queries::Changes;
use super::record::{Earlier, Record};
use super::slowdowns::{REPEATS, Slowdown};
use crate::base::{Result, counted, thread_pool};
use crate::folder::{Folder, Row};
use crate::reduce::{Loss, LostTest, Search, SlowTest, as_given, is_given_up};
use crate::solvers::Solver;

/// Lost answers mostly share their cause, and each step of a reduction may wait for a solver that hangs.
const MOST_LOST: usize = 3;

/// A script that a solver gave up on.
struct Unanswered {
    row: Row,
    file: Option<String>,
    /// The options that a campaign had switched on.
    options: Vec<String>,
    /// Whether the baseline tells how it used to be.
    is_in_baseline: bool,
}

/// The scripts that the solvers under test gave up on, by their names.
fn unanswered(folder: &Folder, changes: &Changes) -> Result<Vec<Unanswered>> {
    let mut all = Vec::new();
    folder.entries(|entry| {
        for (_, solver) in folder.info.tested() {
            let name = &solver.name;
            let row = entry.rows.iter().find(|row| row.solver == *name && is_given_up(row.answer));
            all.extend(row.map(|row| Unanswered {
                row: row.clone(),
                file: entry.exhibits.file.clone(),
                options: entry.varied_options.get(name).cloned().unwrap_or_default(),
                is_in_baseline: changes.is_shared(entry.number, name),
            }));
        }
        Ok(())
    })?;
    all.sort_by(|a, b| (&a.row.set, &a.row.benchmark).cmp(&(&b.row.set, &b.row.benchmark)));
    Ok(all)
}

pub(super) struct LossFinder<'a> {
    pub folder: &'a Folder,
    pub record: &'a Record,
    pub lineup: &'a Lineup<'a>,
    pub jobs: usize,
    pub reduce_time: Duration,
    /// Otherwise no solver is run, and there are only doubts.
    pub is_wanted: bool,
}

impl LossFinder<'_> {
    /// Puts the lost answers first among the slowdowns. Returns why some may have been missed.
    pub fn add_to(&self, slowdowns: &mut Vec<Slowdown>, changes: &Changes) -> Result<Vec<String>> {
        let unanswered = unanswered(self.folder, changes)?;
        let mut doubts = Vec::new();
        let mut lost = Vec::new();
        for (position, solver) in self.folder.info.tested() {
            let own = Vec::from_iter(unanswered.iter().filter(|own| own.row.solver == solver.name));
            let (missed, why) = match self.solvers_of(&self.lineup.members[position]) {
                Ok(None) => continue,
                Ok(Some((tonight, earlier))) => {
                    (self.try_all(&own, tonight, earlier, &mut lost)?, "the files cannot be read".into())
                }
                Err(why) => (self.count_in_doubt(position, &own), why),
            };
            if missed > 0 {
                let scripts = counted(missed, "script");
                doubts.push(format!("{} may have lost its answer on {scripts}: {why}.", solver.name));
            }
        }
        slowdowns.retain(|slow| !lost.iter().any(|lost| lost.is_same_query(slow)));
        slowdowns.splice(..0, lost);
        Ok(doubts)
    }

    /// Tonight's solver and the earlier one, if there is one; or why they cannot be compared.
    fn solvers_of<'m>(
        &self,
        member: &'m Member,
    ) -> std::result::Result<Option<(&'m Solver, &'m Solver)>, String> {
        let build = &member.tonight.build;
        if let Earlier::Lost(why) = self.record.earlier(&member.line, build) {
            return Err(format!("the earlier solver cannot be asked, since {why}"));
        }
        let Some(earlier) = &member.earlier else { return Ok(None) };
        let earlier = self.lineup.solver(earlier)?;
        let info = &self.folder.info;
        if info.campaign.is_some() && !info.earlier_builds.contains_key(&build.name) {
            return Err("the campaign ran without the earlier solver".into());
        }
        if !self.is_wanted {
            return Err("it was under another gate; give `caext report` the ledger or the baseline".into());
        }
        Ok(Some((self.lineup.solver(&member.tonight)?, earlier)))
    }

    /// On how many scripts only the earlier solver could tell whether an answer is lost.
    fn count_in_doubt(&self, position: usize, unanswered: &[&Unanswered]) -> usize {
        let info = &self.folder.info;
        let has_sifted = info.earlier_builds.contains_key(&info.setup.solvers[position].name);
        match info.campaign.as_ref().and_then(|tally| tally.solvers.get(position)) {
            Some(own) if !has_sifted => own.accepted.saturating_sub(own.solved) as usize,
            _ => unanswered.iter().filter(|own| !own.is_in_baseline).count(),
        }
    }

    /// Adds to `lost` until that is full. Returns how many scripts could not be tried.
    fn try_all(
        &self,
        unanswered: &[&Unanswered],
        tonight: &Solver,
        earlier: &Solver,
        lost: &mut Vec<Slowdown>,
    ) -> Result<usize> {
        let (folder, reference) = (self.folder, &self.lineup.reference);
        let test_for = |script: &Unanswered| LostTest {
            solver: tonight.with_options(&script.options),
            earlier: earlier.with_options(&script.options),
            reference: reference.clone(),
            limits: folder.info.setup.limits,
        };
        let first_look = |script: &&Unanswered| {
            let Some(case) = script.file.as_ref().and_then(|file| folder.script(file)) else {
                return Ok(None);
            };
            Ok(Some(test_for(script).measure(&case)?.is_ok()))
        };
        let pool = thread_pool(self.jobs)?;
        let mut missed = 0;
        for scripts in unanswered.chunks(self.jobs.max(1)) {
            if lost.len() >= MOST_LOST {
                break;
            }
            let looks: Vec<Option<bool>> =
                pool.install(|| scripts.par_iter().map(first_look).collect::<Result<_>>())?;
            for (script, look) in scripts.iter().zip(looks) {
                missed += usize::from(look.is_none() && !script.is_in_baseline);
                if look == Some(true) && lost.len() < MOST_LOST {
                    lost.extend(self.confirm(script, &test_for(script))?);
                }
            }
        }
        Ok(missed)
    }

    /// The lost answer, reduced, if it shows each time.
    fn confirm(&self, script: &Unanswered, test: &LostTest) -> Result<Option<Slowdown>> {
        let Some(case) = script.file.as_ref().and_then(|file| self.folder.script(file)) else {
            return Ok(None);
        };
        let mut latest = None;
        for _ in 0..REPEATS {
            latest = test.measure(&case)?.ok();
            if latest.is_none() {
                break;
            }
        }
        let Some(Loss { query, answer, before, now }) = latest else { return Ok(None) };
        let mut text = SlowTest::start(&case);
        if !self.reduce_time.is_zero() {
            text = Search { jobs: 1, budget: self.reduce_time }.reduce(&text, test)?.text;
        }
        let row = Row { query: query + 1, answer, wall_s: now.as_secs_f64(), ..script.row.clone() };
        let mut lost = Slowdown::new(&row, before.as_secs_f64());
        lost.confirm_as_lost(&test.solver, &as_given(&test.solver, &text), case.is_incremental);
        Ok(Some(lost))
    }
}
