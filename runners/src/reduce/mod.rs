//! Shrinks a script while it still shows one fault.

mod edits;
mod oracle;
mod retype;

use std::time::{Duration, Instant};

use caext_smtlib::{Command, Script, SortKind};
use rustc_hash::FxHashSet;

pub(crate) use oracle::Oracle;
pub use oracle::Witness;

use crate::{Case, Result, Start};

struct Reducer<'a, 'b> {
    oracle: &'a mut Oracle<'b>,
    deadline: Instant,
    /// Each script that showed the fault, the smallest last.
    accepted: Vec<String>,
    tried: FxHashSet<String>,
}

/// The smallest script found within `budget` that shows the fault in fresh processes, if any does. The
/// culprit is left with only those of its varied options that this script needs.
pub(crate) fn reduce(oracle: &mut Oracle, case: &Case, budget: Duration) -> Result<Option<Witness>> {
    let deadline = Instant::now() + budget;
    let Some(mut witness) = shrink(oracle, case, deadline)? else { return Ok(None) };
    while let Some(plainer) = oracle.without_an_option(&witness.case.text)? {
        witness = shrink(oracle, &plainer.case, deadline)?.unwrap_or(plainer);
    }
    Ok(Some(witness))
}

fn shrink(oracle: &mut Oracle, case: &Case, deadline: Instant) -> Result<Option<Witness>> {
    let mut reducer = Reducer { oracle, deadline, accepted: Vec::new(), tried: FxHashSet::default() };
    match case.script().map(|script| tidy(script.clone())) {
        Some(text) if reducer.attempt(text.clone())? => reducer.by_terms(text)?,
        _ => reducer.by_commands(case.commands())?,
    }
    // A process that has served other scripts may behave differently, so earlier steps are the fallback.
    let mut back = 1;
    while let Some(position) = reducer.accepted.len().checked_sub(back) {
        if let Some(witness) = reducer.oracle.shows(&reducer.accepted[position], Start::Fresh)? {
            return Ok(Some(witness));
        }
        back *= 2;
    }
    Ok(None)
}

impl Reducer<'_, '_> {
    fn has_time(&self) -> bool {
        Instant::now() < self.deadline
    }

    fn attempt(&mut self, text: String) -> Result<bool> {
        const MOST_REMEMBERED: usize = 20_000;
        let is_new = text.len() > MOST_REMEMBERED || self.tried.insert(text.clone());
        let shows = is_new && self.has_time() && self.oracle.shows(&text, Start::Reused)?.is_some();
        self.accepted.extend(shows.then_some(text));
        Ok(shows)
    }

    fn by_terms(&mut self, mut text: String) -> Result<()> {
        let Ok(mut script) = Script::parse(&text) else { return Ok(()) };
        let mut has_shrunk = true;
        while std::mem::take(&mut has_shrunk) {
            for pass in edits::PASSES {
                let (mut edits, mut position) = (pass(&script), 0);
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
        Ok(())
    }

    /// For scripts of other theories, and faults that depend on spelling. Dropping a declaration that
    /// is still needed makes an error, which voids the answer.
    fn by_commands(&mut self, mut commands: Vec<&str>) -> Result<()> {
        let mut has_shrunk = true;
        while std::mem::take(&mut has_shrunk) {
            let mut size = commands.len().div_ceil(2);
            while size > 0 && self.has_time() {
                let mut end = commands.len();
                while end > 0 && self.has_time() {
                    let start = end.saturating_sub(size);
                    let rest = [&commands[..start], &commands[end..]].concat();
                    if self.attempt(rest.join("\n") + "\n")? {
                        (commands, has_shrunk) = (rest, true);
                    }
                    end = start;
                }
                size /= 2;
            }
        }
        Ok(())
    }
}

/// Tells apart scripts of one length by how wide their sorts are.
fn bits(script: &Script) -> u32 {
    let width = |sort| if let SortKind::BitVec(width) = script.terms.kind(sort) { width } else { 0 };
    script.terms.sorts_in(&script.roots()).into_iter().map(width).sum()
}

/// The script with short names, each declared just before its first use.
fn tidy(mut script: Script) -> String {
    script.rename(|number| {
        let letter = char::from(b'a' + (number % 26) as u8);
        if number < 26 { letter.to_string() } else { format!("{letter}{}", number / 26) }
    });
    for command in &mut script.commands {
        if let Command::Assert(_, name) = command {
            *name = None;
        }
    }
    script.to_string()
}
