//! The report for the terminal, and the Markdown summary.

use caext_runners::base::State;
use caext_runners::folder::RunInfo;

use crate::table::Table;
use crate::wording::{counted, totals};
use crate::{Report, escape};

/// A campaign's counts so far, in one line.
pub fn campaign_line(info: &RunInfo, findings: usize) -> String {
    let Some(tally) = &info.campaign else { return String::new() };
    let shares =
        info.setup.solvers.iter().zip(&tally.solvers).skip(1).map(|(solver, own)| {
            format!(", {} accepts {}%", solver.name, own.accepted * 100 / own.given.max(1))
        });
    format!("{}, {}{}", totals(tally), counted(findings, "finding"), shares.collect::<String>())
}

impl Report<'_> {
    /// The outcome in a few words.
    pub(crate) fn headline(&self) -> String {
        let [regressions, new, known, fixed] = [State::Regression, State::New, State::Known, State::Fixed]
            .map(|state| self.history.count(state));
        match (self.history.has_record, new + known) {
            (true, _) => format!(
                "{}, {}, {known} known, {fixed} fixed",
                counted(regressions, "regression"),
                counted(new, "new finding")
            ),
            (false, 0) => "No findings".into(),
            (false, _) if known > 0 => format!("{}, {known} known", counted(new, "new finding")),
            (false, all) => counted(all, "finding"),
        }
    }

    /// What the gate says, and then the counts. With neither a gate nor a record, there is nothing to decide.
    fn verdict(&self) -> String {
        if self.history.has_record || !self.history.fail_on.is_empty() {
            format!("{}. {}", self.decision.title, self.headline())
        } else {
            self.headline()
        }
    }

    /// A sentence on each regression, and on each state that behaviour does not bear out.
    fn news(&self) -> impl Iterator<Item = String> {
        self.history.bugs.iter().filter_map(|bug| {
            let origin = bug
                .example
                .as_ref()
                .map_or(String::new(), |example| format!(" (from {})", example.benchmark));
            match bug.state {
                State::Regression => Some(format!("{}{origin} is a regression: {}.", bug.id, bug.reason)),
                _ if bug.is_undecided => None,
                state if bug.is_flaky => Some(format!("{} is {state}: {}.", bug.id, bug.reason)),
                state if !bug.is_confirmed => {
                    Some(format!("{} is {state}, unconfirmed: {}.", bug.id, bug.reason))
                }
                _ => None,
            }
        })
    }

    fn tables(&self) -> impl Iterator<Item = Table> {
        [self.table(), self.models(), self.slowdowns(), self.findings()]
            .into_iter()
            .filter(|table| !table.rows.is_empty())
    }

    pub fn terminal(&self) -> String {
        let tables: String = self.tables().map(|table| table.terminal() + "\n").collect();
        let news: String = self.news().map(|line| format!("{}\n", escape::printable(&line))).collect();
        let warnings: String = self.warnings().iter().map(|warning| format!("{warning}\n")).collect();
        format!(
            "{tables}{news}{warnings}{}. {}. The report is {}\n",
            self.verdict(),
            self.silence(),
            self.folder.path.join("report.html").display()
        )
    }

    pub(crate) fn markdown(&self) -> String {
        let mut tables: Vec<Table> = self.tables().collect();
        tables.sort_by_key(|table| table.title != "Findings");
        let warnings: String =
            self.warnings().iter().map(|warning| format!("\n**{}**\n", escape::markdown(warning))).collect();
        let sections: String =
            tables.iter().map(|table| format!("\n## {}\n\n{}", table.title, table.markdown())).collect();
        let news: String = self.news().map(|line| format!("\n{}\n", escape::markdown(&line))).collect();
        format!(
            "# caext: {}\n\n{}.\n{news}{warnings}{sections}",
            escape::markdown(&self.verdict()),
            escape::markdown(&self.silence())
        )
    }
}
