//! Shrinks a script while it still shows one fault of a solver.
//!
//! Typed reduction is much the quicker, since all its steps are well-sorted. It needs a script that still
//! shows the fault when printed from its terms. Until there is one, s-expressions are reduced.

use std::time::{Duration, Instant};

use caext_smtlib::{Command, Script, SortKind};
use rustc_hash::FxHashSet;

use super::sexp::{self, Candidate, Candidates, Shrinker, Test};
use super::{Oracle, Reduced, edits, latest_first};
use crate::base::{Error, Result, interrupt};
use crate::judge::Effort;
use crate::script::TestCase;

struct Reducer<'a, 'b> {
    oracle: &'a mut Oracle<'b>,
    deadline: Instant,
    /// The scripts that showed the fault, each smaller than the one before.
    accepted: Vec<String>,
    /// The witness for the last of them.
    best: Option<Reduced>,
    tried: FxHashSet<String>,
}

/// The smallest script found within `budget` that shows the fault in fresh processes, if any does. The
/// culprit is left with only those of its varied options that this script needs.
///
/// When the user interrupts, this is the best script so far, which no fresh process may have confirmed.
pub(crate) fn reduce(oracle: &mut Oracle, case: &TestCase, budget: Duration) -> Result<Option<Reduced>> {
    let deadline = Instant::now() + budget;
    let Some(mut witness) = shrink(oracle, case, deadline)? else { return Ok(None) };
    // Dropping options is worth some overtime, since they decide the finding's id.
    while Instant::now() < deadline + budget.max(Duration::from_secs(2)) {
        match oracle.without_an_option(&witness.case.text) {
            Ok(Some(plainer)) => witness = shrink(oracle, &plainer.case, deadline)?.unwrap_or(plainer),
            Ok(None) | Err(Error::Interrupted) => return Ok(Some(witness)),
            Err(error) => return Err(error),
        }
    }
    Ok(Some(witness))
}

fn shrink(oracle: &mut Oracle, case: &TestCase, deadline: Instant) -> Result<Option<Reduced>> {
    let mut reducer =
        Reducer { oracle, deadline, accepted: Vec::new(), best: None, tried: FxHashSet::default() };
    match reducer.search(case).and_then(|()| reducer.confirmed()) {
        Err(Error::Interrupted) => Ok(reducer.best),
        outcome => outcome,
    }
}

impl Reducer<'_, '_> {
    fn search(&mut self, case: &TestCase) -> Result<()> {
        if self.try_terms(case)? {
            return Ok(());
        }
        let text = case.commands().join("\n") + "\n";
        let deadline = self.deadline;
        let is_repeatable = self.attempt(text.clone())?;
        let mut shrinker = Shrinker::new(&text, self, deadline)?;
        // A fault that does not show again is not worth the many tests of a full search.
        if is_repeatable || shrinker.drop_commands()? {
            shrinker.shrink()?;
        }
        Ok(())
    }

    /// A process that has served other scripts may behave differently, so earlier steps are the fallback.
    fn confirmed(&mut self) -> Result<Option<Reduced>> {
        for text in latest_first(&self.accepted) {
            if let Some(witness) = self.oracle.shows(text, Effort::Full)? {
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }

    fn has_time(&self) -> bool {
        Instant::now() < self.deadline && !interrupt::is_requested()
    }

    fn attempt(&mut self, text: String) -> Result<bool> {
        const MOST_REMEMBERED: usize = 20_000;
        let is_new = text.len() > MOST_REMEMBERED || self.tried.insert(text.clone());
        Ok(is_new && self.shows(&text)?)
    }

    fn shows(&mut self, text: &str) -> Result<bool> {
        if !self.has_time() {
            return Ok(false);
        }
        let Some(witness) = self.oracle.shows(text, Effort::Screen)? else { return Ok(false) };
        if self.accepted.last().is_none_or(|last| text.len() <= last.len()) {
            self.accepted.push(text.to_owned());
            self.best = Some(witness);
        }
        Ok(true)
    }

    /// Reduces the terms of `case`, if it has any and they show the fault. Returns whether that gave
    /// the best script so far.
    fn try_terms(&mut self, case: &TestCase) -> Result<bool> {
        let Some(text) = case.script().map(|script| tidy(script.clone())) else { return Ok(false) };
        if !self.attempt(text.clone())? {
            return Ok(false);
        }
        let reduced = self.by_terms(text)?;
        Ok(self.accepted.last() == Some(&reduced))
    }

    fn by_terms(&mut self, mut text: String) -> Result<String> {
        let Ok(mut script) = Script::parse(&text) else { return Ok(text) };
        let mut has_shrunk = true;
        while std::mem::take(&mut has_shrunk) {
            for pass in edits::PASSES {
                let mut edits = pass(&script);
                let mut position = 0;
                while let Some(edit) = edits.get(position).filter(|_| self.has_time()) {
                    position += 1;
                    let Some(smaller) =
                        edit.apply(&script).map(tidy).filter(|smaller| smaller.len() <= text.len())
                    else {
                        continue;
                    };
                    let Ok(parsed) = Script::parse(&smaller) else { continue };
                    if (smaller.len(), bits(&parsed)) < (text.len(), bits(&script))
                        && self.attempt(smaller.clone())?
                    {
                        (text, script, has_shrunk) = (smaller, parsed, true);
                        (edits, position) = (pass(&script), position - 1);
                    }
                }
            }
        }
        Ok(text)
    }
}

impl Test for Reducer<'_, '_> {
    fn first_passing(&mut self, candidates: &mut Candidates) -> Result<Option<Candidate>> {
        for candidate in candidates {
            if self.shows(&candidate.text)? {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    fn takes_over(&mut self, text: &str) -> Result<bool> {
        match TestCase::new(text.to_owned()) {
            Ok(case) => self.try_terms(&case),
            Err(_) => Ok(false),
        }
    }
}

/// Tells apart scripts of one length by how wide their sorts are.
fn bits(script: &Script) -> u32 {
    let width = |sort| if let SortKind::BitVec(width) = script.terms.kind(sort) { width } else { 0 };
    script.terms.sorts_in(&script.roots()).into_iter().map(width).sum()
}

/// The script with short names, each declared just before its first use.
fn tidy(mut script: Script) -> String {
    script.rename(sexp::short_name);
    for command in &mut script.commands {
        if let Command::Assert(_, name) = command {
            *name = None;
        }
    }
    script.to_string()
}
