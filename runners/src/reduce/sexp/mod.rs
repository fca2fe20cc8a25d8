//! Reduction on s-expressions, which needs to know no theory. Passes propose edits, and a [`Test`]
//! decides. Candidates have a fixed order and the first that passes is taken, so the result does not
//! depend on how many are tested at once.

mod edit;
mod outline;
mod passes;
mod sorts;
#[cfg(test)]
mod tests;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Instant;

use rustc_hash::FxHashSet;

use crate::base::{Error, Result, interrupt};
use edit::Edit;
use outline::Outline;
use passes::Pass;
use sorts::Sorts;

pub(super) struct Candidate {
    pub text: String,
    /// Where its pass goes on if it is taken.
    position: usize,
}

pub(super) type Candidates<'a> = dyn Iterator<Item = Candidate> + Send + 'a;

/// What a reduction must keep.
pub(super) trait Test {
    /// The earliest of the candidates that has it.
    fn first_passing(&mut self, candidates: &mut Candidates) -> Result<Option<Candidate>>;

    /// Whether a better reducer can go on from `text`. It is asked after each pass that shrank the script.
    fn takes_over(&mut self, _text: &str) -> Result<bool> {
        Ok(false)
    }
}

pub(super) struct Shrinker<'a> {
    test: &'a mut dyn Test,
    deadline: Instant,
    outline: Outline,
    sorts: Sorts,
    /// The smallest script that has passed. The current one may be larger, after unfolding.
    pub best: String,
    /// Hashes of the candidates that have failed.
    failed: FxHashSet<u64>,
    /// Candidates may grow up to this length. It is 0 except while unfolding.
    allowed_length: usize,
    is_taken_over: bool,
}

impl<'a> Shrinker<'a> {
    pub fn new(text: &str, test: &'a mut dyn Test, deadline: Instant) -> Result<Self> {
        let outline = read(text.to_owned())?;
        Ok(Self {
            test,
            deadline,
            sorts: Sorts::guess(&outline),
            outline,
            best: text.to_owned(),
            failed: FxHashSet::default(),
            allowed_length: 0,
            is_taken_over: false,
        })
    }

    /// Shrinks until no pass helps or the time is up. After an error, `best` still holds.
    pub fn shrink(&mut self) -> Result<()> {
        self.settle()?;
        loop {
            let before = self.best.len();
            self.allowed_length = before * 2;
            let has_unfolded = self.run(passes::UNFOLD)?;
            self.allowed_length = 0;
            if has_unfolded {
                self.settle()?;
            }
            if self.best.len() == before {
                return Ok(());
            }
        }
    }

    /// Only drops commands, which takes few tests. Returns whether any went.
    pub fn drop_commands(&mut self) -> Result<bool> {
        self.round(passes::COMMANDS)
    }

    fn settle(&mut self) -> Result<()> {
        while self.round(passes::COARSE)? || self.round(passes::FINE)? {}
        Ok(())
    }

    fn round(&mut self, passes: &[Pass]) -> Result<bool> {
        let mut has_shrunk = false;
        for &pass in passes {
            if self.run(pass)? {
                has_shrunk = true;
                self.is_taken_over = self.test.takes_over(&self.outline.text)?;
            }
        }
        Ok(has_shrunk)
    }

    fn run(&mut self, pass: Pass) -> Result<bool> {
        if self.is_taken_over || !has_time(self.deadline) {
            return Ok(false);
        }
        match pass {
            Pass::Together(edits) => self.in_chunks(edits),
            Pass::AtNode(edits) => self.at_each_node(edits),
            Pass::LongLists => self.in_long_lists(),
        }
    }

    fn in_chunks(&mut self, list: impl Fn(&Outline, &Sorts) -> Vec<Edit>) -> Result<bool> {
        let mut edits = list(&self.outline, &self.sorts);
        let mut size = edits.len();
        let mut start = 0;
        let mut has_shrunk = false;
        while size > 0 && has_time(self.deadline) {
            let count = edits.len().saturating_sub(start).div_ceil(size);
            let chunk = |_: &Outline, _: &Sorts, number: usize| {
                vec![edits[start + number * size..].iter().take(size).cloned().collect()]
            };
            if let Some(number) = self.take_first(0..count, chunk)? {
                start += number * size;
                edits = list(&self.outline, &self.sorts);
                has_shrunk = true;
            } else {
                start = 0;
                size = if size == 1 { 0 } else { size.min(edits.len()).div_ceil(2) };
            }
        }
        Ok(has_shrunk)
    }

    fn at_each_node(&mut self, edits: fn(&Outline, &Sorts, usize) -> Vec<Edit>) -> Result<bool> {
        let mut start = 0;
        let mut has_changed = false;
        while let Some(node) = self.take_first(start..self.outline.nodes.len(), edits)? {
            // Moving on is what makes a pass end when its steps need not shrink.
            start = if self.allowed_length > 0 { node + 1 } else { node };
            has_changed = true;
        }
        Ok(has_changed)
    }

    fn in_long_lists(&mut self) -> Result<bool> {
        let mut has_shrunk = false;
        let mut list = 0;
        while list < self.outline.nodes.len() {
            if passes::droppable_items(&self.outline, list).len() > passes::SHORT_LIST {
                has_shrunk |= self.in_chunks(|outline, _| {
                    let items = passes::droppable_items(outline, list);
                    items.iter().map(|&item| Edit::remove(outline.span(item))).collect()
                })?;
            }
            list += 1;
        }
        Ok(has_shrunk)
    }

    /// Tries the edits at each position in turn, takes the first that passes, and returns its position.
    fn take_first(
        &mut self,
        positions: std::ops::Range<usize>,
        edits_at: impl Fn(&Outline, &Sorts, usize) -> Vec<Edit> + Sync,
    ) -> Result<Option<usize>> {
        let outline = &self.outline;
        let sorts = &self.sorts;
        let failed = &self.failed;
        let deadline = self.deadline;
        let allowed_length = self.allowed_length;
        let mut offered = Vec::new();
        let mut distinct = FxHashSet::default();
        let candidates_at = |position: usize| {
            let edits = edits_at(outline, sorts, position).into_iter();
            edits
                .filter(move |edit| allowed_length > 0 || !edit.grows())
                .map(move |edit| Candidate { text: edit.apply(&outline.text), position })
        };
        let mut candidates = positions
            .take_while(|_| has_time(deadline))
            .flat_map(candidates_at)
            .take_while(|_| has_time(deadline))
            .filter(|candidate| {
                is_smaller(&candidate.text, &outline.text) || candidate.text.len() < allowed_length
            })
            .filter(|candidate| {
                let hash = hash(&candidate.text);
                let is_new = !failed.contains(&hash) && distinct.insert(hash);
                offered.extend(is_new.then_some(hash));
                is_new
            });
        let winner = self.test.first_passing(&mut candidates)?;
        drop(candidates);
        // Those after the winner were only tried ahead, and may have passed too.
        let winning = winner.as_ref().map(|winner| hash(&winner.text));
        self.failed.extend(offered.into_iter().take_while(|&hash| Some(hash) != winning));
        let Some(winner) = winner else { return Ok(None) };
        if is_smaller(&winner.text, &self.best) {
            self.best.clone_from(&winner.text);
        }
        // An edit to oddly spaced text can join tokens, after which there is nothing sound to go on from.
        let Ok(outline) = read(winner.text) else { return Ok(None) };
        self.sorts = Sorts::guess(&outline);
        self.outline = outline;
        Ok(Some(winner.position))
    }
}

/// The names `a` to `z`, then `a1` to `z1`, and so on.
pub(super) fn short_name(number: usize) -> String {
    let letter = char::from(b'a' + (number % 26) as u8);
    if number < 26 { letter.to_string() } else { format!("{letter}{}", number / 26) }
}

fn read(text: String) -> Result<Outline> {
    Outline::read(text).map_err(|error| Error::Refused(format!("cannot read the script: {error}")))
}

fn has_time(deadline: Instant) -> bool {
    Instant::now() < deadline && !interrupt::is_requested()
}

/// Shorter, or as long and earlier in the alphabet. No chain of such steps is endless.
fn is_smaller(text: &str, other: &str) -> bool {
    (text.len(), text) < (other.len(), other)
}

fn hash(text: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    hasher.finish()
}
