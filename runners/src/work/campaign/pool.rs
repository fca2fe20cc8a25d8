//! The formulas that a campaign keeps: those that reach new edges, or old ones much sooner, and those of its
//! corpus. They are the parents of mutants, and the best of them go into the corpus.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use caext_generators::Dice;

use super::corpus::{Corpus, Entry, LARGEST_SCRIPT, Note};
use super::coverage::{Coverage, EdgeSet, Reach, cover};
use super::source::{Formula, Outcome};
use super::steering::{Yield, weighted};
use crate::base::Result;

/// The corpus is saved whenever the campaign has run a fifth longer, within these bounds.
const SAVING: Range<Duration> = Duration::from_secs(1)..Duration::from_secs(60);

struct Kept {
    entry: Arc<Entry>,
    time: Duration,
    /// There are none if no instrumented solver was asked.
    edges: Option<Arc<EdgeSet>>,
    /// The edges that it was the first to reach.
    first: Range<usize>,
    mutants: u32,
}

#[derive(Default)]
struct State {
    coverage: Coverage,
    kept: Vec<Kept>,
    next_save: Duration,
}

pub(super) struct Pool {
    pub corpus: Option<Corpus>,
    /// The names of the instrumented solvers.
    owner: String,
    state: Mutex<State>,
}

impl Pool {
    pub fn new(corpus: Option<Corpus>, owner: String) -> Self {
        Self { corpus, owner, state: Mutex::default() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn edges(&self) -> u64 {
        self.state().coverage.count() as u64
    }

    /// Counts a formula's edges, and keeps it if it is worth that. One that shows a fault is stored only under
    /// a new finding, and is no parent, since its mutants would repeat the fault.
    pub fn offer(&self, formula: &Formula, outcome: &Outcome) -> Result<()> {
        let is_small = formula.text.len() <= LARGEST_SCRIPT;
        let entry = |name: String, owner: Option<String>| {
            let note = Note {
                owner,
                needs: formula.needs,
                milliseconds: u32::try_from(outcome.time.as_millis()).unwrap_or(u32::MAX),
                probed: outcome.is_probed,
                options: outcome.options.clone(),
                recipe: formula.recipe.clone(),
            };
            Entry { name, note: Some(note), text: formula.text.clone() }
        };
        if let (Some(corpus), Some(id)) = (&self.corpus, outcome.findings.first())
            && is_small
            && !formula.is_malformed
            && formula.stored.is_none()
        {
            corpus.update(&[(&entry(Entry::name_for_finding(id), None), None)], &[])?;
        }
        if !outcome.is_answered || outcome.gain != Yield::Nothing {
            return Ok(());
        }
        let mut state = self.state();
        let Reach { edges, first, is_best } = state.coverage.note(&outcome.edges, outcome.time);
        let entry = match &formula.stored {
            Some(stored) => entry(stored.name.clone(), stored.owner.clone()),
            None if !is_best || !is_small => return Ok(()),
            None => entry(Entry::name_of(&formula.text), Some(self.owner.clone())),
        };
        let edges = (!outcome.edges.is_empty()).then(|| edges.into());
        state.kept.push(Kept { entry: entry.into(), time: outcome.time, edges, first, mutants: 0 });
        Ok(())
    }

    /// A formula to mutate. It is the likelier the rarer its edges still are, the quicker it is, and the fewer
    /// mutants it has had. Without edges, all formulas of the corpus are taken to be equally rare.
    pub fn parent(&self, dice: &mut Dice) -> Option<Arc<Entry>> {
        const SHORTEST_S: f64 = 0.005;
        let State { coverage, kept, .. } = &mut *self.state();
        let weigh = |kept: &Kept| {
            let rarity = if kept.edges.is_some() { coverage.rarity(kept.first.clone()) } else { 1.0 };
            rarity.sqrt() / kept.time.as_secs_f64().max(SHORTEST_S) / f64::from(kept.mutants + 1)
        };
        let chosen = weighted(dice, &Vec::from_iter(kept.iter().map(weigh)));
        let parent = kept.get_mut(chosen)?;
        parent.mutants += 1;
        Some(parent.entry.clone())
    }

    pub fn save_if_due(&self, elapsed: Duration) -> Result<()> {
        {
            let mut state = self.state();
            if elapsed < state.next_save {
                return Ok(());
            }
            state.next_save = elapsed + (elapsed / 5).clamp(SAVING.start, SAVING.end);
        }
        self.save()
    }

    /// Brings the corpus up to date. A script is removed only if this campaign has seen others reach all its edges.
    pub fn save(&self) -> Result<()> {
        let Some(corpus) = &self.corpus else { return Ok(()) };
        let measure = |kept: &Kept| Some((kept.entry.clone(), kept.edges.clone()?, kept.time));
        let measured = Vec::from_iter(self.state().kept.iter().filter_map(measure));
        if measured.is_empty() {
            return Ok(());
        }
        let chosen = cover(&Vec::from_iter(measured.iter().map(|(_, edges, time)| (&**edges, *time))));
        let kept = Vec::from_iter(chosen.iter().map(|&(at, worth)| (&*measured[at].0, Some(worth))));
        let is_own =
            |entry: &&Entry| entry.note.as_ref().is_some_and(|note| note.owner.as_ref() == Some(&self.owner));
        let own = measured.iter().map(|(entry, ..)| &**entry).filter(is_own);
        corpus.update(&kept, &Vec::from_iter(own.map(|entry| &entry.name[..])))
    }
}
