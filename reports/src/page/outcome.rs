//! The top of the page: did anything get worse? Good news is given only if the run bears it out.

use caext_runners::base::State;
use caext_runners::history::gate;
use serde::Serialize;

use crate::wording::{counted, queries};
use crate::{Report, judged};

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
        let new = self.history.count(State::New);
        let slower = self.standing_slowdowns().count();
        let is_gated = !self.history.fail_on.is_empty();
        let title = self.decision.title.clone();
        if self.is_running {
            return (if new > 0 { "bad" } else { "doubtful" }, format!("{} so far", counted(new, "finding")));
        }
        match self.decision.outcome {
            gate::Outcome::Fails if !is_gated && !self.history.has_record => ("bad", self.headline()),
            gate::Outcome::Fails => ("bad", title),
            gate::Outcome::CannotTell if !is_gated && !self.history.has_record => {
                ("doubtful", format!("{}, but the run shows little", self.headline()))
            }
            gate::Outcome::CannotTell => ("doubtful", title),
            gate::Outcome::Passes if !is_gated && !self.history.has_record => match self.judged().judged() {
                0 => ("doubtful", format!("{}, but no answer is known to be right", self.headline())),
                _ => (if self.history.bugs.is_empty() { "good" } else { "doubtful" }, self.headline()),
            },
            gate::Outcome::Passes if slower > 0 && !is_gated => {
                ("doubtful", format!("No new bug, but {} got slower or unsolved", queries(slower as u64)))
            }
            gate::Outcome::Passes => {
                let has_news = new + slower + self.history.count(State::Regression) > 0;
                let is_good = self.decision.has_compared && !has_news && self.judged().judged() > 0;
                (if is_good { "good" } else { "doubtful" }, title)
            }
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
        let compares_times = self.history.has_baseline && self.folder.info.campaign.is_none();
        if compares_times || self.standing_slowdowns().next().is_some() {
            tiles.push(Tile::count(self.standing_slowdowns().count(), "slowdown", "doubtful", "slowdowns"));
        }
        // One well judged set must not hide another that is not.
        let sets = if self.lacks_counts() { Vec::new() } else { self.judged_by_set() };
        if let Some(&(name, answers)) = sets.first() {
            let share = judged::share(answers);
            let place = if sets.len() > 1 && share < 100 {
                format!(" in {name}, the least of any set")
            } else {
                String::new()
            };
            tiles.push(Tile {
                figure: format!("{share}%"),
                caption: format!("of answers judged{place}"),
                tone: if share < 100 { "doubtful" } else { "" },
                section: (answers.unjudged > 0).then_some("unjudged"),
            });
        }
        let by_status = self.judged().by_status;
        if by_status > 0 {
            let caption = "judged by :status alone".into();
            tiles.push(Tile { figure: by_status.to_string(), caption, tone: "doubtful", section: None });
        }
        tiles
    }
}
