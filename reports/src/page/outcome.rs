//! The top of the page: did anything get worse? Good news is given only if the run bears it out.

use caext_runners::base::State;
use serde::Serialize;

use crate::Report;
use crate::wording::{counted, queries};

#[derive(Serialize)]
pub(super) struct Outcome {
    /// `bad`, `doubtful` or `good`.
    tone: &'static str,
    title: String,
    remark: &'static str,
    tiles: Vec<Tile>,
}

/// A figure that links to what it counts.
#[derive(Serialize)]
struct Tile {
    figure: String,
    caption: String,
    tone: &'static str,
    section: Option<&'static str>,
}

impl Tile {
    fn count(count: usize, noun: &str, tone: &'static str, section: &'static str) -> Self {
        Self {
            figure: count.to_string(),
            caption: format!("{noun}{}", if count == 1 { "" } else { "s" }),
            tone: if count > 0 { tone } else { "" },
            section: (count > 0).then_some(section),
        }
    }
}

impl Report<'_> {
    pub(super) fn outcome(&self) -> Outcome {
        let (tone, title) = self.title();
        let remark = if self.is_running {
            "The run was still going on when this page was written. Reload it for later results. Findings are compared with earlier runs at the end."
        } else if self.history.has_record {
            ""
        } else {
            "This run had no --baseline or --ledger, so it cannot tell what got worse."
        };
        Outcome { tone, title, remark, tiles: self.tiles() }
    }

    fn title(&self) -> (&'static str, String) {
        let [regressions, new] = [State::Regression, State::New].map(|state| self.history.count(state));
        let slower = self.standing_slowdowns().count();
        if self.is_running {
            return (if new > 0 { "bad" } else { "doubtful" }, format!("{} so far", counted(new, "finding")));
        }
        if !self.history.has_record && !self.history.bugs.is_empty() {
            return (if new > 0 { "bad" } else { "doubtful" }, self.headline());
        }
        if regressions > 0 {
            return ("bad", format!("Something got worse: {}", counted(regressions, "regression")));
        }
        if new > 0 {
            let rest = self.reservation().unwrap_or("no regression");
            return ("bad", format!("{}, and {rest}", counted(new, "new bug")));
        }
        if slower > 0 {
            return (
                "doubtful",
                format!("No new bug, but {} got slower or unsolved", queries(slower as u64)),
            );
        }
        match (self.reservation(), self.history.has_record) {
            (Some(reservation), true) => ("doubtful", format!("No new bug, but {reservation}")),
            (Some(reservation), false) => ("doubtful", format!("No findings, but {reservation}")),
            (None, true) => ("good", "Nothing got worse".into()),
            (None, false) => ("good", "No findings".into()),
        }
    }

    /// Why the run does not show that nothing else got worse.
    fn reservation(&self) -> Option<&'static str> {
        let info = &self.folder.info;
        if !info.finished || !info.shards.missing().is_empty() || self.history.has_failed {
            Some("the run is incomplete")
        } else if self.broken_solvers().next().is_some() {
            Some("a solver answered nothing")
        } else if self.summary.answers == self.summary.unjudged {
            Some("no answer is known to be right")
        } else if self.history.bugs.iter().any(|bug| bug.state <= State::Known && !bug.is_confirmed) {
            Some("a regression is not ruled out")
        } else {
            None
        }
    }

    fn tiles(&self) -> Vec<Tile> {
        let bugs = |state, noun, tone| Tile::count(self.history.count(state), noun, tone, "findings");
        let mut tiles = Vec::new();
        if self.history.has_record {
            tiles.extend([
                bugs(State::Regression, "regression", "bad"),
                bugs(State::New, "new bug", "bad"),
                bugs(State::Known, "known bug", ""),
                bugs(State::Fixed, "fixed bug", "good"),
            ]);
        } else {
            tiles.push(Tile::count(self.history.bugs.len(), "finding", "bad", "findings"));
        }
        if self.history.has_baseline && self.folder.info.campaign.is_none() {
            tiles.push(Tile::count(self.standing_slowdowns().count(), "slowdown", "doubtful", "slowdowns"));
        }
        let (answers, unjudged) = (self.summary.answers, self.summary.unjudged);
        // Rounded down, so that 100% means all.
        if let Some(share) = (answers.saturating_sub(unjudged) * 100).checked_div(answers) {
            tiles.push(Tile {
                figure: format!("{share}%"),
                caption: "of answers judged".into(),
                tone: if unjudged > 0 { "doubtful" } else { "" },
                section: (unjudged > 0).then_some("unjudged"),
            });
        }
        tiles
    }
}
