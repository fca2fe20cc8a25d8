//! How much a judgement may cost. Less effort may turn a verdict into "cannot tell", and never into another.

use std::collections::BTreeMap;

use crate::base::Answer;
use crate::judge::SolverId;
use crate::process::Limits;
use crate::solvers::Start;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// For sifting many scripts, in processes that have served others. A conflict that no model settles
    /// stays open, and has only a presumed answer.
    Screen,
    /// In fresh processes, and with every kind of evidence.
    Full,
}

/// What becomes of a script's `set-option` commands, as far as a solver accepts them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OwnOptions {
    Dropped,
    InSecondRun,
    InOnlyRun,
}

/// How one solver is asked.
#[derive(Clone, Copy)]
pub struct Turn {
    pub limits: Limits,
    pub start: Start,
    /// Whether it also gets the script's probes.
    pub is_probed: bool,
}

#[derive(Clone)]
pub struct Policy {
    pub(super) effort: Effort,
    /// For each step in the search for evidence, and for each solver that has no turn of its own.
    pub(super) limits: Limits,
    turns: BTreeMap<SolverId, Option<Turn>>,
    pub(super) certifies: bool,
    pub(super) needed: Option<Answer>,
    pub(super) consults_earlier: bool,
    pub(super) looks_again: bool,
    pub(super) traces_errors: bool,
    pub(super) own_options: OwnOptions,
}

impl Policy {
    pub fn new(effort: Effort, limits: Limits) -> Self {
        Self {
            effort,
            limits,
            turns: BTreeMap::new(),
            certifies: false,
            needed: None,
            consults_earlier: true,
            looks_again: effort == Effort::Full,
            traces_errors: false,
            own_options: if effort == Effort::Full { OwnOptions::InSecondRun } else { OwnOptions::Dropped },
        }
    }

    /// Asks these solvers in their own ways. One without a turn is not asked, and counts as saying `unknown`.
    pub fn with_turns(mut self, turns: impl IntoIterator<Item = (SolverId, Option<Turn>)>) -> Self {
        self.turns.extend(turns);
        self
    }

    /// Whether each `unsat` of the reference is certified.
    pub fn certifying(self, certifies: bool) -> Self {
        Self { certifies, ..self }
    }

    /// Judges nothing unless the reference gives this answer to some query.
    pub fn needing(self, needed: Option<Answer>) -> Self {
        Self { needed, ..self }
    }

    /// Finds out whether an error is the refusal of an ill-formed command, which clears a solver of a crash.
    pub(super) fn tracing_errors(self) -> Self {
        Self { traces_errors: true, ..self }
    }

    /// Whether an answer that nobody can judge is put to the earlier solver.
    pub fn consulting_earlier(self, consults_earlier: bool) -> Self {
        Self { consults_earlier, ..self }
    }

    /// For a script that caext has printed itself, or whose faults have had their second look.
    pub fn without_second_look(self) -> Self {
        Self { looks_again: false, ..self }
    }

    pub fn with_own_options(self, own_options: OwnOptions) -> Self {
        Self { own_options, ..self }
    }

    /// The turn of a solver that has none of its own.
    pub fn usual_turn(&self) -> Turn {
        let start = if self.effort == Effort::Full { Start::Fresh } else { Start::Reused };
        Turn { limits: self.limits, start, is_probed: true }
    }

    pub(super) fn turn(&self, solver: SolverId) -> Option<Turn> {
        self.turns.get(&solver).copied().unwrap_or(Some(self.usual_turn()))
    }
}

impl Turn {
    pub fn unprobed(self) -> Self {
        Self { is_probed: false, ..self }
    }
}
