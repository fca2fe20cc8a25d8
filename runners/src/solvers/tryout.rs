//! Tries a build on a few tiny scripts, for the flags and the features that it accepts. Builds differ more than
//! releases do: a flag is removed, a safe mode refuses ours, a float format is compiled in.
//!
//! Only a refusal takes something away. A crash or a wrong answer is a fault, which a campaign must get to see.

use std::sync::atomic::{AtomicUsize, Ordering};

use caext_generators::random::Features;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::adapters::{common_refusals, mentions};
use super::remembered::remembered;
use super::{Runner, Solver, Start};
use crate::base::{Answer, Result, thread_pool};
use crate::process::Limits;
use crate::script::TestCase;

const SCRIPTS: &str = include_str!("features.smt2");
const JOBS: usize = 3;
/// A program that nothing is known of may hang on every script, and must not hold up the run.
const BRIEFLY: Limits = Limits::new(1.5, 8 << 30);
const PATIENTLY: Limits = Limits { timeout_s: 5.0, ..BRIEFLY };

/// The flags and the logic that a build takes.
#[derive(Serialize, Deserialize)]
struct Accepted {
    flags: Vec<String>,
    incremental: Vec<String>,
    logic: String,
}

/// Whether the solver takes a script; `None` if it runs out of time.
fn takes(runner: &mut Runner, case: &TestCase, limits: Limits, start: Start) -> Result<Option<bool>> {
    let replies = runner.ask(case, limits, start)?;
    let failure =
        replies.iter().find(|reply| reply.answer.status().is_none() && reply.answer != Answer::Unknown);
    Ok(match failure {
        None => Some(true),
        Some(reply) if reply.answer == Answer::Timeout => None,
        // A build without some library may fail an assertion to say so.
        Some(reply) if reply.answer == Answer::Crash => Some(!mentions(&reply.detail, common_refusals())),
        Some(reply) => Some(!reply.is_refusal()),
    })
}

impl Solver {
    /// Drops the adapter's flags that this build refuses, and chooses its logic.
    pub(super) fn try_flags(&mut self, announce: &dyn Fn(&str)) -> Result<()> {
        let interface = &self.interface;
        if interface.flags.is_empty() && interface.incremental.is_empty() && interface.logics.len() < 2 {
            return Ok(());
        }
        let learn = || {
            let accepted = self.accepted_flags()?;
            let kept =
                accepted.iter().flat_map(|accepted| accepted.flags.iter().chain(&accepted.incremental));
            let kept = Vec::from_iter(kept);
            for flag in interface.flags.iter().chain(&interface.incremental) {
                if accepted.is_some() && !kept.contains(&flag) {
                    announce(&format!("{} refuses `{flag}`, which is left out", self.name));
                }
            }
            Ok(accepted)
        };
        if let Some(accepted) = remembered(self, "flags", learn)? {
            *self = self.accepting(accepted);
        }
        Ok(())
    }

    fn accepting(&self, accepted: Accepted) -> Self {
        let mut solver = self.clone();
        solver.interface.flags = accepted.flags;
        solver.interface.incremental = accepted.incremental;
        solver.interface.logics = vec![accepted.logic];
        solver
    }

    /// `None` if nothing works. The solver is then left as it is, and the run shows its own errors.
    fn accepted_flags(&self) -> Result<Option<Accepted>> {
        let interface = &self.interface;
        let limits = if self.adapter.is_unknown() { BRIEFLY } else { PATIENTLY };
        let takes_these = |flags: &[String], logic: &String| {
            let solver = self.accepting(Accepted {
                flags: flags.into(),
                incremental: Vec::new(),
                logic: logic.clone(),
            });
            takes(&mut Runner::new(solver), &TestCase::tiny(), limits, Start::Fresh)
        };
        let all = [&interface.flags[..], &interface.incremental].concat();
        for logic in &interface.logics {
            let mut kept = match takes_these(&all, logic)? {
                None => return Ok(None),
                Some(true) => all.clone(),
                Some(false) => Vec::new(),
            };
            if kept.is_empty() {
                // A flag that names the language may be needed for the others to work.
                for flag in &all {
                    kept.push(flag.clone());
                    if takes_these(&kept, logic)? == Some(false) {
                        kept.pop();
                    }
                }
            }
            if !kept.is_empty() || takes_these(&[], logic)? == Some(true) {
                let (flags, incremental) = kept.into_iter().partition(|flag| interface.flags.contains(flag));
                return Ok(Some(Accepted { flags, incremental, logic: logic.clone() }));
            }
        }
        Ok(None)
    }

    /// Finds out which features the formulas for this build may use.
    pub fn try_features(&mut self, announce: &dyn Fn(&str)) -> Result<()> {
        if self.spec.is_built_in() {
            return Ok(());
        }
        if self.adapter.is_unknown() {
            self.try_flags(announce)?;
        }
        let topic = format!("features {SCRIPTS}");
        if let Some(names) = remembered(self, &topic, || Ok(self.accepted_features()?.map(Features::names)))?
        {
            self.features = Features::named(&names);
            self.is_tried = true;
        }
        Ok(())
    }

    fn accepted_features(&self) -> Result<Option<Features>> {
        const MOST_TIMEOUTS: usize = 3;
        let offered = self.adapter.has | self.adapter.may_have;
        let timeouts = AtomicUsize::new(0);
        let refused_in = |scripts: &[(Features, &str)]| -> Result<Option<Features>> {
            let mut runner = Runner::new(self.clone());
            if takes(&mut runner, &TestCase::tiny(), BRIEFLY, Start::Reused)? != Some(true) {
                return Ok(None);
            }
            let mut refused = Features::empty();
            for &(feature, script) in scripts {
                let Ok(case) = TestCase::new(script.into()) else { continue };
                match takes(&mut runner, &case, BRIEFLY, Start::Reused)? {
                    Some(true) => {}
                    Some(false) => refused |= feature,
                    None if timeouts.fetch_add(1, Ordering::Relaxed) >= MOST_TIMEOUTS => return Ok(None),
                    None => refused |= feature - self.adapter.has,
                }
            }
            Ok(Some(refused))
        };
        let scripts = Vec::from_iter(scripts().filter(|(feature, _)| offered.contains(*feature)));
        let parts = scripts.par_chunks(scripts.len().div_ceil(JOBS).max(1));
        let refused: Option<Vec<Features>> =
            thread_pool(JOBS)?.install(|| parts.map(refused_in).collect::<Result<_>>())?;
        Ok(refused.map(|refused| offered - refused.into_iter().collect()))
    }
}

impl Runner {
    /// Whether the solver, with the options that it has now, still takes a script.
    pub(crate) fn works(&mut self) -> Result<bool> {
        Ok(takes(self, &TestCase::tiny(), PATIENTLY, Start::Reused)? == Some(true))
    }

    /// Those of a script's `set-option` commands that the solver accepts beside the options that it has now.
    pub(crate) fn accepted_settings(&mut self, settings: &[String]) -> Result<Vec<String>> {
        if let Some(accepted) = self.accepted_settings.get(settings) {
            return Ok(accepted.clone());
        }
        let declined = self.count_declined(PATIENTLY)?;
        let takes_these = |settings: &[String]| -> Result<bool> {
            let mut runner = Runner::new(self.solver.with_options(settings));
            Ok(takes(&mut runner, &TestCase::tiny(), PATIENTLY, Start::Fresh)? == Some(true)
                && runner.count_declined(PATIENTLY)? <= declined)
        };
        let mut accepted = settings.to_vec();
        if !takes_these(settings)? {
            accepted.clear();
            for setting in settings {
                accepted.push(setting.clone());
                if !takes_these(&accepted)? {
                    accepted.pop();
                }
            }
        }
        self.accepted_settings.insert(settings.into(), accepted.clone());
        Ok(accepted)
    }
}

fn scripts() -> impl Iterator<Item = (Features, &'static str)> {
    let parts = SCRIPTS.split("; feature ").skip(1).filter_map(|part| part.split_once('\n'));
    parts.map(|(name, script)| (Features::named(&[name.into()]), script))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_feature_has_a_script_that_is_understood() {
        assert_eq!(scripts().map(|(feature, _)| feature).collect::<Features>(), Features::all());
        assert!(scripts().all(|(_, script)| caext_smtlib::Script::parse(script).is_ok()));
    }
}
